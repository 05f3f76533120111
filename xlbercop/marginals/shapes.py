"""The shapes of tail that are averaged: laws of W, where a loss is exp(μ + σW).

They are Prentice's generalised gamma, from Fréchet (Q = −1) through lognormal (0) to Weibull (1),
and the log-logistic.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from xlbercop.numerics.checks import Floats

# The normal prior on Q. Far out, the heavy shapes add more than the light ones take away, and
# the centre makes up for that.
_Q_CENTRE, _Q_DEVIATION = 0.15, 0.6
_LOGISTIC_WEIGHT = 0.5  # against 1 at the centre, as it lies close to the shapes near Q = −0.5
# The log-odds at which quantiles are tabulated. Between them a line is good to 3e-4.
_LOG_ODDS = np.arange(-20, 40, 0.1)


@dataclass(frozen=True)
class Shape:
    """`upper` is the value that W passes with a given chance. The mean is finite for σ below
    `largest_sigma`."""

    weight: float
    log_density: Callable[[Floats], Floats]
    upper: Callable[[Floats], Floats]
    largest_sigma: float = math.inf
    q: float | None = None  # None for the log-logistic

    @cached_property
    def spread(self) -> float:
        """The σ of the lognormal whose 99.9 % point is as many times its median, when σ is 1."""
        return float(np.diff(self.upper(np.array([0.5, 1e-3])))[0] / special.ndtri(0.999))

    @cached_property
    def _tabulated(self) -> Floats:
        return self.upper(special.expit(-_LOG_ODDS))

    def at_log_odds(self, log_odds: Floats) -> Floats:
        """Return the quantiles of W quickly, from a table."""
        return np.interp(log_odds, _LOG_ODDS, self._tabulated)


def _generalised_gamma(q: float) -> Shape:
    weight = math.exp(-(((q - _Q_CENTRE) / _Q_DEVIATION) ** 2) / 2)
    if not q:
        constant = math.log(2 * math.pi) / 2
        return Shape(weight, lambda w: -w * w / 2 - constant, lambda s: -special.ndtri(s), q=0.0)
    k = q**-2
    constant = math.log(abs(q)) + k * math.log(k) - math.lgamma(k)
    invert = special.gammainccinv if q > 0 else special.gammaincinv
    return Shape(
        weight,
        lambda w: constant + k * (q * w - np.exp(np.minimum(q * w, 500))),
        lambda s: np.log(invert(k, s) / k) / q,
        math.inf if q > 0 else -1 / q,
        q,
    )


SHAPES = (
    *(_generalised_gamma(quarters / 4) for quarters in range(-4, 5)),
    Shape(_LOGISTIC_WEIGHT, lambda w: -w - 2 * np.logaddexp(0, -w), lambda s: -special.logit(s), 1),
)
