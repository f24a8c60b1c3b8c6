"""The part of the docstring that all functions on a network share, so that `help()` shows it on each."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

_SHARED = """
Shared options:
    source: The node where flow starts, or a list of them. A tuple is one node, as in NetworkX.
    sink: The node where flow ends, or a list of them.
    terminals: Ask about connectivity instead of flow: a list of nodes, "a,b,c" or "all".
    demand: A number, a list of them, or "all". By default the file's; else 1, or "all" if links state capacities.
    link_p: Every link is up with this probability.
    link_q: Every link is down with this probability.
    link_states: Every link has these capacities and probabilities, as in {0: 0.05, 1: 0.25, 2: 0.7}.
    link_rate: Every link fails this often in a year, or as in "5000 FIT".
    link_rate_per_km: Every link fails this often in a year for each km of its length.
    link_mttr: Every link takes this many hours to repair, or as in "2 d".
    link_weibull: Every link's life has this scale and shape, as in (1230, 1.2).
    link_fragility: In an event, every link has this median and beta, as in (0.4, 0.6).
    link_damage_per_km: In an event, every link breaks K * intensity ** E times a km: K, or (K, E).
    link_capacity: The capacity of links that state none.
    node_p: Every node is up with this probability.
    node_fragility: In an event, every node has this median and beta.
    supply_q: Every supply is down with this probability.
    nodes: A table of nodes, with their settings, weights, demands and coordinates.
    supplies: A table of supplies, which replace the network's sources.
    valves: A table with the columns link and node, or a layer of points. Each is a switch at the end of a link.
    valve_links: A glob, or a list of them. Each link whose id or type matches has a switch at its from end.
    switching_time: The hours, or as in "30 min", of the switches and ties that state none.
    ignore_devices: Set all breakers, switches and ties aside, so that each link fails alone.
    distributions: A components file, a dict like one, or a table of id and settings, that sets components by their ids.
    directed: Whether links are one-way, for a file that does not say.
    ignore_direction: Every link is two-way, whatever the file says.
    columns: The column or attribute that gives a field, as in {"capacity": "speed", "nodes.demand": "MW Load"}.
    sheet: The sheet of a workbook that holds the links.
    layer: The layer of a GeoPackage, or of zipped shapefiles, that holds the lines.
    snap: Join lines at shared vertices, and ends within this many metres, or as in "2 ft", of another line.
    input_format: The file's format, if neither its content nor its name tells.
    encoding: The file's text encoding, such as "cp1250".
    delimiter: "comma", "semicolon", "tab", "space" or "bar".
    decimal: The decimal mark: "point" or "comma".
    header: Whether an edge list's first row is a header.
    seed: For sampling; 0 by default.
    jobs: The number of cores to use; all by default. It never changes a result.
    max_memory: Bytes, or a size such as "500M"; "4G" by default.

Raises:
    InputError: A file, an option or the question is wrong.
    LimitError: The work would outgrow the memory or the time allowed.
"""


def takes_shared_options(function: Function) -> Function:
    """Append the shared options to the function's docstring."""
    if function.__doc__:  # `python -OO` removes it
        function.__doc__ = f"{inspect.cleandoc(function.__doc__)}\n{_SHARED}"
    return function
