"""How a reliability was asked to be found, and which of its options go together."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from netrel_cli.errors import InputError
from netrel_cli.model.supplied import GivenPath, GivenVectors

if TYPE_CHECKING:
    from netrel_cli.algorithms.sweep.driver.budgets import Budget

METHODS = ("auto", "sweep", "rsdp", "ssd", "states", "bounds", "mc")
ADEQUACY_METHODS = ("auto", "sweep", "mc")
ORDERINGS = ("none", "o1", "o2", "o3", "o4", "o5")
VECTOR_KINDS = ("paths", "cuts")
DEFAULT_REL_ERROR = 0.01
_ERRORS_IN_AN_INTERVAL = 4  # a 95% interval is about this many standard errors wide
_USELESS_GAP = 0.5  # of bounds, however rough an estimate would do
DEFAULT_COVERAGE = 0.999999
MOST_SAMPLES = 10**10  # where sampling is told to stop by its error or the time, not by a count

_UNION = ("rsdp", "ssd")
_VECTORS_IN_FILE = {"paths": "paths", "path_vectors": "paths", "cut_vectors": "cuts"}
#: The methods that take each option. The last is the one that the option selects.
_APPLIES_TO = {
    "exact": ("auto", "sweep", *_UNION),
    "frequency": ("auto", "sweep"),
    "ordering": ("rsdp",),
    "use": _UNION,
    "paths": _UNION,
    "path_vectors": _UNION,
    "cut_vectors": _UNION,
    "coverage": ("states",),
    "samples": ("auto", "mc"),
    "rel_error": ("auto", "mc", "bounds"),
}


@dataclass(frozen=True)
class Request:
    method: str = "auto"
    exact: bool = False
    ordering: str | None = None
    use: str | None = None
    paths: list[GivenPath] | None = None
    path_vectors: GivenVectors | None = None
    cut_vectors: GivenVectors | None = None
    coverage: float | None = None
    samples: int | None = None
    rel_error: float | None = None
    time_limit: float | None = None
    frequency: bool = False
    seed: int = 0
    falls_back: bool = True  # auto may approximate what does not fit

    @property
    def sampling_gap(self) -> float:
        """The relative width of the interval that sampling aims at. Bounds that are narrower make it needless."""
        return min(_ERRORS_IN_AN_INTERVAL * (self.rel_error or DEFAULT_REL_ERROR), _USELESS_GAP)

    def within(self, budget: Budget) -> Budget:
        """Users who ask for an exact answer, or who say how long to go on, are not held to a budget."""
        return budget.lifted() if self.exact or self.time_limit else budget

    def settled(self) -> Request:
        """With the method and the kind of vectors that the other options imply. Raises if they conflict."""
        given = [name for name in _APPLIES_TO if getattr(self, name) not in (None, False)]
        method = self._implied_method(given)
        use = self._implied_vectors(given)
        return replace(self, method="sweep" if method == "auto" and self.exact else method, use=use)

    def settled_for_adequacy(self) -> Request:
        """There the sweep may give bounds, so it takes `rel_error` too."""
        return replace(replace(self, rel_error=None).settled(), rel_error=self.rel_error)

    def _implied_method(self, given: list[str]) -> str:
        """An option that `auto` does not take selects a method that does: --coverage means `states`."""
        method = self.method
        if method == "auto":
            method = next((_APPLIES_TO[name][-1] for name in given if "auto" not in _APPLIES_TO[name]), "auto")
        for name in given:
            if method not in _APPLIES_TO[name]:
                methods = " or ".join(_APPLIES_TO[name])
                raise InputError(f"--{name.replace('_', '-')} goes with --method {methods}, not {method}")
        return method

    def _implied_vectors(self, given: list[str]) -> str | None:
        """`paths` or `cuts`, if an option says which kind of vectors to use."""
        files = [name for name in _VECTORS_IN_FILE if name in given]
        if len(files) > 1:
            raise InputError("give only one of --paths, --path-vectors and --cut-vectors")
        if self.exact and self.paths is not None:
            raise InputError("--paths gives a lower bound, so it cannot go with --exact")
        kinds = {self.use, *(_VECTORS_IN_FILE[name] for name in files)} - {None}
        if self.ordering == "o5":
            kinds.add("cuts")
        if len(kinds) > 1:
            raise InputError("path and cut vectors are both asked for; --ordering o5 and --cut-vectors mean cuts")
        return kinds.pop() if kinds else None
