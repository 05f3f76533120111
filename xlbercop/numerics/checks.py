"""Checking the numbers that a caller passes."""

import math
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlbercop.errors import BercopError, quoted
from xlbercop.limits import MAX_RISKS, MAX_ROWS, MAX_VALUES

Floats = NDArray[np.floating]
Ints = NDArray[np.integer]


def finite(value: Any, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise BercopError(f"{name} is {quoted(value)}. Give a finite number.")
    return float(value)


def whole(value: Any, name: str, low: int, high: int) -> int:
    number = finite(value, name)
    if not number.is_integer() or not low <= number <= high:
        raise BercopError(
            f"{name} is {number:,.15g}. Give a whole number from {low:,} to {high:,}."
        )
    return int(value)


def float_array(values: ArrayLike, name: str) -> Floats:
    try:
        if np.ma.isMaskedArray(values):
            return np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise BercopError(f"{name} must hold numbers only, in rows of equal length.") from error


def loss_matrix(losses: ArrayLike) -> Floats:
    """Return an array or DataFrame as an (n, d) matrix that can be ranked."""
    labels = [quoted(label) for label in getattr(losses, "columns", ())]
    for label, kind in zip(labels, getattr(losses, "dtypes", ()), strict=False):
        if getattr(kind, "kind", "f") not in "iuf":
            raise BercopError(
                f"Column {label} of losses is not numeric. Convert it, or leave it out."
            )
    values = float_array(losses, "losses")
    if values.ndim != 2 or min(values.shape) < 2:
        raise BercopError(
            f"losses has the shape {values.shape}. Give at least 2 rows of observations, "
            "with a column for each of at least 2 risks."
        )
    n, d = values.shape
    if n > MAX_ROWS or d > MAX_RISKS or n * d > MAX_VALUES:
        raise BercopError(
            f"losses has {n:,} rows and {d:,} columns. Give at most {MAX_ROWS:,} rows, "
            f"{MAX_RISKS} risks and {MAX_VALUES:,} values, with the risks in columns."
        )
    labels = labels or [str(column + 1) for column in range(d)]
    if not np.isfinite(values).all():
        row, column = np.argwhere(~np.isfinite(values))[0]
        raise BercopError(
            f"Row {row + 1}, column {labels[column]} of losses is {values[row, column]}. "
            "Fill it in, or remove the row."
        )
    for column in np.flatnonzero((values == values[0]).all(axis=0)):
        raise BercopError(
            f"Column {labels[column]} of losses is constant, so it has no ranks. Leave it out."
        )
    return values


def column_names(losses: object) -> tuple[str, ...] | None:
    """Return a DataFrame's column names, unless they only count the columns."""
    labels = list(getattr(losses, "columns", ()))
    return None if labels == list(range(len(labels))) else tuple(map(str, labels))


def unit_points(u: ArrayLike, dim: int) -> tuple[Floats, tuple[int, ...]]:
    """Return points of the unit cube as rows, and the shape that their values should take."""
    points = float_array(u, "u")
    if points.ndim == 0 or points.shape[-1] != dim:
        raise BercopError(f"u has the shape {points.shape}. Give {dim} coordinates for each point.")
    outside = ~((points >= 0) & (points <= 1))
    if outside.any():
        raise BercopError(
            f"u holds {points[outside][0]:g}. Give probabilities from 0 to 1, not losses or ranks."
        )
    return points.reshape(-1, dim), points.shape[:-1]


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array
