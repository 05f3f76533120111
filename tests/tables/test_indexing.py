import re

import numpy as np
import pytest

from tests.tables.samples import CLEAN, LOSSES, UNLABELLED, YEARS, lines, noted, read
from xlbercop.errors import BercopError
from xlbercop.tables import Block, LossTable, ReadOptions
from xlbercop.tables.reading import read_again
from xlbercop.tables.record import find_trend, total_row, warnings_about, with_labels

LEVELS = np.array([80, 84, 90, 91, 96, 100.0])


def beside(heading, levels=LEVELS):
    rows = [f"{row},{level}\n" for row, level in zip(lines().split(), levels, strict=True)]
    return f"Year,Storm,Flood,{heading}\n" + "".join(rows)


def index_file(folder, text):
    (folder / "index.csv").write_text(text)
    return folder / "index.csv"


def yearly(losses, years):
    names = tuple("abc"[: losses.shape[1]])
    return LossTable(names, losses, tuple(map(str, years)), "Year")


def test_a_rate_compounds_to_the_last_year_or_the_one_asked_for(tmp_path):
    table = read(tmp_path, CLEAN, trend="10%")
    np.testing.assert_allclose(table.factors[:, 0], [1.61051, 1.4641, 1.331, 1.21, 1.1, 1])
    np.testing.assert_array_equal(table.original, LOSSES)
    np.testing.assert_array_equal(table.values, LOSSES * table.factors)
    assert noted(table, "to 1995 by 10% a year")
    assert read(tmp_path, CLEAN, trend=0.1, as_of=1997).values[5, 0] == pytest.approx(4.05 * 1.21)


def test_indexing_again_starts_from_the_originals(tmp_path):
    again = read_again(read(tmp_path, CLEAN, trend="10%"), ReadOptions(trend="2%"))
    once = read(tmp_path, CLEAN, trend="2%")
    assert (again.values.tolist(), again.notes) == (once.values.tolist(), once.notes)


def test_an_index_may_be_a_column_a_file_or_factors(tmp_path):
    months = [
        f"{y}-{m:02}-01,{x + m - 6.5}\n"
        for y, x in zip(YEARS, LEVELS, strict=True)
        for m in range(1, 13)
    ]
    for table in (
        read(tmp_path, beside("CPI"), index="cpi"),
        read(tmp_path, beside("On-level factor", 100 / LEVELS), index="D"),
        read(tmp_path, CLEAN, index=index_file(tmp_path, "DATE,CPIAUCSL\n" + "".join(months))),
    ):
        np.testing.assert_allclose(table.values, LOSSES * 100 / LEVELS[:, None])
    both = read(tmp_path, beside("Exposure"), index="Exposure", trend="10%")
    assert both.factors[0, 0] == pytest.approx(1.25 * 1.61051)


def test_each_risk_may_have_its_own_index(tmp_path):
    text = "Year,Line,Loss,Premium\n2001,a,1,50\n2001,b,2,90\n2003,a,3,100\n2003,b,4,99\n"
    wanted = [[2, 2.2], [0, 0], [3, 4]]
    np.testing.assert_allclose(read(tmp_path, text, index="Premium").values, wanted)
    file = index_file(tmp_path, "Year,B,A\n2001,90,50\n2002,91,60\n2003,99,100\n")
    np.testing.assert_allclose(read(tmp_path, text, index=file).values, wanted)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (UNLABELLED, {"trend": "3%"}, "not every row has a calendar year"),
        (beside("CPI"), {"index": "CPI", "as_of": 2000}, "no level for 2000.*--as-of 1995"),
        (beside("CPI", [80, "", 90, 91, 96, 100]), {"index": "CPI"}, "no level for 1991"),
        (beside("CPI", [80, "n/a", 90, 91, 96, 100]), {"index": "CPI"}, "Cell D3"),
        (beside("Inflation", [2, 2.1, 2.2, 2.1, 2, 2]), {"index": "D"}, "yearly changes"),
        (beside("CPI", [2, 4.1, 1.2, 3.1, 0.5, 2]), {"index": "CPI"}, "yearly changes"),
        (CLEAN, {"index": "cpi.csv"}, "no file"),
    ],
)
def test_an_index_that_cannot_serve_is_refused(tmp_path, text, options, message):
    with pytest.raises(BercopError, match=message):
        read(tmp_path, text, **options)


@pytest.mark.parametrize("rate", [0.08, -0.08])
def test_a_strong_trend_is_reported_with_a_rate_that_removes_it(rate):
    losses = np.random.default_rng(0).lognormal(0, 0.6, (40, 2)) * (1 + rate) ** np.c_[:40]
    table = yearly(losses, range(1980, 2020))
    (warning,) = warnings_about(table)
    advised = re.search(r"--trend (\S+%)", warning)[1]
    assert len(warning) <= 255
    assert float(advised[:-1]) == pytest.approx(100 * rate, abs=1.5)
    assert warnings_about(read_again(table, ReadOptions(trend=advised))) == []


def test_heavy_tails_raise_few_false_alarms():
    """The test's level is 1 %: more than 9 alarms in 300 would happen once in 1,000."""
    rng = np.random.default_rng(1)
    samples = (rng.pareto(0.8, (25, 2)) * (rng.random((25, 2)) < 0.7) for _ in range(300))
    assert sum(find_trend(yearly(x, range(2000, 2025))).is_strong for x in samples) <= 9


def test_gaps_are_named_with_the_flag_that_fills_them(tmp_path):
    text = CLEAN.replace("1995", "1998")
    (warning,) = warnings_about(read(tmp_path, text))
    assert re.search("1995, 1996 and 1997.*--periods 1990-1998", warning)
    filled = read(tmp_path, text, periods="1990-1998")
    assert filled.values.tolist() == LOSSES[:5].tolist() + [[0, 0]] * 3 + LOSSES[5:].tolist()
    assert warnings_about(filled) == []


@pytest.mark.parametrize("heading", ["Year", "Loss year", ""])
def test_repeated_years_are_named_with_the_flag_that_sums_them(tmp_path, heading):
    rows = [f"{1990 + i // 2}-0{i + 1}-01,{a},{b}\n" for i, (a, b) in enumerate(LOSSES)]
    text = f"{heading},Storm,Flood\n" + "".join(rows)
    table = read(tmp_path, text)
    (warning,) = warnings_about(table)
    assert not table.are_years
    assert "for one row" in warning
    period = re.search(r'--period "?([\w ]+)', warning)[1]
    for summed in (
        read(tmp_path, text, period=period),
        read_again(table, ReadOptions(period=period)),
    ):
        np.testing.assert_allclose(summed.values, LOSSES[::2] + LOSSES[1::2])


def test_years_that_start_again_are_not_offered_to_be_summed(tmp_path):
    (warning,) = warnings_about(read(tmp_path, CLEAN + lines()))
    assert "second table" in warning
    assert "--period" not in warning


def test_a_live_workbook_gets_its_labels_from_a_column():
    labels = Block([["Year"], *([float(year)] for year in YEARS), [None]])
    assert with_labels(LossTable(("a", "b"), LOSSES), labels).years.tolist() == YEARS


@pytest.mark.parametrize("risks", [1, 2])
def test_a_total_is_told_by_its_arithmetic(risks):
    losses = LOSSES[:, :risks]
    total, mean = losses.sum(axis=0), losses.mean(axis=0)
    stacks = [losses], [losses, total], [losses, total, mean], [total, losses]
    assert [total_row(np.vstack(stack)) for stack in stacks] == [None, 6, 6, 0]
