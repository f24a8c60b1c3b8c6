"""A link's reactance, and whether it is controllable, from the texts of its fields and back again."""

from __future__ import annotations

from collections.abc import Mapping

from netrel_cli.formats.networks.cells import Cells
from netrel_cli.formats.networks.settings import is_readable, stated
from netrel_cli.model.network import NOT_ELECTRICAL, Electrical
from netrel_cli.support.tuples import rows_as

ELECTRICAL_KEYS = Electrical._fields


def electrical_from(texts: Mapping[str, str | None]) -> Electrical:
    """Nothing is parsed yet."""
    return Electrical(*(stated(key, text) if (text := texts.get(key)) else None for key in ELECTRICAL_KEYS))


def electrical_in(cells: Cells) -> list[Electrical]:
    if cells.columns.keys().isdisjoint(ELECTRICAL_KEYS):
        return [NOT_ELECTRICAL] * len(cells.rows)
    columns = ([stated(key, text) if text else None for text in cells.texts(key)] for key in ELECTRICAL_KEYS)
    return rows_as(Electrical, zip(*columns, strict=True))


def electrical_as_text(electrical: Electrical) -> dict[str, str]:
    """Without any that cannot be parsed."""
    reactance, controllable = (each if each and is_readable(each) else None for each in electrical)
    texts = {"reactance": reactance.text.strip()} if reactance else {}
    return texts | ({"controllable": str(bool(controllable.value())).lower()} if controllable else {})
