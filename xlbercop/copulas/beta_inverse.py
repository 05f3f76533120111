"""Fast quantiles of Beta(r, m + 1 − r), for sampling by inversion.

Near each end the quantile is about a power of the probability's distance from that end. So the
table's pieces shrink with that distance, and the leading bits of a float name its piece. Quintics
on them give x and 1 − x to a relative error below 1e-10.
"""

from functools import lru_cache

import numpy as np
from scipy import special

from xlbercop.numerics.checks import Floats, Ints, frozen
from xlbercop.numerics.hermite import quintics

LARGEST_GRID = 128  # beyond it, building the table costs more than it saves
_OCTAVES = 2.0 ** np.arange(-17, -1)  # the few distances below these are inverted directly
_PER_OCTAVE = 16  # pieces, which the error above needs
_SHIFT = np.uint64(48)  # leaves a float's sign, its exponent and the four bits of those pieces
_NODES = np.outer(_OCTAVES, 1 + np.arange(_PER_OCTAVE + 1) / _PER_OCTAVE)
_STARTS = _NODES[:, :-1].ravel()
_PIECES = 2 * len(_STARTS) + 1  # at the lower end, at the upper end, and one for all the rest


def _leading_bits(values: Floats) -> Ints:
    return (values.view(np.uint64) >> _SHIFT).view(np.int64)


_PIECE_OF = np.full(2**16, _PIECES - 1)
_PIECE_OF[_leading_bits(np.append(_STARTS, -_STARTS))] = np.arange(_PIECES - 1)


@lru_cache(maxsize=32)
def _table(m: int) -> Floats:
    """Return the polynomials in w, or in w − 1 above a half, as (6 powers, m ranks × pieces)."""
    a = np.arange(1.0, m + 1)[:, None, None]
    b = m + 1 - a
    x = special.betaincinv(a, b, _NODES)
    slope = np.exp(special.betaln(a, b) - (a - 1) * np.log(x) - (b - 1) * np.log1p(-x))
    bend = slope**2 * ((b - 1) / (1 - x) - (a - 1) / x)
    steps = _OCTAVES[:, None] / _PER_OCTAVE
    lower = quintics(x, slope, bend, steps).reshape(6, m, -1).copy()
    # From powers of the place within a piece to powers of w itself, by Horner's shift.
    steps = np.repeat(steps, _PER_OCTAVE)
    for done in range(5):
        for k in range(4, done - 1, -1):
            lower[k] -= _STARTS / steps * lower[k + 1]
    powers = np.arange(6)[:, None, None]
    lower /= steps**powers
    upper = (powers == 0) - (-1) ** powers * lower[:, ::-1]
    return frozen(np.dstack([lower, upper, np.full((6, m), np.nan)]).reshape(6, -1))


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
        distance = w - np.rint(w)
        piece = self._starts.take(points, axis=0, mode="clip")
        piece += _PIECE_OF.take(_leading_bits(distance), mode="clip")
        x, term = self._powers[5].take(piece, mode="clip"), np.empty(w.shape)
        for power in self._powers[4::-1]:
            x *= distance
            x += power.take(piece, out=term, mode="clip")
        if (beyond := np.flatnonzero(np.isnan(x))).size:
            row, axis = np.divmod(beyond, w.shape[1])
            r = self._ranks[points[row], axis]
            x[row, axis] = special.betaincinv(r, np.take(self._grid, axis) + 1 - r, w[row, axis])
        return x
