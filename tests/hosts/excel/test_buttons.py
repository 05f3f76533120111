"""Each click runs our VBA, xlwings' RunPython and Windows adapter, and the macro's real work."""

import importlib
import threading
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from pyopenvba.apps.excel import _model
from pyopenvba.interpreter._objects import VBAObject, member
from pyopenvba.interpreter._values import EMPTY, error

from tests.hosts.excel.com import EXCEL_PROCESS, System
from tests.hosts.excel.desk import NOT_AVAILABLE, Desk, read_modules
from xlbercop.hosts import macros
from xlbercop.workbooks import saving as workbooks
from xlbercop.workbooks.reading import read_workbook

STATE = ("StatusBar", "ScreenUpdating", "Calculation", "EnableEvents", "DisplayAlerts")
LOSSES = [[3.5, 1.00002], [1.25, 1.00001], [7.0, 4.5], [2.5, 3.0], [9.5, 2.25], [4.75, 8.0]]


class Control(VBAObject):
    def __init__(self, identifier):
        self.identifier = identifier

    @member
    def ID(self):
        return self.identifier


def click(desk, identifier):
    desk.excel.interpreter.run("BercopRibbonClick", [Control(identifier)])


def encoded(name):
    return name.encode("utf-16-be").hex().upper()


def state(desk):
    return [getattr(desk.app, name) for name in STATE]


def setting(desk, label):
    cells = desk.app.Range("Settings")
    return cells.Cells([row[0] for row in cells.Value2].index(label) + 1, 2)


def results(desk):
    return desk.app.Range("MonteCarloResults").Value2


@pytest.fixture(scope="module")
def simulated(xlwings, study_file):
    desk = Desk(xlwings, study_file)
    setting(desk, "Draws").Value2 = 20_000
    desk.app.StatusBar, desk.app.Calculation = "mine", -4135
    desk.before, desk.statuses = state(desk), []
    bar = _model.Application._vba_members["statusbar"]
    with pytest.MonkeyPatch.context() as patch:
        show = bar.setter
        patch.setattr(
            bar, "setter", lambda self, value: desk.statuses.append(value) or show(self, value)
        )
        desk.call("BercopMonteCarlo")
    return desk


@pytest.fixture
def study(simulated):
    """The study after one run. A test undoes what it changes."""
    del simulated.alerts[1:]
    return simulated


def test_monte_carlo_fills_its_sheet_without_cell_functions(study):
    assert study.alerts[0][1] == "info"
    assert "20,000 draws" in study.alerts[0][0]
    header, *rows = results(study)
    models = [dict(zip(header, row, strict=True)) for row in rows if row[0]]
    assert len(models) >= 6
    for model in models:
        assert model["Low"] <= model["VaR"] <= model["High"]
        if model["Exact VaR"]:
            assert abs(model["VaR"] - model["Exact VaR"]) < 5 * model["Standard error"]
    assert study.computer.starts == 0
    assert (study.app.ActiveSheet.Name, study.app.ActiveSheet.Visible) == ("Monte Carlo", -1)


def test_progress_shows_in_the_status_bar_which_is_then_handed_back(study):
    assert any("100 %" in text for text in study.statuses)
    assert len(study.statuses) > 4
    assert state(study) == study.before


@pytest.mark.parametrize("damage", ["many", NOT_AVAILABLE, -1])
def test_a_damaged_setting_is_named_and_nothing_changes(study, damage):
    old, cell = results(study), setting(study, "Draws")
    study.set_cell(cell, damage)
    study.call("BercopMonteCarlo")
    cell.Value2 = 20_000
    message, kind = study.alerts[-1]
    assert f"Settings!{cell.Address.replace('$', '')}" in message
    assert kind == "warning"
    assert results(study) == old
    assert state(study) == study.before


@pytest.mark.parametrize("value", [NOT_AVAILABLE, "#DIV/0!"])
def test_an_error_among_the_losses_is_named(study, value):
    old, cell = results(study), study.app.Range("Losses").Cells(5, 2)
    loss = cell.Value2
    study.set_cell(cell, value)
    study.call("BercopMonteCarlo")
    cell.Value2 = loss
    assert f"Data!{cell.Address.replace('$', '')}" in study.alerts[-1][0]
    assert results(study) == old


def test_a_protected_sheet_keeps_its_old_results(study):
    old, sheet, seed = results(study), study.app.Worksheets("Monte Carlo"), setting(study, "Seed")
    seed.Value2 += 1
    sheet.Protect()
    study.call("BercopMonteCarlo")
    sheet.Unprotect()
    seed.Value2 -= 1
    assert "Unprotect it" in study.alerts[-1][0]
    assert results(study) == old
    assert state(study) == study.before


def test_a_fault_halfway_leaves_results_and_state(study, monkeypatch):
    def run_out(sheets, progress):
        progress("Simulating", 1, 2)
        raise MemoryError

    old = results(study)
    monkeypatch.setattr(macros, "run_monte_carlo", run_out)
    study.call("BercopMonteCarlo")
    assert "out of memory" in study.alerts[-1][0]
    assert results(study) == old
    assert state(study) == study.before


@pytest.mark.parametrize(("in_front", "cancels"), [(EXCEL_PROCESS, True), (1, False)])
def test_escape_in_excel_cancels_and_changes_nothing(study, monkeypatch, in_front, cancels):
    looks = threading.Semaphore(0)

    def key_state(key):
        looks.release()
        return -0x8000 * (key == 0x1B)

    def work(sheets, progress):
        assert all(looks.acquire(timeout=60) for _ in range(2))
        progress("Simulating", 1, 2)
        return macros.Outcome("Finished")

    old = results(study)
    monkeypatch.setattr(macros, "run_monte_carlo", work)
    monkeypatch.setattr("win32api.GetAsyncKeyState", key_state)
    monkeypatch.setattr("win32process.GetWindowThreadProcessId", lambda window: (0, in_front))
    monkeypatch.setattr(study.xlwings.App, "pid", EXCEL_PROCESS)
    study.call("BercopMonteCarlo")
    assert study.alerts[-1][0] == ("Cancelled. Nothing was changed." if cancels else "Finished")
    assert (results(study), state(study)) == (old, study.before)


def test_monte_carlo_from_the_ribbon_in_a_workbook_that_is_no_study(desk):
    click(desk, "BercopMonteCarlo")
    assert "holds no study" in desk.alerts[0][0]


@pytest.fixture
def opened(desk, monkeypatch, tmp_path):
    """The files that Excel was asked to open, for a user whose home is `tmp_path`."""
    paths = []
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    monkeypatch.setattr(
        desk.xlwings.main.Books, "open", lambda books, path: paths.append(Path(path))
    )
    return paths


def test_make_a_study_of_whole_columns_with_dates_and_currency(desk, opened, tmp_path):
    folder = tmp_path / "losses"
    folder.mkdir()
    rows = [[36526 + 366 * row, *losses] for row, losses in enumerate(LOSSES)]
    desk.put([["Occurred", "'=1+1", "h" * 300], *rows], "B3")
    desk.range("B4:B9").NumberFormat, desk.range("C4:D9").NumberFormat = "yyyy-mm-dd", "$0.00"
    desk.app.ActiveWorkbook.SaveAs(str(folder / "losses.xlsx"))
    desk.range("B:D").Select()
    click(desk, "BercopMakeStudy")

    assert opened == [folder / "Study.xlsm"]
    assert "2 risks and 6 periods" in desk.alerts[0][0]
    table = read_workbook(opened[0]).study.table
    assert table.names[0] == "=1+1"
    np.testing.assert_array_equal(table.values, LOSSES)
    assert "BercopFunctions" in read_modules(opened[0])


def test_a_mac_gets_a_plain_study_and_an_unsaved_workbook_the_home(
    desk, opened, monkeypatch, tmp_path
):
    buttons = importlib.import_module("xlbercop.hosts.excel.buttons")
    monkeypatch.setattr(buttons, "sys", System("darwin"))
    desk.put(LOSSES).Select()
    saved = []
    monkeypatch.setattr(workbooks, "save_study", lambda _, path, live: saved.append(live) or [])
    click(desk, "BercopMakeStudy")
    assert opened == [tmp_path / "Study.xlsx"]
    assert saved == [False]


@pytest.mark.parametrize(
    ("selection", "expected"),
    [("A1", "Select the losses"), ("A1:A6,B1:B6", "several pieces"), ("A1:B6", "Sheet1!B3")],
)
def test_a_bad_selection_makes_nothing(desk, opened, tmp_path, selection, expected):
    desk.put(LOSSES)
    desk.range("B3").Value2 = "#N/A"
    desk.range(selection).Select()
    click(desk, "BercopMakeStudy")
    assert expected in desk.alerts[0][0]
    assert opened == list(tmp_path.iterdir()) == []


def test_a_study_that_excel_will_not_open_is_still_named(desk, monkeypatch, tmp_path):
    def clash(books, path):
        raise ValueError("Cannot open two workbooks named 'study.xlsm'")

    outcome = macros.Outcome("Made", open_file=tmp_path / "Study.xlsm")
    monkeypatch.setattr(macros, "make_study", lambda *arguments, **options: outcome)
    monkeypatch.setattr(desk.xlwings.main.Books, "open", clash)
    click(desk, "BercopMakeStudy")
    assert f"saved as {outcome.open_file}" in desk.alerts[0][0]


def test_rebuild_study_works_on_a_copy_of_the_open_workbook(desk, opened, monkeypatch, tmp_path):
    def rebuild(copy, folder, progress):
        seen = openpyxl.load_workbook(copy).active["A1"].value
        return macros.Outcome(f"{copy.name}: {seen}", open_file=folder / "new.xlsx")

    monkeypatch.setattr(macros, "rebuild_study", rebuild)
    desk.app.ActiveWorkbook.SaveAs(str(tmp_path / "Cat 2.5.xlsx"))
    desk.put([["not yet saved"]])
    click(desk, "BercopRebuildStudy")
    assert desk.alerts == [("Cat 2.5.xlsx: not yet saved", "info")]
    assert opened == [tmp_path / "new.xlsx"]


def test_rebuild_study_in_a_workbook_that_is_no_study(desk, opened):
    click(desk, "BercopRebuildStudy")
    assert "use Make a study" in desk.alerts[0][0]


def test_the_self_test_passes_on_both_routes(desk):
    click(desk, "BercopSelfTest")
    assert desk.messages[0].startswith("Cell functions passed")
    assert desk.alerts[0][0].startswith("Self-test passed")


@pytest.mark.parametrize(
    ("replies", "expected"),
    [
        ([1.7], "1.7 for 1.8"),
        ([1.8, [[1, 2, 3], [3, 2, 1]]], "wrong ranks"),
        ([1.8, [[1, 3], [2, 2], [3, 1]], 2.0], "did not refuse"),
        ([], "StopIteration"),
    ],
)
def test_the_self_test_can_fail_and_the_macros_still_run(desk, monkeypatch, replies, expected):
    replies = iter(replies)
    monkeypatch.setattr("xlbercop.hosts.excel.bridge.call", lambda *arguments: next(replies))
    monkeypatch.setattr(macros, "self_test", lambda progress: macros.Outcome("ran"))
    desk.call("BercopSelfTest")
    assert desk.messages[0].startswith("Cell functions FAILED")
    assert expected in desk.messages[0]
    assert desk.alerts == [("ran", "info")]


def test_a_macro_without_an_installation_or_a_workbook_says_what_to_do(desk):
    del desk.computer.settings["INTERPRETER_WIN"]
    click(desk, "BercopMonteCarlo")
    desk.excel.application.active_book = None
    click(desk, "BercopMonteCarlo")
    assert "xlbercop install excel" in desk.messages[0]
    assert "Open a workbook" in desk.messages[1]
    assert desk.alerts == []


def test_a_shell_that_is_blocked_is_reported(desk):
    desk.computer.shell_failure = "Permission denied"
    before = state(desk)
    click(desk, "BercopMonteCarlo")
    assert "Permission denied" in desk.messages[0]
    assert state(desk) == before


def test_a_mac_starts_the_macro_through_its_script(xlwings, addin_file):
    mac = Desk(xlwings, addin_file, mac=True)
    mac.computer.settings["INTERPRETER_MAC"] = "/tools/python"
    click(mac, "BercopSelfTest")
    ((script, parameters),) = mac.computer.scripts
    _, interpreter, code, book, *_ = parameters.split("|")
    assert script == f"xlwings-{xlwings.__version__}.applescript"
    assert (interpreter, book) == ("/tools/python -P", ":" + encoded("xlbercop.xlam"))
    # The script puts the code between a shell's double quotes.
    assert code.endswith("run('self_test')")
    assert not set(code) & set('"$`\\')
    assert "only the macros" in mac.messages[0]


@pytest.fixture
def calculation(desk, monkeypatch):
    """Stand in for Excel's engine: recalculating a range makes the calls listed for its address."""
    calls = {}

    def calculate(cells):
        for call in calls.get(cells.vba_get("Address"), ()):
            desk.call(*call)
        return EMPTY

    monkeypatch.setattr(_model.Range._vba_members["calculate"], "getter", calculate)
    return calls


def test_why_gives_the_innermost_reason_of_the_selected_cell(desk, calculation):
    desk.call("BERCOP_SAMPLE")
    desk.range("B2:C3").FormulaArray = "=NA()"
    calculation["$B$2:$C$3"] = [("BERCOP_RANKS", "oops"), ("BERCOP_SKELETON", NOT_AVAILABLE)]
    desk.range("C3").Select()
    click(desk, "BercopWhy")
    assert desk.messages[0].startswith("BERCOP_RANKS: ")


def test_why_in_a_cell_where_none_of_ours_fails(desk, calculation):
    desk.call("BERCOP_SAMPLE")
    desk.range("A1").Formula = "=1/0"
    click(desk, "BercopWhy")
    desk.range("A2").Select()
    click(desk, "BercopWhy")
    desk.excel.application.active_book = None
    click(desk, "BercopWhy")
    assert desk.messages[0].startswith("No BERCOP_ function fails in A1")
    assert desk.messages[1:] == [
        "A2 shows no error.",
        "Select the cell that shows the error first.",
    ]


@pytest.mark.parametrize("has_our_macros", [True, False])
def test_the_ribbons_why_asks_a_macro_workbook_first(desk, monkeypatch, has_our_macros):
    asked = []

    def run(application, macro):
        asked.append(macro)
        return EMPTY if has_our_macros else application.interpreter.run("NoSuchMacro")

    monkeypatch.setattr(_model.Application._vba_members["run"], "getter", run)
    desk.excel.workbook.name = "Ann's study.xlsm"
    click(desk, "BercopWhy")
    assert asked == ["'Ann''s study.xlsm'!BercopWhy"]
    assert desk.messages == ([] if has_our_macros else ["A1 shows no error."])


def refuse(*arguments):
    raise error(1004, "Excel refuses")


def test_why_reports_a_cell_that_cannot_be_recalculated(desk, monkeypatch):
    desk.range("A1").Formula = "=1/0"
    monkeypatch.setattr(_model.Range._vba_members["calculate"], "getter", refuse)
    click(desk, "BercopWhy")
    assert desk.messages == ["The cell could not be recalculated: Excel refuses"]


def test_refused_help_is_silent_on_opening_and_reported_by_the_self_test(desk, monkeypatch):
    monkeypatch.setattr(_model.Application._vba_members["macrooptions"], "getter", refuse)
    monkeypatch.setattr(macros, "self_test", lambda progress: macros.Outcome("ran"))
    desk.call("ThisWorkbook.Workbook_Open")
    assert desk.messages == []
    assert desk.app.ThisWorkbook.IsAddin
    click(desk, "BercopSelfTest")
    assert "did not take the help: Excel refuses" in desk.messages[0]
