"""A study's results, as tables by name."""

import hashlib
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from xlbercop.copulas.base import Copula
from xlbercop.errors import BercopError, choose
from xlbercop.marginals.marginal import Marginal
from xlbercop.numerics.checks import whole
from xlbercop.progress import Progress, silent
from xlbercop.risk.estimate import Estimate
from xlbercop.study import advice, data_tables, figure_tables
from xlbercop.study.demo import has_stand_in_losses, is_paper_study
from xlbercop.study.inputs import risk_rows, settings_rows
from xlbercop.study.models import Models
from xlbercop.study.settings import Study
from xlbercop.tables import Rows

_REMEMBERED = 4  # a live workbook holds its own study and those of its examples
_recent: dict[str, Models] = {}


def _digest(study: Study, rounded: bool) -> str:
    """Digest all that the figures depend on. Rounding ignores what saving a workbook may alter."""
    cells = [cell for row in (*settings_rows(study), *risk_rows(study)) for cell in row]
    digits = 11 if rounded else 17
    text = [f"{cell:.{digits}g}" if isinstance(cell, int | float) else cell for cell in cells]
    values = study.table.values + 0.0
    if rounded:
        fractions, exponents = np.frexp(values)
        values = np.ldexp(np.round(fractions * 2**30), exponents)
    return hashlib.sha256(repr(text).encode() + values.tobytes()).hexdigest()


def _identity(models: Models) -> Rows:
    return [
        ["Fingerprint", "id-" + _digest(models.study, rounded=True)[:12]],
        ["Stand-ins", "yes" if has_stand_in_losses(models.study) else None],
    ]


_WHOLE: dict[str, Callable[[Models], Rows]] = {
    "headline": figure_tables.headline,
    "comparison": figure_tables.comparison,
    "notes": advice.notes,
    "ranks": data_tables.ranks,
    "marginals": data_tables.marginals,
    "fits": data_tables.fits,
    "dependence": data_tables.dependence,
    "pairs": data_tables.pairs,
    "histograms": figure_tables.histograms,
    "grids": figure_tables.grids,
    "bootstrap": figure_tables.bootstrap,
    "bounds": figure_tables.bounds,
    "allocation": figure_tables.allocation,
    "capital": figure_tables.capital,
    "reinsurance": figure_tables.reinsurance,
    "layers": figure_tables.layers,
    "return periods": figure_tables.return_periods,
    "return period errors": figure_tables.return_period_errors,
    "identity": _identity,
}
_OF_A_MODEL: dict[str, Callable[[Models, str], Rows]] = {
    "skeleton": data_tables.skeleton,
    "matrix": data_tables.matrix,
    "support": data_tables.support,
    "sample": data_tables.sample,
    "density": data_tables.density,
}
TABLES = (*_WHOLE, "qq", *_OF_A_MODEL)


class Analysis:
    """A study's results. Each is computed when first asked for."""

    def __init__(self, study: Study, models: Models, progress: Progress) -> None:
        self.study, self._shared, self._progress = study, models, progress

    @property
    def _models(self) -> Models:
        self._shared.progress = self._progress
        return self._shared

    @property
    def model_keys(self) -> tuple[str, ...]:
        """The keys of the comparison's models, in its order."""
        return self._models.keys

    @property
    def marginals(self) -> tuple[Marginal, ...]:
        return self._models.marginals

    @property
    def is_paper_study(self) -> bool:
        return is_paper_study(self.study)

    def copula(self, key: str = "headline") -> Copula:
        return self._models.copula(self._models.key(key))

    def var(self, key: str = "headline") -> Estimate:
        return self._models.var(self._models.key(key))

    def recommended_var(self) -> Estimate:
        """Return the blend of the Student t and unity copulas' VaRs."""
        return self._models.recommended()

    def table(self, name: str, item: Any = None) -> Rows:
        """Return the table of this name. `item` is a model's key, or for "qq" a risk's number."""
        models, name = self._models, choose(name, TABLES, "table")
        if name == "qq":
            risk = whole(1 if item is None else item, "item", 1, models.d) - 1
            rows = data_tables.qq(models, risk)
        elif name in _OF_A_MODEL:
            key = models.key(item)
            rows = models.once((name, key), lambda: _OF_A_MODEL[name](models, key))
        elif item is None:
            rows = models.once(("table", name), lambda: _WHOLE[name](models))
        else:
            raise BercopError(f"The table '{name}' takes no item. Leave that argument out.")
        return [list(row) for row in rows]


def analyse(study: Study, progress: Progress = silent) -> Analysis:
    """Return the study's results. Equal studies share their work, as a live workbook's cells do."""
    key = _digest(study, rounded=False)
    models = _recent.pop(key, None) or Models(
        Study(replace(study.table, values=study.table.values.copy()), study.settings)
    )
    _recent[key] = models
    for old in list(_recent)[:-_REMEMBERED]:
        _recent.pop(old, None)
    return Analysis(study, models, progress)
