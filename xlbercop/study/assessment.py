"""The figure to hold, and how sure it is."""

from dataclasses import dataclass

import numpy as np

from xlbercop.risk.estimate import Estimate
from xlbercop.risk.uncertainty import PlausiblePortfolios
from xlbercop.study.results import Results

RANGE_PROBABILITY = 0.9
# A record shorter than this part of the return period passes the true VaR in under one case in
# four. Holding less than its worst period could not be defended, and saves little.
_SHORT_RECORD = 0.25


@dataclass(frozen=True)
class Assessment:
    """`worst` is the largest summed loss seen, and `plausible` the portfolios behind the range.

    With estimated marginals the range is centred on `centre`, the full grid's VaR.
    """

    best: Estimate
    recommended: Estimate
    worst: float
    plausible: PlausiblePortfolios
    level: float
    centre: float | None

    def range(self, probability: float = RANGE_PROBABILITY) -> tuple[float, float]:
        """Return the range of VaR. From 90 % on it takes in both figures that it stands beside."""
        low, high = self.plausible.range(probability, self.level, self.centre)
        inside = [self.best.value, *[self.recommended.value] * (probability >= RANGE_PROBABILITY)]
        return min(low, *inside), max(high, *inside)


def assess(results: Results) -> Assessment:
    return results.once("assessment", lambda: _assess(results))


def _assess(results: Results) -> Assessment:
    level, best = results.settings.level, results.var("headline")
    worst = float(np.max(results.losses.sum(axis=1)))
    plausible = PlausiblePortfolios(
        results.losses,
        results.marginals,
        results.estimated,
        level,
        results.settings.seed,
        results.progress,
    )
    if not any(results.estimated):
        return Assessment(best, results.blend(), worst, plausible, level, None)
    centre = results.var("full").value
    held = plausible.to_hold(centre)
    floors = {"the best estimate": best.value}
    if results.n * (1 - level) <= _SHORT_RECORD:
        floors["the worst period seen"] = worst
    for name, floor in floors.items():
        if floor > held.value:
            held = Estimate(floor, held.error, f"{plausible.method}, raised to {name}", True)
    return Assessment(best, held, worst, plausible, level, centre)
