"""The figure to hold, and how sure it is."""

import math
from functools import cached_property

import numpy as np

from xlbercop.risk.estimate import Estimate
from xlbercop.risk.uncertainty import PlausiblePortfolios
from xlbercop.study.results import Results

RANGE_PROBABILITY = 0.9
# A record shorter than this part of the return period passes the true VaR in under one case in
# four. Holding less than its worst period could not be defended, and saves little.
_SHORT_RECORD = 0.25
_OFTEN_SEEN = 3  # periods beyond the level, from which the record's own VaR means something


class Assessment:
    """The figures at one level.

    `worst` is the largest summed loss in the record. `seen` is the loss that a long record reached
    as often as the level says, as a catastrophe model's own table gives it.
    """

    def __init__(self, results: Results, level: float) -> None:
        self._results, self._level = results, level
        self.best = results.quantile("headline", level)
        sums, beyond = np.sort(results.losses.sum(axis=1)), results.n * (1 - level)
        self.worst = float(sums[-1])
        self.seen = float(sums[-math.ceil(beyond - 1e-6)]) if beyond > _OFTEN_SEEN - 1e-6 else None

    @property
    def plausible(self) -> PlausiblePortfolios:
        """The portfolios behind the range. All levels share them."""
        results, settings = self._results, self._results.settings
        given = (results.losses, results.marginals, results.estimated)
        return results.once(
            "plausible",
            lambda: PlausiblePortfolios(*given, settings.level, settings.seed, results.progress),
        )

    @cached_property
    def recommended(self) -> Estimate:
        results = self._results
        if not any(results.estimated):
            return results.blend(self._level)
        held, floors = self.plausible.to_hold(self._level), {"the best estimate": self.best.value}
        if results.n * (1 - self._level) <= _SHORT_RECORD:
            floors["the worst period seen"] = self.worst
        name, floor = max(floors.items(), key=lambda pair: pair[1])
        if held.value >= floor:
            return held
        return Estimate(floor, held.error, f"{held.method}, raised to {name}", simulated=True)

    def band(self, probability: float = RANGE_PROBABILITY) -> tuple[float, float]:
        """Return the range around the best estimate."""
        if self._results.estimated == [False]:  # one stated risk: nothing was estimated
            return self.best.value, self.best.value
        on_full_grid = self._results.quantile("full", self._level).value
        low, high = self.plausible.range(probability, self._level, on_full_grid)
        return min(low, self.best.value), max(high, self.best.value)

    def range(self, probability: float = RANGE_PROBABILITY) -> tuple[float, float]:
        """Return the band, which from 90 % on takes in the recommended VaR too."""
        low, high = self.band(probability)
        held = self.recommended.value if probability >= RANGE_PROBABILITY else low
        return min(low, held), max(high, held)


def assess(results: Results, level: float | None = None) -> Assessment:
    """Return the figures at the study's level, or at another up to 0.999."""
    p = level or results.settings.level
    return results.once(("assessment", p), lambda: Assessment(results, p))
