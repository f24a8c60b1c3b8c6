"""A module for each command, which holds a click command of the same name."""

from __future__ import annotations

from importlib import import_module

import click

#: In the order of `netrel --help`.
BY_PURPOSE = {
    "How reliable is it": ("reliability", "service", "hazard", "adequacy", "lifetime"),
    "What to do about it": ("importance", "zones", "upgrade", "report"),
    "Paths, cuts and states": ("mps", "mcs", "dmps", "dmcs", "states", "tsig", "signature"),
    "Files and upkeep": ("info", "convert", "diff", "compile"),
}


def every_command() -> list[click.Command]:
    return [getattr(import_module(f"{__name__}.{name}"), name) for names in BY_PURPOSE.values() for name in names]
