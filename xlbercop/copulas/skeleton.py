"""The discrete skeleton: a distribution on a grid whose margins are uniform."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from xlbercop.errors import BercopError
from xlbercop.limits import MAX_GRID, MAX_RANGE_CELLS
from xlbercop.numerics.checks import Floats, Ints, float_array, frozen, whole
from xlbercop.numerics.immutable import Immutable

GridSizes = int | Sequence[int] | None

MARGIN_TOLERANCE = 1e-9  # relative to the 1/n_i that each slice must hold


def grid_sizes(grid: GridSizes, n: int, d: int) -> tuple[int, ...]:
    """Return a size for each axis. No grid means the full one."""
    if grid is None:
        return (n,) * d
    sizes = np.ravel(np.asarray(grid, dtype=object)).tolist()
    if len(sizes) not in (1, d):
        raise BercopError(
            f"The grid has {len(sizes)} sizes for {d} risks. Give one size, or one for each risk."
        )
    return tuple(whole(size, "The grid size", 1, MAX_GRID) for size in sizes) * (d // len(sizes))


def grid_name(grid: Sequence[int]) -> str:
    if len(grid) > 3 and len(set(grid)) == 1:
        return f"{grid[0]}×…×{grid[0]}"
    return "×".join(map(str, grid))


def merge_points(ranks: Ints, weights: Floats, grid: Sequence[int]) -> tuple[Ints, Floats]:
    """Sort points lexicographically and add up the weights of equal ones."""
    keys = np.zeros(len(ranks), dtype=np.int64)
    span = 1
    for axis, size in enumerate(grid):
        if span * (size + 1) >= 2**63:
            distinct, keys = np.unique(keys, return_inverse=True)
            span = len(distinct)
            if span == len(keys):
                break
        keys *= size + 1
        keys += ranks[:, axis]
        span *= size + 1
    order = np.argsort(keys)
    keys = keys[order]
    starts = np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))
    chosen = order[starts]
    points = np.take(ranks.T, chosen, axis=1).T if ranks.flags.f_contiguous else ranks[chosen]
    return points, np.add.reduceat(weights[order], starts)


def support(ranks: ArrayLike, probabilities: ArrayLike) -> tuple[Ints, Floats, tuple[int, ...]]:
    """Check a list of points, and return those with mass, merged, and their grid."""
    points, weights = float_array(ranks, "ranks"), float_array(probabilities, "probabilities")
    if points.ndim != 2 or points.shape[1] < 2 or weights.shape != points.shape[:1]:
        raise BercopError("Give a skeleton as rows of at least 2 ranks, each with one probability.")
    bad = ~((points >= 1) & (points <= MAX_GRID) & (points == np.floor(points)))
    for row, column in np.argwhere(bad)[:1]:
        raise BercopError(
            f"Row {row + 1}, column {column + 1} of the skeleton is {points[row, column]:g}, "
            "which is no rank. A row holds whole ranks from 1, then a probability; "
            "build a skeleton from the losses first."
        )
    for row in np.flatnonzero(~((weights >= 0) & (weights <= 1)))[:1]:
        raise BercopError(
            f"The probability in row {row + 1} of the skeleton is {weights[row]:g}. The last "
            "column holds probabilities from 0 to 1; build a skeleton from the losses first."
        )
    if not weights.any():
        raise BercopError("The skeleton has no point with a probability above 0. Give some.")
    grid = tuple(int(size) for size in points.max(axis=0))
    held = weights > 0
    return *merge_points(points[held].astype(np.int64), weights[held], grid), grid


def margin_gaps(ranks: Ints, weights: Floats, grid: Sequence[int]) -> list[Floats]:
    """Return, for each axis, each slice's probability less 1/n_i."""
    return [
        np.bincount(ranks[:, axis] - 1, weights, size) - 1 / size for axis, size in enumerate(grid)
    ]


def margin_fault(ranks: Ints, weights: Floats, grid: Sequence[int]) -> str:
    """Describe the slice that is furthest from uniform, or return "" if none is."""
    gaps = margin_gaps(ranks, weights, grid)
    axis = max(range(len(grid)), key=lambda i: np.abs(gaps[i]).max() * grid[i])
    rank = int(np.abs(gaps[axis]).argmax())
    if abs(gaps[axis][rank]) * grid[axis] <= MARGIN_TOLERANCE:
        return ""
    return (
        f"The skeleton's probabilities add up to {weights.sum():.6g}, and rank {rank + 1} of risk "
        f"{axis + 1} holds {gaps[axis][rank] + 1 / grid[axis]:.6g} instead of 1/{grid[axis]}."
    )


def is_admissible(ranks: ArrayLike, probabilities: ArrayLike) -> bool:
    """Say whether points and their probabilities have uniform margins on their grid.

    Parameters
    ----------
    ranks : array_like, shape (K, d)
        The points, as whole ranks from 1.
    probabilities : array_like, shape (K,)
        Their probabilities.

    Returns
    -------
    bool

    Examples
    --------
    >>> is_admissible([[1, 2], [2, 1]], [0.5, 0.5]), is_admissible([[1, 2], [2, 1]], [0.6, 0.4])
    (True, False)
    """
    return not margin_fault(*support(ranks, probabilities))


class Skeleton(Immutable):
    """A distribution on a grid in which each rank of axis i holds the probability 1/n_i.

    Parameters
    ----------
    ranks : array_like, shape (K, d)
        The support points, as whole ranks from 1. They are kept in lexicographic order.
    probabilities : array_like, shape (K,)
        Their probabilities.

    Attributes
    ----------
    grid : tuple of int
        The d sizes n_i.

    Examples
    --------
    >>> Skeleton([[1, 2], [2, 1]], [0.5, 0.5])
    <Skeleton on 2×2 with 2 support points>
    """

    def __init__(self, ranks: ArrayLike, probabilities: ArrayLike) -> None:
        points, weights, grid = support(ranks, probabilities)
        if fault := margin_fault(points, weights, grid):
            raise BercopError(f"{fault} If the table was rounded, use repair_skeleton.")
        self.ranks: Ints = frozen(points)
        self.probabilities: Floats = frozen(weights)
        self.grid = grid

    def __repr__(self) -> str:
        return f"<Skeleton on {grid_name(self.grid)} with {len(self.ranks)} support points>"

    def select(self, axes: Sequence[int]) -> "Skeleton":
        """Return the skeleton of some of the risks.

        Parameters
        ----------
        axes : sequence of int
            The risks, counted from 0.

        Returns
        -------
        Skeleton

        Examples
        --------
        >>> Skeleton([[1, 2, 1], [2, 1, 2]], [0.5, 0.5]).select([0, 2]).ranks.tolist()
        [[1, 1], [2, 2]]
        """
        grid = [self.grid[axis] for axis in axes]
        points, weights = merge_points(self.ranks[:, list(axes)], self.probabilities, grid)
        return TrustedSkeleton(points, weights, grid)

    def to_array(self) -> Floats:
        """Return the probability of every cell, indexed by the ranks less 1.

        Examples
        --------
        >>> Skeleton([[1, 2], [2, 1]], [0.5, 0.5]).to_array().tolist()
        [[0.0, 0.5], [0.5, 0.0]]
        """
        if math.prod(self.grid) > MAX_RANGE_CELLS:
            raise BercopError(
                f"The grid {grid_name(self.grid)} has more than {MAX_RANGE_CELLS:,} cells. "
                "Use the list of support points, or a coarser grid."
            )
        table = np.zeros(self.grid)
        table[tuple(self.ranks.T - 1)] = self.probabilities
        return table


class TrustedSkeleton(Skeleton):
    """Sorted, distinct points that are admissible by construction, and not checked again."""

    def __init__(self, ranks: Ints, probabilities: Floats, grid: Sequence[int]) -> None:
        self.ranks, self.probabilities = frozen(ranks), frozen(probabilities)
        self.grid = tuple(grid)


def points_in_slices(skeleton: Skeleton, axis: int, ranks: Ints, uniforms: Floats) -> Ints:
    """For each rank, choose by a uniform among the support points that have it on this axis."""
    order = np.argsort(skeleton.ranks[:, axis], kind="stable")
    ends = np.cumsum(skeleton.probabilities[order]) * skeleton.grid[axis]
    return order.take(ends.searchsorted((ranks - 1 + uniforms).ravel()), mode="clip")
