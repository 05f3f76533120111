"""A study's tables of risk figures."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import pandas as pd

from xlbercop.copulas.grid_choice import best_grid
from xlbercop.marginals.families import EMPIRICAL
from xlbercop.marginals.fitting import AVERAGED, can_fit
from xlbercop.numerics.checks import Floats
from xlbercop.risk.blend import credibility
from xlbercop.risk.bootstrap import Resampler
from xlbercop.study import portfolio_tables as common
from xlbercop.study.assessment import assess
from xlbercop.study.demo import TABLE_10, is_paper_study
from xlbercop.study.frames import frame, in_full, with_error
from xlbercop.study.inputs import cover_cells
from xlbercop.study.results import Results
from xlbercop.study.tower_tables import assessed

BINS = 40  # stored workbooks have room for exactly so many


def headline(results: Results) -> pd.DataFrame:
    level, var, held = results.settings.level, results.var("headline"), assess(results).recommended
    tvar, tvar_error = with_error(results.tvar("headline"))
    mean = sum(marginal.mean() for marginal in results.marginals)
    alone = sum(marginal.value_at_risk(level) for marginal in results.marginals)
    figures = {
        "Model": results.label("headline"),
        "Level": level,
        "VaR": var.value,
        "Error": var.error,
        "Method": var.method,
        "Full-grid VaR": results.var("full").value,
        "TVaR": tvar,
        "TVaR error": tvar_error,
        "Mean": mean,
        "Capital (VaR less mean)": var.value - mean,
        "Sum of stand-alone VaRs": alone,
        "Diversification benefit": alone - var.value,
        "Observations": results.n,
        "Pictured pair (first)": results.pair_names[0],
        "Pictured pair (second)": results.pair_names[1],
        "Recommended VaR": held.value,
        "Recommended VaR error": held.error,
        "Recommended VaR method": held.method,
    }
    return pd.DataFrame([figures])


def _rho_and_tail(results: Results, key: str) -> tuple[float, float]:
    if not results.can_picture(key):
        return math.nan, math.nan
    pair = results.pictured(key)
    return pair.spearman_rho()[0, 1], pair.tail_dependence()[0, 1]


def comparison(results: Results, keys: Sequence[str] = ()) -> pd.DataFrame:
    paper = TABLE_10 if is_paper_study(results.study) else {}
    printed = {results.identity(key): value for key, value in paper.items()}

    def row(key: str) -> list[Any]:
        var, base = results.var(key), results.var("headline").value
        return [
            results.label(key),
            *in_full(var),
            (var.value - base) / abs(base) if base else None,
            *with_error(results.tvar(key)),
            *_rho_and_tail(results, key),
            printed.get(results.identity(key)),
        ]

    header = ["Model", "VaR", "Error", "Method", "Against headline", "TVaR"]
    header += ["TVaR error", "Spearman's ρ", "Tail coefficient", "Paper's Tab. 10"]
    return frame(header, results.each("Comparing models", row, keys or None))


def models(results: Results) -> pd.DataFrame:
    """The comparison, with the models that stored workbooks have no room for."""
    return comparison(results, results.all_keys)


def histogram_edges(results: Results) -> Floats:
    """The bins show the body of the distribution, up to the headline's 95 % quantile."""
    top = results.quantile("headline", 0.95).value
    return common.bin_edges(results.portfolio("headline"), top, BINS)


def histogram_header(results: Results) -> list[Any]:
    return ["From", "To", *map(results.label, results.keys)]


def histograms(results: Results) -> pd.DataFrame:
    edges = histogram_edges(results)
    cdfs = results.each(
        "Histograms", lambda key: results.portfolio(key).cdf(edges[1:], **results.draws)
    )
    return frame(histogram_header(results), common.histogram_rows(edges, cdfs))


def _return_periods(results: Results, part: str) -> pd.DataFrame:
    levels = [1 - 1 / years for years in common.RETURN_PERIODS]

    def column(key: str) -> list[float]:
        return [getattr(results.quantile(key, level), part) for level in levels]

    columns = results.each("Return periods", column)
    rows = zip(common.RETURN_PERIODS, levels, *columns, strict=True)
    return frame(["Years", "Level", *map(results.label, results.keys)], rows)


return_periods = partial(_return_periods, part="value")
return_period_errors = partial(_return_periods, part="error")


def grids(results: Results) -> pd.DataFrame:
    scores = {str(each.size): each for each in results.grid_scores}

    def row(key: str) -> list[Any]:
        each = scores[key]
        figures = (*with_error(results.var(key)), _rho_and_tail(results, key)[0])
        is_best = each.size == best_grid(results.grid_scores)
        return [each.size, each.score, each.error, *figures, "best" if is_best else None]

    header: list[Any] = ["Grid", "Cross-validated log-likelihood", "Standard error", "VaR"]
    return frame(
        [*header, "Error", "Spearman's ρ", "Best"], results.each("Grids", row, list(scores))
    )


def bootstrap(results: Results, keys: Sequence[str] = ("headline", "blend")) -> pd.DataFrame:
    settings, rows = results.settings, []
    header = ("Model", "VaR", "Low", "High", "Standard error", "Numerical error", "Method")
    if not settings.bootstrap or results.d == 1:
        return frame(header)
    needed = [part for key in keys for part in (("student", "unity") if key == "blend" else [key])]
    choices = [
        choice if choice in (AVERAGED, EMPIRICAL) or can_fit(losses) else law
        for choice, losses, law in zip(
            settings.marginals, results.losses.T, results.marginals, strict=True
        )
    ]
    resampler = Resampler(results.losses, choices)
    fits = [partial(results.fit, key) for key in needed]
    found = resampler.values(
        fits, settings.level, settings.bootstrap, settings.seed, results.progress
    )
    values = dict(zip(needed, found, strict=True))
    for key in keys:
        if key == "blend":
            z = credibility(results.n)
            name, estimate = "Recommended blend", results.blend()
            values[key] = (1 - z) * values["student"] + z * values["unity"]
        else:
            name, estimate = results.label(key), results.var(key)
        result = resampler.summary(estimate, values[key])
        spread = (result.low, result.high, result.standard_error)
        rows.append([name, estimate.value, *spread, estimate.error, result.method])
    return frame(header, rows)


def bounds(results: Results) -> pd.DataFrame:
    return common.bounds(results.marginals, results.settings.level)


def allocation(results: Results) -> pd.DataFrame:
    portfolio = results.portfolio("headline")
    return common.allocation(portfolio, results.names, results.settings.level, results.draws)


def capital(results: Results) -> pd.DataFrame:
    return common.capital(results.portfolio("headline"), results.settings.level, results.draws)


def reinsurance(results: Results) -> pd.DataFrame:
    return common.reinsurance(assessed(results))


def layers(results: Results) -> pd.DataFrame:
    rows = []
    if result := assessed(results):
        settings = results.settings
        for name, cover, mean in zip(
            results.names, settings.covers, result.layer_means, strict=True
        ):
            if cover:
                rows.append([name, *cover_cells(cover), *in_full(mean)])
        if result.ceded_on_sum:
            terms = cover_cells(settings.sum_cover)
            rows.append(["On the sum", *terms, *in_full(result.ceded_on_sum.mean)])
    return frame(["Cover", "Retention", "Limit", "Share", "Expected loss", "Error", "Method"], rows)
