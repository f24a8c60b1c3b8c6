"""`netrel_cli.report`."""

from __future__ import annotations

from typing import Unpack

from netrel_cli.api.call import Call
from netrel_cli.api.docstrings import takes_shared_options
from netrel_cli.api.events import EventOptions, EventPaths, load_events
from netrel_cli.api.options import (
    FilePath,
    NetworkLike,
    Number,
    Options,
    is_dc_flow,
)
from netrel_cli.api.saving import saved
from netrel_cli.errors import InputError


@takes_shared_options
def report(
    network: NetworkLike,
    output: FilePath | None = None,
    *,
    service: bool = False,
    profile: FilePath | None = None,
    power_flow: str | None = None,
    events: EventPaths = None,
    event_rate: Number | None = None,
    sites: FilePath | None = None,
    site_distance: Number | None = None,
    intensity: str | None = None,
    **options: Unpack[Options],
) -> str:
    """One self-contained HTML page about the network.

    Args:
        network: A path, a dict in the structure of a network file, a NetworkX graph, or what `load` returned.
        output: A file to save the page to. It appears whole or not at all.
        service: Report on every customer. That is the default for a network with sources and no sinks or demands.
        profile: Report on `adequacy` over the periods of this profile of loads.
        power_flow: As for `adequacy`. It asks for that report, also with no profile.
        events: Report on the risk from these events, as `hazard` finds it.
        event_rate: Every event comes this often in a year.
        sites: A table of the events' sites, with their coordinates.
        site_distance: How many km a component may be from its nearest site.
        intensity: Which measure, such as "PGA", where the events have several.
        **options: The shared options, listed below.

    Returns:
        The page's HTML.

    Example:
        >>> import netrel_cli as netrel
        >>> "Weakest components" in netrel.report("sample_networks/bai-bridge.yaml", demand=3)
        True
    """
    if (profile or power_flow) and (service or events):
        both = f"{'--events' if events else '--service'} and {'--profile' if profile else '--power-flow'}"
        raise InputError(f"{both} ask for different reports; give one of them")
    is_dc = is_dc_flow(power_flow)
    call = Call("report", network, options, service=service, power_flow=power_flow)
    if profile or power_flow:
        from netrel_cli.analysis.commands.adequacy_report import adequacy_findings
        from netrel_cli.reporting.adequacy_page import adequacy_page

        found = adequacy_findings(call.network, call.profile(profile), is_dc, call.seed, call.control)
        return saved(adequacy_page(found, call.meta), output)
    if loaded := load_events(call, EventOptions(events, event_rate, sites, site_distance, intensity), options):
        from netrel_cli.analysis.commands.hazard_report import hazard_findings
        from netrel_cli.reporting.hazard_page import hazard_page

        return saved(
            hazard_page(hazard_findings(call.network, loaded, service, call.seed, call.control), call.meta), output
        )
    return saved(_page(call, service), output)


def _page(call: Call, service: bool) -> str:
    from netrel_cli.analysis.commands.lifetime_report import is_about_lifetime, life_findings
    from netrel_cli.analysis.commands.report import findings
    from netrel_cli.analysis.commands.service_report import service_findings
    from netrel_cli.reporting.lifetime_page import lifetime_page
    from netrel_cli.reporting.page import report_page
    from netrel_cli.reporting.service_page import service_page

    network, control = call.network, call.control
    if service or network.is_about_service:
        return service_page(service_findings(network, call.seed, control), call.meta)
    life = life_findings(network, control)
    if life and is_about_lifetime(network):
        return lifetime_page(network, life, call.meta)
    return report_page(findings(network, call.seed, control), life, call.meta)
