"""Fast quantiles of Beta(r, m + 1 − r), for sampling by inversion.

logit(quantile) is a smooth and asymptotically linear function of logit(probability). Piecewise
quintic Hermite interpolation of it gives x and 1 − x to a relative error below 1e-10.
"""

from functools import lru_cache

import numpy as np
from scipy import special

from xlbercop.numerics.checks import Floats, Ints
from xlbercop.numerics.hermite import falling_expit, logit, look_up, quintics

LARGEST_GRID = 128  # beyond it, building the table costs more than it saves
_REACH = 12  # the few probabilities with a larger |logit| are inverted directly
_PER_UNIT = 8  # pieces for each unit of the logit, which the error above needs
_PIECES = 2 * _REACH * _PER_UNIT


@lru_cache(maxsize=32)
def _table(m: int) -> Floats:
    """Return the polynomials for −logit(x), as (6 powers, m ranks × pieces)."""
    w = special.expit(np.linspace(-_REACH, _REACH, _PIECES + 1))
    a = np.arange(1.0, m + 1)[:, None]
    b = m + 1 - a
    lower = special.logit(special.betaincinv(a, b, w[: _PIECES // 2 + 1]))
    y = np.hstack([lower, -lower[::-1, -2::-1]])
    x, rest = special.expit(y), special.expit(-y)
    slope = w * w[::-1] / np.exp(a * np.log(x) + b * np.log(rest) - special.betaln(a, b))
    bend = slope * (1 - 2 * w - slope * (a * rest - b * x))
    return quintics(-y, -slope, -bend, 1 / _PER_UNIT)


class BetaInverse:
    """Turns uniforms into the coordinates of a Bernstein copula with these support points."""

    def __init__(self, ranks: Ints, grid: tuple[int, ...]) -> None:
        sizes = sorted(set(grid))
        first = {m: sum(sizes[:i]) for i, m in enumerate(sizes)}
        self._ranks, self._grid = ranks, grid
        self._powers = np.hstack([_table(m) for m in sizes])
        self._starts: Ints = np.ascontiguousarray((ranks - 1 + [first[m] for m in grid]) * _PIECES)

    def __call__(self, points: Ints, w: Floats) -> Floats:
        """Return the quantiles at `w`, (rows, d), given each row's support point."""
        t = logit(w)
        t *= _PER_UNIT
        t += _PIECES // 2
        starts = self._starts.take(points, axis=0, mode="clip")
        y, beyond = look_up(self._powers, t, _PIECES, starts)
        x = falling_expit(y)
        if beyond.size:
            row, axis = np.divmod(beyond, w.shape[1])
            r = self._ranks[points[row], axis]
            x[row, axis] = special.betaincinv(r, np.take(self._grid, axis) + 1 - r, w[row, axis])
        return x
