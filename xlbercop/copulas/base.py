"""What every copula offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from xlbercop.errors import BercopError, choose
from xlbercop.limits import MAX_SAMPLE_VALUES
from xlbercop.numerics.checks import Floats, unit_points, whole
from xlbercop.numerics.streams import (
    BELOW_ONE,
    SAMPLINGS,
    PointSource,
    RandomSource,
    Sampling,
    Source,
    check_seed,
    design,
    generator,
)
from xlbercop.numerics.threads import in_order, slices

_BLOCK_VALUES = 2**15  # part of what a seed means: changing it changes every sample


class Copula(ABC):
    """A copula of `dim` risks. Points are (..., dim) arrays in the unit cube."""

    dim: int
    name: str
    _width: int  # the uniforms that one draw takes

    def __repr__(self) -> str:
        return f"<{self.name} copula of {self.dim} risks>"

    def cdf(self, u: ArrayLike) -> Floats:
        """Return P(U_1 ≤ u_1, …, U_d ≤ u_d) for each point."""
        points, shape = unit_points(u, self.dim)
        return np.clip(self._cdf(points), 0, points.min(axis=1)).reshape(shape)[()]

    def pdf(self, u: ArrayLike) -> Floats:
        """Return the density at each point."""
        return np.exp(self.logpdf(u))

    def logpdf(self, u: ArrayLike) -> Floats:
        """Return the logarithm of the density at each point."""
        points, shape = unit_points(u, self.dim)
        return self._logpdf(points).reshape(shape)[()]

    def sample(self, n: int, seed: int | None = None, *, sampling: Sampling = "random") -> Floats:
        """Return (n, dim) draws strictly inside the unit cube. No seed means a fixed one."""
        n = whole(n, "n", 1, MAX_SAMPLE_VALUES // self.dim)
        return self._sample(n, check_seed(seed), choose(sampling, SAMPLINGS, "sampling"))

    def spearman_rho(self) -> Floats:
        """Return the (dim, dim) matrix of Spearman's ρ."""
        return self._pairwise(lambda pair: pair._rho())

    def kendall_tau(self) -> Floats:
        """Return the (dim, dim) matrix of Kendall's τ."""
        return self._pairwise(lambda pair: pair._tau())

    def tail_dependence(self) -> Floats:
        """Return the (dim, dim) matrix of upper tail coefficients, lim P(U_j > u | U_i > u)."""
        return self._pairwise(lambda pair: pair._tail())

    def select(self, axes: Sequence[int]) -> "Copula":
        """Return the copula of two or more of the risks, counted from 0."""
        chosen = [whole(axis, "An axis", 0, self.dim - 1) for axis in axes]
        if len(set(chosen)) < max(len(chosen), 2):
            raise BercopError("Select two or more different risks.")
        return self if chosen == list(range(self.dim)) else self._select(chosen)

    def _pairwise(self, measure: Callable[["Copula"], float]) -> Floats:
        matrix = np.eye(self.dim)
        for i, j in combinations(range(self.dim), 2):
            matrix[i, j] = matrix[j, i] = measure(self.select((i, j)))
        return matrix

    @property
    def _block_rows(self) -> int:
        return _BLOCK_VALUES // self.dim

    def _sample(self, n: int, seed: int, sampling: str, start: int = 0) -> Floats:
        """Draw n rows, from the seed's block `start` on, or as its design number `start`."""
        result = np.empty((n, self.dim))
        if sampling != "random":
            points = design(sampling, n, self._width, generator(seed, start))

        def fill(part: slice) -> None:
            source: Source
            if sampling == "random":
                block = start + part.start // self._block_rows
                source = RandomSource(part.stop - part.start, seed, block)
            else:
                source = PointSource(points[part])
            np.clip(self._draw(source), 1e-300, BELOW_ONE, out=result[part])

        for _ in in_order(fill, slices(n, self._block_rows)):
            pass
        return result

    def _logpdf(self, points: Floats) -> Floats:
        raise BercopError(
            f"The {self.name} copula has no density. Use its cdf or a sample.", "#NUM!"
        )

    def _conditional(self, u: Floats, v: Floats) -> Floats:
        """Return P(U_2 ≤ v | U_1 = u) for a copula of two risks that has a density."""
        raise NotImplementedError

    def _tail(self) -> float:
        return 0.0

    @abstractmethod
    def _cdf(self, points: Floats) -> Floats: ...

    @abstractmethod
    def _draw(self, source: Source) -> Floats: ...

    @abstractmethod
    def _select(self, axes: list[int]) -> "Copula": ...

    @abstractmethod
    def _rho(self) -> float: ...

    @abstractmethod
    def _tau(self) -> float: ...
