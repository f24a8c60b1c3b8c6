"""How much work each question may spend on sweeps. A unit of effort takes some 10 ns, so 1e8 is about a second.

Work is counted and not timed, so that the same input always gives the same answer. Raising a budget gives exact or
closer answers on more networks, and makes those that it still cannot help wait longer. `--exact` and `--time-limit`
lift the first two columns.
"""

from __future__ import annotations

import math
from typing import NamedTuple


class Budget(NamedTuple):
    exact: float  # for an answer with nothing missing. It is spent only where that looks within reach
    bounds: float = 0  # for getting as close as is needed. It is spent however far that remains
    polish: float = 0  # for the last digits, once the bounds are close enough

    def lifted(self) -> Budget:
        return self._replace(exact=math.inf, bounds=math.inf)


#: What an exact answer is always worth, however close the bounds are already.
CHEAP_FINISH = 6e7

#: How many times what is left of its budget an aim may seem to need, before it is given up. Projections are rough.
MOST_EXCESS = 10.0

# fmt: off
#                        exact  bounds  polish
AUTO             = Budget(4e9,   5e8,   CHEAP_FINISH)  # reliability, for all its demand levels together
BOUNDS           = Budget(0,     2e9,   CHEAP_FINISH)  # --method bounds
A_NARROW_PART    = Budget(0,     5e7)                  # each part that bounds a network too wide for that
A_LATER_LEVEL    = Budget(5e7)                         # in auto, once other levels have wasted more than `bounds`
EVERY_LEVEL      = Budget(5e8)                         # finding all the values that a flow can take
CHECKING_VECTORS = Budget(2e7)                         # that a file of them is complete
IMPORTANCE       = Budget(1.5e9, 1.5e9, CHEAP_FINISH)  # small importances need a sweep in full
BEFORE_GROUPS    = Budget(1.5e9, 1e8,   CHEAP_FINISH)  # the same, where the likely risk groups can be listed instead
FREQUENCY        = Budget(1e7,   1.5e9)                # only their sum needs its digits
SERVICE          = Budget(1e8,   5e8,   2e7)           # following every node then takes about twice as long again
A_PAIR           = Budget(0,     2e7)                  # of those that share one sweep from their source
LIFETIME         = Budget(1e9,   1e9)                  # `bounds` is for all the times that get a sweep of their own
LIFE_SUMMARY     = Budget(2e7,   2e8)                  # tried first, since a mean life needs fewer digits
A_LIFE_ASIDE     = Budget(1e7)                         # a report's curve, beside an availability
UPGRADE          = Budget(5e6,   5e8,   2e7)           # the search runs its circuit thousands of times
HAZARD           = Budget(1e8,   1e8,   2e7)           # less where there are many events to run its circuit for
MANY_GROUPS      = Budget(1e7,   5e7)                  # the links alone, for each likely set of risk groups
ADEQUACY         = Budget(0,     4e8,   CHEAP_FINISH)  # for all the periods together
SIGNATURE        = Budget(2e9)                         # with the counting that follows
# fmt: on

#: Under --time-limit: the share of the time left that sweeps get, where other work follows them.
TIME_SHARE = 0.5
#: The same, where what follows takes longer than they do.
FOLLOWED_TIME_SHARE = 0.3
