"""The JSON Schemas agree with the reader and the writers."""

import json

import pytest
import yaml
from hypothesis import given
from jsonschema import Draft202012Validator

import netrel_cli
from netrel_cli.formats.networks import native
from tests.conftest import ROOT
from tests.networks import networks, with_devices

SCHEMAS = {name: json.loads((ROOT / "specs" / f"{name}.schema.json").read_text()) for name in ("network", "result")}
NETWORK, RESULT = map(Draft202012Validator, SCHEMAS.values())
LINK = {"from": "s", "to": "t"}


def keys_of(name):
    definition = SCHEMAS["network"]["$defs"][name]
    return set(definition["properties"]) | (
        keys_of(definition["$ref"].split("/")[-1]) if "$ref" in definition else set()
    )


def test_the_schemas_are_valid_and_name_the_readers_keys():
    for schema in SCHEMAS.values():
        Draft202012Validator.check_schema(schema)
    readers = {"network": native.NETWORK_KEYS, "componentsFile": native.COMPONENTS_FILE_KEYS, "link": native.LINK_KEYS}
    readers |= {"node": native.NODE_KEYS, "shared": native.SHARED_KEYS, "riskGroup": native.GROUP_KEYS}
    readers |= {"supply": native.SUPPLY_KEYS}
    assert {name: keys_of(name) for name in readers} == {name: set(keys) for name, keys in readers.items()}


@pytest.mark.parametrize("path", sorted((ROOT / "sample_networks").glob("*.yaml")), ids=lambda path: path.name)
def test_the_samples_follow_the_schema(path):
    NETWORK.validate(json.loads(json.dumps(yaml.safe_load(path.read_text()))))


@given(networks().map(with_devices))
def test_what_is_read_and_what_is_written_follow_the_schema(network):
    NETWORK.validate(network)
    NETWORK.validate(json.loads(netrel_cli.convert(network, format="json")))


@pytest.mark.parametrize(
    "network",
    [
        {},
        {"links": [{"from": "s"}]},
        {"links": [LINK], "sorce": "s"},
        {"links": [LINK], "version": 2},
        {"links": [LINK], "terminals": "all", "source": "s"},
        {"components": {}},
    ]
    + [
        {"links": [LINK | fields]}
        for fields in (
            {"p": 1.5},
            {"p": "high"},
            {"p": 1, "q": 0},
            {"mttf": 1, "failure_rate": 1},
            {"mttr": "soon"},
            {"capacity": -1},
            {"states": []},
            {"states": [1], "p": 1},
            {"colour": 1},
        )
    ],
    ids=str,
)
def test_both_refuse_the_same_mistakes(network):
    assert not NETWORK.is_valid(network)
    with pytest.raises(netrel_cli.InputError):
        netrel_cli.load(network)


@pytest.mark.parametrize(
    "line",
    [
        "reliability",
        "reliability --pairs all --demand 1",
        "reliability --terminals all --method mc",
        "mps",
        "mps --count",
        "mcs",
        "dmps",
        "dmcs --count",
        "states --flow --log-probability",
        "states --summary",
        "tsig",
        "tsig --method sample --samples 99",
        "tsig --time 1 --shock-rate 1 --shock-q 0.5",
        "signature",
        "signature --survival",
        "importance",
        "importance --service",
        "service",
        "service --summary",
        "service --valve-links e* --switching-time 1 --link-rate 1 --link-mttr 2 --node-p 1",
        "zones",
        "hazard --events e.csv --demand 1",
        "hazard --events e.csv --demand 1 --summary",
        "hazard --events e.csv --by-node",
        "hazard --share 0.5",
        "adequacy --demand 1",
        "adequacy --demand 1 --by-period",
        "lifetime --link-rate 1",
        "lifetime --link-rate 1 --summary",
        "upgrade --demand 1 --candidates c.csv --budget 0,1",
        "mcs --by-probability",
        "signature --polynomial",
        "info",
        "info --details",
    ],
)
def test_results_follow_the_schema(netrel, line):
    run = netrel(
        f"{line} @mixed.yaml --format json", e_csv="event,rate\ncalm,1\n", c_csv="id,cost,from,to,p\nnew,1,s,t,0.5\n"
    )
    result = json.loads(run.out, parse_constant=pytest.fail)
    RESULT.validate(result)
    assert list(result["rows"][0]) == result["meta"]["columns"]
    result["rows"][0]["stray"] = "cell"
    assert not RESULT.is_valid(result)
