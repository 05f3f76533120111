"""Mid-ranks and Kendall's τ. SciPy has both, but takes longer to load than a study to compute."""

import math

import numpy as np
import scipy

from xlbercop.numerics.checks import Floats, Ints

_MANY_ROWS = 50_000  # from here on SciPy's compiled τ repays loading it


def mid_ranks(values: Floats) -> Floats:
    """Return the ranks from 1, where tied values share the mean of theirs."""
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - (counts - 1) / 2)[places]


def kendall_tau(x: Ints, y: Ints) -> float:
    """Return τ-b of two columns of ranks, which may be tied."""
    if len(x) > _MANY_ROWS:
        return float(scipy.stats.kendalltau(x, y).statistic)
    both, pairs = np.sort(x * (len(x) + 1) + y), math.comb(len(x), 2)
    in_x, in_y, in_both = map(_tied_pairs, (np.sort(x), np.sort(y), both))
    lead = pairs - in_x - in_y + in_both - 2 * _inversions(both % (len(x) + 1))
    return min(max(lead / math.sqrt(pairs - in_x) / math.sqrt(pairs - in_y), -1), 1)


def _tied_pairs(ordered: Ints) -> int:
    return int((np.arange(len(ordered)) - ordered.searchsorted(ordered)).sum())


def _inversions(values: Ints) -> int:
    """Count the pairs that fall, each at the highest bit in which its two values differ."""
    count = 0
    for bit in range(int(values.max()).bit_length()):
        grouped = values[np.argsort(values >> bit + 1, kind="stable")]
        groups, ones = grouped >> bit + 1, grouped >> bit & 1
        before = np.cumsum(ones) - ones
        count += int((before - before[groups.searchsorted(groups)]) @ (1 - ones))
    return count
