"""A small file in each of the other tools' formats, with the oddities that published ones have."""

GML = """Creator "someone"
graph [
  label "Tiny"
  node [ id 0 label "K&#246;ln" Longitude 6.96 Latitude 50.94 graphics [ w 3 ] ]
  node [ id 1 label "Hub" ]
  node [ id 2 label "Hub" ]
  node [ id 3 label "" ]
  node [ id 4 label "Alone" ]
  edge [ source 0 target 1 LinkSpeedRaw 1e9 id "e7" ]
  edge [ source 0 target 1 LinkSpeedRaw 2500000000.0 ]
  edge [ source 1 target 2 LinkLabel "< 10 Gbps" ]
  edge [ source 2 target 2 LinkSpeedRaw 1e9 ]
  edge [ source 2 target 3 LinkSpeedRaw 1e9 ]
]
"""

GRAPHML = """<?xml version="1.0" encoding="utf-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key attr.name="label" for="node" id="d0"/>
  <key attr.name="reliability" for="edge" id="d1"><default>0.5</default></key>
  <graph edgedefault="undirected">
    <node id="0"><data key="d0">A &amp; B</data></node>
    <node id="1"/>
    <edge source="0" target="1"/>
    <edge source="1" target="0" directed="true"><data key="d1">0.9</data></edge>
  </graph>
</graphml>
"""

NODE_LINK = """{"directed": true, "graph": {"name": "tiny", "stats": {"nodes": 2}},
"nodes": [{"id": 0, "name": "Houston, TX", "pos": [-95.3, 29.7]}, {"id": 1, "name": "Austin", "pos": [-97.7, 30.2]}],
"edges": [{"source": 0, "target": 1, "dist": 230.5, "p": 0.75}]}
"""

SNDLIB = """?SNDlib native format; type: network; version: 1.0
NODES (
  A ( 18.60 54.20 )
  B ( 17.90 53.10 )
)
LINKS (
  L1 ( A B ) 0.00 0.00 0.00 156.00 ( 155.00 156.00 622.00 468.00 )
  L2 ( A B ) 0.00 0.00 0.00 156.00 ( 40.00 1.00 )
)
DEMANDS (
  D1 ( A B ) 1 195.00 UNLIMITED
)
ADMISSIBLE_PATHS (
  D1 (
    P_0 ( L1 )
  )
)
"""

SNDLIB_XML = """<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network"><networkStructure>
<nodes><node id="Köln"><coordinates><x>7</x><y>51</y></coordinates></node><node id="B"/></nodes>
<links><link id="L1"><source>Köln</source><target>B</target>
<preInstalledModule><capacity>9920.0</capacity><cost>0.0</cost></preInstalledModule></link></links>
</networkStructure></network>
"""

TNTP = """<NUMBER OF NODES> 4
<FIRST THRU NODE> 4
<NUMBER OF LINKS> 4
<END OF METADATA>

~\tinit_node\tterm_node\tcapacity\tlength\t;
\t1\t2\t100\t1\t;
\t2\t3\t100\t1\t;
\t1\t4\t25.5\t1;
\t4\t3\t30.25;
"""

DIMACS = """c two arcs in series
p max 3 2
n 1 s
n 3 t
a 1 2 5
a 2 3 4
"""

ALL = {
    "gml": GML,
    "graphml": GRAPHML,
    "node-link": NODE_LINK,
    "sndlib": SNDLIB,
    "sndlib-xml": SNDLIB_XML.encode("latin-1"),
    "tntp": TNTP,
    "dimacs": DIMACS,
}


EPANET = """[TITLE]
Two lanes
[junctions]
;ID  Elev  Demand
 "High St"  10  2.5  ; a quoted id
 J2  10  -4
 J3  10
 J4  10  9
[Reservoirs]
 R  50
[TANKS]
 T  40 1 0 2 10 0
[PIPES]
 1  "High St"  J2  1000  12  100
 2  J2  J3  500  8  100  0  Closed
 3  J3  J4  250  8  100  cv
 4  T  J2  10  8  100  0.5
[PUMPS]
 9  R  "High St"  HEAD 1
[VALVES]
 V  J4  J3  8  fcv  10
 W  J2  J4  8  PRV  10
[DEMANDS]
 J4  1  ;homes
 J4  0.25  2  ;shops
[COORDINATES]
 "High St"  0  0
 J2  10  0
[VERTICES]
 1  5  3
[END]
[PIPES]
 after the end
"""

MATPOWER = """function mpc = tiny % it's a case
mpc.version = '2';
%{
mpc.bus = [9 1 9];
%}
mpc.bus = [ % bus type Pd
    1, 3, 0;  2 1 ...  the rest
        40.5
    3 1 -5;
    4 1 1d1
];
mpc.gen = [
    1 0 0 0 0 1 100 1 60 0;
    1 0 0 0 0 1 100 0 60 0;
];
mpc.branch = [
    1 2 0 0.1/2 0 0  0 0 0 0 1;
    2 3 0 0.1   0 20 0 0 0 0 0;
    2 4 0 0.1   0 20 0 0 0 0 1;
];
mpc.dcline = [3 4 1 0 0 0 0 1 1 -8 8];
mpc.bus_name = {'Mill; 100% ]'; 'O''Hare'; 'C'; 'D'};
"""

GEOJSON = """{"type": "FeatureCollection", "features": [
{"type": "Feature", "properties": {"p": 0.9},
 "geometry": {"type": "LineString", "coordinates": [[0, 0], [0, 1], [1, 1]]}},
{"type": "Feature", "properties": {"p": 0.8},
 "geometry": {"type": "MultiLineString", "coordinates": [[[1.0, 1, 30], [1, 0.5]], [[1, 0.5], [1, 0]]]}},
{"type": "Feature", "properties": {"name": "Works", "p": 0.5}, "geometry": {"type": "Point", "coordinates": [0, 0]}}
]}
"""

DOT = """/* a drawing */ strict digraph "two ways" {
  edge [p=0.5]; rankdir = LR
  s -> {a b} -> t [color="re" + "d"]
  subgraph inner { edge [p=.25]; b -> a [dir=back] }  // a to b
  s:out:n -> a [p=0.75]
  a [label=<<b>A</b>>, p=1]
}
"""

ALL |= {"epanet": EPANET, "matpower": MATPOWER, "geojson": GEOJSON, "dot": DOT}
