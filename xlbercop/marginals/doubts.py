"""When not to trust a marginal, and what to do about it."""

import math
from collections.abc import Iterator, Sequence
from enum import IntEnum, auto
from typing import NamedTuple

import numpy as np
from scipy import special

from xlbercop.marginals.averaging import FEW_LOSSES, USUAL_SPREAD
from xlbercop.marginals.families import EMPIRICAL, FAMILIES, FEWEST_TO_FIT, TABLE
from xlbercop.marginals.marginal import Marginal
from xlbercop.numerics.checks import Floats
from xlbercop.numerics.rounding import amount

_FAR_APART = 0.25  # two VaRs this far apart would change a decision
_NO_ROOM = 0.25  # of the losses' range, above the largest: ten more years would often pass that
# More breaches of a marginal's own VaR than this chance allows are no bad luck. It is small, as
# a study puts the question to each of its risks.
_UNLUCKY = 0.01
_AT_A_LIMIT = 3  # equal largest losses: two can be rounding


class Kind(IntEnum):
    """The kinds of doubt, the gravest first."""

    SIGN = auto()
    RANKS = auto()
    INFINITE_MEAN = auto()
    TOO_LIGHT = auto()
    FEW_LOSSES = auto()
    LIMIT = auto()
    RIVALS = auto()


class Doubt(NamedTuple):
    kind: Kind
    text: str


def looks_negated(losses: Floats) -> bool:
    """Say whether losses seem to be booked as negative: nearly all are, and by far the largest."""
    return bool(
        (losses < 0).sum() >= 0.8 * np.count_nonzero(losses) and -losses.min() > 5 * losses.max()
    )


def doubts(
    marginal: Marginal,
    losses: Floats,
    level: float,
    *,
    estimated: bool,
    rivals: Sequence[Marginal] = (),
) -> Iterator[Doubt]:
    """Yield the doubts on a marginal. `rivals` are the families that fit about as well."""
    if estimated and looks_negated(losses):
        yield Doubt(
            Kind.SIGN,
            "Losses seem to be booked as negative, so the figure describes the best periods, not "
            "the worst. Multiply them by −1 (Paste Special, Multiply), so that a loss is positive.",
        )
        return
    if estimated and np.array_equal(np.sort(losses), np.arange(1, len(losses) + 1)):
        yield Doubt(
            Kind.RANKS,
            "The data look like ranks, not losses, so a marginal taken from them means nothing. "
            "State the marginal.",
        )
    if math.isinf(marginal.mean()):
        yield Doubt(
            Kind.INFINITE_MEAN,
            f"The {marginal.family} marginal has an infinite mean, so TVaR does not exist and "
            "VaR is very sensitive. Check the tail, or use averaged.",
        )
    if text := _too_light(marginal, losses, level, estimated):
        yield Doubt(Kind.TOO_LIGHT, text)
    seen = losses[losses != 0]
    few = len(seen) < FEW_LOSSES if marginal.family == TABLE else len(set(seen)) < FEWEST_TO_FIT
    if estimated and few and marginal.family != EMPIRICAL:
        times = math.exp(USUAL_SPREAD * special.ndtri(0.99))
        yield Doubt(
            Kind.FEW_LOSSES,
            "Too few losses were seen to show a tail, so one is assumed: 1 loss in 100 is about "
            f"{times:.0f} times the typical one. State the marginal if you know it.",
        )
    largest, at_top = losses.max(), int((losses == losses.max()).sum())
    is_averaged = estimated and marginal.family == TABLE
    if is_averaged and at_top >= _AT_A_LIMIT and marginal.value_at_risk(level) > 1.05 * largest > 0:
        yield Doubt(
            Kind.LIMIT,
            f"The largest loss, {amount(largest)}, occurs {at_top:,} times, as at a limit, but the "
            "tail goes on above it. If it is a limit, use empirical, or a table that ends flat.",
        )
    figures = sorted((each.value_at_risk(level), each.family) for each in [marginal, *rivals])
    (low, lightest), (high, heaviest) = figures[0], figures[-1]
    if high - low > _FAR_APART * abs(low):
        yield Doubt(
            Kind.RIVALS,
            f"Families that fit about as well or better give stand-alone VaRs from "
            f"{amount(low)} ({lightest}) to {amount(high)} ({heaviest}). Use averaged, which "
            "weighs them, or state the family you can defend.",
        )


def _too_light(marginal: Marginal, losses: Floats, level: float, estimated: bool) -> str | None:
    var = marginal.value_at_risk(level)
    beyond, expected = int((losses > var).sum()), len(losses) * (1 - level)
    if marginal.family == EMPIRICAL and expected < 1:
        return (
            "The empirical marginal cannot exceed the largest loss, and the data are too few "
            "for this level, so VaR is probably too low. Use averaged."
        )
    if beyond and special.bdtrc(beyond - 1, len(losses), 1 - level) < _UNLUCKY:
        return (
            f"{beyond:,} of {len(losses):,} losses exceed the {marginal.family} marginal's own VaR "
            f"of {amount(var)}, where {expected:.2g} would be expected. Check its tail on the "
            "Q-Q plot, and its units."
        )
    is_fitted = estimated and marginal.family in FAMILIES
    if is_fitted and marginal.ppf(1 - 1e-9) < losses.max() + _NO_ROOM * np.ptp(losses):
        return (
            f"The fitted {marginal.family} marginal allows almost nothing above the largest loss, "
            "so VaR may be too low. Unless the risk has a limit, use averaged."
        )
    largest = float(losses.max())
    if (
        largest > var
        and len(losses) * (1 - marginal.cdf(np.nextafter(largest, -np.inf))) < _UNLUCKY / 10
    ):
        return (
            f"The largest loss, {amount(largest)}, lies far beyond this marginal, whose own VaR is "
            f"{amount(var)}. Check it and its units. If it can recur, state a tail that allows it."
        )
    return None
