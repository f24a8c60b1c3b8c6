"""YAML, JSON and Python data as one tree whose leaves are text as typed, with line numbers."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any, cast

from netrel_cli.errors import InputError, Place, shown, suggestion
from netrel_cli.formats.text.limits import DEEPEST_NESTING, too_deep
from netrel_cli.formats.text.source import Source

MOST_ALIASED_VALUES = 5_000_000

_YAML_NULLS = ("null", "Null", "NULL", "~")
_JSON_TOKEN = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"|[][{}\n]|[^][{}\s,:"]+')


class Text(str):
    line: int | None = None
    is_null = False  # it is empty, and was written as null or None rather than left blank


class Items(list["Tree"]):
    line: int | None = None


class Table(dict[Text, "Tree"]):
    line: int | None = None

    def find(self, key: str) -> Tree | None:
        """The value, or None if it is missing or left empty."""
        value = self.get(cast(Text, key))
        return None if value == "" else value


Tree = Text | Items | Table


class _Builder:
    """Assembles a tree from a flat stream of values, without recursion."""

    def __init__(self, place: Place) -> None:
        self.place = place
        self.top = Items()
        self._open: list[tuple[Items, bool]] = [(self.top, False)]

    def add(self, value: Tree) -> None:
        self._open[-1][0].append(value)

    def text(self, content: str, line: int) -> Text:
        value = Text(content)
        value.line = line
        self._open[-1][0].append(value)
        return value

    def null(self, word: str, line: int) -> Text:
        """As a key it stays the word that it is."""
        items, is_table = self._open[-1]
        if is_table and len(items) % 2 == 0:
            return self.text(word, line)
        value = self.text("", line)
        value.is_null = True
        return value

    def open(self, is_table: bool, line: int) -> None:
        if len(self._open) > DEEPEST_NESTING:
            raise too_deep(self.place.at(line))
        items = Items()
        items.line = line
        self._open.append((items, is_table))

    def close(self) -> Tree:
        items, is_table = self._open.pop()
        value = self._table(items) if is_table else items
        self.add(value)
        return value

    def _table(self, items: Items) -> Table:
        table = Table()
        table.line = items.line
        for key, value in zip(items[::2], items[1::2], strict=True):
            if not isinstance(key, Text):
                raise InputError("a key must be a plain name", self.place.at(key.line))
            if key in table:
                raise InputError(f"the key {shown(key)} is given twice", self.place.at(key.line))
            table[key] = value
        if "<<" in table:
            for merged in as_items(table.pop(Text("<<"))):
                for key, value in as_table(merged, "what << merges", self.place).items():
                    table.setdefault(key, value)
        return table


def parse_yaml(source: Source) -> Tree:
    import yaml

    builder = _Builder(source.place)
    anchors: dict[str | None, tuple[Tree, int]] = {}  # with the number of values that each expands to
    opened: list[tuple[str | None, int]] = []
    values = aliased = 0
    try:
        for event in yaml.parse(source.text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)):
            line = event.start_mark.line + 1 if event.start_mark else 0
            values += 1
            if isinstance(event, yaml.ScalarEvent):
                is_null = event.value in _YAML_NULLS and event.implicit[0]
                anchors[event.anchor] = (builder.null if is_null else builder.text)(event.value, line), 1
            elif isinstance(event, yaml.CollectionStartEvent):
                builder.open(isinstance(event, yaml.MappingStartEvent), line)
                opened.append((event.anchor, values))
            elif isinstance(event, yaml.CollectionEndEvent):
                anchor, first = opened.pop()
                anchors[anchor] = builder.close(), values - first
            elif isinstance(event, yaml.AliasEvent):
                if event.anchor not in anchors:
                    raise InputError(f"the alias *{event.anchor} refers to nothing above it", source.place.at(line))
                value, size = anchors[event.anchor]
                values, aliased = values + size, aliased + size
                if aliased > MOST_ALIASED_VALUES:
                    message = f"aliases expand past the limit of {MOST_ALIASED_VALUES:,} values"
                    raise InputError(message, source.place.at(line))
                builder.add(value)
    except (yaml.YAMLError, UnicodeError) as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or str(error).splitlines()[0]
        if mark and "\t" in source.text.split("\n")[min(mark.line, source.text.count("\n"))]:
            problem += " (YAML is indented with spaces, not tabs)"
        raise InputError(f"not valid YAML: {problem}", source.place.at(mark and mark.line + 1)) from None
    documents = [document for document in builder.top if document != ""]
    if not documents:
        raise InputError("the file is empty", source.place)
    if len(documents) > 1:
        raise InputError("the file holds more than one YAML document", source.place.at(documents[1].line))
    return documents[0]


def parse_json(source: Source) -> Tree:
    """The json module checks the syntax; a second pass keeps the lines and the digits as typed."""
    try:
        json.loads(source.text, parse_int=str, parse_float=str)
    except json.JSONDecodeError as error:
        raise InputError(f"not valid JSON: {error.msg}", source.place.at(error.lineno)) from None
    except RecursionError:
        raise too_deep(source.place) from None
    builder = _Builder(source.place)
    line, text = 1, builder.text
    for token in _JSON_TOKEN.findall(source.text):
        first = token[0]
        if first == '"':
            text(json.loads(token).encode(errors="replace").decode() if "\\" in token else token[1:-1], line)
        elif first not in "{[]}\n":
            (builder.null if token == "null" else text)(token, line)
        elif first == "\n":
            line += 1
        elif first in "{[":
            builder.open(first == "{", line)
        else:
            builder.close()
    return builder.top[0]


def from_python(data: Any, place: Place, depth: int = 0) -> Tree:
    if depth > DEEPEST_NESTING:
        raise too_deep(place)
    if isinstance(data, Mapping):
        table = Table({Text(key): from_python(value, place, depth + 1) for key, value in data.items()})
        if len(table) < len(data):
            raise InputError("two keys of one dict are the same as text", place)
        return table
    if isinstance(data, Iterable) and not isinstance(data, str):
        return Items(from_python(item, place, depth + 1) for item in data)
    text = Text("" if data is None else str(data).lower() if isinstance(data, bool) else data)
    text.is_null = data is None
    return text


#: Keys that are too unlike ours for a slip of the pen.
_OTHER_WORDS = {
    **dict.fromkeys(("arcs", "edges", "branches", "pipes", "lines"), ("links",)),
    **dict.fromkeys(("probability", "probabilities", "reliability", "availability"), ("p", "states")),
    **dict.fromkeys(("x", "y", "longitude", "latitude"), ("attributes",)),
}


def as_table(value: Tree | None, what: str, place: Place, keys: Iterable[str] | None = None) -> Table:
    """Check that the value is a mapping, and has no keys but these. Nothing counts as an empty one."""
    if value is None or value == "":
        return Table()
    if not isinstance(value, Table):
        raise InputError(f"{what} must be a mapping of keys to values", place.at(value.line))
    for key in value:
        if keys is not None and key not in keys:
            hint = "; write decimals with a point, not a comma" if key.isdigit() else suggestion(key, keys)
            meant = [each for each in _OTHER_WORDS.get(key.lower(), ()) if each in keys]
            hint = f"; did you mean {' or '.join(map(shown, meant))}?" if meant else hint
            raise InputError(f"unknown key {shown(key)} in {what}{hint}", place.at(key.line))
    return value


def as_items(value: Tree | None) -> list[Tree]:
    """A list, of which a single value is the short form."""
    return [] if value is None else value if isinstance(value, Items) else [value]


def as_text(value: Tree, what: str, place: Place) -> str:
    if not isinstance(value, Text):
        raise InputError(f"{what} must be a single value", place.at(value.line))
    return str(value)


def flattened(value: Tree) -> str:
    """Any value as one text, for keeping as an attribute."""
    return str(value) if isinstance(value, Text) else json.dumps(value, ensure_ascii=False)
