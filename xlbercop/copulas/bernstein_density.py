"""The density of a skeleton's Bernstein copula, as one matrix product."""

import numpy as np
from scipy import special

from xlbercop.copulas import kernels
from xlbercop.copulas.skeleton import Skeleton
from xlbercop.numerics.checks import Floats
from xlbercop.numerics.threads import in_order, slices

_BLOCK_VALUES = 2**16  # points × components at a time, which stay in the processor's cache
# A term this far below the largest, in its logarithm, needs only single precision, whose exp is
# several times quicker. That costs about 1e-13 of the sum.
_SINGLE_BELOW = -16


class BernsteinDensity:
    """Each component's log-density is linear in log u, log(1 − u) and 1."""

    def __init__(self, skeleton: Skeleton) -> None:
        laws, grid = skeleton.ranks - 1, skeleton.grid
        constant = np.log(skeleton.probabilities)
        for axis, m in enumerate(grid):
            r = np.arange(1, m + 1)
            constant -= special.betaln(r, m + 1 - r)[laws[:, axis]]
        self._exponents = np.vstack([laws.T, (grid - skeleton.ranks).T, constant])

    def log_at(self, points: Floats) -> Floats:
        """Return the logarithm of the density at each row of `points`."""
        exponents = self._exponents
        features = np.column_stack([*kernels.logs(points), np.ones(len(points))])

        def work(part: slice) -> Floats:
            terms = features[part] @ exponents
            top = terms.max(axis=1)
            terms -= top[:, None]
            large = np.flatnonzero(terms > _SINGLE_BELOW)
            if 3 * len(large) > terms.size:
                return top + np.log(kernels.exp_in_place(terms).sum(axis=1))
            # The floor keeps exp off its slow path through subnormal numbers.
            small = np.maximum(terms.astype(np.float32), -80)
            small.ravel()[large] = -80
            sums = np.bincount(large // terms.shape[1], np.exp(terms.take(large)), len(top))
            return top + np.log(sums + np.exp(small, out=small).sum(axis=1))

        parts = slices(len(points), _BLOCK_VALUES // exponents.shape[1])
        values = np.concatenate([np.empty(0), *in_order(work, parts)])
        return np.where(values < kernels.LOG_ZERO / 2, -np.inf, values)
