"""The copulas without parameters: independence and the two extremes."""

from functools import cached_property

import numpy as np

from xlbercop.copulas.base import Copula, ExactMethod
from xlbercop.copulas.mixture import Mixture
from xlbercop.copulas.mixture_copula import MixtureCopula
from xlbercop.errors import BercopError
from xlbercop.limits import MAX_RISKS
from xlbercop.numerics.checks import Floats, Ints, whole
from xlbercop.numerics.streams import Source


class _Uniforms(Mixture):
    def __init__(self, dim: int) -> None:
        self.weights, self.laws = np.ones(1), np.zeros((1, dim), dtype=np.int64)
        self.law_counts = (1,) * dim

    def law_cdf(self, axis: int, laws: Ints, u: Floats) -> Floats:
        return np.tile(u, (len(laws), 1))

    def law_pdf(self, axis: int, laws: Ints, u: Floats) -> Floats:
        return np.ones((len(laws), len(u)))

    def nodes(self, axis: int) -> tuple[Floats, Floats]:
        return np.array([0.5]), np.ones(1)


class IndependenceCopula(MixtureCopula):
    """C(u) = Π u_i: no risk says anything about another.

    Parameters
    ----------
    dim : int, default 2
        The number of risks. 1 serves a portfolio of a single risk.

    Examples
    --------
    >>> float(IndependenceCopula(3).cdf([0.5, 0.5, 0.5]))
    0.125
    """

    name = "Independence"

    def __init__(self, dim: int = 2) -> None:
        self.dim = self._width = whole(dim, "dim", 1, MAX_RISKS)

    @cached_property
    def mixture(self) -> Mixture:
        """One component, with uniform laws."""
        return _Uniforms(self.dim)

    @property
    def exact_methods(self) -> tuple[ExactMethod, ...]:
        """Those of any mixture. A single risk is its own sum."""
        return super().exact_methods if self.dim > 1 else ("comonotone",)

    def _draw(self, source: Source) -> Floats:
        return source.uniform(self.dim)

    def _draw_given(self, axis: int, u: Floats, source: Source) -> Floats:
        return source.uniform(self.dim)

    def _select(self, axes: list[int]) -> Copula:
        return IndependenceCopula(len(axes))


class ComonotonicCopula(Copula):
    """C(u) = min u_i: all risks rise together, so their VaRs add up.

    Parameters
    ----------
    dim : int, default 2
        The number of risks.

    Examples
    --------
    >>> float(ComonotonicCopula(3).cdf([0.9, 0.4, 0.7]))
    0.4
    """

    name = "Comonotonic"
    exact_methods = ("comonotone",)
    _width = 1

    def __init__(self, dim: int = 2) -> None:
        self.dim = whole(dim, "dim", 1, MAX_RISKS)

    def _cdf(self, points: Floats) -> Floats:
        return points.min(axis=1)

    def _conditional(self, u: Floats, v: Floats) -> Floats:
        return 1.0 * (u <= v)

    def _draw(self, source: Source) -> Floats:
        return self._draw_given(0, source.uniform(1), source)

    def _draw_given(self, axis: int, u: Floats, source: Source) -> Floats:
        return np.repeat(u, self.dim, axis=1)

    def _select(self, axes: list[int]) -> Copula:
        return ComonotonicCopula(len(axes))

    def _rho(self) -> float:
        return 1.0

    _tau = _tail = _rho


class CountermonotonicCopula(Copula):
    """C(u, v) = max(u + v − 1, 0): one risk falls as the other rises.

    Parameters
    ----------
    dim : int, default 2
        The number of risks, which can only be 2.

    Examples
    --------
    >>> float(CountermonotonicCopula().cdf([0.75, 0.5]))
    0.25
    """

    name = "Countermonotonic"
    exact_methods = ("countermonotone",)
    _width = 1

    def __init__(self, dim: int = 2) -> None:
        if dim != 2:
            raise BercopError(
                f"The countermonotonic copula exists for 2 risks only, not {dim}. "
                "For more, ask for the best possible VaR instead."
            )
        self.dim = 2

    def _cdf(self, points: Floats) -> Floats:
        return np.maximum(points.sum(axis=1) - 1, 0)

    def _conditional(self, u: Floats, v: Floats) -> Floats:
        return 1.0 * (1 - u <= v)

    def _draw(self, source: Source) -> Floats:
        u = source.uniform(1)
        return np.hstack([u, 1 - u])

    def _draw_given(self, axis: int, u: Floats, source: Source) -> Floats:
        return np.hstack([1 - u, 1 - u])

    def _select(self, axes: list[int]) -> Copula:
        return self

    def _rho(self) -> float:
        return -1.0

    _tau = _rho
