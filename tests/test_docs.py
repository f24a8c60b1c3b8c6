"""The docs' examples run, and nothing that users can type is left out of them."""

import os
import re
import shlex
import subprocess
import sys

import click
import pytest

import netrel_cli
from netrel_cli.cli.main import netrel as command_line
from tests.conftest import ROOT

PAGES = sorted((ROOT / "docs").rglob("*.md"))


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def shell(script):
    environment = os.environ | {"PATH": os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"]}
    done = subprocess.run(["bash", "-ec", script], capture_output=True, text=True, env=environment)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("page", [ROOT / "README.md", *PAGES], ids=lambda page: page.name)
def test_examples_run_and_print_what_is_shown(folder, page):
    printed = shell("".join(blocks(page, "sh")))
    for shown in blocks(page, "text"):
        assert shown in printed
    for code in blocks(page, "python"):
        exec(code, {})
    for text in blocks(page, "yaml"):
        (folder / "example.yaml").write_text(text)
        assert netrel_cli.states("example.yaml").rows


@pytest.mark.parametrize("page", [ROOT / "README.md", *PAGES], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in headings]


def test_the_readme_shows_its_sample_as_it_is():
    assert blocks(ROOT / "README.md", "yaml") == [(ROOT / "sample_networks/plant.yaml").read_text()]


def test_the_guides_makefile(folder):
    (folder / "Makefile").write_text(blocks(ROOT / "docs/guides/automation.md", "make")[0])
    prepare = "mkdir networks expected; cp sample_networks/mixed.yaml networks; "
    prepare += "cp sample_networks/expected/mixed.reliability.csv expected/mixed.csv; "
    assert "row,column,a,b" in shell(prepare + "make regress")


@pytest.mark.parametrize("name", command_line.commands)
def test_every_command_and_option_is_documented(name):
    pages = (ROOT / "docs/commands.md", *(ROOT / "docs/commands").glob("*.md"))
    found = (re.findall(r"^## (.*?)\n(.*?)(?=^## |\Z)", page.read_text(), re.MULTILINE | re.DOTALL) for page in pages)
    sections = dict(section for own in found for section in own)
    for option in command_line.commands[name].params:
        if isinstance(option, click.Option):
            for spelling in (*option.opts, *option.secondary_opts):
                assert re.search(rf"`{spelling}[ `]", sections[name] + sections["Shared options"]), spelling


@pytest.mark.parametrize("name", command_line.commands)
def test_every_commands_help_has_an_example_that_works(netrel, name):
    netrel("reliability @bridge.txt --terminals s,t --link-p 0.9 -o new.csv")
    example = shlex.split(netrel(f"{name} --help").out.split("Example:")[1])
    assert example[:2] == ["netrel", name]
    assert netrel("", *example[1:]).status == 0


def test_every_public_name_is_documented():
    text = (ROOT / "docs/python.md").read_text()
    assert [name for name in netrel_cli.__all__ if not re.search(rf"`{name}[`(]", text)] == []
