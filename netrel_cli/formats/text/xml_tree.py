"""XML as a tree with line numbers and without namespaces. Entity definitions are refused."""

from __future__ import annotations

from collections.abc import Iterator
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


def parse_xml(source: Source) -> Element:
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    open_elements = [Element("", {}, 0)]
    body = source.text.lstrip()
    skipped = source.text.count("\n", 0, len(source.text) - len(body))

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag.rpartition(":")[2], attributes, parser.CurrentLineNumber + skipped)
        if len(open_elements) > DEEPEST_NESTING:
            raise too_deep(source.place.at(element.line))
        open_elements[-1].children.append(element)
        open_elements.append(element)

    def refuse_entity(*_: object) -> None:
        place = source.place.at(parser.CurrentLineNumber + skipped)
        raise InputError("XML entity definitions are not read; write their text out", place)

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: open_elements.pop()
    parser.CharacterDataHandler = lambda text: open_elements[-1].pieces.append(text)
    parser.EntityDeclHandler = refuse_entity
    try:
        parser.Parse(body.encode(errors="replace"), True)
    except expat.ExpatError as error:
        place = source.place.at(error.lineno + skipped)
        raise InputError(f"not valid XML: {expat.ErrorString(error.code)}", place) from None
    return open_elements[0].children[0]
