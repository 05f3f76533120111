"""Portfolios whose true distribution is known, built from NumPy and SciPy alone."""

from functools import cache

import numpy as np
from scipy import special, stats

DRAWS = 1_000_000  # of a truth: its 99.9 % VaR is then good to about 2 %


def _compound(rate, severity):
    def draw(rng, size):
        counts = rng.poisson(rate, size)
        claims = severity.rvs(counts.sum(), random_state=rng)
        return np.bincount(np.repeat(np.arange(size), counts), claims, size)

    return draw


def _law(law):
    return lambda rng, size: law.ppf((np.arange(size) + 0.5) / size)


def _mixed(chance, usual, rare):
    return lambda rng, size: np.where(
        rng.random(size) < chance,
        rare.rvs(size, random_state=rng),
        usual.rvs(size, random_state=rng),
    )


_NOTHING = stats.randint(0, 1)
MARGINALS = {
    "usual": [
        *(_law(stats.lognorm(sigma)) for sigma in (0.3, 1, 1.4)),
        *(_law(stats.gamma(shape)) for shape in (2, 0.7)),
        _law(stats.lomax(2.5)),
        _law(stats.invweibull(2)),
        _law(stats.weibull_min(0.8)),
        _law(stats.fisk(2.5)),
        _compound(3, stats.lognorm(1.2)),
        _compound(8, stats.pareto(2)),
    ],
    "bounded": [_law(stats.uniform()), _law(stats.beta(2, 5)), _law(stats.beta(0.7, 3))],
    "bimodal": [
        _mixed(0.1, stats.lognorm(0.3), stats.lognorm(0.5, scale=8)),
        _mixed(0.3, stats.gamma(4), stats.gamma(10, scale=3)),
    ],
    "mostly zero": [
        _mixed(0.15, _NOTHING, stats.lognorm(1)),
        _mixed(0.3, _NOTHING, stats.lomax(2.5)),
        _compound(0.25, stats.lognorm(1.2)),
    ],
    "very heavy": [_law(stats.lognorm(2)), _law(stats.lomax(1.3)), _law(stats.invweibull(1.15))],
    "lognormal": [_law(stats.lognorm(1))],
}


def _gaussian(rho):
    def draw(rng, size, d):
        r = rho if rho >= 0 else rho / (d - 1)
        root = np.linalg.cholesky(np.full((d, d), r) + (1 - r) * np.eye(d))
        return special.ndtr(root @ rng.standard_normal((d, size)))

    return draw


def _survival_clayton(rng, size, d):
    """θ = 1, by Marshall and Olkin's construction."""
    return 1 - 1 / (1 + rng.exponential(size=(d, size)) / rng.exponential(size=size))


COPULAS = {
    "usual": [_gaussian(0), _gaussian(0.5), _survival_clayton],
    "negative": [_gaussian(-0.6)],
}


@cache
def quantiles(kind, number):
    """A marginal's sorted values, scaled to a mean of 1."""
    values = np.sort(MARGINALS[kind][number](np.random.default_rng(number), 2 * DRAWS))
    return (values / values.mean()).astype(np.float32)


@cache
def _places(kind, number, d):
    u = COPULAS[kind][number](np.random.default_rng([number, d]), DRAWS, d)
    return np.minimum(u * 2 * DRAWS, 2 * DRAWS - 1).astype(np.int32)


@cache
def _losses(marginals, marginal, copulas, copula, d, risk):
    return quantiles(marginals, marginal)[_places(copulas, copula, d)[risk]]


def portfolio(rng, rows, d, marginals="usual", copulas="usual"):
    """Return a record of losses from a random portfolio, and a million of its summed losses."""
    copula = rng.integers(len(COPULAS[copulas]))
    kinds = rng.integers(len(MARGINALS[marginals]), size=d)
    losses = [_losses(marginals, kind, copulas, copula, d, i) for i, kind in enumerate(kinds)]
    while True:
        chosen = rng.integers(DRAWS, size=rows)
        record = np.column_stack([each[chosen] for each in losses]).astype(float)
        if np.ptp(record, axis=0).all():  # a constant risk is refused
            return record, sum(losses)


def forget():
    """Free the memory that one size of portfolio has filled."""
    _losses.cache_clear()
    _places.cache_clear()
