"""Files that a release read or wrote open in every later one. Never regenerate those in released/."""

import pytest

from tests.conftest import ROOT

FOLDER = ROOT / "tests" / "released" / "1"


@pytest.mark.parametrize("network", ["network.yaml", "converted.yaml", "converted.json"])
@pytest.mark.parametrize("result", ["reliability.csv", "reliability.json"])
def test_version_1_networks_give_their_results(netrel, network, result):
    assert netrel("reliability -o now.json", str(FOLDER / network)).status == 0
    assert netrel("diff now.json", str(FOLDER / result)).status == 0


@pytest.mark.parametrize("extension", ["csv", "json"])
@pytest.mark.parametrize(("option", "name"), [("--path-vectors", "dmps"), ("--paths", "mps")])
def test_version_1_lists_are_read_back(netrel, option, name, extension):
    files = str(FOLDER / f"{name}.{extension}"), str(FOLDER / "bai-bridge.csv")
    run = netrel(f"reliability --source s --sink t --demand 3 {option}", *files)
    assert run.column("reliability") == pytest.approx([0.611415])
