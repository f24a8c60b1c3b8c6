"""Small jobs that together run every kernel, with every type of its arguments."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import Any, NamedTuple

_UNITS = (200, 70_001, 5_000_000_001)  # cut tables have a kernel for each size of integer


class Job(NamedTuple):
    command: str
    network: dict[str, Any]
    options: dict[str, Any]
    tables: Mapping[str, str] = {}  # the text of the files that other options name


def _grid(side: int, **settings: Any) -> dict[str, Any]:
    """It is swept along a chain."""
    nodes = range(side * side)
    edges = [(a, b) for a in nodes for b in (a + 1, a + side) if b in nodes and (b == a + side or b % side)]
    return {"source": 0, "sink": nodes[-1], "defaults": settings, "links": [{"from": a, "to": b} for a, b in edges]}


def _branching(meshes: int = 160, **settings: Any) -> dict[str, Any]:
    """Small meshes, each hung on an earlier one by three links, so that it is swept up a tree."""
    edges = []
    for mesh in range(meshes):
        own, parent = range(4 * mesh, 4 * mesh + 4), 4 * ((mesh - 1) // 2)
        edges += [*combinations(own, 2), *((node, parent + (node + mesh) % 4) for node in own[:3] if mesh)]
    return {
        "source": 0,
        "sink": 4 * meshes - 1,
        "defaults": settings,
        "links": [{"from": a, "to": b} for a, b in edges],
    }


def _three_states(unit: int = 1, rare: float = 0.1) -> dict[int, float]:
    return {0: rare, unit: rare, unit + 1: 1 - 2 * rare}


def jobs() -> Iterator[Job]:
    yield from _sweeps()
    yield from _lists()
    repaired = {"mttf": 1e5, "mttr": 1}
    flow, spare = _grid(3, states=_three_states()) | {"demand": 2}, [{"id": "x", "cost": 1, "component": "e1", "p": 1}]
    for method in ("rsdp", "ssd", "states", "mc", "bounds"):
        yield Job("reliability", flow, {"method": method})
    yield Job("reliability", flow, {"method": "rsdp", "use": "cuts"})
    yield Job("reliability", _grid(3, states={0: 0.1, 2: 0.1, 5: 0.8}), {})
    for directed in (False, True):
        network = _branching(12, directed=directed, **repaired)
        yield Job("service", network, {"frequency": True, "node_p": 1})
        yield Job("importance", network, {"service": True})
    too_wide = {"source": 0, "links": [{"from": a, "to": b, "p": 0.03} for a, b in combinations(range(70), 2)]}
    yield Job("service", too_wide, {"rel_error": 0.1})
    yield Job("reliability", too_wide, {"terminals": "0,1,2", "method": "bounds", "max_memory": "8M"})
    yield Job("service", _grid(8, p=0.9), {})
    for method in ("auto", "mc"):
        yield Job("adequacy", flow, {"method": method})
    yield Job("upgrade", flow, {"candidates": spare, "budget": 1})
    yield from _events()
    yield from _grids()
    yield Job("report", _grid(4, p=0.9), {})
    switched = _grid(3, **repaired, switch="from") | {"risk_groups": [{"members": ["e1", "e5"], **repaired}]}
    yield Job("report", switched, {"service": True, "switching_time": 0.5})
    yield Job("upgrade", switched, {"service": True, "switching_time": 0.5, "add": {"valve": 1}, "budget": 1})


def _sweeps() -> Iterator[Job]:
    for side, more in ((4, {}), (9, {"node_p": 0.9}), (13, {"link_q": 1e-9})):
        yield Job("reliability", _grid(side, p=0.9), more)
    yield Job("importance", _grid(4, p=0.9), {})
    yield Job("importance", _branching(q=1e-4), {"node_p": 0.9999})
    yield Job("reliability", _branching(q=1e-4), {"terminals": "all", "node_p": 0.9999})
    for unit in (1, *_UNITS):
        yield Job("reliability", _grid(3, states=_three_states(unit)), {"demand": unit + 2})
        yield Job("adequacy", _grid(4, states=_three_states(unit)), {"demand": unit + 2, "rel_error": 0.01})


def _grids() -> Iterator[Job]:
    wind = {"supplies": [{"id": "wind", "node": 0, "capacity": 3, "p": 0.9}], "demands": {0: 1}}
    hours = {"profile": "factor,wind\n1,2\n2,1\n"}
    yield Job("adequacy", wind, {}, hours)
    lines = {"links": _grid(2)["links"], "defaults": {"p": 0.9, "reactance": 1}, "demands": {3: 2}}
    yield Job("report", wind | lines, {"power_flow": "dc"}, hours)


def _events() -> Iterator[Job]:
    yield Job("hazard", _grid(3, p=0.9), {"share": 0.2})
    placed = _grid(2, fragility={"median": 1, "beta": 1})
    placed["nodes"] = {node: {"attributes": {"x": node, "y": 0}} for node in range(4)}
    for command, options in (("hazard", {"by_node": True}), ("importance", {})):
        yield Job(command, placed, options, {"events": "event,x,y,intensity\nquake,0,0,1\nquake,3,0,2\n"})
    yield Job("hazard", _grid(2, capacity=2) | {"demand": 2}, {}, {"events": "event,failed\nstorm,e1\n"})


def _lists() -> Iterator[Job]:
    plain, flow = _grid(3, p=0.9), _grid(3, states=_three_states()) | {"demand": 2}
    for command in ("mps", "mcs", "dmcs"):
        yield Job(command, flow if command == "dmcs" else plain, {})
    yield Job("mps", plain, {"count": True})
    yield Job("mcs", plain, {"by_probability": True})
    for method in ("bai", "mihova"):
        yield Job("dmps", flow, {"method": method})
    yield Job("dmps", _grid(3, states=_three_states(2)), {"demand": 3, "method": "bai"})
    yield Job("dmps", _grid(3, states=_three_states(), directed=True), {"method": "direct", "demand": 2})
    for algorithm in ("rauzy", "gomes"):
        yield Job("states", flow, {"algorithm": algorithm, "flow": True, "top": 5000})
    for command in ("tsig", "signature"):
        yield Job(command, plain, {})
        yield Job(command, plain, {"method": "sample", "samples": 100})
        yield Job(command, plain, {"method": "sample", "samples": 100, "failing": "nodes"})
