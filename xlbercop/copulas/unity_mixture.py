"""A partition-of-unity copula's infinite mixture, as a finite one.

Small whole indices are kept one by one. Where they crowd together in the upper tail, and for
the gamma family throughout, the sum over the latent variable becomes a Gauss rule.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse, special

from xlbercop.copulas.mixture import Mixture
from xlbercop.copulas.skeleton import Skeleton, merge_points
from xlbercop.copulas.unity_families import Kernels
from xlbercop.numerics.checks import Floats, Ints
from xlbercop.numerics.quadrature import logit_nodes

_DEEPEST = 1e-11  # the latent tail that is resolved: a hundredth of the remotest level


class LatentRule:
    """Cuts the latent y = 1 − Z into pieces on which the kernel is constant or smooth.

    Each of the `halvings` makes the rule cheaper and less accurate.
    """

    def __init__(self, kernels: Kernels, halvings: int) -> None:
        self.kernels = kernels
        step = min(0.8, 2.2 / np.sqrt(kernels.a + 1))
        nodes, weights = np.polynomial.legendre.leggauss(max(5 - halvings, 2))
        self._nodes, self._weights = (nodes + 1) / 2, weights / 2
        if kernels.discrete:
            self._whole = int(np.clip(64 * (kernels.a + 1), 512, 4096)) >> halvings
            steps = kernels.position(np.arange(1.0, self._whole + 1))
            smooth = np.exp(np.arange(np.log(max(steps[-1], _DEEPEST)), np.log(_DEEPEST), -step))
            self._breaks = np.unique(np.concatenate([steps[steps > _DEEPEST], smooth]))
        else:
            self._whole = 0
            self._breaks = special.expit(np.arange(np.log(_DEEPEST), 16, step))

    def along(self, ranks: Ints, grid: tuple[int, ...]) -> tuple[Ints, Floats, Floats]:
        """Follow each point's segment y_i = (n_i − r_i + W)/n_i as W goes from 0 to 1.

        Returns, for each node, its point, its weight within that point, and its d indices.
        """
        count = len(ranks)
        points, starts = [np.arange(count)], [np.zeros(count)]
        for axis, size in enumerate(grid):
            scaled = self._breaks * size
            first = scaled.searchsorted(size - ranks[:, axis], side="right")
            inside = scaled.searchsorted(size - ranks[:, axis] + 1, side="left") - first
            owner = np.repeat(np.arange(count), inside)
            which = np.arange(len(owner)) + np.repeat(first + inside - np.cumsum(inside), inside)
            points.append(owner)
            starts.append(scaled[which] - (size - ranks[owner, axis]))
        point, start = np.concatenate(points), np.concatenate(starts)
        order = np.lexsort((start, point))
        point, start = point[order], start[order]
        length = np.where(np.diff(point, append=-1) != 0, 1, np.roll(start, -1)) - start
        point, start, length = point[length > 0], start[length > 0], length[length > 0]

        def indices(owners: Ints, w: Floats) -> Floats:
            index = self.kernels.index((grid - ranks[owners] + w[:, None]) / grid)
            if not self.kernels.discrete:
                return index
            return np.where(index < self._whole, np.floor(index), index - 0.5)

        middle = indices(point, start + length / 2)
        flat = (middle < self._whole - 0.75).all(axis=1)
        owners = np.repeat(point[~flat], len(self._nodes))
        w = (start[~flat, None] + length[~flat, None] * self._nodes).ravel()
        return (
            np.concatenate([point[flat], owners]),
            np.concatenate([length[flat], np.outer(length[~flat], self._weights).ravel()]),
            np.vstack([middle[flat], indices(owners, w)]),
        )


class FiniteMixture(Mixture):
    """`indices[i]` are axis i's kernels. With the rook driver, `blends[i]` mixes them into laws."""

    def __init__(
        self, skeleton: Skeleton, kernels: Kernels, driver: str, halvings: int = 0
    ) -> None:
        self._skeleton, self._kernels, self._driver = skeleton, kernels, driver
        self._halvings, self.laws_share_work = halvings, driver == "rook"
        rule = LatentRule(kernels, halvings)
        self.indices: list[Floats] = []
        self.blends: list[sparse.csr_array] = []
        if driver == "rook":
            self.weights, self.laws = skeleton.probabilities, skeleton.ranks - 1
            self.law_counts = skeleton.grid
            for size in skeleton.grid:
                cell, weight, index = rule.along(np.arange(1, size + 1)[:, None], (size,))
                self.blends.append(sparse.csr_array((weight, (cell, self._number(index[:, 0])))))
        else:
            point, weight, index = rule.along(skeleton.ranks, skeleton.grid)
            laws = np.column_stack([self._number(column) for column in index.T])
            self.law_counts = tuple(map(len, self.indices))
            weights = weight * skeleton.probabilities[point]
            self.laws, self.weights = merge_points(laws, weights, self.law_counts)

    def _number(self, index: Floats) -> Ints:
        """Record the next axis's distinct indices, and return each one's place among them."""
        distinct, places = np.unique(index, return_inverse=True)
        self.indices.append(distinct)
        return places

    def _law(self, kind: Callable[..., Floats], axis: int, laws: Ints, u: Floats) -> Floats:
        indices = self.indices[axis]
        if self._driver == "upper":
            return kind(indices[laws], u)
        blend = self.blends[axis][laws]
        used = np.unique(blend.indices)
        return blend[:, used] @ kind(indices[used], u)

    def law_cdf(self, axis: int, laws: Ints, u: Floats) -> Floats:
        return self._law(self._kernels.cdf, axis, laws, u)

    def law_pdf(self, axis: int, laws: Ints, u: Floats) -> Floats:
        return self._law(self._kernels.pdf, axis, laws, u)

    def nodes(self, axis: int) -> tuple[Floats, Floats]:
        return logit_nodes(min(0.25, 0.6 / np.sqrt(self._kernels.a + 1)), 20)

    def coarser(self, halvings: int = 1) -> Mixture:
        return FiniteMixture(self._skeleton, self._kernels, self._driver, self._halvings + halvings)
