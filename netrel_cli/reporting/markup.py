"""Pieces of HTML. Everything that is passed as text is escaped here."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any, NamedTuple

from netrel_cli.formats.results.quoted_figures import brief

#: In Plotly's JSON schema: `data` and `layout`.
Figure = dict[str, Any]


class OnMap(NamedTuple):
    """A cell that shows a node or a link on the map when it is clicked."""

    name: str
    kind: str


def paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>" if text else ""


def section(heading: str, explanation: str, content: str) -> str:
    return f"<section>\n<h2>{escape(heading)}</h2>\n{paragraph(explanation)}\n{content}\n</section>"


def table(columns: Sequence[str], rows: Iterable[Iterable[Any]], wraps: bool = True) -> str:
    """A cell that is a tuple of cells has each on a line of its own. If it never `wraps`, long text is cut short."""
    lines = ["".join(f"<td>{_cell(cell)}</td>" for cell in row) for row in rows]
    if not lines:
        return paragraph("None were found.")
    header = "".join(f"<th>{escape(column)}</th>" for column in columns)
    start = "<table>" if wraps else '<table class="lines">'
    return f"{start}\n" + "\n".join(f"<tr>{line}</tr>" for line in (header, *lines)) + "\n</table>"


def _cell(cell: Any) -> str:
    if isinstance(cell, OnMap):
        return f'<a href="#map" data-find="{escape(f"{cell.kind} {cell.name}")}">{escape(cell.name)}</a>'
    if isinstance(cell, tuple):
        return "<br>".join(map(_cell, cell))
    return escape(brief(cell))


def tiles(figures: Mapping[str, str]) -> str:
    shown = (f"<div><dt>{escape(name)}</dt><dd>{escape(text)}</dd></div>" for name, text in figures.items() if text)
    return f"<dl>{''.join(shown)}</dl>"


def figure(content: Figure, kind: str) -> str:
    """A box for the page's script to draw in. With no `<` left, no name can end the element that holds the data."""
    data = json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    return f'<div class="{kind}"><script type="application/json">{data}</script></div>'


def plotly_text(text: str) -> str:
    """Plotly reads some tags and entities in its labels."""
    return escape("".join(letter if letter.isprintable() else " " for letter in text), quote=False)
