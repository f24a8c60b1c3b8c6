"""The tables that a MATLAB or Octave file assigns. Nothing is executed."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from netrel_cli.errors import InputError, shown
from netrel_cli.formats.text.delimited import Line
from netrel_cli.formats.text.source import Source

# A quote starts a string unless it follows a value, where it transposes.
_STRING = r"""(?<![\w\])}.'])'(?:[^']|'')*'|"[^"]*\""""
_CODE = re.compile(rf"{_STRING}|(\.\.\.|[%#]).*")
_PIECE = re.compile(rf"{_STRING}|[][{{}};]|[^][{{}};'\"]+|.")
_CELL = re.compile(rf"{_STRING}|[^\s,]+")
_LOOSE_OPERATOR = re.compile(r"[*/^()]|[-+]\s")
_SPACE_IN_A_CELL = re.compile(r"(?<!\s)\s*+[*/^]\s*|(?<!\s)\s*+[-+]\s+|\(\s+|(?<!\s)\s++\)")
_TABLE_START = re.compile(r"\s*([\w.]+)\s*=\s*")


class Statement(NamedTuple):
    text: str  # without the rows of a table
    line: int


class Script(NamedTuple):
    tables: dict[str, list[Line]]  # by the name assigned to, such as mpc.bus
    others: list[Statement]  # every statement that is not just a table


def parse_script(source: Source) -> Script:
    script = Script({}, [])
    text, depth, start = "", 0, 0
    rows: list[Line] = []
    for number, piece in _pieces(source):
        if piece in "[{":
            depth += 1
            if depth == 1:
                text, rows = f"{text}[", [Line(number, [])]
        elif piece in "]}" and depth:
            depth -= 1
            text += "" if depth else _closed(text, rows)
        elif depth and piece in ";\n":
            rows.append(Line(number + (piece == "\n"), []))
        elif depth:
            rows[-1].cells.extend(_CELL.findall(piece) if piece[0] in "'\"" else _cells(piece))
        elif piece in ";\n":
            _add(script, Statement(text.strip(), start), rows)
            text = ""
        else:
            start = start if text.strip() else number
            text += piece
    if depth:
        raise InputError(f"the bracket of {shown(text.strip(' =['))} is never closed", source.place.at(start))
    return script


def _cells(text: str) -> list[str]:
    """`1 - 2` and `0.2 / 2` are one cell each, and `1 -2` is two."""
    if _LOOSE_OPERATOR.search(text):
        text = _SPACE_IN_A_CELL.sub(lambda found: found[0].strip(), text)
    if "(" in text:  # within brackets, no space parts cells
        depths = accumulate((mark == "(") - (mark == ")") for mark in text)
        text = "".join(mark for mark, depth in zip(text, depths, strict=True) if depth <= 0 or not mark.isspace())
    return text.replace(",", " ").split()


def _closed(text: str, rows: list[Line]) -> str:
    """Brackets that are no table, as in `bus(:, [PD, QD])`, keep what they hold."""
    is_table = _TABLE_START.fullmatch(text.removesuffix("["))
    return "]" if is_table else ",".join(cell for row in rows for cell in row.cells) + "]"


def _add(script: Script, statement: Statement, rows: list[Line]) -> None:
    assigned = _TABLE_START.match(statement.text)
    if assigned and statement.text[assigned.end() :].startswith("[]"):
        script.tables[assigned[1]] = [row for row in rows if row.cells]
        if statement.text[assigned.end() :].rstrip(", ") == "[]":
            return
    if statement.text:
        script.others.append(statement)


def _pieces(source: Source) -> Iterator[tuple[int, str]]:
    """Brackets, semicolons, strings, line ends and the text between them, without comments or continuations."""
    open_comments = 0
    for number, line in enumerate(source.text.split("\n"), 1):
        mark = line.strip()
        open_comments += mark == "%{"
        if open_comments:
            open_comments -= mark == "%}"
            continue
        may_end_early = "%" in line or "#" in line or "..." in line
        ending = next((found for found in _CODE.finditer(line) if found[1]), None) if may_end_early else None
        for piece in _PIECE.findall(line[: ending.start()] if ending else line):
            yield number, piece
        yield number, " " if ending and ending[1] == "..." else "\n"
    yield 0, "\n"


def unquoted(cell: str) -> str:
    return cell[1:-1].replace("''", "'") if cell[:1] in ("'", '"') else cell
