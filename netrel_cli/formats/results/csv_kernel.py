"""Compiled CSV output for long results: cells are copied from pieces of text encoded once."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import orjson

from netrel_cli.algorithms.machine import copy_sixteen, unsigned
from netrel_cli.formats.text.escaping import escape_item, needs_quotes, quoted
from netrel_cli.jit import Array, kernel
from netrel_cli.model.result import Block, Coded, CodedLists, Vocabulary

_SLACK = 16  # copies move 16 bytes at a time, and may read or write past a piece's end
_COMMA, _NEWLINE, _QUOTE = b',\n"'


class _Spellings(NamedTuple):
    """Piece i is text[starts[i]:starts[i + 1]], and ends with a separator."""

    text: Array
    starts: Array


class BlockEncoder:
    def __init__(self, cell_text: Callable[[Any], str]) -> None:
        self._cell_text = cell_text
        self._encoded: dict[tuple[Vocabulary, type], tuple[_Spellings, bool]] = {}

    def encode(self, block: Block) -> Array:
        """The block's lines, as bytes."""
        if not len(block):
            return np.empty(0, np.uint8)
        columns = [self._cells(part) for part in block.parts]
        cursors = np.zeros(len(block) + 1, np.int64)
        for column in columns:
            cursors += column.starts
        lines = np.empty(cursors[-1], np.uint8)
        for column in columns:
            _append(*column, cursors, lines)
        lines[cursors[:-1] - 1] = _NEWLINE
        return lines

    def _cells(self, part: Array | Coded | CodedLists) -> _Spellings:
        """One piece for each row."""
        if isinstance(part, np.ndarray):
            numbers = orjson.dumps(np.ascontiguousarray(part), option=orjson.OPT_SERIALIZE_NUMPY)
            text = np.frombuffer(bytearray(numbers[1:-1] + b","), np.uint8)
            return _Spellings(text, np.concatenate([[0], np.flatnonzero(text == _COMMA) + 1]))
        use = part.vocabulary, type(part)
        if use not in self._encoded:
            self._encoded[use] = self._vocabulary(part)
        words, quote = self._encoded[use]
        starts = part.starts if isinstance(part, CodedLists) else np.arange(len(part.codes) + 1) * part.codes.shape[1]
        codes = np.ascontiguousarray(part.codes, np.int32).reshape(-1)
        size = _total_length(words.starts, codes) + 3 * len(starts) + _SLACK
        cells = _Spellings(np.empty(size, np.uint8), np.empty(len(starts), np.int64))
        _join(*words, codes, starts, quote, *cells)
        return cells

    def _vocabulary(self, part: Coded | CodedLists) -> tuple[_Spellings, bool]:
        """The encoded words, and whether a cell joined from them must be quoted."""
        if isinstance(part, Coded):
            return _pieces([quoted(self._cell_text(value)) + "," for value in part.vocabulary.values]), False
        items = [escape_item(value) for value in part.vocabulary.values]
        return _pieces([item.replace('"', '""') + "|" for item in items]), any(map(needs_quotes, items))


def _pieces(texts: Sequence[str]) -> _Spellings:
    encoded = [text.encode() for text in texts]
    text = np.frombuffer(bytearray(b"".join(encoded) + bytes(_SLACK)), np.uint8)
    return _Spellings(text, np.cumsum([0, *map(len, encoded)]))


@kernel
def _total_length(word_starts: Array, codes: Array) -> int:
    total = 0
    for code in codes:
        total += word_starts[unsigned(code + 1)] - word_starts[unsigned(code)]
    return total


@kernel
def _join(
    words: Array,
    word_starts: Array,
    codes: Array,
    starts: Array,
    quote: bool,
    text: Array,
    text_starts: Array,
) -> None:
    at = text_starts[0] = 0
    for row in range(len(starts) - 1):
        text[at] = _QUOTE
        at += quote
        for index in range(starts[row], starts[row + 1]):
            code = codes[unsigned(index)]
            start, stop = word_starts[unsigned(code)], word_starts[unsigned(code + 1)]
            copy_sixteen(text, at, words, start)
            done = 16
            while done < stop - start:
                copy_sixteen(text, at + done, words, start + done)
                done += 16
            at += stop - start
        at -= starts[row + 1] > starts[row]  # the last word's separator
        text[at] = _QUOTE
        at += quote
        text[at] = _COMMA
        at += 1
        text_starts[row + 1] = at


@kernel
def _append(text: Array, starts: Array, cursors: Array, lines: Array) -> None:
    """Add one piece to each line, writing nothing past it."""
    for row in range(len(starts) - 1):
        start, at = starts[row], cursors[row]
        length = starts[row + 1] - start
        if length >= 16:
            for done in range(0, length - 16, 16):
                copy_sixteen(lines, at + done, text, start + done)
            copy_sixteen(lines, at + length - 16, text, start + length - 16)
        else:
            for done in range(length):
                lines[unsigned(at + done)] = text[unsigned(start + done)]
        cursors[row] = at + length
