"""One core of a reduced system, and the choice of which sweep to try on it next.

With reliable links, a sweep that drops states is exact long before it has all of them. So cheap sweeps that drop many
come first, and show whether that will happen. Only then is a sweep of everything tried.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property

from netrel_cli.algorithms.sweep.driver.pacing import CHEAP_FINISH, ROUNDING
from netrel_cli.algorithms.sweep.driver.routes import ChainRoute, Outcomes, Route, TreeRoute
from netrel_cli.algorithms.sweep.effort import Effort, OutOfEffort
from netrel_cli.algorithms.sweep.layouts import Layouts
from netrel_cli.algorithms.system import Band, Modes, System
from netrel_cli.control import Control, OutOfTime
from netrel_cli.errors import LimitError

# All of these are efforts.
_QUICK_TREE = 5_000_000  # for its pairs, as predicted. Such a tree is swept in full at once
_TRIAL = 3_000_000  # of the sweeps that show how quickly the dropped weight falls
_CHAIN_WORTH_A_TRIAL = 200_000_000  # as predicted. It is high, since each trial repeats every step of a chain
_PATIENCE = 300_000_000  # before a projection is trusted to give up on
_HOPELESS = 1e12  # hours

_LARGEST_TRIAL_LAYER = 4 << 20  # bytes. So small that a chain's trials go alike under any share of the memory
_TREE_PRICE = 2.5  # a tree that runs out of effort leaves close bounds, where a chain leaves nothing
_WORTH_DROPPING = 0.25  # of the full sweep's predicted effort
_PROJECTION_ERROR = 30.0  # how many times too large a projection can be

Wanted = Callable[[], float]  # the weight that may be dropped. It rises as the sweeps find more of each outcome


class Core:
    def __init__(self, system: System, band: Band, control: Control) -> None:
        self._band, self._control = band, control
        self._layouts = Layouts(system, band, control)
        self._chain = ChainRoute(self._layouts.chain, band.high, control)
        self._given_up: set[Route] = set()
        self.links = len(system.edges)
        self.outcomes = Outcomes(Modes((), ()), 1.0)  # the closest so far

    @cached_property
    def _tree(self) -> TreeRoute | None:
        layout = None if self._layouts.chain_is_quick else self._layouts.tree
        return TreeRoute(layout, self._band.high, self._control) if layout else None

    def negligible(self, share: float, failing_anyway: float) -> float:
        """The weight that is this share of the rarest outcome, if other factors fail with at least that probability."""
        (failing, _), (_, working) = self.outcomes.kept.splits(self._band)
        return share * min(max(failing, failing_anyway), working)

    def projected_effort(self, wanted: float) -> float:
        """Of the sweep that would drop only so much. It is 0 while there is nothing to go by."""
        tried = (route for route in self._routes() if route.pace.rounds)
        return min((route.pace.projected_effort(wanted) for route in tried), default=0.0)

    def sweep_in_full(self, effort: Effort) -> None:
        route = self._tree if self._tree and self._layouts.tree_is_better() else self._chain
        self.outcomes = route.in_full(effort)

    def make_exact(self, effort: Effort, plausible: float, cores: int, failing_anyway: float) -> None:
        """Sweep until what is dropped is below this core's part of the rounding. Raises LimitError if that fails.

        It gives up after the cheap sweeps if one in full is predicted to take more effort than is `plausible`.
        """

        def wanted() -> float:
            return self.negligible(ROUNDING / cores, failing_anyway)

        chain, tree = self._layouts.chain, self._tree
        if tree and (self._layouts.tree_seems_better() or chain.predicted_effort > _CHAIN_WORTH_A_TRIAL):
            self._try_tree(tree, wanted, effort)
        if self.outcomes.dropped <= wanted():
            return
        if tree and self._tree_goes_on(tree, wanted(), plausible):
            with effort.at_most(price=_TREE_PRICE) as for_tree:
                self._finish_tree(tree, wanted, for_tree)
        else:
            self._finish_chain(wanted, effort)

    def _tree_goes_on(self, tree: TreeRoute, wanted: float, plausible: float) -> bool:
        """Whether the tree is the better way to an exact answer. Raises LimitError if neither is plausible."""
        tree_is_better = self._layouts.tree_is_better()
        by_chain = self._layouts.chain.predicted_effort
        by_tree = math.inf if tree in self._given_up else tree.predicted_effort
        if min(by_chain, by_tree) > plausible:
            raise OutOfEffort
        by_dropping = tree.pace.projected_effort(wanted) if tree.pace.rounds else math.inf
        return by_tree < math.inf and (tree_is_better or by_dropping < by_chain or by_chain > plausible)

    def _try_tree(self, tree: TreeRoute, wanted: Wanted, effort: Effort) -> None:
        """Go on for as long as an exact answer is cheap. A tree that cannot even start is given up."""
        try:
            if tree.predicted_pair_effort <= _QUICK_TREE:
                self._take(tree.in_full(effort))
            while self.outcomes.dropped > wanted() and (
                tree.pace.spent < _TRIAL or tree.pace.projected_effort(wanted()) <= CHEAP_FINISH
            ):
                self._take(tree.closer(wanted(), effort, "sweeping"))
        except OutOfTime:
            raise
        except LimitError:
            if not tree.pace.rounds:
                self._given_up.add(tree)

    def _finish_tree(self, tree: TreeRoute, wanted: Wanted, effort: Effort) -> None:
        while self.outcomes.dropped > wanted():
            if tree.pace.spent >= _PATIENCE:
                needed = tree.pace.projected_effort(wanted()) / _PROJECTION_ERROR
                if tree.predicted_effort > tree.pace.spent:  # or else the prediction has proved wrong
                    needed = min(needed, tree.predicted_effort)
                if needed > min(_HOPELESS, effort.left):
                    raise OutOfEffort
            self._take(tree.closer(wanted(), effort, "sweeping"))

    def _finish_chain(self, wanted: Wanted, effort: Effort) -> None:
        with suppress(LimitError):
            while self.outcomes.dropped > wanted() and self._chain_is_worth_a_trial(wanted()):
                self._take(self._chain.closer(wanted(), effort, "sweeping"))
        if self.outcomes.dropped > wanted():
            self.outcomes = self._chain.in_full(effort)

    def _chain_is_worth_a_trial(self, wanted: float) -> bool:
        predicted, pace = self._layouts.chain.predicted_effort, self._chain.pace
        if predicted <= _CHAIN_WORTH_A_TRIAL or self._chain.layer_bytes >= _LARGEST_TRIAL_LAYER:
            return False
        return pace.spent < _TRIAL or pace.projected_effort(wanted) < min(_WORTH_DROPPING * predicted, _HOPELESS)

    def tighten(self, wanted: float, effort: Effort, task: str) -> None:
        """One more sweep, on the route that promises most. Raises LimitError when none fits."""
        while routes := self._routes():
            route = self._most_promising(routes, wanted)
            try:
                return self._take(route.closer(wanted, effort, task))
            except OutOfTime:
                raise
            except LimitError:
                if route.pace.rounds and not self._layouts.chain_is_a_rival():
                    raise
                self._given_up.add(route)
        raise LimitError("no closer sweep fits")

    def _routes(self) -> list[Route]:
        return [route for route in (self._tree, self._chain) if route and route not in self._given_up]

    def _most_promising(self, routes: list[Route], wanted: float) -> Route:
        """Each has a trial, unless the one before is about to finish. Then the one that drops less for its effort."""
        for route in routes:
            if route.pace.spent < _TRIAL or route.pace.projected_effort(wanted) <= CHEAP_FINISH:
                return route
            if not self._layouts.chain_is_a_rival():
                return route
        return min(routes, key=lambda route: route.pace.projected_effort(self.outcomes.dropped))

    def _take(self, outcomes: Outcomes) -> None:
        if outcomes.dropped <= self.outcomes.dropped:
            self.outcomes = outcomes

    def rest(self) -> None:
        for route in self._routes():
            route.rest()
