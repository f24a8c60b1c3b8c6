"""`adequacy --credit`: what some supplies are worth in firm load (ELCC)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from netrel_cli.algorithms.adequacy.credit import CreditSampler, OutOfRoom, last_root
from netrel_cli.algorithms.adequacy.loads import Loaded, Span
from netrel_cli.algorithms.adequacy.periods import Fineness
from netrel_cli.analysis.commands.adequacy import warn_of_the_model
from netrel_cli.analysis.methods.adequacy import guaranteed_risks, sampling_plan
from netrel_cli.analysis.methods.request import Request
from netrel_cli.analysis.problems.adequacy import AdequacyProblem, Wishes, adequacy_problem
from netrel_cli.analysis.problems.amounts import demands_of
from netrel_cli.analysis.workers import Workers
from netrel_cli.analysis.workers.local import Threads
from netrel_cli.control import Control, WarningCollector
from netrel_cli.errors import InputError, LimitError, shown, suggestion
from netrel_cli.model.network import Network
from netrel_cli.model.quantities import ONE, Capacity, plain
from netrel_cli.model.result import Result
from netrel_cli.model.supplied import Profile

COLUMNS = ("capacity", "credit", "status")

_ROOMS = (4, 64, 4096, 10**6)  # times the first guess. Beside a scarce load, a supply can be worth more than itself
_CLOSE_GAP = 1e-3  # of the unserved demand: bounds that samples would not better
_EXACT_GAP, _EXACT_ROOT = 1e-11, 1e-12
_TRIALS = 10  # as is usual, for sharing a time limit


class _Credit(NamedTuple):
    """In the problem's unit."""

    value: float
    status: str
    low: float
    high: float


def credit(
    network: Network,
    profile: Profile | None,
    supplies: Sequence[str],
    is_dc: bool,
    request: Request,
    control: Control,
    cluster: Workers | None,
) -> Result:
    """An estimate's 95% interval is `meta["interval"]`."""
    control, ids = control.within(request.time_limit), list(dict.fromkeys(_id_of(name, network) for name in supplies))
    capacity, most_given = map(sum, zip(*(_sizes_of(name, network, profile) for name in ids), strict=True))
    sizes = most_given, sum(demands_of(network, False).values())
    guess = min((Fraction(size) for size in sizes if 0 < size < math.inf), default=ONE)
    for room in _ROOMS:
        quiet = control if room == _ROOMS[0] else replace(control, observer=WarningCollector())
        problem = adequacy_problem(network, profile, quiet, Wishes(is_dc, credited=ids, headroom=room * guess))
        warn_of_the_model(network, is_dc, quiet)
        try:
            found = _Search(problem, network, request, control).credit(float(guess / problem.unit), room, cluster)
        except OutOfRoom:
            continue
        value, low, high = (each * float(problem.unit) for each in (found.value, found.low, found.high))
        _say_how_sure(found.status, low, high, request, control)
        meta = {"interval": [low, high]} if found.status == "estimate" else {}
        return Result.of(COLUMNS, [(plain(capacity), value, found.status)], **meta)
    raise InputError(
        "with these supplies, no added load is ever too much; give them and the links capacities", network.place
    )


def _id_of(name: str, network: Network) -> str:
    if name not in (ids := network.supply_ids()):
        raise InputError(f"--credit: there is no supply {shown(name)}{suggestion(name, ids)}", network.place)
    return ids[name]


def _sizes_of(name: str, network: Network, profile: Profile | None) -> tuple[Capacity, Capacity]:
    """Its capacity as the file states it, and the most that it gives in any period. Either stands in for the other."""
    stated = next(each.settings.best for each in network.supplies if each.id == name)
    most: Capacity = math.inf if stated is None else stated
    if profile and (series := profile.outputs.get(name)):
        most = series.size * max(profile.values[cell] for cell in set(series.cells))
    return most if stated is None else stated, most


def _say_how_sure(status: str, low: float, high: float, request: Request, control: Control) -> None:
    why = "an exact credit would take too much work"
    if status != "exact" and request.exact:
        raise LimitError(f"{why}; leave --exact out for bounds or an estimate")
    if status == "bounds":
        control.observer.warn(f"{why}, so this is the least that it can be")
    elif high == math.inf:
        control.observer.warn("the samples saw too few losses to say how close this credit is; --samples draws more")
    elif status == "estimate":
        control.observer.warn(f"the credit is an estimate, with a 95% interval of {low:.5g} to {high:.5g}")


class _Search:
    def __init__(self, problem: AdequacyProblem, network: Network, request: Request, control: Control) -> None:
        loaded, self._request, self._control = problem.loaded, request, control
        demands = demands_of(network, False)
        shares = np.array([float(demands.get(name, 0)) for name in problem.load_nodes])
        if not shares.any():
            shares = loaded.counts @ loaded.rows[:, : len(shares)].astype(float)
        if not shares.any():
            raise InputError("there is no load, to share more of it by", network.place)
        self._shares, peak = shares / shares.sum(), loaded.rows[-1, : len(shares)]
        stays_scaled = loaded.is_scaled and np.allclose(peak, self._shares * peak.sum(), rtol=1e-12, atol=1)
        self._loaded = loaded._replace(is_scaled=stays_scaled)
        self._without, self._gaps = self._loaded.without(problem.credited), list[float]()

    def _raised(self, added: float) -> Loaded:
        return self._loaded.raised(np.round(added * self._shares).astype(np.int64))

    def _unserved(self, loaded: Loaded) -> Span:
        request = replace(self._request, rel_error=None) if self._request.method == "auto" else self._request
        control = self._control.with_time_share(1 / max(_TRIALS - len(self._gaps), 2))
        found = guaranteed_risks(loaded, False, request, control).risks.shortfall.summed(loaded.counts)
        self._gaps.append(float(found.relative_gaps[0]))
        return found

    def credit(self, guess: float, room: int, cluster: Workers | None) -> _Credit:
        """Raises OutOfRoom."""
        allowed, request = float(self._unserved(self._without).low[0]), self._request
        if request.method == "sweep" or request.exact or (request.method == "auto" and self._gaps[0] <= _CLOSE_GAP):
            value = last_root(
                lambda added: float(self._unserved(self._raised(added)).high[0]) - allowed * (1 + _EXACT_ROOT / 100),
                {},
                guess,
                room * guess,
                max(self._gaps[0], _EXACT_ROOT),
            )
            if request.method == "sweep" or request.exact or min(self._gaps[-2:]) <= _CLOSE_GAP:
                return _Credit(value, "exact" if max(self._gaps) <= _EXACT_GAP else "bounds", value, value)
        target, most_work = sampling_plan(self._without, Fineness.IN_SUM, request)
        sampler = CreditSampler(
            self._without, self._raised, target, self._control, (cluster or Threads(self._control)).map
        )
        value, margin = sampler.credit(guess / 2, room * guess, most_work)
        return _Credit(value, "estimate", max(value - margin, 0.0), value + margin)
