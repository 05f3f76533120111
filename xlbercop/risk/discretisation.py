"""One risk's laws in a mixture, moved onto a lattice and transformed."""

from typing import NamedTuple

import numpy as np
from scipy import fft, special

from xlbercop.copulas.mixture import Mixture
from xlbercop.marginals.distribution import Distribution
from xlbercop.numerics.checks import Floats, Ints

_MANY_LAWS = 128  # from here on it pays to skip the laws that lie beyond the lattice
_CACHE_VALUES = 2**16  # transformed at a time, which stay in the processor's cache


class Spectra(NamedTuple):
    """A row for each law."""

    masses: np.ndarray
    moments: np.ndarray  # of point number × mass; empty unless asked for
    shortfalls: Floats  # the cap less the capped mean


class Discretisation:
    """Splits each loss between its two neighbouring points so that its mean is kept.

    The cdf at a point is then the cdf's average over the cell above it. With `round_down` each
    loss moves to the lower point instead.
    """

    def __init__(
        self, marginal: Distribution, lowest: float, step: float, size: int, round_down: bool
    ) -> None:
        self._step, self._size = step, size
        edges = lowest + step * np.arange(size + 1)
        self._cut_cells = np.empty(0, dtype=np.int64)
        if round_down:
            points = edges[1:]
        else:
            points = np.append(edges[:-1] + step / 2, self._cut(marginal, edges))
        u = marginal.cdf(points)
        fresh = np.append(True, u[1:] != u[:-1])
        stepped = 2 * np.count_nonzero(fresh) < len(u)
        self._u: Floats = u[fresh] if stepped else u
        self._places = np.cumsum(fresh) - 1 if stepped else None

    def _cut(self, marginal: Distribution, edges: Floats) -> Floats:
        """Cut cells at atoms and where quantiles crowd, and return the pieces' midpoints.

        That keeps the mean of a risk much smaller than the others.
        """
        marks = marginal.ppf(special.expit(np.linspace(-9, 13, min(self._size // 2, 4096))))
        marks = np.append(marks[1:][np.diff(marks) < self._step], marginal.atoms)
        marks = marks[(marks > edges[0]) & (marks < edges[-1])]
        self._cut_cells = np.unique(edges.searchsorted(marks, side="right") - 1)
        starts = np.union1d(edges[self._cut_cells], marks)
        ends = np.minimum(np.append(starts[1:], np.inf), edges[edges.searchsorted(starts, "right")])
        self._shares = (ends - starts) / self._step
        self._firsts = starts.searchsorted(edges[self._cut_cells])
        return (starts + ends) / 2

    def spectra(
        self, mixture: Mixture, axis: int, laws: Ints, damping: Floats, moments: bool
    ) -> Spectra:
        """Transform the damped masses, padded to twice their length."""
        size, count = self._size, len(laws)
        result = Spectra(
            np.zeros((count, size + 1), dtype=complex),
            np.zeros((count * moments, size + 1), dtype=complex),
            np.zeros(count),
        )
        needed = np.arange(count)
        if count > _MANY_LAWS:
            top = self._u.max(keepdims=True)
            needed = np.flatnonzero(mixture.law_cdf(axis, laws, top)[:, 0] > 1e-18)
        table = mixture.law_cdf(axis, laws[needed], self._u) if mixture.laws_share_work else None
        rows = max(_CACHE_VALUES // size, 1)
        padded = np.zeros((min(rows, len(needed)), 2 * size))
        for start in range(0, len(needed), rows):
            part = needed[start : start + rows]
            if table is None:
                cdf = mixture.law_cdf(axis, laws[part], self._u)
            else:
                cdf = table[start : start + rows]
            if self._places is not None:
                cdf = cdf.take(self._places, axis=1)
            if len(self._cut_cells):
                pieces = cdf[:, size:] * self._shares
                cdf[:, self._cut_cells] = np.add.reduceat(pieces, self._firsts, axis=1)
            masses = padded[: len(part)]
            masses[:, 0] = cdf[:, 0]
            np.subtract(cdf[:, 1:size], cdf[:, : size - 1], out=masses[:, 1:size])
            masses[:, :size] *= damping
            result.masses[part] = fft.rfft(masses)
            result.shortfalls[part] = cdf[:, :size].sum(axis=1) * self._step
            if moments:
                result.moments[part] = fft.rfft(masses * np.arange(2 * size))
        return result
