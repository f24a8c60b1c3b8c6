"""A thousand events on real networks, with a q for every pipe in each. See `infrastructure.py` for the files."""

import tempfile
import warnings
from pathlib import Path

import numpy as np

import netrel_cli
from benchmarks.harness import Timing, agree, at_most, compute, data_folder, faster, heading, process
from benchmarks.infrastructure import RELIABLE, SAMPLING_ERROR, command_line
from benchmarks.service import SAMPLES, SOURCES, sampled_components
from netrel_cli.algorithms.events.outcomes import Gauge
from netrel_cli.analysis.problems.events import EVERY_DAY, event_problem
from netrel_cli.control import Control

EVENTS = 1000
MOST_Q = 0.2
TYPICAL_Q = MOST_Q / 4
OUR_SAMPLES = 50 * SAMPLES
EVENTS_TIMED_ALONE = 5


def hazard():
    if not (data := data_folder()):
        return
    warnings.simplefilter("ignore", netrel_cli.NetrelWarning)
    heading(f"{EVENTS:,} events, with a q of up to {MOST_Q} for every pipe in each")
    with tempfile.TemporaryDirectory() as folder:
        _summary(data / "large/Net6.csv", Path(folder))
        _each_exactly(data / "large/ky4.csv", Path(folder))
    network = netrel_cli.load(data / "large/Net6.csv", source=SOURCES["Net6"], link_q=TYPICAL_Q)
    ours, theirs = compute(_sampled, network), compute(sampled_components, network, TYPICAL_Q, once=True)
    agree(ours.answer, theirs.answer, relative=0.1)
    theirs = theirs._replace(seconds=theirs.seconds * OUR_SAMPLES / SAMPLES)
    faster(f"{OUR_SAMPLES:,} samples of Net6", ours, "SciPy's connected components", theirs, 30)


def chances(links):
    """A row for each event. Each has a severity, and each pipe a random part of that."""
    random = np.random.default_rng(0)
    return random.uniform(0, MOST_Q, (EVENTS, 1)) * random.random((EVENTS, len(links)))


def write_events(path, links, chances):
    with path.open("w") as file:
        file.write("event,component,q\n")
        for event, own in enumerate(chances.tolist()):
            file.writelines(f"quake{event},{link.id},{q:.6g}\n" for link, q in zip(links, own, strict=True))
    return path


def _summary(file, folder):
    links, source = netrel_cli.load(file).links, SOURCES[file.stem]
    options = {"source": source, "events": write_events(folder / "events.csv", links, chances(links))}
    (row,) = netrel_cli.hazard(file, summary=True, **options).rows
    if row["risk_high"] - row["risk_low"] > 2 * SAMPLING_ERROR * row["risk"]:
        raise SystemExit(f"the interval is too wide: {row}")
    ours = process([*command_line("hazard", file, **options), "--summary"], 3)
    once = process(command_line("service", file, source=source, **RELIABLE))
    at_most(f"the summary for {file.stem}, to 1%", ours, "one service", once, 10)


def _each_exactly(file, folder):
    links, source = netrel_cli.load(file).links, SOURCES[file.stem]
    options = {"source": source, "events": write_events(folder / "events.csv", links, every := chances(links))}
    rows = netrel_cli.hazard(file, **options).rows
    if {row["status"] for row in rows} != {"exact"}:
        raise SystemExit("not every event is exact")
    alone, seconds = folder / "alone.csv", 0.0
    for row, own in zip(rows[:EVENTS_TIMED_ALONE], every.tolist(), strict=False):
        lines = (f"{link.tail},{link.head},{q:.6g}\n" for link, q in zip(links, own, strict=True))
        alone.write_text("from,to,q\n" + "".join(lines))
        agree(row["unreliability"], netrel_cli.service(alone, source=source, summary=True).rows[0]["unreliability"])
        seconds += process([*command_line("service", alone, source=source), "--summary"], 2).seconds
    theirs = Timing(seconds * EVENTS / EVENTS_TIMED_ALONE, 0, None)
    ours = process(command_line("hazard", file, **options), 3)
    faster(f"each event on {file.stem}, exactly", ours, f"a service for each, from {EVENTS_TIMED_ALONE}", theirs, 50)


def _sampled(network):
    problem = event_problem(network, EVERY_DAY, (), True, Control())
    recorder = problem.circuits.recorder
    gauge = Gauge.of_service(recorder.system, dict(recorder.customers.shares), None, None)
    return lambda: gauge.sampled(gauge.modes.probabilities, np.random.default_rng(0), OUR_SAMPLES)[0][0] / OUR_SAMPLES
