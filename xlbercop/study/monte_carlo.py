"""The paper's Monte Carlo study: every model of the comparison, simulated."""

import pandas as pd

from xlbercop.numerics.checks import Floats
from xlbercop.progress import Progress, silent
from xlbercop.risk.portfolio import Portfolio
from xlbercop.risk.solver import Draws
from xlbercop.study.analysis import results_of
from xlbercop.study.figure_tables import histogram_edges, histogram_header
from xlbercop.study.frames import cells, frame, with_error
from xlbercop.study.portfolio_tables import histogram_rows
from xlbercop.study.settings import Study
from xlbercop.tables import Rows


def monte_carlo(study: Study, progress: Progress = silent) -> tuple[Rows, Rows]:
    """Return the two tables of `simulate` as cells."""
    figures, histograms = simulate(study, progress)
    return cells(figures), cells(histograms)


def simulate(study: Study, progress: Progress = silent) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the table of results with their 95 % intervals, and that of the histograms."""
    results, settings = results_of(study), study.settings
    edges = histogram_edges(results)
    header = ["Model", "VaR", "Standard error", "Low", "High", "Exact VaR"]
    header += ["TVaR", "TVaR standard error", "Method"]
    rows = []
    cdfs: list[Floats] = []
    for done, key in enumerate(results.keys):

        def report(task: str, drawn: int, total: int, done: int = done) -> None:
            progress("Monte Carlo", done * total + drawn, len(results.keys) * total)

        draws: Draws = {**results.draws, "n": settings.draws, "progress": report}
        portfolio = Portfolio(results.copula(key), results.marginals)
        var, exact = portfolio.var(settings.level, **draws), results.var(key)
        tvar = portfolio.tvar(settings.level, **draws) if results.has_mean else None
        cdfs.append(portfolio.cdf(edges[1:], **draws))
        figures = [var.value, var.error, *var.interval, None if exact.simulated else exact.value]
        rows.append([results.label(key), *figures, *with_error(tvar), var.method])
    return frame(header, rows), frame(histogram_header(results), histogram_rows(edges, cdfs))
