"""From the effects of a system's components to those of the zones' members."""

from __future__ import annotations

from netrel_cli.algorithms.sweep.evaluators.effects import Effect, Effects
from netrel_cli.algorithms.zones.members import Members


def effects_of_members(found: Effects, members: Members) -> Effects:
    """A member's fault decides what its zone's does, whenever the others are up. Its capacity counts beside that."""
    if not members.gates:
        return found
    no_effect, by_component = Effect(found.unreliability, 0.0, 0.0), dict(found.by_component)
    of_gates = [by_component.pop(gate, no_effect) for gate in members.gates]
    columns = (each[:, 0].tolist() for each in (*members.odds, *members.together(members.odds)[1]))
    error_growth = 1.0
    for member, zone, down, up, others_down, others_up in zip(
        members.listed.items.tolist(), members.listed.owners().tolist(), *columns, strict=True
    ):
        gate, gain = of_gates[zone], 0.0
        if up and (by_capacity := by_component.get(member, no_effect).improvement):
            gain, error_growth = by_capacity / up, max(error_growth, 1 + 1 / up)
        decisive = others_up * gate.birnbaum
        at_best = max(gate.at_best + others_down * gate.birnbaum - gain, 0.0)
        by_component[member] = Effect(at_best, down * decisive + gain, decisive + gain)
    return Effects(found.unreliability, by_component, found.error * error_growth)
