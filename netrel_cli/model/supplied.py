"""Lists that a user supplies beside a network: paths, vectors, pairs and earlier results."""

from __future__ import annotations

from typing import NamedTuple

from netrel_cli.errors import Place
from netrel_cli.model.quantities import Capacity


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
