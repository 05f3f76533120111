"""The least-squares skeleton, which the paper sets beside its own (Tab. 8)."""

import math

import numpy as np
import scipy
from numpy.typing import ArrayLike

from xlbercop.copulas.ranks import ranks as rank
from xlbercop.copulas.repair import balance
from xlbercop.copulas.skeleton import GridSizes, Skeleton, grid_name, grid_sizes
from xlbercop.errors import BercopError
from xlbercop.numerics.checks import Floats

MOST_CELLS = 250_000  # each step of the search visits every cell, and this many take seconds


def least_squares_skeleton(losses: ArrayLike, grid: GridSizes) -> Skeleton:
    """Return the admissible table nearest, in the sum of squares, to the cell frequencies.

    Rank r lies in cell ⌈n_i·r/(n + 1)⌉. The nearest table is max(0, frequency + a shift for each
    of the cell's slices), so only the Σ n_i shifts are sought.

    Parameters
    ----------
    losses : array_like or DataFrame, shape (n, d)
        Losses or their ranks.
    grid : int or sequence of int
        A size for every axis, or one for each.

    Returns
    -------
    Skeleton

    Examples
    --------
    >>> least_squares_skeleton([[1, 1], [2, 2], [3, 4], [4, 3]], 2).to_array().round(6).tolist()
    [[0.5, 0.0], [0.0, 0.5]]
    """
    ranks = rank(losses)
    n, d = ranks.shape
    sizes = grid_sizes(grid, n, d)
    if math.prod(sizes) > MOST_CELLS or d > 32:
        raise BercopError(
            f"The least-squares skeleton fills every cell, and {grid_name(sizes)} has more than "
            f"{MOST_CELLS:,}. Use a coarser grid, or the adaptive skeleton."
        )
    frequencies = np.zeros(sizes)
    np.add.at(frequencies, tuple((ranks * sizes + n).T // (n + 1) - 1), 1 / n)
    wanted = np.concatenate([np.full(size, 1 / size) for size in sizes])
    others = [tuple(other for other in range(d) if other != axis) for axis in range(d)]

    def table(shifts: Floats) -> Floats:
        return np.maximum(frequencies + sum(np.ix_(*np.split(shifts, np.cumsum(sizes)[:-1]))), 0)

    def dual(shifts: Floats) -> tuple[float, Floats]:
        cells = table(shifts)
        margins = np.concatenate([cells.sum(axis=axes) for axes in others])
        return float((cells**2).sum() / 2 - shifts @ wanted), margins - wanted

    options = {"ftol": 0, "gtol": 1e-13, "maxiter": 10_000}
    cells = table(
        scipy.optimize.minimize(dual, 0 * wanted, jac=True, method="L-BFGS-B", options=options).x
    )
    held = cells > 1e-6 / cells.size
    points = np.argwhere(held) + 1
    return Skeleton(points, np.maximum(balance(points, cells[held], sizes), 0))
