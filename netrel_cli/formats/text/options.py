"""The options that settle how a file is read."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from netrel_cli.control import Observer


@dataclass(frozen=True)
class ReadOptions:
    input_format: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header: bool | None = None
    directed: bool | None = None
    ignore_direction: bool = False
    columns: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by table, and then by field
    ignored: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # columns, by table
    sheet: str | None = None
    layer: str | None = None
    snap: float | None = None  # metres
    has_valves: bool = False  # in a file of their own
    link_capacity: str | None = None
    observer: Observer = field(default_factory=Observer)
