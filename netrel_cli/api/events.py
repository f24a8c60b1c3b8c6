"""Load events, for the commands that take them."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from netrel_cli.api.call import Call
from netrel_cli.api.loading import side_file_options
from netrel_cli.api.options import FilePath, Number, Options, flag
from netrel_cli.errors import InputError, located
from netrel_cli.formats.text import units
from netrel_cli.formats.text.source import read_source

if TYPE_CHECKING:
    from netrel_cli.model.hazards import Events
    from netrel_cli.model.upgrades import Upgrade

EventPaths = FilePath | Sequence[FilePath] | None


class EventOptions(NamedTuple):
    events: EventPaths
    event_rate: Number | None
    sites: FilePath | None
    site_distance: Number | None
    intensity: str | None


def load_events(call: Call, given: EventOptions, options: Options, upgrades: Sequence[Upgrade] = ()) -> Events | None:
    """None if no file is given. The new links of candidates may be named, and feel sites, like any others."""
    paths = [given.events] if isinstance(given.events, str | os.PathLike) else list(given.events or ())
    stated = {name: value for name, value in given._asdict().items() if value is not None and name != "events"}
    if not paths:
        if stated:
            raise InputError(f"{flag(next(iter(stated)))} goes with --events")
        return None
    from netrel_cli.formats.events.joining import EventFiles, read_events
    from netrel_cli.model.upgrades import new_links_of, with_new_links

    with located(None):
        rate = None if given.event_rate is None else float(units.yearly_rate(str(given.event_rate), "--event-rate"))
        reach = (
            None
            if given.site_distance is None
            else float(units.kilometres(str(given.site_distance), "--site-distance"))
        )
    for name, value in stated.items():
        call.record(name, str(value))
    reading = side_file_options(options)
    with call.control.stage("reading the events"):
        tables, sites = (
            [read_source(path, reading) for path in paths],
            call.side_file("sites", given.sites) if given.sites else None,
        )
        call.record("events", [{"sha256": table.sha256} for table in tables])
        network = with_new_links(call.network, new_links_of(upgrades)) if upgrades else call.network
        more_curves = {each.target for each in upgrades if each.settings.life.has_curve}
        return read_events(
            EventFiles(tables, sites, rate, given.intensity, reach), network, more_curves, reading, call.control
        )
