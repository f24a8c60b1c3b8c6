"""python -m benchmarks [GROUP ...] prints Markdown tables."""

import sys

from benchmarks import groups
from benchmarks.adequacy import adequacy
from benchmarks.devices import devices
from benchmarks.grids import grids
from benchmarks.harness import machine
from benchmarks.hazard import hazard
from benchmarks.infrastructure import infrastructure
from benchmarks.methods import methods
from benchmarks.planning import planning
from benchmarks.public import public
from benchmarks.scaling import scaling
from benchmarks.service import service
from benchmarks.zones import zones

TABLES = (
    groups.flow,
    groups.connectivity,
    groups.paths,
    methods,
    groups.states,
    groups.signatures,
    groups.sampling,
    groups.overheads,
    public,
    infrastructure,
    service,
    adequacy,
    planning,
    scaling,
    zones,
    devices,
    hazard,
    grids,
)

if __name__ == "__main__":
    by_name = {table.__name__: table for table in TABLES}
    if not set(sys.argv[1:]) <= set(by_name):
        raise SystemExit(f"the groups are {', '.join(by_name)}")
    print(machine())
    for name in sys.argv[1:] or by_name:
        by_name[name]()
