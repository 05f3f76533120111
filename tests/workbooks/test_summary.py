"""The first page, as it is stored and as it follows edits in Calc."""

import numpy as np
import pytest

from tests.workbooks.conftest import yearly_study
from xlbercop.study import analyse


def page(book):
    return book.values("Summary!A1:I30")


def beside(rows, label):
    [row] = (row for row in rows if str(row[0]).startswith(label))
    return [cell for cell in row[1:4] if isinstance(cell, float)]


def text(rows):
    return "\n".join(cell for row in rows for cell in row if isinstance(cell, str))


def test_the_bridge_adds_up_in_rounded_figures(written, kind):
    rows, analysis = page(written("yearly", kind)), analyse(yearly_study())
    [best], [allowance], [hold] = (beside(rows, x) for x in ("Best est", "Allowance", "Figure to"))
    assert best + allowance == pytest.approx(hold)
    assert hold == pytest.approx(float(analysis.recommended_var()), rel=0.06)
    assert beside(rows, "Its 90 % range") == pytest.approx(analysis.var_range(), rel=0.06)
    assert float(f"{best:.3g}") == best
    assert beside(rows, "Worst year seen (2007)") == [160]
    assert "error" not in text(rows).lower().replace("estimation error", "")


def test_only_years_are_called_years(written, kind):
    assert "once in 200 years" in text(page(written("yearly", kind)))
    assert "99 % VaR: passed once in 100 years" in text(page(written("awkward", kind)))
    unlabelled = text(page(written("demo", kind)))
    assert "Worst period seen (Observation 34)" in unlabelled
    assert "year" not in unlabelled


def test_the_page_has_one_chart_and_the_notes_from_reading(written, kind):
    book = written("awkward", kind)
    assert len(book.tree("xl/drawings/drawing1.xml")) == 1
    assert "The column 'Total' was left out." in book.text("Summary")


def test_the_band_ends_at_the_range_and_the_points_are_the_years(written, kind):
    book, study = written("yearly", kind), yearly_study()
    band, _, best, seen = (
        np.hstack([book.values(each.findtext(f"{{*}}{axis}//{{*}}f")) for axis in ("xVal", "yVal")])
        for each in book.charts[0].iterfind(".//{*}ser")
    )
    assert best[-1] == pytest.approx([200, book.value("HeadlineVaR")], rel=1e-4)
    assert band[-2:, 1] == pytest.approx(analyse(study).var_range(), rel=0.02)
    assert np.unique(seen[:, 1]) == pytest.approx(np.unique(study.table.values.sum(axis=1)))


@pytest.mark.calc
def test_the_live_page_follows_its_inputs(written, calc_with_extension):
    stored = written("yearly", "live")
    with calc_with_extension.open(stored.path) as book:
        book.calculate()
        assert book.read("Summary!A1:I30") == [
            [pytest.approx(cell) if isinstance(cell, float) else cell or "" for cell in row]
            for row in page(stored)
        ]
        for series in stored.charts[0].iterfind(".//{*}ser//{*}numRef/{*}f"):
            now, before = book.read(series.text.replace("$", "")), stored.values(series.text)
            np.testing.assert_allclose(now, before, rtol=1e-6)

        assert "net of your covers" not in text(book.read("Summary"))

        # A row that is no year, a cover, and a stated table beside a risk of 0 to 50.
        book.run("document.enableAutomaticCalculation(False)")
        book.write("Data!A8", [["claim", 500, 1]])
        book.write("Risks!B6", [["table"], ["uniform"]])
        book.write("Risks!C7", [[0, 50]])
        book.write("Risks!G6", 100)
        book.write("Points", [[10, 100, 200, 900, 1000, 2000]])
        book.calculate()
        assert beside(book.read("Summary"), "Worst period seen (claim)") == [501]
        assert "net of your covers" in text(book.read("Summary"))
        assert book.value("Status").startswith("OK.")
        assert 900 < book.value("HeadlineVaR") < 950
        assert beside(book.read("Summary"), "Best est") == pytest.approx(
            [book.value("HeadlineVaR")], rel=0.01
        )
        assert book.value("SimulatedVaR") > 100
        assert not book.errors()
