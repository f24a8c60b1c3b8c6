"""What is wrong with a network whatever its format, and what is probably a mistake."""

from __future__ import annotations

import math
from collections import Counter
from itertools import groupby
from operator import itemgetter

from netrel_cli.control import Observer
from netrel_cli.errors import InputError, shown
from netrel_cli.model.network import Component, Link, Network
from netrel_cli.support.disjoint_sets import DisjointSets

ONE_LINKS_STATES = "a multistate link has one row, with a column states such as 0:0.1 1:0.3 2:0.6"


def check_ids(network: Network) -> None:
    seen: dict[str, Component] = {}
    steady = [
        Component(each.id, "supply", each.settings, each.place)
        for each in network.supplies
        if not each.settings.can_fail
    ]
    only_links = not (network.supplies or network.risk_groups or network.failing_nodes())
    if only_links and len({link.id for link in network.links}) == len(network.links):
        return
    for component in (*network.components(), *steady):
        first = seen.setdefault(component.id, component)
        if first is not component:
            where = f" on line {first.place.line}" if first.place.line else ""
            message = f"the id {shown(component.id)} already names the {first.kind}{where}; ids must differ"
            raise InputError(message, component.place)


def parts_of(network: Network) -> dict[str, int]:
    """A number for each node, shared by those that links join, whatever their direction."""
    number = {name: index for index, name in enumerate(network.nodes)}
    joined = DisjointSets()
    for link in network.links:
        joined.join(number[link.tail], number[link.head])
    return {name: joined.find(index) for name, index in number.items()}


def warn_of_file_mistakes(network: Network, observer: Observer) -> None:
    spelling: dict[str, str] = {}
    for name, node in network.nodes.items():
        first = spelling.setdefault("".join(name.casefold().split()), name)
        if first != name:
            observer.warn(
                f"{node.place}: {shown(name)} and {shown(first)} are two nodes, but differ only in case or spacing"
            )
            break
    two_way = [(link.tail, link.head) for link in network.links if not link.directed and link.tail != link.head]
    if are_listed_both_ways(two_way):
        advice = "if one row stands for each direction, keep only one of the two"
        if not network.direction_is_stated:
            advice = "pass --directed if they are one-way"
        fault = "every link is listed in both directions, and each is read as two parallel links"
        observer.warn(f"{network.place}: {fault}; {advice}")
    if rows := _states_as_links(network):
        fault = (
            f"these {len(rows)} links from {shown(rows[0].tail)} to {shown(rows[0].head)} look like the states of one"
        )
        observer.warn(f"{rows[0].place}: {fault}, but are read as parallel links; {ONE_LINKS_STATES}")


def _states_as_links(network: Network) -> list[Link]:
    """Neighbouring rows with the same ends and different capacities, of which one is 0 or whose chances sum to 1."""
    for _, same_ends in groupby(network.links, key=itemgetter(1, 2)):
        if len(rows := list(same_ends)) > 1:
            capacities = {link.settings.capacity for link in rows}
            total = sum(link.settings.availability.up for link in rows if link.settings.availability)
            if len(capacities - {None}) == len(rows) and (
                0 in capacities or (len(rows) > 2 and math.isclose(total, 1))
            ):
                return rows
    return []


def are_listed_both_ways(pairs: list[tuple[str, str]]) -> bool:
    if not pairs or pairs[0][::-1] not in pairs:
        return False
    counts = Counter(pairs)
    return len(counts) > 2 and all(counts.get((head, tail)) == count for (tail, head), count in counts.items())


def warn_of_opposite_arcs(network: Network, observer: Observer) -> None:
    """For --ignore-direction, before it is applied."""
    arcs = {(link.tail, link.head) for link in network.links if link.directed and link.tail != link.head}
    if pairs := sum((head, tail) in arcs for tail, head in arcs) // 2:
        fact = f"{pairs} pairs of opposite one-way links become two parallel links each, which fail independently"
        observer.warn(f"{network.place}: with --ignore-direction, {fact}")


def separated_terminal(network: Network) -> tuple[str, str] | None:
    """A start, and a node that the question names but no links join to any start, whatever their direction."""
    question = network.question
    names = list(network.nodes) if question.terminals == "all" else question.names
    starts = network.origins or names[:1]
    if set(names) <= set(starts):
        return None
    part = parts_of(network)
    reached = {part[name] for name in starts}
    return next(((starts[0], name) for name in names if part[name] not in reached), None)


def warn_of_separated_terminals(network: Network, observer: Observer) -> None:
    if apart := separated_terminal(network):
        observer.warn(f"{network.place}: {shown(apart[0])} and {shown(apart[1])} are in different parts of the network")
