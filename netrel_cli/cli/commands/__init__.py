"""A module for each command, which holds a click command of the same name."""

from __future__ import annotations

from importlib import import_module

import click

NAMES = (
    "reliability",
    "service",
    "adequacy",
    "lifetime",
    "upgrade",
    "importance",
    "report",
    "info",
    "mps",
    "mcs",
    "dmps",
    "dmcs",
    "states",
    "tsig",
    "signature",
    "convert",
    "diff",
    "compile",
)


def every_command() -> list[click.Command]:
    return [getattr(import_module(f"{__name__}.{name}"), name) for name in NAMES]
