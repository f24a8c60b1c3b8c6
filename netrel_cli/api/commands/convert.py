"""`netrel_cli.convert`."""

from __future__ import annotations

from typing import Unpack

from netrel_cli.api.call import Call
from netrel_cli.api.docstrings import takes_shared_options
from netrel_cli.api.options import (
    FilePath,
    NetworkLike,
    Options,
    choice,
)
from netrel_cli.api.saving import network_as_text, network_format, saved
from netrel_cli.formats.networks.catalogue import OUTPUT_FORMATS


@takes_shared_options
def convert(
    network: NetworkLike,
    output: FilePath | None = None,
    *,
    format: str | None = None,
    **options: Unpack[Options],
) -> str:
    """The network as the text of another format. A warning names whatever that format cannot hold.

    Args:
        network: A path, a dict in the structure of a network file, a NetworkX graph, or what `load` returned.
        output: A file to save the text to. It appears whole or not at all.
        format: "yaml", "json", "csv", "graphml", "geojson" or "dot"; by default as `output` ends, or else YAML.
        **options: The shared options, listed below.

    Returns:
        The text of the new file.

    Example:
        >>> import netrel_cli as netrel
        >>> print(netrel.convert({"links": [{"from": "a", "to": "b"}]}, format="csv", link_p=0.9), end="")
        id,from,to,p
        e1,a,b,0.9
    """
    from netrel_cli.analysis.problems.problem import require_links

    choice(format, "format", OUTPUT_FORMATS)
    chosen = format or network_format(output)
    call = Call("convert", network, options)
    require_links(call.network)
    return saved(network_as_text(call.network, chosen, call.control.observer), output)
