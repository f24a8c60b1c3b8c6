"""What is wrong with a network whatever its format, and what is probably a mistake."""

from __future__ import annotations

from collections import Counter

from netrel_cli.control import Observer
from netrel_cli.disjoint_sets import DisjointSets
from netrel_cli.errors import InputError, shown
from netrel_cli.model.network import Component, Network


def check_ids(network: Network) -> None:
    seen: dict[str, Component] = {}
    for component in network.components():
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
    two_way = Counter((link.tail, link.head) for link in network.links if not link.directed and link.tail != link.head)
    if len(two_way) > 2 and all(two_way.get((head, tail)) == count for (tail, head), count in two_way.items()):
        advice = "each is read as two parallel links; pass --directed if they are one-way"
        observer.warn(f"{network.place}: every link is listed in both directions, and {advice}")


def warn_of_separated_terminals(network: Network, observer: Observer) -> None:
    question = network.question
    names = list(network.nodes) if question.terminals == "all" else question.names
    part = parts_of(network) if names else {}
    starts = question.sources or names[:1]
    reached = {part[name] for name in starts}
    for name in names:
        if part[name] not in reached:
            observer.warn(
                f"{network.place}: {shown(starts[0])} and {shown(name)} are in different parts of the network"
            )
            return
