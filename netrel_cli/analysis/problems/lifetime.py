"""A network whose components age and are never repaired."""

from __future__ import annotations

import math
from typing import NamedTuple

from netrel_cli.algorithms.lifetimes.survival import Weibull
from netrel_cli.analysis.problems.builder import Problem
from netrel_cli.analysis.problems.problem import (
    EVEN_ODDS,
    distribution_of,
    exactly_scaled,
    require_links,
    unstated_capacity,
)
from netrel_cli.control import Control
from netrel_cli.errors import BadValue, InputError, listing, located, shown
from netrel_cli.model.network import Component, Network
from netrel_cli.model.quantities import Distribution, Settings


class LifetimeProblem(NamedTuple):
    problem: Problem
    lives: dict[int, Weibull]  # by component


def has_lives(network: Network) -> bool:
    return any(each.settings.life.weibull_scale or each.settings.life.failures for each in network.components())


def lifetime_problem(network: Network, control: Control) -> LifetimeProblem:
    require_links(network)
    components = list(network.components())
    rate_is_given = (
        not {"link_rate", "link_rate_per_km"}.isdisjoint(network.options) and "link_weibull" not in network.options
    )
    lives = [_life(each, by_rate=rate_is_given and each.kind == "link") for each in components]
    distributions = [_distribution(each, life) for each, life in zip(components, lives, strict=True)]
    if not any(lives):
        advice = "give components a Weibull life, mttf or failure_rate, or pass --link-weibull or --link-rate"
        raise InputError(f"nothing has a life; {advice}", network.place)
    overruled = [
        each
        for each, life in zip(components, lives, strict=True)
        if life and (each.settings.availability or each.settings.states)
    ]
    if overruled:
        names = listing((each.id for each in overruled), 5)
        control.observer.warn(f"{overruled[0].place}: a Weibull life takes the place of p, q or states for {names}")
    problem = exactly_scaled(network, distributions)
    ageing = {
        index: life
        for index, life in enumerate(lives)
        if life and 0 < life.scale < math.inf and distributions[index].states[1:]
    }
    return LifetimeProblem(problem, ageing)


def _life(component: Component, by_rate: bool) -> Weibull | None:
    life = component.settings.life
    with located(component.place, f"{component.kind} {shown(component.id)}"):
        if (life.weibull_scale or life.weibull_shape) and not by_rate:
            if not (life.weibull_scale and life.weibull_shape):
                raise BadValue("a Weibull life needs both weibull_scale and weibull_shape")
            return Weibull(float(life.weibull_scale.value()), float(life.weibull_shape.value()))
        return Weibull(float(life.mean_life()), 1.0) if life.failures else None


def _distribution(component: Component, life: Weibull | None) -> Distribution:
    settings = component.settings
    if life is None:
        if not settings.has_distribution:
            advice = "give it weibull_scale and weibull_shape, mttf, failure_rate or p" + (
                ", or pass --link-weibull or --link-rate" if component.kind == "link" else ""
            )
            raise InputError(f"{component.kind} {shown(component.id)} has no life; {advice}", component.place)
        return distribution_of(component, True)
    odds = {0.0: (1.0, 0.0), math.inf: (0.0, 1.0)}.get(life.scale, EVEN_ODDS)
    return Settings(capacity=settings.best).distribution(unstated_capacity(component), odds)
