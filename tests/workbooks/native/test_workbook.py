"""The native workbook as its user meets it: pasting, mistakes, an older Excel, regenerating."""

import json
from itertools import pairwise

import numpy as np
import openpyxl
import pandas as pd
import pytest
from click.testing import CliRunner

from tests import paper
from tests.calc_session import Calc
from tests.workbooks.damage import damage
from tests.workbooks.native.engine import Sheets
from tests.workbooks.native.test_functions import losses
from tests.workbooks.test_template import FOLDER, differences
from tests.workbooks.xlsx import Xlsx
from xlbercop import Marginal, Settings, Study, analyse, demo_study, read_workbook, save_study
from xlbercop.cli import main
from xlbercop.workbooks.native.summary import FOLLOWS, NEEDS_PACKAGE, OUTDATED, STORED

pytestmark = pytest.mark.filterwarnings("ignore::xlbercop.errors.BercopWarning")

ROOM = 70
CHECKS = ("The paper's Tab. 7", "The paper's study", "This study")


def command(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


def demo_var():
    return analyse(Study(demo_study().table)).var().value


def figure(sheets):
    first_cells = list(sheets.lines("Summary"))
    return next(b for a, b in pairwise(first_cells) if str(a).startswith("Best estimate of"))


@pytest.fixture(scope="module")
def small_demo(tmp_path_factory):
    """The demo with little room, as IronCalc spends most of its time on the empty rows."""
    path = tmp_path_factory.mktemp("small") / "demo.xlsx"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("xlbercop.workbooks.native.inputs.MOST_ROWS", ROOM)
        save_study(analyse(Study(demo_study().table)), path, native=True)
    return path


@pytest.fixture(scope="module")
def paused(small_demo):
    return Sheets(small_demo).without_self_check().put("Works", [["=FALSE"]])


@pytest.fixture
def demo(paused):
    return paused.copied().put("Works", [["=TRUE"]])


def test_the_stored_figures_are_those_that_the_lambdas_give(native_demo):
    page = openpyxl.load_workbook(native_demo, data_only=True)["Summary"]
    stored = {row[0]: row[1:] for row in page.iter_rows(values_only=True)}
    sheets = Sheets(native_demo).calculated()
    lines = sheets.lines("Summary")
    assert (page["A2"].value, sheets["Status"]) == (STORED, FOLLOWS)
    assert [(stored[x][0], lines[x][0]) for x in CHECKS] == [("not run", "passed")] * 3
    assert sheets["PaperVaR"] == pytest.approx(paper.VAR[10], rel=1e-5)
    assert page["A5"].value == pytest.approx(demo_var())
    assert figure(sheets) == pytest.approx(demo_var(), rel=2e-4)
    for line in ("Worst period in the data", "Periods in the data", "Recommended VaR", "Flood"):
        before = [x if isinstance(x, str) else pytest.approx(x, 1e-3) for x in stored[line] if x]
        assert [x for x in lines[line] if x] == before


def test_the_self_check_fails_where_a_function_is_wrong(small_demo):
    sheets = Sheets(small_demo)
    sheets.model.update_defined_name("xlb.running", None, "xlb.running", None, "LAMBDA(x,x+4/3)")
    lines = sheets.put("Works", [["=TRUE"]]).calculated().lines("Summary")
    assert [lines[check][0] for check in CHECKS] == ["FAILED"] * 3


@pytest.mark.parametrize(("n", "d", "zeros"), [(60, 2, 0.8), (45, 3, 0.5), (12, 1, 0)])
def test_pasted_losses_give_the_packages_figure_and_are_read_back(demo, tmp_path, n, d, zeros):
    values, names = losses(n, n, d, zeros), [f"Peril {k}" for k in range(d)]
    demo.paste(names, values).calculated()
    expected = analyse(Study(values)).var().value
    assert demo["Status"] == FOLLOWS
    assert figure(demo) == pytest.approx(expected, abs=1e-3 * expected + 3 * demo["HeadlineError"])
    assert demo["HeadlineError"] < 0.025 * expected
    lines = demo.lines("Summary")
    assert lines["Recommended VaR"][0] == lines["90 % range, to"][0] == NEEDS_PACKAGE
    assert lines[names[-1]][:2] == ["averaged", values[:, -1].max()]
    assert "Note" not in demo.lines("About")

    demo.model.save_to_xlsx(str(tmp_path / "pasted.xlsx"))
    stored = read_workbook(tmp_path / "pasted.xlsx")
    assert (stored.kind, stored.stored_var) == ("native", pytest.approx(figure(demo)))
    assert analyse(stored.study).var().value == pytest.approx(expected)


def test_the_settings_and_a_stated_marginal_are_followed(demo):
    demo.put("Level", [[0.01]]).put("Grid", [["5x4"]]).put(
        "Families", [["gamma"], ["lomax", 3, 40]]
    )
    settings = Settings(level=0.99, grid=(5, 4), marginals=["gamma", Marginal("lomax", 3, 40)])
    expected = analyse(Study(demo_study().table, settings)).var().value
    assert demo.calculated()["HeadlineVaR"] == pytest.approx(expected, rel=1e-4)
    assert "coarse grid" in demo["Warnings"]
    assert "stated on Risks" in demo["Warnings"]
    assert demo.lines("Summary")["Windstorm"][0] == "gamma, fitted"


SUMS = demo_study().table.values.sum(axis=0).round(1).tolist()
ROW_SUMS = demo_study().table.values.sum(axis=1, keepdims=True).tolist()


@pytest.mark.parametrize(
    ("name", "rows", "at", "cause"),
    [
        ("Losses", [[None]], (3, 1), "Cell C7 of the sheet Data is blank"),
        ("Losses", [["12,5"]], (2, 0), "Cell B6 of the sheet Data holds the text '12,5'"),
        ("Losses", [["=NA()"]], (2, 0), "Cell B6"),
        ("Losses", [[4, 5]], (0, 0), "must name each risk"),
        ("Losses", [SUMS], (35, 0), "row of totals"),
        ("Periods", [["Average", 3, 4]], (35, 0), "row of totals"),
        ("Losses", [["All"], *ROW_SUMS], (0, 2), "column of totals"),
        ("Losses", [["Year"], *([y] for y in range(1990, 2024))], (0, 2), "'Year' on the sheet"),
        ("Losses", [[1]], (1, 20), "beyond its room"),
        ("Losses", [[1]], (ROOM + 1, 0), "beyond its room"),
        ("Losses", [[None, None]] * 32, (3, 0), "at least 3 rows"),
        ("Losses", [["Flood", "Windstorm"]], (0, 0), "another order"),
        ("Level", [[99.5]], (0, 0), "The level is 99.5"),
        ("Grid", [["auto"]], (0, 0), "needs the package"),
        ("Families", [["gamma", -1, 1]], (1, 0), "Risk 2: the parameters do not suit"),
    ],
)
def test_bad_input_gives_an_error_and_the_status_names_it(demo, name, rows, at, cause):
    demo.put("Families", [["lognormal"]] * 2).put(name, rows, *at).calculated()
    assert figure(demo) == "#VALUE!"
    assert cause in demo["Status"]
    assert "Flood" not in demo.lines("Summary")


def test_without_lambda_the_stored_figures_show_until_an_input_changes(small_demo):
    sheets = Sheets(small_demo)
    sheets.model.delete_defined_name("xlb.works", None)
    assert sheets.calculated()["Status"] == STORED
    assert figure(sheets) == pytest.approx(demo_var(), rel=1e-14)
    assert sheets.lines("Summary")["Flood"][0] == "averaged"
    for name, at in (("Losses", (35, 0)), ("Level", (0, 0)), ("Families", (1, 3))):
        sheet, row, column = sheets.place(name)
        before = sheets.model.get_cell_value(sheet, row + at[0], column + at[1])
        assert sheets.put(name, [[0]], *at).calculated()["Status"] == OUTDATED
        assert sheets["HeadlineVaR"] == ""
        assert sheets.lines("Summary")["Recommended VaR"][0] == NEEDS_PACKAGE
        assert sheets.put(name, [[before]], *at).calculated()["Status"] == STORED


@pytest.mark.calc
def test_calc_with_the_add_in_shows_the_stored_figures_too(native_demo, tmp_path):
    with Calc(tmp_path, extension=True) as calc, calc.open(native_demo) as book:
        book.calculate()
        assert book.value("Status") == STORED
        assert book.value("HeadlineVaR") == pytest.approx(demo_var())
        assert {place.split("!")[0] for place in book.errors()} == {"Models"}
        book.write("Data!B6", 99)
        assert book.value("Status") == OUTDATED
        assert not book.value("HeadlineVaR")


def test_batch_regenerates_it_with_more_rows_and_the_users_sheet(native_demo, tmp_path):
    book = openpyxl.load_workbook(native_demo)
    for column, cell in enumerate(["35", 500, 70], 1):
        book["Data"].cell(39, column, cell)
    book.create_sheet("Mine")["A1"] = "=SUM(BERCOP_MARGINALQUANTILE(Marginals,0.995))"
    book.save(tmp_path / "edited.xlsx")
    result = command("batch", tmp_path / "edited.xlsx", "--out", tmp_path / "out", "--json")
    assert result.exit_code == 0, result.output
    [outcome] = json.loads(result.stdout)["studies"]
    assert (read_workbook(outcome["output"]).kind, outcome["observations"]) == ("native", 35)
    sheets = Sheets(outcome["output"]).without_self_check().calculated()
    assert figure(sheets) == pytest.approx(outcome["var"], rel=1e-3)
    assert sheets.lines("Summary")["Recommended VaR"][0] > figure(sheets)
    own = sum(sheets.lines("Summary")[risk][2] for risk in ("Windstorm", "Flood"))
    assert list(sheets.lines("Mine")) == [pytest.approx(own)]


def test_a_users_text_stays_text(tmp_path):
    name = '=1+"x" <f>spilt_text</f> ' + "long " * 9 + "é"
    study = Study(pd.DataFrame({name: [1.0, 5, 2, 9], "b": [3.0, 4, 1, 2]}))
    save_study(analyse(study), tmp_path / "text.xlsx", native=True)
    sheets = Sheets(tmp_path / "text.xlsx").without_self_check()
    assert name in sheets.lines("Summary")
    assert name in sheets.calculated().lines("Summary")
    assert sheets["Unchanged"] is True


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--live"], "Leave out --live"),
        (["-o", "x.xlsm"], "end the name in .xlsx"),
        (["--grid", "auto"], "not auto"),
        (["--marginal", "empirical"], "'empirical'"),
    ],
)
def test_what_it_cannot_do_is_refused(flags, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = command("demo", "--native", *flags)
    assert (result.exit_code, list(tmp_path.iterdir())) == (1, [])
    assert cause in result.output


def test_too_many_risks_are_refused(tmp_path):
    np.savetxt(tmp_path / "wide.csv", losses(0, 30, 21), delimiter=",")
    result = command("run", tmp_path / "wide.csv", "--native", "-o", tmp_path / "x.xlsx")
    assert "at most 5,000 rows of 20 risks, not 30 of 21" in result.output


def test_excel_would_find_nothing_to_repair(native_demo):
    assert damage(Xlsx(native_demo)) == []


def test_the_template_is_not_stale(native_demo):
    found = differences(Xlsx(FOLDER / "windstorm-flood-native.xlsx"), Xlsx(native_demo))
    assert not found[:10], "Regenerate the templates, as workbook/README.md says."
