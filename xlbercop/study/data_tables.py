"""A study's tables of its data, its marginals and its copulas."""

import numpy as np
import pandas as pd

from xlbercop.copulas.skeleton import Skeleton
from xlbercop.errors import BercopError
from xlbercop.marginals.families import EMPIRICAL
from xlbercop.marginals.fitting import AVERAGED, BEST, can_fit
from xlbercop.numerics.rank_statistics import kendall_tau
from xlbercop.study import portfolio_tables as common
from xlbercop.study.frames import frame
from xlbercop.study.results import Results

# A sheet shows no more than these, and stored workbooks have room for exactly so many.
_QQ_POINTS, _QQ_LARGEST = 200, 50
_MATRIX_CELLS = 50
_SUPPORT_POINTS = 2_000
_SAMPLE_ROWS = 5_000
_DENSITY_CELLS = 20
_PAIRS = 10
_OWN_PERIODS = (10, 50, 100, 200, 1000)


def ranks(results: Results) -> pd.DataFrame:
    return pd.DataFrame(results.ranks, columns=list(results.names))


def marginals(results: Results) -> pd.DataFrame:
    header = ["Family", "Parameter 1", "Parameter 2", "Mass at zero", "Shift", "Source"]
    level, rows = results.settings.level, []
    for risk, law in enumerate(results.marginals):
        stated = [EMPIRICAL, None, None, None, None] if law.family == EMPIRICAL else law.row()[:5]
        figures = (law.mean(), law.value_at_risk(level), law.tvar(level))
        rows.append([results.names[risk], *stated, _source(results, risk), *figures])
    return frame(["Risk", *header, "Mean", "VaR", "TVaR"], rows)


def _source(results: Results, risk: int) -> str:
    choice = results.settings.marginals[risk]
    if not isinstance(choice, str):
        return "stated"
    if choice in (AVERAGED, EMPIRICAL):
        return "the losses" if choice == EMPIRICAL else AVERAGED
    if not can_fit(results.losses[:, risk]):
        return "assumed"
    return "fitted, by AIC" if choice == BEST else "fitted"


def risk_curves(results: Results) -> pd.DataFrame:
    levels = [1 - 1 / period for period in _OWN_PERIODS]
    risks = zip(results.names, results.marginals, results.losses.max(axis=0), strict=True)
    header = ["Risk", *(f"1 in {period:,}" for period in _OWN_PERIODS), "Worst seen"]
    return frame(header, ([name, *law.ppf(levels), worst] for name, law, worst in risks))


def fits(results: Results) -> pd.DataFrame:
    level = results.settings.level
    rows = (
        [name, *row]
        for risk, name in enumerate(results.names)
        for row in common.fit_rows(results.ranking(risk), level)
    )
    return frame(["Risk", *common.FIT_HEADER], rows)


def plotted(count: int) -> np.ndarray:
    """Return which of so many sorted losses to plot: the largest, and a spread of the rest."""
    if count <= _QQ_POINTS:
        return np.arange(count)
    body = np.linspace(0, count - _QQ_LARGEST - 1, _QQ_POINTS - _QQ_LARGEST).round().astype(int)
    return np.append(body, np.arange(count - _QQ_LARGEST, count))


def qq(results: Results, risk: int) -> pd.DataFrame:
    places = plotted(results.n)
    expected = results.marginals[risk].ppf((places + 1) / (results.n + 1))
    observed = np.sort(results.losses[:, risk])[places]
    return pd.DataFrame({"Model quantile": expected, "Observed loss": observed})


def dependence(results: Results) -> pd.DataFrame:
    return pd.DataFrame(results.spearman, list(results.names), list(results.names))


def pairs(results: Results) -> pd.DataFrame:
    rows = []
    for i, j in results.pairs[:_PAIRS]:
        tau = kendall_tau(results.ranks[:, i], results.ranks[:, j])
        tail = results.copula("unity").select((i, j)).tail_dependence()[0, 1]
        rows.append([results.names[i], results.names[j], results.spearman[i, j], tau, tail])
    return frame(["Risk", "Risk", "Spearman's ρ", "Kendall's τ", "Tail coefficient"], rows)


def _skeleton(results: Results, key: str, pictured: bool) -> Skeleton | None:
    if not results.can_picture(key):
        return None
    return getattr(results.pictured(key) if pictured else results.copula(key), "skeleton", None)


def skeleton(results: Results, key: str) -> pd.DataFrame:
    found = _skeleton(results, key, False)
    return frame([*results.names, "Probability"], common.skeleton_rows(found) if found else [])


def matrix(results: Results, key: str) -> pd.DataFrame:
    table, found = pd.DataFrame(), _skeleton(results, key, True)
    if found and max(found.grid) <= _MATRIX_CELLS:
        across, up = found.grid
        table = pd.DataFrame(common.matrix_rows(found), range(up, 0, -1), range(1, across + 1))
    return table.rename_axis("{1} \\ {0}".format(*results.pair_names))


def support(results: Results, key: str) -> pd.DataFrame:
    header, found = [*results.pair_names, "Probability"], _skeleton(results, key, True)
    if not found:
        return frame(header)
    points = np.column_stack([found.ranks / np.add(found.grid, 1), found.probabilities])
    chosen = np.linspace(0, len(points) - 1, min(len(points), _SUPPORT_POINTS)).round()
    return pd.DataFrame(points[chosen.astype(int)], columns=header)


def sample(results: Results, key: str) -> pd.DataFrame:
    if not results.can_picture(key):
        return frame(results.pair_names)
    draws = results.pictured(key).sample(_SAMPLE_ROWS, results.settings.seed)
    return pd.DataFrame(draws, columns=results.pair_names)


def density(results: Results, key: str) -> pd.DataFrame:
    """The labels are the cells' midpoints. A model without a density has no cells."""
    middles = (np.arange(_DENSITY_CELLS) + 0.5) / _DENSITY_CELLS
    try:
        if results.can_picture(key):
            values = common.density_rows(results.pictured(key), _DENSITY_CELLS)
            return pd.DataFrame(values, middles[::-1], middles)
    except BercopError as error:
        if error.cell_error != "#NUM!":
            raise
    return pd.DataFrame()
