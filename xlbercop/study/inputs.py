"""A study's settings and risks as rows: what a workbook stores, and a fingerprint digests."""

import hashlib
import math
from typing import Any

import numpy as np

from xlbercop.risk.covers import Cover, Layer
from xlbercop.study.setting_list import FIRST_RELEASED, SETTINGS
from xlbercop.study.settings import Choice, Study
from xlbercop.tables import Cell, Rows

# fmt: off
RISK_HEADINGS = ("Risk", "Family", "Parameter 1", "Parameter 2", "Mass at zero", "Shift",
                 "Retention", "Limit", "Share")
# fmt: on
TOWER_TITLE = "Reinsurance towers"
TOWER_HEADINGS = ("Layer on", "Retention", "Limit", "Share")
THE_SUM = "The sum"


def grid_cell(grid: Any) -> Cell:
    return "x".join(map(str, grid)) if isinstance(grid, tuple) else grid or "full"


def settings_rows(study: Study) -> Rows:
    values = {**vars(study.settings), "grid": grid_cell(study.settings.grid)}
    terms = iter(cover_cells(study.settings.sum_cover))
    return [[x.label, values[x.attribute] if x.attribute else next(terms)] for x in SETTINGS]


def risk_rows(study: Study) -> Rows:
    """A stated table's points follow the cover, as pairs of a return period and its loss."""
    rows: Rows = [list(RISK_HEADINGS)]
    settings = study.settings
    for name, choice, cover in zip(
        study.table.names, settings.marginals, settings.covers, strict=True
    ):
        stated = choice_cells(choice)
        rows.append([name, *stated[:5], *cover_cells(cover), *stated[5:]])
    return rows


def choice_cells(choice: Choice) -> list[Cell]:
    if isinstance(choice, str):
        return [choice, None, None, None, None]
    family, first, second, mass, shift, *points = choice.row()
    return [family, None if points else first, second, mass or None, shift or None, *points]


def tower_rows(study: Study) -> Rows:
    """A row for each layer of a tower. A lone layer stands beside its risk, or in Settings."""
    covers = (*study.settings.covers, study.settings.sum_cover)
    return [
        [name, *cover_cells(layer)]
        for name, cover in zip((*study.table.names, THE_SUM), covers, strict=True)
        if isinstance(cover, tuple)
        for layer in cover
    ]


def cover_cells(cover: Cover) -> list[Cell]:
    if not isinstance(cover, Layer):
        return [None, None, None]
    return [cover.retention, cover.limit if math.isfinite(cover.limit) else None, cover.share]


def digest(study: Study, rounded: bool) -> str:
    """Digest all that the figures depend on. Rounding ignores what saving a workbook may alter."""
    # A later setting counts only once it is changed, so stored fingerprints stay valid.
    pairs = enumerate(zip(settings_rows(study), SETTINGS, strict=True))
    settings = [row for at, (row, x) in pairs if at < FIRST_RELEASED or row[1] != x.default]
    cells = [cell for row in (*settings, *risk_rows(study), *tower_rows(study)) for cell in row]
    digits = 11 if rounded else 17
    text = [f"{cell:.{digits}g}" if isinstance(cell, int | float) else cell for cell in cells]
    values = study.table.values + 0.0
    if rounded:
        fractions, exponents = np.frexp(values)
        values = np.ldexp(np.round(fractions * 2**30), exponents)
    return hashlib.sha256(repr(text).encode() + values.tobytes()).hexdigest()
