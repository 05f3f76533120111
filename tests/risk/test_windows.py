"""Convolving narrow components one by one gives what the transform of the whole lattice gives."""

import numpy as np
import pytest
from scipy import stats

from xlbercop import BernsteinCopula, Marginal, Portfolio
from xlbercop.copulas.kernels import kernel_cdf, kernel_ranges
from xlbercop.risk.convolution import Convolution
from xlbercop.risk.windows import Windows

_rng = np.random.default_rng(1)
COPULA = BernsteinCopula.fit(_rng.normal(size=(260, 1)) + _rng.normal(size=(260, 3)))
LAWS = {
    "smooth": [Marginal("lognormal", 0, 1), Marginal("normal", 1, 2), Marginal("gamma", 2, 0.01)],
    "atoms": [
        Marginal("pareto", 1.5, 1, zero_mass=0.6),
        Marginal("empirical", [0, 1, 1, 4.5]),
        Marginal("uniform", 0, 200),
    ],
}


@pytest.mark.parametrize("laws", LAWS)
@pytest.mark.parametrize(("stressed", "down"), [(False, False), (True, False), (False, True)])
def test_both_ways_agree(laws, stressed, down, monkeypatch):
    portfolio = Portfolio(COPULA, LAWS[laws])
    joint = (portfolio.given(0, 0.8) if stressed else portfolio).solver.joint
    lowest = np.array([each.ppf(1e-12) for each in joint.marginals])
    found = []
    for choice in (Windows, lambda *_: None):
        monkeypatch.setattr(Windows, "if_cheaper", choice)
        lattice = Convolution(joint.mixture, joint.scales, lowest, 64, 128, down)
        found.append([*lattice.cumulative, *lattice.capped_means, *lattice.partial_means.ravel()])
    assert found[0] == pytest.approx(found[1], abs=1e-9)


def test_components_may_be_taken_a_batch_at_a_time(monkeypatch):
    joint = Portfolio(COPULA, LAWS["smooth"]).solver.joint
    lowest = np.array([each.ppf(1e-12) for each in joint.marginals])
    monkeypatch.setattr(Windows, "if_cheaper", lambda *_: None)
    whole = Convolution(joint.mixture, joint.scales, lowest, 64, 128)
    monkeypatch.setattr("xlbercop.risk.convolution._HELD_VALUES", 128 * 100)
    batched = Convolution(joint.mixture, joint.scales, lowest, 64, 128)
    assert batched.cumulative == pytest.approx(whole.cumulative, abs=1e-9)
    assert batched.capped_means == pytest.approx(whole.capped_means, abs=1e-9)


def test_a_kernels_range_holds_all_but_rounding():
    m, ranks = 900, np.arange(1, 901)
    low, high = kernel_ranges(m)
    assert stats.binom.sf(ranks - 1, m, low).max() <= 1e-16
    assert stats.binom.cdf(ranks - 1, m, high).max() <= 1e-16
    u, some = np.linspace(0, 1, 41), ranks[300:420:3]
    assert kernel_cdf(m, some, u) == pytest.approx(
        stats.binom.sf(some[:, None] - 1, m, u), abs=1e-11
    )
