"""A study's tables are DataFrames. These make one, and turn one into cells at the very end.

In a frame a figure that does not exist is inf, and a blank is NaN or None.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from xlbercop.risk.estimate import Estimate
from xlbercop.tables import Cell, Rows


def frame(columns: Sequence[Any], rows: Iterable[Sequence[Any]] = ()) -> pd.DataFrame:
    return pd.DataFrame(list(rows), columns=list(columns))


def with_error(estimate: Estimate | None) -> list[Any]:
    """None stands for an infinite figure."""
    return [math.inf, None] if estimate is None else [estimate.value, estimate.error]


def in_full(estimate: Estimate | None) -> list[Any]:
    return [*with_error(estimate), estimate.method if estimate else "a marginal has no mean"]


def cell(value: Any) -> Cell:
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else "infinite" if value > 0 else "undefined"
    return value


def cells(table: pd.DataFrame) -> Rows:
    """Return the header and the rows."""
    rows = table.to_numpy(dtype=object).tolist()
    plain = ([x if type(x) is float and x - x == 0 else cell(x) for x in row] for row in rows)
    return [list(table.columns), *plain]


def cells_down(record: pd.DataFrame) -> Rows:
    """Return a table of one row as labels with their values beside them."""
    return [list(pair) for pair in zip(*cells(record), strict=True)]


def cells_with_index(table: pd.DataFrame) -> Rows:
    """Return a matrix with its labels. The corner holds the index's name."""
    labels: list[Any] = [table.index.name, *table.index.tolist()]
    return [[label, *row] for label, row in zip(labels, cells(table), strict=True)]
