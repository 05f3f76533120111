"""The Clayton copula, and its survival form."""

import math
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from xlbercop.copulas.archimedean import NEARLY_ZERO, ArchimedeanCopula
from xlbercop.copulas.base import Copula
from xlbercop.errors import BercopError, quoted
from xlbercop.numerics.checks import Floats
from xlbercop.numerics.quadrature import integrate
from xlbercop.numerics.streams import Source

_LARGEST_SHAPE = 1e7  # beyond it the frailty is constant to 0.03 %, and its quantiles are slow


class ClaytonCopula(ArchimedeanCopula):
    """C(u) = (Σ u_i^(−θ) − d + 1)^(−1/θ): small losses come together, and large ones do not.

    Its survival form, the copula of 1 − U, joins the large losses instead, with the upper tail
    coefficient 2^(−1/θ). That is the form for capital. Every pair has Kendall's τ = θ/(θ + 2).

    Parameters
    ----------
    theta : float
        From 0, which is independence, to 10,000.
    dim : int, default 2
        The number of risks.
    survival : bool, default False
        Whether to take the survival form.

    Examples
    --------
    >>> print(ClaytonCopula(1, survival=True).tail_dependence()[0, 1])
    0.5
    """

    def __init__(self, theta: float, dim: int = 2, survival: bool = False) -> None:
        if survival not in (True, False):
            raise BercopError(f"survival is {quoted(survival)}. Give True or False.")
        self.survival = bool(survival)
        self._title = "Survival Clayton" if survival else "Clayton"
        self._mirrored = slice(None if survival else 0)
        super().__init__(theta, dim, least=0)
        self._shape = 1 / max(self.theta, NEARLY_ZERO)  # of the frailty, which is gamma

    @classmethod
    def fit(cls, losses: ArrayLike, survival: bool = False) -> Self:
        """Match the mean Kendall's τ of all pairs. A negative one gives independence, and warns.

        Parameters
        ----------
        losses : array_like or DataFrame, shape (n, d)
            Losses or their ranks. Ties, such as years without a loss, do not weaken the fit.
        survival : bool, default False
            Whether to fit the survival form.

        Returns
        -------
        ClaytonCopula

        Examples
        --------
        >>> ClaytonCopula.fit([[1, 2], [2, 1], [3, 3], [4, 5], [5, 4]], survival=True)
        <Survival Clayton, θ = 3 copula of 2 risks>
        """
        return cls._fitted(losses, survival=survival)

    @classmethod
    def _with_tau(cls, tau: float, dim: int, survival: bool = False) -> Self:
        return cls(max(2 * tau / (1 - tau), 0), dim, survival)

    def _log_inverse(self, u: Floats) -> Floats:
        x = -np.log(u) / self._shape
        return x + np.log(-np.expm1(-x))

    def _generator(self, log_t: Floats) -> Floats:
        return np.exp(-self._shape * np.logaddexp(0, log_t))

    def _log_derivative(self, log_t: Floats, order: int) -> Floats:
        rising = np.log(self._shape + np.arange(order)).sum()
        return rising - (self._shape + order) * np.logaddexp(0, log_t)

    def _log_gamma(self, source: Source) -> Floats:
        """Draw the logarithm of Gamma(1/θ + 1)."""
        if self._shape > _LARGEST_SHAPE:
            return math.log(self._shape) + source.normal(1) / math.sqrt(self._shape)
        return np.log(np.maximum(source.gamma(self._shape + 1, 1), 1e-300))

    def _log_frailty(self, source: Source) -> Floats:
        """Gamma(1/θ) itself would underflow for a large θ."""
        return self._log_gamma(source) - source.exponential(1) / self._shape

    def _log_frailty_given(self, log_t: Floats, source: Source) -> Floats:
        return self._log_gamma(source) - np.logaddexp(0, log_t)

    def _cdf(self, points: Floats) -> Floats:
        if not self.survival:
            return super()._cdf(points)
        if self.dim == 2:
            return points.sum(axis=1) - 1 + super()._cdf(1 - points)
        return np.array([self._all_above(log_t) for log_t in self._log_ts(1 - points)])

    def _all_above(self, log_t: Floats) -> float:
        """Average Π (1 − exp(−V·t_i)) over V. Inclusion and exclusion would take 2^d terms."""
        a, steps = self._shape, np.array([-40, -20, -10, -6, -4, -2, -1, 0, 1, 2, 3, 4, 6, 10])

        def density(z: Floats) -> Floats:
            """That of z = log(V/a), but for a factor."""
            return np.exp(a * (z - np.expm1(z)))

        def chance(z: Floats) -> Floats:
            exponents = np.minimum(z[:, None] + math.log(a) + log_t, 700)
            return density(z) * (-np.expm1(-np.exp(exponents))).prod(axis=1)

        width = min(a**-0.5, 1)
        bulk = np.union1d(
            steps * width + max(-math.log(a), 0), steps[steps <= 0] * max(1 / a, width)
        )
        rises = np.unique(np.round(steps[:, None] - math.log(a) - log_t))
        breaks = np.union1d(bulk, rises[(rises > bulk[0]) & (rises < bulk[-1])])
        total = integrate(density, breaks, 1e-12 * width)[0]
        return integrate(chance, breaks, 1e-12 * total)[0] / total

    def _select(self, axes: list[int]) -> Copula:
        return ClaytonCopula(self.theta, len(axes), self.survival)

    def _tau(self) -> float:
        return self.theta / (self.theta + 2)

    def _tail(self) -> float:
        return self.survival * 2**-self._shape
