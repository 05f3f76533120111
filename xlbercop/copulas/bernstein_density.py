"""The density of a skeleton's Bernstein copula, as one matrix product."""

import numpy as np
from scipy import special

from xlbercop.copulas import kernels
from xlbercop.copulas.skeleton import Skeleton
from xlbercop.numerics.checks import Floats
from xlbercop.numerics.threads import in_order, slices

_BLOCK_VALUES = 2**17  # points × components at a time, which stay in the processor's cache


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
            # Below −700, exp takes a slow path. Sums that this could affect are done again.
            with np.errstate(over="ignore"):
                values = np.log(np.exp(np.maximum(terms, -700, out=terms), out=terms).sum(axis=1))
            extreme = np.abs(values) > 600
            if extreme.any():
                values[extreme] = special.logsumexp(features[part][extreme] @ exponents, axis=1)
            return values

        parts = slices(len(points), _BLOCK_VALUES // exponents.shape[1])
        values = np.concatenate([np.empty(0), *in_order(work, parts)])
        return np.where(values < kernels.LOG_ZERO / 2, -np.inf, values)
