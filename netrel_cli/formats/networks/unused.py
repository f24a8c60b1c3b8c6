"""What readers hand back of a file that they did not use, and which of it earns a warning.

A warning is for what could change the answer. All the rest is listed by `info --details`.
"""

from __future__ import annotations

from collections.abc import Iterable

from netrel_cli.control import Observer
from netrel_cli.errors import Place, listing, shown
from netrel_cli.formats.networks.cells import Cells
from netrel_cli.formats.networks.devices import is_no_device
from netrel_cli.formats.networks.fields import (
    EPANET_VALVES,
    KIND_OF_DEVICE,
    field_named,
    folded,
    meaning_of,
    misspelt_field,
)
from netrel_cli.formats.text import numbers
from netrel_cli.model.checks import ONE_LINKS_STATES
from netrel_cli.model.geography import PLACE_ATTRIBUTES
from netrel_cli.model.network import Unused

# Headings that may say whether something is in service, in words that differ from trade to trade: an open pipe
# carries water, and an open breaker no power.
_NEGATIVE_HEADINGS = ("disabled", "outofservice", "open", "closed", "isopen", "isclosed", "normallyopen")
_STATUS_HEADINGS = (
    "status",
    "state",
    "initialstatus",
    "brstatus",
    "active",
    "isactive",
    "enabled",
    *_NEGATIVE_HEADINGS,
)
_IN_SERVICE_WORDS = {
    "1",
    "1.0",
    "true",
    "yes",
    "on",
    "ok",
    "up",
    "active",
    "in service",
    "in use",
    "existing",
    "operational",
}
_NO_WORDS = {"0", "0.0", "false", "no"}
_STATUS_WORDS = {"open", "closed", "off", "down", "inactive", "out of service", "planned", "abandoned", *_NO_WORDS}
_EITHER_WORD = ({"open"}, {"closed"})  # where every row says the same, that is the word for being in service

_COUNT_HEADINGS = ("numparallel", "circuits", "numcircuits", "multiplicity", "cables", "parallel")
#: A heading that starts so can only be about failure and repair.
_OUR_STEMS = ("weibull", "mttf", "mtbf", "mttr", "failurera", "failurepr", "repairtime", "repairrate", "fragility")
_OF_TRANSFORMERS = ("tap", "tapratio", "ratio", "trratio", "shift", "phaseshift", "shiftdegree", "angle")
_NAMING_ATTRIBUTES = ("id", "label")


def warn_of_doubts(unused: Iterable[Unused], observer: Observer) -> None:
    for each in unused:
        if each.doubt:
            observer.warn(f"{each.place}: {each.doubt}")


def data(what: str, place: Place) -> Unused:
    """What a reader understands, and knows to make no difference."""
    return Unused(what, place)


def for_power_flow(what: str, place: Place) -> Unused:
    """What makes no difference until flow follows the angles."""
    return Unused(what, place, matters_to_power_flow=True)


def section(name: str, place: Place, is_of_the_format: bool = True) -> Unused:
    doubt = "" if is_of_the_format else f"the section {shown(name)} is not known, and is left out"
    return Unused(f"the {name} section", place, doubt)


def statement(text: str, place: Place, may_change_what_is_read: bool) -> Unused:
    doubt = "code changes the tables, and it is not run, so they are read without it"
    may_change_a_reactance = "branch" in text and not may_change_what_is_read
    return Unused(f"the code {shown(text)}", place, doubt * may_change_what_is_read, False, may_change_a_reactance)


def features(count: int, fault: str, place: Place) -> Unused:
    """Of a map's layer."""
    return Unused(f"{count} features that {fault}", place, f"{count} of the features {fault}, and are left out")


def columns(cells: Cells) -> tuple[Unused, ...]:
    """Those that give no field. Call it once the fields are settled."""
    headings = (
        each for each in cells.unused_headings() if each.lower() not in (*PLACE_ATTRIBUTES, *_NAMING_ATTRIBUTES)
    )
    return tuple(
        Unused(
            f"the {cells.kind} column {shown(each)}",
            cells.rows.place,
            _doubt_about(each, cells),
            is_kept=True,
            matters_to_power_flow=folded(each) in _OF_TRANSFORMERS,
        )
        for each in headings
    )


def _doubt_about(heading: str, cells: Cells) -> str:
    doubts = (find(heading, cells) for find in (_as_devices, _as_a_state, _as_a_status, _as_a_count, _as_a_field))
    return next(filter(None, doubts), "")


def _as_devices(heading: str, cells: Cells) -> str:
    field = field_named(heading, cells.vocabulary)
    if field not in KIND_OF_DEVICE:
        return ""
    labels = [text for text in dict.fromkeys(cells.rows.cells(heading)) if not is_no_device(text)]
    labels = [text for text in labels if text not in EPANET_VALVES]
    fact = f"{shown(heading)} ({listing(labels, 3)}) does not say from, to or both, and is not used"
    advice = f"with {cells.vocabulary.option(field, heading)}, any label or true means both ends"
    if field == "normally_open":
        advice = f"{cells.vocabulary.option(field, f'{heading}=VALUE')} opens the links that have one value"
    return f"{fact}; {advice}" if labels else ""


def _as_a_state(heading: str, cells: Cells) -> str:
    """The first of columns such as p0, p1 and p2."""
    stem, others = folded(heading).removesuffix("0"), set(map(folded, cells.rows.headings))
    is_first = folded(heading) in ("0", "p0", "prob0", "state0") and f"{stem}1" in others
    if not is_first or cells.kind != "link" or "states" in cells.columns:
        return ""
    return f"the columns from {shown(heading)} on are not used; {ONE_LINKS_STATES}"


def _as_a_status(heading: str, cells: Cells) -> str:
    if "in_service" in cells.columns or folded(heading) not in _STATUS_HEADINGS:
        return ""
    values = [value for value in dict.fromkeys(cells.rows.cells(heading)) if value]
    words = {value.casefold() for value in values}
    harmless = _NO_WORDS if folded(heading) in _NEGATIVE_HEADINGS else _IN_SERVICE_WORDS
    is_a_place = folded(heading) == "state" and words.isdisjoint(_STATUS_WORDS)  # such as Texas
    if words <= harmless or is_a_place or (words in _EITHER_WORD and all(cells.rows.cells(heading))):
        return ""
    return (
        f"{shown(heading)} ({listing(values, 4)}) is not used, so every {cells.kind} counts; "
        f"to keep only those with one value, pass {cells.vocabulary.option('in_service', f'{heading}=VALUE')}"
    )


def _as_a_count(heading: str, cells: Cells) -> str:
    if cells.kind != "link" or "parallel" in cells.columns or folded(heading) not in _COUNT_HEADINGS:
        return ""
    if not any(numbers.is_number(text) and float(text) > 1 for text in set(cells.rows.cells(heading))):
        return ""
    advice = f"if it counts parallel links, pass {cells.vocabulary.option('parallel', heading)}"
    return f"{shown(heading)} is not used, so each row is one link; {advice}"


def _as_a_field(heading: str, cells: Cells) -> str:
    """A slip of the pen, or a quantity of ours that we have no field for."""
    meant = misspelt_field(heading)
    if meant in cells.vocabulary.fields and meant not in cells.columns:
        return f"the column {shown(heading)} is not used; for {meant}, pass {cells.vocabulary.option(meant, heading)}"
    is_ours = folded(heading).startswith(_OUR_STEMS) and not meaning_of(heading, cells.vocabulary)
    if is_ours and any(cells.rows.cells(heading)) and not _is_a_remark(heading, cells):
        advice = (
            f"{cells.vocabulary.option('FIELD', heading)} gives it a meaning, and ignore as the FIELD silences this"
        )
        return f"the column {shown(heading)} is not used; {advice}"
    return ""


def _is_a_remark(heading: str, cells: Cells) -> bool:
    """Such as `MTTR source`."""
    return not any(text[:1].isdigit() or text[:1] in ("-", ".") for text in set(cells.rows.cells(heading)))
