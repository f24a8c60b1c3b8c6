"""What the report on a loss of load shows."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from netrel_cli.algorithms.adequacy.places import places_of_losses
from netrel_cli.analysis.commands.adequacy import adequacy
from netrel_cli.analysis.methods.request import Request
from netrel_cli.analysis.problems.adequacy import Wishes, adequacy_problem
from netrel_cli.control import Control, WarningCollector
from netrel_cli.model.network import Network
from netrel_cli.model.result import Result
from netrel_cli.model.supplied import Profile


class AdequacyFindings(NamedTuple):
    network: Network
    by_period: Result
    is_dc: bool
    is_weighted: bool
    # Shares of the unserved demand, from so many sampled outages.
    lost_at: dict[str, float]
    while_full: dict[str, float]
    outages: int


def adequacy_findings(
    network: Network, profile: Profile | None, is_dc: bool, seed: int, control: Control
) -> AdequacyFindings:
    by_period = adequacy(network, profile, True, is_dc, Request(seed=seed), control)
    found = AdequacyFindings(network, by_period, is_dc, bool(profile and profile.weights), {}, {}, 0)
    if not (network.links and by_period.meta["summary"]["unserved"]):
        return found
    quiet = replace(control, observer=WarningCollector())
    problem = adequacy_problem(network, profile, quiet, Wishes(is_dc, keeps_links=True))
    with control.stage("finding where the load is lost"):
        lost, while_full, outages = places_of_losses(problem.loaded, seed, control)
    lost_at = {name: share for name, share in zip(problem.load_nodes, lost.tolist(), strict=True) if share and name}
    full = {link.id: share for link, share in zip(network.links, while_full.tolist(), strict=False) if share}
    return found._replace(lost_at=lost_at, while_full=full, outages=outages)
