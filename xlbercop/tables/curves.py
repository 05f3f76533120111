"""The observed exceedance curves of a list: of each period's sum, and of its largest event."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlbercop.tables.losses import LossTable

_USUAL = (2, 5, 10, 20, 25, 50, 100, 200, 250, 500, 1_000, 5_000, 10_000, 100_000)


def observed_at(losses: NDArray[np.float64], return_periods: ArrayLike) -> NDArray[np.float64]:
    """Return the observed loss at each return period, as catastrophe models report it.

    The k-th largest of n losses has the return period n / k. Between two of them the loss is
    linear in the return period.
    """
    count = len(losses)
    periods = count / np.arange(count, 0, -1)
    return np.interp(np.asarray(return_periods, float), periods, np.sort(losses))


def observed_curves(table: LossTable) -> list[tuple[int, float, float]]:
    """Return the return period, aggregate loss and occurrence loss, up to the record's length."""
    if table.largest is None:
        return []
    count = len(table.values)
    periods = [*(period for period in _USUAL if period < count), count]
    largest = table.largest * (1 if table.factors is None else table.factors[:, 0])
    sums, events = (observed_at(x, periods).tolist() for x in (table.values.sum(axis=1), largest))
    return list(zip(periods, sums, events, strict=True))
