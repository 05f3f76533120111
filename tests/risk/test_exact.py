"""Exact figures against closed forms, enumeration and plain quadrature. Errors must be honest."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

from tests import paper
from xlbercop import (
    BercopError,
    BernsteinCopula,
    ComonotonicCopula,
    CountermonotonicCopula,
    GaussianCopula,
    IndependenceCopula,
    Marginal,
    Portfolio,
    StudentCopula,
    UnityCopula,
)

MODELS = {
    **{grid: BernsteinCopula.fit(paper.RANKS, grid) for grid in (34, 10, 5, 4)},
    "gaussian": GaussianCopula.fit(paper.RANKS),
    "independence": IndependenceCopula(2),
    "comonotonic": ComonotonicCopula(2),
    "countermonotonic": CountermonotonicCopula(),
}


def check(estimate, truth, tolerance, rounding=0.0):
    assert estimate.method.startswith("exact")
    assert abs(estimate.value - truth) <= estimate.error + rounding + 1e-12 * abs(truth)
    assert estimate.error <= tolerance * abs(truth)


def normal_figures(mean, sd, level):
    z = stats.norm.ppf(level)
    return mean + sd * z, mean + sd * stats.norm.pdf(z) / (1 - level)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    "marginals", [paper.STAND_INS, [Marginal(*row) for row in paper.STAND_IN_ROWS]]
)
def test_the_papers_study(model, marginals):
    check(Portfolio(MODELS[model], marginals).var(0.995), paper.VAR[model], 1e-5, rounding=5e-5)


def test_the_papers_tvar_and_its_allocation():
    portfolio = Portfolio(MODELS[10], paper.STAND_INS)
    check(portfolio.tvar(), paper.TVAR_10, 1e-5, rounding=0.005)
    assert [share.value for share in portfolio.allocation()] == pytest.approx(
        paper.SHARES_10, abs=0.006
    )


@settings(max_examples=25)
@given(
    st.lists(st.floats(0.05, 30), min_size=2, max_size=12),
    st.sampled_from([0.5, 0.9, 0.995, 0.9999]),
)
def test_independent_gammas_add_up_to_a_gamma(shapes, level):
    portfolio = Portfolio(
        IndependenceCopula(len(shapes)), [Marginal("gamma", k, 3) for k in shapes]
    )
    total, tolerance = sum(shapes), 1e-5 if len(shapes) == 2 else 1e-4
    var = stats.gamma.ppf(level, total, scale=3)
    tvar = 3 * total * stats.gamma.sf(var, total + 1, scale=3) / (1 - level)
    check(portfolio.var(level), var, tolerance)
    check(portfolio.tvar(level), tvar, tolerance)
    for share, shape in zip(portfolio.allocation(level), shapes, strict=True):
        assert abs(share.value - tvar * shape / total) <= share.error < 1e-3 * tvar


@pytest.mark.parametrize("scales", [(1, 1), (1, 1e-9), (1, 2, 3), (1e6, 1, 1e-6, 30, 5)])
def test_very_heavy_tails_of_very_different_size(scales):
    """Lévy laws, with a tail index of 1/2, are closed under addition."""
    portfolio = Portfolio(IndependenceCopula(len(scales)), [stats.levy(scale=c) for c in scales])
    truth = stats.levy.ppf(0.995, scale=np.sqrt(scales).sum() ** 2)
    check(portfolio.var(), truth, 1e-5 if len(scales) == 2 else 1e-4)


def test_tails_that_are_heavy_on_both_sides():
    check(
        Portfolio(IndependenceCopula(2), [stats.cauchy(), stats.cauchy(5, 2)]).var(),
        stats.cauchy.ppf(0.995, 5, 3),
        1e-5,
    )
    three = Portfolio(IndependenceCopula(3), [stats.cauchy()] * 3).var()
    assert three.simulated
    assert "no exact method" in three.method
    assert abs(three.value - stats.cauchy.ppf(0.995, scale=3)) < 4 * three.error


@pytest.mark.parametrize("means", [(-50, 10, 1), (1e6, 0, 0)])
def test_negative_values(means):
    sds = (1, 20, 0.001)
    portfolio = Portfolio(IndependenceCopula(3), map(stats.norm, means, sds))
    var, tvar = normal_figures(sum(means), math.hypot(*sds), 0.995)
    check(portfolio.var(), var, 1e-4)
    check(portfolio.tvar(), tvar, 1e-4)
    check(portfolio.quantile(0.005), 2 * sum(means) - var, 1e-4)


@pytest.mark.parametrize("rho", [-1, -0.99, -0.3, 0.7, 0.9999, 1])
@pytest.mark.parametrize("second", [1, 1e-4, 2.5])
def test_a_gaussian_copula_of_normals(rho, second):
    copula = CountermonotonicCopula() if rho == -1 else GaussianCopula(rho)
    portfolio = Portfolio(copula, [stats.norm(1, 2), stats.norm(-0.5, second)])
    sd = math.sqrt(4 + second**2 + 4 * rho * second)
    var, tvar = normal_figures(0.5, sd, 0.995)
    check(portfolio.var(), var, 1e-5)
    check(portfolio.tvar(), tvar, 1e-5)
    beta = (4 + 2 * rho * second) / sd**2
    assert portfolio.allocation()[0].value == pytest.approx(1 + beta * (tvar - 0.5), rel=1e-5)


def test_a_student_copula_of_student_margins():
    portfolio = Portfolio(StudentCopula(0.4, 3), [stats.t(3), stats.t(3, scale=2)])
    scale, q = math.sqrt(1 + 4 + 1.6), stats.t.ppf(0.995, 3)
    check(portfolio.var(), scale * q, 1e-5)
    check(portfolio.tvar(), scale * stats.t.pdf(q, 3) * (3 + q * q) / 2 / 0.005, 1e-5)


def test_countermonotone_uniforms_cancel():
    portfolio = Portfolio(CountermonotonicCopula(), [Marginal("uniform", 0, 1)] * 2)
    check(portfolio.var(), 1, 1e-5)
    check(portfolio.tvar(), 1, 1e-5)


@pytest.mark.parametrize("d", [2, 4])
@pytest.mark.parametrize("level", [0.5, 0.9, 0.995])
def test_a_mass_at_zero(d, level):
    """The number of non-zero exponentials is binomial, and their sum gamma."""
    portfolio = Portfolio(IndependenceCopula(d), [Marginal("exponential", 2, zero_mass=0.85)] * d)
    k = np.arange(1, d + 1)

    def excess_probability(s):
        return stats.binom.pmf(k, d, 0.15) @ stats.gamma.sf(s, k, scale=2) - (1 - level)

    var = optimize.brentq(excess_probability, 0, 99, xtol=1e-13) if level > 0.85**d else 0
    tail = stats.binom.pmf(k, d, 0.15) @ (2 * k * stats.gamma.sf(var, k + 1, scale=2))
    check(portfolio.var(level), var, 1e-5 if d == 2 else 1e-4)
    check(portfolio.tvar(level), tail / (1 - level), 1e-5 if d == 2 else 1e-4)


@pytest.mark.parametrize(("d", "shape", "chance"), [(32, 0.2, 1), (40, 1, 0.1), (70, 4, 0.6)])
@pytest.mark.parametrize("level", [0.6, 0.9999])
def test_dozens_of_risks(d, shape, chance, level):
    marginal = Marginal("gamma", shape, 1, zero_mass=1 - chance)
    portfolio = Portfolio(IndependenceCopula(d), [marginal] * d)
    k = np.arange(1, d + 1)
    weights = stats.binom.pmf(k, d, chance)
    var = optimize.brentq(lambda s: weights @ stats.gamma.sf(s, k * shape) - (1 - level), 0, 999)
    tail = weights @ (k * shape * stats.gamma.sf(var, k * shape + 1))
    check(portfolio.var(level), var, 1e-4)
    check(portfolio.tvar(level), tail / (1 - level), 1e-4)


@settings(max_examples=12)
@given(
    st.integers(0, 10**6),
    st.sampled_from([2, 3]),
    st.sampled_from([0.6, 0.9, 0.995]),
    st.booleans(),
)
def test_empirical_marginals_against_enumeration(seed, d, level, whole):
    rng = np.random.default_rng(seed)
    losses = rng.lognormal(size=(6, d)) * 10.0 ** rng.integers(0, 3, d) - 1
    copula = BernsteinCopula.fit(losses, 4)
    values = np.sort(losses.round() if whole else losses, axis=0)
    r, p = copula.skeleton.ranks, copula.skeleton.probabilities
    steps = np.diff(stats.beta.cdf(np.arange(7) / 6, r[..., None], 5 - r[..., None]))
    cells = np.array(list(itertools.product(range(6), repeat=d)))
    masses = p @ steps[:, np.arange(d), cells].prod(axis=2)
    sums = values[cells, np.arange(d)].sum(axis=1)
    order = np.argsort(sums)
    var = sums[order][np.cumsum(masses[order]).searchsorted(level)]
    portfolio = Portfolio(copula, [Marginal("empirical", column) for column in values.T])
    tolerance = 1e-5 if d == 2 else 1e-4
    check(portfolio.var(level), var, tolerance)
    check(portfolio.tvar(level), var + masses @ np.maximum(sums - var, 0) / (1 - level), tolerance)


@pytest.mark.parametrize("d", [2, 3])
def test_discrete_scipy_marginals(d):
    portfolio = Portfolio(IndependenceCopula(d), [stats.poisson(2.5)] * d)
    check(portfolio.var(), stats.poisson.ppf(0.995, 2.5 * d), 1e-4)


def test_a_level_that_a_step_reaches_exactly_takes_that_step():
    coin = Marginal("empirical", [0, 10])
    assert Portfolio(IndependenceCopula(2), [coin] * 2).var(0.75).value == 10
    check(Portfolio(IndependenceCopula(3), [coin] * 3).var(0.875), 20, 1e-4)


def test_three_dependent_risks_against_plain_quadrature():
    copula = BernsteinCopula.fit([[1, 2, 1], [2, 1, 3], [3, 3, 2]])
    scales = np.array([1, 2, 0.5])

    def cdf(s):
        def density(y, x):
            r, u = copula.skeleton.ranks, -np.expm1(-np.array([x, y, s - x - y]) / scales)
            pdfs = 3 * np.choose(r - 1, [(1 - u) ** 2, 2 * u * (1 - u), u * u]) * (1 - u) / scales
            last = np.choose(
                r[:, 2] - 1, [1 - (1 - u[2]) ** 3, u[2] ** 2 * (3 - 2 * u[2]), u[2] ** 3]
            )
            return (pdfs[:, 0] * pdfs[:, 1] * last).mean()

        return integrate.dblquad(density, 0, s, 0, lambda x: s - x, epsabs=1e-9)[0]

    var = Portfolio(copula, [Marginal("exponential", scale) for scale in scales]).var()
    assert cdf(var.value - var.error) < 0.995 < cdf(var.value + var.error)
    assert var.error < 1e-4 * var.value


@pytest.mark.parametrize("family", ["negbin", "poisson", "gamma"])
@pytest.mark.parametrize(("driver", "d"), [("upper", 2), ("rook", 2), ("upper", 3)])
def test_unity_copulas_against_simulation(family, driver, d):
    losses = np.column_stack([paper.EXAMPLE_4, [2, 1, 3, 4, 5]])[:, :d]
    copula = UnityCopula.fit(losses, family=family, a=4, driver=driver)
    portfolio = Portfolio(copula, [Marginal("lognormal", 0, 1)] * d)
    for figure in (portfolio.var, portfolio.tvar):
        exact, simulated = figure(0.99), figure(0.99, n=400_000)
        assert exact.method.startswith("exact")
        assert abs(exact.value - simulated.value) < 3.5 * simulated.error


def test_a_unity_copula_keeps_a_lone_risks_quantile():
    """With the other risk at 0 the sum is one marginal, so this tests the finite mixture."""
    portfolio = Portfolio(
        UnityCopula.fit(paper.RANKS), [paper.STAND_INS[0], Marginal("empirical", [0])]
    )
    for level in (0.5, 0.98, 0.995):
        check(portfolio.var(level), paper.STAND_INS[0].ppf(level), 1e-5)


def test_figures_do_not_depend_on_their_order_or_on_threads(monkeypatch):
    rng = np.random.default_rng(1)
    copula, laws = BernsteinCopula.fit(rng.random((400, 3))), [Marginal("lognormal", 0, 1)] * 3
    found = []
    for threads, levels in (("1", (0.9, 0.995)), ("3", (0.995, 0.9))):
        monkeypatch.setenv("XLBERCOP_THREADS", threads)
        portfolio = Portfolio(copula, laws)
        found.append({level: portfolio.var(level) for level in levels})
    assert found[0] == found[1]


def test_derived_figures():
    portfolio = Portfolio(GaussianCopula(0.5), [stats.norm(10, 1)] * 2)
    z = stats.norm.ppf(0.995)
    assert portfolio.var(0.005) == portfolio.var(0.995) == portfolio.return_level(200)
    assert portfolio.mean().value == 20
    assert portfolio.capital().value == pytest.approx(z * math.sqrt(3))
    assert portfolio.diversification().value == pytest.approx(z * (2 - math.sqrt(3)))


@pytest.mark.parametrize(
    ("copula", "sd"),
    [
        (IndependenceCopula(2), 5),
        (GaussianCopula(0.5), 37**0.5),
        (ComonotonicCopula(2), 7),
        (CountermonotonicCopula(), 1),
    ],
    ids=repr,
)
def test_the_cdf_of_the_sum(copula, sd):
    x = np.array([-9, -1, 0.3, 4, 12])
    found = Portfolio(copula, [stats.norm(0, 3), stats.norm(0, 4)]).cdf(x)
    assert found == pytest.approx(stats.norm.cdf(x, 0, sd), abs=2e-4)


@pytest.mark.parametrize(
    "law", [stats.invweibull(0.9), stats.invweibull(0.4), stats.fisk(0.8), stats.cauchy()]
)
def test_scipy_marginals_without_a_mean_have_no_tvar(law):
    with pytest.raises(BercopError, match="risk 2 has an infinite mean"):
        Portfolio(IndependenceCopula(2), [stats.expon(), law]).tvar()


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda p: p.var(99.5), "give 0.995"),
        (lambda p: p.var(200), "return period of 200 years, give 0.995"),
        (lambda p: p.var(1), "between 0 and 1"),
        (lambda p: p.var(n=100), "at least 736"),
        (lambda p: p.var(n=10**10), "1,000,000,000"),
        (lambda p: Portfolio(p.copula, p.marginals[:1]), "2 risks, but there are 1"),
        (lambda p: Portfolio(p.copula, [stats.gamma, stats.norm()]), "Marginal 1"),
        (lambda p: Portfolio(p.copula, [stats.norm(), stats.norm(0, -1)]), "Marginal 2"),
    ],
)
def test_bad_input(act, message):
    with pytest.raises(BercopError, match=message):
        act(Portfolio(MODELS[10], paper.STAND_INS))


def steps_and_gaps(rng):
    """A table with flat stretches, steep ones, and perhaps a gap after its mass at zero."""
    periods = np.sort([1, *(1 + rng.exponential(3, 2)), *10 ** rng.uniform(1, 2.3, 3), 200, 1000])
    losses = np.cumsum(rng.exponential(1, 8) * (rng.random(8) > 0.2)) + rng.choice([0.01, 3])
    losses[-1] = 1.5 * losses[-2]
    points = np.column_stack([periods, losses]).ravel()
    return Marginal("table", points, zero_mass=rng.choice([0, 0.5]))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("copula", [IndependenceCopula(2), GaussianCopula(0)], ids=repr)
def test_tables_against_a_sum_over_thin_slices(seed, copula):
    """Each slice of the first risk adds the second's own probability, or its stop-loss mean."""
    rng = np.random.default_rng(seed)
    first, second = steps_and_gaps(rng), steps_and_gaps(rng)
    edges = -np.expm1(-(np.linspace(0, 6, 400_001) ** 2))
    masses, middles = np.diff(edges), np.minimum((edges[1:] + edges[:-1]) / 2, 1 - 1e-16)
    x, y = first.ppf(middles), second.ppf(middles)
    portfolio = Portfolio(copula, [first, second])
    var = portfolio.var()
    below, above = (masses @ second.cdf(end - x) for end in var.interval)
    assert below - 2e-7 < 0.995 < above + 2e-7
    chances, parts = (np.append(np.cumsum(each[::-1])[::-1], 0) for each in (masses, masses * y))
    at = y.searchsorted(var.value - x)
    tvar = var.value + masses @ (parts[at] - (var.value - x) * chances[at]) / 0.005
    check(portfolio.tvar(), tvar, 1e-5, rounding=2e-6 * tvar)
