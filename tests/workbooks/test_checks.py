"""The live workbook in Calc, when its inputs are wrong or outgrow it."""

import shutil
from dataclasses import replace

import pytest

from tests.workbooks.conftest import AWKWARD_NAMES, awkward_study, yearly_study
from xlbercop.study import Settings, Study, analyse
from xlbercop.tables import ReadOptions
from xlbercop.tables.reading import read_again
from xlbercop.workbooks.reading import read_workbook
from xlbercop.workbooks.sheets import headline, simulation
from xlbercop.workbooks.writing import write_workbook

pytestmark = pytest.mark.calc


@pytest.fixture(scope="module")
def book(written, calc_with_extension):
    with calc_with_extension.open(written("awkward", "live").path) as opened:
        opened.calculate()
        yield opened


def figures_on(book, sheet):
    return [cell for row in book.read(sheet) for cell in row if not isinstance(cell, str)]


def test_recalculating_gives_every_stored_value(written, book):
    stored = written("awkward", "live")
    assert not book.errors()
    for sheet, tree in stored.trees.items():
        if sheet in ("Simulation", "Chart data"):  # These hold random draws.
            continue
        whole = f"{sheet}!{tree.find('{*}dimension').get('ref')}"
        for now, before in zip(book.read(whole), stored.values(whole), strict=True):
            expected = [
                pytest.approx(cell, rel=1e-5, abs=1e-7) if isinstance(cell, float) else cell or ""
                for cell in before
            ]
            assert now == expected, sheet


@pytest.mark.parametrize(
    ("cell", "value", "reason"),
    [
        ("Data!C9", "lots", "Data!C9"),
        ("Level", 99.5, "Settings!B6"),
        ("Data!B207", 5, "outside the shaded cells"),
        ("Data!E7", 5, "outside the shaded cells"),
        ("Data!B6", 101, "would be read as losses"),
        ("Data!D6", "", "laid out for 3 risks"),
        ("Data!E6", "A fourth", "laid out for 3 risks"),
        ("Data!A9", "Grand Total", "labelled as a total"),
    ],
)
def test_bad_input_shows_its_reason_and_no_figure(book, cell, value, reason):
    def enter(entry):
        book.clear(cell) if entry == "" else book.write(cell, entry)

    before = book.value(cell)
    enter(value)
    try:
        assert reason in book.value("Status")
        assert book.value("Status") in [row[0] for row in book.read("Summary")[:6]]
        for sheet in ("Summary", "Headline", "Models", "Simulation", "Capital"):
            assert not figures_on(book, sheet), sheet
        assert not book.errors()
    finally:
        enter(before)
    assert book.value("Status").startswith("OK.")
    assert figures_on(book, "Summary")


def test_a_header_of_numerals_is_not_taken_for_losses(book):
    book.write("Data!B6", [["101", "102", "103"]])
    status = book.value("Status")
    book.write("Data!B6", [list(AWKWARD_NAMES)])
    assert "would be read as losses" in status


def test_an_edit_straight_after_opening_reaches_every_sheet(written, calc_with_extension, tmp_path):
    stored = written("yearly", "live")
    with calc_with_extension.open(shutil.copy(stored.path, tmp_path)) as book:
        book.write("Level", 0.9)
        summary = book.read("Summary")
        assert not book.errors()
        book.calculate()
        assert summary == book.read("Summary")
        assert book.value("Status").startswith("OK.")
        assert book.value("HeadlineVaR") < read_workbook(stored.path).stored_var


def test_an_indexed_studys_further_inputs_are_no_strays(calc_with_extension, tmp_path, monkeypatch):
    monkeypatch.setattr(simulation, "_MOST_DRAWS", 500)
    table = read_again(yearly_study().table, ReadOptions(trend="3%"))
    study = Study(table, Settings(marginals=["lognormal"] * 2))
    write_workbook(analyse(study), tmp_path / "indexed.xlsx", live=True)
    with calc_with_extension.open(tmp_path / "indexed.xlsx") as book:
        assert book.value("Status").startswith("OK.")
        book.write("Data!Z9", 5)
        assert "outside the shaded cells" in book.value("Status")


def test_a_table_that_outgrows_its_room_says_so(calc_with_extension, tmp_path, monkeypatch):
    monkeypatch.setattr(headline, "skeleton_room", lambda book: 9)
    monkeypatch.setattr(simulation, "_MOST_DRAWS", 500)
    study = awkward_study()
    full = replace(study, settings=replace(study.settings, grid=None))
    write_workbook(analyse(full), tmp_path / "tight.xlsx", live=True)
    with calc_with_extension.open(tmp_path / "tight.xlsx") as book:
        book.write("Grid", "3x4x5")
        assert book.value("Status").startswith("Headline, skeleton: It has outgrown its room")
        assert book.value("HeadlineVaR") == book.value("Skeleton") == "not shown"
        assert not book.errors()


@pytest.mark.parametrize(("name", "subject"), [("HeadlineVaR", "VaR"), ("Skeleton", "skeleton")])
def test_a_call_that_failed_in_passing_is_not_blamed_on_room(book, name, subject):
    """IFERROR has left its text in the cell, and the same call now succeeds."""
    status = book.run(
        """
        formula = cells(name).getArrayTokens()
        cells(name).setArrayFormula('="not shown"')
        result = cells("Status").String
        cells(name).setArrayTokens(formula)
        """,
        name=name,
    )
    assert status.startswith(f"Headline, {subject}: Its calculation failed")
    assert book.value("Status").startswith("OK.")


def test_without_the_add_in_the_workbook_says_what_is_missing(calc, written, tmp_path):
    with calc.open(shutil.copy(written("awkward", "live").path, tmp_path)) as book:
        assert "xlbercop doctor" in book.value("Status")
        assert {cell.split("!")[0] for cell in book.errors()} <= {"Functions"}
        assert book.value("Status") in [row[0] for row in book.read("Summary")[:6]]
        book.calculate()
        assert not figures_on(book, "Summary")
