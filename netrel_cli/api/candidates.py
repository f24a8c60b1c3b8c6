"""Load candidate upgrades, and complete them from the network and the options."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from netrel_cli.api.call import Call
from netrel_cli.api.loading import link_settings, read_options, side_file_options
from netrel_cli.api.options import FilePath, Options, amount, choice, listed
from netrel_cli.errors import InputError, Place, listing
from netrel_cli.formats.networks.lengths import with_needed_lengths
from netrel_cli.formats.networks.links import with_link_capacity
from netrel_cli.formats.plans.candidates import candidates_in, check_ids, read_candidates
from netrel_cli.formats.text.tree import from_python
from netrel_cli.model.devices import NO_DEVICES
from netrel_cli.model.network import NO_ATTRIBUTES, Link, Network
from netrel_cli.model.quantities import Settings
from netrel_cli.model.supplied import Candidate
from netrel_cli.model.upgrades import Upgrade, device_candidates, upgrades_of, with_new_links

_DEVICE_WORDS = ("valve", "switch", "breaker")

Given = FilePath | Sequence[Mapping[str, Any]]


def device_costs(add: object) -> dict[str, str]:
    """From a mapping, or from texts such as `valve=300`."""
    pairs = add.items() if isinstance(add, Mapping) else (text.partition("=")[::2] for text in listed(add))
    costs: dict[str, str] = {}
    for word, cost in pairs:
        choice(word, "add", _DEVICE_WORDS)
        if word in costs or cost == "":
            raise InputError(f"--add takes one cost for each kind of device, as in {word}=300")
        amount(cost, "add")
        costs[word] = str(cost)
    return costs


def _listed_candidates(call: Call, given: Given, options: Options) -> list[Candidate]:
    if isinstance(given, str | os.PathLike):
        reading = read_options(options)
        own = replace(side_file_options(options), columns=reading.columns, ignored=reading.ignored)
        return read_candidates(call.side_file("candidates", given), own)
    tree = from_python(given, Place("the candidates"))
    call.record("candidates", tree)
    return candidates_in(tree, Place("the candidates"))


def load_upgrades(
    call: Call, given: Given | None, add: Mapping[str, str], options: Options, for_service: bool
) -> list[Upgrade]:
    network, reading = call.network, read_options(options)
    candidates = [] if given is None else _listed_candidates(call, given, options)
    for word, cost in add.items():
        candidates += device_candidates(network, word, amount(cost, "add"))
    if not candidates:
        raise InputError("--add finds no link end without such a device", network.place)
    check_ids(candidates)
    if network.options.get("ignore_devices"):
        candidates = [candidate._replace(devices=NO_DEVICES) for candidate in candidates]
    if network.options.get("ignore_direction"):
        candidates = [candidate._replace(directed=False) for candidate in candidates]
    is_one_way = (network.direction_is_stated or bool(reading.directed)) and all(
        link.directed for link in network.links
    )
    settings = with_link_capacity(link_settings(network.options) or Settings(), reading)
    new_link = Link("", "", "", is_one_way and bool(network.links), settings, NO_ATTRIBUTES, Place())
    upgrades = _with_lengths(upgrades_of(network, candidates, new_link, reading.observer), network, call)
    bare = [each.candidate for each in upgrades if not each.before and not each.settings.states_capacity]
    if (
        bare
        and not (for_service or network.question.terminals)
        and any(each.settings.states_capacity for each in network.carriers())
    ):
        reading.observer.warn(
            f"{bare[0].place}: with no capacity, these new links carry 1: {listing((each.id for each in bare), 5)}"
        )
    return upgrades


def _with_lengths(upgrades: list[Upgrade], network: Network, call: Call) -> list[Upgrade]:
    links = tuple(each.link._replace(id=each.candidate.id) for each in upgrades if each.link)
    alone = replace(with_new_links(network, links), links=links)
    measured = iter(with_needed_lengths(alone, call.control.observer).links)
    return [each._replace(settings=next(measured).settings) if each.link else each for each in upgrades]
