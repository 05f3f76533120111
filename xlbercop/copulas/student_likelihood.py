"""The degrees of freedom of a Student t copula, by pairwise likelihood.

Unlike the full likelihood, the pairwise one stays sound with few rows and many risks.
"""

import numpy as np
from numpy.polynomial import Chebyshev
from scipy import special

from xlbercop.copulas.concordance import RankedLosses
from xlbercop.copulas.student_margin import StudentMargin
from xlbercop.numerics.checks import Floats

_FITTED_DF = (2.0, 99.99)  # below 2 is rarely meant, and from 100 on the copula is Gaussian
# Of the polynomial that stands for the misfit, which is very smooth in log df. SciPy's search needs
# as many values, and a fifth of a second to load.
_DEGREE = 14
_TABULATED_ROWS = 500  # from here on, tabulating the t distribution is quicker than SciPy's
# A tie of at least so many rows, and this share of them, counts as the interval that it covers.
# Its mid-rank would pile rows on one point, which looks like tail dependence.
_WIDE_ROWS, _WIDE_SHARE = 4, 0.05


def t_constant(df: float, dim: int) -> float:
    log_gamma = special.gammaln([(df + dim) / 2, df / 2, (df + 1) / 2])
    return float(log_gamma @ [1, dim - 1, -dim])


def fitted_df(ranked: RankedLosses, correlation: Floats) -> float:
    n, first, last = ranked.n, ranked.first, ranked.last
    matrix = np.clip(correlation, -0.9999, 0.9999)
    wide = last - first + 1 >= max(_WIDE_ROWS, _WIDE_SHARE * n)
    ties = [
        (axis, np.flatnonzero(first[axis] == rank))
        for axis in range(ranked.d)
        for rank in np.unique(first[axis, wide[axis]])
    ]
    doubled = first + last  # twice the mid-rank. A wide tie's rows spread over its ranks.
    for axis, rows in ties:
        doubled[axis, rows] = 2 * (first[axis, rows] + np.arange(len(rows)))
    used, places = np.unique(doubled, return_inverse=True)

    def in_ties(df: float, x: Floats) -> float:
        """Sum log P(one risk is in its tie | the other's value, or the other's tie)."""
        total, spread = 0.0, np.sqrt((df + x * x) / (df + 1))
        cdf = StudentMargin(df + 1).cdf if n >= _TABULATED_ROWS else None
        for axis, rows in ties:
            shares = np.array([first[axis, rows[0]] - 1, last[axis, rows[0]]]) / n
            ends = np.clip(special.stdtrit(df, np.clip(shares, 1e-30, 1)), -1e30, 1e30)
            r = matrix[axis, :, None]
            z = (ends[:, None, None] - r * x) / (spread * np.sqrt(1 - r * r))
            chances = np.diff(cdf(z) if cdf else special.stdtr(df + 1, z), axis=0)[0]
            for other, others_rows in ties:
                chances[other, others_rows] = chances[other, others_rows].mean()
            counts = np.where(wide[:, rows], 0.5, 1)  # a row in two ties is met from both
            counts[axis] = 0
            total += (counts * np.log(np.maximum(chances[:, rows], 1e-16))).sum()
        return total

    def misfit(log_df: float) -> float:
        df, u = np.exp(log_df), used / (2 * n + 2)
        x = (special.stdtrit(df, u) if n < _TABULATED_ROWS else StudentMargin(df).ppf(u))[places]
        own = t_constant(df, 2) / 2 + (df + 1) / 2 * np.log1p(x * x / df)
        total = in_ties(df, x)
        for i, j in ranked.pairs:
            r = matrix[i, j]
            distance = x[i] ** 2 + (x[j] - r * x[i]) ** 2 / (1 - r * r)
            terms = own[i] + own[j] - (df + 2) / 2 * np.log1p(distance / df)
            total += terms.sum(where=~(wide[i] | wide[j]) if ties else True)
        return -float(total)

    ends = np.log(_FITTED_DF)
    curve = Chebyshev.interpolate(np.vectorize(misfit, [float]), _DEGREE, ends)
    candidates = np.clip(np.append(curve.deriv().roots().real, ends), *ends)
    return round(float(np.exp(min(candidates, key=curve))), 2)
