"""XML as a stream of tags with line numbers. Entity definitions are refused."""

from __future__ import annotations

from collections.abc import Callable
from xml.parsers import expat

from netrel_cli.errors import InputError, Place


class XmlStream:
    """Calls back with each tag's start and end, and with the text between them."""

    def __init__(
        self,
        xml: str,
        place: Place,
        start: Callable[[str, dict[str, str]], None],
        end: Callable[[str], object] | None,
        text: Callable[[str], None] | None,
    ) -> None:
        self.place = place
        self._body = xml.lstrip()
        self._skipped_lines = xml.count("\n", 0, len(xml) - len(self._body))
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
