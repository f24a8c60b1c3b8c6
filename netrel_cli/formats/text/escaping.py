"""Names in CSV cells: escaped so that they stay text in a spreadsheet, and read back unchanged."""

from __future__ import annotations

import re

_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
_SEPARATOR = re.compile('[,;"\n\r\t]')
_LIST_ITEM = re.compile(r"((?:[^|\\]|\\.|\\$)*)(?:\||$)", re.DOTALL)


def escape_formula(text: str) -> str:
    return "'" + text if _FORMULA.match(text) else text


def unescape_formula(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def escape_item(text: str) -> str:
    """For an item of a list joined by |."""
    return escape_formula(text.replace("\\", "\\\\").replace("|", "\\|"))


def split_items(cell: str) -> list[str]:
    items = (item for item in _LIST_ITEM.findall(cell) if item)
    return [re.sub(r"\\([\\|])", r"\1", unescape_formula(item)) for item in items]


def needs_quotes(text: str) -> bool:
    return text != text.strip() or text.startswith("#") or bool(_SEPARATOR.search(text))


def quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if needs_quotes(text) else text
