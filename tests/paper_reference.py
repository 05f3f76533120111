"""Reproduces the reference figures of tests/paper.py: python -m tests.paper_reference

It uses nothing of xlbercop. The skeleton is counted as the paper does, from n·M rows, and the
sum's distribution is integrated with SciPy's `quad`.
"""

from collections import Counter

import numpy as np
from scipy import integrate, optimize, special

from tests.paper import RANKS

LEVEL = 0.995
SHAPE, SCALE, MU = 1.15, 13.25, 2.6


def storm(u):
    return SCALE * (-np.log(u)) ** (-1 / SHAPE)


def storm_cdf(x):
    return np.exp(-((x / SCALE) ** -SHAPE)) if x > 0 else 0.0


def flood(v):
    return np.exp(MU + special.ndtri(v))


def flood_cdf(y):
    return special.ndtr(np.log(y) - MU) if y > 0 else 0.0


def bernstein(m, first=0):
    """Return P(other ≤ v | this = u) on the m×m grid, by eq. (16) and (17) with M = m."""
    rows = (RANKS[:, None, :] * m - np.arange(m)[:, None]).reshape(-1, 2)
    counts = Counter(map(tuple, -(-rows // len(RANKS))))
    points, weights = np.array(list(counts)), np.array(list(counts.values())) / len(rows)
    r, s = points[:, first], points[:, 1 - first]

    def conditional(u, v):
        density = u ** (r - 1) * (1 - u) ** (m - r) / special.beta(r, m + 1 - r)
        return weights @ (density * special.betainc(s, m + 1 - s, v))

    return conditional


def gaussian():
    rho = np.corrcoef(special.ndtri(RANKS / (len(RANKS) + 1)).T)[0, 1]
    spread = np.sqrt(1 - rho**2)
    return lambda u, v: special.ndtr((special.ndtri(v) - rho * special.ndtri(u)) / spread)


def up_to(f, end):
    """Integrate from 0, with breaks that crowd towards the end, where the other risk vanishes."""
    breaks = end * (1 - 10.0 ** -np.arange(1, 9))
    return integrate.quad(f, 0, end, points=breaks, epsabs=1e-12, epsrel=1e-12, limit=400)[0]


def var_of(conditional):
    def gap(s):
        return up_to(lambda u: conditional(u, flood_cdf(s - storm(u))), storm_cdf(s)) - LEVEL

    return optimize.brentq(gap, 1300, 1500, xtol=1e-6)


def countermonotonic():
    """The sum is at most s between the two places where it crosses s."""

    def gap(s):
        def crossing(low, high):
            return optimize.brentq(lambda u: storm(u) + flood(1 - u) - s, low, high, xtol=1e-15)

        return crossing(0.5, 1 - 1e-9) - crossing(1e-12, 0.5) - LEVEL

    return optimize.brentq(gap, 1300, 1500, xtol=1e-6)


def reference_vars():
    return {
        **{m: var_of(bernstein(m)) for m in (34, 10, 5, 4)},
        "gaussian": var_of(gaussian()),
        "independence": var_of(lambda u, v: v),
        "comonotonic": storm(LEVEL) + flood(LEVEL),
        "countermonotonic": countermonotonic(),
    }


def tvar_shares(m, var):
    """A risk's share is its mean less its mean below VaR, over the tail's probability."""
    across, upwards = bernstein(m), bernstein(m, first=1)
    below = [
        up_to(lambda u: storm(u) * across(u, flood_cdf(var - storm(u))), storm_cdf(var)),
        up_to(lambda v: flood(v) * upwards(v, storm_cdf(var - flood(v))), flood_cdf(var)),
    ]
    means = np.array([SCALE * special.gamma(1 - 1 / SHAPE), np.exp(MU + 0.5)])
    return (means - below) / (1 - LEVEL)


if __name__ == "__main__":
    figures = reference_vars()
    for model, figure in figures.items():
        print(f"VaR {model}: {figure:.4f}")
    shares = tvar_shares(10, figures[10])
    print(f"TVaR 10: {shares.sum():.2f}, of which {shares[0]:.2f} and {shares[1]:.2f}")
