"""What a method says about one demand level."""

from __future__ import annotations

import math
from typing import NamedTuple

from netrel_cli.algorithms.sweep.driver.exactness import is_exact

SUM_ERROR = 1e-12  # bounds are widened by this share, to hold despite floating-point sums
_REORDERED_SUM_ERROR = 1e-14  # two sums of the same terms, taken in other orders, agree to this


class Answer(NamedTuple):
    """The columns of a row of `reliability`, after the demand."""

    reliability: float
    unreliability: float
    unreliability_low: float
    unreliability_high: float
    status: str
    method: str

    @property
    def gap(self) -> float:
        return self.unreliability_high - self.unreliability_low

    @property
    def relative_gap(self) -> float:
        return self.gap / self.unreliability_high if self.unreliability_high else 0.0


def _complementary(failing: float, working: float) -> tuple[float, float]:
    """The smaller of two sums has the better digits, and gives the larger."""
    return (1.0 - failing, failing) if failing <= working else (working, 1.0 - working)


def exact(failing: float, working: float, method: str) -> Answer:
    reliability, unreliability = _complementary(failing, working)
    return Answer(reliability, unreliability, unreliability, unreliability, "exact", method)


def bounds(least_failing: float, most_failing: float, least_working: float, method: str) -> Answer:
    """The value reported is the pessimistic end: the reliability is at least that."""
    reliability, high = _complementary(most_failing * (1 + SUM_ERROR), least_working * (1 - SUM_ERROR))
    return Answer(reliability, high, min(least_failing * (1 - SUM_ERROR), high), high, "bounds", method)


def from_kept(failing: float, working: float, missing: float, method: str = "sweep") -> Answer:
    """From the outcomes of the histories that were kept, and a bound on the others. `method` is for an exact one."""
    if is_exact(missing, failing, working):
        return exact(failing, working, method)
    return bounds(failing, min(failing + missing, 1.0), working, "bounds")


def tighter(a: Answer, b: Answer) -> Answer:
    """What two guaranteed answers give together."""
    if "exact" in (a.status, b.status):
        return a if a.status == "exact" else b
    upper = min(a, b, key=lambda answer: (answer.unreliability_high, -answer.reliability))
    return upper._replace(unreliability_low=min(max(a.unreliability_low, b.unreliability_low), upper.unreliability))


def between(best: Answer, worst: Answer) -> Answer:
    """For a network that is no better than one and no worse than another."""
    statuses = {best.status, worst.status}
    if statuses == {"exact"} and all(
        math.isclose(a, b, rel_tol=_REORDERED_SUM_ERROR) for a, b in zip(best[:2], worst[:2], strict=True)
    ):
        return worst
    if "estimate" in statuses:
        return worst._replace(unreliability_low=min(best.unreliability_low, worst.unreliability_low), status="estimate")
    return bounds(best.unreliability_low, worst.unreliability_high, worst.reliability, worst.method)


def narrowed(estimate: Answer, known: Answer) -> Answer:
    """The estimate within the guaranteed bounds; or the bounds, where it adds nothing to them or contradicts them."""
    low, high = (
        max(estimate.unreliability_low, known.unreliability_low),
        min(estimate.unreliability_high, known.unreliability_high),
    )
    if estimate.status == "exact":
        return estimate
    if estimate.gap >= known.gap or low >= high:
        return known
    value = min(max(estimate.unreliability, low), high)
    return estimate._replace(
        reliability=1.0 - value, unreliability=value, unreliability_low=low, unreliability_high=high
    )


def scaled(answer: Answer, total: float) -> Answer:
    """From a weighted mean over events to their risk, which has no reliability."""
    value, low, high = (total * each for each in answer[1:4])
    return answer._replace(unreliability=value, unreliability_low=low, unreliability_high=high)


def estimate(unreliability: float, low: float, high: float) -> Answer:
    return Answer(1.0 - unreliability, unreliability, low, high, "estimate", "mc")


NOTHING_KNOWN = bounds(0.0, 1.0, 0.0, "bounds")
ONLY_BOUNDS = "the sweep had to drop unlikely states, so the status is bounds, and the pessimistic end is given"
