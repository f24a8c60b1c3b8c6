"""`netrel_cli.report`."""

from __future__ import annotations

from typing import Unpack

from netrel_cli.api.call import Call
from netrel_cli.api.docstrings import takes_shared_options
from netrel_cli.api.options import (
    FilePath,
    NetworkLike,
    Options,
)
from netrel_cli.api.saving import saved


@takes_shared_options
def report(
    network: NetworkLike, output: FilePath | None = None, *, service: bool = False, **options: Unpack[Options]
) -> str:
    """One self-contained HTML page about the network.

    Args:
        network: A path, a dict in the structure of a network file, a NetworkX graph, or what `load` returned.
        output: A file to save the page to. It appears whole or not at all.
        service: Report on every customer. That is the default for a network with sources and no sinks or demands.
        **options: The shared options, listed below.

    Returns:
        The page's HTML.

    Example:
        >>> import netrel_cli as netrel
        >>> "Weakest components" in netrel.report("sample_networks/bai-bridge.yaml", demand=3)
        True
    """
    from netrel_cli.analysis.commands.report import findings
    from netrel_cli.analysis.commands.service_report import is_about_service, service_findings
    from netrel_cli.reporting.page import report_page
    from netrel_cli.reporting.service_page import service_page

    call = Call("report", network, options, service=service)
    if service or is_about_service(call.network):
        return saved(service_page(service_findings(call.network, call.seed, call.control), call.meta), output)
    return saved(report_page(findings(call.network, call.seed, call.control), call.meta), output)
