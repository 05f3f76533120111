"""The summed loss of a mixture copula on one lattice, by FFT.

Within a component the risks are independent, so the sum is a mixture of convolutions.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property, partial

import numpy as np

from xlbercop.copulas.mixture import Mixture, mix_products
from xlbercop.marginals.distribution import Distribution
from xlbercop.numerics.checks import Floats, Ints
from xlbercop.numerics.threads import in_order, one_blas_thread, slices
from xlbercop.risk.discretisation import Discretisation, Spectra
from xlbercop.risk.windows import Windows, with_each

# With the lattice padded to twice its length, wrap-around is damped by exp(−2·_TILT), and
# rounding errors grow by exp(_TILT).
_TILT = 10.0
_MANY_RISKS = 12  # with fewer, finding where the spectra die out costs what it saves
_DEAD_LOG = -42.0  # of a spectrum that stays below rounding, even after the tilt is undone
_HELD_VALUES = 2**22  # of the spectra in memory at once: 64 MB
_THREADED_VALUES = 2**17  # on less, handing work to a thread costs more than it saves


class _Batch:
    """Some of the components, with the spectra of the laws that they use."""

    def __init__(self, weights: Floats, laws: Ints, tables: list[Spectra]) -> None:
        shortfalls = np.array([table.shortfalls[laws[:, i]] for i, table in enumerate(tables)])
        self.shortfalls = shortfalls @ weights
        # A component adds nothing if one of its laws lies wholly beyond the lattice.
        reached = shortfalls.all(axis=0)
        self.weights, self.laws, self._tables = weights[reached], laws[reached], tables

    def parts(self, size: int, values: int) -> list[tuple[Ints, int]]:
        """Group the components by how many frequencies they need, so many `values` at a time.

        The spectrum of a sum of many risks dies out long before the lattice's last frequency.
        """
        needed = np.full(len(self.weights), size + 1)
        if len(self._tables) >= _MANY_RISKS:
            cuts, logs = np.unique(np.geomspace(size / 64, size, 13).astype(int)), []
            for table, laws in zip(self._tables, self.laws.T, strict=True):
                peaks = np.maximum.reduceat(np.square(table.masses.view(float)), 2 * cuts, 1)
                beyond = np.maximum.accumulate(peaks[:, ::-1], axis=1)[:, ::-1]
                logs.append(np.log(2 * beyond + 1e-300)[laws] / 2)
            # Leave out the smallest factor, as a moment may take its place.
            alive = np.sum(logs, axis=0) - np.min(logs, axis=0) > _DEAD_LOG
            needed = np.append(cuts, size + 1)[alive.sum(axis=1)]
        groups = ((np.flatnonzero(needed == count), count) for count in sorted({*needed.tolist()}))
        return [(x[part], n) for x, n in groups for part in slices(len(x), max(values // n, 8))]

    def spectrum(self, part: tuple[Ints, int]) -> np.ndarray:
        rows, count = part
        tables = [table.masses[:, :count] for table in self._tables]
        return mix_products(self.weights[rows], self.laws[rows], tables)

    def moment_spectra(self, part: tuple[Ints, int]) -> np.ndarray:
        """For each risk, put its moments in place of its masses in the product."""
        rows, count = part
        pairs = list(zip(self._tables, self.laws[rows].T, strict=True))
        factors = [table.masses[own, :count] for table, own in pairs]
        moments = [table.moments[own, :count] for table, own in pairs]
        products = with_each(self.weights[rows, None], factors, moments)
        return np.array([each.sum(axis=0) for each in products])


class Convolution:
    """The sum on the points Σ lowest + j·step, j < size. Each risk is cut off at its cap."""

    def __init__(
        self,
        mixture: Mixture,
        marginals: tuple[Distribution, ...],
        lowest: Floats,
        span: float,
        size: int,
        round_down: bool = False,
    ) -> None:
        self._mixture, self.size, self.step = mixture, size, span / size
        self.lowest, self.caps, self.origin = lowest, lowest + span, float(lowest.sum())
        self._damping = np.exp(-_TILT / size * np.arange(size))
        self._axes = [
            Discretisation(marginal, low, self.step, size, round_down)
            for marginal, low in zip(marginals, lowest, strict=True)
        ]
        self._windowed = False
        if windows := Windows.if_cheaper(mixture, self._axes, size):
            [self.masses], shortfalls = windows.convolve(moments=False)
            self.capped_means, self._windowed = self.caps - shortfalls * self.step, True
        else:
            spectrum = np.zeros(size + 1, dtype=complex)
            self.capped_means = self.caps.copy()
            with one_blas_thread:
                for batch in self._batches(moments=False):
                    for each in in_order(batch.spectrum, batch.parts(size, 2 * _THREADED_VALUES)):
                        spectrum[: len(each)] += each
                    self.capped_means -= batch.shortfalls
            self.masses = self._back(spectrum)
        self.cumulative = np.maximum.accumulate(np.cumsum(self.masses))

    def _spectra(self, used: Sequence[Ints], moments: bool, axis: int) -> Spectra:
        return self._axes[axis].spectra(self._mixture, axis, used[axis], self._damping, moments)

    def _batches(self, moments: bool) -> Iterator[_Batch]:
        mixture = self._mixture
        fitting, count = _HELD_VALUES // self.size, len(mixture.weights)
        whole = sum(mixture.law_counts) <= 4 * fitting
        for part in slices(count, count if whole else fitting // mixture.dim):
            if whole:
                used, places = [np.arange(laws) for laws in mixture.law_counts], mixture.laws
            else:
                found = [np.unique(column, return_inverse=True) for column in mixture.laws[part].T]
                used, places = [x[0] for x in found], np.column_stack([x[1] for x in found])
            small = sum(map(len, used)) * self.size < _THREADED_VALUES
            work, axes = partial(self._spectra, used, moments), range(mixture.dim)
            tables = list(map(work, axes) if small else in_order(work, axes))
            yield _Batch(mixture.weights[part], places, tables)

    def _back(self, spectrum: np.ndarray) -> Floats:
        return np.fft.irfft(spectrum)[..., : self.size] / self._damping

    @cached_property
    def partial_means(self) -> Floats:
        """E[X_i − lowest_i; S ≤ point j], with a row for each risk."""
        if self._windowed:
            moments = Windows(self._mixture, self._axes, self.size).convolve(moments=True)[0]
            return np.cumsum(moments, axis=1) * self.step
        total = np.zeros((self._mixture.dim, self.size + 1), dtype=complex)
        for batch in self._batches(moments=True):
            for each in in_order(batch.moment_spectra, batch.parts(self.size, 2**14)):
                total[:, : each.shape[1]] += each
        return np.cumsum(self._back(total), axis=1) * self.step

    def reaching(self, p: float) -> int:
        """Return the first point whose cdf reaches p, or `size` if none does."""
        return int(self.cumulative.searchsorted(p - max(1e-9 * min(p, 1 - p), 1e-11)))

    def quantile(self, p: float) -> float:
        """Interpolate the quantile. Point j stands for the cell around it."""
        j = min(self.reaching(p), self.size - 1)
        around = self.cumulative[max(j - 2, 0) : j + 2].tolist()
        place = float(j)
        if len(around) == 4 and around[0] < around[1] < around[2] < around[3]:
            place = j - 1.5
            for k in (1, 2, 3):
                others = (other for i, other in enumerate(around) if i != k)
                place += k * math.prod([(p - other) / (around[k] - other) for other in others])
        return self.origin + self.step * min(max(place, j - 0.5, 0), j + 0.5)

    def cdf(self, x: Floats) -> Floats:
        places = (x - self.origin) / self.step - 0.5
        return np.where(
            x < self.origin, 0, np.interp(places, np.arange(self.size), self.cumulative)
        )

    def excess(self, t: float) -> float:
        """Return E(Σ min(X_i, cap_i) − t)⁺ for a t within the lattice."""
        below = np.maximum(t - self.origin - self.step * np.arange(self.size), 0)
        j, fraction = divmod((t - self.origin) / self.step, 1)
        # Without this bend between points, the error would not shrink evenly with the step.
        bend = fraction * (1 - fraction) * self.step * self.masses[int(j) : int(j) + 2].mean() / 2
        return float(self.capped_means.sum() - t + below @ self.masses - bend)

    def tail_parts(self, p: float) -> Floats:
        """Return each E[min(X_i, cap_i); S in its worst 1 − p]."""
        levels = np.append(0, self.cumulative)
        below = [np.interp(p, levels, np.append(0, row)) for row in self.partial_means]
        return self.capped_means - self.lowest * p - below

    def _near(self, x: float) -> tuple[slice, Floats]:
        """Return four points around x, and their weights in cubic interpolation."""
        place = (x - self.origin) / self.step
        first = min(max(math.floor(place) - 1, 0), self.size - 4)
        powers = np.vander(np.arange(4), increasing=True)
        return slice(first, first + 4), np.linalg.solve(powers.T, (place - first) ** np.arange(4))

    def exceedance(self, t: float) -> float:
        points, weights = self._near(t - self.step / 2)
        return float(1 - self.cumulative[points] @ weights)

    def at_quantile(self, p: float) -> Floats:
        """Return each E[X_i | S = VaR]."""
        points, weights = self._near(self.quantile(p))
        moments = np.diff(self.partial_means, prepend=0)[:, points]
        return self.lowest + moments @ weights / np.maximum(self.masses[points] @ weights, 1e-300)

    def around(self, t: float, reach: int) -> Floats:
        """Return the masses within `reach` points of t."""
        j = round((t - self.origin) / self.step)
        return self.masses[max(j - reach, 0) : j + reach + 1]
