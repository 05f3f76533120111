"""The copulas without parameters: independence and the two extremes."""

from collections.abc import Callable

import numpy as np

from xlbercop.copulas.base import Copula
from xlbercop.copulas.mixture import MixtureCopula
from xlbercop.errors import BercopError
from xlbercop.limits import MAX_RISKS
from xlbercop.numerics.checks import Floats, Ints, whole
from xlbercop.numerics.streams import Source


class IndependenceCopula(MixtureCopula):
    """C(u) = Π u_i: a mixture of one component, with uniform laws."""

    name = "Independence"

    def __init__(self, dim: int = 2) -> None:
        self.dim = self._width = whole(dim, "dim", 1, MAX_RISKS)

    @property
    def _weights(self) -> Floats:
        return np.ones(1)

    @property
    def _laws(self) -> Ints:
        return np.zeros((1, self.dim), dtype=np.int64)

    @property
    def _law_counts(self) -> tuple[int, ...]:
        return (1,) * self.dim

    def _law_cdf(self, axis: int, laws: Ints, u: Floats) -> Floats:
        return np.tile(u, (len(laws), 1))

    def _law_pdf(self, axis: int, laws: Ints, u: Floats) -> Floats:
        return np.ones((len(laws), len(u)))

    def _nodes(self, axis: int) -> tuple[Floats, Floats]:
        return np.array([0.5]), np.ones(1)

    def _draw(self, source: Source) -> Floats:
        return source.uniform(self.dim)

    def _select(self, axes: list[int]) -> Copula:
        return IndependenceCopula(len(axes))


class ComonotonicCopula(Copula):
    """C(u) = min u_i: all risks rise together."""

    name = "Comonotonic"
    _width = 1

    def __init__(self, dim: int = 2) -> None:
        self.dim = whole(dim, "dim", 1, MAX_RISKS)

    def _cdf(self, points: Floats) -> Floats:
        return points.min(axis=1)

    def _draw(self, source: Source) -> Floats:
        return np.repeat(source.uniform(1), self.dim, axis=1)

    def _select(self, axes: list[int]) -> Copula:
        return ComonotonicCopula(len(axes))

    def _rho(self) -> float:
        return 1.0

    _tau = _tail = _rho


class CountermonotonicCopula(Copula):
    """C(u, v) = max(u + v − 1, 0): one risk falls as the other rises."""

    name = "Countermonotonic"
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

    def _draw(self, source: Source) -> Floats:
        u = source.uniform(1)
        return np.hstack([u, 1 - u])

    def _select(self, axes: list[int]) -> Copula:
        return self

    def _rho(self) -> float:
        return -1.0

    _tau = _rho


WITHOUT_PARAMETERS: dict[str, Callable[..., Copula]] = {
    "independence": IndependenceCopula,
    "comonotonic": ComonotonicCopula,
    "countermonotonic": CountermonotonicCopula,
}
