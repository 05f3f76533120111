"""Our add-in among other workbooks, other files and other Excel processes."""

import atexit
import importlib
import re
import shlex
import subprocess
import sys

import pytest
from pyopenvba import VBAModuleKind

from tests.hosts.excel.desk import (
    EXCELS_FILTER,
    INTERPRETER,
    NOT_AVAILABLE,
    VALUE,
    Desk,
    read_modules,
)
from xlbercop.hosts import excel, macros

UNIFORMS = [["uniform", 0.0, 1.0], ["uniform", 0.0, 1.0]]
VAR = ("BERCOP_VAR", "independence", UNIFORMS, 0.98)


@pytest.fixture
def exit_hooks(xlwings, monkeypatch):
    hooks = list(xlwings.exit_hooks)
    assert xlwings._xlwindows.cleanup in hooks
    monkeypatch.setattr(atexit, "unregister", hooks.remove)
    return hooks


@pytest.fixture
def quick_macro(monkeypatch):
    monkeypatch.setattr(macros, "make_study", lambda *_, **__: macros.Outcome("Made"))


def test_a_button_ends_no_other_excel(desk, exit_hooks, quick_macro):
    desk.call("BercopMakeStudy")
    assert desk.alerts == [("Made", "info")]
    assert desk.xlwings._xlwindows.cleanup not in exit_hooks
    assert "atexit.unregister(xlwings._xlwindows.cleanup)" in desk.call("ServerCommand")


def test_nor_do_the_calls_that_release_1s_vba_makes(desk, exit_hooks, quick_macro):
    importlib.reload(excel)  # as a new Python imports it on the way to the two below
    assert desk.xlwings._xlwindows.cleanup not in exit_hooks
    desk.run_python(
        "from xlbercop.hosts.excel import buttons; buttons.run('make_study')",
        ["-c", f"--wb={desk.app.ActiveWorkbook.Name}", "--from_xl=1", "--hwnd=1"],
    )
    assert desk.alerts == [("Made", "info")]
    sent = ("BERCOP_VAR", None, "independence", None, tuple(map(tuple, UNIFORMS)), None, 0.98)
    server = desk.xlwings.com_server.XLPython()
    var = server.CallUDF("xlbercop.hosts.excel.bridge", "evaluate", sent)
    assert var == pytest.approx(1.8, 1e-5)


def test_no_procedure_that_another_workbook_can_call_takes_a_program(either_file):
    """Formulas and shapes reach standard modules, private procedures too, but no class."""
    modules = read_modules(either_file)
    assert modules["xlwings"].kind is not VBAModuleKind.standard
    assert "Attribute VB_PredeclaredId = False" in modules["xlwings"].source
    assert "Attribute VB_Exposed = False" in modules["xlwings"].source
    reachable = "".join(m.source for m in modules.values() if m.kind is VBAModuleKind.standard)
    assert not re.findall(r"Function .*\) As (?:Object|xlwings)", reachable)
    assert not re.findall(r"(?m)^(?:Public|Private|Dim) \w+ As (?:New|Object|xlwings)", reachable)
    assert len(re.findall(r"\.RunPython ", reachable)) == 1


def test_only_our_own_macros_names_go_into_pythons_code(desk):
    desk.call("BercopButtons.RunMacro", "a name of the caller's choosing")
    assert desk.computer.commands == []


def test_a_settings_file_beside_the_workbook_does_not_choose_the_program(xlwings, study_file):
    desk = Desk(xlwings, study_file)
    beside = desk.call("StraySettingsFile")
    desk.computer.files.add(beside)
    desk.computer.other_settings[beside] = {"INTERPRETER_WIN": "another.exe"}
    assert INTERPRETER in desk.call("ServerCommand")


def test_a_stray_module_in_the_current_folder_is_not_imported(desk, quick_macro, tmp_path):
    (tmp_path / "stray.py").touch()
    desk.call("BercopMakeStudy")
    for command in (desk.call("ServerCommand"), desk.computer.commands[0]):
        flags = shlex.split(re.search(r'python\.exe"(.*? -c) ', command)[1])
        done = subprocess.run(
            [sys.executable, *flags, "import stray"], cwd=tmp_path, capture_output=True, text=True
        )
        assert "No module named 'stray'" in done.stderr
        assert r"prepare_sys_path(\"false;;;" in command


def test_all_workbooks_share_one_python(desk, xlwings, study_file):
    """xlwings' DLL starts a server for each command line that it has not seen."""
    assert Desk(xlwings, study_file).call("ServerCommand") == desk.call("ServerCommand")


@pytest.mark.parametrize("name", ["VaR=99.5.xlsx", 'US$ & 100% `net` "Größe" 損失.xlsx'])
def test_any_name_of_a_workbook_reaches_python(desk, monkeypatch, name):
    def make_study(block, *_, **__):
        return macros.Outcome(block.rows[0][0])

    desk.put([["from this workbook"]]).Select()
    desk.excel.application.active_book.name = name
    monkeypatch.setattr(macros, "make_study", make_study)
    monkeypatch.setattr(desk.xlwings._xlwindows, "get_excel_hwnds", lambda: [1])
    desk.call("BercopMakeStudy")
    assert desk.alerts == [("from this workbook", "info")]
    assert re.search(r'--wb=":[0-9A-F]+"', desk.computer.commands[0])


def test_a_macs_message_may_wait_longer_than_its_script(desk, quick_macro, monkeypatch):
    class CommandError(Exception):
        errornumber = -1712

    def alert(*_, **__):
        raise CommandError

    monkeypatch.setattr(desk.xlwings.App, "alert", alert)
    desk.call("BercopMakeStudy")
    CommandError.errornumber = -1743
    with pytest.raises(CommandError):
        desk.call("BercopMakeStudy")


@pytest.mark.parametrize("fails", [False, True])
def test_excel_waits_for_python_in_silence_and_gets_its_filter_back(desk, monkeypatch, fails):
    during = []

    def call_udf(*_):
        during.append(desk.computer.message_filter)
        return 1 / (not fails)

    monkeypatch.setattr(desk.xlwings.com_server.XLPython, "CallUDF", call_udf)
    assert desk.call(*VAR) == (VALUE if fails else 1)
    assert (during, desk.computer.message_filter) == ([0], EXCELS_FILTER)


def test_the_function_wizard_waits_for_no_calculation(desk):
    application = desk.excel.application
    application.caller, application.toolbar.enabled = desk.app.ActiveCell._object, False
    assert desk.call(*VAR) == NOT_AVAILABLE
    assert desk.computer.starts == 0
    # Other dialogs disable the toolbar too, and the cells behind them must be right.
    application.caller = desk.range("F7")._object
    assert desk.call(*VAR) == pytest.approx(1.8, 1e-5)
    application.caller, application.toolbar.enabled = desk.app.ActiveCell._object, True
    assert desk.call(*VAR) == pytest.approx(1.8, 1e-5)


def test_a_study_left_blank_by_disabled_macros_is_calculated(xlwings, study_file):
    desk = Desk(xlwings, study_file)
    for ready, switches in ((True, None), (False, [False, True])):
        desk.app.Range("Ready").Value2 = ready
        desk.call("ThisWorkbook.Workbook_Open")
        for sheet in desk.app.Worksheets:
            assert vars(sheet._object).get("switched") == switches
