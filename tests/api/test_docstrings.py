"""help() tells a notebook's user all about each public function, and its example is true."""

import doctest
import inspect

import pytest

import netrel_cli
from netrel_cli.api.options import Options

FUNCTIONS = [name for name in netrel_cli.__all__ if inspect.isfunction(getattr(netrel_cli, name))]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_argument_and_the_result_are_described(name):
    function = getattr(netrel_cli, name)
    arguments = list(inspect.signature(function).parameters)
    if "options" in arguments:
        arguments += [option for option in Options.__annotations__ if option != "observer"]
    assert [word for word in (*arguments, "Returns") if f"{word}:" not in function.__doc__] == []


@pytest.mark.usefixtures("folder")
@pytest.mark.parametrize("subject", [netrel_cli, netrel_cli.Result, *(getattr(netrel_cli, name) for name in FUNCTIONS)])
def test_the_example_runs(subject):
    example = doctest.DocTestParser().get_doctest(subject.__doc__, {}, subject.__name__, None, None)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted > 1
    assert not failed
