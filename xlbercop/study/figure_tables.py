"""A study's tables of risk figures."""

from collections.abc import Sequence
from functools import partial

from xlbercop.copulas.grid_choice import best_grid
from xlbercop.numerics.checks import Floats
from xlbercop.risk.blend import credibility
from xlbercop.risk.bootstrap import Resampler
from xlbercop.risk.reinsurance import Reinsured, reinsure
from xlbercop.study import portfolio_tables as common
from xlbercop.study.demo import TABLE_10, is_paper_study
from xlbercop.study.inputs import cover_cells
from xlbercop.study.models import Models
from xlbercop.study.portfolio_tables import in_full, shown, with_error
from xlbercop.tables import Cell, Rows

BINS = 40


def headline(models: Models) -> Rows:
    level, var = models.settings.level, models.var("headline")
    tvar, tvar_error = with_error(models.tvar("headline"))
    mean = sum(marginal.mean() for marginal in models.marginals)
    alone = sum(marginal.value_at_risk(level) for marginal in models.marginals)
    first, second = (models.names[risk] for risk in models.pairs[0])
    return [
        ["Model", models.label("headline")],
        ["Level", level],
        ["VaR", var.value],
        ["Error", var.error],
        ["Method", var.method],
        ["Full-grid VaR", models.var("full").value],
        ["TVaR", tvar],
        ["TVaR error", tvar_error],
        ["Mean", shown(mean)],
        ["Capital (VaR less mean)", var.value - mean if models.has_mean else "undefined"],
        ["Sum of stand-alone VaRs", alone],
        ["Diversification benefit", alone - var.value],
        ["Observations", models.n],
        ["Pictured pair (first)", first],
        ["Pictured pair (second)", second],
        ["Recommended VaR", models.recommended().value],
        ["Recommended VaR error", models.recommended().error],
        ["Recommended VaR method", models.recommended().method],
    ]


def _rho(models: Models, key: str) -> float:
    return float(models.pictured(key).spearman_rho()[0, 1])


def comparison(models: Models) -> Rows:
    paper = TABLE_10 if is_paper_study(models.study) else {}
    printed = {models.identity(key): value for key, value in paper.items()}

    def row(key: str) -> list[Cell]:
        var, base = models.var(key), models.var("headline").value
        return [
            models.label(key),
            *in_full(var),
            (var.value - base) / abs(base) if base else None,
            *with_error(models.tvar(key)),
            _rho(models, key),
            float(models.pictured(key).tail_dependence()[0, 1]),
            printed.get(models.identity(key)),
        ]

    header: list[Cell] = ["Model", "VaR", "Error", "Method", "Against headline", "TVaR"]
    header += ["TVaR error", "Spearman's ρ", "Tail coefficient", "Paper's Tab. 10"]
    return [header, *models.each("Comparing models", row)]


def histogram_edges(models: Models) -> Floats:
    """The bins show the body of the distribution, up to the headline's 95 % quantile."""
    top = models.quantile("headline", 0.95).value
    return common.bin_edges(models.portfolio("headline"), top, BINS)


def histogram_header(models: Models) -> list[Cell]:
    return ["From", "To", *map(models.label, models.keys)]


def histograms(models: Models) -> Rows:
    edges = histogram_edges(models)
    cdfs = models.each(
        "Histograms", lambda key: models.portfolio(key).cdf(edges[1:], **models.draws)
    )
    return [histogram_header(models), *common.histogram_rows(edges, cdfs)]


def _return_periods(models: Models, part: str) -> Rows:
    levels = [1 - 1 / years for years in common.RETURN_PERIODS]

    def column(key: str) -> list[float]:
        return [getattr(models.quantile(key, level), part) for level in levels]

    columns = models.each("Return periods", column)
    rows = zip(common.RETURN_PERIODS, levels, *columns, strict=True)
    return [["Years", "Level", *map(models.label, models.keys)], *map(list, rows)]


return_periods = partial(_return_periods, part="value")
return_period_errors = partial(_return_periods, part="error")


def grids(models: Models) -> Rows:
    scores = {str(each.size): each for each in models.grid_scores}
    best = best_grid(models.grid_scores)

    def row(key: str) -> list[Cell]:
        each = scores[key]
        figures = (*with_error(models.var(key)), _rho(models, key))
        return [each.size, each.score, each.error, *figures, "best" if each.size == best else None]

    header: list[Cell] = ["Grid", "Cross-validated log-likelihood", "Standard error", "VaR"]
    return [[*header, "Error", "Spearman's ρ", "Best"], *models.each("Grids", row, list(scores))]


def bootstrap(models: Models, keys: Sequence[str] = ("headline", "blend")) -> Rows:
    settings = models.settings
    rows: Rows = [list(common.BOOTSTRAP_HEADER)]
    if not settings.bootstrap:
        return rows
    needed = [part for key in keys for part in (("student", "unity") if key == "blend" else [key])]
    resampler = Resampler(models.losses, settings.marginals)
    fits = [partial(models.fit, key) for key in needed]
    found = resampler.values(
        fits, settings.level, settings.bootstrap, settings.seed, models.progress
    )
    values = dict(zip(needed, found, strict=True))
    for key in keys:
        if key == "blend":
            z = credibility(models.n)
            name, estimate = "Recommended blend", models.recommended()
            values[key] = (1 - z) * values["student"] + z * values["unity"]
        else:
            name, estimate = models.label(key), models.var(key)
        rows.append(common.bootstrap_row(name, resampler.summary(estimate, values[key])))
    return rows


def bounds(models: Models) -> Rows:
    return common.bounds_rows(models.marginals, models.settings.level)


def allocation(models: Models) -> Rows:
    portfolio = models.portfolio("headline")
    return common.allocation_rows(portfolio, models.names, models.settings.level, models.draws)


def capital(models: Models) -> Rows:
    return common.capital_rows(models.portfolio("headline"), models.settings.level, models.draws)


def _reinsured(models: Models) -> Reinsured | None:
    settings = models.settings
    if not any(settings.covers) and not settings.sum_cover:
        return None
    covers = (models.portfolio("headline"), settings.covers, settings.sum_cover)
    return models.once("reinsured", lambda: reinsure(*covers, level=settings.level, **models.draws))


def reinsurance(models: Models) -> Rows:
    result = _reinsured(models)
    return common.reinsurance_rows(result) if result else [list(common.REINSURANCE_HEADER)]


def layers(models: Models) -> Rows:
    rows: Rows = [["Cover", "Retention", "Limit", "Share", "Expected loss", "Error", "Method"]]
    if result := _reinsured(models):
        settings = models.settings
        for name, cover, mean in zip(
            models.names, settings.covers, result.layer_means, strict=True
        ):
            if cover:
                rows.append([name, *cover_cells(cover), *in_full(mean)])
        if result.ceded_on_sum:
            terms = cover_cells(settings.sum_cover)
            rows.append(["On the sum", *terms, *in_full(result.ceded_on_sum.mean)])
    return rows
