"""Each call runs our VBA, then xlwings' CallUDF and converters, then the core, and back."""

import datetime

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pyopenvba.apps.excel import _model

from tests.hosts.excel.desk import INTERPRETER, NOT_AVAILABLE, NUM, SPILL, VALUE, Desk
from xlbercop.errors import BercopError
from xlbercop.functions import FUNCTIONS, call
from xlbercop.functions.examples import example_arguments

EXAMPLE_4 = [[1, 3], [2, 4], [3, 1], [4, 2], [5, 5]]
TABLE_7 = [
    (1, 2, 6),
    (1, 3, 14),
    (2, 1, 15),
    (2, 2, 1),
    (2, 3, 1),
    (2, 4, 3),
    (3, 2, 8),
    (3, 4, 12),
]
UNIFORMS = [["uniform", 0.0, 1.0], ["uniform", 0.0, 1.0]]


@pytest.fixture(scope="module")
def shared_desk(xlwings, addin_file):
    return Desk(xlwings, addin_file)


@pytest.fixture
def new_sheet(shared_desk):
    shared_desk.excel.add_workbook()
    shared_desk.forget_reason()
    return shared_desk


@pytest.mark.parametrize("name", FUNCTIONS)
def test_wrapper_gives_what_the_core_gives(new_sheet, name):
    arguments = example_arguments(FUNCTIONS[name])
    expected = new_sheet.as_shown(call(name, *arguments))
    assert new_sheet.call(name, *new_sheet.lay_out(arguments)) == expected


@pytest.mark.parametrize("name", [name for name in FUNCTIONS if name != "BERCOP_WHY"])
def test_wrapper_fails_with_an_error_value_and_keeps_the_reason(new_sheet, name, monkeypatch):
    if not FUNCTIONS[name].arguments:
        monkeypatch.setattr(new_sheet.computer, "settings", {})
        assert new_sheet.call(name) == VALUE
        assert new_sheet.reason.startswith(f"{name}: xlbercop is not set up")
        return
    with pytest.raises(BercopError) as refusal:
        call(name)
    assert new_sheet.call(name) == VALUE
    assert new_sheet.reason == f"{name}: {refusal.value}"


def test_example_4_gives_table_7(new_sheet):
    skeleton = new_sheet.call("BERCOP_SKELETON", new_sheet.put(EXAMPLE_4), 3.0, 4.0, 12.0)
    assert skeleton == [[i, j, pytest.approx(count / 60)] for i, j, count in TABLE_7]


def test_results_chain_by_nesting_and_an_argument_can_be_skipped(new_sheet):
    skeleton = new_sheet.call("BERCOP_SKELETON", EXAMPLE_4, 1.0, None, None)
    assert skeleton == [[1, 1, pytest.approx(1)]]
    # Excel hands a one-row result on as a flat array.
    assert new_sheet.call("BERCOP_VAR", skeleton[0], UNIFORMS, 0.98) == pytest.approx(1.8, 1e-5)
    skipped = new_sheet.call("BERCOP_VAR", "independence", UNIFORMS, None, None, 7.0)
    assert skipped == pytest.approx(1.9, 1e-5)


def test_a_blank_cell_stands_for_the_default(new_sheet):
    result = new_sheet.call("BERCOP_VAR", "independence", UNIFORMS, new_sheet.range("Z9"))
    assert result == pytest.approx(1.9, 1e-5)


def test_an_error_is_not_taken_for_an_omitted_argument(new_sheet):
    for level in (VALUE, NOT_AVAILABLE, new_sheet.put([["#N/A"]])):
        assert new_sheet.call("BERCOP_VAR", "independence", UNIFORMS, level) == VALUE


def test_a_column_stays_a_column(new_sheet):
    assert new_sheet.call("BERCOP_PAD", new_sheet.put([[1], [2]]), 2.0, 2.0) == [[1, ""], [2, ""]]
    assert new_sheet.call("BERCOP_PAD", new_sheet.put([[1, 2]]), 2.0, 2.0) == [[1, 2], ["", ""]]


def test_a_figure_that_does_not_exist_is_num(new_sheet):
    paretos = [["pareto", 0.9, 1.0], ["pareto", 0.9, 1.0]]
    assert new_sheet.call("BERCOP_TVAR", "independence", paretos) == NUM


@pytest.mark.parametrize(("error", "text"), [(NOT_AVAILABLE, "#N/A"), (SPILL, "#SPILL!")])
def test_an_error_among_the_losses_is_refused_with_its_cell(new_sheet, error, text):
    new_sheet.app.ActiveSheet.Name = "Loss data 1"
    losses = new_sheet.put(EXAMPLE_4, "C7")
    new_sheet.set_cell("D9", error)
    assert new_sheet.call("BERCOP_RANKS", losses) == VALUE
    assert "Loss data 1!D9" in new_sheet.reason
    assert text in new_sheet.reason


def test_currency_cells_keep_their_fifth_decimal(new_sheet):
    losses = new_sheet.put([[1.00002, 1.00001], [1.00001, 1.00002], [1.00003, 1.00003]])
    losses.NumberFormat = "$#,##0.00"
    assert losses.Value[0][0] == losses.Value[1][0]
    assert new_sheet.call("BERCOP_RANKS", losses) == [[2, 1], [1, 2], [3, 3]]


def test_a_sample_longer_than_an_old_sheet_arrives_whole(new_sheet):
    skeleton = [[1.0, 1.0, 1.0]]
    assert len(new_sheet.call("BERCOP_SAMPLE", skeleton, 65_537.0)) == 65_537
    assert new_sheet.call("BERCOP_SAMPLE", skeleton, 1_048_577.0) == VALUE
    assert "1,048,576" in new_sheet.reason


def test_long_text_is_whole_when_alone_and_visibly_cut_in_an_array(new_sheet):
    text = "x" * 300
    assert new_sheet.call("BERCOP_PAD", new_sheet.put([[text]]), 1.0, 1.0) == text
    assert new_sheet.call("BERCOP_PAD", new_sheet.put([[text, 1]]), 1.0, 2.0) == [
        ["x" * 254 + "…", 1]
    ]


def test_a_long_header_does_not_lose_the_message(new_sheet):
    losses = new_sheet.put([["h" * 300, "b"], [1, 2], ["oops", 3], [2, 1]])
    message = new_sheet.call("BERCOP_WHY", "BERCOP_RANKS", losses)
    assert "A3" in message
    assert "oops" in message


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.sampled_from(["", "0000", "2015", "2036"]), st.text("abc 019=é", max_size=8))
def test_no_text_is_mistaken_for_a_failure(new_sheet, start, rest):
    text = f"{start}{rest}."
    assert new_sheet.call("BERCOP_PAD", text, 1.0, 1.0) == text


def test_whole_columns_travel_only_as_far_as_they_are_used(desk):
    desk.put(EXAMPLE_4)
    assert desk.call("BERCOP_RANKS", desk.range("A:B")) == EXAMPLE_4
    assert len(desk.computer.sent[-1][2]) == 5
    assert desk.call("BERCOP_RANKS", desk.range("A2:B20000")) == [[1, 3], [2, 1], [3, 2], [4, 4]]
    assert desk.call("BERCOP_RANKS", desk.range("A100:B20000")) == VALUE


def test_a_huge_range_is_refused_before_it_is_read(desk, monkeypatch):
    desk.put([[1]], "A1")
    desk.put([[1]], "B1000000")
    monkeypatch.setattr(_model.Range._vba_members["value2"], "getter", pytest.fail)
    assert desk.call("BERCOP_RANKS", desk.app.ActiveSheet.Cells) == VALUE
    assert "losses has more than 5,000,000 cells" in desk.reason
    assert desk.computer.sent == []


def test_a_range_in_pieces_is_refused_and_why_says_so(desk):
    desk.put([[1, 0, 2], [2, 0, 1]])
    pieces = desk.range("A1:A2,C1:C2")
    assert desk.call("BERCOP_RANKS", pieces) == VALUE
    assert "several pieces" in desk.call("BERCOP_WHY", "BERCOP_RANKS", pieces)


def test_a_fault_in_python_is_an_error_value_too(desk, monkeypatch):
    monkeypatch.setattr("xlbercop.hosts.excel.bridge.call", lambda *arguments: 1 / 0)
    assert desk.call("BERCOP_RANKS", EXAMPLE_4) == VALUE
    assert "ZeroDivisionError" in desk.reason


def test_a_python_without_the_package_is_an_error_value(desk, monkeypatch):
    def missing(name, book):
        raise ModuleNotFoundError("No module named 'xlbercop'")

    monkeypatch.setattr(desk.xlwings.udfs, "get_udf_module", missing)
    assert desk.call("BERCOP_RANKS", EXAMPLE_4) == VALUE
    assert "xlbercop doctor" in desk.reason
    assert "No module named" in desk.reason


@pytest.mark.parametrize("lost", ["setting", "interpreter"])
def test_without_an_installation_python_is_not_even_tried(desk, lost):
    if lost == "setting":
        del desk.computer.settings["INTERPRETER_WIN"]
    else:
        desk.computer.files.remove(INTERPRETER)
    assert desk.call("BERCOP_RANKS", EXAMPLE_4) == VALUE
    assert "xlbercop install excel" in desk.reason
    assert desk.computer.starts == 0


def test_a_failed_start_is_tried_again_only_after_a_minute(desk):
    noon = datetime.datetime(2030, 1, 1, 12)
    desk.excel.freeze_clock(noon)
    desk.computer.start_failure = "Could not load the library"
    assert [desk.call("BERCOP_RANKS", EXAMPLE_4) for _ in range(3)] == [VALUE] * 3
    assert desk.computer.starts == 1
    assert "Could not load the library" in desk.call("BERCOP_WHY", "BERCOP_RANKS")

    desk.computer.start_failure = None
    desk.excel.freeze_clock(noon + datetime.timedelta(seconds=61))
    assert desk.call("BERCOP_RANKS", EXAMPLE_4) == EXAMPLE_4


def test_the_workbook_in_front_neither_chooses_the_program_nor_has_to_exist(desk):
    desk.put([["INTERPRETER_WIN", "another.exe"]])
    desk.app.ActiveSheet.Name = "xlbercop.conf"
    command = desk.call("ServerCommand")
    assert INTERPRETER in command
    desk.excel.application.active_book = None
    assert desk.call("ServerCommand") == command
    assert desk.call("BERCOP_RANKS", EXAMPLE_4) == EXAMPLE_4


def test_a_mac_is_told_what_works_there(xlwings, addin_file):
    mac = Desk(xlwings, addin_file, mac=True)
    assert mac.call("BERCOP_RANKS", EXAMPLE_4) == VALUE
    assert "need Excel for Windows" in mac.reason


def test_opening_gives_the_wizard_all_help_and_leaves_the_file_as_it_was(xlwings, either_file):
    desk = Desk(xlwings, either_file)
    book = desk.app.ThisWorkbook
    before = book.IsAddin, book.Saved, desk.app.ScreenUpdating
    desk.call("ThisWorkbook.Workbook_Open")
    assert (book.IsAddin, book.Saved, desk.app.ScreenUpdating) == before
    assert len(desk.wizard) == len(FUNCTIONS)
    for name, function in FUNCTIONS.items():
        summary, category, notes = desk.wizard[f"'{either_file.name}'!{name}"]
        assert (summary, category) == (function.help, "xlbercop")
        assert [note.removeprefix("Optional. ") for note in notes] == [
            argument.help for argument in function.arguments
        ]
