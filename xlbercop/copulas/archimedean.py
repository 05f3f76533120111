"""What the Archimedean copulas C(u) = ψ(Σ ψ⁻¹(u_i)) share.

ψ is the Laplace transform of a positive variable V, the frailty, and U_i = ψ(E_i/V) for independent
unit exponentials E_i. Strong dependence makes ψ⁻¹ overflow, so all is done with its logarithm.
"""

import warnings
from abc import abstractmethod
from functools import cache, partial
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from xlbercop.copulas.base import Copula
from xlbercop.copulas.concordance import Family, RankedLosses
from xlbercop.errors import BercopError, BercopWarning
from xlbercop.limits import MAX_RISKS
from xlbercop.numerics.checks import Floats, finite, whole
from xlbercop.numerics.quadrature import logit_nodes
from xlbercop.numerics.streams import BELOW_ONE, Source

LARGEST_THETA = 10_000  # τ is then above 0.999 in every family: use the comonotonic copula
_STRONGEST_TAU = 0.999  # of a fit, whose VaR is then the comonotonic one to about 1e-4
NEARLY_ZERO = 1e-12  # stands for θ = 0, where the formulas are 0/0


class ArchimedeanCopula(Copula):
    """A family defines its generator ψ, its frailty, and θ as a function of Kendall's τ."""

    _title: str
    _mirrored: slice = slice(0)  # the risks whose coordinate is 1 − U

    def __init__(self, theta: float, dim: int, least: float) -> None:
        self.dim = whole(dim, "dim", 2, MAX_RISKS)
        self.theta = finite(theta, "theta")
        if not least <= self.theta <= LARGEST_THETA:
            raise BercopError(
                f"theta is {self.theta:g}. For the {self._title} copula of {self.dim} risks, "
                f"give a number from {least:,g} to {LARGEST_THETA:,}."
            )
        self.name = f"{self._title}, θ = {self.theta:.{3 if abs(self.theta) < 999 else 5}g}"
        self._width = self.dim + 2

    @classmethod
    def _fitted(cls, losses: ArrayLike, **form: Any) -> Self:
        ranked = RankedLosses(losses)
        taus = ranked.kendall(cls._pairs(**form))
        tau = float(np.mean([taus[pair] for pair in ranked.pairs]))
        fitted = cls._with_tau(
            float(np.clip(tau, -_STRONGEST_TAU, _STRONGEST_TAU)), ranked.d, **form
        )
        if tau < -1e-9 and fitted._tau() >= 0:
            warnings.warn(
                f"The risks move against each other (Kendall's τ is {tau:.2g}), which a "
                f"{fitted._title} copula of {ranked.d} risks cannot show. It was fitted as "
                "independence. A Gaussian copula can follow such data.",
                BercopWarning,
                stacklevel=3,
            )
        return fitted._fitted_to(losses)

    @classmethod
    @cache
    def _pairs(cls, **form: Any) -> Family:
        """Always the same function, so that what is tabulated for it is kept."""
        return partial(cls._with_tau, dim=2, **form)

    @classmethod
    @abstractmethod
    def _with_tau(cls, tau: float, dim: int) -> Self:
        """Return the member with this Kendall's τ, or the nearest to it."""

    @abstractmethod
    def _log_inverse(self, u: Floats) -> Floats:
        """Return log ψ⁻¹(u)."""

    @abstractmethod
    def _generator(self, log_t: Floats) -> Floats:
        """Return ψ(t)."""

    @abstractmethod
    def _log_derivative(self, log_t: Floats, order: int) -> Floats:
        """Return the logarithm of the size of this derivative of ψ."""

    @abstractmethod
    def _log_frailty(self, source: Source) -> Floats:
        """Return a column of log V, from at most two uniforms each."""

    @abstractmethod
    def _log_frailty_given(self, log_t: Floats, source: Source) -> Floats:
        """The same given one E_i/V = t, which weights V's density by v·exp(−v·t)."""

    def _mirror(self, points: Floats) -> Floats:
        mirrored = points.copy()
        mirrored[:, self._mirrored] = 1 - points[:, self._mirrored]
        return mirrored

    def _log_ts(self, points: Floats) -> Floats:
        return self._log_inverse(np.clip(points, 1e-300, BELOW_ONE))

    def _cdf(self, points: Floats) -> Floats:
        return self._generator(np.logaddexp.reduce(self._log_ts(points), axis=1))

    def _logpdf(self, points: Floats) -> Floats:
        log_t = self._log_ts(np.maximum(self._mirror(points), 1 - BELOW_ONE))
        joint = self._log_derivative(special.logsumexp(log_t, axis=1), self.dim)
        return joint - self._log_derivative(log_t, 1).sum(axis=1)

    def _conditional(self, u: Floats, v: Floats) -> Floats:
        own, other = self._log_ts(self._mirror(np.column_stack([u, v]))).T
        log_ratio = self._log_derivative(np.logaddexp(own, other), 1) - self._log_derivative(own, 1)
        return -np.expm1(log_ratio) if 1 in range(2)[self._mirrored] else np.exp(log_ratio)

    def _around(self, log_frailty: Floats, source: Source) -> Floats:
        return self._generator(np.log(source.exponential(self.dim)) - log_frailty)

    def _draw(self, source: Source) -> Floats:
        return self._mirror(self._around(self._log_frailty(source), source))

    def _draw_given(self, axis: int, u: Floats, source: Source) -> Floats:
        log_t = self._log_ts(1 - u if axis in range(self.dim)[self._mirrored] else u)
        return self._mirror(self._around(self._log_frailty_given(log_t, source), source))

    def _pairwise(self, measure: Any) -> Floats:
        """All pairs are alike."""
        return np.where(np.eye(self.dim), 1.0, measure(self.select((0, 1))))

    def _rho(self) -> float:
        """Integrate 12·C − 3 below the diagonal, along which a strong copula has its ridge."""
        u, du = logit_nodes(0.25, 28)
        points = np.column_stack([np.repeat(u, len(u)), np.outer(u, u).ravel()])
        excess = ArchimedeanCopula._cdf(self, points) - points.prod(axis=1)
        return float(np.copysign(24 * (u * du) @ excess.reshape(len(u), -1) @ du, self._tau()))
