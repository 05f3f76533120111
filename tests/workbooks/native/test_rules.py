"""The written file against the rules that Excel has and IronCalc lacks."""

import re
from io import BytesIO
from xml.etree import ElementTree
from zipfile import ZipFile

import pytest
from xlsxwriter import Workbook

from xlbercop.functions.table import FUNCTIONS
from xlbercop.workbooks.native import rules
from xlbercop.workbooks.native.compiler import RANGES, compiled, library

HELPERS = {"xlb.pair": compiled("LAMBDA(x, [y], HSTACK(x, y))")}


def part(path, name):
    with ZipFile(path) as archive:
        return ElementTree.fromstring(archive.read(f"xl/{name}.xml"))


@pytest.fixture(scope="module")
def defined(native_demo):
    found = part(native_demo, "workbook").iterfind(".//{*}definedName")
    return {each.get("name"): each for each in found if not each.get("name").startswith("_xlnm")}


def test_every_name_and_cell_keeps_the_rules(native_demo, defined):
    formulas = {name: each.text for name, each in defined.items()}
    assert {name for name in formulas if not name.startswith(rules.OURS)} == RANGES
    for name, each in defined.items():
        assert not rules.faults_of_name(name, each.text, each.get("comment", ""), formulas), name
    for sheet in range(1, 10):
        for cell in part(native_demo, f"worksheets/sheet{sheet}").iterfind(".//{*}c[{*}f]"):
            formula = cell.find("{*}f").text
            assert not rules.faults(formula, formulas), formula
            # Only Models calls a LAMBDA, and each such cell is marked as a dynamic array.
            assert bool(re.search(r"xlb\.|BERCOP_|_xlfn", formula)) == (cell.get("cm") == "1")
            assert sheet == 5 or cell.get("cm") is None


def test_the_arguments_and_the_help_are_those_of_the_table(defined):
    held = [name for name in defined if name.startswith("BERCOP_")]
    wanted = "RANKS SKELETON SAMPLE VAR TVAR ESTIMATE CDF PDF FIT MARGINALQUANTILE WHY"
    assert {name.removeprefix("BERCOP_") for name in held} == set(wanted.split())
    for name in held:
        head = re.match(r"_xlfn.LAMBDA\(((?:_xl\w\w\.\w+,)+)", defined[name].text)[1]
        found = [(x[6:].replace("_", ""), x[:6] == "_xlop.") for x in head.split(",")[:-1]]
        assert found == [(x.name, x.optional) for x in FUNCTIONS[name].arguments]
        assert defined[name].get("comment") == FUNCTIONS[name].help


def test_the_prefixes_are_those_that_xlsxwriter_knows():
    file = BytesIO()
    with Workbook(file, {"use_future_functions": True}) as book:
        sheet = book.add_worksheet()
        for row, name in enumerate(rules.PREFIXES):
            sheet.write_formula(row, 0, f"{name}(1)")
    found = {each.text for each in part(file, "worksheets/sheet1").iterfind(".//{*}f")}
    assert found == {f"{prefix}{name}(1)" for name, prefix in rules.PREFIXES.items()}


def test_no_helper_is_unused(native_demo):
    cells = "".join(part(native_demo, "worksheets/sheet5").itertext())
    used = cells + "".join(each.formula for each in library())
    assert not [x.name for x in library() if not x.function and f"{x.name}(" not in used]


@pytest.mark.parametrize(
    ("formula", "fault"),
    [
        ("SEQUENCE(3)", "must be spelt _xlfn.SEQUENCE"),
        ("_xlfn.SORT(1)", "must be spelt _xlfn._xlws.SORT"),
        ("_xlfn.LAMBDA(x,1)", "lacks its prefix"),
        ("_xlfn.LAMBDA(_xlpm.x,x)", "lacks _xlpm."),
        ("_xlfn.LAMBDA(_xlpm.r_,_xlpm.n1,1)", "n1 cannot name"),
        (compiled("LET(c, 1, c)"), "c cannot name"),
        (compiled("LET(x, 1, X, 2, x)"), "X cannot name"),
        (compiled("LET(x, y, y, 1, x)"), "y is not defined"),
        (compiled("LET(rows, 1, ROWS(rows))"), "hidden by a variable"),
        (compiled("LET(x, 1)"), "a LET needs"),
        (compiled(f"LET({''.join(f'v_{k},1,' for k in range(127))}1)"), "a LET needs"),
        (compiled("LAMBDA([x], y, 1)"), "required parameter follows"),
        (compiled("xlb.pair(1, 2, 3)"), "does not take 3"),
        (compiled("xlb.lost(1)"), "not among"),
        ("RANK(1,{1,2})", "not among"),
        ("RAND()", "not among"),
        ("ABS(" * 65 + "1" + ")" * 65, "over 64 levels"),
        ("1+" * 4000 + "1", "over 8,000"),
        (f'"{"x" * 256}"', "over 255"),
        ("ABS((1)", "brackets"),
        (compiled("MAP({1,2}, LAMBDA(x, x * {1,2}))"), "array of arrays"),
        (compiled("LET(y, SEQUENCE(2), BYROW(y, LAMBDA(x, IF(x, LN(y), 0))))"), "array of arrays"),
        (compiled("MAP({1,2}, LAMBDA(x, LET(y, xlb.pair(x), y)))"), "array of arrays"),
    ],
)
def test_each_kind_of_fault_is_found(formula, fault):
    assert any(fault in found for found in rules.faults(formula, HELPERS))


def test_a_names_own_faults_are_found():
    assert len(rules.faults_of_name("var99", "1", "x" * 256, {})) == 2
