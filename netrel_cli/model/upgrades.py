"""What candidate upgrades would do to a network."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Literal, NamedTuple

from netrel_cli.control import Observer
from netrel_cli.errors import BadValue, InputError, listing, located, shown, suggestion
from netrel_cli.model.devices import NO_DEVICES, SIDES, Devices
from netrel_cli.model.life import Stated
from netrel_cli.model.network import NO_ATTRIBUTES, Component, Link, Network, Node
from netrel_cli.model.overrides import with_devices
from netrel_cli.model.quantities import ONE, Settings
from netrel_cli.model.supplied import Candidate

Kind = Literal["link", "node", "supply", "risk group", "component"]
Target = tuple[Kind, str]  # a node goes by its name, and the others by their ids


class Upgrade(NamedTuple):
    candidate: Candidate
    target: Target
    before: Component | None  # None for a new link
    link: Link | None  # as it would be, if it is one
    settings: Settings


def parts_of(network: Network) -> dict[Target, Component]:
    """All that a candidate can improve, which includes nodes and supplies that never fail."""
    parts = [Component(each.id, "link", each.settings, each.place) for each in network.links]
    parts += [Component(each.id, "supply", each.settings, each.place) for each in network.supplies]
    parts += [Component(each.id, "risk group", each.settings, each.place) for each in network.risk_groups]
    parts += [Component(each.name, "node", each.settings, each.place) for each in network.nodes.values()]
    return {(part.kind, part.id): part for part in parts}


def upgrades_of(network: Network, candidates: Sequence[Candidate], new_link: Link, observer: Observer) -> list[Upgrade]:
    """`new_link` has the direction and the settings of a new link that states none."""
    parts, links = parts_of(network), {link.id: link for link in network.links}
    junctions = _new_junctions(network, candidates, observer)
    taken = {*junctions, *(name for _, name in parts)}
    found = []
    for candidate in candidates:
        if candidate.component:
            with located(candidate.place, f"candidate {shown(candidate.id)}"):
                target = target_named(candidate.component, parts)
            settings = parts[target].settings.replaced_by(candidate.settings)
            link = links[target[1]] if target[0] == "link" else None
            if fault := _fault_of(candidate, link):
                raise InputError(f"candidate {shown(candidate.id)}: {fault}", candidate.place)
            link = link and link._replace(
                settings=settings, devices=link.devices.with_more(candidate.devices), place=candidate.place
            )
            found.append(Upgrade(candidate, target, parts[target], link, settings))
        else:
            tail, head = (
                end if end in junctions else network.node_named(end, candidate.place) for end in candidate.ends
            )
            directed = new_link.directed if candidate.directed is None else candidate.directed
            settings = new_link.settings.replaced_by(candidate.settings)
            name = candidate.id
            while name in taken:
                name = f"candidate {name}"
            taken.add(name)
            link = Link(name, tail, head, directed, settings, NO_ATTRIBUTES, candidate.place)
            found.append(
                Upgrade(candidate, ("link", link.id), None, link._replace(devices=candidate.devices), settings)
            )
    return found


def _fault_of(candidate: Candidate, link: Link | None) -> str:
    if link is None:
        return "only a link has devices" * (candidate.devices != NO_DEVICES)
    if candidate.directed not in (None, link.directed):
        return "it cannot change a link's direction; list a new link for the other way"
    return "only a new link can be normally_open" * bool(candidate.devices.normally_open & ~link.devices.normally_open)


def device_candidates(network: Network, word: str, cost: Fraction) -> list[Candidate]:
    """A valve, a switch or a breaker at each link end that has no such device, and no better one."""
    found, outdone = [], (None, "switch") if word == "breaker" else (None,)
    for link in (link for link in network.links if link.tail != link.head):
        for end in (end for end in SIDES if link.devices.kind_at(end) in outdone):
            devices = Devices(breaker=end) if word == "breaker" else Devices(switch=end)
            candidate = Candidate(f"{word} {link.name_of(end)}", cost, Settings(), link.place, link.id)
            found.append(candidate._replace(devices=devices, is_exclusive=False))
    return found


def new_links_of(upgrades: Sequence[Upgrade]) -> list[Link]:
    return [each.link._replace(settings=each.settings) for each in upgrades if each.link and not each.before]


def upgraded(network: Network, upgrades: Sequence[Upgrade]) -> Network:
    """A new node is no customer."""
    new = new_links_of(upgrades)
    devices: defaultdict[str, Devices] = defaultdict(Devices)
    for each in (each for each in upgrades if each.link and each.before):
        devices[each.target[1]] = devices[each.target[1]].with_more(each.candidate.devices)
    settings = {each.target: each.settings for each in upgrades if each.before and each.candidate.is_exclusive}
    changed = with_devices(with_changed(network, settings) if settings else network, devices)
    if any(end not in network.nodes for link in new for end in (link.tail, link.head)):
        changed = _with_weights_stated(changed)
    return with_new_links(changed, new) if new else changed


def _with_weights_stated(network: Network) -> Network:
    """Where nothing gives them, every node has a weight of 1."""
    if network.demands or any(node.weight for node in network.nodes.values()):
        return network
    one = Stated("weight", "1", lambda *_: ONE)
    return replace(network, nodes={name: node._replace(weight=one) for name, node in network.nodes.items()})


def target_named(name: str, parts: Mapping[Target, Component]) -> Target:
    """Raises BadValue."""
    targets: list[Target] = [
        ("link", name),
        ("supply", name),
        ("risk group", name),
        ("node", name),
        ("node", name.removeprefix("node ")),
    ]
    for target in targets:
        if target in parts:
            return target
    hint = suggestion(name, [each for _, each in parts])
    raise BadValue(f"there is no component {shown(name)}{hint}")


def _new_junctions(network: Network, candidates: Sequence[Candidate], observer: Observer) -> set[str]:
    """A name that only one new link has would be a dead end, so it is taken for a mistake."""
    uses = Counter(end for candidate in candidates if not candidate.component for end in set(candidate.ends))
    new = [name for name, count in uses.items() if count > 1 and network.node_if_any(name) is None]
    if new:
        observer.warn(
            f"{candidates[0].place.file}: new links meet at {listing(new, 5)}, taken to be new nodes that never fail"
        )
    return set(new)


def with_new_links(network: Network, links: Sequence[Link]) -> Network:
    """The question stays about the nodes that there were."""
    nodes = {end: Node(end, place=link.place) for link in links for end in link[1:3] if end not in network.nodes}
    question = (
        replace(network.question, terminals=tuple(network.nodes))
        if network.question.terminals == "all"
        else network.question
    )
    return replace(network, nodes={**network.nodes, **nodes}, links=(*network.links, *links), question=question)


def with_changed(network: Network, settings: Mapping[Target, Settings]) -> Network:
    return replace(
        network,
        links=tuple(each._replace(settings=settings.get(("link", each.id), each.settings)) for each in network.links),
        supplies=tuple(
            each._replace(settings=settings.get(("supply", each.id), each.settings)) for each in network.supplies
        ),
        risk_groups=tuple(
            each._replace(settings=settings.get(("risk group", each.id), each.settings)) for each in network.risk_groups
        ),
        nodes={
            name: each._replace(settings=settings.get(("node", name), each.settings))
            for name, each in network.nodes.items()
        },
    )
