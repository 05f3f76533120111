"""The macros' logic, without a spreadsheet."""

import tempfile
from pathlib import Path
from unittest.mock import create_autospec

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from xlbercop.errors import BercopError
from xlbercop.files import numbered, unused_path
from xlbercop.functions import call
from xlbercop.hosts import macros, self_test
from xlbercop.tables import Block
from xlbercop.workbooks import saving as workbooks
from xlbercop.workbooks.reading import read_workbook

ROWS = [[12.4, 8.1], [48, 30.5], [7.9, 11.2], [21.5, 6.4], [160.2, 52.9], [9.6, 4.7]]
PASTED = [[a, b, c] for (a, b), (c, _) in zip(ROWS, ROWS[2:] + ROWS[:2], strict=True)]
SELECTION = Block([["Year", "Storm", "Flood"], *([2001 + i, *row] for i, row in enumerate(ROWS))])


def test_a_study_of_an_unsaved_workbook_goes_to_the_users_documents(tmp_path, monkeypatch):
    (tmp_path / "Documents").mkdir()
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    save_study = create_autospec(workbooks.save_study)
    monkeypatch.setattr(workbooks, "save_study", save_study)
    outcome = macros.make_study(SELECTION, None, macros=True)
    assert outcome.open_file == tmp_path / "Documents/Study.xlsm"
    assert "Year" in outcome.message
    (analysis, path), options = save_study.call_args
    assert (analysis.study.table.values.tolist(), path) == (ROWS, outcome.open_file)
    assert options == {"live": True}


@pytest.fixture(scope="module")
def pasted_over(tmp_path_factory):
    """Release 1's two-risk workbook, with three other risks pasted in and a sheet of the user's."""
    book = openpyxl.load_workbook(Path(__file__).parents[1] / "workbooks/fixtures/plain.xlsx")
    ((sheet, cells),) = book.defined_names["Losses"].destinations
    corner = book[sheet][cells][0][0]
    book[sheet].delete_rows(corner.row + 1, 1000)
    for row, values in enumerate([["Fire", "Hail", "Theft"], *PASTED], corner.row):
        for column, value in enumerate(values, corner.column):
            book[sheet].cell(row, column, value)
    ((sheet, cell),) = book.defined_names["Grid"].destinations
    book[sheet][cell.replace("$", "")] = "full"
    book.create_sheet("Mine")["B2"] = "=2*Level"
    path = tmp_path_factory.mktemp("copy") / "Cat 2024 rebuilt.xlsx"
    book.save(path)
    return path


def test_a_study_is_rebuilt_for_its_data_beside_the_original(pasted_over, tmp_path):
    (tmp_path / pasted_over.name).write_text("the open workbook")
    outcome = macros.rebuild_study(pasted_over, tmp_path)
    assert outcome.open_file == tmp_path / "Cat 2024 rebuilt 2.xlsx"
    assert (tmp_path / pasted_over.name).read_text() == "the open workbook"
    stored = read_workbook(outcome.open_file)
    assert (stored.kind, stored.study.table.values.tolist()) == ("plain", PASTED)
    # The old risks' marginals must not pass to the new ones by position.
    assert set(stored.study.settings.marginals) == {"averaged"}
    assert openpyxl.load_workbook(outcome.open_file)["Mine"]["B2"].value == "=2*Level"
    assert [word for word in ("3 risks", "Theft", "Mine") if word not in outcome.message] == []


def test_one_cell_is_no_table(tmp_path):
    with pytest.raises(BercopError, match="Select the losses"):
        macros.make_study(Block([[1.0]]), tmp_path, macros=False)
    assert list(tmp_path.iterdir()) == []


@given(st.sets(st.sampled_from(["Study", "Study 2", "Study 3", "Study 4"])))
def test_a_new_study_takes_no_name_in_use(stems):
    with tempfile.TemporaryDirectory() as folder:
        for stem in stems:
            Path(folder, f"{stem}.xlsx").touch()
        assert unused_path(Path(folder), numbered("Study", " {}"), ".xlsx").stem not in stems


@pytest.mark.parametrize(
    ("name", "damage", "report"),
    [
        ("BERCOP_VAR", lambda var: var * 1.0001, "Comonotonic VaR"),
        ("BERCOP_TVAR", lambda tvar: float("nan"), "Independent TVaR"),
        ("BERCOP_SKELETON", lambda rows: rows[:-1], "Tab. 7"),
        ("BERCOP_RANKS", lambda rows: 1 / 0, "BERCOP_RANKS: division by zero"),
    ],
)
def test_the_self_test_notices_a_damaged_function(monkeypatch, name, damage, report):
    def damaged(called, *arguments):
        result = call(called, *arguments)
        return damage(result) if called == name else result

    monkeypatch.setattr(self_test, "call", damaged)
    monkeypatch.setattr(self_test, "FUNCTIONS", {name: self_test.FUNCTIONS[name]})
    with pytest.raises(BercopError, match="Self-test failed") as caught:
        macros.self_test()
    assert report in str(caught.value)
