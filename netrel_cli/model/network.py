"""A network, and the question asked of it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from netrel_cli.errors import InputError, Place, listing, shown, suggestion
from netrel_cli.model.quantities import Capacity, Settings

Attributes = Mapping[str, str]
Demand = tuple[Capacity, ...] | Literal["all"]


class Link(NamedTuple):
    id: str
    tail: str
    head: str
    directed: bool
    settings: Settings
    attributes: Attributes
    place: Place


class Node(NamedTuple):
    name: str
    settings: Settings = Settings()
    attributes: Attributes = {}  # noqa: RUF012 (never changed)
    through: bool = True  # False if flow may only start or end here
    place: Place = Place()


class RiskGroup(NamedTuple):
    id: str
    settings: Settings
    members: tuple[str, ...]
    place: Place


class Component(NamedTuple):
    """Anything with a state of its own. A components file holds nothing else."""

    id: str
    kind: Literal["link", "node", "risk group", "component"]
    settings: Settings
    place: Place


@dataclass(frozen=True)
class Question:
    """Flow from sources to sinks, fixed demands at several sinks, or connectivity of terminals."""

    sources: tuple[str, ...] = ()
    sinks: tuple[str, ...] = ()
    sink_demands: tuple[tuple[str, Capacity], ...] = ()
    terminals: tuple[str, ...] | Literal["all"] = ()
    demand: Demand | None = None

    @property
    def names(self) -> tuple[str, ...]:
        listed = () if self.terminals == "all" else self.terminals
        return (*self.sources, *self.sinks, *(name for name, _ in self.sink_demands), *listed)


@dataclass(frozen=True, repr=False)
class Network:
    """What `load` returns. Pass it to the commands; its attributes are not part of the public API."""

    place: Place
    nodes: Mapping[str, Node] = field(default_factory=dict)
    links: tuple[Link, ...] = ()
    risk_groups: tuple[RiskGroup, ...] = ()
    loose_components: tuple[Component, ...] = ()
    question: Question = Question()
    name: str = ""
    description: str = ""
    attributes: Attributes = field(default_factory=dict)
    unread: tuple[str, ...] = ()  # what the file held that a network has no place for
    sha256: str = ""
    options: Mapping[str, object] = field(default_factory=dict)  # applied on loading, for provenance

    def __repr__(self) -> str:
        return f"<Network {self.name!r}: {len(self.nodes)} nodes, {len(self.links)} links>"

    def components(self) -> Iterator[Component]:
        """Links, failing nodes and risk groups, in the order of result columns."""
        for link in self.links:
            yield Component(link.id, "link", link.settings, link.place)
        for node in self.nodes.values():
            if node.settings.has_distribution:
                yield Component(node.name, "node", node.settings, node.place)
        for group in self.risk_groups:
            yield Component(group.id, "risk group", group.settings, group.place)
        yield from self.loose_components

    @cached_property
    def _aliases(self) -> dict[str, list[str]]:
        aliases: dict[str, list[str]] = {}
        for node in self.nodes.values():
            for alias in {node.attributes.get(key) for key in ("label", "id")}:
                if alias:
                    aliases.setdefault(alias, []).append(node.name)
        return aliases

    def node_named(self, text: str, place: Place | None = None) -> str:
        """The name of the node with this name, label or id."""
        if text in self.nodes:
            return text
        choices = self._aliases.get(text, [])
        if len(choices) == 1:
            return choices[0]
        where = place or self.place
        if choices:
            raise InputError(f"{shown(text)} names several nodes; choose from {listing(choices, 50)}", where)
        raise InputError(f"there is no node {shown(text)}{suggestion(text, self.nodes)}", where)
