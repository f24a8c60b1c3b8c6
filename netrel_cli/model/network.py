"""A network, and the question asked of it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

from netrel_cli.errors import InputError, Place, listing, shown, suggestion
from netrel_cli.model.devices import NO_DEVICES, Devices, Ends
from netrel_cli.model.life import Stated
from netrel_cli.model.quantities import Capacity, Settings

Attributes = Mapping[str, str]
NO_ATTRIBUTES: Attributes = {}
Demand = tuple[Capacity, ...] | Literal["all"]


class Electrical(NamedTuple):
    """What a DC power flow needs to know of a link."""

    reactance: Stated | None = None  # in any unit that all links share
    controllable: Stated | None = None  # 1 if its flow can be set at will, as on a DC line


NOT_ELECTRICAL = Electrical()


class Link(NamedTuple):
    id: str
    tail: str
    head: str
    directed: bool
    settings: Settings
    attributes: Attributes
    place: Place
    reverse_capacity: Capacity | None = None  # of a two-way link that carries less from its head to its tail
    devices: Devices = NO_DEVICES
    electrical: Electrical = NOT_ELECTRICAL

    def name_of(self, end: Ends) -> str:
        return f"{self.id}@{self.tail if end is Ends.FROM else self.head}"


class Node(NamedTuple):
    name: str
    settings: Settings = Settings()
    attributes: Attributes = NO_ATTRIBUTES
    through: bool = True  # False if flow may only start or end here
    place: Place = Place()
    weight: Stated | None = None  # customers, or whatever makes one node count for more


class Supply(NamedTuple):
    """A generator, a reservoir or a gateway. It is unlimited, and never fails, unless its settings say otherwise."""

    id: str
    node: str
    settings: Settings
    attributes: Attributes
    place: Place


class RiskGroup(NamedTuple):
    id: str
    settings: Settings
    members: tuple[str, ...]
    place: Place


class Component(NamedTuple):
    """Anything with a state of its own. A components file holds nothing else."""

    id: str
    kind: Literal["link", "node", "supply", "risk group", "component"]
    settings: Settings
    place: Place


class Unused(NamedTuple):
    """Something that a file says, and that has no part in any answer."""

    what: str  # as in "the link column 'owner'"
    place: Place
    doubt: str = ""  # a warning, if it could have changed the answer
    is_kept: bool = False  # as an attribute, so that `convert` loses nothing
    matters_to_power_flow: bool = False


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
    supplies: tuple[Supply, ...] = ()  # in place of the question's sources
    loose_components: tuple[Component, ...] = ()
    question: Question = Question()
    name: str = ""
    description: str = ""
    attributes: Attributes = field(default_factory=dict)
    demands: Mapping[str, Capacity] = field(default_factory=dict)  # the file's, whatever the question is now
    switching_time: Stated | None = None  # of the switches and ties that state none
    weights_are_demands: bool = False  # as in a water model, which has no `demands` to be met
    direction_is_stated: bool = False  # by the file, so that --directed has no effect
    length_unit_is_unknown: bool = False  # the file is another tool's, and gives its lengths no unit
    is_from_lines: bool = False  # of a map's layer
    unused: tuple[Unused, ...] = ()
    other_names: Mapping[str, str] = field(default_factory=dict)  # that options may use, with the node of each
    sha256: str = ""
    options: Mapping[str, object] = field(default_factory=dict)  # applied on loading, for provenance

    def __repr__(self) -> str:
        return f"<Network {self.name!r}: {len(self.nodes)} nodes, {len(self.links)} links>"

    @property
    def origins(self) -> tuple[str, ...]:
        """The nodes at which flow can start."""
        return tuple(dict.fromkeys((*self.question.sources, *(supply.node for supply in self.supplies))))

    @cached_property
    def has_devices(self) -> bool:
        """Without any, each link fails alone."""
        return any(link.devices is not NO_DEVICES and link.devices.has_any for link in self.links)

    @property
    def has_reactances(self) -> bool:
        return any(link.electrical.reactance for link in self.links)

    @property
    def is_about_service(self) -> bool:
        """A file with sources and nothing to carry to asks no other question."""
        question = self.question
        return bool(self.origins) and not (question.sinks or question.sink_demands or question.terminals)

    def with_unused(self, *more: Unused) -> Network:
        return replace(self, unused=(*self.unused, *more)) if more else self

    def carriers(self) -> tuple[Link | Supply, ...]:
        return (*self.links, *self.supplies)

    def supply_ids(self) -> dict[str, str]:
        """By themselves, and by each label that only one supply has."""
        labels = [(each.attributes["label"], each.id) for each in self.supplies if "label" in each.attributes]
        uses = Counter(label for label, _ in labels)
        return {label: name for label, name in labels if uses[label] == 1} | {
            each.id: each.id for each in self.supplies
        }

    def failing_nodes(self) -> list[Node]:
        return [node for node in self.nodes.values() if node.settings.can_fail]

    def components(self) -> Iterator[Component]:
        """Links, failing nodes, failing supplies and risk groups, in the order of result columns."""
        for link in self.links:
            yield Component(link.id, "link", link.settings, link.place)
        nodes = self.failing_nodes()
        link_ids = {link.id for link in self.links} if nodes else ()
        for node in nodes:
            yield Component(
                f"node {node.name}" if node.name in link_ids else node.name, "node", node.settings, node.place
            )
        for supply in self.supplies:
            if supply.settings.can_fail:
                yield Component(supply.id, "supply", supply.settings, supply.place)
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
        name = self.node_if_any(text, place)
        if name is None:
            raise InputError(f"there is no node {shown(text)}{suggestion(text, self.nodes)}", place or self.place)
        return name

    def node_if_any(self, text: str, place: Place | None = None) -> str | None:
        if text in self.nodes:
            return text
        choices = self._aliases.get(text, [])
        if len(choices) > 1:
            raise InputError(
                f"{shown(text)} names several nodes; choose from {listing(choices, 50)}", place or self.place
            )
        if choices:
            return choices[0]
        other = self.other_names.get(text)
        return other if other in self.nodes else None
