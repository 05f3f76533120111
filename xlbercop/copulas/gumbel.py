"""The Gumbel copula."""

import math
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from xlbercop.copulas.archimedean import ArchimedeanCopula
from xlbercop.copulas.base import Copula
from xlbercop.copulas.sampler import Scores
from xlbercop.numerics.checks import Floats
from xlbercop.numerics.streams import BELOW_ONE, Source


class GumbelCopula(ArchimedeanCopula):
    """C(u) = exp(−(Σ (−ln u_i)^θ)^(1/θ)): large losses come together.

    Every pair has Kendall's τ = 1 − 1/θ and the upper tail coefficient 2 − 2^(1/θ).

    Parameters
    ----------
    theta : float
        From 1, which is independence, to 10,000.
    dim : int, default 2
        The number of risks.

    Examples
    --------
    >>> print(GumbelCopula(2.5, dim=3).kendall_tau()[0, 2])
    0.6
    """

    _title = "Gumbel"

    def __init__(self, theta: float, dim: int = 2) -> None:
        super().__init__(theta, dim, least=1)

    @classmethod
    def fit(cls, losses: ArrayLike) -> Self:
        """Match the mean Kendall's τ of all pairs. A negative one gives independence, and warns.

        Parameters
        ----------
        losses : array_like or DataFrame, shape (n, d)
            Losses or their ranks. Ties, such as years without a loss, do not weaken the fit.

        Returns
        -------
        GumbelCopula

        Examples
        --------
        >>> GumbelCopula.fit([[1, 2], [2, 1], [3, 3], [4, 5], [5, 4]])
        <Gumbel, θ = 2.5 copula of 2 risks>
        """
        return cls._fitted(losses)

    @classmethod
    def _with_tau(cls, tau: float, dim: int) -> Self:
        return cls(1 / (1 - max(tau, 0)), dim)

    def _log_inverse(self, u: Floats) -> Floats:
        return self.theta * np.log(-np.log(u))

    def _generator(self, log_t: Floats) -> Floats:
        return np.exp(-np.exp(log_t / self.theta))

    def _log_derivative(self, log_t: Floats, order: int) -> Floats:
        """It is ψ(t)/t^order times a polynomial in t^(1/θ), whose terms are all positive."""
        alpha, log_x = 1 / self.theta, log_t / self.theta
        if order == 1:
            return math.log(alpha) + (alpha - 1) * log_t - np.exp(log_x)
        powers = np.arange(order + 1)
        factors = 1.0 * (powers == 0)
        for k in range(order):
            factors = (k - alpha * powers) * factors + alpha * np.roll(factors, 1)
        terms = np.log(factors[factors > 0]) + log_x[..., None] * powers[factors > 0]
        return special.logsumexp(terms, axis=-1) - order * log_t - np.exp(log_x)

    def _log_stable(self, uniform: Floats, exponential: Floats) -> Floats:
        """Kanter's formula for the positive stable law of index 1/θ."""
        alpha, angle = 1 / self.theta, np.pi * np.clip(uniform, 1e-100, BELOW_ONE)
        rest = special.xlogy(self.theta - 1, np.sin((1 - alpha) * angle) / exponential)
        return np.log(np.sin(alpha * angle)) - self.theta * np.log(np.sin(angle)) + rest

    def _log_frailty(self, source: Source) -> Floats:
        return self._log_stable(source.uniform(1), source.exponential(1))

    def _drawing(self) -> Scores:
        return Scores(
            lambda source: self._log_frailty(source) - np.log(source.exponential(self.dim)),
            lambda scores: self._generator(-scores),
            lambda u: -self._log_inverse(u),
        )

    def _log_frailty_given(self, log_t: Floats, source: Source) -> Floats:
        """V is Gamma(1 − 1/θ)/t plus a stable variable that is tilted by exp(−v·t).

        That is a sum of smaller ones, so many that most tries at each are accepted.
        """
        rng, alpha = source.spare(), 1 / self.theta
        with np.errstate(divide="ignore"):
            total = np.log(rng.standard_gamma(1 - alpha, log_t.shape)) - log_t
        pieces = np.ceil(2 * np.exp(alpha * log_t))
        missing = pieces.copy()
        while count := np.count_nonzero(rows := missing > 0):
            tried = self._log_stable(rng.random(count), rng.standard_exponential(count))
            tried -= self.theta * np.log(pieces[rows])
            accepted = tried + log_t[rows] < np.log(rng.standard_exponential(count))
            total[rows] = np.logaddexp(total[rows], np.where(accepted, tried, -np.inf))
            missing[rows] -= accepted
        return total

    def _select(self, axes: list[int]) -> Copula:
        return GumbelCopula(self.theta, len(axes))

    def _tau(self) -> float:
        return 1 - 1 / self.theta

    def _tail(self) -> float:
        return 2 - 2 ** (1 / self.theta)
