"""The Frank copula."""

import math
from typing import Self

import numpy as np
import scipy
from numpy.typing import ArrayLike
from scipy import special

from xlbercop.copulas.archimedean import (
    LARGEST_THETA,
    NEARLY_ZERO,
    ArchimedeanCopula,
)
from xlbercop.copulas.base import Copula
from xlbercop.numerics.checks import Floats
from xlbercop.numerics.streams import Source

_TINY_LOG = -36.0  # below its exponential, x and −log(1 − x) are the same double


class FrankCopula(ArchimedeanCopula):
    """C(u) = −ln(1 + Π (e^(−θu_i) − 1)/(e^(−θ) − 1)^(d − 1))/θ: dependence without a tail.

    Parameters
    ----------
    theta : float
        From 0, which is independence, to 10,000. For two risks it may be negative.
    dim : int, default 2
        The number of risks.

    Examples
    --------
    >>> print(FrankCopula(-5).kendall_tau()[0, 1].round(4))
    -0.4567
    """

    _title = "Frank"

    def __init__(self, theta: float, dim: int = 2) -> None:
        super().__init__(theta, dim, least=-LARGEST_THETA if dim == 2 else 0)
        self._mirrored = slice(1, 2 if self.theta < 0 else 1)
        self._size = max(abs(self.theta), NEARLY_ZERO)
        self._log_p = float(_log_rest(np.array(self._size)))  # log(1 − e^(−θ))

    @classmethod
    def fit(cls, losses: ArrayLike) -> Self:
        """Match the mean Kendall's τ of all pairs.

        For more than two risks a negative one gives independence, and warns.

        Parameters
        ----------
        losses : array_like or DataFrame, shape (n, d)
            Losses or their ranks. Ties, such as years without a loss, do not weaken the fit.

        Returns
        -------
        FrankCopula

        Examples
        --------
        >>> FrankCopula.fit([[1, 2], [2, 1], [3, 3], [4, 5], [5, 4]])
        <Frank, θ = 7.93 copula of 2 risks>
        """
        return cls._fitted(losses)

    @classmethod
    def _with_tau(cls, tau: float, dim: int) -> Self:
        size = abs(tau) if dim == 2 else max(tau, 0)
        theta = scipy.optimize.brentq(lambda x: _tau(x) - size, 0, LARGEST_THETA)
        return cls(theta if tau >= 0 or not theta else -theta, dim)

    def _log_inverse(self, u: Floats) -> Floats:
        """t = −log(1 − x), from whichever of x and 1 − x is the smaller."""
        log_x = -self._size * u + _log_rest(self._size * (1 - u)) - self._log_p
        direct = np.maximum(self._log_p - _log_rest(np.maximum(self._size * u, 1e-305)), 1e-300)
        return np.where(log_x < -1, _log_minus_log_rest(-np.minimum(log_x, -1)), np.log(direct))

    def _logs(self, log_t: Floats) -> tuple[Floats, Floats]:
        """Return log z and log(1 − z), for z = (1 − e^(−θ))·e^(−t)."""
        t = np.exp(log_t)
        log_z = self._log_p - t
        small = np.where(log_t < _TINY_LOG, log_t, _log_rest(np.maximum(t, 1e-300)))
        near_one = np.logaddexp(small, -self._size - t)
        return log_z, np.where(log_z < -1, _log_rest(-np.minimum(log_z, -1)), near_one)

    def _generator(self, log_t: Floats) -> Floats:
        return -self._logs(log_t)[1] / self._size

    def _log_derivative(self, log_t: Floats, order: int) -> Floats:
        """It is z·A(z)/(1 − z)^order/θ, where A has the Eulerian numbers for its factors."""
        log_z, log_rest = self._logs(log_t)
        powers = np.arange(order)
        factors = 1.0 * (powers == 0)
        for k in range(2, order):
            factors = (powers + 1) * factors + (k - powers) * np.roll(factors, 1)
        polynomial = np.polynomial.polynomial.polyval(np.exp(log_z), factors)
        return log_z + np.log(polynomial) - order * log_rest - math.log(self._size)

    def _log_frailty(self, source: Source) -> Floats:
        """V is logarithmic: geometric, with the ratio 1 − e^(−θW) for a uniform W."""
        exponent = np.maximum(self._size * source.uniform(1), 1e-300)
        return _log_geometric(exponent, source)

    def _log_frailty_given(self, log_t: Floats, source: Source) -> Floats:
        return _log_geometric(np.maximum(-self._logs(log_t)[1], 1e-300), source)

    def _cdf(self, points: Floats) -> Floats:
        plain = super()._cdf(self._mirror(points))
        return points[:, 0] - plain if self.theta < 0 else plain

    def _select(self, axes: list[int]) -> Copula:
        return FrankCopula(self.theta, len(axes))

    def _tau(self) -> float:
        return math.copysign(_tau(abs(self.theta)), self.theta)


def _tau(theta: float) -> float:
    """Return 1 − 4(1 − D(θ))/θ with Debye's function D, or near 0 its series."""
    if theta < 0.1:
        return theta / 9 - theta**3 / 900 + theta**5 / 52_920
    p = -math.expm1(-theta)
    integral = math.pi**2 / 6 + theta * math.log(p) - special.spence(p)
    return float(1 - 4 / theta * (1 - integral / theta))


def _log_rest(x: Floats) -> Floats:
    """Return log(1 − e^(−x)), precisely at both ends."""
    return np.where(x < 1, np.log(-np.expm1(-x)), np.log1p(-np.exp(-np.maximum(x, 1))))


def _log_minus_log_rest(x: Floats) -> Floats:
    return np.where(-x < _TINY_LOG, -x, np.log(-_log_rest(np.minimum(x, -_TINY_LOG))))


def _log_geometric(x: Floats, source: Source) -> Floats:
    """Draw log V, where P(V > k) = (1 − e^(−x))^k."""
    log_v = np.log(source.exponential(1)) - _log_minus_log_rest(x)
    whole_part = np.floor(np.exp(np.minimum(log_v, -_TINY_LOG)))
    return np.where(log_v > -_TINY_LOG, log_v, np.log1p(whole_part))
