"""`netrel_cli.upgrade`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext
from typing import Any, Unpack

from netrel_cli.api.call import Call
from netrel_cli.api.docstrings import takes_shared_options
from netrel_cli.api.events import EventOptions, EventPaths, load_events
from netrel_cli.api.options import FilePath, NetworkLike, Number, Options, separated, stopping
from netrel_cli.api.saving import network_as_text, network_format
from netrel_cli.errors import InputError, located
from netrel_cli.formats.text import numbers
from netrel_cli.formats.text.atomic import atomic_file
from netrel_cli.model.result import Result


@takes_shared_options
def upgrade(
    network: NetworkLike,
    *,
    candidates: FilePath | Sequence[Mapping[str, Any]] | None = None,
    add: Mapping[str, Number] | str | list[str] | None = None,
    budget: Number | Iterable[Number],
    service: bool = False,
    time_limit: Number | None = None,
    save: FilePath | None = None,
    events: EventPaths = None,
    event_rate: Number | None = None,
    sites: FilePath | None = None,
    site_distance: Number | None = None,
    intensity: str | None = None,
    **options: Unpack[Options],
) -> Result:
    """The set of candidates within each budget that leaves the least unreliability, with a proof where work allows.

    Args:
        network: A path, a dict in the structure of a network file, a NetworkX graph, or what `load` returned.
        candidates: A file, or a list of dicts. Each has `id`, `cost`, settings, and either the `component` whose
            distribution they replace, or `from` and `to` for a new link. One for a link may have a `switch`, a
            `breaker` and a `switching_time`, and a new link may be `normally_open`.
        add: The cost of a "valve", a "switch" or a "breaker", as in {"valve": 300}, at any link end without one.
        budget: One or more.
        service: Lower the mean over all customers, as `service` gives it, and not the file's question.
        time_limit: Search for about this many seconds, in place of a fixed amount of work.
        save: A file for the network with the last budget's upgrades, in the format that its name asks for.
        events: Lower the risk from these events, as `hazard` sums it. Candidates may bring a better `fragility`.
        event_rate: Every event comes this often in a year.
        sites: A table of the events' sites, with their coordinates.
        site_distance: How many km a component may be from its nearest site.
        intensity: Which measure, such as "PGA", where the events have several.
        **options: The shared options, listed below.

    Returns:
        A row for each budget, with `budget`, `cost`, `upgrades` (a list of ids), `unreliability`, `floor` (which no
        set within the budget is below), `optimal` and `status`.

    Example:
        >>> import netrel_cli as netrel
        >>> bypass = {"id": "bypass", "cost": 5, "from": "s", "to": "t", "p": 0.9}
        >>> spare = {"id": "spare", "cost": 2, "component": "e1", "p": 0.99}
        >>> bridge = netrel.load("sample_networks/bridge.txt", terminals="s,t", link_p=0.9)
        >>> [row["upgrades"] for row in netrel.upgrade(bridge, candidates=[bypass, spare], budget=[2, 6])]
        [['spare'], ['bypass']]
    """
    from netrel_cli.analysis.commands.upgrade import upgrade as analyse
    from netrel_cli.analysis.commands.upgrade_plans import Asked
    from netrel_cli.analysis.problems.events import EVERY_DAY
    from netrel_cli.api.candidates import device_costs, load_upgrades
    from netrel_cli.model.upgrades import upgraded

    texts, limit = separated(budget, "budget"), stopping(time_limit=time_limit)["time_limit"]
    with located(None):
        budgets = [numbers.capacity(text, "--budget") for text in texts]
    costs, file_format = device_costs(add), network_format(save, advice="")
    if candidates is None and not costs:
        raise InputError("give --candidates, or --add, or both")
    call = Call("upgrade", network, options, budget=texts, add=costs or None, service=service, time_limit=limit)
    for_service = service or bool(events and call.network.is_about_service)
    upgrades = load_upgrades(call, candidates, costs, options, for_service)
    loaded = load_events(call, EventOptions(events, event_rate, sites, site_distance, intensity), options, upgrades)
    asked = Asked(call.network, loaded or EVERY_DAY, for_service)
    with atomic_file(save) if save else nullcontext() as file:  # first, so that a wrong path fails at once
        result, chosen = analyse(asked, upgrades, budgets, limit, call.control)
        if file:
            text = network_as_text(upgraded(call.network, chosen), file_format, call.control.observer)
            file.write(text.encode(errors="replace"))
    return call.recorded(result)
