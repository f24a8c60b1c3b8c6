"""`netrel_cli.report`."""

from __future__ import annotations

from importlib.util import find_spec
from typing import Unpack

from netrel_cli.api.call import Call
from netrel_cli.api.docstrings import takes_shared_options
from netrel_cli.api.options import (
    FilePath,
    NetworkLike,
    Options,
)
from netrel_cli.api.saving import saved
from netrel_cli.errors import InputError


@takes_shared_options
def report(network: NetworkLike, output: FilePath | None = None, **options: Unpack[Options]) -> str:
    """One self-contained HTML page about the network.

    It needs the `report` extra.

    Args:
        network: A path, a dict in the structure of a network file, a NetworkX graph, or what `load` returned.
        output: A file to save the page to. It appears whole or not at all.
        **options: The shared options, listed below.

    Returns:
        The page's HTML.

    Example:
        >>> import netrel_cli as netrel
        >>> "Weakest components" in netrel.report("sample_networks/bai-bridge.yaml", demand=3)
        True
    """
    if find_spec("matplotlib") is None:
        raise InputError("a report needs Matplotlib: install netrel with its `report` extra")
    from netrel_cli.analysis.commands.report import findings
    from netrel_cli.reporting.page import report_page

    call = Call("report", network, options)
    return saved(report_page(findings(call.network, call.seed, call.control), call.meta), output)
