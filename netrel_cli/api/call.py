"""What every command does around its analysis: load, read side files, and record provenance."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from netrel_cli.api.loading import load, read_options, side_file_options
from netrel_cli.api.options import (
    FilePath,
    NetworkLike,
    Options,
    control_of,
    seed_of,
)
from netrel_cli.errors import InputError
from netrel_cli.formats.text.source import Source, read_source
from netrel_cli.model.network import Network
from netrel_cli.model.result import RESULT_FORMAT_VERSION, Result
from netrel_cli.model.supplied import GivenPath, GivenVectors, Pair, Profile
from netrel_cli.support.runtime import UNCOMPILED, kernels_are_compiled
from netrel_cli.support.version import __version__

if TYPE_CHECKING:
    from netrel_cli.analysis.workers import Workers

_MOST_LINKS_INTERPRETED = 100  # on a larger network, starting uncompiled would nearly always be time lost


class Call:
    """One use of a command: its network, its limits, and the record of what decides its result."""

    def __init__(self, command: str, network: NetworkLike, options: Options, **own: object) -> None:
        self.control, self.seed = control_of(options), seed_of(options)
        with self.control.stage("reading"):
            self.network: Network = load(network, **options)
        if len(self.network.links) > _MOST_LINKS_INTERPRETED and not UNCOMPILED:
            kernels_are_compiled.set()
        if self.network.has_devices and command != "convert":
            from netrel_cli.analysis.doubtful_zones import warn_of_doubtful_zones

            warn_of_doubtful_zones(self.network, self.control)
        self._command, self._reading = command, side_file_options(options)
        self._columns_of_a_profile = read_options(options).columns.get("profile", {})
        self._own = {name: value for name, value in own.items() if value is not None and value is not False}

    def side_file(self, name: str, path: FilePath) -> Source:
        source = read_source(path, self._reading)
        self.record(name, {"sha256": source.sha256})
        return source

    def record(self, name: str, value: object) -> None:
        self._own[name] = value

    def paths(self, path: FilePath | None) -> list[GivenPath] | None:
        from netrel_cli.formats.results.reader import read_paths

        return None if path is None else read_paths(self.side_file("paths", path), self._reading)

    def vectors(self, name: str, path: FilePath | None) -> GivenVectors | None:
        from netrel_cli.formats.results.reader import read_vectors

        known = {component.id for component in self.network.components()} if path else set()
        return None if path is None else read_vectors(self.side_file(name, path), self._reading, known)

    def profile(self, path: FilePath | None) -> Profile | None:
        from netrel_cli.formats.plans.profile import read_profile

        reading = replace(self._reading, columns={"profile": self._columns_of_a_profile})
        if path is None and self._columns_of_a_profile:
            raise InputError("--column profile.region goes with --profile")
        return None if path is None else read_profile(self.side_file("profile", path), self.network, reading)

    def pairs(self, path: FilePath) -> list[Pair] | None:
        from netrel_cli.formats.results.reader import read_pairs

        return None if path == "all" else read_pairs(self.side_file("pairs", path), self._reading)

    @property
    def meta(self) -> Mapping[str, Any]:
        return provenance(self._command, {**self.network.options, **self._own}, self.seed, self.network.sha256)

    def recorded(self, result: Result) -> Result:
        return replace(result, meta={**self.meta, **result.meta}, network=self.network)


def cluster_at(scheduler: str | None) -> AbstractContextManager[Workers | None]:
    from netrel_cli.analysis.workers.cluster import connected

    return connected(scheduler) if scheduler else nullcontext()


def provenance(command: str, options: Mapping[str, object], seed: int, sha256: str) -> dict[str, Any]:
    return {
        "format_version": RESULT_FORMAT_VERSION,
        "netrel_version": __version__,
        "command": command,
        "options": dict(sorted(options.items())),
        "seed": seed,
        "input_sha256": sha256,
    }
