"""Fits recover the copula that made the data, however the data are tied."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from xlbercop import (
    BercopWarning,
    ClaytonCopula,
    FrankCopula,
    GaussianCopula,
    GumbelCopula,
    Marginal,
    Portfolio,
    StudentCopula,
)
from xlbercop.copulas.kinds import COPULA_KINDS
from xlbercop.numerics.rank_statistics import kendall_tau, mid_ranks

TRUTHS = {
    "gaussian": GaussianCopula(0.7),
    "student": StudentCopula(0.7, 4),
    "gumbel": GumbelCopula(2),
    "clayton": ClaytonCopula(2),
    "survival clayton": ClaytonCopula(2, survival=True),
    "frank": FrankCopula(-5),
}
every = pytest.mark.parametrize("key", TRUTHS)
TIES = {
    "none": lambda u: u,
    "shared zeros": lambda u: u * (u > 0.6),
    "one rare peril": lambda u: u * (u > [0, 0.7]),
    "counts": lambda u: stats.poisson.ppf(u, [1, 3]),
    "capped": lambda u: np.minimum(u, 0.7),
}


def tau(key, losses):
    return COPULA_KINDS[key].fit(losses).kendall_tau()[0, 1]


@every
@pytest.mark.parametrize("ties", TIES)
def test_the_truth_is_recovered(key, ties):
    truth = TRUTHS[key]
    fitted = COPULA_KINDS[key].fit(TIES[ties](truth.sample(4096, sampling="sobol")))
    assert fitted.kendall_tau() == pytest.approx(truth.kendall_tau(), abs=0.025)
    if key == "student":
        assert fitted.df == pytest.approx(4, abs=1.2)


def test_shared_zeros_do_not_pass_for_tail_dependence():
    u = GaussianCopula(0.5).sample(4096, sampling="sobol")
    assert StudentCopula.fit(u * (u > 0.6)).df > 20


@every
@pytest.mark.parametrize("threshold", [0, 12])
def test_risks_in_step_give_the_sum_of_their_vars(key, threshold):
    """Flood is twice Storm, and with a threshold is 0 in more years."""
    storm = np.random.default_rng(1).lognormal(2.5, 1, 24) * (np.arange(24) % 3 == 0)
    copula = COPULA_KINDS[key].fit(np.column_stack([storm, 2 * storm * (storm > threshold)]))
    laws = [Marginal("lognormal", mu, 1, zero_mass=2 / 3) for mu in (2.5, 2.5 + np.log(2))]
    together = 3 * stats.lognorm.isf(0.015, 1, scale=np.exp(2.5))
    # Without an upper tail of their own, these two feel the least shortfall of τ from 1.
    tolerance = 0.02 if threshold and key in ("clayton", "frank") else 0.002
    assert Portfolio(copula, laws).var().value == pytest.approx(together, rel=tolerance)


@pytest.mark.parametrize("key", ["gaussian", "student", "frank"])
def test_rare_perils_that_never_met_do_not_exclude_each_other(key):
    losses = np.zeros((24, 2))
    losses[:3, 0] = losses[3:6, 1] = 1, 2, 3
    assert -0.2 < tau(key, losses) < 0


@every
def test_one_tie_hardly_moves_a_fit(key):
    u = TRUTHS[key].sample(30)
    tied, order = u.copy(), np.argsort(u[:, 0])
    tied[order[14], 0] = u[order[15], 0]
    assert tau(key, tied) == pytest.approx(tau(key, u), abs=0.012)


@pytest.mark.filterwarnings("ignore::xlbercop.BercopWarning")
@settings(max_examples=30)
@given(st.sampled_from(list(TRUTHS)), st.integers(0, 999), st.integers(2, 40), st.integers(2, 5))
def test_any_tied_data_fit_whatever_the_order_of_rows_and_columns(key, seed, n, d):
    rng = np.random.default_rng(seed)
    losses = rng.poisson(rng.choice([0.05, 1, 20], d), (n, d))
    losses[rng.integers(n, size=d), np.arange(d)] = 99
    first = COPULA_KINDS[key].fit(losses).kendall_tau()
    second = COPULA_KINDS[key].fit(rng.permutation(losses)[:, ::-1]).kendall_tau()
    assert second[::-1, ::-1] == pytest.approx(first, abs=1e-6)


@pytest.mark.parametrize(("key", "d"), [("gumbel", 2), ("clayton", 2), ("frank", 3)])
def test_negative_dependence_that_a_family_cannot_show_gives_independence_and_a_warning(key, d):
    x = np.arange(20)
    with pytest.warns(BercopWarning, match="against each other"):
        copula = COPULA_KINDS[key].fit(np.column_stack([x, -x, x % 7])[:, :d])
    assert copula.cdf([0.5] * d) == pytest.approx(0.5**d)


@settings(max_examples=50)
@given(st.integers(0, 999), st.integers(2, 300), st.integers(2, 1000))
def test_ranks_and_kendalls_tau_are_scipys(seed, n, distinct):
    x, y = np.random.default_rng(seed).integers(distinct, size=(2, n))
    x[:2], y[:2] = (0, 1), (1, 0)  # no column is constant
    assert mid_ranks(x) == pytest.approx(stats.rankdata(x))
    found = kendall_tau(*stats.rankdata([x, y], "min", axis=1).astype(int))
    assert found == pytest.approx(stats.kendalltau(x, y).statistic)
