"""Gross, ceded and net figures under layers on each risk and on the sum."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Unpack

import numpy as np

from xlbercop.copulas.base import Copula
from xlbercop.copulas.reference import ComonotonicCopula
from xlbercop.errors import BercopError
from xlbercop.marginals.distribution import Distribution, have_means
from xlbercop.numerics.checks import Floats
from xlbercop.numerics.levels import DEFAULT_LEVEL, upper_level
from xlbercop.risk.covers import Layer, Payout, paid
from xlbercop.risk.estimate import Estimate
from xlbercop.risk.portfolio import Draws, Portfolio
from xlbercop.risk.simulation import Simulation
from xlbercop.risk.sum_law import MARGINAL_ERROR, SumLaw


@dataclass(frozen=True)
class Position:
    """One party's figures. The mean and TVaR are None where they are infinite."""

    mean: Estimate | None
    var: Estimate
    tvar: Estimate | None


@dataclass(frozen=True)
class Reinsured:
    """The layers on the risks apply first, and the layer on the sum to what they leave.

    `layer_means` holds each risk's expected ceded loss, 0 without a layer and None where it is
    infinite. That of the layer on the sum is `ceded_on_sum.mean`.
    """

    gross: Position
    ceded: Position
    net: Position
    ceded_on_risks: Position | None
    ceded_on_sum: Position | None
    layer_means: tuple[Estimate | None, ...]


def reinsure(
    portfolio: Portfolio,
    on_risks: Sequence[Layer | None] | None = None,
    on_sum: Layer | None = None,
    *,
    level: float = DEFAULT_LEVEL,
    **draws: Unpack[Draws],
) -> Reinsured:
    """Return the figures before and after reinsurance.

    They are exact where the gross ones are. The one exception is the VaR and TVaR of all that
    is ceded under both kinds of layer together, which depend on two sums and are simulated.
    """
    p, copula, marginals = upper_level(level), portfolio.copula, portfolio.marginals
    layers: list[Layer | None] = [None] * copula.dim if on_risks is None else list(on_risks)
    if len(layers) != copula.dim or not all(isinstance(x, Layer | None) for x in [*layers, on_sum]):
        raise BercopError(f"Give a Layer or None for each of the {copula.dim} risks and the sum.")
    if not any(layers) and not on_sum:
        raise BercopError(
            "There is no cover. Give a retention, limit or share on a risk or the sum."
        )
    gross = _whole(portfolio, p, draws)
    kept, on_each = portfolio, None
    cessions = [paid(each, layer, True) for each, layer in zip(marginals, layers, strict=True)]
    if covered := [axis for axis, layer in enumerate(layers) if layer]:
        kept = Portfolio(copula, map(paid, marginals, layers, [False] * copula.dim))
        on_each = _whole(_among(copula, cessions, covered), p, draws)
    means = tuple(_expected(*pair) for pair in zip(marginals, layers, strict=True))
    if on_sum is None:
        assert on_each is not None
        return Reinsured(gross, on_each, _whole(kept, p, draws), on_each, None, means)
    on_total, net = (_part(kept, Payout.of(on_sum, side), p, draws) for side in (True, False))
    ceded = on_total
    if on_each:
        both = _Ceded(portfolio._simulation(**draws), layers, on_sum)
        mean = None
        if on_each.mean and on_total.mean:
            mean = on_total.mean._with(
                on_total.mean.value + on_each.mean.value, on_total.mean.error + on_each.mean.error
            )
        ceded = Position(mean, both.quantile(p), both.tvar(p) if mean else None)
    return Reinsured(gross, ceded, net, on_each, on_total, means)


def _expected(gross: Distribution, layer: Layer | None) -> Estimate | None:
    mean = paid(gross, layer, True).mean()
    error = MARGINAL_ERROR * (mean + abs(gross.value_at_risk(0.9)))
    return Estimate(mean, error, "exact (quadrature)") if math.isfinite(mean) else None


def _among(copula: Copula, marginals: list[Distribution], axes: list[int]) -> Portfolio:
    selected = copula.select(axes) if len(axes) > 1 else ComonotonicCopula(1)
    return Portfolio(selected, [marginals[axis] for axis in axes])


def _whole(portfolio: Portfolio, p: float, draws: Draws) -> Position:
    if not have_means(portfolio.marginals):
        return Position(None, portfolio.var(p, **draws), None)
    return Position(portfolio.mean(), portfolio.var(p, **draws), portfolio.tvar(p, **draws))


def _part(portfolio: Portfolio, payout: Payout, p: float, draws: Draws) -> Position:
    """Return the figures of a rising function of the sum, from its quantile and its layers."""
    var = portfolio.var(p, **draws)
    low, high = (float(payout(end)) for end in var.interval)
    width = var.interval[1] - var.interval[0]
    error = var.error * (high - low) / width if width else 0.0
    paid_var = replace(var._with(float(payout(var.value)), error), _interval=(low, high))
    if any(math.isinf(end) for *_, end in payout.stretches(0)) and not have_means(
        portfolio.marginals
    ):
        return Position(None, paid_var, None)

    def above(law: SumLaw, start: float, weight: float, slack: float = 0.0) -> Estimate:
        """Return payout(start) + weight·E(payout(S) − payout(start))⁺."""
        found = [(slope, law.layer(a, b)) for slope, a, b in payout.stretches(start)]
        value = (
            float(payout(start))
            - slack
            + weight * sum(slope * layer.value for slope, layer in found)
        )
        error = slack + weight * sum(slope * layer.error for slope, layer in found)
        return (found[0][1] if found else var)._with(value, error)

    def tvar(law: SumLaw) -> Estimate:
        start, overshoot = law.tail_start(p)
        slack = float(payout(start) - payout(start - overshoot)) / 2
        return above(law, start, 1 / (1 - p), slack)

    def mean(law: SumLaw) -> Estimate:
        if not payout.slopes[0]:
            return above(law, payout.start, 1)
        if not have_means(portfolio.marginals):
            return above(law, float(law.quantiles(1e-12).sum()), 1)
        ceded, whole = law.layer(payout.start, payout.end), portfolio.mean()
        return ceded._with(
            whole.value - (1 - payout.slopes[1]) * ceded.value, ceded.error + whole.error
        )

    size = abs(var.value)
    return Position(
        portfolio._figure(mean, draws, size)[0], paid_var, portfolio._figure(tvar, draws, size)[0]
    )


class _Ceded(Simulation):
    """All that is ceded, as the sum of each risk's cession and that on what they leave."""

    def __init__(self, gross: Simulation, layers: list[Layer | None], on_sum: Layer) -> None:
        super().__init__(gross._copula, gross.marginals, gross._n, gross._seed, gross._sampling)
        self.progress = gross.progress
        self._layers, self._on_sum = layers, Payout.of(on_sum, True)

    def _total(self, losses: Floats) -> Floats:
        pairs = zip(losses, self._layers, strict=True)
        ceded = np.sum([Payout.of(layer, True)(x) for x, layer in pairs if layer], axis=0)
        return ceded + self._on_sum(losses.sum(axis=0) - ceded)

    @property
    def _slopes(self) -> Floats:
        own = np.array([x.share * math.isinf(x.limit) if x else 0.0 for x in self._layers])
        return own + (1 - own) * self._on_sum.slopes[1] * math.isinf(self._on_sum.end)

    def marginal_layers(self, lows: Floats, highs: Floats | float = math.inf) -> Floats:
        """Scale the control variate's known part as the control variate is scaled."""
        slopes = self._slopes
        return slopes * super().marginal_layers(lows, np.where(slopes > 0, highs, lows))
