"""The menu's macros in real Calc. test_live.py runs the Monte Carlo study."""

from pathlib import Path

import pytest

from tests.hosts.calc.helpers import run_macro
from xlbercop.hosts import calc
from xlbercop.study import analyse, demo_study
from xlbercop.workbooks.macro_list import MACROS
from xlbercop.workbooks.reading import read_workbook
from xlbercop.workbooks.saving import save_study

pytestmark = pytest.mark.calc

MENU = """
from com.sun.star.beans import NamedValue
path = "/org.openoffice.Office.Addons/AddonUI/OfficeMenuBar/org.xlbercop/Submenu"
menu = create("com.sun.star.configuration.ConfigurationProvider").createInstanceWithArguments(
    "com.sun.star.configuration.ConfigurationAccess", (NamedValue("nodepath", path),)
)
entries = [menu.getByName(name) for name in sorted(menu.ElementNames)]
"""
LOSSES = [[12.4, 8.1], [48, 30.5], [7.9, 11.2], [21.5, 6.4], [160.2, 52.9], [9.6, 4.7]]


def test_the_menu_lists_every_macro(session):
    titles = session.run(MENU + "result = [entry.Title for entry in entries]")
    assert titles == [macro.label for macro in MACROS]


def test_make_a_study_from_the_menu_opens_a_live_workbook(session, book, tmp_path):
    days = [[43831 + 366 * year, *losses] for year, losses in enumerate(LOSSES)]
    book.write("B3", [["Booked", "=1+1", "Flood"], *days])
    book.run("""
        formats = document.NumberFormats
        cells("B4:B9").NumberFormat = formats.getStandardFormat(2, document.CharLocale)
    """)
    book.save_as(tmp_path / "losses.ods")
    (tmp_path / "Study.xlsx").write_text("precious")
    with session.open(tmp_path / "losses.ods") as losses:
        status = losses.run(
            MENU
            + """
frame = document.CurrentController.Frame
frame.activate()
document.CurrentController.select(cells("C5"))
(url,) = [entry.URL for entry in entries if entry.Title == "Make a study"]
create("com.sun.star.frame.DispatchHelper").executeDispatch(frame, url, "_self", 0, ())
(study,) = [each for each in desktop.Components if each.URL.endswith("Study%202.xlsx")]
study.calculateAll()
result = study.NamedRanges.getByName("Status").ReferredCells.DataArray[0][0]
study.close(True)
"""
        )
    assert status.startswith("OK")
    assert (tmp_path / "Study.xlsx").read_text() == "precious"
    table = read_workbook(tmp_path / "Study 2.xlsx").study.table
    assert table.names == ("=1+1", "Flood")
    assert table.values.tolist() == LOSSES
    assert table.labels[0] == "2020-01-01"


def test_make_a_study_names_a_blank_in_whole_columns(book):
    book.write("A1", [["Storm", "Flood"], *LOSSES])
    book.clear("B4")
    message, failed = run_macro(book, "make_study", select="A1:B1048576")
    assert failed
    assert "Sheet1!B4" in message


def test_monte_carlo_outside_a_study_says_what_is_missing(book):
    message, failed = run_macro(book, "monte_carlo")
    assert failed
    assert "sheet" in message
    assert "unexpectedly" not in message


def test_results_are_written_as_values_and_undone_in_one_step(book):
    book.write("A1", [["old", 1, 2], [3, 4, 5]])
    texts = ["=1+1", "007", "'quoted"]
    book.run(
        """
        import sys
        sys.path.insert(0, folder)
        from extension.writing import write_all
        write_all(document, writes, "A macro")
        """,
        folder=str(Path(calc.__file__).parent),
        writes=[["Sheet1", 0, 0, [texts]], ["Sheet1", 1, 0, [[0.5, "", ""]]]],
    )
    assert book.read("A1:C2") == [texts, [0.5, "", ""]]
    book.run("document.UndoManager.undo()")
    assert book.read("A1:C2") == [["old", 1, 2], [3, 4, 5]]


def test_the_self_test_passes_and_goes_through_a_formula(book):
    message, failed = run_macro(book, "self_test")
    assert not failed, message
    assert "Self-test passed" in message
    assert "Formulas calculate in Calc" in message


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("E2", ["BERCOP_RANKS", "Sheet1!B3", "'none'"]),
        ("G1", ["starts in Sheet1!D1", "Sheet1!B3"]),
        ("G2", ["BERCOP_SKELETON", "starts in Sheet1!D1", "Sheet1!B3"]),
        ("G3", ["BERCOP_VAR", "99.5"]),
        ("G4", ["#DIV/0!", "no BERCOP_ function"]),
        ("G5", ["spelling"]),
        ("I3", ["spare cell"]),
        ("A1", ["no error"]),
    ],
)
def test_why_this_error(book, cell, words):
    book.write("A1", [[1, 3], [2, 4], [3, "none"], [4, 2], [5, 5]])
    book.enter("D1:E5", "=BERCOP_RANKS(A1:B5)")
    book.enter("G1", "=2*E4")
    book.enter("G2", "=BERCOP_SKELETON(D1:E5)")
    book.enter("G3", '=IFERROR(BERCOP_VAR("independence",{"gamma",1,1;"gamma",1,1},99.5),"")')
    book.enter("G4", "=1/0")
    book.enter("G5", "=BERCOP_VRA(A1)")
    book.enter("I1:J3", "=BERCOP_PAD(A1:B2,2,2)")
    book.run("document.Sheets[0].protect(''); document.setModified(False)")
    message, _ = run_macro(book, "why", select=cell)
    assert [word for word in words if word not in message] == [], message
    selected, modified = book.run(
        "result = document.CurrentSelection.AbsoluteName, document.isModified()"
    )
    assert (selected.replace("$", ""), modified) == (f"Sheet1.{cell}", False)


def test_why_explains_that_excels_macro_workbook_does_not_calculate(session, tmp_path):
    save_study(analyse(demo_study()), tmp_path / "study.xlsm")
    with session.open(tmp_path / "study.xlsm") as book:
        book.enter("Z1", "=BERCOP_VERSION()")
        assert "Save it as .xlsx" in run_macro(book, "why", select="Z1")[0]
