"""One risk's laws in a mixture, moved onto a lattice and transformed."""

from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from xlbercop.copulas.mixture import Mixture
from xlbercop.marginals.distribution import Distribution
from xlbercop.numerics.checks import Floats, Ints, frozen
from xlbercop.numerics.threads import slices, unbuffered

_MANY_LAWS = 128  # from here on it pays to skip the laws that lie beyond the lattice
_NEIGHBOURS = 128  # laws that are evaluated together, on all the cells that any of them reaches
_CACHE_VALUES = 2**16  # transformed at a time, which stay in the processor's cache


class Spectra(NamedTuple):
    """A row for each law."""

    masses: np.ndarray
    moments: np.ndarray  # of point number × mass; empty unless asked for
    shortfalls: Floats  # the cap less the capped mean


class LawWindows(NamedTuple):
    """The laws' masses in one flat array, where each law's begin at its place."""

    masses: Floats
    places: Ints
    shortfalls: Floats  # in steps


@cache
def _mark_levels(count: int) -> Floats:
    return frozen(special.expit(np.linspace(-9, 13, count)))


def _changes(values: Floats) -> NDArray[np.bool_]:
    """Mark the values that differ from the one before, and the first."""
    return np.concatenate([[True], values[1:] != values[:-1]])[: len(values)]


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
            points = np.concatenate([edges[:-1] + step / 2, self._cut(marginal, edges)])
        u = marginal.cdf(points)
        fresh = _changes(u)
        stepped = 2 * np.count_nonzero(fresh) < len(u)
        self._u: Floats = u[fresh] if stepped else u
        self._places = np.cumsum(fresh) - 1 if stepped else None

    def _cut(self, marginal: Distribution, edges: Floats) -> Floats:
        """Cut cells at atoms, kinks and where quantiles crowd, and return the pieces' midpoints.

        That keeps the mean of a risk much smaller than the others.
        """
        marks = marginal.ppf(_mark_levels(min(self._size // 2, 4096)))
        crowded = marks[1:][marks[1:] - marks[:-1] < self._step]
        marks = np.concatenate([crowded, marginal.atoms, marginal.kinks])
        marks = marks[(marks > edges[0]) & (marks < edges[-1])]
        self._cut_cells = np.bincount(edges.searchsorted(marks, "right") - 1).nonzero()[0]
        starts = np.sort(np.concatenate([edges[self._cut_cells], marks]), kind="stable")
        starts = starts[_changes(starts)]
        ends = edges[edges.searchsorted(starts, "right")]
        np.minimum(ends[:-1], starts[1:], out=ends[:-1])
        self._shares = (ends - starts) / self._step
        self._firsts = starts.searchsorted(edges[self._cut_cells])
        return (starts + ends) / 2

    @cached_property
    def _pieces(self) -> tuple[Floats, Floats, Ints]:
        """In order, each piece's u and share of its cell, and where each cell's pieces begin."""
        u, size = self._u if self._places is None else self._u[self._places], self._size
        cells, shares, kept = np.arange(size), np.ones(size), np.ones(len(u), dtype=bool)
        if len(self._cut_cells):
            counts = np.diff(self._firsts, append=len(self._shares))
            cells = np.append(cells, np.repeat(self._cut_cells, counts))
            shares, kept[self._cut_cells] = np.append(shares, self._shares), False
        order = np.flatnonzero(kept)[np.argsort(cells[kept], kind="stable")]
        return u[order], shares[order], cells[order].searchsorted(np.arange(size + 1))

    def law_cells(self, mixture: Mixture, axis: int) -> Ints:
        """Return two rows: each law's first point with mass, and the one after its last."""
        (u, _, firsts), (low, high) = self._pieces, mixture.law_ranges(axis)
        starts = u[firsts[1:] - 1].searchsorted(low)
        return np.array([starts, np.minimum(u[firsts[:-1]].searchsorted(high) + 1, self._size)])

    def windows(self, mixture: Mixture, axis: int, cells: Ints) -> LawWindows:
        (u, shares, firsts), (starts, ends) = self._pieces, cells
        places, shortfalls = np.zeros(len(starts), dtype=np.int64), np.zeros(len(starts))
        blocks: list[Floats] = [np.zeros(1)]
        held = 1
        used = np.flatnonzero(
            np.bincount(mixture.laws[:, axis], minlength=len(starts)) * (ends > starts)
        )
        for laws in np.split(used, np.flatnonzero(np.diff(used // _NEIGHBOURS)) + 1)[: len(used)]:
            low, high = starts[laws[0]], ends[laws[-1]]
            pieces = slice(firsts[low], firsts[high])
            cdf = mixture.law_cdf(axis, laws, u[pieces])
            if cdf.shape[1] > high - low:
                cdf = np.add.reduceat(cdf * shares[pieces], firsts[low:high] - firsts[low], axis=1)
            # From its end on a law's cdf is 1, which rounding would blur.
            cdf[np.arange(low, high) >= np.where(ends < self._size, ends - 1, high)[laws, None]] = 1
            shortfalls[laws] = cdf.sum(axis=1) + self._size - high
            places[laws] = held + np.arange(len(laws)) * (high - low) + starts[laws] - low
            blocks.append(np.diff(cdf, prepend=0).ravel())
            held += cdf.size
        return LawWindows(np.concatenate(blocks), places, shortfalls)

    @unbuffered()
    def spectra(
        self, mixture: Mixture, axis: int, laws: Ints, damping: Floats, moments: bool
    ) -> Spectra:
        """Transform the damped masses, padded to twice their length."""
        size, count = self._size, len(laws)
        result = Spectra(
            np.empty((count, size + 1), dtype=complex),
            np.empty((count * moments, size + 1), dtype=complex),
            np.zeros(count),
        )
        if count > _MANY_LAWS:  # which rise, so those beyond the lattice come last
            reached = mixture.law_cdf(axis, laws, self._u.max(keepdims=True))[:, 0] > 1e-18
            count = len(np.trim_zeros(reached, "b"))
            result.masses[count:] = result.moments[count:] = 0
        table = mixture.law_cdf(axis, laws[:count], self._u) if mixture.laws_share_work else None
        rows = max(_CACHE_VALUES // size, 1)
        padded = np.zeros((min(rows, count), 2 * size))
        for part in slices(count, rows):
            cdf = mixture.law_cdf(axis, laws[part], self._u) if table is None else table[part]
            if self._places is not None:
                cdf = cdf.take(self._places, axis=1)
            if len(self._cut_cells):
                pieces = cdf[:, size:] * self._shares
                cdf[:, self._cut_cells] = np.add.reduceat(pieces, self._firsts, axis=1)
            masses = padded[: len(cdf)]
            masses[:, 0] = cdf[:, 0]
            np.subtract(cdf[:, 1:size], cdf[:, : size - 1], out=masses[:, 1:size])
            masses[:, :size] *= damping
            np.fft.rfft(masses, out=result.masses[part])
            result.shortfalls[part] = np.einsum("ij->i", cdf[:, :size]) * self._step
            if moments:
                np.fft.rfft(masses * np.arange(2 * size), out=result.moments[part])
        return result
