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
