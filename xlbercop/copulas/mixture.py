"""Mixtures of independent risks, the form of a copula that convolution works on."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from scipy.special import logsumexp

from xlbercop.numerics.checks import Floats, Ints
from xlbercop.numerics.threads import in_order, slices, unbuffered

_CACHE_VALUES = 2**17  # products at a time: they stay in the cache, and threads rarely meet
_TABLE_VALUES = 2**21  # laws × points at a time: 16 MB


class Mixture(ABC):
    """Component k has the weight `weights[k]`, and on axis i the law `laws[k, i]`.

    The laws of axis i are distributions on (0, 1), numbered from 0 to `law_counts[i] − 1`.
    """

    weights: Floats
    laws: Ints
    law_counts: tuple[int, ...]
    laws_share_work = True  # whether one call for all laws is cheaper than several for some
    has_narrow_laws = False  # whether `law_ranges` says anything, and they rise with the law

    @property
    def dim(self) -> int:
        return len(self.law_counts)

    @abstractmethod
    def law_cdf(self, axis: int, laws: Ints, u: Floats) -> Floats:
        """Return a row for each law and a column for each u."""

    @abstractmethod
    def law_pdf(self, axis: int, laws: Ints, u: Floats) -> Floats: ...

    @abstractmethod
    def nodes(self, axis: int) -> tuple[Floats, Floats]:
        """Return a quadrature rule on (0, 1) that resolves products of this axis's laws."""

    def law_ranges(self, axis: int) -> Floats:
        """Return two rows: below the first each law's cdf is 0, and above the second 1."""
        return np.repeat([[0.0], [1.0]], self.law_counts[axis], axis=1)

    def coarser(self, halvings: int = 1) -> "Mixture | None":
        """If the mixture approximates an infinite one, return a coarser one to measure that."""
        return None

    def _over_points(self, points: Floats, work: Callable[[Floats], Floats]) -> Floats:
        parts = slices(len(points), min(max(_TABLE_VALUES // sum(self.law_counts), 8), 1024))
        return np.concatenate([np.empty(0), *in_order(lambda part: work(points[part]), parts)])

    @unbuffered()
    def _tables(self, points: Floats, kinds: list[Callable[..., Floats]]) -> list[Floats]:
        return [
            kind(axis, np.arange(self.law_counts[axis]), points[:, axis])
            for axis, kind in enumerate(kinds)
        ]

    def _mix(self, points: Floats, kinds: list[Callable[..., Floats]]) -> Floats:
        return self._over_points(
            points, lambda some: mix_products(self.weights, self.laws, self._tables(some, kinds))
        )

    def cdf(self, points: Floats) -> Floats:
        return self._mix(points, [self.law_cdf] * self.dim)

    def conditional(self, u: Floats, v: Floats) -> Floats:
        return self._mix(np.column_stack([u, v]), [self.law_pdf, self.law_cdf])

    def logpdf(self, points: Floats) -> Floats:
        def work(some: Floats) -> Floats:
            with np.errstate(divide="ignore"):
                tables = [np.log(table) for table in self._tables(some, [self.law_pdf] * self.dim)]
            terms = sum(table[self.laws[:, axis]] for axis, table in enumerate(tables))
            return logsumexp(terms + np.log(self.weights)[:, None], axis=0)

        return self._over_points(points, work)

    def _law_means(self, axis: int) -> Floats:
        u, weights = self.nodes(axis)
        return self.law_pdf(axis, np.arange(self.law_counts[axis]), u) @ (u * weights)

    def rho(self) -> float:
        first, second = (self._law_means(axis)[self.laws[:, axis]] for axis in (0, 1))
        return float(12 * self.weights @ ((first - 0.5) * (second - 0.5)))

    def tau(self) -> float:
        """Integrate 4·C·c − 1 on a product rule."""
        (u, du), (v, dv) = self.nodes(0), self.nodes(1)
        cdf, pdf = np.zeros((2, len(u), len(v)))
        for part in slices(len(self.weights), _TABLE_VALUES // max(len(u), len(v))):
            for total, kind in ((cdf, self.law_cdf), (pdf, self.law_pdf)):
                first = kind(0, self.laws[part, 0], u) * self.weights[part, None]
                total += first.T @ kind(1, self.laws[part, 1], v)
        return float(4 * du @ (cdf * pdf) @ dv - 1)


def mix_products(weights: Floats, laws: Ints, tables: list[np.ndarray]) -> np.ndarray:
    """Return Σ_k weights[k] · Π_i tables[i][laws[k, i]], in blocks that stay in the cache."""
    total = np.zeros(tables[0].shape[1], dtype=tables[0].dtype)
    rows = np.ascontiguousarray(laws.T, dtype=np.intp)
    for part in slices(len(weights), _CACHE_VALUES // len(total)):
        product = tables[0][rows[0, part]]
        factor = np.empty_like(product)
        for table, own in zip(tables[1:], rows[1:, part], strict=True):
            is_whole = table.flags.c_contiguous  # `take` is quicker, but would copy a slice first
            product *= table.take(own, 0, factor, "clip") if is_whole else table[own]
        total += (weights[part] @ product.view(float)).view(total.dtype)
    return total
