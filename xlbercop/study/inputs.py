"""A study's settings and risks as rows: what a workbook stores, and a fingerprint digests."""

import math
from typing import Any

from xlbercop.risk.covers import Layer
from xlbercop.study.settings import SETTINGS, Choice, Study
from xlbercop.tables import Cell, Rows

# fmt: off
RISK_HEADINGS = ("Risk", "Family", "Parameter 1", "Parameter 2", "Mass at zero", "Shift",
                 "Retention", "Limit", "Share")
# fmt: on


def grid_cell(grid: Any) -> Cell:
    return "x".join(map(str, grid)) if isinstance(grid, tuple) else grid or "full"


def settings_rows(study: Study) -> Rows:
    values = {**vars(study.settings), "grid": grid_cell(study.settings.grid)}
    cells = [values[field.attribute] for field in SETTINGS if field.attribute]
    cells += cover_cells(study.settings.sum_cover)
    return [[field.label, value] for field, value in zip(SETTINGS, cells, strict=True)]


def risk_rows(study: Study) -> Rows:
    risks = zip(study.table.names, study.settings.marginals, study.settings.covers, strict=True)
    rows = [[name, *choice_cells(choice), *cover_cells(cover)] for name, choice, cover in risks]
    return [list(RISK_HEADINGS), *rows]


def choice_cells(choice: Choice) -> list[Cell]:
    if isinstance(choice, str):
        return [choice, None, None, None, None]
    family, first, second, mass, shift = choice.row()
    return [family, first, second, mass or None, shift or None]


def cover_cells(cover: Layer | None) -> list[Cell]:
    if cover is None:
        return [None, None, None]
    return [cover.retention, cover.limit if math.isfinite(cover.limit) else None, cover.share]
