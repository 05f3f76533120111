"""Reinsurance layers, and what they do to one loss."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from xlbercop.errors import BercopError, quoted
from xlbercop.marginals.distribution import Discrete, Distribution
from xlbercop.numerics.checks import Floats, finite

_ROUNDING = 1e-12  # 0.1 + 0.2 must not overlap 0.3, nor shares of 0.7, 0.2 and 0.1 leave a rest


@dataclass(frozen=True)
class Layer:
    """A cover on a period's total loss. The reinsurer pays share × min((loss − retention)⁺, limit).

    Parameters
    ----------
    retention : float, default 0
        The loss above which the layer pays.
    limit : float, optional
        Its width. The default is no limit.
    share : float, default 1
        The part of the layer that is placed, above 0 and up to 1.

    Examples
    --------
    >>> print(Layer(retention=50, limit=100, share=0.8))
    80 % of 100 xs 50
    """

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

    def __str__(self) -> str:
        width = "unlimited" if math.isinf(self.limit) else f"{self.limit:,.12g}"
        share = f"{100 * self.share:.6g} % of " * (self.share < 1)
        return f"{share}{width} xs {self.retention:,.12g}"


Cover = Layer | Sequence[Layer] | None
"""One layer, a tower of them, or none."""


def layers_in(cover: Cover) -> tuple[Layer, ...]:
    layers = tuple(cover) if isinstance(cover, Sequence) else () if cover is None else (cover,)
    if not all(isinstance(each, Layer) for each in layers):
        raise BercopError(f"A cover is {quoted(cover)}. Give a Layer, a list of them, or None.")
    return layers


def _slices(layers: Sequence[Layer]) -> list[tuple[float, float, list[Layer]]]:
    """Cut the losses from 0 up where a layer starts or ends, and list each slice's layers."""
    starts = {float(each.retention) for each in layers}

    def end(layer: Layer) -> float:
        top = layer.retention + layer.limit
        return next((x for x in starts if math.isclose(x, top, rel_tol=_ROUNDING)), top)

    cuts = sorted({*starts, *map(end, layers), math.inf})
    return [(a, b, [x for x in layers if x.retention <= a < end(x)]) for a, b in pairwise(cuts)]


def check_tower(layers: Sequence[Layer], on: str) -> None:
    """Refuse layers that would together pay more than the loss that they share."""
    for low, high, sharing in _slices(layers):
        if (share := sum(each.share for each in sharing)) > 1 + _ROUNDING:
            where = f"from {low:,.12g} to {high:,.12g}" if high < math.inf else f"above {low:,.12g}"
            raise BercopError(
                f"The layers {' and '.join(map(str, sharing))} on {on} overlap: together they cede "
                f"{100 * share:.6g} % of the loss {where}. Move a retention, or lower a share."
            )


@dataclass(frozen=True)
class Payout:
    """One side's part of a loss: continuous, and linear on each stretch (slope, start, end)."""

    stretches: tuple[tuple[float, float, float], ...]

    @classmethod
    def of(cls, layers: Sequence[Layer], ceded: bool) -> "Payout":
        shares = [(sum(x.share for x in sharing), a, b) for a, b, sharing in _slices(layers)]
        shares.insert(0, (0.0, -math.inf, shares[0][1] if shares else math.inf))
        slopes = ((share if ceded else 1 - share, a, b) for share, a, b in shares)
        return cls(tuple((slope * (slope > _ROUNDING), a, b) for slope, a, b in slopes))

    @property
    def first_retention(self) -> float:
        return self.stretches[0][2]

    @property
    def last_slope(self) -> float:
        """How much of a very large loss this side bears."""
        return self.stretches[-1][0]

    def __call__(self, x: ArrayLike) -> Floats:
        total = (
            np.minimum(x, self.first_retention) if self.stretches[0][0] else np.zeros(np.shape(x))
        )
        for slope, low, high in self.rising(self.first_retention):
            total = total + slope * (np.clip(x, low, high) - low)
        return np.asarray(total)[()]

    def rising(self, above: float) -> list[tuple[float, float, float]]:
        """Return the stretches, or their parts, that rise above this loss."""
        found = [(slope, max(low, above), high) for slope, low, high in self.stretches]
        return [(slope, low, high) for slope, low, high in found if slope and low < high]

    def largest_loss(self, paid: Floats) -> Floats:
        """Return the largest loss that pays this much or less."""
        gross = paid if self.stretches[0][0] else np.full(paid.shape, -np.inf)
        for slope, low, high in self.stretches[1:]:
            start = self(low)
            gross = np.where(paid >= start, low + (paid - start) / slope if slope else high, gross)
        return gross


class _Paid(Distribution):
    def __init__(self, gross: Distribution, payout: Payout) -> None:
        self._gross, self._payout = gross, payout
        flat = [max(low, 0) for slope, low, _ in payout.stretches if not slope]
        self.atoms = np.unique(payout(np.append(gross.atoms, flat)))
        self.kinks = np.unique(payout(np.append(gross.kinks, [x[1] for x in payout.stretches[1:]])))

    def cdf(self, x: ArrayLike) -> Floats:
        return self._gross.cdf(self._payout.largest_loss(np.asarray(x, dtype=float)))

    def ppf(self, u: ArrayLike) -> Floats:
        return self._payout(self._gross.ppf(u))

    def mean(self) -> float:
        gross, start = self._gross, self._payout.first_retention
        kept = gross.limited_mean(start) if self._payout.stretches[0][0] else 0.0
        return kept + sum(s * gross.layer_mean(a, b) for s, a, b in self._payout.rising(start))


def paid(gross: Distribution, layers: Sequence[Layer], ceded: bool) -> Distribution:
    """Return the distribution of a risk's ceded or net loss."""
    if not layers:
        return Discrete(np.zeros(1), np.ones(1)) if ceded else gross
    payout = Payout.of(layers, ceded)
    if gross.discrete:
        return Discrete(payout(gross.discrete.atoms), gross.discrete.weights)
    return _Paid(gross, payout)
