"""Stress tests and the scenario at VaR, against closed forms and a plain simulation."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, special, stats

from tests import paper
from tests.risk.plain import DRAWS, bernstein_uniforms
from tests.risk.test_portfolio import Product
from xlbercop import (
    BercopError,
    BercopWarning,
    BernsteinCopula,
    ClaytonCopula,
    ComonotonicCopula,
    CountermonotonicCopula,
    FrankCopula,
    GaussianCopula,
    GumbelCopula,
    IndependenceCopula,
    Layer,
    Marginal,
    Portfolio,
    StudentCopula,
    UnityCopula,
    reinsure,
)

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
RANKS = np.column_stack([paper.RANKS, np.roll(paper.FLOOD, 1)])
LAWS = [stats.lognorm(0.8, scale=10), stats.gamma(2, scale=5), stats.norm(5, 2)]
EXPONENTIAL = Marginal("exponential", 2)


def within(estimate, truth, errors=1):
    assert abs(estimate.value - truth) <= errors * estimate.error + 1e-11 * abs(truth)


@settings(max_examples=10)
@given(st.integers(1, 5), st.floats(0.01, 0.9999), st.sampled_from([0.5, 0.9, 0.995]))
def test_an_exponential_risk_forgets_the_condition(d, p, level):
    """So the stressed sum is the threshold plus a gamma variable."""
    start = -2 * np.log1p(-p)
    stressed = Portfolio(IndependenceCopula(d), [EXPONENTIAL] * d).given(d - 1, above=p)
    var = stats.gamma.ppf(level, d, scale=2)
    tvar = 2 * d * stats.gamma.sf(var, d + 1, scale=2) / (1 - level)
    for found, truth in [
        (stressed.var(level), start + var),
        (stressed.tvar(level), start + tvar),
        (stressed.mean(), start + 2 * d),
        (stressed.means()[-1], start + 2),
        (stressed.scenario(level).losses[-1], start + var / d),
    ]:
        assert found.method.startswith("exact")
        within(found, truth)


@pytest.mark.parametrize(("d", "grid"), [(2, 34), (3, 10)])
def test_a_bernstein_stress_is_exact_and_agrees_with_sifted_draws(d, grid):
    copula = BernsteinCopula.fit(RANKS[:, :d], grid)
    stressed = Portfolio(copula, LAWS[:d]).given(1, above=0.8)
    u = bernstein_uniforms(copula.skeleton)
    x = np.column_stack([law.ppf(c) for law, c in zip(LAWS, u[u[:, 1] > 0.8].T, strict=False)])
    sums, noise = x.sum(axis=1), 4 / np.sqrt(len(x))
    for p in (0.1, 0.5, 0.99):
        found = stressed.quantile(p)
        assert found.method == "exact (FFT convolution)"
        assert (sums <= found.value).mean() == pytest.approx(p, abs=noise * np.sqrt(p * (1 - p)))
    means = [mean.value for mean in stressed.means()]
    assert (np.abs(means - x.mean(axis=0)) < noise * x.std(axis=0)).all()
    worst = np.sort(sums)[-len(sums) // 10 :]
    assert stressed.tvar(0.9).value == pytest.approx(worst.mean(), rel=0.01)
    assert stats.ks_2samp(stressed.sample(20_000).sum(axis=1), sums).pvalue > 1e-3
    assert (x[:, 0] <= stressed.marginals[0].ppf(0.9)).mean() == pytest.approx(0.9, abs=noise / 3)
    net = sums - np.clip(x[:, 0] - 15, 0, 20)
    covered = reinsure(stressed, {0: Layer(15, 20)}, level=0.9)
    assert covered.net.var.value == pytest.approx(np.quantile(net, 0.9), rel=0.01)
    assert covered.ceded.mean.value == pytest.approx((sums - net).mean(), rel=0.02)


def test_a_very_heavy_tails_stressed_mean():
    """On the diagonal 2×2 skeleton, U_1 given U_2 > p has the density 1 + p(2u − 1)."""
    copula, p, shape = BernsteinCopula.fit([[1, 1], [2, 2]]), 0.5, 1.1
    stressed = Portfolio(copula, [Marginal("pareto", shape, 1), EXPONENTIAL]).given(1, p)
    truth = (1 + p) / (1 - 1 / shape) - 2 * p / (2 - 1 / shape)
    within(stressed.means()[0], truth)
    assert stressed.means()[0].error < 1e-5 * truth


def test_a_rare_gaussian_stress_wastes_no_draws():
    rho, p = 0.6, 0.9999
    z = stats.norm.ppf(p)
    stressed = Portfolio(GaussianCopula(rho), [stats.norm()] * 2, draws=20_000).given(0, p)
    within(stressed.means()[1], rho * stats.norm.pdf(z) / (1 - p))
    median = stressed.quantile(0.5)
    assert median.simulated
    assert median.error < 0.01

    def cdf(s):
        def density(x):
            return stats.norm.pdf(x) * special.ndtr((s - (1 + rho) * x) / 0.8) / (1 - p)

        return integrate.quad(density, z, 9)[0]

    assert cdf(median.value - 3 * median.error) < 0.5 < cdf(median.value + 3 * median.error)


@pytest.mark.parametrize(
    "copula",
    [
        StudentCopula(0.5, 3),
        GumbelCopula(2, 3),
        ClaytonCopula(1, survival=True),
        FrankCopula(-4),
        UnityCopula.fit(paper.RANKS),
        ComonotonicCopula(3),
        CountermonotonicCopula(),
        Product(),
    ],
    ids=repr,
)
def test_other_copulas_against_their_own_draws_sifted(copula):
    laws = [Marginal("lognormal", 2, 0.6, zero_mass=0.3), EXPONENTIAL, EXPONENTIAL]
    portfolio = Portfolio(copula, laws[: copula.dim], draws=50_000)
    stressed, x = portfolio.given(1, loss=3), portfolio.sample(DRAWS, seed=9)
    x = x[x[:, 1] > 3]
    sums = np.sort(x.sum(axis=1))
    assert [mean.value for mean in stressed.means()] == pytest.approx(x.mean(0), rel=0.02, abs=1e-9)
    assert stressed.var(0.9).value == pytest.approx(np.quantile(sums, 0.9), rel=0.015)
    assert stressed.tvar(0.9).value == pytest.approx(sums[-len(x) // 10 :].mean(), rel=0.015)


def test_passing_an_atom_means_leaving_it_behind():
    rare = Marginal("exponential", 2, zero_mass=0.9)
    stressed = Portfolio(IndependenceCopula(2), [rare, EXPONENTIAL]).given(0, above=0.5)
    assert stressed.condition.chance == pytest.approx(0.1)
    within(stressed.var(), stats.gamma.ppf(0.995, 2, scale=2))
    dice = Portfolio(IndependenceCopula(2), [Marginal("empirical", [1, 2, 3, 4, 5, 6])] * 2)
    assert set(dice.given(0, loss=4).sample(99)[:, 0]) == {5, 6}
    within(dice.given(0, loss=4).mean(), 9)
    within(dice.given(0, loss=4).quantile(0.05), 6)
    within(dice.given(0, loss=0).var(0.9), 10)


def test_a_condition_beyond_the_data_gets_a_warning():
    losses = pd.DataFrame(paper.RANKS, columns=["Storm", "Flood"])
    bernstein = BernsteinCopula.fit(losses)
    for copula in (bernstein, GumbelCopula.fit(losses), BernsteinCopula(bernstein.skeleton)):
        portfolio = Portfolio(copula, LAWS[:2], names=losses.columns)
        with pytest.warns(BercopWarning, match="Flood above .* once in 200 periods.* on 34"):
            portfolio.given("flood", 0.995)
        with warnings.catch_warnings(action="error"):
            portfolio.given("Flood", 0.95)


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda p: p.given(2, 0.9), "from 0 to 1"),
        (lambda p: p.given("Hail", 0.9), "Risk 1, Risk 2"),
        (lambda p: p.given(0), "either above"),
        (lambda p: p.given(0, 0.9, loss=3), "either above"),
        (lambda p: p.given(0, 95), r"give 0\.95.*loss=95"),
        (lambda p: p.given(0, loss=1e3), "milder"),
        (lambda p: p.given(0, 0.9).given(1, 0.9), "one risk at a time"),
    ],
)
def test_bad_conditions(act, message):
    with pytest.raises(BercopError, match=message):
        act(Portfolio(IndependenceCopula(2), [EXPONENTIAL] * 2))


@settings(max_examples=10)
@given(st.lists(st.floats(0.3, 20), min_size=2, max_size=8), st.sampled_from([0.6, 0.995]))
def test_gamma_risks_share_var_as_their_shapes_do(shapes, level):
    laws = [Marginal("gamma", shape, 3) for shape in shapes]
    scenario = Portfolio(IndependenceCopula(len(laws)), laws).scenario(level)
    var = stats.gamma.ppf(level, sum(shapes), scale=3)
    for loss, shape in zip(scenario.losses, shapes, strict=True):
        assert loss.method.startswith("exact")
        within(loss, var * shape / sum(shapes))
    assert sum(map(float, scenario.losses)) == pytest.approx(scenario.var.value, rel=1e-12)


@pytest.mark.parametrize(("rho", "d"), [(-1, 2), (-0.4, 2), (0.7, 2), (1, 2), (0.5, 3)])
def test_normal_risks_share_var_as_their_covariances_do(rho, d):
    matrix, sds = np.where(np.eye(d), 1, rho), np.array([1, 3, 2])[:d]
    portfolio = Portfolio(GaussianCopula(matrix), [stats.norm(5, sd) for sd in sds], draws=200_000)
    covariances = sds * (matrix @ sds)
    truths = 5 + covariances / np.sqrt(covariances.sum()) * stats.norm.ppf(0.995)
    for loss, truth in zip(portfolio.scenario().losses, truths, strict=True):
        assert loss.simulated == (d == 3)
        assert loss.error < (0.1 if d == 3 else 3e-3)
        within(loss, truth, 3 if d == 3 else 1)


def test_a_bernstein_scenario_against_the_draws_near_var():
    copula = BernsteinCopula.fit(RANKS)
    scenario = Portfolio(copula, LAWS).scenario(0.95)
    u = bernstein_uniforms(copula.skeleton)
    x = np.column_stack([law.ppf(c) for law, c in zip(LAWS, u.T, strict=True)])
    near = x[np.abs(x.sum(axis=1) / scenario.var.value - 1) < 0.02]
    gaps = np.abs(scenario.frame()["Loss"] - near.mean(axis=0))
    assert (gaps < 4 * near.std(axis=0) / np.sqrt(len(near))).all()


def test_the_scenario_needs_no_mean():
    """Given their sum, each of two like risks expects half of it."""
    scenario = Portfolio(GumbelCopula(2), [Marginal("pareto", 0.8, 1)] * 2).scenario()
    assert scenario.frame()["Share"].tolist() == pytest.approx([0.5, 0.5], abs=1e-5)


@pytest.mark.parametrize("d", [2, 3])
def test_the_scenario_on_an_atom(d):
    """At 90 % the sum is 10 + 1 for two coins, and for three it is 10 + 1 + 1."""
    coins = [Marginal("empirical", [0, size]) for size in (10, 1, 1)[:d]]
    scenario = Portfolio(IndependenceCopula(d), coins, draws=5000).scenario(0.9)
    assert scenario.frame()["Loss"].tolist() == pytest.approx([10, 1, 1][:d], rel=1e-4)


def test_another_risks_stressed_cdf_and_quantile():
    """On the diagonal 2×2 skeleton, U_1 given U_2 > p has the cdf u + p·u·(u − 1)."""
    copula, p, u = BernsteinCopula.fit([[1, 1], [2, 2]]), 0.5, np.array([0.001, 0.3, 0.9, 0.999])
    stressed = Portfolio(copula, [EXPONENTIAL] * 2).given(1, p).marginals[0]
    losses, chances = -2 * np.log1p(-u), u + p * u * (u - 1)
    assert stressed.cdf(losses) == pytest.approx(chances, abs=1e-7)
    assert stressed.ppf(chances) == pytest.approx(losses, rel=1e-4)
