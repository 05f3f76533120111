"""The best and worst VaR over all copulas, by the rearrangement algorithm."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from xlbercop.errors import BercopError
from xlbercop.marginals.scipy_laws import as_distribution
from xlbercop.numerics.checks import Floats
from xlbercop.numerics.levels import DEFAULT_LEVEL, upper_level
from xlbercop.numerics.streams import generator
from xlbercop.numerics.threads import in_order
from xlbercop.risk.estimate import Estimate

_MOST_SWEEPS = 50  # a safeguard: the sums usually settle within ten


def _flattest(columns: Floats) -> float:
    """Order each risk against the sum of the others, and return the least row sum reached."""
    falling = np.sort(columns, axis=1)[:, ::-1]
    if len(falling) == 2:
        return float((falling[0] + falling[1, ::-1]).min())
    arranged = generator(0).permuted(falling, axis=1)
    best = -np.inf
    for _ in range(_MOST_SWEEPS):
        total = arranged.sum(axis=0)
        for row, ordered in zip(arranged, falling, strict=True):
            total -= row
            row[np.argsort(total)] = ordered
            total += row
        reached = float(arranged.sum(axis=0).min())
        if reached <= best + 1e-6 * abs(reached):
            break
        best = reached
    return max(best, reached)


def var_bounds(marginals: Iterable[Any], level: float = DEFAULT_LEVEL) -> tuple[Estimate, Estimate]:
    """Return the least and the greatest VaR that any copula gives with these marginals.

    Each error is half the gap between rounding the marginals down and up. Beyond two risks the
    algorithm is a heuristic, which can only make the range too narrow.

    Parameters
    ----------
    marginals : sequence
        A `Marginal` or a scipy.stats distribution for each of at least 2 risks.
    level : float, default 0.995
        That of VaR.

    Returns
    -------
    best, worst : Estimate

    Examples
    --------
    >>> from xlbercop import Marginal
    >>> [round(each.value, 3) for each in var_bounds([Marginal("uniform", 0, 1)] * 2, 0.9)]
    [0.9, 1.9]
    """
    p = upper_level(level)
    laws = [as_distribution(each, number) for number, each in enumerate(marginals, 1)]
    if len(laws) < 2:
        raise BercopError("The range of VaR needs at least 2 marginals. Give one for each risk.")
    points = 2**16 if len(laws) == 2 else 2**14
    steps = np.arange(points + 1) / points
    steps[[0, -1]] = 1e-3 / points, 1 - 1e-3 / points
    body = -np.array([law.ppf(np.append(p * steps[:-1], p)) for law in laws])
    tail = np.array([law.ppf(p + (1 - p) * steps) for law in laws])
    if not np.isfinite(tail).all():
        raise BercopError("A marginal's tail is too heavy to compute with. Lighten it.", "#NUM!")
    least, most, low, high = in_order(
        _flattest, [body[:, :-1], body[:, 1:], tail[:, :-1], tail[:, 1:]]
    )
    # No arrangement avoids one risk's own VaR plus the least that the others can be.
    floor = -body[:, 0].sum() + (body[:, 0] - body[:, -1]).max()
    method = f"rearrangement algorithm ({points:,} points)"
    return _between(max(-least, floor), -most, method), _between(low, high, method)


def _between(low: float, high: float, method: str) -> Estimate:
    return Estimate(float(low + high) / 2, float(abs(high - low) / 2 + 1e-7 * abs(high)), method)
