"""netrel: how likely a network is to stay connected, or to carry a demand.

>>> import netrel_cli as netrel
>>> network = {"links": [{"from": "s", "to": "t", "p": 0.9}, {"from": "s", "to": "t", "p": 0.9}]}
>>> netrel.reliability(network, source="s", sink="t").rows[0]["reliability"]
0.99
"""

from netrel_cli.api.commands import (
    dmcs,
    dmps,
    importance,
    info,
    mcs,
    mps,
    reliability,
    signature,
    states,
    tsig,
)
from netrel_cli.api.files import convert, diff, report, write
from netrel_cli.api.loading import load
from netrel_cli.errors import InputError, LimitError, NetrelError, NetrelWarning
from netrel_cli.model.network import Network
from netrel_cli.model.result import Result
from netrel_cli.version import __version__

__all__ = [
    "InputError",
    "LimitError",
    "NetrelError",
    "NetrelWarning",
    "Network",
    "Result",
    "__version__",
    "convert",
    "diff",
    "dmcs",
    "dmps",
    "importance",
    "info",
    "load",
    "mcs",
    "mps",
    "reliability",
    "report",
    "signature",
    "states",
    "tsig",
    "write",
]
