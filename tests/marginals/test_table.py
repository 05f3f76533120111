import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from xlbercop import BercopError, IndependenceCopula, Marginal, Portfolio
from xlbercop.functions import call

LEVELS = np.array([0.01, 0.3, 0.9, 0.995, 1 - 1e-7])


@st.composite
def tables(draw):
    """Tables that may start below 0, stay flat for a stretch, and have a mass at zero."""
    steps = draw(st.lists(st.sampled_from([0, 0.3, 1, 2]), min_size=2, max_size=6))
    periods = draw(st.sampled_from([1, 2.5])) * 6.0 ** np.arange(len(steps))
    losses = draw(st.sampled_from([-2, 0, 1])) + np.cumsum(steps)
    mass, shift = draw(st.sampled_from([(0, 0), (0.3, 0), (0.3, 1.5)]))
    return Marginal("table", np.column_stack([periods, losses]), zero_mass=mass, shift=shift)


def test_a_table_of_a_pareto_law_is_that_law():
    table, law = Marginal("table", 100, 30, 1, 3, 4, 6), stats.pareto(2, scale=3)
    assert table.ppf(LEVELS) == pytest.approx(law.ppf(LEVELS))
    assert table.cdf([2, 3.5, 1000]) == pytest.approx(law.cdf([2, 3.5, 1000]))
    assert (table.mean(), table.tvar(0.99)) == pytest.approx((6, 60))


def test_below_its_first_point_a_table_is_exponential():
    table = Marginal("table", math.exp(2), 10, 100, 50)
    assert table.ppf([0, 0.5]) == pytest.approx(stats.expon.ppf([0, 0.5], scale=5))


def test_a_flat_end_is_a_limit():
    table = Marginal("table", 10, 5, 100, 8, 200, 8)
    assert table.ppf([0.99, 0.9999, 1]) == pytest.approx(8)
    assert table.cdf([8 - 1e-9, 8]) == pytest.approx([0.99, 1])
    assert Portfolio(IndependenceCopula(2), [table] * 2).var(0.99995).value == pytest.approx(16)


def test_an_end_as_steep_as_the_return_period_has_no_mean():
    assert Marginal("table", 10, 1, 100, 10.5).mean() == math.inf


@given(tables(), st.floats(1e-6, 1 - 1e-6))
def test_ppf_is_the_generalised_inverse(law, u):
    x = law.ppf(u)
    assert law.cdf(x - 1e-6) - 1e-12 <= u <= law.cdf(x + 1e-12) + 1e-12


@given(tables())
def test_the_mean_is_the_integral_of_the_quantile(law):
    if math.isfinite(law.mean()) and law.ppf(1 - 1e-12) < 1e7:
        t = np.linspace(1e-9, 28, 200_001)
        area = integrate.trapezoid(law.ppf(-np.expm1(-t)) * np.exp(-t), t)
        assert law.mean() == pytest.approx(area, abs=1e-3)


def test_a_tables_row_gives_it_back_and_a_cut_one_is_refused():
    law = Marginal("table", 10, 250, 50, 600, 200, 900, zero_mass=0.2, shift=1)
    assert call("BERCOP_MARGINALQUANTILE", [law.row()], 0.999) == law.ppf(0.999)
    typed = ["table", None, None, None, None, 10, 250, 200, 900]
    assert call("BERCOP_MARGINALQUANTILE", [typed], 0.995) == pytest.approx(900)
    for width in (5, 9):
        with pytest.raises(BercopError, match="Give them all"):
            call("BERCOP_MARGINALQUANTILE", [law.row()[:width]], 0.999)


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ((10, 5), "two or more pairs"),
        ((10, 5, 100, 6, 200), "two or more pairs"),
        ((0.1, 5, 0.01, 9), "200 for a probability"),
        ((10, 5, 100, 4), "do not fall"),
        ((10, 5, 10, 6), "once"),
    ],
)
def test_bad_tables(points, message):
    with pytest.raises(BercopError, match=message):
        Marginal("table", *points)
