"""Partition-of-unity copulas on a skeleton (§7), which can have upper tail dependence."""

from collections.abc import Callable
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from xlbercop.copulas.bernstein import check_skeleton, fitted_skeleton
from xlbercop.copulas.mixture import MixtureCopula
from xlbercop.copulas.skeleton import Grid, Skeleton
from xlbercop.copulas.unity_families import KERNELS
from xlbercop.copulas.unity_mixture import FiniteMixture, LatentRule
from xlbercop.errors import BercopError, choose
from xlbercop.numerics.checks import Floats, Ints, finite
from xlbercop.numerics.quadrature import logit_nodes
from xlbercop.numerics.streams import Picker, Source

UnityFamily = Literal["negbin", "poisson", "gamma"]
Driver = Literal["upper", "rook"]
DRIVERS = ("upper", "rook")
DEFAULT_A = 7.0
LEAST_A, LARGEST_A = 0.5, 1000.0


def check_family(family: str, argument: str = "family") -> str:
    spelled = "".join(filter(str.isalpha, str(family).casefold()))
    return "negbin" if spelled == "negativebinomial" else choose(family, KERNELS, argument)


def check_a(a: float, argument: str = "a") -> float:
    if not LEAST_A <= finite(a, argument) <= LARGEST_A:
        raise BercopError(f"{argument} is {a:g}. Give a number from {LEAST_A} to {LARGEST_A:g}.")
    return float(a)


class UnityCopula(MixtureCopula):
    """A negative binomial, Poisson or gamma copula on a skeleton.

    A larger `a` follows the skeleton more closely. Within a cell the `upper` driver moves all
    risks together and the `rook` driver independently. Tail dependence needs the upper driver,
    the negative binomial or gamma family, and probability in the skeleton's top corner.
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
        self._halvings = 0
        self._laws_share_work = self.driver == "rook"
        self.name = f"{self._kernels.title}, a = {self.a:g}" + ", rook" * (self.driver == "rook")

    @classmethod
    def fit(
        cls,
        losses: ArrayLike,
        grid: Grid | Literal["auto"] = None,
        *,
        family: UnityFamily = "negbin",
        a: float = DEFAULT_A,
        driver: Driver = "upper",
    ) -> "UnityCopula":
        """Fit to (n, d) losses or ranks, on the skeleton that `BernsteinCopula.fit` uses."""
        return cls(fitted_skeleton(losses, grid), family, a, driver=driver)

    @cached_property
    def _mixture(self) -> FiniteMixture:
        return FiniteMixture(self.skeleton, LatentRule(self._kernels, self._halvings), self.driver)

    @property
    def _weights(self) -> Floats:
        return self._mixture.weights

    @property
    def _laws(self) -> Ints:
        return self._mixture.laws

    @property
    def _law_counts(self) -> tuple[int, ...]:
        return self._mixture.law_counts

    def _law(self, kind: Callable[..., Floats], axis: int, laws: Ints, u: Floats) -> Floats:
        indices = self._mixture.indices[axis]
        if self.driver == "upper":
            return kind(indices[laws], u)
        blend = self._mixture.blends[axis][laws]
        used = np.unique(blend.indices)
        return blend[:, used] @ kind(indices[used], u)

    def _law_cdf(self, axis: int, laws: Ints, u: Floats) -> Floats:
        return self._law(self._kernels.cdf, axis, laws, u)

    def _law_pdf(self, axis: int, laws: Ints, u: Floats) -> Floats:
        return self._law(self._kernels.pdf, axis, laws, u)

    def _nodes(self, axis: int) -> tuple[Floats, Floats]:
        return logit_nodes(min(0.25, 0.6 / np.sqrt(self.a + 1)), 20)

    def _rougher(self, halvings: int = 1) -> "UnityCopula":
        rougher = UnityCopula(self.skeleton, self.family, self.a, driver=self.driver)
        rougher._halvings = self._halvings + halvings
        return rougher

    def _select(self, axes: list[int]) -> "UnityCopula":
        selected = UnityCopula(self.skeleton.select(axes), self.family, self.a, driver=self.driver)
        selected._halvings = self._halvings
        return selected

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

    def _draw(self, source: Source) -> Floats:
        grid = np.array(self.skeleton.grid)
        ranks = self.skeleton.ranks[self._pick(source)]
        y = (grid - ranks + source.uniform(self._latent)) / grid
        index = self._kernels.index(np.maximum(y, 1e-18))
        return self._kernels.draw(np.floor(index) if self._kernels.discrete else index, source)
