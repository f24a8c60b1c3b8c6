"""What scripts and programs may rely on, as one fact to a line.

`python -m tests.interface > tests/released/interface.txt` records it for a release. Lines may be added to that
file, and never changed or removed.
"""

import inspect
import io
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import click

import netrel_cli
from netrel_cli.api.options import Options
from netrel_cli.cli.main import main
from netrel_cli.cli.main import netrel as command_line

SAMPLES = Path(__file__).parent.parent / "sample_networks"

#: A command line for each set of columns. `@name` stands for a sample network.
TABLES = [
    "reliability @bai-bridge.yaml",
    "reliability @bai-bridge.yaml --pairs all --demand 1 --jobs 1",
    "importance @bai-bridge.yaml",
    "importance @bai-bridge.yaml --service",
    "reliability @millbrook.inp --link-rate 1 --link-mttr 10 --sink Farm --frequency",
    "service @millbrook.inp --link-rate 1 --link-mttr 10",
    "service @millbrook.inp --link-rate 1 --link-mttr 10 --frequency",
    "service @millbrook.inp --link-rate 1 --link-mttr 10 --frequency --summary",
    "service @rbts-bus2.yaml --frequency --unserved",
    "service @rbts-bus2.yaml --frequency --unserved --summary",
    "zones @rbts-bus2.yaml",
    *(
        f"hazard @millbrook.inp --events @millbrook-earthquakes.csv --link-damage-per-km 0.5{view}"
        for view in ("", " --summary", " --by-node", " --share 0.5")
    ),
    "adequacy @bai-bridge.yaml --demand 3",
    "adequacy @bai-bridge.yaml --demand 3 --by-period",
    "adequacy @rts79.yaml --credit G1 --method mc --samples 100",
    "lifetime @bridge.txt --terminals s,t --link-rate 1",
    "lifetime @bridge.txt --terminals s,t --link-rate 1 --summary",
    "upgrade @millbrook.inp --link-rate 1 --link-mttr 10 --service --candidates @millbrook-upgrades.csv --budget 0",
    "mcs @bai-bridge.yaml --by-probability",
    "signature @bai-bridge.yaml --polynomial",
    "info @bai-bridge.yaml",
    "info @bai-bridge.yaml --details",
    "mps @bai-bridge.yaml",
    "mps @bai-bridge.yaml --count",
    "mcs @bai-bridge.yaml",
    "mcs @bai-bridge.yaml --count",
    "dmps @bai-bridge.yaml",
    "dmps @bai-bridge.yaml --count",
    "dmcs @bai-bridge.yaml",
    "dmcs @bai-bridge.yaml --count",
    "states @bai-bridge.yaml",
    "states @bai-bridge.yaml --flow --log-probability",
    "states @bai-bridge.yaml --summary",
    "tsig @bai-bridge.yaml",
    "tsig @bai-bridge.yaml --time 1 --shock-rate 1 --shock-q 0.1",
    "signature @bai-bridge.yaml",
    "signature @bai-bridge.yaml --survival",
    "diff @expected/bridge.mps.csv @expected/bridge.mps.csv",
]


def command_facts():
    for name, command in command_line.commands.items():
        arguments = [each.name for each in command.params if isinstance(each, click.Argument)]
        yield f"command {name}: {' '.join(arguments)}".strip()
        for option in (each for each in command.params if isinstance(each, click.Option)):
            takes = "flag" if option.is_flag else "values" if option.multiple else "value"
            for spelling in (*option.opts, *option.secondary_opts):
                yield f"option {name} {spelling}: {takes}"
                for choice in getattr(option.type, "choices", ()):
                    yield f"choice {name} {spelling}: {choice}"


def column_facts():
    with tempfile.TemporaryDirectory() as folder, redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
        output = Path(folder, "result.csv")
        headers = {}
        for line in TABLES:
            words = [word.replace("@", f"{SAMPLES}/") for word in line.split()]
            assert main([*words, "-o", str(output)]) == 0, line
            assert main(["diff", str(output), str(output), "-o", f"{output}.diff"]) == 0, line
            headers[line] = output.read_text().splitlines()[0]
    return [f"columns {line}: {header}" for line, header in headers.items()]


def python_facts():
    for name in netrel_cli.__all__:
        subject = getattr(netrel_cli, name)
        yield f"name {name}"
        if inspect.isfunction(subject):
            yield from _parameter_facts(name, subject)
        elif inspect.isclass(subject):
            yield from (f"base {name}: {base.__name__}" for base in subject.__mro__[1:-1])
    result = netrel_cli.info(SAMPLES / "bai-bridge.yaml")
    yield from (
        f"attribute Result: {name}" for name in ("columns", "rows", "meta", "__iter__") if hasattr(result, name)
    )
    yield from (f"meta: {key}" for key in result.meta)
    yield from (f"shared keyword: {name}" for name in Options.__annotations__ if name != "observer")


def _parameter_facts(name, function):
    parameters = inspect.signature(function).parameters.values()
    required = [each.name for each in parameters if each.default is each.empty and each.kind != each.VAR_KEYWORD]
    yield f"required {name}: {' '.join(required)}".strip()
    for position, parameter in enumerate(parameters):
        if parameter.kind == parameter.VAR_KEYWORD:
            yield f"parameter {name}: the shared keywords"
        elif parameter.name != "observer":
            place = "keyword" if parameter.kind == parameter.KEYWORD_ONLY else f"position {position}"
            default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
            yield f"parameter {name}: {parameter.name}{default}, {place}"


def facts():
    return sorted({*command_facts(), *column_facts(), *python_facts()})


if __name__ == "__main__":
    print("\n".join(facts()))
