"""Files that a release read or wrote open in every later one. Never regenerate those in released/."""

import shutil

import pytest

from tests.closeness import close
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
    assert run.column("reliability") == close([0.611415])


@pytest.mark.parametrize("form", [".yaml", "-converted.yaml", "-converted.json"])
@pytest.mark.parametrize(
    ("network", "line", "result"),
    [
        ("utility", "service --frequency", "service.json"),
        ("utility", "adequacy --profile profile.csv --by-period", "adequacy.csv"),
        ("utility", "lifetime --summary", "lifetime.json"),
        ("utility", "upgrade --candidates candidates.csv --budget 10,60", "upgrade.json"),
        ("hazards", "zones", "zones.json"),
        ("hazards", "service --frequency --unserved", "switching.csv"),
        ("hazards", "hazard --events events.csv", "hazard.json"),
        ("hazards", "adequacy --profile regions.csv --power-flow dc", "dc.csv"),
        ("hazards", "adequacy --profile regions.csv --credit wind", "credit.json"),
    ],
)
def test_networks_with_the_keys_of_later_releases_give_their_results(netrel, folder, network, form, line, result):
    shutil.copytree(FOLDER, folder, dirs_exist_ok=True)
    assert netrel(f"{line} {network}{form} -o now.csv").status == 0
    assert netrel(f"diff now.csv {result}").status == 0
