import numpy as np
import pytest
from scipy import stats

from tests import paper
from xlbercop import (
    BernsteinCopula,
    GaussianCopula,
    GumbelCopula,
    IndependenceCopula,
    Marginal,
    Portfolio,
    StudentCopula,
)
from xlbercop.risk import simulation

SAMPLINGS = pytest.mark.parametrize("sampling", ["random", "lhs", "sobol"])
STUDY = Portfolio(
    BernsteinCopula.fit(paper.RANKS, 10), [Marginal(*row) for row in paper.STAND_IN_ROWS]
)


def assert_honest(estimates, truth):
    """Of 150 intervals at 95 %, fewer than 133 cover with a probability below 0.001."""
    covered = sum(each.interval[0] <= truth <= each.interval[1] for each in estimates)
    assert covered >= 133
    spread = np.std([each.value for each in estimates])
    assert 0.75 < np.mean([each.error for each in estimates]) / spread < 1.6


@SAMPLINGS
def test_intervals_cover_under_heavy_tails(sampling):
    draws = [{"n": 16_384, "seed": seed, "sampling": sampling} for seed in range(150)]
    var, tvar = zip(*((STUDY.var(**each), STUDY.tvar(**each)) for each in draws), strict=True)
    assert_honest(var, paper.VAR[10])
    assert_honest(tvar, paper.TVAR_10)


def test_allocation_by_simulation_is_honest_and_adds_up():
    matrix = np.array([[1, 0.5, 0], [0.5, 1, 0.2], [0, 0.2, 1]])
    portfolio = Portfolio(GaussianCopula(matrix), [stats.norm()] * 3)
    truth = matrix[0].sum() / np.sqrt(matrix.sum()) * stats.norm.pdf(stats.norm.ppf(0.95)) / 0.05
    found = [portfolio.allocation(0.95, n=5000, seed=seed) for seed in range(150)]
    assert_honest([shares[0] for shares in found], truth)
    total = portfolio.tvar(0.95, n=5000, seed=0).value
    assert sum(share.value for share in found[0]) == pytest.approx(total, rel=1e-12)


def test_the_figure_is_an_order_statistic_of_the_sample():
    sums = np.sort(STUDY.sample(300_000, seed=7).sum(axis=1))
    estimate = STUDY.var(n=300_000, seed=7)
    assert estimate.value == sums[298_499]
    assert estimate.method == "simulation (300,000 random draws, seed 7)"


@pytest.mark.parametrize(
    "marginal",
    [
        Marginal("pareto", 1.2, 1, zero_mass=0.7),
        Marginal("lognormal", 0, 1, zero_mass=0.99),
        Marginal("empirical", [-3, 0, 1, 5]),
        Marginal("normal", -50, 1),
    ],
    ids=repr,
)
@pytest.mark.parametrize(
    "copula",
    [
        GaussianCopula(1.3 * np.eye(3) - 0.3),
        StudentCopula(0.5 * np.eye(3) + 0.5, 2.5),
        GumbelCopula(3, 3),
        BernsteinCopula.fit([[1, 2, 3], [2, 1, 1], [3, 3, 2]], 3),
    ],
    ids=lambda copula: copula.name,
)
def test_draws_that_are_only_counted_change_no_figure(copula, marginal, monkeypatch):
    def figures(sampling):
        portfolio = Portfolio(copula, [marginal, marginal, Marginal("empirical", [0, 0, 2])])
        draws = {"n": 100_000, "seed": 3, "sampling": sampling}
        found = [ask(p, **draws) for ask in (portfolio.var, portfolio.tvar) for p in (0.9, 0.999)]
        return [(each.value, each.error) for each in found], portfolio

    screened, portfolio = figures("random")
    assert screened[1][0] == np.sort(portfolio.sample(100_000, seed=3).sum(axis=1))[99_899]
    screened += figures("lhs")[0]
    monkeypatch.setattr(simulation, "_FEWEST_SCREENED", np.inf)
    np.testing.assert_allclose(screened, figures("random")[0] + figures("lhs")[0], 1e-9, 1e-9)


@SAMPLINGS
@pytest.mark.parametrize(
    "marginal", [Marginal("lognormal", 0, 1), Marginal("empirical", [0, 1, 5])], ids=repr
)
def test_streaming_changes_nothing_and_reports_progress(sampling, marginal, monkeypatch):
    def figures(**more):
        portfolio = Portfolio(IndependenceCopula(2), [marginal] * 2)
        draws = {"n": 500_000, "sampling": sampling, **more}
        return portfolio.var(0.8, **draws), portfolio.tvar(0.8, **draws)

    held, reports = figures(), []
    monkeypatch.setattr(simulation, "_KEPT_DRAWS", 100_000)
    assert figures(progress=lambda *report: reports.append(report[1:])) == held
    assert reports[0][0] < reports[-1][0] == reports[-1][1] == 500_000


def test_a_figure_without_an_exact_method_says_so():
    matrix = np.full((3, 3), 0.5) + np.eye(3) / 2
    estimate = Portfolio(GaussianCopula(matrix), [stats.norm()] * 3).var()
    assert estimate.method.endswith("no exact method here")
    assert abs(estimate.value - stats.norm.ppf(0.995) * np.sqrt(6)) < 3 * estimate.error
