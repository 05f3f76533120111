"""The warnings and notes that go with a study's figures. They follow docs/choosing-a-model.md.

Each fits in the 255 characters that Excel allows a text in an array.
"""

from collections.abc import Iterator

import numpy as np

from xlbercop.errors import quoted
from xlbercop.marginals.fitting import amount, doubts
from xlbercop.risk.estimate import Estimate
from xlbercop.study.demo import STAND_INS, has_stand_in_losses, has_stand_in_marginals
from xlbercop.study.models import Models
from xlbercop.tables import Rows

_MATERIAL = 0.05
_FAR_BEYOND = 10


def notes(models: Models) -> Rows:
    rows: Rows = [["Kind", "Text"]]
    rows += [["Warning", text] for text in (*_on_the_model(models), *_on_the_marginals(models))]
    return rows + [["Note", text] for text in _remarks(models)]


def _shortfall(headline: Estimate, other: Estimate) -> float:
    """Return how far the headline is below another figure, if that is beyond numerical doubt."""
    certain = other.interval[0] > headline.interval[1]
    return (other.value - headline.value) / abs(other.value) if certain and other.value else 0.0


def _on_the_model(models: Models) -> Iterator[str]:
    stand_ins = "windstorm Fréchet {:g}, {:g}; flood lognormal {:g}, {:g}".format(
        *STAND_INS[0].parameters, *STAND_INS[1].parameters
    )
    if has_stand_in_losses(models.study):
        yield (
            f"The paper prints ranks only, so these losses and marginals are stand-ins "
            f"({stand_ins}). Its Tab. 10 rests on other marginals and is not reproduced."
        )
    elif has_stand_in_marginals(models.study):
        yield (
            f"The marginals are the demo's stand-ins ({stand_ins}), so the size of the figures "
            "owes nothing to your losses. On the sheet Risks, set each family to fit and clear "
            "its parameters."
        )
    headline, full, recommended = models.var("headline"), models.var("full"), models.recommended()
    largest = float(models.losses.sum(axis=1).max())
    if headline.value > _FAR_BEYOND * largest > 0:
        yield (
            f"The headline is {amount(round(headline.value / largest))} times the largest summed "
            f"loss in the data, {amount(largest)}. It rests on the marginals' tails, far beyond "
            "what was seen: check them before you use it."
        )
    if (gap := _shortfall(headline, full)) > _MATERIAL:
        yield (
            f"This grid's VaR is {100 * gap:.0f} % below the full grid's {amount(full.value)}. "
            "Smoothing weakens the dependence in the tail: use the full grid for capital."
        )
    if (gap := _shortfall(headline, recommended)) > _MATERIAL:
        yield (
            f"The headline is {100 * gap:.0f} % below the recommended VaR of "
            f"{amount(recommended.value)}, a blend of the Student t and unity copulas. With few "
            "rows or a coarse grid, Bernstein copulas understate the VaR of dependent risks. "
            "Prefer the recommended figure."
        )


def _on_the_marginals(models: Models) -> Iterator[str]:
    level = models.settings.level
    largest_first = np.argsort([-each.value_at_risk(level) for each in models.marginals])
    for risk in largest_first.tolist():
        rivals = models.ranking(risk) if models.is_fitted(risk) else ()
        for doubt in doubts(models.marginals[risk], rivals, models.losses[:, risk], level):
            yield f"{quoted(models.names[risk], 30)}: {doubt}"


def _remarks(models: Models) -> Iterator[str]:
    settings, var = models.settings, models.var("headline")
    period = 1 / (1 - settings.level)
    yield (
        "The figures are for the period of one data row: a year if a row is a year, and a single "
        "claim if a row is a claim."
    )
    if not settings.bootstrap:
        reach = f"a loss seen once in {period:,.0f} rows is estimated from {models.n:,}"
        yield (
            f"The errors shown are numerical only. The uncertainty from the data is far larger: "
            f"{reach}. Set Bootstrap resamples to 200 (--bootstrap 200) to measure it."
        )
    else:
        yield (
            "The bootstrap interval shows the luck of the data, not a model's bias. With few rows "
            "it is too narrow and too low, most of all for the headline with stated marginals. "
            "Prefer the recommended blend's interval."
        )
    if models.tied.any():
        worst = int(models.tied.argmax())
        yield (
            f"{np.count_nonzero(models.tied)} of {models.d} risks have tied values (most in "
            f"{quoted(models.names[worst], 30)}: {models.tied[worst]:,} of {models.n:,}). Ties "
            "were ranked in a fixed random order, separately for each risk, so they add no "
            "dependence and every row counts."
        )
    if settings.grid == "auto":
        yield (
            f"Cross-validation chose the grid {models.grid[0]}. It judges the fit to the body of "
            "the data, not the tail."
        )
    yield from _on_the_tail(models)
    if sum(each.value_at_risk(settings.level) for each in models.marginals) < var.interval[0]:
        yield (
            "VaR of the sum exceeds the sum of the stand-alone VaRs. That happens with very heavy "
            "tails or rare losses, and is no error."
        )
    if simulated := sum(models.var(key).simulated for key in models.keys):
        yield (
            f"{simulated} of the models have no exact method here and were simulated. Their error "
            "is a standard error; the others' is a bound."
        )
    if models.d > 2:
        first, second = (quoted(models.names[risk], 30) for risk in models.pairs[0])
        yield f"Pictures, ρ and tail coefficients are for the strongest pair, {first} and {second}."


def _on_the_tail(models: Models) -> Iterator[str]:
    settings = models.settings
    if settings.unity_family == "poisson" or settings.unity_driver == "rook":
        yield "With the Poisson family or the rook driver, the unity copula has no tail dependence."
    elif (models.ranks == models.n).sum(axis=1).max() < 2:
        yield (
            "No two risks have their largest loss in the same row, so the data give the unity "
            "copula no tail dependence. That does not show that the risks have none."
        )
