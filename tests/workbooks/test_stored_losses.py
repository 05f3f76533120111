"""The sheet Data: indexed losses, largest events, and what users type around the losses."""

from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from tests.tables.test_other_formats import convert
from tests.workbooks.test_reading import FIXTURES, contents, read, row_of
from xlbercop.errors import BercopError
from xlbercop.study import Settings, Study, analyse
from xlbercop.tables import Block, ReadOptions, losses_from_block
from xlbercop.tables.formats.workbook import read_sheets
from xlbercop.workbooks.names import STUDY_SHEETS
from xlbercop.workbooks.opening import load
from xlbercop.workbooks.reading import read_workbook
from xlbercop.workbooks.saving import save_study
from xlbercop.workbooks.sheets import simulation

pytestmark = pytest.mark.filterwarnings("ignore:.*extension is not supported")

GIVEN = np.random.default_rng(3).lognormal(3, 1, (8, 2)).round(2)
FACTORS = 1.05 ** np.c_[7:-1:-1]


@pytest.fixture(scope="module", autouse=True)
def few_draws():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(simulation, "_MOST_DRAWS", 500)
        yield


@pytest.fixture(scope="module")
def indexed(tmp_path_factory):
    """Give the study of a list with two events a year, and its plain workbook."""
    claims = [[f"{2001 + at}-05-01", "ab"[risk], GIVEN[at, risk]] for at, risk in np.ndindex(8, 2)]
    claims.append(["2008-06-01", "a", 0.0])
    table = losses_from_block(Block([["Date", "Peril", "Loss"], *claims]), ReadOptions(trend="5%"))
    study = Study(table, Settings(marginals=["lognormal"] * 2, draws=5000))
    path = tmp_path_factory.mktemp("indexed") / "study.xlsx"
    save_study(analyse(study), path)
    return study, path


def cells(path):
    return {
        name: [list(row) for row in x.rows] for name, x in read_sheets(path, STUDY_SHEETS).items()
    }


def test_originals_and_factors_read_back_and_are_never_applied_twice(indexed):
    study, path = indexed
    stored = read_workbook(path)
    table = stored.study.table
    assert (contents(stored.study), stored.format_version, stored.notes) == (contents(study), 2, ())
    np.testing.assert_allclose(table.values, GIVEN * FACTORS, rtol=1e-14)
    assert (table.original.tolist(), table.largest.tolist()) == (
        GIVEN.tolist(),
        GIVEN.max(1).tolist(),
    )
    assert load(path, ReadOptions(trend="5%")).study.table.values.tolist() == table.values.tolist()
    assert load(path, ReadOptions(trend=0)).study.table.values.tolist() == GIVEN.tolist()


def test_version_1_takes_an_index_and_becomes_version_2(tmp_path):
    source = load(FIXTURES / "plain.xlsx", ReadOptions(trend="10%", periods="2001-2006"))
    save_study(
        analyse(replace(source.study, settings=replace(source.study.settings, draws=5000))),
        tmp_path / "new.xlsx",
        keep=source.path,
    )
    new = read_workbook(tmp_path / "new.xlsx")
    assert (source.stored.format_version, new.format_version, new.foreign_sheets) == (1, 2, ())
    assert new.study.table.original[:, 0].tolist() == [10, 20, 30, 40, 50, 0]
    assert new.study.table.values[3:, 0] == pytest.approx([48.4, 55, 0])
    assert contents(new.study)[3] == contents(source.stored.study)[3]


def test_edited_inputs_count_even_if_the_formulas_lost_their_values(indexed, tmp_path):
    book = openpyxl.load_workbook(indexed[1])
    sheet = book["Data"]
    sheet["E7"], sheet["F8"], sheet["C9"] = 2, 100, 77  # a factor, a loss as given, a result
    sheet["A15"], sheet["F15"], sheet["G15"], sheet["H15"] = 2009, 3, 4, 4
    book.save(tmp_path / "edited.xlsx")
    stored = read_workbook(tmp_path / "edited.xlsx")
    wanted = np.vstack([GIVEN * FACTORS, [3, 4]])
    wanted[0], wanted[1, 0], wanted[2, 1] = 2 * GIVEN[0], 100 * 1.05**6, 77
    np.testing.assert_allclose(stored.study.table.values, wanted)
    assert stored.study.table.original[2, 1] == pytest.approx(77 / 1.05**5)
    assert "typed in 1 cell" in stored.notes[0]


def test_losses_pasted_over_the_formulas_stand_alone(indexed):
    rows = cells(indexed[1])
    for row, losses in zip(rows["Data"][6:], GIVEN[::-1].tolist(), strict=True):
        row[1:3] = losses
    table = read(rows).table
    assert (table.values.tolist(), table.factors, table.largest) == (
        GIVEN[::-1].tolist(),
        None,
        None,
    )
    assert "no longer follow" in table.notes[-1]


STORM, FLOOD = [10, 20, 30, 40, 50], [3.5, 4.5, 1.5, 2.5, 5.5]


@pytest.mark.parametrize(
    "typed",
    [
        [["Total", 150, 17.5]],
        [[None, 150, 17.5]],
        [["Ukupno", 150, 17.5]],
        [["Total 2001-2004", 100, 12]],
        [[None] * 3, ["Sum", 150, None], ["Average", 30, 3.5], ["Max", 50, 5.5]],
        [["Total", "#UNCALCULATED!", "#UNCALCULATED!"]],
    ],
)
def test_a_total_typed_below_the_losses_is_left_out_with_a_note(typed):
    rows = cells(FIXTURES / "plain.xlsx")
    width = len(rows["Data"][0])
    rows["Data"] += [row + [None] * (width - 3) for row in typed]
    table = read(rows).table
    assert table.values.T.tolist() == [STORM, FLOOD]
    assert "a total or a statistic" in table.notes[-1]


def test_a_total_among_the_losses_is_refused_and_one_beside_them_left_out():
    rows = cells(FIXTURES / "plain.xlsx")
    for row, total in zip(rows["Data"][5:], ["Both", *np.add(STORM, FLOOD)], strict=True):
        row[3:4] = [total]
    assert read(rows).table.names == ("Storm", "Flood")
    rows["Data"].insert(9, ["Subtotal", 60, 9.5, 69.5])
    with pytest.raises(BercopError, match=r"Data!A10 .*starts a row of totals"):
        read(rows)


def test_other_risks_pasted_in_take_nothing_from_the_old_ones():
    rows = cells(FIXTURES / "plain.xlsx")
    for row, cell in zip(rows["Data"][5:], ["Hail", 5, 1, 8, 2, 9], strict=True):
        row[3:4] = [cell]
    rows["Data"][5][1] = "Fire"
    row_of(rows["Settings"], "Grid")[1] = "full"
    study = read(rows)
    assert study.settings.marginals == ("averaged", "gamma", "averaged")
    assert study.settings.covers == (None,) * 3
    assert "Dropped 'Storm'" in study.table.notes[-1]
    row_of(rows["Risks"], "Flood")[1] = "gama"
    with pytest.raises(BercopError, match="Risks!B7"):
        read(rows)


@pytest.mark.calc
def test_calc_follows_a_factor_and_its_ods_is_still_a_study(indexed, calc, tmp_path):
    with calc.open(indexed[1]) as book:
        book.write("Data!E7", 3)
        book.run('document.Sheets.insertNewByName("Mine", 1)')
        book.write("Mine!B2", [["=text", 5]])
        book.save_as(tmp_path / "edited.xlsx")
    source = load(convert(calc, tmp_path / "edited.xlsx", "ods"), ReadOptions())
    np.testing.assert_allclose(source.study.table.values, GIVEN * [[3], *FACTORS[1:]])
    np.testing.assert_allclose(source.study.table.original, GIVEN)
    assert contents(source.study)[1:] == contents(indexed[0])[1:]
    notes = save_study(analyse(indexed[0]), tmp_path / "new.xlsx", keep=source.path)
    assert "Only the values of 'Mine'" in notes[-1]
    assert read_sheets(tmp_path / "new.xlsx", ["Mine"])["Mine"].rows[1] == [None, "=text", 5]


@pytest.mark.calc
def test_a_live_workbook_follows_its_originals_and_refuses_a_total(
    indexed, calc_with_extension, tmp_path
):
    save_study(analyse(indexed[0]), tmp_path / "live.xlsx", live=True)
    with calc_with_extension.open(tmp_path / "live.xlsx") as book:
        book.write("Data!A15", 2011)
        book.write("Data!F15", [[3, 4]])
        assert book.value("Status").startswith("OK")
        assert book.read("Data!B15:C15") == [[3, 4]]
        assert any("no row for 2009 and 2010" in str(row[1]) for row in book.read("Notes!A1:B40"))
        book.write("Data!F16", [((GIVEN * FACTORS).sum(axis=0) + np.array([3, 4])).tolist()])
        assert "sum of the others" in book.value("Status")
