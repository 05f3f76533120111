"""The Bernstein copula of a skeleton."""

import math
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from xlbercop.copulas import kernels
from xlbercop.copulas.adaptive import adaptive_skeleton
from xlbercop.copulas.bernstein_density import BernsteinDensity
from xlbercop.copulas.beta_inverse import LARGEST_GRID, BetaInverse
from xlbercop.copulas.grid_choice import best_grid, grid_scores, parse_grid
from xlbercop.copulas.mixture import MixtureCopula
from xlbercop.copulas.skeleton import Grid, Skeleton, grid_name
from xlbercop.errors import BercopError
from xlbercop.numerics.checks import Floats, Ints
from xlbercop.numerics.streams import Picker, Source


def fitted_skeleton(losses: ArrayLike, grid: Grid | str, M: int | None = None) -> Skeleton:
    """Return the adaptive skeleton, also for the grids named by a word."""
    if not isinstance(grid, str):
        return adaptive_skeleton(losses, grid, M=M)
    parsed = parse_grid(grid)
    sizes = best_grid(grid_scores(losses)) if isinstance(parsed, str) else parsed
    return adaptive_skeleton(losses, sizes, M=M)


def check_skeleton(skeleton: Skeleton) -> Skeleton:
    if not isinstance(skeleton, Skeleton):
        raise BercopError("skeleton is not a Skeleton. To start from losses, use fit.")
    return skeleton


class BernsteinCopula(MixtureCopula):
    """The copula with the density Σ_k p_k Π_i Beta(u_i; r_ki, n_i + 1 − r_ki), eq. (15).

    >>> copula = BernsteinCopula.fit([[1, 3], [2, 4], [3, 1], [4, 2], [5, 5]], grid=(3, 4))
    >>> float(copula.cdf([0.9, 1.0]).round(12))
    0.9
    """

    def __init__(self, skeleton: Skeleton) -> None:
        self.skeleton = check_skeleton(skeleton)
        self.dim = len(skeleton.grid)
        self.name = f"Bernstein {grid_name(skeleton.grid)}"
        self._width = self.dim + 1

    @classmethod
    def fit(
        cls, losses: ArrayLike, grid: Grid | Literal["auto"] = None, *, M: int | None = None
    ) -> "BernsteinCopula":
        """Fit to (n, d) losses or ranks.

        `grid` is a size for every axis or one for each, "auto" for the best cross-validated
        likelihood, or None for the full n×…×n grid. A coarse grid can understate VaR badly.
        """
        return cls(fitted_skeleton(losses, grid, M))

    @property
    def _weights(self) -> Floats:
        return self.skeleton.probabilities

    @cached_property
    def _laws(self) -> Ints:
        return self.skeleton.ranks - 1

    @property
    def _law_counts(self) -> tuple[int, ...]:
        return self.skeleton.grid

    def _law_cdf(self, axis: int, laws: Ints, u: Floats) -> Floats:
        return kernels.kernel_cdf(self.skeleton.grid[axis], laws + 1, u)

    def _law_pdf(self, axis: int, laws: Ints, u: Floats) -> Floats:
        return kernels.kernel_pdf(self.skeleton.grid[axis], laws + 1, u)

    def _law_means(self, axis: int) -> Floats:
        m = self.skeleton.grid[axis]
        return np.arange(1, m + 1) / (m + 1)

    def _nodes(self, axis: int) -> tuple[Floats, Floats]:
        # m nodes are exact. The kernels are about 1/√m wide, so fewer serve on a fine grid.
        m = self.skeleton.grid[axis]
        nodes, weights = special.roots_legendre(min(m, 6 * math.isqrt(m) + 10))
        return (nodes + 1) / 2, weights / 2

    def _select(self, axes: list[int]) -> "BernsteinCopula":
        return BernsteinCopula(self.skeleton.select(axes))

    @cached_property
    def _density(self) -> BernsteinDensity:
        return BernsteinDensity(self.skeleton)

    def _logpdf(self, points: Floats) -> Floats:
        return self._density.log_at(points)

    @cached_property
    def _pick(self) -> Picker:
        return Picker(self._weights)

    @cached_property
    def _invert(self) -> BetaInverse:
        return BetaInverse(self.skeleton.ranks, self.skeleton.grid)

    def _draw(self, source: Source) -> Floats:
        points = self._pick(source)
        if max(self.skeleton.grid) <= LARGEST_GRID:
            return self._invert(points, source.uniform(self.dim))
        ranks = self.skeleton.ranks[points].astype(float)
        return source.beta(ranks, np.add(self.skeleton.grid, 1) - ranks)
