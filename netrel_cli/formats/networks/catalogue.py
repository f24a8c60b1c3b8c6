"""The table of network formats: how each is recognised, and which functions read and write it.

Functions are named as "module.function" and imported on first use, so that a run loads only the format it needs.
"""

from __future__ import annotations

from collections.abc import Callable
from enum import Flag, auto
from importlib import import_module
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from netrel_cli.formats.text.options import ReadOptions
    from netrel_cli.formats.text.source import Source
    from netrel_cli.model.network import Network


class Holds(Flag):
    """What a format has room for, beside links."""

    LINKS_ONLY = 0
    NODES = auto()  # their settings and attributes, and the network's own attributes
    MODEL = auto()  # the question and the risk groups
    ALL = NODES | MODEL


class Format(NamedTuple):
    read: str  # takes (Source, ReadOptions) and gives a Network
    write: str | None = None  # takes a Network and gives text
    extensions: tuple[str, ...] = ()
    content: str | None = None  # a regular expression that finds the format in a file's text, line by line
    holds: Holds = Holds.LINKS_ONLY

    def reader(self) -> Callable[[Source, ReadOptions], Network]:
        read: Callable[[Source, ReadOptions], Network] = _function(self.read)
        return read

    def writer(self) -> Callable[[Network], str] | None:
        return _function(self.write) if self.write else None


_TNTP = r"^[ \t]*<(NUMBER OF (ZONES|NODES|LINKS)|FIRST THRU NODE|END OF METADATA)>"
_XML = r"\A\s*<(\?xml|!--|!DOCTYPE|(\w+:)?(graphml|network|gexf)\b)"
_SNDLIB = r"\A\s*\?SNDlib|^NODES[ \t]*\("
_DIMACS = r"^p[ \t]+max[ \t]+\d+[ \t]+\d+[ \t]*$"
_DOT = r'(?i)\A(\s|//.*|#.*|/\*(?s:.*?)\*/)*+(strict\s+)?(di)?graph(\s+("[^"\n]*"|[\w.]+))?\s*\{'
_EPANET = r"(?i)^[ \t]*\[(JUNCTIONS|RESERVOIRS|PIPES)\]"
_MATPOWER = r"^[ \t]*(\w+\.)?(bus|branch)[ \t]*=[ \t]*\["
_GML = r"^[ \t]*graph\s*\["
_NETWORKX = r"\A(#.*\n|\n)*[^\s{#:]([^\n{:]|:\S)*[ ,;\t|]\{('.*:.*)?\}$"
_PANDAPOWER = r'\A\s*\{\s*("bus"\s*:\s*\{\s*)?"_(module|class|object)"'
_JSON = r'\A\s*(\[\s*)?\{\s*"'
_YAML = r"^(links|components|supplies)[ \t]*:(\s|$)|\A\s*\{"
GEOJSON_SEQUENCE = r'\s*\x1e|\s*\{(?=[^\n]*"Feature")[^\n]*+\n\s*\{\s*"'

#: By the name that --input-format and --format take. A file's content is tried against them in this order.
FORMATS = {
    "tntp": Format("tntp.read_tntp", None, (".tntp",), _TNTP),
    "graphml": Format("documents.read_xml", "graphml_writer.graphml_text", (".graphml", ".xml"), _XML, Holds.NODES),
    "sndlib": Format("sndlib.read_sndlib", None, (), _SNDLIB),
    "dimacs": Format("dimacs.read_dimacs", None, (".max", ".dimacs"), _DIMACS),
    "dot": Format("dot.read_dot", "dot_writer.dot_text", (".dot", ".gv"), _DOT, Holds.NODES),
    "gml": Format("gml.read_gml", None, (".gml",), _GML),
    "pandapower": Format("pandapower.read_pandapower", content=_PANDAPOWER),
    "json": Format("documents.read_json", "native_writer.json_text", (".json",), _JSON, Holds.ALL),
    "yaml": Format("documents.read_yaml", "native_writer.yaml_text", (".yaml", ".yml"), _YAML, Holds.ALL),
    "geojson": Format("geojson.read_geojson_text", "geojson_writer.geojson_text", (".geojson",), None, Holds.NODES),
    "gis": Format("gis_files.read_gis_file"),
    "epanet": Format("epanet.read_epanet", None, (".inp",), _EPANET),
    "matpower": Format("matpower.read_matpower", None, (".m",), _MATPOWER),
    "workbook": Format("workbook.read_workbook"),
    "networkx": Format("networkx_edges.read_networkx_edges", content=_NETWORKX),
    "matrix": Format("matrix.read_matrix"),
    "node-link": Format("node_link.read_node_link_json"),
    "csv": Format("edge_list.read_table", "edge_list_writer.csv_text", (".csv",)),
    "edges": Format("edge_list.read_table"),
}
INPUT_FORMATS = tuple(sorted(FORMATS))
OUTPUT_FORMATS = tuple(sorted(name for name, entry in FORMATS.items() if entry.write))


def format_by_extension(path: str | PurePath) -> str | None:
    suffix = PurePath(path).suffix.lower()
    return next((name for name, entry in FORMATS.items() if suffix in entry.extensions), None)


def _function(name: str) -> Any:
    module, function = name.split(".")
    return getattr(import_module(f"{__package__}.{module}"), function)
