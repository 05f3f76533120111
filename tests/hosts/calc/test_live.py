"""The live workbook in real Calc: edit its inputs, and its cells must follow the core."""

from dataclasses import replace

import numpy as np
import pytest

from tests.hosts.calc.helpers import as_cells, run_macro
from xlbercop.marginals.marginal import Marginal
from xlbercop.study import Study, analyse, demo_study
from xlbercop.study.inputs import risk_rows, settings_rows
from xlbercop.study.monte_carlo import monte_carlo
from xlbercop.tables import LossTable
from xlbercop.workbooks.reading import read_workbook

pytestmark = pytest.mark.calc

DEMO = demo_study()


def changed(study, values=None, **settings):
    table = study.table if values is None else LossTable(study.table.names, values)
    return Study(table, replace(study.settings, **settings))


def filled(rows):
    return [row for row in rows if row[0] != ""]


def assert_shows(book, study):
    analysis = analyse(study)
    assert book.value("Status").startswith("OK")
    assert book.errors() == {}
    figures = dict(analysis.table("headline"))
    assert book.value("HeadlineVaR") == pytest.approx(figures["VaR"], rel=1e-9)
    assert book.read("Figures") == as_cells(analysis.table("headline"))
    assert filled(book.read("Comparison")) == as_cells(analysis.table("models"))
    assert filled(book.read("Skeleton")) == as_cells(analysis.table("skeleton", "headline")[1:])


def test_the_demo_calculates_to_the_figures_from_quadrature(demo):
    demo.calculate()
    assert_shows(demo, DEMO)
    assert demo.value("HeadlineVaR") == pytest.approx(1357.3474, rel=1e-5)
    for grid, expected in (("full", 1356.8501), (4, 1361.6298)):
        demo.write("Grid", grid)
        assert demo.value("HeadlineVaR") == pytest.approx(expected, rel=1e-5)


def test_edits_reach_the_figures_and_survive_saving(session, demo, tmp_path):
    values = DEMO.table.values.copy()
    values[0, 0] = 2500.0
    demo.write("Data!B7", 2500)
    study = changed(DEMO, values)
    assert_shows(demo, study)

    demo.write("Grid", "6x3")
    demo.write("Level", 0.99)
    demo.write("Risks!B7", [["gamma", 2, 30]])
    marginals = [DEMO.settings.marginals[0], Marginal("gamma", 2, 30)]
    study = changed(study, grid=(6, 3), level=0.99, marginals=marginals)
    assert_shows(demo, study)

    saved = tmp_path / "edited.xlsx"
    demo.save_as(saved)
    stored = read_workbook(saved)
    assert stored.kind == "live"
    assert stored.study.table.values == pytest.approx(values, rel=1e-14)
    assert settings_rows(stored.study) == settings_rows(study)
    assert risk_rows(stored.study) == risk_rows(study)
    assert stored.stored_var == pytest.approx(demo.value("HeadlineVaR"), rel=1e-12)
    with session.open(saved) as reopened:
        reopened.write("Level", 0.98)
        assert_shows(reopened, changed(stored.study, level=0.98))


@pytest.mark.parametrize("years", [12, 60], ids=["fewer", "more"])
def test_other_years_can_be_pasted_in(demo, years):
    shocks = np.random.default_rng(years).lognormal(size=(years, 3))
    values = (shocks[:, :2] * shocks[:, 2:]).round(3)
    demo.write("Data!A7", [[None] * 3] * 34)
    demo.write("Data!B7", values.tolist())
    assert_shows(demo, changed(DEMO, values))


def test_a_bad_loss_blanks_the_figures_and_is_named(demo):
    demo.enter("Data!C9", "=NA()")
    assert "Data!C9" in demo.value("Status")
    assert demo.value("HeadlineVaR") == ""
    assert demo.errors() == {"Data!C9": "#N/A"}


def test_monte_carlo_writes_its_results_and_a_failed_run_keeps_them(demo):
    demo.write("Settings!B9", 20_000)
    message, failed = run_macro(demo, "monte_carlo")
    assert not failed, message
    assert "20,000 draws" in message
    results = monte_carlo(changed(DEMO, draws=20_000))[0]
    assert filled(demo.read("MonteCarloResults")) == as_cells(results)
    assert demo.value("MonteCarloStatus").startswith("These results are for the inputs")
    before = demo.read("'Monte Carlo'!A6:M110")

    def assert_refused(reason):
        message, failed = run_macro(demo, "monte_carlo")
        assert failed
        assert reason in message
        assert demo.read("'Monte Carlo'!A6:M110") == before
        assert demo.run("""
            window = document.CurrentController.Frame.ContainerWindow
            result = window.isEnabled() and document.isAutomaticCalculationEnabled()
        """)

    demo.write("Seed", "tomorrow")
    assert_refused("Settings!B8")

    # Only the last of the run's three areas is locked, so the first two must be put back.
    demo.write("Seed", 5)
    demo.enter("'Monte Carlo'!B40", "=1+1")
    before = demo.read("'Monte Carlo'!A6:M110")
    demo.run("""
        top = cells("'Monte Carlo'!A1:M59")
        protection = top.CellProtection
        protection.IsLocked = False
        top.CellProtection = protection
        top.Spreadsheet.protect("")
    """)
    assert_refused("Unprotect")
    assert demo.run("result = cells(cell).Formula", cell="'Monte Carlo'!B40") == "=1+1"
