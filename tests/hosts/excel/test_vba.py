"""The VBA as it stands in the files: read back by olevba, and analysed without running it."""

import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oletools.olevba import VBA_Parser
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.exceptions import VBACompileError
from pyopenvba.interpreter._inventory import members_of
from pyopenvba.interpreter._parse import parse_module
from pyopenvba.interpreter._preprocess import strip_directives
from pyvbaanalysis import (
    ConditionalCompilationEnvironment,
    ModuleInput,
    ModuleSymbolKind,
    analyze_office_file,
    analyze_project,
)

import xlbercop
from tests.hosts.excel.desk import read_modules
from xlbercop.errors import BercopError
from xlbercop.functions import FUNCTIONS
from xlbercop.functions.spec import Argument
from xlbercop.workbooks.vba import library
from xlbercop.workbooks.vba.modules import literal, our_modules
from xlbercop.workbooks.vba.wording import parameter_name, shorten


def read_back(path):
    parser = VBA_Parser(str(path))
    try:
        return {Path(name).stem: code for _, _, name, code in parser.extract_macros()}
    finally:
        parser.close()


def test_another_reader_finds_each_module_whole(either_file):
    addin = either_file.suffix == ".xlam"
    found = read_back(either_file)
    for name, code in (our_modules(addin=addin) | library.xlwings_modules(addin=addin)).items():
        assert found[name].startswith(f'Attribute VB_Name = "{name}"\r\n')
        assert found[name].endswith(code)
    assert 'PROJECT_NAME As String = "xlbercop"' in found["xlwings"]
    # Macros of the add-in work on the workbook in front; a workbook's work on itself.
    caller = "ActiveWorkbook" if addin else "ThisWorkbook"
    assert f'--wb=" & """" & BercopEncoded({caller}.Name)' in found["xlwings"]
    assert found["xlwings"].count("ActiveWorkbook") == (3 if addin else 0)


def sources_of(path):
    return {name: module.source for name, module in read_modules(path).items()}


def faults(sources, checked, *, mac=False):
    """Return what an analyser, a parser and Excel's type library have against these modules."""
    constants = {"Mac": mac, "Win64": not mac, "VBA7": True}
    kinds = dict.fromkeys(["Dictionary", "xlwings"], ModuleSymbolKind.CLASS)
    kinds["ThisWorkbook"] = ModuleSymbolKind.DOCUMENT
    modules = [
        ModuleInput(name, kinds.get(name, ModuleSymbolKind.STANDARD), source)
        for name, source in sources.items()
        if not name.startswith("Sheet")
    ]
    platform = ConditionalCompilationEnvironment(constants)
    report = analyze_project(modules, only=checked, host="excel", conditional_compilation=platform)
    # What a Mac leaves unused is used on Windows.
    found = [
        f"{name}: {problem.message}"
        for name in checked
        for problem in report[name]
        if problem.severity.value == "error" or not mac
    ]

    members = {"calludf", "id", "number", "description", "raise"}
    members |= {"controls", "enabled"}  # of Office's toolbars
    members |= set(re.findall(r"(?:function|sub) (\w+)", sources["xlwings"].lower()))
    for owner in ("Application", "Workbook", "Worksheet", "Range", "Name"):
        members |= {member.lower() for member in members_of(owner, "excel")}
    for name in checked:
        try:
            parse_module(strip_directives(sources[name], constants=constants), name=name)
        except VBACompileError as error:
            found.append(str(error))
        code = re.sub(r""""[^"\n]*"|'.*""", "", sources[name])
        used = set(re.findall(r"\.([a-z]\w*)", code.lower()))
        found += [f"{name}: Excel has no {member}" for member in used - members]
    return found


@pytest.mark.parametrize("mac", [False, True], ids=["Windows", "Mac"])
def test_analysis_finds_nothing(either_file, mac):
    ours = list(our_modules(addin=either_file.suffix == ".xlam"))
    assert faults(sources_of(either_file), ours, mac=mac) == []


def test_xlwings_own_code_has_all_it_needs_in_our_project(addin_file):
    report = analyze_office_file(addin_file, only=["xlwings", "Dictionary"])
    problems = report["xlwings"] + report["Dictionary"]
    assert [problem.message for problem in problems if problem.severity.value == "error"] == []


FAULTS = {
    "misspelt variable": ("BercopBridge", "sent(0) = functionName", "sent(0) = functionNam"),
    "missing function": ("BercopBridge", "= AskPython(sent)", "= AskPerl(sent)"),
    "missing label": ("BercopRibbon", "absent:", ""),
    "missing macro": ("BercopRibbon", ": BercopMakeStudy", ": BercopNewStudy"),
    "unclosed If": ("BercopRibbon", "    End If", ""),
    "unknown member": ("BercopBridge", "source.Areas.Count", "source.Regions.Count"),
    "object without Set": ("BercopButtons", "Set cell = ", "cell = "),
    "too few arguments": ("BercopButtons", 'RunMacro "make_study"', "RunMacro"),
    "reserved argument": ("BercopFunctions", "Optional n1 As", "Optional scale As"),
    "repeated argument": ("BercopFunctions", "Optional n2 As", "Optional n1 As"),
    "open string": ("BercopButtons", '"monte_carlo"', '"monte_carlo'),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_the_checks_catch_an_injected_fault(addin_file, fault):
    broken, right, wrong = FAULTS[fault]
    sources = sources_of(addin_file)
    assert right in sources[broken]
    sources[broken] = sources[broken].replace(right, wrong, 1)
    assert faults(sources, [broken])


def test_the_code_is_within_the_limits_of_vba_and_the_wizard():
    for name, code in our_modules(addin=True).items():
        assert code.isascii()
        assert "\n" not in code.replace("\r\n", "")
        assert "\r\nOption Explicit\r\n" in "\r\n" + code
        assert max(map(len, code.splitlines())) < 1023
        assert len(name) <= 31
        assert "Volatile" not in code
        for procedure in re.split(r"(?m)^End (?:Sub|Function)", code):
            # A compiled procedure holds 64 KB.
            assert len(procedure) < 8_000
    for function in FUNCTIONS.values():
        names = [parameter_name(argument) for argument in function.arguments]
        assert len(",".join(names)) < 255


def test_our_public_names_are_not_also_xlwings(addin_file):
    public = r"(?im)^(?:Public )?(?:Sub|Function) (\w+)|^Public (?:Const )?(\w+) As"
    names = [
        (procedure or variable).lower()
        for name, module in read_modules(addin_file).items()
        if name.startswith("Bercop")
        for procedure, variable in re.findall(public, module.source)
    ]
    theirs = library.xlwings_modules(addin=False)["xlwings"].lower()
    assert len(names) > len(FUNCTIONS)
    assert len(set(names)) == len(names)
    assert not set(names) & {name.lower() for name in read_modules(addin_file)}
    assert not set(names) & set(re.findall(r"(?:function|sub) (\w+)", theirs))


@pytest.fixture(scope="module")
def excel():
    return ExcelApplication()


@given(text=st.text(max_size=30))
def test_a_literal_is_ascii_and_means_its_text(excel, text):
    expression = literal(text)
    assert expression.isascii()
    assert expression.isprintable()
    value = excel.evaluate(expression)
    assert value.encode("utf-16", "surrogatepass") == text.encode("utf-16")


@given(st.text(alphabet="a𝛼", min_size=100, max_size=300))
def test_a_shortened_text_fits_as_excel_counts(text):
    short = shorten(text)
    assert len(short.encode("utf-16-le")) <= 510
    if len(text.encode("utf-16-le")) <= 510:
        assert short == text
    else:
        assert short.endswith("…")
        assert text.startswith(short[:-1])


@pytest.mark.parametrize(
    ("name", "expected"),
    [("level", "level"), ("scale", "scale_"), ("To", "To_"), ("lambda", "lambda_"), ("a b", "a_b")],
)
def test_argument_names_become_identifiers(name, expected):
    assert parameter_name(Argument(name, "")) == expected


def test_none_of_xlwings_vba_is_in_the_package():
    files = [path for path in Path(xlbercop.__file__).parent.rglob("*") if path.is_file()]
    assert not [path for path in files if path.suffix in (".xlam", ".xlsm", ".bin")]
    basic = [path for path in files if path.suffix in (".bas", ".cls")]
    assert basic
    assert not [path for path in basic if "XLPyDLL" in path.read_text(encoding="utf-8")]


def test_an_xlwings_without_its_templates_is_reported(monkeypatch, tmp_path):
    monkeypatch.setattr(library, "xlwings_folder", lambda: tmp_path)
    with pytest.raises(BercopError, match=r"quickstart_addin\.xlam is missing"):
        library.xlwings_modules(addin=True)
