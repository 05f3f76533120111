"""The bounds, the bootstrap, the blend and the square-root formula."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from tests import paper
from xlbercop import (
    BercopError,
    BernsteinCopula,
    GaussianCopula,
    IndependenceCopula,
    Marginal,
    Portfolio,
    StudentCopula,
    UnityCopula,
    blended_var,
    bootstrap_var,
    square_root_capital,
    var_bounds,
)
from xlbercop.risk.quick_var import quick_var


def test_bounds_of_two_pareto_risks():
    """With a falling density: worst 2·Q((1 + p)/2), best Q(p) + Q(0)."""
    law = stats.pareto(2)
    best, worst = var_bounds([law] * 2, 0.99)
    assert abs(worst.value - 2 * law.ppf(0.995)) <= worst.error < 1e-4 * worst.value
    assert abs(best.value - (law.ppf(0.99) + 1)) <= best.error < 1e-3 * best.value


def test_bounds_of_eight_lomax_risks():
    """Wang, Peng and Yang's closed form for equal marginals with a falling density."""
    law, d, p = stats.lomax(2), 8, 0.99

    def gap(c):
        a, b = p + (d - 1) * c, 1 - c
        return integrate.quad(law.ppf, a, b)[0] / (b - a) - ((d - 1) * law.ppf(a) + law.ppf(b)) / d

    c = optimize.brentq(gap, 1e-6, 0.9 * (1 - p) / d, xtol=1e-14)
    best, worst = var_bounds([law] * d, p)
    assert worst.value == pytest.approx(
        (d - 1) * law.ppf(p + (d - 1) * c) + law.ppf(1 - c), rel=2e-4
    )
    assert best.value == pytest.approx(law.ppf(p), rel=2e-3)


def test_uniforms_mix_completely():
    best, worst = var_bounds([stats.uniform()] * 3, 0.9)
    assert (best.value, worst.value) == pytest.approx((3 * 0.45, 3 * 0.95), rel=1e-3)


def test_the_square_root_formula_is_exact_for_normals():
    portfolio = Portfolio(GaussianCopula(0.25), [stats.norm(5, 3), stats.norm(1, 4)])
    z = stats.norm.ppf(0.995)
    assert square_root_capital(portfolio).value == pytest.approx(z * np.sqrt(31))
    assert square_root_capital(portfolio, correlation=0).value == pytest.approx(z * 5)


def test_the_blend_weighs_the_unity_copula_by_the_rows():
    student, unity = (
        Portfolio(family.fit(paper.RANKS), paper.STAND_INS).var()
        for family in (StudentCopula, UnityCopula)
    )
    blend = blended_var(paper.RANKS, paper.STAND_INS)
    assert blend.value == pytest.approx((100 * student.value + 34 * unity.value) / 134)
    assert blend.method == "exact (blend of 75 % Student t and 25 % unity copula)"


def test_refitting_normal_marginals_gives_the_delta_methods_error():
    n, z = 400, stats.norm.ppf(0.995)
    data = np.random.default_rng(1).normal(size=(n, 2))
    result = bootstrap_var(
        data, ["normal"] * 2, fit=lambda rows: IndependenceCopula(2), resamples=300
    )
    expected = np.sqrt((2 + z * z / 2) / n)  # of m1 + m2 + z·√(s1² + s2²)
    assert result.standard_error == pytest.approx(expected, rel=0.15)
    assert result.high - result.low == pytest.approx(2 * 1.96 * expected, rel=0.2)
    assert result.low < z * np.sqrt(2) < result.high
    assert result.estimate.error < 1e-3 * result.standard_error
    assert "marginals refitted" in result.method


def test_refitting_the_copula_alone_gives_the_error_of_a_correlation():
    n, z = 300, stats.norm.ppf(0.995)
    data = np.random.default_rng(2).normal(size=(n, 2))
    options = {"fit": GaussianCopula.fit, "resamples": 100}
    result = bootstrap_var(data, [Marginal("normal", 0, 1)] * 2, **options)
    assert result.standard_error == pytest.approx(z / np.sqrt(2 * n), rel=0.25)
    assert "marginals fixed" in result.method
    assert bootstrap_var(data[::-1], [Marginal("normal", 0, 1)] * 2, **options) == result


@pytest.mark.filterwarnings("ignore::xlbercop.BercopWarning")
def test_resamples_that_cannot_be_fitted_are_counted():
    data = np.column_stack([np.arange(1.0, 13), [0] * 8 + [1, 2, 4, 8]])
    reports = []
    result = bootstrap_var(data, ["gamma"] * 2, resamples=40, progress=lambda *x: reports.append(x))
    assert "drawn again" in result.method
    assert reports[-1] == ("Bootstrap", 40, 40)
    with pytest.raises(BercopError, match="from 40"):
        bootstrap_var(data, resamples=5)


@pytest.mark.parametrize("family", [BernsteinCopula, UnityCopula, StudentCopula])
@pytest.mark.parametrize("d", [2, 4])
def test_the_bootstraps_quick_var_is_near_the_careful_one(family, d):
    rng = np.random.default_rng(d)
    copula = family.fit(rng.normal(size=(30, 1)) + rng.normal(size=(30, d)))
    portfolio = Portfolio(copula, [Marginal("lognormal", 0, 1)] * d)
    careful = portfolio.var()
    tolerance = 0.05 if careful.simulated else 0.005
    assert quick_var(portfolio, 0.995, 1) == pytest.approx(careful.value, rel=tolerance)
