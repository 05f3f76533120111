"""The laws Beta(r, m + 1 − r), r = 1…m, from which a Bernstein copula is mixed."""

from functools import lru_cache

import numpy as np
from scipy import special

from xlbercop.numerics.checks import Floats, Ints, frozen

LOG_ZERO = -1e30  # stands for log 0, and unlike it gives 0 when multiplied by 0
_SMALL_GRID = 64  # up to here one matrix product sums the binomial terms quickest


def logs(u: Floats) -> tuple[Floats, Floats]:
    """Return log u and log(1 − u)."""
    with np.errstate(divide="ignore"):
        return np.maximum(np.log(u), LOG_ZERO), np.maximum(np.log1p(-u), LOG_ZERO)


def exp_in_place(exponents: Floats) -> Floats:
    """Exponentiate, giving 0 below 1e-217, where exp takes a slow path."""
    np.exp(exponents, out=exponents, where=exponents > -500)
    return np.maximum(exponents, 0, out=exponents)


@lru_cache(maxsize=16)
def _exponents(m: int) -> Floats:
    j = np.arange(m + 1.0)
    log_choose = -np.log(m + 1) - special.betaln(j + 1, m - j + 1)
    return frozen(np.column_stack([j, m - j, log_choose]))


def binomial_terms(m: int, u: Floats, rows: Ints | slice = slice(None)) -> Floats:
    """Return C(m, j)·u^j·(1 − u)^(m − j), with a row for each j and a column for each u."""
    return exp_in_place(_exponents(m)[rows] @ np.array([*logs(u), np.ones_like(u)]))


def _monomials(m: int, u: Floats) -> Floats:
    """Return u^j·(1 − u)^(m − j), with a row for each j. Doubling is far quicker than exp."""
    if m < 2:
        return np.array([1 - u, u] if m else [np.ones_like(u)])
    half, terms = _monomials(m // 2, u), np.empty((m + 1, len(u)))
    low, high = (half[0] * (1 - u), half[-1] * u) if m % 2 else (half[0], half[-1])
    np.multiply(half, low, out=terms[: len(half)])
    np.multiply(half[1 - m % 2 :], high, out=terms[len(half) :])
    return terms


@lru_cache(maxsize=_SMALL_GRID)
def _tail_coefficients(m: int) -> Floats:
    """Return C(m, j) in row r and column j, or 0 where j < r."""
    return frozen(np.triu(np.tile(special.binom(m, np.arange(m + 1)), (m + 1, 1))))


def kernel_pdf(m: int, ranks: Ints, u: Floats) -> Floats:
    if m <= _SMALL_GRID:
        return m * special.binom(m - 1, ranks[:, None] - 1) * _monomials(m - 1, u)[ranks - 1]
    return m * binomial_terms(m - 1, u, ranks - 1)


@lru_cache(maxsize=16)
def kernel_ranges(m: int) -> Floats:
    """Return for each rank the two u beyond which its cdf is within 1e-16 of 0 or 1.

    Chernoff bounds a binomial tail by exp(−m·D), with D the divergence of the two proportions.
    """
    q = np.arange(m) / m
    low, width = np.zeros(m), q.copy()
    for _ in range(14):  # halvings, each of which leaves `low` on the safe side
        u = low + (width := width / 2)
        low = np.where(m * (special.rel_entr(q, u) + special.rel_entr(1 - q, 1 - u)) > 37, u, low)
    return frozen(np.array([low, 1 - low[::-1]]))


def kernel_cdf(m: int, ranks: Ints, u: Floats) -> Floats:
    """Return P(Binomial(m, u) ≥ r), with a row for each rank r and a column for each u."""
    if m <= _SMALL_GRID:
        return _tail_coefficients(m)[ranks] @ _monomials(m, u)
    if len(ranks) > 8 and 2 * (run := np.ptp(ranks)) < min(m, 8 * len(ranks)):
        # Of neighbouring ranks, each differs from the next by one term.
        top = ranks.max()
        terms = binomial_terms(m, u, np.arange(top, top - run - 1, -1))
        terms[0] = special.betainc(top, m + 1 - top, u)
        return np.cumsum(terms, axis=0, out=terms)[top - ranks]
    if 8 * len(ranks) > m:
        terms = binomial_terms(m, u)
        for row in range(m - 1, -1, -1):
            terms[row] += terms[row + 1]
        return terms[ranks] / terms[0]
    # By Bernstein's inequality the value is within 1e-16 of 0 or 1 outside this band.
    distance = ranks[:, None] - m * u
    values = (distance <= 0).astype(float)
    near, column = np.nonzero(np.abs(distance) < 9 * np.sqrt(m * u * (1 - u)) + 26)
    values[near, column] = special.betainc(ranks[near], m + 1 - ranks[near], u[column])
    return values
