"""Adaptive quadrature that evaluates all its panels in one vectorised call.

SciPy's `quad` and `cubature` call back once for each point or panel, which is too slow here.
"""

from collections.abc import Callable

import numpy as np

from xlbercop.numerics.checks import Floats

_COARSE, _COARSE_WEIGHTS = np.polynomial.legendre.leggauss(5)
_FINE, _FINE_WEIGHTS = np.polynomial.legendre.leggauss(8)
_NODES = np.concatenate([_COARSE, _FINE])
_MOST_PANELS = 4000  # to split at once. More means noise, which halving cannot cure
_NOISY_PANELS = 64  # if halving so many gains nothing, their errors are noise too


def integrate(f: Callable[[Floats], Floats], breaks: Floats, within: float) -> tuple[float, float]:
    """Return the integral of `f` between sorted `breaks`, and an estimate of its error.

    A panel's error is the gap between its 5-point and 8-point Gauss rules. Panels are halved
    until the errors add up to less than `within`.
    """
    low, high = breaks[:-1], breaks[1:]
    total, settled, before = 0.0, 0.0, np.inf
    for remaining in range(30, -1, -1):
        middle, half = (low + high) / 2, (high - low) / 2
        values = f((middle[:, None] + half[:, None] * _NODES).ravel()).reshape(-1, _NODES.size)
        fine = values[:, _COARSE.size :] @ _FINE_WEIGHTS * half
        errors = np.abs(fine - values[:, : _COARSE.size] @ _COARSE_WEIGHTS * half)
        split = errors > (within - settled) / (2 * max(errors.size, 1))
        if settled + errors.sum() <= within or not 0 < split.sum() <= _MOST_PANELS or not remaining:
            break
        if split.sum() > _NOISY_PANELS and errors.sum() > 0.8 * before:
            break
        before = errors[split].sum()
        total += fine[~split].sum()
        settled += errors[~split].sum()
        low = np.concatenate([low[split], middle[split]])
        high = np.concatenate([middle[split], high[split]])
    return float(total + fine.sum()), float(settled + errors.sum())


def logit_nodes(step: float, reach: float) -> tuple[Floats, Floats]:
    """Return nodes and weights on (0, 1) for integrands that are smooth in logit(u)."""
    u = 1 / (1 + np.exp(-np.arange(-reach, reach + step / 2, step)))
    return u, u * (1 - u) * step
