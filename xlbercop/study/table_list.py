"""The one list of a study's tables. A table that was released keeps its rows and columns."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import pandas as pd

from xlbercop.study import (
    advice,
    data_tables,
    figure_tables,
    first_page,
    stress_tables,
    tower_tables,
)
from xlbercop.study.demo import has_stand_in_losses
from xlbercop.study.frames import cells, cells_down, cells_with_index
from xlbercop.study.inputs import digest
from xlbercop.study.results import Results
from xlbercop.tables import Rows


class Table(NamedTuple):
    """`make` takes the results, and then the item: a model's key, a risk's place or the losses."""

    make: Callable[..., pd.DataFrame]
    item: Literal["model", "risk", "record"] | None = None
    as_cells: Callable[[pd.DataFrame], Rows] = cells


def _identity(results: Results) -> pd.DataFrame:
    fingerprint = "id-" + digest(results.study, rounded=True)[:12]
    stand_ins = "yes" if has_stand_in_losses(results.study) else None
    return pd.DataFrame([{"Fingerprint": fingerprint, "Stand-ins": stand_ins}])


TABLES = {
    "assessment": Table(first_page.assessment),
    "drivers": Table(first_page.drivers),
    "curve": Table(first_page.curve),
    "observed": Table(first_page.observed),
    "notes": Table(advice.notes, "record"),
    "headline": Table(figure_tables.headline, as_cells=cells_down),
    "models": Table(figure_tables.models),
    "comparison": Table(figure_tables.comparison),
    "ranks": Table(data_tables.ranks),
    "marginals": Table(data_tables.marginals),
    "risk curves": Table(data_tables.risk_curves),
    "fits": Table(data_tables.fits),
    "dependence": Table(data_tables.dependence, as_cells=cells_with_index),
    "pairs": Table(data_tables.pairs),
    "histograms": Table(figure_tables.histograms),
    "grids": Table(figure_tables.grids),
    "bootstrap": Table(figure_tables.bootstrap),
    "bounds": Table(figure_tables.bounds),
    "allocation": Table(figure_tables.allocation),
    "capital": Table(figure_tables.capital),
    "reinsurance": Table(figure_tables.reinsurance),
    "layers": Table(figure_tables.layers),
    "tower": Table(tower_tables.tower),
    "programme": Table(tower_tables.programme),
    "net curve": Table(tower_tables.net_curve),
    "scenario": Table(stress_tables.scenario),
    "stress": Table(stress_tables.stress),
    "return periods": Table(figure_tables.return_periods),
    "return period errors": Table(figure_tables.return_period_errors),
    "identity": Table(_identity, as_cells=cells_down),
    "qq": Table(data_tables.qq, "risk"),
    "skeleton": Table(data_tables.skeleton, "model"),
    "matrix": Table(data_tables.matrix, "model", cells_with_index),
    "support": Table(data_tables.support, "model"),
    "sample": Table(data_tables.sample, "model"),
    "density": Table(data_tables.density, "model", lambda table: cells(table)[1:] or [[None]]),
}
