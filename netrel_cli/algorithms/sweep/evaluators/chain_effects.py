"""Every component's effect, from one pass along a chain and one back."""

from __future__ import annotations

import numpy as np

from netrel_cli.algorithms.double_double import Wide, add, multiply, subtract
from netrel_cli.algorithms.machine import unsigned
from netrel_cli.algorithms.sweep.driver.routes import first_weights, pushed
from netrel_cli.algorithms.sweep.engine.layers import FAILS, WORKS
from netrel_cli.algorithms.sweep.engine.traces import ChainTrace
from netrel_cli.algorithms.sweep.evaluators.effects import Effect, Effects
from netrel_cli.control import Control
from netrel_cli.jit import Array, inline_kernel, kernel


def chain_effects(trace: ChainTrace, control: Control) -> Effects:
    sizes = [size for _, _, size in trace.layers()]
    control.reserve(trace.nbytes + 8 * sum(sizes) + 32 * max(sizes), "the backward pass")
    layers = []
    weights = first_weights()
    for step, arrows, size in trace.layers():
        layers.append((weights, arrows))
        weights = pushed(weights, arrows, step.modes, size)
        control.tick("weighing", len(layers), len(sizes))
    # Differences are taken between chances of the rarer outcome, where they have the most digits.
    failure_is_rare = weights[FAILS] <= weights[WORKS]
    chances = np.zeros((len(weights), 2))
    chances[FAILS if failure_is_rare else WORKS, 0] = 1.0
    found = {}
    for step in reversed(trace.steps):
        parents, arrows = layers.pop()
        earlier = np.empty((len(parents), 2))
        shares = np.array(step.modes.probabilities)
        at_best, improvement, birnbaum = _step_back(parents, arrows, shares, chances, earlier)
        if not failure_is_rare:
            at_best = _failure_at_best(parents, arrows, chances)
        found[step.component] = Effect(at_best, abs(improvement), abs(birnbaum))
        chances = earlier
        control.tick("sweeping back", len(trace.steps) - len(layers), len(trace.steps))
    return Effects(float(weights[FAILS]), found)


def _failure_at_best(weights: Array, arrows: Array, success: Array) -> float:
    failure = (1.0 - success[:, 0]) - success[:, 1]
    return float((weights * failure[arrows[:, -1]]).sum())


@inline_kernel
def _chance(chances: Array, state: int) -> Wide:
    return chances[unsigned(state), 0], chances[unsigned(state), 1]


@kernel
def _step_back(
    weights: Array, arrows: Array, shares: Array, chances: Array, earlier: Array
) -> tuple[float, float, float]:
    """Fill the parents' chances, and return the sums of an Effect, up to sign.

    A chance is that under the likeliest mode plus the other modes' weighted differences from it,
    which makes the shares sum to exactly 1 and keeps equal chances equal.
    """
    at_best = improvement = birnbaum = 0.0
    likeliest = 0
    for mode in range(len(shares)):
        likeliest = mode if shares[mode] >= shares[likeliest] else likeliest
    for parent in range(len(weights)):
        best = _chance(chances, arrows[parent, len(shares) - 1])
        usual = chance = _chance(chances, arrows[parent, likeliest])
        at_best += weights[parent] * best[0]
        for mode in range(len(shares)):
            own = _chance(chances, arrows[parent, mode])
            if own != usual:
                chance = add(chance, multiply(subtract(own, usual), (shares[mode], 0.0)))
            loss = weights[parent] * ((own[0] - best[0]) + (own[1] - best[1]))
            improvement += shares[mode] * loss
            birnbaum += loss if mode == 0 else 0.0
        earlier[parent, 0], earlier[parent, 1] = chance
    return at_best, improvement, birnbaum
