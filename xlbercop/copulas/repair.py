"""Making a rounded skeleton admissible again, and telling it from an incomplete one."""

import warnings
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from xlbercop.copulas.skeleton import Skeleton, TrustedSkeleton, margin_fault, margin_gaps, support
from xlbercop.errors import BercopError, BercopWarning
from xlbercop.numerics.checks import Floats, Ints

_FEWEST_DECIMALS = 3  # with fewer, rounding could explain a missing row


def balance(ranks: Ints, weights: Floats, grid: Sequence[int]) -> Floats:
    """Make the margins uniform by the least change in chi-square distance. Zeros stay zero."""
    count, d = ranks.shape
    slices = (ranks - 1 + np.cumsum([0, *grid[:-1]])).ravel()
    root = np.sqrt(weights)
    system = sparse.csr_array(
        (np.repeat(root, d), (slices, np.repeat(np.arange(count), d))), shape=(sum(grid), count)
    )
    for _ in range(3):
        gaps = np.concatenate(margin_gaps(ranks, weights, grid))
        weights = weights - root * sparse.linalg.lsqr(system, gaps, atol=1e-13, btol=1e-13)[0]
    return weights


def _rounding_explains(ranks: Ints, weights: Floats, grid: Sequence[int]) -> bool:
    decimals = next(
        (
            k
            for k in range(_FEWEST_DECIMALS, 13)
            if np.abs(weights - weights.round(k)).max() < 1e-15
        ),
        13,
    )
    gaps = margin_gaps(ranks, weights, grid)
    # Rounding goes both ways. Missing rows only ever take probability away.
    if 1 - weights.sum() > 0.75 * weights.min() and max(gap.max() for gap in gaps) < 1e-12:
        return False
    for axis, gap in enumerate(gaps):
        entries = np.bincount(ranks[:, axis] - 1, minlength=grid[axis])
        if (np.abs(gap) > (entries + 1) * 0.5 * 10.0**-decimals).any():
            return False
    return True


def repair_skeleton(ranks: ArrayLike, probabilities: ArrayLike) -> Skeleton:
    """Return the admissible skeleton nearest to one printed with 3 or more decimals.

    A repair comes with a `BercopWarning`. A gap that rounding cannot explain is refused.

    Parameters
    ----------
    ranks : array_like, shape (K, d)
        The support points, as whole ranks from 1.
    probabilities : array_like, shape (K,)
        Their probabilities, as printed.

    Returns
    -------
    Skeleton

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore"):
    ...     skeleton = repair_skeleton([[1, 1], [2, 3], [3, 2]], [0.333, 0.333, 0.334])
    >>> skeleton.probabilities.round(6).tolist()
    [0.333333, 0.333333, 0.333333]
    """
    points, weights, grid = support(ranks, probabilities)
    fault = margin_fault(points, weights, grid)
    if not fault:
        return TrustedSkeleton(points, weights, grid)
    if _rounding_explains(points, weights, grid):
        repaired = balance(points, weights, grid)
        if repaired.min() > 0 and not margin_fault(points, repaired, grid):
            warnings.warn(
                "The skeleton was rounded. Its margins were made uniform again, which moved no "
                f"probability by more than {np.abs(repaired - weights).max():.1e}.",
                BercopWarning,
                stacklevel=2,
            )
            return TrustedSkeleton(points, repaired, grid)
    raise BercopError(
        f"{fault} Rounding does not explain that. Check that no row is cut off, "
        f"and give the probabilities with more than {_FEWEST_DECIMALS} decimals."
    )
