"""The tables of the first page: the bridge to the figure to hold, its drivers and its curve."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from xlbercop.numerics.checks import Floats
from xlbercop.numerics.rounding import amount, supported_decimals
from xlbercop.study.assessment import RANGE_PROBABILITY, assess
from xlbercop.study.data_tables import plotted
from xlbercop.study.frames import frame
from xlbercop.study.portfolio_tables import RETURN_PERIODS
from xlbercop.study.results import Results
from xlbercop.study.stress_tables import scenario
from xlbercop.tables import Rows

_RISKS_SHOWN, _SOURCES_SHOWN = 5, 4
_NEGLIGIBLE_SHARE = 0.005  # it would be shown as 0 %


class Rounded(NamedTuple):
    """The bridge with the digits that its range supports. It still adds up."""

    best: float
    low: float
    high: float
    allowance: float
    recommended: float
    worst: float


def rounded(results: Results) -> Rounded:
    found = assess(results)
    low, high = found.range()

    def tidy(value: float, more: int = 0) -> float:
        return round(value, supported_decimals(value, high - low) + more) + 0.0

    decimals = supported_decimals(found.best.value, high - low)
    best, held = round(found.best.value, decimals), round(found.recommended.value, decimals)
    # What was seen is a fact, so it keeps three digits at least.
    seen = max(supported_decimals(found.worst, abs(found.worst) / 10), decimals if best else -99)
    allowance, worst = round(held - best, decimals), round(found.worst, seen)
    return Rounded(
        best, min(tidy(low), best, held), max(tidy(high), best, held), allowance, held, worst
    )


def assessment(results: Results) -> pd.DataFrame:
    found, shown = assess(results), rounded(results)
    best, held, (low, high) = found.best, found.recommended, found.range()
    end = f"end of the {100 * RANGE_PROBABILITY:g} % range: {found.plausible.method}"
    allows = "the error in the estimated marginals and the dependence"
    if not any(results.estimated):
        allows = "dependence in the tail, which the grid smooths; the marginals are stated"
    beside = "The largest summed loss in the record"
    if found.seen is not None:
        beside = f"Rarer than the level. The record's own VaR is {amount(found.seen)}"
    elif found.worst > 0 < held.value:
        beside = (
            f"The figure to hold is {amount(float(f'{held.value / found.worst:.2g}'))} times this"
        )
    to_hold = held.method
    if any(results.estimated):
        to_hold = f"Passed as often as the level says, allowing for estimation error: {to_hold}"
    rows = [
        [
            "Best estimate",
            best.value,
            shown.best,
            f"{results.label('headline')}: {best.method}",
            best.error,
        ],
        ["Range low", low, shown.low, f"Lower {end}", None],
        ["Range high", high, shown.high, f"Upper {end}", None],
        ["Allowance", held.value - best.value, shown.allowance, f"For {allows}", None],
        ["Recommended VaR", held.value, shown.recommended, to_hold, held.error],
        ["Worst period", found.worst, shown.worst, beside, None],
    ]
    return frame(["Figure", "Value", "Rounded", "Method", "Error"], rows)


def _largest(kind: str, names: list[str], shares: Floats, shown: int, rest: str) -> Rows:
    order = [
        at for at in np.argsort(-shares, kind="stable") if abs(shares[at]) >= _NEGLIGIBLE_SHARE
    ]
    named = order if len(order) <= shown else order[: shown - 1]
    rows: Rows = [[kind, names[at], shares[at]] for at in named]
    return rows + [[kind, rest, 1 - shares[named].sum()]] * (len(named) < len(order))


def drivers(results: Results) -> pd.DataFrame:
    plausible, names = assess(results).plausible, list(results.names)
    at_var = scenario(results)["Share"].to_numpy()[:-1]
    sources = [*(f"The tail of {name}" for name in names), "Dependence"]
    rows = _largest("Risk", names, np.nan_to_num(at_var), _RISKS_SHOWN, "Other risks")
    rows += _largest("Uncertainty", sources, plausible.source_shares(), _SOURCES_SHOWN, "The rest")
    return frame(["Kind", "Name", "Share"], rows)


def curve(results: Results) -> pd.DataFrame:
    rows = []
    for period in (1.25, *RETURN_PERIODS):
        found = assess(results, 1 - 1 / period)
        ends = found.range() if found is assess(results) else found.band()
        rows.append([period, found.best.value, *ends])
    return frame(["Return period", "Best estimate", "Low", "High"], rows)


def observed(results: Results) -> pd.DataFrame:
    places = plotted(results.n)
    sums = np.sort(results.losses.sum(axis=1))[places]
    return pd.DataFrame(
        {"Return period": (results.n + 1) / (results.n - places), "Summed loss": sums}
    )
