"""`upgrade` where candidates change the zones or the switching. A plan's figure is that of the upgraded network."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from netrel_cli.algorithms.sweep.driver.budgets import FOLLOWED_TIME_SHARE
from netrel_cli.algorithms.upgrades.choices import SAME
from netrel_cli.algorithms.upgrades.device_search import DeviceSearch, Figure
from netrel_cli.analysis.commands.hazard import View, hazard
from netrel_cli.analysis.commands.reliability import reliability
from netrel_cli.analysis.commands.service import service_figures
from netrel_cli.analysis.commands.upgrade_plans import Asked, Best, money_for, shares_of_the_work
from netrel_cli.analysis.methods.device_upgrades import check_candidates, offers_of, single_faults
from netrel_cli.analysis.methods.request import Request
from netrel_cli.analysis.problems.circuits import at_one_demand
from netrel_cli.analysis.problems.events import EVERY_DAY
from netrel_cli.analysis.problems.upgrade import cost_unit_of
from netrel_cli.control import Control, Tally, WarningCollector
from netrel_cli.model.devices import AT_ONCE, Devices, Ends
from netrel_cli.model.network import Network
from netrel_cli.model.quantities import Availability, Capacity, Settings
from netrel_cli.model.upgrades import Upgrade, upgraded

# Efforts, for all budgets together.
_MEASURING, _TRYING = 1.2e9, 1e9
_MEASURING_A_SECOND = 4e7  # of a --time-limit. The sets have to be shared out before their time is known
# Beside its sweeps, for the figure of a plan.
_PLAN_EFFORT, _LINK_EFFORT, _SAMPLING_EFFORT = 600_000, 10_000, 1_000_000_000
_PERFECT = Settings(Availability(0.0, 1.0, ()), math.inf)


def best_with_devices(
    asked: Asked, upgrades: Sequence[Upgrade], budgets: list[Capacity], time_limit: float | None, control: Control
) -> dict[Capacity, Best]:
    network = asked.network if asked.for_service else at_one_demand(asked.network)

    def figure_of(chosen: tuple[int, ...]) -> Figure:
        return _figure(asked._replace(network=upgraded(network, [upgrades[index] for index in chosen])), control)

    today = figure_of(())  # first, so that it says what is wrong with the network
    check_candidates(upgrades, with_switching=False)
    faults = single_faults(network, asked.events, upgrades, asked.for_service, control)
    check_candidates(upgrades, faults.has_switching)
    effort = max(_MEASURING_A_SECOND * time_limit, 1.0) if time_limit else _MEASURING
    with control.stage("measuring sets of candidates"):
        offers, most = offers_of(upgrades, cost_unit_of(upgrades)), money_for(max(budgets), upgrades)
        search = DeviceSearch(faults, offers, figure_of, most, effort, control.with_time_share(2 * FOLLOWED_TIME_SHARE))
    search.figures[()], every, with_all = today, {}, None
    known: tuple[int, ...] = ()
    for budget, money, share in shares_of_the_work(budgets, upgrades, control):
        effort = math.inf if time_limit else share * (_TRYING - search.spent)
        plan, floor = search.run(money, known, effort, control.with_time_share(share))
        known, figure = plan.chosen, search.figures[plan.chosen]
        if floor < plan.unreliability and not faults.has_switching:
            with_all = with_all or _figure(asked._replace(network=_with_all_at_no_harm(network, upgrades)), control)
            floor = max(floor, with_all.low)
        is_optimal = min(floor, figure.low) >= plan.unreliability * (1 - SAME)
        floor = plan.unreliability if is_optimal else min(floor, figure.low)
        chosen = [upgrades[index] for index in plan.chosen]
        every[budget] = Best(chosen, plan.unreliability, floor, is_optimal, figure.status, floor < figure.low)
    control.observer.note(f"{len(search.figures):,} plans were tried in full")
    return every


def _figure(asked: Asked, control: Control) -> Figure:
    network, events, for_service = asked
    quiet = replace(control, observer=WarningCollector(), deadline=None, tally=Tally())
    if events is not EVERY_DAY:
        (row,) = hazard(network, events, View(for_service, summary=True), Request(), quiet).rows
        row, low, is_sampled = row | {"unreliability": row["risk"]}, row["risk_low"], row["status"] == "estimate"
    elif for_service:
        figures = service_figures(network, True, False, Request(), quiet, None)
        row, repairs = figures.summary, figures.mean_of_repairs
        low, is_sampled = (
            repairs.unreliability_low + figures.mean_of_switching.unreliability,
            repairs.status == "estimate",
        )
    else:
        (row,) = reliability(network, Request(), quiet, explain=False).rows
        low, is_sampled = row["unreliability_low"], row["status"] == "estimate"
    effort = quiet.tally.effort + _PLAN_EFFORT + _LINK_EFFORT * len(network.links) + _SAMPLING_EFFORT * is_sampled
    return Figure(row["unreliability"], 0.0 if is_sampled else min(low, row["unreliability"]), row["status"], effort)


def _with_all_at_no_harm(network: Network, upgrades: Sequence[Upgrade]) -> Network:
    """Without switching, no plan does better: every device is there, and what any candidate changes is perfect."""
    best = []
    for each in upgrades:
        if not each.before or each.settings != each.before.settings:
            each = each._replace(settings=_PERFECT)
        if each.link and not each.before:
            each = each._replace(link=each.link._replace(devices=Devices(switch=Ends.BOTH)))
        best.append(each)
    return replace(upgraded(network, sorted(best, key=lambda each: each.settings is _PERFECT)), switching_time=AT_ONCE)
