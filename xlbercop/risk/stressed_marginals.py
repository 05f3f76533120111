"""One risk's distribution when its coordinate is no longer uniform."""

import math
from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from xlbercop.marginals.distribution import Distribution
from xlbercop.numerics.checks import Floats
from xlbercop.numerics.hermite import cubic
from xlbercop.numerics.quadrature import integrate

_REACH = 32.0  # in the logit of the coordinate. Beyond it lies a probability of 1e-14.
_FAR = 30  # within 2^−30 of 1 a double resolves too little for quadrature
_STEP = 1 / 32  # of the table of a cdf, in the logit
_MOST_JUMPS = 2000  # of a staircase that get a panel each. More are small enough to blur.


class StressedMarginal(Distribution):
    """The loss `scale.ppf(U)`, where U has a density of its own. `turns` resolve its detail."""

    def __init__(self, scale: Distribution, turns: Floats) -> None:
        self._scale, self._turns, self.atoms = scale, special.logit(turns), scale.atoms
        self.kinks = scale.kinks

    @abstractmethod
    def _density(self, u: Floats) -> Floats: ...

    def _panels(self, step: float, every: int = 1) -> Floats:
        z = np.union1d(np.arange(-_REACH, _REACH + step / 2, step), self._turns[::every])
        z = z[np.abs(z) <= _REACH]
        return z[np.diff(z, prepend=-np.inf) > 1e-9]

    def _expected(self, low: float, high: float, origin: float) -> tuple[float, float]:
        """Return the mean of the loss, held between low and high, less origin; and its error."""
        scale, far = self._scale, 1 - 2.0**-_FAR

        def held(u: Floats | float) -> Floats:
            return np.clip(scale.ppf(u), low, high) - origin

        def f(z: Floats) -> Floats:
            u = special.expit(z)
            return held(u) * self._density(u) * u * special.expit(-z)

        jumps = scale.jumps if len(scale.jumps) <= _MOST_JUMPS else np.empty(0)
        ends = scale.cdf(np.array([x for x in (low, high, *self.kinks) if math.isfinite(x)]))
        z = np.union1d(
            self._panels(1, 4 if len(self._turns) > 2 else 1), special.logit(np.append(jumps, ends))
        )
        z = np.append(z[(z >= -_REACH) & (z < special.logit(far))], special.logit(far))
        size = np.abs(f((z[1:] + z[:-1]) / 2)) @ np.diff(z)
        value, error = integrate(f, z, 1e-9 * size)
        # The rest is the scale's own, times the density averaged over halvings of the tail.
        halvings = 2.0 ** -np.arange(_FAR + 1, 52)
        densities, parts = self._density(1 - 1.5 * halvings), held(1 - 1.5 * halvings) * halvings
        if not densities.any():
            return value, error
        start = max(float(scale.ppf(far)), low)
        rest = float(held(far)) * (1 - far) + scale.layer_mean(start, max(start, high))
        if math.isinf(rest):
            return rest, 0.0
        value += parts @ densities + (rest - parts.sum()) * densities[-1]
        unsure = abs(rest - parts.sum()) + 0.1 * abs(rest)
        return float(value), float(error + 1e-7 * size + unsure * np.ptp(densities))

    @cached_property
    def mean_and_error(self) -> tuple[float, float]:
        return self._expected(-math.inf, math.inf, 0.0)

    def mean(self) -> float:
        return self.mean_and_error[0]

    def layer_mean(self, low: float, high: float) -> float:
        return self._expected(low, high, low)[0] if high > low else 0.0


class Sliced(StressedMarginal):
    """The coordinate is uniform between `low` and `high`."""

    def __init__(self, scale: Distribution, low: float, high: float) -> None:
        super().__init__(scale, np.array([low, high]))
        self._low, self._high = low, high
        left = scale.cdf(np.nextafter(scale.atoms, -np.inf))
        self.atoms = scale.atoms[(scale.cdf(scale.atoms) > low) & (left < high)]

    def _density(self, u: Floats) -> Floats:
        return ((u > self._low) & (u <= self._high)) / (self._high - self._low)

    def cdf(self, x: ArrayLike) -> Floats:
        return np.clip((self._scale.cdf(x) - self._low) / (self._high - self._low), 0, 1)

    def ppf(self, u: ArrayLike) -> Floats:
        # Stay clear of an atom that ends at `low`, and short of 1 where the loss is infinite.
        share = np.asarray(u, dtype=float)
        inner = np.maximum(self._low + (self._high - self._low) * share, self._low + 2e-14)
        return self._scale.ppf(np.where(share < 1, np.minimum(inner, 1 - 2.0**-53), self._high))


class Reweighted(StressedMarginal):
    """The coordinate has a continuous density."""

    def __init__(
        self, scale: Distribution, density: Callable[[Floats], Floats], turns: Floats
    ) -> None:
        super().__init__(scale, np.sort(turns))
        self._given_density = density

    def _density(self, u: Floats) -> Floats:
        return np.maximum(self._given_density(u.ravel()), 0).reshape(u.shape)

    @cached_property
    def _table(self) -> tuple[Floats, Floats, Floats]:
        """The coordinate's cdf over its logit, by Simpson's rule, good to about 1e-8."""
        z = self._panels(_STEP)
        ends, middles = (
            self._density(special.expit(at)) * special.expit(at) * special.expit(-at)
            for at in (z, (z[1:] + z[:-1]) / 2)
        )
        totals = np.append(0, np.cumsum((ends[1:] + 4 * middles + ends[:-1]) * np.diff(z) / 6))
        return z, totals / totals[-1], ends / totals[-1]

    def cdf(self, x: ArrayLike) -> Floats:
        return np.clip(cubic(*self._table, special.logit(self._scale.cdf(x)))[0], 0, 1)

    def ppf(self, u: ArrayLike) -> Floats:
        (z, totals, _), u = self._table, np.asarray(u, dtype=float)
        cell, found = np.clip(totals.searchsorted(u), 1, len(z) - 1), np.interp(u, totals, z)
        for _ in range(3):  # Newton's steps
            value, slope = cubic(*self._table, found)
            found = np.clip(found - (value - u) / np.maximum(slope, 1e-300), z[cell - 1], z[cell])
        return self._scale.ppf(np.where(u < 1, special.expit(found), u))
