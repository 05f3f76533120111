"""Copulas that are mixtures of independent laws."""

from abc import abstractmethod
from collections.abc import Callable

import numpy as np
from scipy.special import logsumexp

from xlbercop.copulas.base import Copula
from xlbercop.numerics.checks import Floats, Ints
from xlbercop.numerics.threads import in_order, slices

_CACHE_VALUES = 2**15
_TABLE_VALUES = 2**21


class MixtureCopula(Copula):
    """Component k has the weight `_weights[k]`, and on axis i the law `_laws[k, i]`.

    The laws of axis i are numbered from 0 to `_law_counts[i] − 1`.
    """

    _laws_share_work = True  # whether one call for all laws is cheaper than several for some

    @property
    @abstractmethod
    def _weights(self) -> Floats: ...

    @property
    @abstractmethod
    def _laws(self) -> Ints: ...

    @property
    @abstractmethod
    def _law_counts(self) -> tuple[int, ...]: ...

    @abstractmethod
    def _law_cdf(self, axis: int, laws: Ints, u: Floats) -> Floats:
        """Return a row for each law and a column for each u."""

    @abstractmethod
    def _law_pdf(self, axis: int, laws: Ints, u: Floats) -> Floats: ...

    @abstractmethod
    def _nodes(self, axis: int) -> tuple[Floats, Floats]:
        """Return a quadrature rule on (0, 1) that resolves products of this axis's laws."""

    def _rougher(self, halvings: int = 1) -> "MixtureCopula | None":
        """If the mixture approximates an infinite one, return a coarser one to measure that."""
        return None

    def _over_points(self, points: Floats, work: Callable[[Floats], Floats]) -> Floats:
        parts = slices(len(points), min(max(_TABLE_VALUES // sum(self._law_counts), 8), 1024))
        return np.concatenate([np.empty(0), *in_order(lambda part: work(points[part]), parts)])

    def _tables(self, points: Floats, kinds: list[Callable[..., Floats]]) -> list[Floats]:
        return [
            kind(axis, np.arange(self._law_counts[axis]), points[:, axis])
            for axis, kind in enumerate(kinds)
        ]

    def _mix(self, points: Floats, kinds: list[Callable[..., Floats]]) -> Floats:
        return self._over_points(
            points, lambda some: mix_products(self._weights, self._laws, self._tables(some, kinds))
        )

    def _cdf(self, points: Floats) -> Floats:
        return self._mix(points, [self._law_cdf] * self.dim)

    def _conditional(self, u: Floats, v: Floats) -> Floats:
        return self._mix(np.column_stack([u, v]), [self._law_pdf, self._law_cdf])

    def _logpdf(self, points: Floats) -> Floats:
        def work(some: Floats) -> Floats:
            with np.errstate(divide="ignore"):
                tables = [np.log(table) for table in self._tables(some, [self._law_pdf] * self.dim)]
            terms = sum(table[self._laws[:, axis]] for axis, table in enumerate(tables))
            return logsumexp(terms + np.log(self._weights)[:, None], axis=0)

        return self._over_points(points, work)

    def _law_means(self, axis: int) -> Floats:
        u, weights = self._nodes(axis)
        return self._law_pdf(axis, np.arange(self._law_counts[axis]), u) @ (u * weights)

    def _rho(self) -> float:
        first, second = (self._law_means(axis)[self._laws[:, axis]] for axis in (0, 1))
        return float(12 * self._weights @ ((first - 0.5) * (second - 0.5)))

    def _tau(self) -> float:
        """Integrate 4·C·c − 1 on a product rule."""
        (u, du), (v, dv) = self._nodes(0), self._nodes(1)
        cdf, pdf = np.zeros((2, len(u), len(v)))
        for part in slices(len(self._weights), _TABLE_VALUES // max(len(u), len(v))):
            for total, kind in ((cdf, self._law_cdf), (pdf, self._law_pdf)):
                first = kind(0, self._laws[part, 0], u) * self._weights[part, None]
                total += first.T @ kind(1, self._laws[part, 1], v)
        return float(4 * du @ (cdf * pdf) @ dv - 1)


def mix_products(weights: Floats, laws: Ints, tables: list[np.ndarray]) -> np.ndarray:
    """Return Σ_k weights[k] · Π_i tables[i][laws[k, i]], in blocks that stay in the cache."""
    total = np.zeros(tables[0].shape[1], dtype=tables[0].dtype)
    for part in slices(len(weights), _CACHE_VALUES // len(total)):
        product = tables[0].take(laws[part, 0], axis=0, mode="clip")
        factor = np.empty_like(product)
        for axis in range(1, len(tables)):
            product *= tables[axis].take(laws[part, axis], axis=0, out=factor, mode="clip")
        total += np.einsum("k,kn->n", weights[part], product.view(float)).view(total.dtype)
    return total
