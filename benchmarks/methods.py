"""netrel's three exact methods, and the orderings of RSDP, on the same networks."""

import re

import netrel_cli
from benchmarks.harness import SAMPLES, agree, compute, duration, heading, line
from benchmarks.workloads import THREE_STATES, ours, shuffled_grid
from netrel_cli.control import Observer

CASES = {
    "mihova, d=7": (SAMPLES / "mihova.yaml", 7),
    "bai-nine, d=10": (SAMPLES / "bai-nine.yaml", 10),
    "bai-ladder, d=5": (SAMPLES / "bai-ladder.yaml", 5),
    "3x4 grid, d=2": (shuffled_grid(3, 4, states=THREE_STATES), 2),
    "4x4 grid, d=2": (shuffled_grid(4, states=THREE_STATES), 2),
}


class TermCounter(Observer):
    def note(self, text):
        if found := re.search(r"([\d,]+) terms", text):
            self.terms = found[1]


def methods():
    choices = [("sweep", None), ("ssd", "paths"), ("ssd", "cuts"), ("rsdp", "paths"), ("rsdp", "cuts")]
    heading("The exact methods", ("network", *(f"{method}, {use}" if use else method for method, use in choices)))
    for name, (network, demand) in CASES.items():
        options = ({"method": method, "use": use, "demand": demand} for method, use in choices)
        timings = [compute(ours, "reliability", network, "reliability", each, timeout=15) for each in options]
        for timing in filter(None, timings[1:]):
            agree(timing.answer, timings[0].answer)
        line(name, *(duration(timing.seconds) if timing else "over 5 s" for timing in timings))
    orderings = [*((name, "paths") for name in ("none", "o1", "o2", "o3", "o4")), ("none", "cuts"), ("o5", "cuts")]
    heading(
        "Terms of RSDP, by ordering",
        ("network", *(name if use == "paths" else f"cuts, {name}" for name, use in orderings)),
    )
    counter = TermCounter()
    for name, (network, demand) in CASES.items():
        terms = []
        for ordering, use in orderings:
            try:
                options = {"ordering": ordering, "use": use, "demand": demand, "time_limit": 5}
                netrel_cli.reliability(network, method="rsdp", observer=counter, **options)
                terms.append(counter.terms)
            except netrel_cli.LimitError:
                terms.append("over 5 s")
        line(name, *terms)
