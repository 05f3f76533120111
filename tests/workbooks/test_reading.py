import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.workbooks.conftest import awkward_study
from xlbercop import Layer, __version__
from xlbercop.errors import BercopError
from xlbercop.study import analyse
from xlbercop.study.inputs import risk_rows, settings_rows
from xlbercop.tables import Block
from xlbercop.tables.formats.workbook import read_sheets
from xlbercop.workbooks.names import STUDY_SHEETS
from xlbercop.workbooks.reading import is_study_workbook, read_workbook, study_from_sheets
from xlbercop.workbooks.sheets import simulation
from xlbercop.workbooks.writing import write_workbook

FIXTURES = Path(__file__).with_name("fixtures")


def contents(study):
    table = study.table
    texts = (table.names, table.labels, table.label_name, table.notes)
    return table.values.tolist(), texts, settings_rows(study), risk_rows(study)


@pytest.fixture(scope="module")
def sheets(written):
    """Give fresh, editable rows of the awkward study's sheets."""
    blocks = read_sheets(written("awkward", "plain").path, STUDY_SHEETS)
    return lambda: {name: [list(row) for row in block.rows] for name, block in blocks.items()}


def read(rows):
    return study_from_sheets({name: Block(cells) for name, cells in rows.items()})


def row_of(rows, first_cell):
    return next(row for row in rows if row and row[0] == first_cell)


def test_a_study_reads_back_whole(written, kind):
    study = awkward_study()
    stored = read_workbook(written("awkward", kind).path)
    assert contents(stored.study) == contents(study)
    assert (stored.kind, stored.format_version, stored.package_version) == (kind, 1, __version__)
    assert stored.stored_var == pytest.approx(analyse(study).var().value, rel=1e-15)
    assert stored.stored_model == "Bernstein 3×4×5"
    assert stored.foreign_sheets == ()


@pytest.mark.parametrize(
    ("file", "kind"), [("plain.xlsx", "plain"), ("live.xlsx", "live"), ("macro.xlsm", "macro")]
)
def test_version_1_always_opens(file, kind):
    assert is_study_workbook(FIXTURES / file)
    stored = read_workbook(FIXTURES / file)
    table, settings = stored.study.table, stored.study.settings
    assert (stored.kind, stored.format_version, stored.foreign_sheets) == (kind, 1, ())
    assert table.names == ("Storm", "Flood")
    assert table.values.tolist() == [[10, 3.5], [20, 4.5], [30, 1.5], [40, 2.5], [50, 5.5]]
    assert (table.label_name, table.labels[0], table.labels[-1]) == ("Year", "2001", "2005")
    assert table.notes == ("The column 'Total' was left out.",)
    assert (settings.level, settings.grid, settings.seed) == (0.99, (3, 4), 5)
    assert risk_rows(stored.study)[1:] == [
        ["Storm", "lognormal", 3, 0.5, 0.1, None, 40, 60, 0.8],
        ["Flood", "gamma", None, None, None, None, None, None, None],
    ]
    assert stored.stored_var == pytest.approx(analyse(stored.study).var().value, rel=1e-4)


def test_version_2_always_opens():
    stored = read_workbook(FIXTURES / "indexed.xlsx")
    table, settings = stored.study.table, stored.study.settings
    given, factors = [[3, 16], [5, 20], [1, 30], [2, 8], [7, 50]], 1.1 ** np.arange(4, -1, -1)
    assert (stored.kind, stored.format_version, stored.foreign_sheets) == ("live", 2, ())
    assert (table.names, table.years.tolist()) == (("Flood", "Storm"), [*range(2001, 2006)])
    assert (table.original.tolist(), table.largest.tolist()) == (given, [10, 20, 30, 8, 50])
    assert table.values == pytest.approx(given * factors[:, None])
    assert settings.covers == (None, (Layer(20, 30), Layer(50, 100, 0.8)))
    assert (settings.marginals, settings.sum_cover) == (("averaged", "averaged"), Layer(100))
    assert settings.stress_level == 0.8


def test_the_ending_outranks_the_recorded_kind(tmp_path):
    assert read_workbook(shutil.copy(FIXTURES / "macro.xlsm", tmp_path / "a.xlsx")).kind == "live"
    assert read_workbook(shutil.copy(FIXTURES / "live.xlsx", tmp_path / "a.XLSM")).kind == "macro"


@given(st.data())
def test_blank_rows_and_columns_before_the_inputs_do_no_harm(sheets, data):
    rows = sheets()
    for name, cells in rows.items():
        last = 5 if name == "Data" else len(cells)
        cells.insert(data.draw(st.integers(0, last)), [None] * len(cells[0]))
        if data.draw(st.booleans()):
            rows[name] = [[None, *row] for row in cells]
    assert contents(read(rows)) == contents(awkward_study())


def test_added_rows_count_and_a_label_alone_does_not(sheets):
    rows = sheets()
    rows["Data"].insert(6, [1989.0, 1, 2, 3])
    rows["Data"] += [[None, 4, 5, 6], [2022, None, None, None]]
    table = read(rows).table
    assert table.values[[0, -1]].tolist() == [[1, 2, 3], [4, 5, 6]]
    assert table.labels == ("1989", *awkward_study().table.labels, "")


def test_a_risk_can_be_added(sheets):
    rows = sheets()
    row_of(rows["Settings"], "Grid")[1] = "full"
    for row, value in zip(rows["Data"][5:], ["Hail", *range(9)], strict=True):
        row.append(value)
    study = read(rows)
    assert risk_rows(study)[:-1] == risk_rows(awkward_study())
    assert "no row for 'Hail'" in study.table.notes[-1]
    rows["Risks"][8][:2] = ["Hail", "normal"]
    assert risk_rows(read(rows))[-1][:2] == ["Hail", "normal"]


def test_a_study_without_labels_has_none(sheets):
    rows = sheets()
    for row in rows["Data"][6:]:
        row[0] = None
    assert (read(rows).table.labels, read(rows).table.label_name) == ((), "")


@pytest.mark.parametrize(
    ("sheet", "first_cell", "column", "value", "message"),
    [
        ("Data", "007", 2, "#N/A", "Data!C10.*#N/A"),
        ("Data", "007", 2, None, "Data!C10.*blank"),
        ("Data", "Table of losses", 0, None, "Data has lost its heading 'Table of losses'"),
        ("Settings", "Level", 1, 99.5, "Settings!B6"),
        ("Settings", "Seed", 0, "Sead", "Settings!A8"),
        ("Risks", "=1+1", 1, "lognomal", "Risks!B6"),
        ("About", "xlbercop format version", 1, 3, "format version 3.*Upgrade xlbercop"),
        ("About", "xlbercop format version", 1, "one", "'one', which is no version"),
    ],
)
def test_damage_is_refused_with_its_place(sheets, sheet, first_cell, column, value, message):
    rows = sheets()
    row_of(rows[sheet], first_cell)[column] = value
    with pytest.raises(BercopError, match=message):
        read(rows)


def test_a_deleted_header_is_refused(sheets):
    rows = sheets()
    del rows["Data"][5]
    with pytest.raises(BercopError, match="header should be in cell Data!B6"):
        read(rows)


def test_risks_named_by_numbers_do_not_become_a_row_of_losses(tmp_path, monkeypatch):
    monkeypatch.setattr(simulation, "_MOST_DRAWS", 500)
    study = read_workbook(FIXTURES / "plain.xlsx").study
    coded = replace(study, table=replace(study.table, names=("101", "102")))
    write_workbook(analyse(coded), tmp_path / "coded.xlsx")
    table = read_workbook(tmp_path / "coded.xlsx").study.table
    assert table.names == ("Risk 101", "Risk 102")
    assert table.values.tolist() == study.table.values.tolist()
    assert "'101'" in table.notes[-1]


def test_cleared_data_are_refused(sheets):
    rows = sheets()
    for kept in (6, 5):
        del rows["Data"][kept:]
        with pytest.raises(BercopError, match="no losses from cell Data!B6"):
            read(rows)


def test_a_newer_format_is_named_even_if_its_sheets_differ(sheets):
    rows = sheets()
    row_of(rows["About"], "xlbercop format version")[1] = 3
    with pytest.raises(BercopError, match="format version 3"):
        read({"About": rows["About"]})


@pytest.mark.parametrize("name", STUDY_SHEETS)
def test_a_missing_sheet_is_named(sheets, name):
    rows = sheets()
    del rows[name]
    with pytest.raises(BercopError, match=f"no sheet named {name}"):
        read(rows)


def test_a_workbook_saved_without_values_reads_and_lists_the_users_sheets(tmp_path):
    book = openpyxl.load_workbook(FIXTURES / "live.xlsx")
    book["Settings"]["B6"] = 0.9
    book.create_sheet("My notes", 0)
    book.create_sheet("xlwings.conf")
    book.save(tmp_path / "edited.xlsx")
    stored = read_workbook(tmp_path / "edited.xlsx")
    assert stored.study.settings.level == 0.9
    assert (stored.stored_var, stored.stored_model) == (None, None)
    assert stored.foreign_sheets == ("My notes",)


def test_other_files_are_no_studies_but_a_damaged_study_is(tmp_path):
    (tmp_path / "losses.csv").write_text("a,b\n1,2\n")
    book = openpyxl.Workbook()
    book.create_sheet("About")["A1"] = "Our losses"
    book.save(tmp_path / "losses.xlsx")
    for name in ("losses.csv", "losses.xlsx", "absent.xlsx"):
        assert not is_study_workbook(tmp_path / name)
    book = openpyxl.load_workbook(FIXTURES / "plain.xlsx")
    del book["About"]
    book.save(tmp_path / "damaged.xlsx")
    assert is_study_workbook(tmp_path / "damaged.xlsx")


@pytest.mark.calc
def test_a_workbook_edited_and_saved_in_calc_reads_back(written, calc, tmp_path):
    with calc.open(written("awkward", "plain").path) as book:
        book.run("""
            document.Sheets.getByName("Data").Rows.insertByIndex(7, 1)
            for name in ("Data", "Settings", "Risks", "About", "Summary"):
                document.Sheets.getByName(name).Rows.insertByIndex(1, 2)
            document.Sheets.insertNewByName("Mine", 3)
        """)
        book.write("Data!A10", [["new", 1, 2, 3]])
        book.write("Data!A19", [[2021, 4, 5, 6]])
        book.write("Level", 0.95)
        book.save_as(tmp_path / "edited.xlsx")
    stored, study = read_workbook(tmp_path / "edited.xlsx"), awkward_study()
    old = study.table
    expected = np.vstack([old.values[0], [1, 2, 3], old.values[1:], [4, 5, 6]])
    np.testing.assert_allclose(stored.study.table.values, expected, rtol=1e-14)
    labels = (old.labels[0], "new", *old.labels[1:], "2021")
    assert contents(stored.study)[1] == (old.names, labels, old.label_name, old.notes)
    edited = replace(study, settings=replace(study.settings, level=0.95))
    assert settings_rows(stored.study) == settings_rows(edited)
    assert stored.stored_var == pytest.approx(analyse(study).var().value)
    assert stored.stored_level == 0.99
    assert stored.foreign_sheets == ("Mine",)
