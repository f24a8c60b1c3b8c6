"""Lists that a user supplies beside a network: paths, vectors, pairs, profiles, candidates and earlier results."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from netrel_cli.errors import Place
from netrel_cli.model.devices import NO_DEVICES, Devices
from netrel_cli.model.quantities import Capacity, Settings


class GivenPath(NamedTuple):
    links: tuple[str, ...]
    source: str  # empty if the file does not say
    place: Place


class GivenVectors(NamedTuple):
    components: tuple[str, ...]
    by_demand: dict[Capacity | None, list[tuple[Capacity, ...]]]
    partial: bool  # the file says that it lists only some of them
    command: str | None  # that wrote it, if the file says
    place: Place


class Pair(NamedTuple):
    source: str
    sink: str
    demand: Capacity | None = None
    place: Place | None = None


class StoredResult(NamedTuple):
    """A result file, with every cell as CSV holds it."""

    columns: tuple[str, ...]
    rows: list[list[str]]


class Series(NamedTuple):
    """An amount in each period: its size times one of the profile's values."""

    size: Fraction
    cells: Sequence[int]


class Profile(NamedTuple):
    """Loads and supplies over many periods. Cells are indices into `values`, since a large profile repeats them."""

    periods: list[int] | list[str]  # their names
    values: list[Fraction]
    place: Place
    factors: Sequence[int] = ()  # of all demands, in place of `loads`
    loads: Mapping[str, Series] = {}  # by node
    outputs: Mapping[str, Series] = {}  # by supply: its capacity at its best
    weights: list[float] | None = None  # what each period counts for, if not 1


class Candidate(NamedTuple):
    """An upgrade that could be bought: other settings or more devices for a component, or else a new link."""

    id: str
    cost: Fraction
    settings: Settings
    place: Place
    component: str = ""
    ends: tuple[str, str] = ("", "")
    directed: bool | None = None
    devices: Devices = NO_DEVICES
    is_exclusive: bool = True  # of the other such candidates for its component
