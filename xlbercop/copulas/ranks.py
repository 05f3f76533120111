"""Ranks of observations, with ties broken fairly."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from xlbercop.errors import BercopWarning
from xlbercop.numerics.checks import Floats, Ints, loss_matrix

TIE_SEED = 20_201_214  # arbitrary, but changing it changes the skeleton of all tied data


def rank_with_ties(values: Floats) -> tuple[Ints, Ints]:
    """Return the ranks, and for each column how many of its values are tied."""
    n, d = values.shape
    ranks = np.empty((d, n), dtype=np.int64)
    counting = np.arange(1, n + 1)
    tied = np.zeros(d, dtype=np.int64)
    for axis in range(d):
        column = np.ascontiguousarray(values[:, axis])
        order = np.argsort(column)
        ranks[axis, order] = counting
        ordered = column[order]
        same = ordered[1:] == ordered[:-1]
        if same.any():
            tied[axis] = np.count_nonzero(np.append(same, False) | np.append(False, same))
    if tied.any():
        # Shuffling from a canonical order makes the result independent of the rows' order.
        canonical = np.lexsort(values.T[::-1])
        for axis in np.flatnonzero(tied).tolist():
            keys = np.random.PCG64([TIE_SEED, axis]).random_raw(n)
            shuffled = canonical[np.argsort(keys, kind="stable")]
            ranks[axis, shuffled[np.argsort(values[shuffled, axis], kind="stable")]] = counting
    return ranks.T, tied


def ranks(losses: ArrayLike) -> Ints:
    """Return each column's ranks, from 1 for the smallest value to n for the largest.

    Ties are broken in a fixed random order, separately in each column, with a `BercopWarning`.

    Parameters
    ----------
    losses : array_like or DataFrame, shape (n, d)
        Losses, with a column for each risk.

    Returns
    -------
    ndarray of int, shape (n, d)

    Examples
    --------
    >>> ranks([[10.0, 7.5], [30.0, 0.2], [20.0, 9.0]]).tolist()
    [[1, 2], [3, 1], [2, 3]]
    """
    result, tied = rank_with_ties(loss_matrix(losses))
    if tied.any():
        counts = ", ".join(f"{tied[axis]:,} in column {axis + 1}" for axis in np.flatnonzero(tied))
        warnings.warn(
            f"Tied values ({counts}) were ranked in a fixed random order, separately in each "
            "column. Give more decimals if rounding caused them.",
            BercopWarning,
            stacklevel=2,
        )
    return result
