from dataclasses import replace

import pytest

from tests.workbooks.conftest import awkward_study
from xlbercop.study.monte_carlo import monte_carlo
from xlbercop.workbooks.sheets.monte_carlo import monte_carlo_writes


@pytest.fixture(scope="module")
def run():
    return monte_carlo(awkward_study())


def test_the_writes_cover_the_documented_areas_and_no_formula(written, kind, run):
    book = written("awkward", kind)
    writes = monte_carlo_writes(awkward_study(), *run)
    for (sheet, top, left, rows), address in zip(
        writes, ("A7:I18", "A39:B53", "A61:M102"), strict=True
    ):
        cells = book.cells(f"{sheet}!{address}")
        assert (f"A{top + 1}", left) == (address.split(":")[0], 0)
        assert list(map(len, rows)) == list(map(len, cells))
        assert not any(cell.formula for row in cells for cell in row)
        assert {cell.value for row in cells[1:] for cell in row} == {None}
        assert book.value(f"{sheet}!A{top}") in ("Results", "What the run used", "Histograms")
    assert book.values("MonteCarloResults")[0] == run[0][0]
    assert writes[0][3][-1] == [None] * 9
    assert ["Draws", 5000] in writes[1][3]


def test_further_settings_do_not_move_the_areas(run, monkeypatch):
    settings = [[f"Setting {at}", at] for at in range(30)]
    monkeypatch.setattr("xlbercop.workbooks.sheets.monte_carlo.settings_rows", lambda _: settings)
    writes = monte_carlo_writes(awkward_study(), *run)
    assert [(top, len(rows)) for _, top, _, rows in writes] == [(6, 12), (38, 15), (60, 42)]


@pytest.mark.calc
def test_results_for_other_inputs_are_called_out_of_date(written, calc, run):
    study = awkward_study()
    values = study.table.values.copy()
    values[0, 0] *= 1.001
    with calc.open(written("awkward", "plain").path) as book:

        def status_after(ran):
            for sheet, top, _, rows in monte_carlo_writes(ran, *run):
                book.write(
                    f"{sheet}!A{top + 1}", [["" if c is None else c for c in r] for r in rows]
                )
            return book.value("MonteCarloStatus")

        assert book.value("MonteCarloStatus").startswith("Not run yet")
        assert status_after(study).startswith("These results are for the inputs")
        other_seed = replace(study, settings=replace(study.settings, seed=12))
        assert status_after(other_seed).startswith("OUT OF DATE")
        other_loss = replace(study, table=replace(study.table, values=values))
        assert status_after(other_loss).startswith("OUT OF DATE")
