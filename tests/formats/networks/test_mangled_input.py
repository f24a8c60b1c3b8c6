"""Whatever is done to a file, reading it ends in a result or in one clear error."""

import gzip
import io
import random
import zipfile

import pytest
from hypothesis import given, strategies

import netrel_cli
from tests.conftest import ROOT
from tests.formats.networks.examples import ALL
from tests.formats.networks.test_edge_lists import SAME_AS_THE_CLEAN_FILE
from tests.formats.networks.test_misreads import THE_BRIDGE

SAMPLES = [
    (ROOT / "sample_networks" / name).read_bytes()
    for name in ("mixed.yaml", "water-supply.yaml", "shared-duct.yaml", "gomes-components.yaml")
]
TEXTS = [
    *[*ALL.values()] * 3,
    *THE_BRIDGE.values(),
    *SAME_AS_THE_CLEAN_FILE.values(),
    "id,capacity,probability\nx,0,0.5\nx,1,0.5\n",
]
PACKED = [(ROOT / "sample_networks/fjord-grid.xlsx").read_bytes(), gzip.compress(SAMPLES[0], mtime=0)]
ORIGINALS = [*SAMPLES * 4, *PACKED, *(text if isinstance(text, bytes) else text.encode() for text in TEXTS)]
PIECES = [
    *(bytes([byte]) for byte in b"[]{}<>\"',;:&*#-.\\ \t\n\x00\xff%()!?|"),
    b"1e999",
    b"inf",
    b"nan",
    b"0",
    b"\\ud800",
    b"\xd9\xa3",
    b"<<",
    b"p",
    b"null",
    b"[]",
    b"{}",
]


def mangled(chance, original=None):
    data = bytearray(original or chance.choice(ORIGINALS))
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(data) + 1)
        elsewhere = chance.randrange(len(data) + 1)
        data[start : start + chance.choice([0, 1, 1, 3, 20, 5000])] = chance.choice(
            [b"", chance.choice(PIECES), chance.choice(PIECES), data[elsewhere : elsewhere + 30]]
        )
    return data


@pytest.mark.parametrize("name", ["n.txt", "n.yaml", "n.json", "n.gml"])
@given(strategies.integers(0, 10**9))
def test_mangled_networks(tmp_path_factory, name, seed):
    file, chance = tmp_path_factory.getbasetemp() / name, random.Random(seed)
    for _ in range(10):
        file.write_bytes(mangled(chance))
        try:
            network = netrel_cli.load(file)
            assert network.loose_components or netrel_cli.convert(network).encode()
            assert netrel_cli.states(network, top=1, link_p=0.5).rows
        except netrel_cli.NetrelError as error:
            assert name in str(error)


@given(strategies.integers(0, 10**9))
def test_workbooks_with_a_mangled_part(tmp_path_factory, seed):
    file, chance = tmp_path_factory.getbasetemp() / "n.xlsx", random.Random(seed)
    with zipfile.ZipFile(io.BytesIO(PACKED[0])) as whole, zipfile.ZipFile(file, "w") as changed:
        victim = chance.choice([name for name in whole.namelist() if name.startswith("xl/") and "theme" not in name])
        for name in whole.namelist():
            changed.writestr(name, bytes(mangled(chance, whole.read(name))) if name == victim else whole.read(name))
    try:
        assert netrel_cli.convert(file)
    except netrel_cli.NetrelError as error:
        assert "n.xlsx" in str(error)
