"""What must hold for every copula. Sampling and the formulas share no code, so check each other."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests import paper
from xlbercop import (
    BercopError,
    BernsteinCopula,
    ClaytonCopula,
    FrankCopula,
    GaussianCopula,
    GumbelCopula,
    StudentCopula,
    UnityCopula,
)
from xlbercop.copulas.kinds import COPULA_KINDS
from xlbercop.functions.model_blocks import copula_of, model_rows
from xlbercop.tables import Block

_rng = np.random.default_rng(1)
THREE = _rng.normal(size=(150, 1)) + _rng.normal(size=(150, 3))
# Each declared kind joins these tests by itself.
FITTED = {
    key: kind.fit(
        THREE[: 12 if kind.cells and kind.body == "skeleton" else None, : 2 + kind.applies(3)]
    )
    for key, kind in COPULA_KINDS.items()
}
SINGULAR = [FITTED["comonotonic"], FITTED["countermonotonic"], GaussianCopula(1)]
SMOOTH = [
    *(copula for copula in FITTED.values() if copula not in SINGULAR),
    BernsteinCopula.fit(paper.RANKS),
    BernsteinCopula.fit(paper.RANKS, (10, 4)),
    BernsteinCopula.fit(THREE, (7, 100, 3)),
    GaussianCopula(-0.6),
    StudentCopula(0.5, 2.5),
    GumbelCopula(1),
    ClaytonCopula(0, survival=True),
    ClaytonCopula(1.5, survival=True),
    FrankCopula(-4),
    UnityCopula.fit(paper.EXAMPLE_4, (3, 4)),
    *(
        UnityCopula.fit(paper.EXAMPLE_4, (3, 4), family=family, a=2.5, driver="rook")
        for family in ("negbin", "poisson", "gamma")
    ),
]
every = pytest.mark.parametrize("copula", SMOOTH + SINGULAR, ids=repr)
DRAWS = 40_000


def points(copula, count=4):
    return np.random.default_rng(2).uniform(0.1, 0.95, (count, copula.dim))


@every
def test_margins_are_uniform(copula):
    for axis, u in itertools.product(range(copula.dim), (0, 0.01, 0.3, 0.97, 0.9999, 1)):
        point = np.ones(copula.dim)
        point[axis] = u
        assert copula.cdf(point) == pytest.approx(u, abs=3e-7)
        assert 1 - copula.cdf(point) == pytest.approx(1 - u, rel=1e-5, abs=1e-10)


@every
@pytest.mark.parametrize("sampling", ["random", "lhs", "sobol"])
def test_draws_follow_the_cdf(copula, sampling):
    draws = copula.sample(DRAWS, seed=3, sampling=sampling)
    assert draws.shape == (DRAWS, copula.dim)
    assert 0 < draws.min() < draws.max() < 1
    assert min(stats.kstest(column, "uniform").pvalue for column in draws.T) > 1e-3
    at = points(copula)
    frequencies = (draws[:, None] <= at).all(axis=2).mean(axis=0)
    assert frequencies == pytest.approx(copula.cdf(at), abs=2 / np.sqrt(DRAWS))


@every
def test_rho_and_tau_match_a_sample(copula):
    first, second = copula.sample(DRAWS, seed=4)[:, :2].T
    rho, tau = copula.spearman_rho(), copula.kendall_tau()
    assert rho.shape == tau.shape == (copula.dim,) * 2
    assert rho[0, 1] == pytest.approx(stats.spearmanr(first, second).statistic, abs=0.015)
    assert tau[0, 1] == pytest.approx(stats.kendalltau(first, second).statistic, abs=0.01)


@pytest.mark.parametrize("copula", SMOOTH, ids=repr)
def test_the_density_is_the_mixed_derivative(copula):
    pair, h = copula.select((1, 0)), 2e-4
    at = points(pair)
    corners = itertools.product((-1, 1), repeat=2)
    derivative = sum(a * b * pair.cdf(at + h * np.array([a, b])) for a, b in corners) / (2 * h) ** 2
    assert pair.pdf(at) == pytest.approx(derivative, rel=1e-3, abs=1e-6)
    assert pair.logpdf(at) == pytest.approx(np.log(pair.pdf(at)))
    assert np.isfinite(pair.pdf(list(itertools.product((0, 0.5, 1), repeat=2)))).all()


@pytest.mark.parametrize("copula", SINGULAR, ids=repr)
def test_a_missing_density_is_an_error(copula):
    with pytest.raises(BercopError, match="no density") as caught:
        copula.pdf(points(copula))
    assert caught.value.cell_error == "#NUM!"


@every
@pytest.mark.parametrize("sampling", ["random", "sobol"])
def test_a_seed_fixes_the_draws_whatever_the_threads(copula, sampling, monkeypatch):
    samples = []
    for threads in "13":
        monkeypatch.setenv("XLBERCOP_THREADS", threads)
        samples.append(copula.sample(20_000, seed=5, sampling=sampling))
    assert np.array_equal(*samples)
    assert not np.array_equal(
        copula.sample(9, 5, sampling=sampling), copula.sample(9, 6, sampling=sampling)
    )


@every
def test_a_longer_sample_starts_with_the_shorter(copula):
    assert copula.sample(7) == pytest.approx(copula.sample(20_000)[:7], rel=1e-12)


@every
def test_bad_points_are_refused(copula):
    with pytest.raises(BercopError, match="from 0 to 1"):
        copula.cdf([1.5] * copula.dim)
    with pytest.raises(BercopError, match="coordinates"):
        copula.cdf([0.5] * (copula.dim + 1))
    with pytest.raises(BercopError, match="whole number"):
        copula.sample(10**12)


@every
@pytest.mark.parametrize("sampling", ["random", "sobol"])
def test_draws_given_one_risk_follow_the_cdf(copula, sampling):
    """P(U ≤ u | U_2 > p) = (C(u) − C(u with u_2 = p))/(1 − p)."""
    p, at = 0.8, points(copula)
    at[:, 1] = p + (1 - p) * at[:, 1]
    floor = np.where(np.arange(copula.dim) == 1, p, at)
    draws = copula.sampler.above(1, p).rows(DRAWS, 3, sampling)
    frequencies = (draws[:, None] <= at).all(axis=2).mean(axis=0)
    expected = (copula.cdf(at) - copula.cdf(floor)) / (1 - p)
    assert draws[:, 1].min() > p
    assert (np.abs(frequencies - expected) < 4 * np.sqrt(np.abs(expected) / DRAWS) + 5e-4).all()


@every
def test_its_block_holds_the_whole_model(copula):
    again = copula_of(Block(model_rows(copula), "model"))
    assert again.name == copula.name
    assert again.sample(20) == pytest.approx(copula.sample(20), rel=1e-9)


@every
def test_it_cannot_be_changed(copula):
    for name in ("dim", "name", "names", "anything"):
        with pytest.raises(AttributeError, match="cannot be changed"):
            setattr(copula, name, 1)
    arrays = [x for key, x in vars(copula).items() if isinstance(x, np.ndarray) and key[0] != "_"]
    assert not any(array.flags.writeable for array in arrays)


@pytest.mark.parametrize("key", [x.key for x in COPULA_KINDS.values() if hasattr(x.model, "fit")])
def test_a_fit_keeps_the_columns_names(key):
    copula = COPULA_KINDS[key].fit(pd.DataFrame(THREE[:20], columns=["Storm", "Flood", "Hail"]))
    assert copula.names == ("Storm", "Flood", "Hail")
    assert copula.select((2, 0)).names == ("Hail", "Storm")
    assert FITTED[key].names is None
