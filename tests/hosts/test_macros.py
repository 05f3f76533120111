"""The macros' logic, without a spreadsheet."""

import tempfile
from pathlib import Path
from unittest.mock import create_autospec

import pytest
from hypothesis import given
from hypothesis import strategies as st

from xlbercop.errors import BercopError
from xlbercop.files import numbered, unused_path
from xlbercop.functions import call
from xlbercop.hosts import macros, self_test
from xlbercop.tables import Block
from xlbercop.workbooks import saving as workbooks

ROWS = [[12.4, 8.1], [48, 30.5], [7.9, 11.2], [21.5, 6.4], [160.2, 52.9], [9.6, 4.7]]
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
