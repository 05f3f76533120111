"""Tables of one portfolio's figures, shared by a study and by the cell functions."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from xlbercop.copulas.base import Copula
from xlbercop.copulas.skeleton import Skeleton
from xlbercop.errors import BercopError
from xlbercop.marginals.distribution import Distribution, have_means
from xlbercop.marginals.fitting import Fit
from xlbercop.numerics.checks import Floats
from xlbercop.risk.bounds import var_bounds
from xlbercop.risk.estimate import Estimate
from xlbercop.risk.portfolio import Portfolio
from xlbercop.risk.reinsurance import Reinsured
from xlbercop.risk.solver import Draws
from xlbercop.risk.square_root import square_root_capital
from xlbercop.study.frames import frame, in_full, with_error
from xlbercop.tables import Rows

RETURN_PERIODS = (2, 5, 10, 20, 50, 100, 200, 500, 1000)
FIT_HEADER = ("Family", "Parameter 1", "Parameter 2", "Log-likelihood", "AIC", "ΔAIC", "VaR")


def skeleton_rows(skeleton: Skeleton) -> Rows:
    pairs = zip(skeleton.ranks.tolist(), skeleton.probabilities.tolist(), strict=True)
    return [[*ranks, probability] for ranks, probability in pairs]


def matrix_rows(skeleton: Skeleton) -> Rows:
    """Lay out two risks as Tab. 9 does: the first across, the second upwards."""
    return skeleton.to_array().T[::-1].tolist()


def density_rows(pair: Copula, size: int) -> Rows:
    middles = (np.arange(size) + 0.5) / size
    return pair.pdf(np.stack(np.meshgrid(middles, middles[::-1]), axis=-1)).tolist()


def fit_rows(fits: Sequence[Fit], level: float) -> Rows:
    return [
        [
            *fit.marginal.row()[:3],
            *(fit.log_likelihood, fit.aic, max(fit.aic - fits[0].aic, 0.0)),
            fit.marginal.value_at_risk(level),
        ]
        for fit in fits
    ]


def bin_edges(portfolio: Portfolio, top: float, bins: int) -> Floats:
    """Return round edges that reach from nearly the least possible sum to `top` or beyond."""
    bottom = float(sum(marginal.ppf(1e-5) for marginal in portfolio.marginals))
    least = (top - bottom if top > bottom else abs(top) or 1.0) / max(bins - 1, 1)
    power = 10.0 ** math.floor(math.log10(least))
    width = next(k * power for k in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10) if k * power >= least)
    steps = math.floor(bottom / width) + np.arange(bins + 1)
    return np.array([float(f"{edge:.12g}") for edge in steps * width])


def histogram_rows(edges: Floats, cdfs: Sequence[Floats]) -> Rows:
    """`cdfs` are at the edges but the first. The last row holds all that lies above."""
    columns = [np.maximum(np.diff(cdf, prepend=0, append=1), 0).tolist() for cdf in cdfs]
    lows = edges.tolist()
    return [list(row) for row in zip(lows, [*lows[1:], None], *columns, strict=True)]


def bounds(marginals: Sequence[Distribution], level: float) -> pd.DataFrame:
    cases = (
        zip(("Best", "Worst"), var_bounds(marginals, level), strict=True) if marginals[1:] else ()
    )
    return frame(["Case", "VaR", "Error", "Method"], ([case, *in_full(x)] for case, x in cases))


def allocation(
    portfolio: Portfolio, names: Sequence[str], level: float, draws: Draws
) -> pd.DataFrame:
    marginals = portfolio.marginals
    shares: Sequence[Estimate | None] = [None] * (len(names) + 1)
    if have_means(marginals):
        shares = [*portfolio.allocation(level, **draws), portfolio.tvar(level, **draws)]
    total = shares[-1]
    alone = [(marginal.tvar(level), marginal.value_at_risk(level)) for marginal in marginals]
    alone.append(tuple(np.sum(alone, axis=0)))
    header = ["Share of TVaR", "Error", "Fraction", "Stand-alone TVaR", "Stand-alone VaR"]
    rows = []
    for name, share, own in zip([*names, "Total"], shares, alone, strict=True):
        value, error, method = in_full(share)
        fraction = share.value / total.value if share and total and total.value else None
        rows.append([name, value if total else None, error, fraction, *own, method])
    return frame(["Risk", *header, "Method"], rows)


def capital(
    portfolio: Portfolio, level: float, draws: Draws, correlation: Floats | None = None
) -> pd.DataFrame:
    figures: list[Estimate | None] = [portfolio.var(level, **draws)]
    try:
        figures += [portfolio.mean(), portfolio.capital(level, **draws)]
        figures.append(square_root_capital(portfolio, level, correlation))
    except BercopError as error:
        if error.cell_error != "#NUM!":
            raise
    labels = ("VaR", "Mean", "Capital (VaR less mean)", "Capital by the square-root formula")
    rows: Rows = [
        [label, *in_full(each)] for label, each in zip(labels, [*figures, None], strict=False)
    ]
    rows += [[label, None, *in_full(None)[1:]] for label in labels[len(rows) :]]
    return frame(["Figure", "Value", "Error", "Method"], rows)


def reinsurance(result: Reinsured | None) -> pd.DataFrame:
    header = ("Position", "Mean", "Mean error", "VaR", "VaR error", "TVaR", "TVaR error", "Method")
    if result is None:
        return frame(header)
    positions = [("Gross", result.gross), ("Ceded", result.ceded), ("Net", result.net)]
    if result.ceded_on_risks and result.ceded_on_sum:
        positions[1:1] = [
            ("Ceded on the risks", result.ceded_on_risks),
            ("Ceded on the sum", result.ceded_on_sum),
        ]
    rows = []
    for name, each in positions:
        figures = {"mean": each.mean, "VaR": each.var, "TVaR": each.tvar}
        method = each.var.method + "".join(
            f"; {label}: {figure.method}"
            for label, figure in figures.items()
            if figure and figure.method.split()[0] != each.var.method.split()[0]
        )
        rows.append([name, *(x for figure in figures.values() for x in with_error(figure)), method])
    return frame(header, rows)
