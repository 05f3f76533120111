"""The paper's adaptive skeleton (§4 and §5)."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from xlbercop.copulas.ranks import ranks as rank
from xlbercop.copulas.skeleton import (
    GridSizes,
    Skeleton,
    TrustedSkeleton,
    grid_name,
    grid_sizes,
    merge_points,
)
from xlbercop.errors import BercopError
from xlbercop.limits import MAX_VALUES
from xlbercop.numerics.checks import Ints, whole


def _least_augmentation(n: int, grid: Sequence[int]) -> int:
    return math.lcm(*(size // math.gcd(size, n) for size in grid))


def check_augmentation(M: int, n: int, grid: Sequence[int]) -> None:
    """Refuse an M for which some n_i does not divide n·M, as the margins would be uneven."""
    least = _least_augmentation(n, grid)
    if isinstance(M, bool) or not isinstance(M, int | float | np.number) or not M >= 1 or M % least:
        raise BercopError(
            f"M = {M} does not suit {n} observations on the grid {grid_name(grid)}: every grid "
            f"size must divide n·M. The smallest valid M is {least}. Use a multiple of it, or "
            "leave M out: every valid M gives the same skeleton."
        )


def skeleton_of_ranks(ranks: Ints, grid: Sequence[int]) -> Skeleton:
    """Reduce tie-free ranks to the grid, as eq. (16) and (17) do for any valid M.

    Observation j is the segment t ↦ r_j − t for 0 ≤ t < 1. It is cut where it crosses a grid
    line, and each piece gives its length to its cell. There are fewer than Σ n_i cuts.
    """
    n, d = ranks.shape
    if all(size == n for size in grid):
        return TrustedSkeleton(ranks[np.argsort(ranks[:, 0])], np.full(n, 1 / n), grid)
    if sum(size for size in grid if n % size) * d > MAX_VALUES:
        raise BercopError(f"The grid {grid_name(grid)} is too fine for {d} risks. Coarsen it.")
    empty = np.empty(0, dtype=np.int64)
    cut_rows, numerators, denominators = [empty], [empty], [empty]
    for axis, size in enumerate(grid):
        if n % size == 0:
            continue
        lines = np.arange(1, size) * n
        lines = lines[lines % size != 0]
        crossing = lines // size + 1
        row_of_rank = np.empty(n + 1, dtype=np.int64)
        row_of_rank[ranks[:, axis]] = np.arange(n)
        cut_rows.append(row_of_rank[crossing])
        numerators.append(crossing * size - lines)
        denominators.append(np.full(len(lines), size))
    rows, above, below = map(np.concatenate, (cut_rows, numerators, denominators))

    # Equal fractions give equal floats, and unequal ones differ by 1e-12 or more.
    starts = above / below
    order = np.lexsort((starts, rows))
    rows, above, below, starts = rows[order], above[order], below[order], starts[order]
    first = np.diff(rows, prepend=-1) != 0
    last = np.diff(rows, append=-1) != 0
    lengths = np.where(last, 1.0, np.roll(starts, -1)) - starts
    pieces = lengths > 0
    weights = np.concatenate([np.ones(n), lengths[pieces]])
    weights[rows[first]] = starts[first]
    rows, above, below = rows[pieces], above[pieces], below[pieces]

    cells = np.empty((d, len(weights)), dtype=np.int64)
    for axis, size in enumerate(grid):
        cells[axis, :n] = (ranks[:, axis] * size + (n - 1)) // n
        cells[axis, n:] = -((above - ranks[rows, axis] * below) * size // (n * below))
    points, shares = merge_points(cells.T, weights, grid)
    # The cells' lengths are multiples of 1/M. Snap them to those, where a double can tell.
    least = _least_augmentation(n, grid)
    shares = shares / n if least * n > 2**40 else np.rint(shares * least) / (n * least)
    return TrustedSkeleton(points, shares, grid)


def adaptive_skeleton(
    losses: ArrayLike, grid: GridSizes = None, *, M: int | None = None
) -> Skeleton:
    """Return the adaptive skeleton of eq. (16) and (17).

    Parameters
    ----------
    losses : array_like or DataFrame, shape (n, d)
        Losses or their ranks.
    grid : int or sequence of int, optional
        A size for every axis, or one for each. The default is n, the empirical skeleton.
    M : int, optional
        The augmentation factor. It is only checked: every valid M gives the same skeleton.

    Returns
    -------
    Skeleton

    Examples
    --------
    >>> adaptive_skeleton([[1, 3], [2, 4], [3, 1], [4, 2], [5, 5]], (3, 4))
    <Skeleton on 3×4 with 8 support points>
    """
    ranks = rank(losses)
    sizes = grid_sizes(grid, *ranks.shape)
    if M is not None:
        check_augmentation(M, len(ranks), sizes)
    return skeleton_of_ranks(ranks, sizes)


def pseudo_ranks(losses: ArrayLike, M: int) -> Ints:
    """Return the n·M rows of eq. (16), as in Tab. 6. They are for inspection only.

    Parameters
    ----------
    losses : array_like or DataFrame, shape (n, d)
        Losses or their ranks.
    M : int
        How many rows each observation becomes.

    Returns
    -------
    ndarray of int, shape (n·M, d)

    Examples
    --------
    >>> pseudo_ranks([[1, 2], [2, 1]], 2).tolist()
    [[2, 4], [1, 3], [4, 2], [3, 1]]
    """
    ranks = rank(losses)
    M = whole(M, "M", 1, MAX_VALUES // ranks.size)
    return (ranks[:, None, :] * M - np.arange(M)[:, None]).reshape(-1, ranks.shape[1])
