"""A reinsurance layer, and what it does to one loss."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlbercop.errors import BercopError
from xlbercop.marginals.distribution import Discrete, Distribution
from xlbercop.numerics.checks import Floats, finite


@dataclass(frozen=True)
class Layer:
    """The reinsurer pays share × min((loss − retention)⁺, limit)."""

    retention: float = 0.0
    limit: float = math.inf
    share: float = 1.0

    def __post_init__(self) -> None:
        if finite(self.retention, "The retention") < 0:
            raise BercopError(f"The retention is {self.retention:g}. Give 0 or more.")
        if self.limit != math.inf and finite(self.limit, "The limit") <= 0:
            raise BercopError(f"The limit is {self.limit:g}. Make it positive, or leave it out.")
        if not 0 < finite(self.share, "The share") <= 1:
            raise BercopError(
                f"The share is {self.share:g}. Give a fraction above 0 and up to 1, such as 0.8."
            )


@dataclass(frozen=True)
class Payout:
    """One side's part of a loss: a continuous function with a slope on each of three stretches."""

    start: float
    end: float
    slopes: tuple[float, float, float]

    @classmethod
    def of(cls, layer: Layer, ceded: bool) -> "Payout":
        slopes = (0.0, layer.share, 0.0) if ceded else (1.0, 1 - layer.share, 1.0)
        return cls(layer.retention, layer.retention + layer.limit, slopes)

    def __call__(self, x: ArrayLike) -> Floats:
        parts = (
            np.minimum(x, self.start),
            np.clip(x, self.start, self.end) - self.start,
            np.maximum(np.subtract(x, self.end), 0) if math.isfinite(self.end) else 0,
        )
        return np.asarray(sum(s * part for s, part in zip(self.slopes, parts, strict=True) if s))[
            ()
        ] + np.zeros_like(x)

    def stretches(self, above: float) -> list[tuple[float, float, float]]:
        """Return the slope, start and end of each rising stretch above this loss."""
        ends = [-math.inf, self.start, self.end, math.inf]
        found = [(slope, max(ends[i], above), ends[i + 1]) for i, slope in enumerate(self.slopes)]
        return [(slope, low, high) for slope, low, high in found if slope and low < high]


class _Paid(Distribution):
    def __init__(self, gross: Distribution, payout: Payout) -> None:
        self._gross, self._payout = gross, payout
        knots = [payout.start, payout.start, payout.end]
        flat = [
            x for x, slope in zip(knots, payout.slopes, strict=True) if not slope and x < math.inf
        ]
        self.atoms = np.unique(payout(np.append(gross.atoms, flat)))

    def cdf(self, x: ArrayLike) -> Floats:
        """Find the largest gross loss that pays x or less."""
        payout, x = self._payout, np.asarray(x, dtype=float)
        (below, within, above), first = payout.slopes, payout(payout.start)
        last = payout(payout.end) if math.isfinite(payout.end) or not within else math.inf
        gross = np.where(x < first, x if below else -np.inf, np.inf)
        if within:
            gross = np.where((x >= first) & (x < last), payout.start + (x - first) / within, gross)
        if above and math.isfinite(payout.end):
            gross = np.where(x >= last, payout.end + (x - last), gross)
        return self._gross.cdf(gross)

    def ppf(self, u: ArrayLike) -> Floats:
        return self._payout(self._gross.ppf(u))

    def mean(self) -> float:
        gross, payout = self._gross, self._payout
        kept = gross.limited_mean(payout.start) if payout.slopes[0] else 0.0
        return kept + sum(
            s * gross.layer_mean(low, high) for s, low, high in payout.stretches(payout.start)
        )


def paid(gross: Distribution, layer: Layer | None, ceded: bool) -> Distribution:
    """Return the distribution of a risk's ceded or net loss."""
    if layer is None:
        return Discrete(np.zeros(1), np.ones(1)) if ceded else gross
    payout, discrete = Payout.of(layer, ceded), getattr(gross, "_discrete", gross)
    if isinstance(discrete, Discrete):
        return Discrete(payout(discrete.atoms), discrete._weights)
    return _Paid(gross, payout)
