"""The paper's Monte Carlo study: every model of the comparison, simulated."""

from xlbercop.numerics.checks import Floats
from xlbercop.progress import Progress, silent
from xlbercop.risk.portfolio import Draws, Portfolio
from xlbercop.study.analysis import analyse
from xlbercop.study.figure_tables import histogram_edges, histogram_header
from xlbercop.study.portfolio_tables import histogram_rows, with_error
from xlbercop.study.settings import Study
from xlbercop.tables import Rows


def monte_carlo(study: Study, progress: Progress = silent) -> tuple[Rows, Rows]:
    """Return the table of results with their 95 % intervals, and that of the histograms."""
    models, settings = analyse(study)._models, study.settings
    edges = histogram_edges(models)
    header = ["Model", "VaR", "Standard error", "Low", "High", "Exact VaR"]
    rows: Rows = [[*header, "TVaR", "TVaR standard error", "Method"]]
    cdfs: list[Floats] = []
    for done, key in enumerate(models.keys):

        def report(task: str, drawn: int, total: int, done: int = done) -> None:
            progress("Monte Carlo", done * total + drawn, len(models.keys) * total)

        draws: Draws = {**models.draws, "n": settings.draws, "progress": report}
        portfolio = Portfolio(models.copula(key), models.marginals)
        var, exact = portfolio.var(settings.level, **draws), models.var(key)
        tvar = portfolio.tvar(settings.level, **draws) if models.has_mean else None
        cdfs.append(portfolio.cdf(edges[1:], **draws))
        figures = [var.value, var.error, *var.interval, None if exact.simulated else exact.value]
        rows.append([models.label(key), *figures, *with_error(tvar), var.method])
    return rows, [histogram_header(models), *histogram_rows(edges, cdfs)]
