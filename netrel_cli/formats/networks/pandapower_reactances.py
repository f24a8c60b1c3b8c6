"""The reactances of pandapower's branches, per unit on 100 MVA, and times their tap ratios."""

from __future__ import annotations

import math
from collections.abc import Sequence

from netrel_cli.formats.networks.pandapower_tables import Element

WINDINGS = ("hv", "mv", "lv")
_BASE = 100.0


def reactance_of(branch: Element, buses: Sequence[Element]) -> float | None:
    """None if the file lacks something that it takes."""
    voltages = [bus.number_or("vn_kv", math.nan) for bus in buses]

    def number(column: str) -> float:
        return branch.number_or(column, math.nan)

    try:
        if branch.table == "line":
            found = number("x_ohm_per_km") * number("length_km") / voltages[0] ** 2
        elif branch.table == "switch":
            found = branch.number_or("z_ohm", 0.0) / voltages[0] ** 2
        elif branch.table == "impedance":
            found = number("xft_pu") / number("sn_mva")
        else:
            high, low = (_rated(branch, side) / voltage for side, voltage in zip(("hv", "lv"), voltages, strict=True))
            found = _short_circuit(branch, "") / number("sn_mva") * high * low
    except (OverflowError, ZeroDivisionError):
        return None
    return _BASE * found if math.isfinite(found) else None


def reactance_of_winding(transformer: Element, side: str, bus: Element) -> float | None:
    """To its star point. Each short circuit was measured between a winding and the next."""
    ratings = [transformer.number_or(f"sn_{each}_mva", math.nan) for each in WINDINGS]
    try:
        between = [
            _short_circuit(transformer, f"_{each}") / min(ratings[at], ratings[(at + 1) % 3])
            for at, each in enumerate(WINDINGS)
        ]
        ratio = _rated(transformer, side) / bus.number_or("vn_kv", math.nan)
    except (OverflowError, ZeroDivisionError):
        return None
    found = (sum(between) / 2 - between[(WINDINGS.index(side) + 1) % 3]) * ratio
    return _BASE * found if math.isfinite(found) else None


def shifts_the_phase(transformer: Element) -> bool:
    by_its_tap = _tap(transformer) and transformer.number("tap_step_degree")
    return bool(by_its_tap or any(map(transformer.number, ("shift_degree", "shift_mv_degree", "shift_lv_degree"))))


def _short_circuit(transformer: Element, pair: str) -> float:
    """The reactive part."""
    whole, resistive = (
        transformer.number_or(f"vk{pair}_percent", math.nan),
        transformer.number_or(f"vkr{pair}_percent", 0),
    )
    return math.copysign(math.sqrt(max(whole**2 - resistive**2, 0.0)), whole) / 100


def _tap(transformer: Element) -> float:
    neutral = transformer.number_or("tap_neutral", 0.0)
    return transformer.number_or("tap_pos", neutral) - neutral


def _rated(transformer: Element, side: str) -> float:
    """Its voltage on that side, at the present tap."""
    steps = _tap(transformer) * (transformer.name_in("tap_side") == side)
    return transformer.number_or(f"vn_{side}_kv", math.nan) * (
        1 + steps * transformer.number_or("tap_step_percent", 0.0) / 100
    )
