"""The evaluator for importance: every component's effect, exactly where that fits, and otherwise within a bound."""

from __future__ import annotations

from netrel_cli.algorithms.structure import pruned, with_fixed_root
from netrel_cli.algorithms.sweep.driver.pacing import CHEAP_IN_FULL
from netrel_cli.algorithms.sweep.effort import Effort, OutOfEffort
from netrel_cli.algorithms.sweep.evaluators.effects import Effects
from netrel_cli.algorithms.sweep.layouts import Layouts
from netrel_cli.algorithms.sweep.trees.gates import with_gates_spread
from netrel_cli.algorithms.system import Band, System, coarsened
from netrel_cli.control import Control
from netrel_cli.errors import LimitError

# The predicted effort up to which nothing is dropped where a chain would do.
# It keeps all its layers, and fills the default memory first.
_PLAUSIBLE_CHAIN = 5_000_000_000

_FULL_EFFORT = 4_000_000_000
_DROPPING_EFFORT = 1_500_000_000


def effects(system: System, demand: int, control: Control, small_ones_too: bool = True) -> Effects:
    """Raises LimitError if not even the largest effects can be found closely.

    Modes of probability 0 stay, since a component may be held in one, and so does each link: merging series and
    parallel links would hide them. Without `small_ones_too`, only a sum of the effects needs its digits.
    """
    scaled, band, _ = coarsened(system, Band(demand, demand))
    core = pruned(with_fixed_root(scaled, band.high))
    if core is None:
        return Effects(1.0, {})
    layouts = Layouts(with_gates_spread(core, band.high), band, control)
    try:
        return _in_full(layouts, band, control, small_ones_too)
    except LimitError:
        if layouts.tree is None:
            raise
    from netrel_cli.algorithms.sweep.evaluators.tree_effects import TreeEffects

    sweep = TreeEffects(layouts.tree, band.high, control)
    found = sweep.closely(Effort(_DROPPING_EFFORT), small_ones_too)
    if found.is_too_loose:
        raise sweep.obstacle
    return found


def _in_full(layouts: Layouts, band: Band, control: Control, small_ones_too: bool) -> Effects:
    tree = layouts.tree if layouts.tree_is_better() else None
    chain_is_plausible = layouts.chain.predicted_effort <= _PLAUSIBLE_CHAIN
    if tree and not small_ones_too and tree.predicted_pair_effort > CHEAP_IN_FULL / 10:
        raise OutOfEffort  # dropping gives a sum its digits sooner
    if tree and (tree.predicted_pair_effort <= CHEAP_IN_FULL or chain_is_plausible):
        from netrel_cli.algorithms.sweep.evaluators.tree_effects import TreeEffects

        return TreeEffects(tree, band.high, control).above(0.0, Effort(_FULL_EFFORT))
    if chain_is_plausible or layouts.tree is None:
        from netrel_cli.algorithms.sweep.evaluators.chain_effects import chain_effects

        return chain_effects(layouts.chain, control)
    raise OutOfEffort
