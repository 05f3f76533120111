"""How strongly each pair of risks moves together, measured so that ties do not weaken it.

A tie hides the order of its values: nothing is known of the order among a risk's years without a
loss. Breaking ties at random would add noise, and mid-ranks alone still fall short where the
risks are tied differently. So a tied pair's measure is set against what the family of copulas
would show through the same ties, and the strength that matches is returned.
"""

from collections.abc import Callable
from functools import cache
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from xlbercop.copulas.base import Copula
from xlbercop.numerics.checks import Floats, Ints, loss_matrix
from xlbercop.numerics.rank_statistics import kendall_tau

Family = Callable[[float], Copula]
"""Makes the copula of two risks that has a given Kendall's τ."""

# Cells of equal width in the normal score, so that ties are placed well in the tails too.
_EDGES = np.concatenate([[0], special.ndtr(np.linspace(-3.2, 3.2, 48)), [1]])
_TAUS = np.linspace(-1, 1, 21)  # the effect of ties is smooth in τ, so steps of 0.1 serve
# Two rare perils that never met are no proof that they exclude each other. So the correction counts
# half at this many standard errors from independence, little below, and fully from about 3.
_HALF_CREDIBLE_ERRORS = 2


class RankedLosses:
    """Each value's first and last possible rank, with a row for each risk."""

    def __init__(self, losses: ArrayLike) -> None:
        values = loss_matrix(losses)
        self.n, self.d = values.shape
        order = np.argsort(values[:, 0])
        if not np.diff(values[order, 0]).all():
            order = np.lexsort(values.T[::-1])  # so that not even rounding depends on row order
        self.first: Ints = np.empty((self.d, self.n), dtype=np.int64)
        self.last: Ints = np.empty_like(self.first)
        for axis, column in enumerate(values[order].T):
            _, places, counts = np.unique(column, return_inverse=True, return_counts=True)
            self.last[axis] = np.cumsum(counts)[places]
            self.first[axis] = self.last[axis] - counts[places] + 1
        self.tied = np.count_nonzero(self.last > self.first, axis=1)
        self.pairs = list(combinations(range(self.d), 2))

    def kendall(self, family: Family) -> Floats:
        """Return the matrix of Kendall's τ, with what ties hide filled in as `family` would."""
        matrix, ordered = np.eye(self.d), np.sort(self.first)
        for i, j in self.pairs:
            tau = kendall_tau(self.first[i], self.first[j])
            if tau and (self.tied[i] or self.tied[j]):
                utmost = kendall_tau(ordered[i], ordered[j, :: 1 if tau > 0 else -1])
                tau = self._untied(i, j, tau, abs(utmost), _tau_of, family, _TAUS)
            matrix[i, j] = matrix[j, i] = tau
        return matrix

    def normal_correlation(self, gaussian: Family) -> Floats:
        """Return the correlations of the normal scores of rank/(n + 1), likewise."""
        scores = special.ndtri(np.arange(1, self.n + 1) / (self.n + 1))
        sums = np.append(0, np.cumsum(scores))
        shared = (sums[self.last] - sums[self.first - 1]) / (self.last - self.first + 1)
        x = np.where(self.last > self.first, shared, scores[self.first - 1])
        matrix = np.corrcoef(np.asfortranarray(x))  # the layout fixes the last digit, and the draws
        ordered, rhos = np.sort(x), np.sin(np.pi / 2 * _TAUS)
        for i, j in self.pairs:
            if (r := matrix[i, j]) and (self.tied[i] or self.tied[j]):
                utmost = abs(np.corrcoef(ordered[i], ordered[j, :: 1 if r > 0 else -1])[0, 1])
                r = self._untied(i, j, r, utmost, _covariance_of, gaussian, rhos)
                matrix[i, j] = matrix[j, i] = r
        return matrix

    def _edges_outside_ties(self, axis: int) -> Floats:
        """Replace each cell's edge that lies within a tie by that tie's two ends."""
        rows = np.argsort(self.first[axis])[(_EDGES[1:-1] * self.n).astype(int)]
        first, last = self.first[axis, rows], self.last[axis, rows]
        ends = np.where(last > first, [(first - 1) / self.n, last / self.n], _EDGES[1:-1])
        return np.union1d(ends, [0, 1])

    def _untied(
        self,
        i: int,
        j: int,
        seen: float,
        utmost: float,
        measure: Callable[[Floats, Floats, Floats], Floats],
        family: Family,
        truths: Floats,
    ) -> float:
        """`utmost` is the size of the measure if the two risks were perfectly in step."""
        # Only the side of independence on which the data lie is needed, and it ends at ±1.
        side = slice(len(_TAUS) // 2, None, 1 if seen > 0 else -1)
        tables, sizes = _cdf_tables(family)[side], np.abs(truths[side])
        u, v = self._edges_outside_ties(i), self._edges_outside_ties(j)
        coarse = _interpolation(u) @ tables @ _interpolation(v).T
        coarse[-1] = _extreme_cdf(u, v, seen > 0)
        tied, free = measure(coarse, u, v), measure(tables, _EDGES, _EDGES)
        # The cells coarsen even an untied pair a little. The difference leaves that out.
        expected = np.maximum.accumulate(np.minimum(sizes + tied / tied[-1] - free / free[-1], 1))
        matched = np.sign(seen) * np.interp(abs(seen) / utmost, expected, sizes)
        weight = 1 - 0.5 ** (np.sqrt(self.n) * seen / _HALF_CREDIBLE_ERRORS) ** 4
        return float(seen + weight * (matched - seen))


@cache
def _cdf_tables(family: Family) -> Floats:
    """Return the family's cdf on the edges, for each τ."""
    nodes, weights = np.polynomial.legendre.leggauss(6)
    widths = np.diff(_EDGES)[:, None]
    u, v = np.broadcast_arrays(
        (_EDGES[:-1, None] + widths * (nodes + 1) / 2)[..., None], _EDGES[1:-1]
    )
    tables = np.tile(_extreme_cdf(_EDGES, _EDGES, True), (len(_TAUS), 1, 1))
    tables[0] = _extreme_cdf(_EDGES, _EDGES, False)
    for table, tau in zip(tables[1:-1], _TAUS[1:-1], strict=True):
        conditional = family(float(tau)).conditional
        assert conditional
        below = conditional(u.ravel(), v.ravel()).reshape(u.shape)
        table[1:, 1:-1] = np.cumsum(widths * (weights / 2 @ below), axis=0)
    return tables


def _masses(cdf: Floats) -> Floats:
    return np.diff(np.diff(cdf, axis=1), axis=2)


def _extreme_cdf(u: Floats, v: Floats, together: bool) -> Floats:
    return np.minimum.outer(u, v) if together else np.maximum(np.add.outer(u, v) - 1, 0)


def _interpolation(u: Floats) -> Floats:
    """Return the matrix that takes values on the edges to values at u."""
    places = np.interp(u, _EDGES, np.arange(len(_EDGES)))
    return np.maximum(1 - np.abs(places[:, None] - np.arange(len(_EDGES))), 0)


def _tau_of(cdf: Floats, u: Floats, v: Floats) -> Floats:
    corners = cdf[:, 1:, 1:] + cdf[:, 1:, :-1] + cdf[:, :-1, 1:] + cdf[:, :-1, :-1]
    return (_masses(cdf) * corners).sum(axis=(1, 2)) - 1


def _covariance_of(cdf: Floats, u: Floats, v: Floats) -> Floats:
    """Each cell's score is the mean of the normal distribution on it, but for a factor."""
    x, y = (np.diff(np.exp(-(special.ndtri(edges) ** 2) / 2)) / np.diff(edges) for edges in (u, v))
    return x @ _masses(cdf) @ y
