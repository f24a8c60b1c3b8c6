"""The `upgrade` command: the best candidates for each budget, and how much better any could be."""

from __future__ import annotations

from collections.abc import Sequence

from netrel_cli.analysis.commands.upgrade_on_a_circuit import best_on_a_circuit
from netrel_cli.analysis.commands.upgrade_plans import Best
from netrel_cli.analysis.methods import answers
from netrel_cli.analysis.problems.zones import Equipment
from netrel_cli.control import Control
from netrel_cli.errors import listing
from netrel_cli.model.devices import NO_DEVICES
from netrel_cli.model.network import Network
from netrel_cli.model.quantities import Capacity, exact_sum, plain
from netrel_cli.model.result import Result, Row
from netrel_cli.model.upgrades import Upgrade

COLUMNS = ("budget", "cost", "upgrades", "unreliability", "floor", "optimal", "status")


def upgrade(
    network: Network,
    upgrades: Sequence[Upgrade],
    budgets: list[Capacity],
    for_service: bool,
    time_limit: float | None,
    control: Control,
) -> tuple[Result, list[Upgrade]]:
    """Also what is chosen for the last budget."""
    control = control.within(time_limit)
    if _change_only_probabilities(network, upgrades, for_service):
        every = best_on_a_circuit(network, upgrades, budgets, for_service, control)
    else:
        from netrel_cli.analysis.commands.upgrade_devices import best_with_devices

        _warn_of_idle_candidates(network, upgrades, control)
        every = best_with_devices(network, upgrades, budgets, for_service, time_limit, control)
        if not network.has_devices:
            every = _or_with_no_devices(every, network, upgrades, for_service, control)
    _warn_of_limits(every, control)
    return Result.of(COLUMNS, [_row(budget, every[budget]) for budget in budgets]), every[budgets[-1]].chosen


def _change_only_probabilities(network: Network, upgrades: Sequence[Upgrade], for_service: bool) -> bool:
    """Without devices that is so of any candidate: a link that is not built is one that is always down."""
    if not network.has_devices:
        return not any(each.candidate.devices.has_any for each in upgrades)
    return not (for_service and Equipment(network).switching_hours().any()) and all(
        each.before
        and each.candidate.devices == NO_DEVICES
        and not (each.settings.states or each.before.settings.states)
        and each.settings.capacity == each.before.settings.capacity
        for each in upgrades
    )


def _or_with_no_devices(
    with_zones: dict[Capacity, Best], network: Network, upgrades: Sequence[Upgrade], for_service: bool, control: Control
) -> dict[Capacity, Best]:
    """A plan that adds no device to a network that has none leaves each link failing alone."""
    fact = "the network has no devices, so each link is taken to fail alone, and a first device would only make zones"
    control.observer.warn(f"{network.place}: {fact}; give it those that it has, as with --valves")
    others = [each for each in upgrades if not each.candidate.devices.has_any]
    if not others:
        return with_zones
    every = best_on_a_circuit(network, others, list(with_zones), for_service, control)
    for budget, zoned in with_zones.items():
        best, other = sorted((every[budget], zoned), key=lambda each: each.unreliability)
        is_optimal = best.is_optimal and (other.is_optimal or other.floor >= best.floor)
        floor, was_stopped = min(best.floor, other.floor), best.was_stopped or other.was_stopped
        every[budget] = best._replace(floor=floor, is_optimal=is_optimal, was_stopped=was_stopped)
    return every


def _row(budget: Capacity, best: Best) -> Row:
    cost, ids = exact_sum(each.candidate.cost for each in best.chosen), [each.candidate.id for each in best.chosen]
    return plain(budget), plain(cost), ids, best.unreliability, best.floor, best.is_optimal, best.status


def _warn_of_idle_candidates(network: Network, upgrades: Sequence[Upgrade], control: Control) -> None:
    devices = {link.id: link.devices for link in network.links}
    idle = [
        each.candidate
        for each in upgrades
        if each.before
        and each.settings == each.before.settings
        and (not each.link or each.link.devices == devices[each.link.id] or not each.link.devices.has_any)
    ]
    if idle:
        control.observer.warn(f"{idle[0].place}: these change nothing: {listing((each.id for each in idle), 5)}")


def _warn_of_limits(every: dict[Capacity, Best], control: Control) -> None:
    statuses = {best.status for best in every.values()}
    if "bounds" in statuses:
        control.observer.warn(answers.ONLY_BOUNDS)
    if "estimate" in statuses:
        control.observer.warn("the upgraded network is too wide to sweep, so its figure is an estimate")
    if unproven := [str(plain(budget)) for budget, best in every.items() if not best.is_optimal]:
        was_stopped = any(best.was_stopped for best in every.values())
        advice = "--time-limit can search longer" if was_stopped else "the search saw only the likelier states"
        control.observer.warn(f"for a budget of {', '.join(unproven)}, the set is not proven best; {advice}")
