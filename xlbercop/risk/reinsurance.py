"""Gross, ceded and net figures under layers on each risk and on the sum."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from xlbercop.errors import BercopError, quoted
from xlbercop.marginals.distribution import have_means
from xlbercop.numerics.checks import Floats
from xlbercop.numerics.levels import DEFAULT_LEVEL, upper_level
from xlbercop.risk.covers import Cover, Layer, Payout, check_tower, layers_in, paid
from xlbercop.risk.estimate import Estimate, same_method
from xlbercop.risk.joint import MARGINAL_ERROR, Joint
from xlbercop.risk.portfolio import Portfolio
from xlbercop.risk.risk_names import risk_number
from xlbercop.risk.simulation import Simulation
from xlbercop.risk.solver import Draws, Solver, takes_draws
from xlbercop.risk.sum_method import SumMethod

Covers = Sequence[Cover] | Mapping[Any, Cover] | None


@dataclass(frozen=True)
class Position:
    """One party's figures. The mean and TVaR are None where they are infinite."""

    mean: Estimate | None
    var: Estimate
    tvar: Estimate | None


@dataclass(frozen=True)
class Reinsured:
    """The layers on the risks apply first, and those on the sum to what they leave.

    `layer_means` holds each risk's expected ceded loss, 0 without a layer and None where it is
    infinite. That of the layers on the sum is `ceded_on_sum.mean`.
    """

    gross: Position
    ceded: Position
    net: Position
    ceded_on_risks: Position | None
    ceded_on_sum: Position | None
    layer_means: tuple[Estimate | None, ...]


class Programme:
    """Checked towers on a portfolio. `kept` is the sum of what those on the risks leave."""

    def __init__(self, portfolio: Portfolio, on_risks: Covers, on_sum: Cover) -> None:
        names, self.gross = portfolio.names, portfolio.solver
        if on_risks is None or isinstance(on_risks, Mapping):
            given = [(risk_number(risk, names), x) for risk, x in (on_risks or {}).items()]
            on_risks = [
                [layer for risk, x in given if risk == axis for layer in layers_in(x)]
                for axis in range(len(names))
            ]
        covers = [] if isinstance(on_risks, Layer) else list(on_risks)
        if len(covers) != len(names):
            raise BercopError(
                f"Give a Layer, a list of them or None for each of the {len(names)} risks, "
                "or a dict of them by risk."
            )
        self.on_risks, self.on_sum = [layers_in(each) for each in covers], layers_in(on_sum)
        if not any(self.on_risks) and not self.on_sum:
            raise BercopError(
                "There is no cover. Give a retention, limit or share on a risk or the sum."
            )
        for name, layers in zip(names, self.on_risks, strict=True):
            check_tower(layers, quoted(name))
        check_tower(self.on_sum, "the sum")
        self.kept = self._solver(self._side(False)) if any(self.on_risks) else self.gross

    def _side(self, ceded: bool) -> Joint:
        pairs = zip(self.gross.joint.scales, self.on_risks, strict=True)
        return self.gross.joint.rescaled([paid(scale, layers, ceded) for scale, layers in pairs])

    def _solver(self, joint: Joint) -> Solver:
        return Solver(joint, self.gross.fallback_draws)

    def figures(self, p: float, draws: Draws) -> Reinsured:
        gross, cessions, on_each = _whole(self.gross, p, draws), self._side(True), None
        if covered := [axis for axis, layers in enumerate(self.on_risks) if layers]:
            on_each = _whole(self._solver(cessions.among(covered)), p, draws)
        means = tuple(self._expected(cessions, axis) for axis in range(len(self.on_risks)))
        if not self.on_sum:
            assert on_each is not None
            net = _at_most(_whole(self.kept, p, draws), gross)
            return Reinsured(gross, on_each, net, on_each, None, means)
        on_total, net = (
            _part(self.kept, Payout.of(self.on_sum, x), p, draws) for x in (True, False)
        )
        ceded = on_total
        if on_each:
            both = _Ceded(self.gross.simulation(**draws), self.on_risks, self.on_sum)
            mean, first, second = None, on_each.mean, on_total.mean
            if first and second:
                mean = same_method(second, second.value + first.value, second.error + first.error)
            ceded = Position(mean, both.quantile(p), both.tvar(p) if mean else None)
        return Reinsured(gross, ceded, _at_most(net, gross), on_each, on_total, means)

    def _expected(self, cessions: Joint, axis: int) -> Estimate | None:
        mean = cessions.mean_of(axis)
        rounding = MARGINAL_ERROR * abs(self.gross.joint.scales[axis].value_at_risk(0.9))
        return (
            same_method(mean, mean.value, mean.error + rounding) if mean.value < math.inf else None
        )


@takes_draws
def reinsure(
    portfolio: Portfolio,
    on_risks: Covers = None,
    on_sum: Cover = None,
    *,
    level: float = DEFAULT_LEVEL,
    **draws: Unpack[Draws],
) -> Reinsured:
    """Return the figures before and after reinsurance.

    They are exact where the gross ones are. The one exception is the VaR and TVaR of all that
    is ceded under both kinds of layer together, which depend on two sums and are simulated.

    Parameters
    ----------
    portfolio : Portfolio
        The gross losses.
    on_risks : sequence or dict, optional
        A `Layer`, a list of them or None for each risk; or a dict by risk's name or number.
    on_sum : Layer or list of Layer, optional
        Layers on the sum of what those on the risks leave.
    level : float, default 0.995
        That of VaR and TVaR.
    **draws
        `n`, `seed`, `sampling` and `progress`, as described under `Portfolio`.

    Returns
    -------
    Reinsured
        `gross`, `ceded` and `net`, each with its `mean`, `var` and `tvar`.

    Examples
    --------
    >>> from xlbercop import IndependenceCopula, Marginal
    >>> portfolio = Portfolio(IndependenceCopula(2), [Marginal("exponential", 10)] * 2)
    >>> reinsure(portfolio, on_sum=Layer(retention=50)).net.var.value
    50.0
    """
    return Programme(portfolio, on_risks, on_sum).figures(upper_level(level), draws)


def _at_most(net: Position, gross: Position) -> Position:
    """No cover raises a loss. Where the errors of two methods say so, gross is the nearer."""

    def lower(own: Any, bound: Estimate | None) -> Any:
        if own and bound and own.value > bound.value:
            return same_method(own, bound.value, max(own.error, bound.error))
        return own

    return Position(
        lower(net.mean, gross.mean), lower(net.var, gross.var), lower(net.tvar, gross.tvar)
    )


def _whole(solver: Solver, p: float, draws: Draws) -> Position:
    if not have_means(solver.joint.marginals):
        return Position(None, solver.quantile(p, draws), None)
    return Position(solver.mean(), solver.quantile(p, draws), solver.tvar(p, draws)[0])


def _part(solver: Solver, payout: Payout, p: float, draws: Draws) -> Position:
    """Return the figures of a rising function of the sum, from its quantile and its layers."""
    var, has_mean = solver.quantile(p, draws), have_means(solver.joint.marginals)
    low, high = (float(payout(end)) for end in var.interval)
    width = var.interval[1] - var.interval[0]
    error = var.error * (high - low) / width if width else 0.0
    paid_var = same_method(var, float(payout(var.value)), error, (low, high))
    if payout.last_slope and not has_mean:
        return Position(None, paid_var, None)

    def total(method: SumMethod, base: float, slack: float, stretches: list[Any]) -> Estimate:
        found = [(slope, method.layer(a, b)) for slope, a, b in stretches]
        value = base + sum(slope * layer.value for slope, layer in found)
        error = slack + sum(abs(slope) * layer.error for slope, layer in found)
        return same_method(found[0][1] if found else var, value, error)

    def tvar(method: SumMethod) -> Estimate:
        start, overshoot = method.tail_start(p)
        slack = float(payout(start) - payout(start - overshoot)) / 2
        beyond = [(slope / (1 - p), a, b) for slope, a, b in payout.rising(start)]
        return total(method, float(payout(start)) - slack, slack, beyond)

    def mean(method: SumMethod) -> Estimate:
        is_net = payout.stretches[0][0]
        if is_net and has_mean:
            whole, ceded = solver.mean(), [(s - 1, a, b) for s, a, b in payout.stretches if s < 1]
            return total(method, whole.value, whole.error, ceded)
        start = float(method.lowest.sum()) if is_net else payout.first_retention
        return total(method, float(payout(start)), 0, payout.rising(start))

    size = abs(var.value)
    return Position(
        solver.figure(mean, draws, size)[0], paid_var, solver.figure(tvar, draws, size)[0]
    )


class _Ceded(Simulation):
    """All that is ceded, as the sum of each risk's cession and that on what they leave."""

    def __init__(
        self, gross: Simulation, on_risks: Sequence[Sequence[Layer]], on_sum: Sequence[Layer]
    ) -> None:
        super().__init__(gross.joint, gross.n, gross.seed, gross.sampling)
        self.progress = gross.progress
        self._screens = False  # a screen bounds the gross sum, which says little of the ceded
        self._on_risks = [Payout.of(layers, True) for layers in on_risks]
        self._on_sum = Payout.of(on_sum, True)
        own = np.array([payout.last_slope for payout in self._on_risks])
        self._slopes = own + (1 - own) * self._on_sum.last_slope

    def _total(self, losses: Floats) -> Floats:
        ceded = np.sum(
            [payout(x) for x, payout in zip(losses, self._on_risks, strict=True)], axis=0
        )
        return ceded + self._on_sum(losses.sum(axis=0) - ceded)

    def marginal_layers(self, lows: Floats, highs: Floats | float = math.inf) -> Floats:
        """Scale the control variate's known part as the control variate is scaled."""
        slopes = self._slopes
        return slopes * super().marginal_layers(lows, np.where(slopes > 0, highs, lows))
