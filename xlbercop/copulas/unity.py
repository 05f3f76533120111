"""Partition-of-unity copulas on a skeleton (§7), which can have upper tail dependence."""

from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from xlbercop.copulas.bernstein import check_skeleton, fitted_skeleton
from xlbercop.copulas.mixture import Mixture
from xlbercop.copulas.mixture_copula import MixtureCopula
from xlbercop.copulas.skeleton import GridSizes, Skeleton, points_in_slices
from xlbercop.copulas.unity_families import KERNELS
from xlbercop.copulas.unity_mixture import FiniteMixture
from xlbercop.errors import BercopError, choose
from xlbercop.numerics.checks import Floats, Ints, finite
from xlbercop.numerics.streams import BELOW_ONE, Picker, Source

UnityFamily = Literal["negbin", "poisson", "gamma"]
Driver = Literal["upper", "rook"]
DRIVERS = ("upper", "rook")
DEFAULT_A = 7.0  # the value that docs/choosing-a-model.md measures
LEAST_A, LARGEST_A = 0.5, 1000.0  # the range in which the finite mixture keeps its accuracy


def check_family(family: str, argument: str = "family") -> str:
    spelled = "".join(filter(str.isalpha, str(family).casefold()))
    return "negbin" if spelled == "negativebinomial" else choose(family, KERNELS, argument)


def check_a(a: float, argument: str = "a") -> float:
    if not LEAST_A <= finite(a, argument) <= LARGEST_A:
        raise BercopError(f"{argument} is {a:g}. Give a number from {LEAST_A} to {LARGEST_A:g}.")
    return float(a)


class UnityCopula(MixtureCopula):
    """A negative binomial, Poisson or gamma copula on a skeleton.

    Tail dependence needs the upper driver, the negative binomial or gamma family, and probability
    in the skeleton's top corner.

    Parameters
    ----------
    skeleton : Skeleton
        Which ranks occur together.
    family : {"negbin", "poisson", "gamma"}
        The family of kernels.
    a : float, default 7
        From 0.5 to 1,000. A larger one follows the skeleton more closely.
    driver : {"upper", "rook"}
        Whether the risks move together within a cell, or independently.

    Examples
    --------
    >>> copula = UnityCopula(Skeleton([[1, 1], [2, 2]], [0.5, 0.5]), a=1)
    >>> print(copula.tail_dependence()[0, 1].round(6))
    0.5
    """

    def __init__(
        self,
        skeleton: Skeleton,
        family: UnityFamily | str = "negbin",
        a: float = DEFAULT_A,
        *,
        driver: Driver | str = "upper",
    ) -> None:
        self.skeleton = check_skeleton(skeleton)
        self.family = check_family(family)
        self.a = check_a(a)
        self.driver = choose(driver, DRIVERS, "driver")
        self.dim = len(skeleton.grid)
        self._kernels = KERNELS[self.family](self.a)
        self._latent = self.dim if self.driver == "rook" else 1
        self._width = 1 + self._latent + self.dim
        self.name = f"{self._kernels.title}, a = {self.a:g}" + ", rook" * (self.driver == "rook")

    @classmethod
    def fit(
        cls,
        losses: ArrayLike,
        grid: GridSizes | Literal["auto"] = None,
        *,
        family: UnityFamily = "negbin",
        a: float = DEFAULT_A,
        driver: Driver = "upper",
    ) -> "UnityCopula":
        """Fit on the skeleton that `BernsteinCopula.fit` uses.

        Parameters
        ----------
        losses : array_like or DataFrame, shape (n, d)
            Losses or their ranks.
        grid : int, sequence of int or "auto", optional
            As for `BernsteinCopula.fit`. The default is the full grid.
        family, a, driver
            As for `UnityCopula`.

        Returns
        -------
        UnityCopula

        Examples
        --------
        >>> UnityCopula.fit([[1, 3], [2, 4], [3, 1], [4, 2], [5, 5]], family="gamma")
        <Gamma, a = 7 copula of 2 risks>
        """
        return cls(fitted_skeleton(losses, grid), family, a, driver=driver)._fitted_to(losses)

    @cached_property
    def mixture(self) -> Mixture:
        """A finite mixture that is within about 3e-7 of the infinite one."""
        return FiniteMixture(self.skeleton, self._kernels, self.driver)

    def _select(self, axes: list[int]) -> "UnityCopula":
        return UnityCopula(self.skeleton.select(axes), self.family, self.a, driver=self.driver)

    def _tail(self) -> float:
        """Far out, 1 − U_i is W·G_i/(a·n_i) with G_i ~ Gamma(a + 1), which gives this limit."""
        if self.driver == "rook" or not self._kernels.tail_dependent:
            return 0.0
        sizes = np.array(self.skeleton.grid)
        corner = self.skeleton.probabilities[(self.skeleton.ranks == sizes).all(axis=1)].sum()
        return float(
            corner * sizes @ special.betainc(self.a + 1, self.a, sizes[::-1] / sizes.sum())
        )

    @cached_property
    def _pick(self) -> Picker:
        return Picker(self.skeleton.probabilities)

    def _around(self, points: Ints, within: Floats, source: Source) -> Floats:
        grid = np.array(self.skeleton.grid)
        y = (grid - self.skeleton.ranks[points] + within) / grid
        index = self._kernels.index(np.maximum(y, 1e-18))
        return self._kernels.draw(np.floor(index) if self._kernels.discrete else index, source)

    def _draw(self, source: Source) -> Floats:
        return self._around(self._pick(source), source.uniform(self._latent), source)

    def _draw_given(self, axis: int, u: Floats, source: Source) -> Floats:
        """Go backwards: from the coordinate to its index, its latent value and its point."""
        rng, size = source.spare(), self.skeleton.grid[axis]
        index = self._kernels.index_given(u, rng)
        y = self._kernels.position(index)
        if self._kernels.discrete:
            y = rng.uniform(self._kernels.position(index + 1), y)
        cells, within = np.divmod(np.minimum(y, BELOW_ONE) * size, 1)
        points = points_in_slices(self.skeleton, axis, size - cells.astype(int), source.uniform(1))
        own = source.uniform(self.dim) if self.driver == "rook" else within
        return self._around(points, own, source)
