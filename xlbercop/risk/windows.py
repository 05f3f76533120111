"""Convolving each component only where it lies.

On a fine grid every law is narrow, so a component covers a small part of the lattice. A short
transform for each is then far cheaper than a long one for each law, and nothing wraps around.
"""

import numpy as np
from numpy import fft

from xlbercop.copulas.mixture import Mixture
from xlbercop.numerics.checks import Floats, Ints
from xlbercop.numerics.threads import in_order, slices
from xlbercop.risk.discretisation import Discretisation

_FEWEST_LAWS = 200  # on an axis. With fewer, each is about as wide as the lattice.
_BLOCK_VALUES = 2**15  # transformed at a time, which stay in the processor's cache


class Windows:
    """Each law's masses on the lattice points from its start to its end."""

    def __init__(self, mixture: Mixture, axes: list[Discretisation], size: int) -> None:
        self._mixture, self._axes, self._size = mixture, axes, size
        self._ranges = [each.law_cells(mixture, axis) for axis, each in enumerate(axes)]
        self._starts, ends = np.stack(
            [cells[:, laws] for cells, laws in zip(self._ranges, mixture.laws.T, strict=True)], 1
        )
        self._widths = ends - self._starts
        # A power of two, or three quarters of one, so that few lengths serve all components.
        needed = np.maximum(self._widths.sum(axis=0) - len(axes) + 1, 4)
        powers = 1 << np.ceil(np.log2(needed)).astype(int)
        lengths = np.where(4 * needed <= 3 * powers, 3 * powers // 4, powers)
        self._lengths = lengths * (self._starts.sum(axis=0) < size)

    @classmethod
    def if_cheaper(
        cls, mixture: Mixture, axes: list[Discretisation], size: int
    ) -> "Windows | None":
        if not mixture.has_narrow_laws or min(mixture.law_counts) < _FEWEST_LAWS:
            return None
        windows = cls(mixture, axes, size)
        whole = 2 * size * sum(mixture.law_counts)
        return windows if windows._lengths.sum() * (len(axes) + 1) < whole else None

    def convolve(self, moments: bool) -> tuple[Floats, Floats]:
        """Return the sum's masses, or each risk's moments of them, and each risk's shortfall.

        A moment is point number × mass, and a shortfall the points up to the cap less the mean.
        """
        mixture, size = self._mixture, self._size
        tables = [
            each.windows(mixture, axis, self._ranges[axis]) for axis, each in enumerate(self._axes)
        ]
        places = np.array([x.places[laws] for x, laws in zip(tables, mixture.laws.T, strict=True)])

        def work(rows: Ints) -> Floats:
            length, spectra, weighted = int(self._lengths[rows[0]]), [], []
            for axis, table in enumerate(tables):
                widths = self._widths[axis, rows, None]
                along = np.arange(widths.max())
                masses = table.masses.take(places[axis, rows, None] + along, mode="clip")
                masses *= along < widths
                spectra.append(fft.rfft(masses, length))
                if moments:
                    points = self._starts[axis, rows, None] + along
                    weighted.append(fft.rfft(masses * points, length))
            weights = mixture.weights[rows, None]
            products = with_each(weights, spectra, weighted) if moments else [weights * spectra[0]]
            for spectrum in spectra[1:] * (not moments):
                products[0] *= spectrum
            at = (self._starts[:, rows].sum(axis=0)[:, None] + np.arange(length)).ravel()
            sums = (np.bincount(at, fft.irfft(x, length).ravel(), size)[:size] for x in products)
            return np.array(list(sums))

        blocks = []
        for length in np.unique(self._lengths[self._lengths > 0]).tolist():
            rows = np.flatnonzero(self._lengths == length)
            blocks += [rows[part] for part in slices(len(rows), _BLOCK_VALUES // length)]
        total = sum(in_order(work, blocks), np.zeros((len(tables) if moments else 1, size)))
        pairs = zip(tables, mixture.laws.T, strict=True)
        return total, np.array([x.shortfalls[laws] @ mixture.weights for x, laws in pairs])


def with_each(
    weights: Floats, factors: list[np.ndarray], substitutes: list[np.ndarray]
) -> list[np.ndarray]:
    """Return the weighted product of the factors, once with each substitute in its place."""
    before = [weights.astype(complex)]
    for factor in factors[:-1]:
        before.append(before[-1] * factor)
    after, products = np.ones(1), []
    for i in reversed(range(len(factors))):
        products.append(before[i] * after * substitutes[i])
        after = after * factors[i]
    return products[::-1]
