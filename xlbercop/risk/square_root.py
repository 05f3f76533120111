"""The square-root formula by which Solvency II's standard model aggregates capital."""

import numpy as np
from numpy.typing import ArrayLike

from xlbercop.copulas.correlation import check_correlation
from xlbercop.errors import BercopError
from xlbercop.marginals.distribution import require_means
from xlbercop.numerics.levels import DEFAULT_LEVEL
from xlbercop.risk.estimate import Estimate
from xlbercop.risk.portfolio import Portfolio


def square_root_capital(
    portfolio: Portfolio, level: float = DEFAULT_LEVEL, correlation: ArrayLike | None = None
) -> Estimate:
    """Return √(Σ ρ_ij·c_i·c_j), where c_i is risk i's own VaR less its mean.

    Parameters
    ----------
    portfolio : Portfolio
        Its risks must have finite means.
    level : float, default 0.995
        That of VaR.
    correlation : float or array_like, optional
        The ρ_ij. The default is the Gaussian correlation that has the copula's Spearman's ρ.

    Returns
    -------
    Estimate

    Examples
    --------
    >>> from xlbercop import GaussianCopula, Marginal
    >>> portfolio = Portfolio(GaussianCopula(0.5), [Marginal("normal", 10, 1)] * 2)
    >>> round(square_root_capital(portfolio).value, 3)
    4.461
    """
    if portfolio.condition and correlation is None:
        raise BercopError("A stress changes the rank correlations. Give the correlation to use.")
    require_means(portfolio.marginals, "VaR less the mean")
    alone = np.array([each.value_at_risk(level) - each.mean() for each in portfolio.marginals])
    if correlation is None:
        matrix = 2 * np.sin(np.pi / 6 * portfolio.copula.spearman_rho())
        source = "the model's rank correlations"
    else:
        matrix, source = check_correlation(correlation), "the given correlations"
        if len(matrix) != len(alone):
            raise BercopError(f"Give a correlation matrix for {len(alone)} risks.")
    value = float(np.sqrt(max(alone @ matrix @ alone, 0)))
    return Estimate(value, 1e-6 * value, f"square-root formula ({source})")
