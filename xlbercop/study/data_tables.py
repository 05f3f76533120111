"""A study's tables of its data, its marginals and its copulas."""

import numpy as np
from scipy import stats

from xlbercop.copulas.skeleton import Skeleton
from xlbercop.errors import BercopError
from xlbercop.marginals.families import EMPIRICAL
from xlbercop.marginals.fitting import BEST
from xlbercop.study import portfolio_tables as common
from xlbercop.study.models import Models
from xlbercop.study.portfolio_tables import shown
from xlbercop.tables import Cell, Rows

_QQ_POINTS = 200
_MATRIX_CELLS = 50
_SUPPORT_POINTS = 2_000
_SAMPLE_ROWS = 5_000
_DENSITY_CELLS = 20
_PAIRS = 10


def ranks(models: Models) -> Rows:
    return [list(models.names), *models.ranks.tolist()]


def marginals(models: Models) -> Rows:
    header = ["Family", "Parameter 1", "Parameter 2", "Mass at zero", "Shift", "Source"]
    rows: Rows = [["Risk", *header, "Mean", "VaR", "TVaR"]]
    level = models.settings.level
    for name, choice, law in zip(
        models.names, models.settings.marginals, models.marginals, strict=True
    ):
        sources = {BEST: "fitted, least AIC", EMPIRICAL: "the losses"}
        source = sources.get(choice, "fitted") if isinstance(choice, str) else "stated"
        cells = [EMPIRICAL, None, None, None, None] if choice == EMPIRICAL else law.row()
        figures = (law.mean(), law.value_at_risk(level), law.tvar(level))
        rows.append([name, *cells, source, *map(shown, figures)])
    return rows


def fits(models: Models) -> Rows:
    rows: Rows = [["Risk", *common.FIT_HEADER]]
    for risk, name in enumerate(models.names):
        rows += [
            [name, *row] for row in common.fit_rows(models.ranking(risk), models.settings.level)
        ]
    return rows


def qq(models: Models, risk: int) -> Rows:
    """Of many losses, keep the largest and an even spread of the rest."""
    places = np.arange(models.n)
    if models.n > _QQ_POINTS:
        body = np.linspace(0, models.n - 51, _QQ_POINTS - 50).round().astype(int)
        places = np.append(body, places[-50:])
    expected = models.marginals[risk].ppf((places + 1) / (models.n + 1))
    observed = np.sort(models.losses[:, risk])[places]
    return [["Model quantile", "Observed loss"], *np.column_stack([expected, observed]).tolist()]


def dependence(models: Models) -> Rows:
    rows = zip(models.names, models.spearman.tolist(), strict=True)
    return [[None, *models.names], *([name, *row] for name, row in rows)]


def pairs(models: Models) -> Rows:
    rows: Rows = [["Risk", "Risk", "Spearman's ρ", "Kendall's τ", "Tail coefficient"]]
    for i, j in models.pairs[:_PAIRS]:
        tau = stats.kendalltau(models.ranks[:, i], models.ranks[:, j]).statistic
        tail = models.copula("unity").select((i, j)).tail_dependence()[0, 1]
        rows.append(
            [models.names[i], models.names[j], *map(float, (models.spearman[i, j], tau, tail))]
        )
    return rows


def _pair_names(models: Models) -> list[Cell]:
    return [models.names[risk] for risk in models.pairs[0]]


def _skeleton(models: Models, key: str, pictured: bool) -> Skeleton | None:
    if not models.applies(key):
        return None
    return getattr(models.pictured(key) if pictured else models.copula(key), "skeleton", None)


def skeleton(models: Models, key: str) -> Rows:
    found = _skeleton(models, key, False)
    return [[*models.names, "Probability"], *(common.skeleton_rows(found) if found else [])]


def matrix(models: Models, key: str) -> Rows:
    first, second = _pair_names(models)
    corner, found = f"{second} \\ {first}", _skeleton(models, key, True)
    if not found or max(found.grid) > _MATRIX_CELLS:
        return [[corner]]
    rows = zip(range(found.grid[1], 0, -1), common.matrix_rows(found), strict=True)
    return [[corner, *range(1, found.grid[0] + 1)], *([rank, *row] for rank, row in rows)]


def support(models: Models, key: str) -> Rows:
    header, found = [*_pair_names(models), "Probability"], _skeleton(models, key, True)
    if not found:
        return [header]
    points = np.column_stack([found.ranks / np.add(found.grid, 1), found.probabilities])
    chosen = np.linspace(0, len(points) - 1, min(len(points), _SUPPORT_POINTS)).round()
    return [header, *points[chosen.astype(int)].tolist()]


def sample(models: Models, key: str) -> Rows:
    if not models.applies(key):
        return [_pair_names(models)]
    draws = models.pictured(key).sample(_SAMPLE_ROWS, models.settings.seed)
    return [_pair_names(models), *draws.tolist()]


def density(models: Models, key: str) -> Rows:
    if not models.applies(key):
        return [[None]]
    try:
        return common.density_rows(models.pictured(key), _DENSITY_CELLS)
    except BercopError as error:
        if error.cell_error != "#NUM!":
            raise
        return [[None]]
