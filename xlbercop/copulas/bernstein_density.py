"""The density of a skeleton's Bernstein copula, as one matrix product."""

import numpy as np
from scipy import special

from xlbercop.copulas import kernels
from xlbercop.copulas.skeleton import Skeleton
from xlbercop.numerics.checks import Floats, Ints
from xlbercop.numerics.threads import in_order, slices, unbuffered

_BLOCK_VALUES = 2**18  # points × components at a time: more leave the cache, fewer stall threads
_LEFT_OUT = 1e-9  # of the density at most, in terms that are too small to repay an exp
_LN2 = np.log(2)
_TINY = -700  # a term that adds nothing, but keeps exp2 off its slow path


def _reaching(terms: Floats, floors: Floats) -> Ints:
    """Return the flat positions of the terms that reach their row's floor.

    Where under a tenth do, NumPy's search skips ahead, which from a twentieth on is the slower
    way. Padding up to an eighth keeps it from that.
    """
    size = terms.size
    mask = np.empty(size + size // 8, dtype=bool)
    found = np.greater_equal(terms, floors[:, None], out=mask[:size].reshape(terms.shape))
    count, end = int(np.count_nonzero(found)), size
    if size // 20 < count < size // 8:
        end += size // 8 - count
        mask[size:end] = True
    return np.flatnonzero(mask[:end])[:count]


class BernsteinDensity:
    """Each component's log-density is linear in log u, log(1 − u) and 1.

    The terms are logarithms to base 2, as `exp2` is twice as quick as `exp`.
    """

    def __init__(self, skeleton: Skeleton) -> None:
        laws, grid = skeleton.ranks - 1, skeleton.grid
        constant = np.log(skeleton.probabilities)
        for axis, m in enumerate(grid):
            r = np.arange(1, m + 1)
            constant -= special.betaln(r, m + 1 - r)[laws[:, axis]]
        self._degrees = np.subtract(grid, 1)
        self._exponents = np.ascontiguousarray(np.vstack([laws.T, constant / _LN2]))

    def log_at(self, points: Floats) -> Floats:
        """Return the logarithm of the density at each row of `points`."""
        exponents, at_one = self._exponents, points == 1
        with np.errstate(divide="ignore"):
            log_u = np.maximum(np.log2(points), kernels.LOG_ZERO)
        log_rest = np.log2(1 - points + at_one)  # 0 at 1, which `work` then sees to
        # The two exponents of a risk add up to its degree, so the logit alone tells terms apart.
        features = np.column_stack([log_u - log_rest, np.ones(len(points))])
        count = exponents.shape[1]

        @unbuffered()
        def work(part: slice) -> Floats:
            terms = features[part] @ exponents
            if at_one[part].any():
                terms += kernels.LOG_ZERO * at_one[part] @ (self._degrees > exponents[:-1].T).T
            top = terms.max(axis=1)
            large = _reaching(terms, top + np.log2(_LEFT_OUT / count))
            if 2 * len(large) > terms.size:
                return top + np.log2(np.exp2(np.maximum(terms - top[:, None], _TINY)).sum(axis=1))
            edges = large.searchsorted(count * np.arange(len(top) + 1))
            kept = terms.take(large, mode="clip")
            kept -= np.repeat(top, edges[1:] - edges[:-1])
            return top + np.log2(np.add.reduceat(np.exp2(kept, out=kept), edges[:-1]))

        parts = slices(len(points), _BLOCK_VALUES // count)
        values = np.concatenate([np.empty(0), *in_order(work, parts)]) + log_rest @ self._degrees
        return np.where(values < kernels.LOG_ZERO / 2, -np.inf, values * _LN2)
