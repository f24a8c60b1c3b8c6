"""XML as a tree with line numbers and without namespaces. Entity definitions are refused."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from netrel_cli.errors import InputError
from netrel_cli.formats.text.source import DEEPEST_NESTING, Source, too_deep


@dataclass(slots=True)
class Element:
    tag: str
    attributes: dict[str, str]
    line: int
    children: list[Element] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()

    def all(self, *path: str) -> Iterator[Element]:
        """The descendants reached through these tags."""
        for child in self.children:
            if child.tag == path[0]:
                yield from child.all(*path[1:]) if len(path) > 1 else (child,)

    def text_at(self, *path: str) -> str:
        return next((element.text for element in self.all(*path)), "")


class XmlStream:
    """Calls back with each tag's start and end, and with the text between them."""

    def __init__(
        self,
        source: Source,
        start: Callable[[str, dict[str, str]], None],
        end: Callable[[str], object],
        text: Callable[[str], None],
    ) -> None:
        self.place = source.place
        self._body = source.text.lstrip()
        self._skipped_lines = source.text.count("\n", 0, len(source.text) - len(self._body))
        parser = self._parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
        parser.EntityDeclHandler = self._refuse_entity

    def line(self) -> int:
        return self._parser.CurrentLineNumber + self._skipped_lines

    def run(self) -> None:
        try:
            self._parser.Parse(self._body.encode(errors="replace"), True)
        except expat.ExpatError as error:
            place = self.place.at(error.lineno + self._skipped_lines)
            raise InputError(f"not valid XML: {expat.ErrorString(error.code)}", place) from None

    def _refuse_entity(self, *_: object) -> None:
        raise InputError("XML entity definitions are not read; write their text out", self.place.at(self.line()))


def parse_xml(source: Source) -> Element:
    open_elements = [Element("", {}, 0)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag.rpartition(":")[2], attributes, stream.line())
        if len(open_elements) > DEEPEST_NESTING:
            raise too_deep(source.place.at(element.line))
        open_elements[-1].children.append(element)
        open_elements.append(element)

    stream = XmlStream(source, start, lambda _: open_elements.pop(), lambda text: open_elements[-1].pieces.append(text))
    stream.run()
    return open_elements[0].children[0]


class _FoundRoot(Exception):
    """Stops a stream at its first tag."""


def root_tag(source: Source) -> str:
    def start(tag: str, _: object) -> None:
        raise _FoundRoot(tag.rpartition(":")[2])

    try:
        XmlStream(source, start, lambda _: None, lambda _: None).run()
    except _FoundRoot as found:
        return str(found)
    return ""
