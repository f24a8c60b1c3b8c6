import csv
import io
import json
import os
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from netrel_cli.cli.main import main
from netrel_cli.jit import fallback
from netrel_cli.support.runtime import UNCOMPILED, kernels_are_compiled
from tests.networks import AWKWARD

ROOT = Path(__file__).parent.parent

# Whether a kernel is tested compiled must not depend on which tests ran before. tests/jit has the other way.
if not UNCOMPILED:
    kernels_are_compiled.set()
os.environ["NETREL_TRACEBACK"] = "1"

# NETREL_EXAMPLES=2000 searches harder, with fresh seeds.
settings.register_profile(
    "netrel",
    max_examples=int(os.environ.get("NETREL_EXAMPLES", 42)),
    derandomize="NETREL_EXAMPLES" not in os.environ,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("netrel")


def pytest_configure(config):
    """Not in pyproject.toml, where naming the class would import netrel before coverage has started."""
    config.addinivalue_line("filterwarnings", "ignore::netrel_cli.NetrelWarning")


@pytest.fixture(autouse=True)
def kernels_compile_with_the_hooks():
    """The fallback would hide a kernel that only compiles its way."""
    yield
    assert not fallback.is_in_use.is_set()


def only_once(function):
    """For slow work that a test would repeat with the same arguments."""
    found = []

    def first_result(*arguments):
        if not found:
            found.append(function(*arguments))
        return found[0]

    return first_result


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def rows(self):
        assert self.status == 0, self.err
        return list(csv.DictReader(io.StringIO(self.out)))

    def column(self, name, kind=float):
        return [kind(row[name]) for row in self.rows]

    def refused(self, *words, status=2):
        """Assert one line of error that holds all the words, and no result."""
        assert (self.status, self.out) == (status, ""), self
        assert len([line for line in self.err.splitlines() if "warning:" not in line]) == 1, self.err
        for word in words:
            assert word in self.err


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working folder, with the samples at hand."""
    (tmp_path / "sample_networks").symlink_to(ROOT / "sample_networks")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def netrel(folder, capsys):
    """Run a command line. `@name` stands for a sample network, and keywords write files first."""

    def run(line, *more, **files):
        for name, content in files.items():
            data = content if isinstance(content, bytes) else content.encode()
            (folder / name.replace("_", ".")).write_bytes(data)
        status = main([*line.replace("@", "sample_networks/").split(), *more])
        return Run(status, *capsys.readouterr())

    return run


@pytest.fixture
def awkward(folder):
    """n.json: a chain of nodes and links with awkward names."""
    links = [{"id": f"{a}+", "from": a, "to": b, "p": 0.9} for a, b in pairwise(AWKWARD)]
    network = {"name": "<script>alert(1)</script>", "source": AWKWARD[0], "sink": AWKWARD[-1], "links": links}
    (folder / "n.json").write_text(json.dumps(network))
