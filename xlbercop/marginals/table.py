"""A distribution given by a table of return periods and their losses."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from xlbercop.errors import BercopError
from xlbercop.marginals.distribution import Distribution, probabilities
from xlbercop.numerics.checks import Floats, frozen
from xlbercop.numerics.guide import Guide

MOST_AVERAGED_POINTS = 40  # the room that a live workbook keeps for an averaged marginal
_GUIDED = 1000  # quantiles at once, from which a guide table beats bisection


def check_points(numbers: Floats) -> tuple[Floats, Floats]:
    """Return the return periods, rising, and their losses, from pairs in any order."""
    if numbers.size < 4 or numbers.size % 2 or not np.isfinite(numbers).all():
        raise BercopError(
            "A table needs two or more pairs of numbers, each a return period and then its "
            "loss, such as 10, 250, 200, 900."
        )
    periods, losses = numbers.reshape(-1, 2)[np.argsort(numbers[::2], kind="stable")].T
    if periods[0] < 1:
        raise BercopError(
            f"The table has the return period {periods[0]:g}. Give 1 or more, before its loss: "
            "200 for a probability of 0.005."
        )
    for at in np.flatnonzero((np.diff(periods) == 0) | (np.diff(losses) < 0))[:1]:
        raise BercopError(
            f"The table has the loss {losses[at]:g} at {periods[at]:g} years and "
            f"{losses[at + 1]:g} at {periods[at + 1]:g}. List each return period once, with "
            "losses that do not fall as it rises."
        )
    return periods, losses


class ReturnPeriodTable(Distribution):
    """Between two points ln x is linear in ln T, or x is if one of them is not positive.

    So each stretch is a Pareto or an exponential tail, and the last one goes on for ever.
    Before the first point the loss rises from 0 at T = 1.
    """

    def __init__(self, periods: Floats, losses: Floats, shift: float = 0.0) -> None:
        if periods[0] > 1:
            periods, losses = np.append(1, periods), np.append(min(losses[0], 0), losses)
        self._shift, self._losses, self._starts = shift, losses[:-1], np.log(periods[:-1])
        self._power = self._losses > 0
        self._bases = np.where(self._power, self._losses, 1)
        ratios = np.where(self._power, losses[1:] / self._bases, 1)
        widths = np.diff(np.log(periods))
        self._slopes = np.where(self._power, np.log(ratios), np.diff(losses)) / widths
        self._widths = np.append(widths[:-1], math.inf)
        self._shifted = self._losses + shift
        self.kinks = frozen(np.unique(self._shifted))
        self.atoms = np.unique(self._shifted[self._slopes == 0])

    def cdf(self, x: ArrayLike) -> Floats:
        at = np.maximum(self._shifted.searchsorted(x, side="right") - 1, 0)
        above = np.maximum(np.subtract(x, self._shifted[at]), 0)
        rise = np.where(self._power[at], np.log1p(above / self._bases[at]), above)
        with np.errstate(all="ignore"):
            along = np.where(self._slopes[at] > 0, rise / self._slopes[at], math.inf)
        return np.where(np.less(x, self._shifted[0]), 0, -np.expm1(-self._starts[at] - along))[()]

    def ppf(self, u: ArrayLike) -> Floats:
        with np.errstate(all="ignore"):
            log_period = -np.log1p(-probabilities(u))
            if log_period.size > _GUIDED:
                at = self._guide(log_period.ravel()).reshape(log_period.shape)
            else:
                at = self._starts[1:].searchsorted(log_period, side="right")
            rise = self._slopes.take(at) * (log_period - self._starts.take(at))
            if not self._slopes[-1]:
                rise = np.nan_to_num(rise)  # a flat end at u = 1
            start = self._losses.take(at)
            return np.where(start > 0, start * np.exp(rise), start + rise)[()] + self._shift

    @cached_property
    def _guide(self) -> Guide:
        return Guide(self._starts[1:], self._starts[-1] + 1)

    def mean(self) -> float:
        """Integrate the loss over each stretch, in closed form."""
        slopes, widths = self._slopes, self._widths
        if self._power[-1] and slopes[-1] >= 1:
            return math.inf
        with np.errstate(all="ignore"):
            growth = widths * special.exprel((slopes - 1) * widths)
            growth[-1] = 1 / (1 - slopes[-1])
            level = -self._losses * np.expm1(-widths) + slopes * special.gammainc(2, widths)
            parts = np.where(self._power, self._losses * growth, level)
        return float(np.exp(-self._starts) @ parts) + self._shift
