"""The examples in the docs and docstrings run, and the pages agree with the product."""

import doctest
import importlib
import pkgutil
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import xlbercop
from xlbercop.cli import main
from xlbercop.functions.reference import page
from xlbercop.study.table_list import TABLES

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "workbook/README.md", *sorted(ROOT.glob("docs/*.md"))]


def text(name):
    return (ROOT / name).read_text(encoding="utf-8")


def blocks(path, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text(path), re.M | re.S)


def commands(path):
    """Installing would change this machine. The hosts' own tests run it in a sandbox."""
    lines = "".join(blocks(path, "sh")).splitlines()
    return [line for line in lines if re.match(r"xlbercop (demo|run|batch)", line)]


def pages(having):
    found = [path for path in PAGES if having(path)]
    return pytest.mark.parametrize("path", found, ids=[path.name for path in found])


@pytest.fixture
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    losses = np.random.default_rng(1).lognormal(3, 0.8, (12, 2))
    rows = [f"{2000 + year},{a:.2f},{b:.2f}" for year, (a, b) in enumerate(losses)]
    Path("losses.csv").write_text("\n".join(["Year,Storm,Flood", *rows]))


@pytest.mark.usefixtures("_folder")
@pages(lambda path: blocks(path, "python"))
def test_python_examples(path):
    source = "\n".join(blocks(path, "python"))
    result = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(source, {}, path.name, None, 0)
    )
    assert result.attempted > 0 == result.failed


@pytest.mark.usefixtures("_folder")
@pages(commands)
def test_command_examples(path):
    for line in commands(path):
        result = CliRunner().invoke(
            main, shlex.split(line, comments=True)[1:], catch_exceptions=False
        )
        assert result.exit_code == 0, f"{line}\n{result.output}"


def test_docstring_examples():
    attempted = doctest.testmod(xlbercop.errors, raise_on_error=True).attempted
    for package in (
        "numerics",
        "copulas",
        "marginals",
        "risk",
        "tables",
        "study",
        "functions",
        "workbooks",
        "batch",
    ):
        folder = Path(xlbercop.__file__).parent / package
        for module in pkgutil.iter_modules([str(folder)], f"xlbercop.{package}."):
            result = doctest.testmod(importlib.import_module(module.name))
            assert not result.failed, module.name
            attempted += result.attempted
    assert attempted


@pages(lambda path: True)
def test_links_lead_somewhere(path):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text(path)):
        linked = path.parent / target if target else path
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(linked), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", x.lower()).replace(" ", "-") for x in headings]


def test_the_function_reference_is_current():
    assert text("docs/functions.md") == page(), (
        "python -m xlbercop.functions.reference docs/functions.md"
    )


def test_every_public_name_table_and_flag_is_documented():
    for name in [*xlbercop.__all__, *TABLES]:
        assert re.search(rf"\b{name}\b", text("docs/python.md")), name
    manual = text("docs/cli.md") + text("docs/input.md")
    for command in main.commands.values():
        for flag in command.params:
            assert flag.param_type_name == "argument" or flag.opts[0] in manual, flag.opts


@pytest.mark.parametrize("name", xlbercop.__all__)
def test_every_public_name_has_an_example(name):
    assert ">>>" in getattr(xlbercop, name).__doc__
