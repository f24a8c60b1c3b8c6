"""A link's devices, from the texts of its fields and back again."""

from __future__ import annotations

from collections.abc import Mapping

from netrel_cli.errors import BadValue, shown
from netrel_cli.formats.networks.cells import Cells
from netrel_cli.formats.networks.fields import KIND_OF_DEVICE
from netrel_cli.formats.networks.settings import is_readable, stated
from netrel_cli.formats.text import numbers, units
from netrel_cli.model.devices import DEVICE_KINDS, NO_DEVICES, Devices, Ends

DEVICE_KEYS = Devices._fields

_ENDS = {"from": Ends.FROM, "to": Ends.TO, "both": Ends.BOTH}
_WORD_OF = {ends: word for word, ends in _ENDS.items()}
_CLOSED = ("nc", "n/c", "n.c.", "closed", "normally closed")
_NO_END = ("", "-", "none", "neither")


def is_no_device(text: str) -> bool:
    word = text.strip().lower()
    return word in _NO_END or (word in numbers.BOOLEAN_WORDS and not numbers.boolean(word, ""))


def _ends_if_any(text: str, true_is_both: bool) -> Ends | None:
    word = text.strip().lower()
    if is_no_device(word):
        return Ends.NONE
    return Ends.BOTH if true_is_both and word in numbers.BOOLEAN_WORDS else _ENDS.get(word)


def is_read_as_a_device(text: str, field: str) -> bool:
    """In a column that --column does not name. Where `switch` is true, it could be anywhere along the link."""
    return bool(_ends_if_any(text, true_is_both=field == "normally_open"))


def devices_from(texts: Mapping[str, str]) -> Devices:
    """From netrel's own keys, which are checked at once. Raises BadValue."""
    breaker, switch, normally_open = (_stated_ends(texts.get(kind, ""), kind) for kind in DEVICE_KINDS)
    time = stated("switching_time", texts["switching_time"]) if "switching_time" in texts else None
    if time:
        time.value()
    return Devices(breaker, switch, normally_open, time)


def devices_in(cells: Cells) -> list[Devices]:
    """Of each row. A column whose cells are not ends is left to be an attribute, unless --column names it."""
    chosen = cells.options.columns.get(cells.vocabulary.table, {})
    if "normally_open" in chosen:
        cells.parsed("normally_open", _refuse_closed)
    for field in cells.columns.keys() & KIND_OF_DEVICE.keys() - chosen.keys():
        texts = [text for text in set(cells.texts(field)) if not is_no_device(text)]
        if not texts or not all(is_read_as_a_device(text, field) for text in texts):
            del cells.columns[field]
    return _of_rows(cells)


def _refuse_closed(text: str, what: str) -> None:
    """Beside NC, NO would be read as no."""
    if text.strip().lower() in _CLOSED:
        raise BadValue(f"{shown(text)} would count as open; name the value that is, as in --column {what}=NAME=VALUE")


def stated_devices_in(cells: Cells) -> list[Devices]:
    """For a table in which these columns can mean nothing else. Every cell is checked at once."""
    for field in cells.columns.keys() & KIND_OF_DEVICE.keys():
        cells.parsed(field, _stated_ends)
    cells.parsed("switching_time", units.hours)
    return _of_rows(cells)


def _stated_ends(text: str, what: str) -> Ends:
    if (ends := _ends_if_any(text, true_is_both=True)) is None:
        raise BadValue(f"{what} must be from, to or both, not {shown(text)}")
    return ends


def _of_rows(cells: Cells) -> list[Devices]:
    fields = [field for field in KIND_OF_DEVICE if field in cells.columns]
    if not fields and "switching_time" not in cells.columns:
        return [NO_DEVICES] * len(cells.rows)
    rows = list(zip(cells.texts("switching_time"), *map(cells.texts, fields), strict=True))
    found = {row: _of_a_row(row[0], dict(zip(fields, row[1:], strict=True))) for row in set(rows)}
    return list(map(found.__getitem__, rows))


def _of_a_row(time: str, texts: Mapping[str, str]) -> Devices:
    ends = dict.fromkeys(DEVICE_KINDS, Ends.NONE)
    for field, text in texts.items():
        own = _ends_if_any(text, true_is_both=True)
        ends[KIND_OF_DEVICE[field]] |= Ends.BOTH if own is None else own
    devices = Devices(**ends, switching_time=stated("switching_time", time) if time else None)
    return NO_DEVICES if devices == NO_DEVICES else devices


def devices_as_text(devices: Devices) -> dict[str, str]:
    """The fields that `devices_from` reads back as the same, without a time that cannot be parsed."""
    if devices is NO_DEVICES:
        return {}
    texts = {kind: _WORD_OF[ends] for kind in DEVICE_KINDS if (ends := getattr(devices, kind))}
    time = devices.switching_time
    return texts | ({"switching_time": time.text.strip()} if time and is_readable(time) else {})


def of_a_piece(text: str, is_first: bool, is_last: bool) -> str:
    """The cell of a line that is cut into pieces. Only the outer ends keep their devices."""
    ends = _ends_if_any(text, true_is_both=True)
    kept = (Ends.BOTH if ends is None else ends) & Ends(Ends.FROM * is_first + Ends.TO * is_last)
    return _WORD_OF.get(kept, "")
