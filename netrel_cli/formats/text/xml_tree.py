"""XML as a tree with line numbers and without namespaces."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from netrel_cli.formats.text.limits import DEEPEST_NESTING, too_deep
from netrel_cli.formats.text.source import Source
from netrel_cli.formats.text.xml_stream import XmlStream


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
    open_elements = [Element("", {}, 0)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag.rpartition(":")[2], attributes, stream.line())
        if len(open_elements) > DEEPEST_NESTING:
            raise too_deep(source.place.at(element.line))
        open_elements[-1].children.append(element)
        open_elements.append(element)

    stream = XmlStream(
        source.text,
        source.place,
        start,
        lambda _: open_elements.pop(),
        lambda text: open_elements[-1].pieces.append(text),
    )
    stream.run()
    return open_elements[0].children[0]


class _FoundRoot(Exception):
    """Stops a stream at its first tag."""


def root_tag(source: Source) -> str:
    def start(tag: str, _: object) -> None:
        raise _FoundRoot(tag.rpartition(":")[2])

    try:
        XmlStream(source.text, source.place, start, lambda _: None, lambda _: None).run()
    except _FoundRoot as found:
        return str(found)
    return ""
