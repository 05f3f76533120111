"""Copulas that could have given the data, and points from them that crowd into the tail.

Each copula weighs the rows anew (the Bayesian bootstrap). It is then either a Student t copula
with their correlations, or the rows' own ranks, as the blend of `risk.blend` is.
"""

import math
from functools import cached_property, lru_cache

import numpy as np
from scipy import special

from xlbercop.copulas.ranks import rank_with_ties
from xlbercop.numerics.checks import Floats, Ints, frozen
from xlbercop.numerics.rank_statistics import mid_ranks
from xlbercop.risk.blend import credibility

# A few years cannot tell strong tail dependence from none, so these count equally.
_DEGREES_OF_FREEDOM = (3, 6, 12, 200)
_UNTILTED = 0.3  # the share of points that are plain draws, which bounds every weight
_SCORE_STEP, _SCORE_STEPS = 1 / 32, 384  # the table of t's log-odds, in asinh(x) from 0
_SINGLE = np.float32  # is far finer than the points' own noise, and twice as quick


def _leading_chances(points: int, reach: float) -> Floats:
    chances = np.exp(-np.linspace(0, reach + 3, 2000))[::-1]
    mass = _UNTILTED * chances + (1 - _UNTILTED) * np.maximum(1 + np.log(chances) / reach, 0)
    return np.interp((np.arange(points) + 0.5) / points, mass, chances)


@lru_cache(maxsize=16)  # each edit of a live workbook needs the same four
def _margin(df: int, points: int, reach: float) -> tuple[Floats, Floats]:
    """Return the leading risk's values under Student's t, and a table of its log-odds."""
    x = np.sinh(_SCORE_STEP * np.arange(_SCORE_STEPS + 1))
    table = -special.logit(np.maximum(special.stdtr(df, -x), 1e-300))
    leading = -special.stdtrit(df, _leading_chances(points, reach))
    return frozen(leading), frozen(table.astype(_SINGLE))


class PlausibleCopulas:
    """Draws `points` points of a copula, as each risk's log-odds.

    In each point one risk is drawn with the density `tilt`, which reaches out to the chance
    `remotest`, and the others given that one. A point's weight is 1 over its risks' mean tilt.
    """

    def __init__(self, losses: Floats, points: int, remotest: float) -> None:
        self._losses = losses[np.lexsort(losses.T[::-1])]  # so that the rows' order is immaterial
        self._reach = -np.log(remotest)
        self._chances, self._rows = _leading_chances(points, self._reach), np.arange(points)

    def tilt(self, log_odds: Floats) -> Floats:
        """Return the density of the leading risk's level."""
        log_chance = special.log_expit(-log_odds)
        extra = np.exp(-log_chance) / self._reach * (log_chance > -self._reach)
        return _UNTILTED + (1 - _UNTILTED) * extra

    def draw(self, number: int, count: int, rng: np.random.Generator) -> Floats:
        """Return (points, d) log-odds from copula `number` of `count`."""
        n, d = self._losses.shape
        if d == 1:
            return -special.logit(self._chances)[:, None]
        weights = rng.standard_exponential(size=(n,))
        weights /= weights.sum()
        leaders = (self._rows + number) % d
        z = credibility(n)
        if int((number + 1) * z) > int(number * z):
            return self._from_ranks(weights, leaders, rng)
        df = _DEGREES_OF_FREEDOM[(number - int(number * z)) % len(_DEGREES_OF_FREEDOM)]
        return self._from_student(weights, leaders, df, rng)

    @cached_property
    def _scores(self) -> Floats:
        """Tied losses share a rank, so that shared years without a loss count as dependence."""
        ranks = np.apply_along_axis(mid_ranks, 0, self._losses)
        return special.ndtri(ranks / (len(ranks) + 1))

    def _from_student(
        self, weights: Floats, leaders: Ints, df: int, rng: np.random.Generator
    ) -> Floats:
        centred = self._scores - weights @ self._scores
        correlation = (centred.T * weights) @ centred
        correlation /= np.sqrt(np.outer(*[np.diag(correlation)] * 2))
        spectrum, vectors = np.linalg.eigh(correlation)
        root = (vectors * np.sqrt(np.maximum(spectrum, 0))) @ vectors.T
        leading, table = _margin(df, len(leaders), self._reach)
        x = rng.standard_normal((len(leaders), len(root)), _SINGLE) @ root.astype(_SINGLE)
        x *= np.sqrt((df + leading**2) / rng.chisquare(df + 1, len(x)), dtype=_SINGLE)[:, None]
        gaps = (leading - x[self._rows, leaders]).astype(_SINGLE)
        x += correlation.astype(_SINGLE).take(leaders, axis=0) * gaps[:, None]
        size = np.minimum(np.abs(x), math.sinh(_SCORE_STEP * (_SCORE_STEPS - 1)))
        place = np.log(size + np.sqrt(size * size + 1)) / _SCORE_STEP  # NumPy's asinh is slow
        whole = np.floor(place)
        at = whole.astype(np.intp)
        return np.copysign(table.take(at) + (place - whole) * np.diff(table).take(at), x)

    @cached_property
    def _falling(self) -> Ints:
        """Each risk's rows, from its largest loss down."""
        return np.argsort(-rank_with_ties(self._losses)[0].T, axis=1)

    def _from_ranks(self, weights: Floats, leaders: Ints, rng: np.random.Generator) -> Floats:
        """Give each row a cell as wide as its weight, in which the risks move as one or apart."""
        d = len(self._falling)
        starts, rows = np.empty((d, len(weights))), np.empty(len(leaders), dtype=np.intp)
        for risk, order in enumerate(self._falling):
            ends = np.cumsum(weights[order])
            starts[risk, order] = ends - weights[order]
            led = leaders == risk
            rows[led] = order.take(ends.searchsorted(self._chances[led]), mode="clip")
        within = (self._chances - starts[leaders, rows])[:, None]
        if rng.random() < 0.5:
            within = rng.random((len(rows), d)) * weights[rows, None]
        chances = np.clip(starts.T[rows] + within, 1e-300, 1 - 1e-12)
        chances[self._rows, leaders] = self._chances
        return np.log((1 - chances) / chances).astype(_SINGLE)
