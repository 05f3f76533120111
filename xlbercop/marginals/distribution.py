"""What the methods need to know of one risk's distribution."""

import math
from abc import abstractmethod
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from xlbercop.errors import BercopError
from xlbercop.numerics.checks import Floats, float_array, frozen
from xlbercop.numerics.immutable import Immutable
from xlbercop.numerics.levels import DEFAULT_LEVEL, upper_level
from xlbercop.numerics.quadrature import integrate

NO_ATOMS = frozen(np.empty(0))
# Probabilities that cut any distribution into panels which a short Gauss rule integrates well.
_SPREAD = special.expit(
    np.concatenate([np.arange(-70, -8, 2), np.arange(-8, 8), np.arange(8, 37, 2)])
)


def probabilities(u: ArrayLike) -> Floats:
    """Return the arguments of a quantile function, refusing any outside 0 to 1."""
    levels = float_array(u, "u")
    if levels.size and not 0 <= levels.min() <= levels.max() <= 1:
        raise BercopError("A quantile's probability must be from 0 to 1. For 99.5 %, give 0.995.")
    return levels


class Distribution(Immutable):
    """A distribution on the real line. `atoms` are the values that have probability."""

    atoms: Floats = NO_ATOMS
    kinks: Floats = NO_ATOMS  # where the density jumps, which quadrature must not step over
    discrete: "Discrete | None" = None  # the same distribution, if it is nothing but atoms

    @abstractmethod
    def cdf(self, x: ArrayLike) -> Floats:
        """Return P(X ≤ x).

        Parameters
        ----------
        x : array_like
            Losses.

        Returns
        -------
        ndarray

        Examples
        --------
        >>> from xlbercop import Marginal
        >>> Marginal("uniform", 0, 100).cdf([25, 200]).tolist()
        [0.25, 1.0]
        """

    @abstractmethod
    def ppf(self, u: ArrayLike) -> Floats:
        """Return the least x with P(X ≤ x) ≥ u.

        Parameters
        ----------
        u : array_like
            Probabilities from 0 to 1.

        Returns
        -------
        ndarray

        Examples
        --------
        >>> from xlbercop import Marginal
        >>> Marginal("uniform", 0, 100).ppf([0.25, 0.5]).tolist()
        [25.0, 50.0]
        """

    @abstractmethod
    def mean(self) -> float:
        """Return the mean, which is `inf` where it does not exist.

        Returns
        -------
        float

        Examples
        --------
        >>> from xlbercop import Marginal
        >>> Marginal("uniform", 0, 100).mean()
        50.0
        """

    def value_at_risk(self, level: float = DEFAULT_LEVEL) -> float:
        """Return the stand-alone VaR.

        Parameters
        ----------
        level : float
            0.995 and 0.005 mean the same upper quantile.

        Returns
        -------
        float

        Examples
        --------
        >>> from xlbercop import Marginal
        >>> Marginal("uniform", 0, 100).value_at_risk(0.99)
        99.0
        """
        return float(self.ppf(upper_level(level)))

    def tvar(self, level: float = DEFAULT_LEVEL) -> float:
        """Return the stand-alone TVaR, which is `inf` where the mean is.

        Parameters
        ----------
        level : float
            0.995 and 0.005 mean the same upper quantile.

        Returns
        -------
        float

        Examples
        --------
        >>> from xlbercop import Marginal
        >>> round(Marginal("uniform", 0, 100).tvar(0.99), 6)
        99.5
        """
        threshold = self.value_at_risk(level)
        return threshold + self.layer_mean(threshold, math.inf) / (1 - upper_level(level))

    @cached_property
    def jumps(self) -> Floats:
        """The probabilities at which an atom starts or ends."""
        return np.union1d(self.cdf(self.atoms), self.cdf(np.nextafter(self.atoms, -np.inf)))

    @cached_property
    def _landmarks(self) -> Floats:
        """Points between which the cdf is smooth and changes moderately."""
        points = np.union1d(self.ppf(_SPREAD), np.append(self.atoms, self.kinks))
        return points[np.isfinite(points)]

    @cached_property
    def _median(self) -> float:
        return float(self.ppf(0.5))

    def _area(self, low: float, high: float, above: bool) -> float:
        """Integrate P(X > x), or P(X ≤ x), from `low` to `high`."""
        if high <= low:
            return 0.0
        marks = self._landmarks
        breaks = np.concatenate([[low], marks[(marks > low) & (marks < high)], [high]])
        heights = np.abs(above - self.cdf(breaks))
        within = 1e-12 * float(np.maximum(heights[1:], heights[:-1]) @ np.diff(breaks))
        return integrate(
            lambda x: np.abs(above - self.cdf(x)), breaks, within + 1e-15 * (high - low)
        )[0]

    def limited_mean(self, cap: float) -> float:
        """Return the limited expected value, E min(X, cap).

        Parameters
        ----------
        cap : float
            The most that counts of a loss.

        Returns
        -------
        float

        Examples
        --------
        >>> from xlbercop import Marginal
        >>> round(Marginal("uniform", 0, 100).limited_mean(50), 6)
        37.5
        """
        pivot = min(self._median, cap)
        return pivot + self._area(pivot, cap, True) - self._area(self._landmarks[0], pivot, False)

    def layer_mean(self, low: float, high: float) -> float:
        """Return a layer's expected loss, E min((X − low)⁺, high − low).

        Parameters
        ----------
        low, high : float
            Where the layer starts and ends. `high` may be infinite.

        Returns
        -------
        float

        Examples
        --------
        >>> from xlbercop import Marginal
        >>> round(Marginal("uniform", 0, 100).layer_mean(50, 100), 6)
        12.5
        """
        if math.isfinite(high):
            return self._area(low, high, True)
        return max(self.mean() - self.limited_mean(low), 0.0)


class Discrete(Distribution):
    """Finitely many values, with weights."""

    def __init__(self, values: Floats, weights: Floats) -> None:
        atoms, places = np.unique(values[weights > 0], return_inverse=True)
        self.atoms = frozen(atoms)
        self.weights = frozen(np.bincount(places, weights[weights > 0]).astype(float))
        self.discrete = self
        totals = np.cumsum(self.weights)
        self._ends = np.concatenate([[0], totals / totals[-1]])

    def cdf(self, x: ArrayLike) -> Floats:
        return self._ends[self.atoms.searchsorted(x, side="right")]

    def ppf(self, u: ArrayLike) -> Floats:
        # The allowance keeps 0.1 + 0.7 from falling short of 0.8.
        return self.atoms[self._ends[1:-1].searchsorted(probabilities(u) - 1e-14)]

    def mean(self) -> float:
        return float(np.average(self.atoms, weights=self.weights))

    def layer_mean(self, low: float, high: float) -> float:
        return float(np.average(np.clip(self.atoms - low, 0, high - low), weights=self.weights))


def have_means(marginals: tuple[Distribution, ...]) -> bool:
    return all(math.isfinite(marginal.mean()) for marginal in marginals)


def require_means(marginals: tuple[Distribution, ...], figure: str) -> None:
    for number, marginal in enumerate(marginals, 1):
        if math.isinf(marginal.mean()):
            raise BercopError(
                f"{figure} does not exist: risk {number} has an infinite mean. "
                "Use VaR, a lighter tail, or a limit on that risk.",
                "#NUM!",
            )
