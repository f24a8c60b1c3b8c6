"""Make the driver take paths that small networks would never lead it down."""

from contextlib import contextmanager

import pytest

from netrel_cli.algorithms.sweep.driver import contenders, driver
from netrel_cli.algorithms.sweep.engine import climb, merge, small_merges


@contextmanager
def route(name):
    """Only the chain, or only the tree, wherever a question could take either."""
    start = driver.Driver.__init__

    def forced(self, layouts, routes=driver.Routes.EITHER, tracing=None):
        has_choice = routes is driver.Routes.EITHER and len(layouts.system.edges) > 1
        start(self, layouts, driver.Routes[name.upper()] if has_choice else routes, tracing)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(driver.Driver, "__init__", forced)
        yield


@contextmanager
def large_merges(above=0):
    """Merges of more than this effort drop states, are cut into blocks, and run on threads."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(small_merges, "NEVER_DROPPED", above)
        patch.setattr(climb, "NEVER_DROPPED", above)
        patch.setattr(climb, "_LEAST_THREADED", 300)
        patch.setattr(merge, "_BLOCK_EFFORT", 3000)
        patch.setattr(merge, "_LEAST_BLOCK", 5)
        yield


@contextmanager
def one_sweep_above(threshold):
    """No sweep in full fits, and none but the first that drops states. It is on a tree."""

    def no_room(*_):
        return 0

    def only_the_first(self, room):
        return 0 if self.pace.rounds else max(room, 10**9)

    with large_merges(), pytest.MonkeyPatch.context() as patch:
        patch.setattr(driver.Driver, "_opening", None)
        patch.setattr(contenders.InFull, "turn_length", no_room)
        patch.setattr(contenders.CuttingLayers, "turn_length", no_room)
        patch.setattr(contenders.DroppingPairs, "turn_length", only_the_first)
        patch.setattr(contenders, "_FIRST_THRESHOLD", threshold)
        yield
