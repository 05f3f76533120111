"""The risk measures of a portfolio's summed loss."""

from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from xlbercop.errors import BercopError
from xlbercop.numerics.checks import Floats, finite, float_array
from xlbercop.numerics.immutable import Immutable
from xlbercop.numerics.levels import DEFAULT_LEVEL, check_probability, upper_level
from xlbercop.risk.estimate import Estimate, same_method
from xlbercop.risk.solver import Draws, Solver, takes_draws


class Measures(Immutable):
    """The part of `Portfolio` that needs nothing but the distribution of the sum S."""

    solver: Solver

    @takes_draws
    def var(self, level: float = DEFAULT_LEVEL, **draws: Unpack[Draws]) -> Estimate:
        """Return the value at risk: the quantile of S at the level.

        Parameters
        ----------
        level : float, default 0.995
            0.995 and 0.005 both mean the loss that is exceeded once in 200 periods.
        **draws
            `n`, `seed`, `sampling` and `progress`, as described under `Portfolio`.

        Returns
        -------
        Estimate

        Examples
        --------
        >>> from xlbercop import GaussianCopula, Marginal, Portfolio
        >>> portfolio = Portfolio(GaussianCopula(0.5), [Marginal("normal", 10, 1)] * 2)
        >>> round(portfolio.var(0.995).value, 3)
        24.461
        """
        return self.solver.quantile(upper_level(level), draws)

    @takes_draws
    def quantile(self, probability: float, **draws: Unpack[Draws]) -> Estimate:
        """Return the least s with P(S ≤ s) ≥ probability.

        Parameters
        ----------
        probability : float
            Taken as it is: 0.005 is a small loss.
        **draws
            `n`, `seed`, `sampling` and `progress`, as described under `Portfolio`.

        Returns
        -------
        Estimate

        Examples
        --------
        >>> from xlbercop import GaussianCopula, Marginal, Portfolio
        >>> portfolio = Portfolio(GaussianCopula(0.5), [Marginal("normal", 10, 1)] * 2)
        >>> round(portfolio.quantile(0.5).value, 3)
        20.0
        """
        return self.solver.quantile(check_probability(probability), draws)

    @takes_draws
    def tvar(self, level: float = DEFAULT_LEVEL, **draws: Unpack[Draws]) -> Estimate:
        """Return the tail value at risk: the mean of the quantiles above the level.

        Parameters
        ----------
        level : float, default 0.995
            0.995 and 0.005 both mean the loss that is exceeded once in 200 periods.
        **draws
            `n`, `seed`, `sampling` and `progress`, as described under `Portfolio`.

        Returns
        -------
        Estimate

        Examples
        --------
        >>> from xlbercop import GaussianCopula, Marginal, Portfolio
        >>> portfolio = Portfolio(GaussianCopula(0.5), [Marginal("normal", 10, 1)] * 2)
        >>> round(portfolio.tvar(0.995).value, 3)
        25.009
        """
        return self.solver.tvar(upper_level(level), draws)[0]

    def mean(self) -> Estimate:
        """Return the mean of S, as an `Estimate`. An infinite one raises `BercopError`.

        Examples
        --------
        >>> from xlbercop import GaussianCopula, Marginal, Portfolio
        >>> portfolio = Portfolio(GaussianCopula(0.5), [Marginal("normal", 10, 1)] * 2)
        >>> portfolio.mean().value
        20.0
        """
        return self.solver.mean()

    @takes_draws
    def diversification(self, level: float = DEFAULT_LEVEL, **draws: Unpack[Draws]) -> Estimate:
        """Return the stand-alone VaRs' sum less the VaR. Very heavy tails can make it negative.

        Parameters
        ----------
        level : float, default 0.995
            0.995 and 0.005 both mean the loss that is exceeded once in 200 periods.
        **draws
            `n`, `seed`, `sampling` and `progress`, as described under `Portfolio`.

        Returns
        -------
        Estimate

        Examples
        --------
        >>> from xlbercop import GaussianCopula, Marginal, Portfolio
        >>> portfolio = Portfolio(GaussianCopula(0.5), [Marginal("normal", 10, 1)] * 2)
        >>> round(portfolio.diversification().value, 3)
        0.69
        """
        var = self.var(level, **draws)
        alone = sum(marginal.value_at_risk(level) for marginal in self.solver.joint.marginals)
        return same_method(var, alone - var.value, var.error)

    @takes_draws
    def capital(self, level: float = DEFAULT_LEVEL, **draws: Unpack[Draws]) -> Estimate:
        """Return the Solvency II capital: VaR less the mean.

        Parameters
        ----------
        level : float, default 0.995
            0.995 and 0.005 both mean the loss that is exceeded once in 200 periods.
        **draws
            `n`, `seed`, `sampling` and `progress`, as described under `Portfolio`.

        Returns
        -------
        Estimate

        Examples
        --------
        >>> from xlbercop import GaussianCopula, Marginal, Portfolio
        >>> portfolio = Portfolio(GaussianCopula(0.5), [Marginal("normal", 10, 1)] * 2)
        >>> round(portfolio.capital().value, 3)
        4.461
        """
        mean, var = self.mean(), self.var(level, **draws)
        return same_method(var, var.value - mean.value, var.error + mean.error)

    @takes_draws
    def return_level(self, years: float, **draws: Unpack[Draws]) -> Estimate:
        """Return the loss that is exceeded once in so many periods, on average.

        Parameters
        ----------
        years : float
            The return period, above 1.
        **draws
            `n`, `seed`, `sampling` and `progress`, as described under `Portfolio`.

        Returns
        -------
        Estimate

        Examples
        --------
        >>> from xlbercop import GaussianCopula, Marginal, Portfolio
        >>> portfolio = Portfolio(GaussianCopula(0.5), [Marginal("normal", 10, 1)] * 2)
        >>> portfolio.return_level(200) == portfolio.var(0.995)
        True
        """
        if finite(years, "years") <= 1:
            raise BercopError(f"years is {years:g}. Give a return period above 1, such as 200.")
        return self.quantile(1 - 1 / years, **draws)

    @takes_draws
    def cdf(self, x: ArrayLike, **draws: Unpack[Draws]) -> Floats:
        """Return P(S ≤ x) for histograms and charts. Its error is not controlled.

        Parameters
        ----------
        x : array_like
            Summed losses.
        **draws
            `n`, `seed`, `sampling` and `progress`, as described under `Portfolio`.

        Returns
        -------
        ndarray, of the shape of x

        Examples
        --------
        >>> from xlbercop import GaussianCopula, Marginal, Portfolio
        >>> portfolio = Portfolio(GaussianCopula(0.5), [Marginal("normal", 10, 1)] * 2)
        >>> portfolio.cdf([20, 24.461]).round(3).tolist()
        [0.5, 0.995]
        """
        points = float_array(x, "x")
        if not points.size or not np.isfinite(points).all():
            raise BercopError("x must hold finite numbers.")
        return self.solver.cdf(points.ravel(), draws).reshape(points.shape)[()]
