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
from xlbercop.copulas.mixture import Mixture
from xlbercop.copulas.mixture_copula import MixtureCopula
from xlbercop.copulas.skeleton import GridSizes, Skeleton, grid_name, points_in_slices
from xlbercop.errors import BercopError
from xlbercop.numerics.checks import Floats, Ints, frozen
from xlbercop.numerics.streams import Picker, Source


def fitted_skeleton(losses: ArrayLike, grid: GridSizes | str, M: int | None = None) -> Skeleton:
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


class _BetaMixture(Mixture):
    has_narrow_laws = True

    def __init__(self, skeleton: Skeleton) -> None:
        self.weights, self.laws = skeleton.probabilities, frozen(skeleton.ranks - 1)
        self.law_counts = skeleton.grid

    def law_cdf(self, axis: int, laws: Ints, u: Floats) -> Floats:
        return kernels.kernel_cdf(self.law_counts[axis], laws + 1, u)

    def law_pdf(self, axis: int, laws: Ints, u: Floats) -> Floats:
        return kernels.kernel_pdf(self.law_counts[axis], laws + 1, u)

    def law_ranges(self, axis: int) -> Floats:
        return kernels.kernel_ranges(self.law_counts[axis])

    def _law_means(self, axis: int) -> Floats:
        m = self.law_counts[axis]
        return np.arange(1, m + 1) / (m + 1)

    def nodes(self, axis: int) -> tuple[Floats, Floats]:
        # m nodes are exact. The kernels are about 1/√m wide, so fewer serve on a fine grid.
        m = self.law_counts[axis]
        nodes, weights = special.roots_legendre(min(m, 6 * math.isqrt(m) + 10))
        return (nodes + 1) / 2, weights / 2


class BernsteinCopula(MixtureCopula):
    """The copula with the density Σ_k p_k Π_i Beta(u_i; r_ki, n_i + 1 − r_ki), eq. (15).

    It follows the ranks of the data without assuming a shape, and has no tail dependence.

    Parameters
    ----------
    skeleton : Skeleton
        The support points r_k, their probabilities p_k and the grid sizes n_i.

    Examples
    --------
    >>> BernsteinCopula(Skeleton([[1, 1], [2, 2]], [0.5, 0.5]))
    <Bernstein 2×2 copula of 2 risks>
    """

    def __init__(self, skeleton: Skeleton) -> None:
        self.skeleton = check_skeleton(skeleton)
        self.dim = len(skeleton.grid)
        self.name = f"Bernstein {grid_name(skeleton.grid)}"
        self._width = self.dim + 1

    @classmethod
    def fit(
        cls, losses: ArrayLike, grid: GridSizes | Literal["auto"] = None, *, M: int | None = None
    ) -> "BernsteinCopula":
        """Fit the copula of the adaptive skeleton.

        Parameters
        ----------
        losses : array_like or DataFrame, shape (n, d)
            Losses or their ranks. Ties are broken in a fixed random order, with a warning.
        grid : int, sequence of int or "auto", optional
            A size for every axis or one for each, or "auto" for the best cross-validated
            likelihood. The default is the full n×…×n grid: a coarse one can understate VaR badly.
        M : int, optional
            The paper's augmentation factor. It is only checked: every valid M gives one result.

        Returns
        -------
        BernsteinCopula

        Examples
        --------
        >>> copula = BernsteinCopula.fit([[1, 3], [2, 4], [3, 1], [4, 2], [5, 5]], grid=(3, 4))
        >>> float(copula.cdf([0.9, 1.0]).round(12))
        0.9
        """
        return cls(fitted_skeleton(losses, grid, M))._fitted_to(losses)

    @cached_property
    def mixture(self) -> Mixture:
        """A component for each support point."""
        return _BetaMixture(self.skeleton)

    def _select(self, axes: list[int]) -> "BernsteinCopula":
        return BernsteinCopula(self.skeleton.select(axes))

    @cached_property
    def _density(self) -> BernsteinDensity:
        return BernsteinDensity(self.skeleton)

    def _logpdf(self, points: Floats) -> Floats:
        return self._density.log_at(points)

    @cached_property
    def _pick(self) -> Picker:
        return Picker(self.skeleton.probabilities)

    @cached_property
    def _invert(self) -> BetaInverse:
        return BetaInverse(self.skeleton.ranks, self.skeleton.grid)

    def _around(self, points: Ints, source: Source) -> Floats:
        if max(self.skeleton.grid) <= LARGEST_GRID:
            return self._invert(points, source.uniform(self.dim))
        ranks = self.skeleton.ranks[points].astype(float)
        return source.beta(ranks, np.add(self.skeleton.grid, 1) - ranks)

    def _draw(self, source: Source) -> Floats:
        return self._around(self._pick(source), source)

    def _draw_given(self, axis: int, u: Floats, source: Source) -> Floats:
        """Given its coordinate u, a risk's rank less 1 is Binomial(n_i − 1, u)."""
        ranks = 1 + source.spare().binomial(self.skeleton.grid[axis] - 1, u)
        return self._around(points_in_slices(self.skeleton, axis, ranks, source.uniform(1)), source)
