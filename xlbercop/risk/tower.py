"""What each layer of a reinsurance programme pays, and what the programme buys."""

import math
from dataclasses import dataclass
from typing import Unpack

from xlbercop.copulas.reference import ComonotonicCopula
from xlbercop.marginals.distribution import have_means
from xlbercop.numerics.levels import DEFAULT_LEVEL, upper_level
from xlbercop.risk.covers import Cover, Layer
from xlbercop.risk.estimate import Estimate, same_method
from xlbercop.risk.joint import Joint
from xlbercop.risk.portfolio import Portfolio
from xlbercop.risk.reinsurance import Covers, Programme, Reinsured
from xlbercop.risk.solver import Draws, Solver, takes_draws
from xlbercop.risk.sum_method import SumMethod, tail_index

# A chance below this needs no more than the same absolute error as this one.
_SMALL_CHANCE = 1e-3
_HEAVIEST_TAIL = 0.495  # a tail like u^(−1/2) has no variance, and one this near none to compute


@dataclass(frozen=True)
class LayerFigures:
    """One layer, `on` a risk of that name or, for None, on the sum of what the risks' layers leave.

    `attaches` is the chance that it pays, and `exhausts` that it pays its whole limit. The `mean`
    and the standard `deviation` are those of what it pays, and None where they are infinite.
    """

    on: str | None
    layer: Layer
    attaches: Estimate
    exhausts: Estimate
    mean: Estimate | None
    deviation: Estimate | None


@dataclass(frozen=True)
class Tower(Reinsured):
    """`relief` is gross less net VaR, and `relief_per_loss` that over the expected ceded loss.

    The latter is None if the expected ceded loss is 0 or infinite.
    """

    layers: tuple[LayerFigures, ...]
    relief: Estimate
    relief_per_loss: Estimate | None


@takes_draws
def assess_tower(
    portfolio: Portfolio,
    on_risks: Covers = None,
    on_sum: Cover = None,
    *,
    level: float = DEFAULT_LEVEL,
    **draws: Unpack[Draws],
) -> Tower:
    """Return each layer's figures, and those of the whole programme.

    Layers act on a period's total. Those on one loss all see that loss whole, and may overlap only
    so far as their shares add up to 1.

    Parameters
    ----------
    portfolio, on_risks, on_sum, level, **draws
        As for `reinsure`.

    Returns
    -------
    Tower
        `layers`, each with `attaches`, `exhausts`, `mean` and `deviation`; the `gross`, `ceded`
        and `net` figures; the VaR `relief`, and `relief_per_loss` for each unit of loss ceded.

    Examples
    --------
    >>> from xlbercop import IndependenceCopula, Marginal
    >>> risks = {"Storm": Marginal("pareto", 2, 10), "Flood": Marginal("exponential", 5)}
    >>> layers = {"Storm": [Layer(20, 30), Layer(50, 50)]}
    >>> tower = assess_tower(Portfolio(IndependenceCopula(2), risks), layers)
    >>> [(round(x.attaches.value, 4), round(x.mean.value, 4)) for x in tower.layers]
    [(0.25, 3.0), (0.04, 1.0)]
    """
    programme = Programme(portfolio, on_risks, on_sum)
    whole, layers = programme.figures(upper_level(level), draws), []
    for axis, tower in enumerate(programme.on_risks):
        alone = Solver(Joint(ComonotonicCopula(1), [portfolio.marginals[axis]]), portfolio.draws)
        layers += [_figures(portfolio.names[axis], layer, alone, {}) for layer in tower]
    layers += [_figures(None, layer, programme.kept, draws) for layer in programme.on_sum]
    gross, net, cost = whole.gross.var, whole.net.var, whole.ceded.mean
    # Adding the errors is cautious where both figures share their draws.
    relief = same_method(
        gross if gross.simulated else net, gross.value - net.value, gross.error + net.error
    )
    per_loss = None
    if cost and cost.value > cost.error:
        ratio = relief.value / cost.value
        error = (relief.error + ratio * cost.error) / cost.value
        per_loss = same_method(cost if cost.simulated else relief, ratio, error)
    return Tower(**vars(whole), layers=tuple(layers), relief=relief, relief_per_loss=per_loss)


def _figures(on: str | None, layer: Layer, solver: Solver, draws: Draws) -> LayerFigures:
    low, high, marginals = layer.retention, layer.retention + layer.limit, solver.joint.marginals

    def chance(t: float) -> Estimate:
        found = solver.exceedance(t, _SMALL_CHANCE, draws)
        return same_method(found, found.value, found.error + 1e-9 * found.value)

    def ceded(found: Estimate) -> Estimate:
        return same_method(found, layer.share * found.value, layer.share * found.error)

    # Net losses have atoms at round amounts, so step off each end to the side that is meant.
    attaches = chance(low * (1 + 1e-11))
    exhausts = (
        chance(high * (1 - 1e-11)) if high < math.inf else Estimate(0.0, 0.0, "exact (no limit)")
    )
    mean = deviation = None
    size = _SMALL_CHANCE * (low + sum(abs(each.value_at_risk(0.99)) for each in marginals))
    if high < math.inf or have_means(marginals):
        mean = ceded(solver.figure(lambda method: method.layer(low, high), draws, size)[0])
    if high < math.inf or max(map(tail_index, solver.joint.scales)) < _HEAVIEST_TAIL:
        deviation = ceded(solver.figure(lambda x: _deviation(x, low, high), draws, 30 * size)[0])
    return LayerFigures(on, layer, attaches, exhausts, mean, deviation)


def _deviation(method: SumMethod, low: float, high: float) -> Estimate:
    mean, square = method.layer(low, high), method.layer_square(low, high)
    variance = max(square.value - mean.value**2, 0)
    error = square.error + 2 * mean.value * mean.error
    return same_method(mean, math.sqrt(variance), math.sqrt(variance + error) - math.sqrt(variance))
