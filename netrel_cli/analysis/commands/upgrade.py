"""The `upgrade` command: the best candidates for each budget, and how much better any could be."""

from __future__ import annotations

import math
from collections.abc import Sequence

from netrel_cli.algorithms.upgrades.choices import SAME
from netrel_cli.analysis.commands.upgrade_on_a_circuit import best_on_a_circuit
from netrel_cli.analysis.commands.upgrade_plans import Asked, Best
from netrel_cli.analysis.methods import answers
from netrel_cli.analysis.problems.events import EVERY_DAY, failing_only_by_damage, with_odds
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
    asked: Asked, upgrades: Sequence[Upgrade], budgets: list[Capacity], time_limit: float | None, control: Control
) -> tuple[Result, list[Upgrade]]:
    """Also what is chosen for the last budget."""
    control, given = control.within(time_limit), {each.candidate.id: each for each in upgrades}
    if asked.events is not EVERY_DAY:
        _warn_of_indestructible_links(asked, upgrades, control)
        asked = asked._replace(network=failing_only_by_damage(asked.network))
        upgrades = [_failing_only_by_damage(each) for each in upgrades]
    if _change_only_probabilities(asked, upgrades):
        every = best_on_a_circuit(asked, upgrades, budgets, control)
    else:
        from netrel_cli.analysis.commands.upgrade_devices import best_with_devices

        _warn_of_idle_candidates(asked.network, upgrades, control)
        every = best_with_devices(asked, upgrades, budgets, time_limit, control)
        if not asked.network.has_devices:
            every = _or_with_no_devices(every, asked, upgrades, control)
    _warn_of_limits(every, time_limit is not None and not control.expired, control)
    chosen = [given[each.candidate.id] for each in every[budgets[-1]].chosen]
    return Result.of(COLUMNS, [_row(budget, every[budget]) for budget in budgets]), chosen


def _warn_of_indestructible_links(asked: Asked, upgrades: Sequence[Upgrade], control: Control) -> None:
    struck = asked.events.chances.keys() | asked.events.intensities.keys()
    if safe := [each.candidate for each in upgrades if not each.before and each.target not in struck]:
        ids = listing((each.id for each in safe), 5)
        control.observer.warn(f"{safe[0].place}: these new links have no curve, so no event damages them: {ids}")


def _failing_only_by_damage(each: Upgrade) -> Upgrade:
    before = each.before and each.before._replace(settings=with_odds(each.before.settings))
    return each._replace(before=before, settings=with_odds(each.settings))


def _change_only_probabilities(asked: Asked, upgrades: Sequence[Upgrade]) -> bool:
    """Without devices that is so of any candidate: a link that is not built is one that is always down."""
    network = asked.network
    if not network.has_devices:
        return not any(each.candidate.devices.has_any for each in upgrades)
    return not (asked.counts_switching and Equipment(network).switching_hours().any()) and all(
        each.before
        and each.candidate.devices == NO_DEVICES
        and not (each.settings.states or each.before.settings.states)
        and not (each.settings.life.fragility_capacity or each.before.settings.life.fragility_capacity)
        and each.settings.capacity == each.before.settings.capacity
        for each in upgrades
    )


def _or_with_no_devices(
    with_zones: dict[Capacity, Best], asked: Asked, upgrades: Sequence[Upgrade], control: Control
) -> dict[Capacity, Best]:
    """A plan that adds no device to a network that has none leaves each link failing alone."""
    fact = "the network has no devices, so each link is taken to fail alone, and a first device would only make zones"
    control.observer.warn(f"{asked.network.place}: {fact}; give it those that it has, as with --valves")
    others = [each for each in upgrades if not each.candidate.devices.has_any]
    if not others:
        return with_zones
    every = best_on_a_circuit(asked, others, list(with_zones), control)
    for budget, zoned in with_zones.items():
        plans = every[budget], zoned
        are_equal = math.isclose(*(each.unreliability for each in plans), rel_tol=SAME)
        best, other = sorted(plans, key=lambda each: float(_cost(each)) if are_equal else each.unreliability)
        is_optimal = best.is_optimal and (other.is_optimal or other.floor >= best.floor * (1 - SAME))
        floor, was_stopped = min(best.floor, other.floor), best.was_stopped or other.was_stopped
        every[budget] = best._replace(floor=floor, is_optimal=is_optimal, was_stopped=was_stopped)
    return every


def _cost(best: Best) -> Capacity:
    return exact_sum(each.candidate.cost for each in best.chosen)


def _row(budget: Capacity, best: Best) -> Row:
    ids = [each.candidate.id for each in best.chosen]
    return plain(budget), plain(_cost(best)), ids, best.unreliability, best.floor, best.is_optimal, best.status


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


def _warn_of_limits(every: dict[Capacity, Best], had_time_left: bool, control: Control) -> None:
    statuses = {best.status for best in every.values()}
    if "bounds" in statuses:
        control.observer.warn(answers.ONLY_BOUNDS)
    if "estimate" in statuses:
        control.observer.warn("the upgraded network is too wide to sweep, so its figure is an estimate")
    if unproven := [str(plain(budget)) for budget, best in every.items() if not best.is_optimal]:
        was_stopped = any(best.was_stopped for best in every.values())
        advice = "--time-limit can search longer" if was_stopped else "the search saw only the likelier states"
        advice = "the floor may be far below what any set can reach" if was_stopped and had_time_left else advice
        control.observer.warn(f"for a budget of {', '.join(unproven)}, the set is not proven best; {advice}")
