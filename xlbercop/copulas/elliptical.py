"""The Gaussian and Student t copulas."""

from abc import abstractmethod

import numpy as np
import scipy
from numpy.typing import ArrayLike
from scipy import special

from xlbercop.copulas.base import Copula, ExactMethod
from xlbercop.copulas.concordance import RankedLosses
from xlbercop.copulas.correlation import SINGULAR, check_correlation, consistent
from xlbercop.copulas.sampler import Scores
from xlbercop.copulas.student_likelihood import fitted_df, t_constant
from xlbercop.copulas.student_margin import StudentMargin
from xlbercop.errors import BercopError
from xlbercop.numerics.checks import Floats, finite
from xlbercop.numerics.quadrature import integrate, logit_nodes
from xlbercop.numerics.streams import BELOW_ONE, Source


class EllipticalCopula(Copula):
    """What the two families share."""

    def __init__(self, correlation: ArrayLike) -> None:
        self.correlation = check_correlation(correlation)
        self.dim = len(self.correlation)
        self._width = self.dim + 1
        self._spectrum, vectors = np.linalg.eigh(self.correlation)
        # The symmetric root is unique, so a seed means the same on every machine.
        self._root = (vectors * np.sqrt(np.maximum(self._spectrum, 0))) @ vectors.T

    @property
    def _r(self) -> float:
        return float(self.correlation[0, 1])

    @property
    def _singular(self) -> bool:
        return bool(self._spectrum[0] < SINGULAR)

    @property
    def exact_methods(self) -> tuple[ExactMethod, ...]:
        """Quadrature for two risks, unless correlations of ±1 leave a single source of chance."""
        if self.dim == 2 and self._singular:
            return ("comonotone",) if self._r > 0 else ("countermonotone",)
        return super().exact_methods

    @abstractmethod
    def _conditional(self, u: Floats, v: Floats) -> Floats: ...

    @abstractmethod
    def _scores(self, u: Floats) -> Floats:
        """Return the quantiles of the standard margin."""

    @abstractmethod
    def _log_ratio(self, scores: Floats, distance: Floats) -> Floats:
        """Return the log-density but for the determinant, given the squared distances."""

    @abstractmethod
    def _joint_cdf(self, scores: Floats) -> float: ...

    def _correlated(self, source: Source) -> Floats:
        return source.normal(self.dim) @ self._root

    def _residuals(self, axis: int, source: Source) -> Floats:
        """Draw the part of the normal vector that is independent of one risk."""
        z = self._correlated(source)
        return z - z[:, [axis]] * self.correlation[axis]

    def _logpdf(self, points: Floats) -> Floats:
        if self._singular:
            return super()._logpdf(points)
        scores = self._scores(np.clip(points, 1 - BELOW_ONE, BELOW_ONE))
        distance = (np.linalg.solve(self._root, scores.T) ** 2).sum(axis=0)
        return self._log_ratio(scores, distance) - np.log(self._spectrum).sum() / 2

    def _cdf(self, points: Floats) -> Floats:
        return np.array([self._cdf_at(point) for point in points])

    def _cdf_at(self, point: Floats) -> float:
        binding = np.flatnonzero(point < 1).tolist()
        if len(binding) < 2 or point.min() == 0:
            return float(point.min())
        if len(binding) < self.dim:
            return float(self.select(binding).cdf(point[binding]))
        if self.dim > 2:
            return self._joint_cdf(self._scores(point))
        u, v = sorted(point)
        if self._singular:
            return u if self._r > 0 else max(u + v - 1, 0)
        near_end = 1 - 2.0 ** -np.arange(2, 30)
        breaks = np.concatenate([[0], 2.0 ** np.arange(-40, 0), near_end, [1]]) * u
        return integrate(lambda s: self._conditional(s, np.array([v])), breaks, 1e-12 * u)[0]

    def _tau(self) -> float:
        return float(2 / np.pi * np.arcsin(self._r))


class GaussianCopula(EllipticalCopula):
    """The copula of a normal vector. It has no tail dependence.

    Parameters
    ----------
    correlation : float or array_like, shape (d, d)
        The correlation matrix, or one number for two risks.

    Examples
    --------
    >>> print(GaussianCopula(0.5).cdf([0.5, 0.5]).round(6))
    0.333333
    """

    name = "Gaussian"

    @classmethod
    def fit(cls, losses: ArrayLike) -> "GaussianCopula":
        """Fit by the correlation of the normal scores of rank/(n + 1).

        Parameters
        ----------
        losses : array_like or DataFrame, shape (n, d)
            Losses or their ranks. Ties, such as years without a loss, do not weaken the fit.

        Returns
        -------
        GaussianCopula

        Examples
        --------
        >>> print(GaussianCopula.fit([[0, 0], [0, 0], [3, 6], [1, 2]]).correlation[0, 1].round(9))
        1.0
        """
        matrix = RankedLosses(losses).normal_correlation(_gaussian_pair)
        return cls(consistent(matrix))._fitted_to(losses)

    def _scores(self, u: Floats) -> Floats:
        return special.ndtri(u)

    def _log_ratio(self, scores: Floats, distance: Floats) -> Floats:
        return ((scores**2).sum(axis=1) - distance) / 2

    def _joint_cdf(self, scores: Floats) -> float:
        law = scipy.stats.multivariate_normal(cov=self.correlation, allow_singular=True)
        return float(law.cdf(scores, rng=np.random.default_rng(0)))

    def _conditional(self, u: Floats, v: Floats) -> Floats:
        r = self._r
        return special.ndtr(
            (special.ndtri(v) - r * special.ndtri(u)) / np.sqrt(max(1 - r * r, 1e-30))
        )

    def _draw(self, source: Source) -> Floats:
        return special.ndtr(self._correlated(source))

    def _drawing(self) -> Scores:
        return Scores(self._correlated, special.ndtr, special.ndtri)

    def _draw_given(self, axis: int, u: Floats, source: Source) -> Floats:
        centre = self._scores(u) * self.correlation[axis]
        return special.ndtr(centre + self._residuals(axis, source))

    def _select(self, axes: list[int]) -> Copula:
        return GaussianCopula(self.correlation[np.ix_(axes, axes)])

    def _rho(self) -> float:
        return float(6 / np.pi * np.arcsin(self._r / 2))

    def _tail(self) -> float:
        return float(self._singular and self._r > 0)


class StudentCopula(EllipticalCopula):
    """The copula of a Student t vector. Few degrees of freedom bring extremes together.

    Parameters
    ----------
    correlation : float or array_like, shape (d, d)
        The correlation matrix, or one number for two risks.
    df : float
        The degrees of freedom, 1 or more.

    Examples
    --------
    >>> print(StudentCopula(0.5, df=3).tail_dependence()[0, 1].round(4))
    0.3125
    """

    def __init__(self, correlation: ArrayLike, df: float) -> None:
        super().__init__(correlation)
        self.df = finite(df, "df")
        if self.df < 1:
            raise BercopError(f"df is {self.df:g}. Give 1 or more degrees of freedom.")
        self.name = f"Student t, {self.df:.3g} df"
        self._margin, self._given_one = StudentMargin(self.df), StudentMargin(self.df + 1)

    @classmethod
    def fit(cls, losses: ArrayLike) -> "StudentCopula":
        """Fit the correlations by Kendall's τ, then df, from 2 to 100, by pairwise likelihood.

        Parameters
        ----------
        losses : array_like or DataFrame, shape (n, d)
            Losses or their ranks. Ties, such as years without a loss, do not weaken the fit.

        Returns
        -------
        StudentCopula

        Examples
        --------
        >>> copula = StudentCopula.fit(StudentCopula(0.5, df=4).sample(2000))
        >>> print(copula.correlation[0, 1].round(1), round(copula.df))
        0.5 4
        """
        ranked = RankedLosses(losses)
        matrix = consistent(np.sin(np.pi / 2 * ranked.kendall(_gaussian_pair)))
        return cls(matrix, fitted_df(ranked, matrix))._fitted_to(losses)

    def _scores(self, u: Floats) -> Floats:
        return self._margin.ppf(np.clip(u, 1e-100, BELOW_ONE))

    def _log_ratio(self, scores: Floats, distance: Floats) -> Floats:
        df = self.df
        margins = (df + 1) / 2 * np.log1p(scores**2 / df).sum(axis=1)
        return t_constant(df, self.dim) + margins - (df + self.dim) / 2 * np.log1p(distance / df)

    def _joint_cdf(self, scores: Floats) -> float:
        law = scipy.stats.multivariate_t(shape=self.correlation, df=self.df, allow_singular=True)
        return float(law.cdf(scores, maxpts=20_000 * self.dim, random_state=0))

    def _spread(self, x: Floats) -> Floats:
        return np.sqrt((self.df + x * x) * max(1 - self._r**2, 1e-30) / (self.df + 1))

    def _conditional(self, u: Floats, v: Floats) -> Floats:
        x = self._scores(u)
        return self._given_one.cdf((self._scores(v) - self._r * x) / self._spread(x))

    def _draw_scores(self, source: Source) -> Floats:
        radius = np.sqrt(source.gamma(self.df / 2, 1) * (2 / self.df))
        return self._correlated(source) / radius

    def _draw(self, source: Source) -> Floats:
        return self._margin.cdf(self._draw_scores(source))

    def _drawing(self) -> Scores:
        return Scores(self._draw_scores, self._margin.cdf, self._scores)

    def _draw_given(self, axis: int, u: Floats, source: Source) -> Floats:
        x = self._scores(u)
        radius = np.sqrt(2 * source.gamma((self.df + 1) / 2, 1) / (self.df + x * x))
        return self._margin.cdf(x * self.correlation[axis] + self._residuals(axis, source) / radius)

    def _select(self, axes: list[int]) -> Copula:
        return StudentCopula(self.correlation[np.ix_(axes, axes)], self.df)

    def _rho(self) -> float:
        u, du = logit_nodes(0.2, 22)
        x = self._scores(u)[:, None]
        v = self._margin.cdf(self._r * x + self._spread(x) * self._given_one.ppf(u))
        return float(12 * (du * (u - 0.5)) @ (v - 0.5) @ du)

    def _tail(self) -> float:
        slope = np.sqrt((1 - self._r) / max(1 + self._r, 1e-300))
        return float(2 * special.stdtr(self.df + 1, -np.sqrt(self.df + 1) * slope))


def _gaussian_pair(tau: float) -> Copula:
    """Ties hide much the same of a Gaussian copula as of a t copula, so this serves both."""
    return GaussianCopula(np.sin(np.pi / 2 * tau))
