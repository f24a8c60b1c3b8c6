"""Lines that are joined by place: what --snap makes of them, and the warning where it is needed and not given."""

from __future__ import annotations

from itertools import chain, islice, permutations

from netrel_cli.errors import InputError, shown
from netrel_cli.formats.networks.devices import is_read_as_a_device, of_a_piece
from netrel_cli.formats.networks.features import Feature, Layer, Spot
from netrel_cli.formats.networks.fields import KIND_OF_DEVICE, Columns
from netrel_cli.formats.networks.frames import Frame
from netrel_cli.formats.networks.point_layers import snap_metres
from netrel_cli.formats.networks.settings import FAILURE_KEYS
from netrel_cli.formats.text.numbers import is_number
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.units import split_quantity

_NEAR_METRES = 1.0  # lines that come this close look joined
_SHARED_BY_LENGTH = ("length", "failure_rate")  # among the pieces of a line


def check_joins(lines: list[Feature], frame: Frame, layer: Layer, options: ReadOptions) -> None:
    if broken := next((line for line in lines if line.parts), None):
        fault = "the parts of this line do not join end to end; with --snap, each is a link of its own"
        raise InputError(fault, layer.place.at(broken.line))
    _warn_of_near_misses(lines, frame, layer, options)


def joined_and_cut(
    lines: list[Feature], columns: Columns, frame: Frame, layer: Layer, options: ReadOptions
) -> tuple[list[Feature], list[Feature]]:
    """The pieces of the lines, and the layer's points."""
    from netrel_cli.formats.networks.snapping import snapped

    parts = [line._replace(spots=spots) for line in lines for spots in line.parts or [line.spots]]
    of_parts, points = snapped(parts, layer.points, snap_metres(frame, layer.place, options), frame)
    remaining = iter(of_parts)
    pieces = [list(chain.from_iterable(islice(remaining, len(line.parts) or 1))) for line in lines]
    return _in_pieces(lines, pieces, columns, frame, layer, options), points


def _in_pieces(
    lines: list[Feature],
    pieces: list[list[list[Spot]]],
    columns: Columns,
    frame: Frame,
    layer: Layer,
    options: ReadOptions,
) -> list[Feature]:
    whole = [columns[field].heading for field in FAILURE_KEYS if field in columns and "rate" not in field]
    cut = [line for line, own in zip(lines, pieces, strict=True) if own[1:] and any(map(line.values.get, whole))]
    if cut:
        fact = f"--snap cuts {len(cut)} lines that state {shown(whole[0])}, and each piece has the whole line's value"
        options.observer.warn(f"{layer.place.at(cut[0].line)}: {fact}; a rate would be shared by length")
    of_devices, found = _headings_of_devices(lines, columns, options), []
    for line, own in zip(lines, pieces, strict=True):
        parts = [line._replace(spots=spots) for spots in own]
        lengths = [frame.kilometres(part.points()) for part in parts] if parts[1:] else []
        for number, length in enumerate(lengths):
            share = length / sum(lengths) if length else 0.0
            values = _of_a_piece(line.values, columns, number + 1, share)
            for heading in of_devices & values.keys():
                values[heading] = of_a_piece(values[heading], number == 0, number == len(parts) - 1)
            parts[number] = parts[number]._replace(values=values)
        found += parts
    return found


def _headings_of_devices(lines: list[Feature], columns: Columns, options: ReadOptions) -> set[str]:
    return {
        column.heading
        for field, column in columns.items()
        if field in KIND_OF_DEVICE
        and column.true_when is None
        and (
            field in options.columns.get("links", {})
            or any(is_read_as_a_device(line.values.get(column.heading, ""), field) for line in lines)
        )
    }


def _of_a_piece(values: dict[str, str], columns: Columns, number: int, share: float) -> dict[str, str]:
    own = dict(values)
    if "id" in columns and own.get(columns["id"].heading):
        own[columns["id"].heading] += f"/{number}"
    for heading in (columns[field].heading for field in _SHARED_BY_LENGTH if field in columns):
        digits, unit = split_quantity(own.get(heading, ""))
        if is_number(digits):
            own[heading] = f"{float(digits) * share:.12g} {unit}".strip()
    return own


def _warn_of_near_misses(lines: list[Feature], frame: Frame, layer: Layer, options: ReadOptions) -> None:
    """Lines that look joined on a map, and are not."""
    from netrel_cli.formats.networks.snapping import ends_of, nearest_touches, shared_vertices

    courses = [line.points() for line in lines]
    ends, shared = ends_of(courses), shared_vertices(courses)
    touches = nearest_touches(ends, courses, _NEAR_METRES * frame.can_measure, frame)
    # The two ends of a short line are near each other's lines, and joined to them already.
    partners = {(course[0], course[-1]) for course in courses}
    near = {
        ends[each.point]
        for each in touches
        if partners.isdisjoint(
            pair for end in (0, -1) for pair in permutations((ends[each.point], courses[each.line][end]))
        )
    }
    if places := shared | near:
        first = next(line for line, course in zip(lines, courses, strict=True) if not places.isdisjoint(course))
        fact = f"in {len(places)} places, lines meet or come within about a metre, but are not split there or joined"
        options.observer.warn(f"{layer.place.at(first.line)}: {fact}; --snap 1 joins them")
