"""Files that are not networks that netrel reads. Each is named for what it seems to be, with what to do about it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from netrel_cli.errors import InputError, Place, listing
from netrel_cli.formats.networks.fields import NODE_TABLE, SUPPLY_TABLE, field_named, folded
from netrel_cli.formats.networks.matrix import may_be_bare_matrix
from netrel_cli.formats.text.delimited import Line, Sheet
from netrel_cli.formats.text.notation import looks_numeric
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import Source

_SNIFFED = 4096  # characters
_SAMPLED_ROWS = 60
_MOST_TITLES = 4
_LEAST_ROWS_OF_PROSE = 3
_SPACES_IN_A_SENTENCE = 5
_RUNNING_WORDS = re.compile(r"(?:\b[^\W\d]+,? ){7}")
_EXPORT = "export the network as GraphML, or as a CSV file with columns from and to"
_EDGE_LIST = "an edge list has a line `from to` for each link"
_USE_NET = "the links are in the file whose name ends in _net.tntp"


class _Lookalike(NamedTuple):
    what: str
    advice: str
    start: str  # a regular expression that finds it at the start of a file


_KNOWN = (
    _Lookalike("a TNTP table of node coordinates", _USE_NET, r"(?i)\s*node(id)?\s+x\s+y\s*;"),
    _Lookalike("a TNTP table of trips", _USE_NET, r"(?is).*<TOTAL OD FLOW>"),
    _Lookalike("a TNTP table of flows", _USE_NET, r"(?i)\s*from\s+to\s+volume\s+(capacity\s+)?cost\s*\n.*\t"),
    _Lookalike("a Pajek network", _EXPORT, r"(?i)(\s*%.*\n)*\s*\*(network|vertices)\b"),
    _Lookalike("a LEDA graph", _EXPORT, r"(\s*#.*\n)*\s*LEDA\.GRAPH"),
    _Lookalike("a graph in graph6 or sparse6", _EXPORT, r">>(di)?(graph|sparse)6<<|:?[?-~]*[?@\[-^`{-~][?-~]*\n?\Z"),
    _Lookalike("an adjacency list from NetworkX", _EXPORT, r"#.*\n# GMT .*\n#"),
    _Lookalike("a graph in LGL", _EXPORT, r"# \S+\n(\S+( [-+.\de]+)?\n)*?(# \S+\n)*[^\s#]+\n(?!\S+[ ,;\t]\S)"),
    _Lookalike("a Matrix Market file", _EXPORT, r"(?i)%%MatrixMarket"),
    _Lookalike("a UCINET DL file", _EXPORT, r"(?i)\s*dl\s+n\s*="),
    _Lookalike("a DIMACS problem other than maximum flow", _EXPORT, r"(c.*\n|\n)*p (edge|col|sp|min|asn|mat) \d+ \d+"),
    _Lookalike("a SWMM model", _EXPORT, r"(?s).*^\[(CONDUITS|SUBCATCHMENTS|RAINGAGES)\]|.*^FLOW_ROUTING\s"),
    _Lookalike("a web page", "save its table as CSV", r"(?i)\s*<(!doctype html|html|table|div)\b"),
    _Lookalike("LaTeX", _EXPORT, r"\s*\\(begin|documentclass)\b"),
    _Lookalike("a drawing of a graph in text", _EXPORT, r"[╙╟╎+]\S*[─-]{2} "),
    _Lookalike("a JSON list of lists", "write it as a list of records, or as CSV", r"\s*\[\s*\["),
    _Lookalike("JSON Lines", "save it as CSV, or as one JSON list of records", r"\{.*\}\n\{"),
)


def refuse_other_formats(source: Source) -> None:
    start = source.text[:_SNIFFED]
    for what, advice, pattern in _KNOWN:
        if re.compile(pattern, re.MULTILINE).match(start):
            raise _seems(what, advice, source.place)


@contextmanager
def naming_plain_text(source: Source) -> Iterator[None]:
    """If a file that is mostly running words fails as a table, say that it is no table, and nothing else."""
    try:
        yield
    except InputError:
        lines = source.text[:_SNIFFED].split("\n")
        running = sum(len(line) for line in lines if _RUNNING_WORDS.search(line))
        if 2 * running > sum(map(len, lines)) or (running and source.place.file.lower().endswith((".md", ".rst"))):
            raise _seems("plain text", _EDGE_LIST, source.place) from None
        raise


def refuse_other_tables(sheet: Sheet, place: Place, options: ReadOptions) -> None:
    """For a table in which no header names the ends of links."""
    rows = sheet.rows[:_SAMPLED_ROWS]
    if _is_prose(rows):
        raise _seems("plain text", _EDGE_LIST, place)
    if options.header is not False and may_be_bare_matrix(sheet):
        advice = "pass --input-format matrix, or --input-format edges if each row is a link"
        raise InputError(f"this may be an adjacency matrix with no names; {advice}", place)
    header = next((row for row in rows if len(row.cells) > 1), None)
    if header and options.header is not False and not any(map(looks_numeric, header.cells)):
        _refuse_by_headings(header, rows, place.at(header.number), options)


def _is_prose(rows: list[Line]) -> bool:
    """The rows of a table have about the same length. Those of an edge list with no header have two to four cells."""
    titles = next((index for index, row in enumerate(rows) if len(row.cells) > 1), len(rows))
    lengths = [len(row.cells) for row in rows[titles:]]
    sentences = sum(any(cell.count(" ") >= _SPACES_IN_A_SENTENCE for cell in row.cells) for row in rows)
    if 2 * sentences >= len(rows) > titles + 1 and len(set(lengths)) > 1 and 1 in lengths:
        return True
    if titles > _MOST_TITLES or len(rows) < _LEAST_ROWS_OF_PROSE:
        return titles > _MOST_TITLES and titles > len(lengths)
    most_alike = max(map(lengths.count, lengths), default=0)
    return 2 * max(most_alike, sum(2 <= length <= 4 for length in lengths)) <= len(lengths)


def _refuse_by_headings(header: Line, rows: list[Line], place: Place, options: ReadOptions) -> None:
    words = set(map(folded, header.cells))
    if not words.isdisjoint(cell.casefold() for row in rows if row is not header for cell in row.cells[:2]):
        return  # these are names of nodes
    as_supplies = {field_named(cell, SUPPLY_TABLE) for cell in header.cells}
    as_nodes = {field_named(cell, NODE_TABLE) for cell in header.cells}
    has_coordinates = {"x", "y"} <= words or not words.isdisjoint(("lat", "latitude"))
    if options.header:
        return
    if {"id", "node"} <= as_supplies or {"node", "capacity"} <= as_supplies:
        raise _seems("a table of supplies", "pass it as --supplies, beside the file of links", place)
    if "id" in as_nodes and (has_coordinates or not as_nodes.isdisjoint(("demand", "weight"))):
        raise _seems("a table of nodes", "pass it as --nodes, beside the file of links", place)
    if "factor" in words or folded(header.cells[0]) in ("hour", "period", "time", "timestamp", "date"):
        raise _seems("a profile of loads over time", "a network has a row for each link", place)
    first_two = [row.cells[:2] for row in rows if row is not header and len(row.cells) > 2]
    is_list_of_names = first_two and all(
        not looks_numeric(first) and looks_numeric(second) for first, second in first_two
    )
    if len(header.cells) > 4 or is_list_of_names:
        advice = "if two of its columns are the ends of links, pass --column from=NAME --column to=NAME"
        raise _seems(f"a table of {listing(header.cells, 5)}", advice, place)


def _seems(what: str, advice: str, place: Place) -> InputError:
    return InputError(f"this seems to be {what}, not a network that netrel reads; {advice}", place)
