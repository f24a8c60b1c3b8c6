"""netrel: how likely a network is to stay connected, or to carry a demand.

>>> import netrel_cli as netrel
>>> network = {"links": [{"from": "s", "to": "t", "p": 0.9}, {"from": "s", "to": "t", "p": 0.9}]}
>>> netrel.reliability(network, source="s", sink="t").rows[0]["reliability"]
0.99
"""

from netrel_cli.api.commands.adequacy import adequacy
from netrel_cli.api.commands.compile import compile
from netrel_cli.api.commands.convert import convert
from netrel_cli.api.commands.diff import diff
from netrel_cli.api.commands.dmcs import dmcs
from netrel_cli.api.commands.dmps import dmps
from netrel_cli.api.commands.hazard import hazard
from netrel_cli.api.commands.importance import importance
from netrel_cli.api.commands.info import info
from netrel_cli.api.commands.lifetime import lifetime
from netrel_cli.api.commands.mcs import mcs
from netrel_cli.api.commands.mps import mps
from netrel_cli.api.commands.reliability import reliability
from netrel_cli.api.commands.report import report
from netrel_cli.api.commands.service import service
from netrel_cli.api.commands.signature import signature
from netrel_cli.api.commands.states import states
from netrel_cli.api.commands.tsig import tsig
from netrel_cli.api.commands.upgrade import upgrade
from netrel_cli.api.commands.zones import zones
from netrel_cli.api.loading import load
from netrel_cli.api.saving import write
from netrel_cli.errors import InputError, LimitError, NetrelError, NetrelWarning
from netrel_cli.model.network import Network
from netrel_cli.model.result import Result
from netrel_cli.support.version import __version__

__all__ = [
    "InputError",
    "LimitError",
    "NetrelError",
    "NetrelWarning",
    "Network",
    "Result",
    "__version__",
    "adequacy",
    "compile",
    "convert",
    "diff",
    "dmcs",
    "dmps",
    "hazard",
    "importance",
    "info",
    "lifetime",
    "load",
    "mcs",
    "mps",
    "reliability",
    "report",
    "service",
    "signature",
    "states",
    "tsig",
    "upgrade",
    "write",
    "zones",
]
