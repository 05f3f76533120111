"""The warnings and notes that go with a study's figures. They follow docs/choosing-a-model.md.

Each fits in the 255 characters that Excel allows a text in an array.
"""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
import pandas as pd

from xlbercop.errors import quoted
from xlbercop.marginals.doubts import Kind, doubts
from xlbercop.marginals.families import FAMILIES
from xlbercop.marginals.fitting import BEST, close_rivals
from xlbercop.numerics.rounding import amount
from xlbercop.risk.estimate import Estimate
from xlbercop.study.demo import STAND_INS, has_stand_in_losses, has_stand_in_marginals
from xlbercop.study.frames import frame
from xlbercop.study.results import Results
from xlbercop.study.settings import Settings
from xlbercop.tables import LossTable
from xlbercop.tables.record import warnings_about

_MOST_WARNINGS = 5  # more would not be read. The lesser ones become notes.
_LONGEST = 255
_MATERIAL = 0.05  # a gap between two VaRs that would change a decision
_FAR_BEYOND = 10  # times the worst period: a lognormal σ of 2 gives about 6 after 20 years


def notes(results: Results, record: LossTable) -> pd.DataFrame:
    """Return the warnings, the gravest first, and then the notes."""
    grave = _warnings(results, record)
    rows = [["Warning", text] for text in islice(grave, _MOST_WARNINGS)]
    remarks = (*grave, *on_fit(results.settings), *_remarks(results))
    return frame(["Kind", "Text"], rows + [["Note", text] for text in remarks])


def on_fit(settings: Settings) -> Iterator[str]:
    """Tell a study that picks one family of the better default."""
    if BEST in settings.marginals:
        yield (
            "The marginal fit picks one family by AIC, which is unreliable far in the tail. The "
            "marginal averaged weighs many: regenerate the workbook with --marginal averaged."
        )


def _warnings(results: Results, record: LossTable) -> Iterator[str]:
    on_risks = _on_the_marginals(results)
    if Kind.SIGN in on_risks:
        yield on_risks.pop(Kind.SIGN)
    yield from _on_stand_ins(results)
    yield from (text for kind, text in on_risks.items() if kind < Kind.FEW_LOSSES)
    yield from warnings_about(record)
    yield from _on_the_figure(results)
    yield from (text for kind, text in on_risks.items() if kind >= Kind.FEW_LOSSES)


def _shortfall(headline: Estimate, other: Estimate) -> float:
    """Return how far the headline is below another figure, if that is beyond numerical doubt."""
    certain = other.interval[0] > headline.interval[1]
    return (other.value - headline.value) / abs(other.value) if certain and other.value else 0.0


def _on_stand_ins(results: Results) -> Iterator[str]:
    stand_ins = "windstorm Fréchet {:g}, {:g}; flood lognormal {:g}, {:g}".format(
        *STAND_INS[0].parameters, *STAND_INS[1].parameters
    )
    if has_stand_in_losses(results.study) and not has_stand_in_marginals(results.study):
        yield (
            "The paper prints ranks only, so these losses are stand-ins. Its Tab. 10 rests on "
            "other losses and marginals, and is not reproduced."
        )
    elif has_stand_in_losses(results.study):
        yield (
            f"The paper prints ranks only, so these losses and marginals are stand-ins "
            f"({stand_ins}). Its Tab. 10 rests on other marginals and is not reproduced."
        )
    elif has_stand_in_marginals(results.study):
        yield (
            f"The marginals are the demo's stand-ins ({stand_ins}), so the size of the figures "
            "owes nothing to your losses. On the sheet Risks, set each family to averaged and "
            "clear its parameters."
        )


def _on_the_figure(results: Results) -> Iterator[str]:
    best, full = results.var("headline"), results.var("full")
    largest = float(results.losses.sum(axis=1).max())
    if best.value > _FAR_BEYOND * largest > 0:
        yield (
            f"The best estimate is {amount(round(best.value / largest))} times the largest summed "
            f"loss in the data, {amount(largest)}. It rests on the marginals' tails, far beyond "
            "what was seen: check them before you use it."
        )
    if (gap := _shortfall(best, full)) > _MATERIAL:
        yield (
            f"This grid's VaR is {100 * gap:.0f} % below the full grid's {amount(full.value)}. "
            "Smoothing weakens the dependence in the tail: use the full grid for capital."
        )
    if not any(results.estimated) and (gap := _shortfall(best, results.blend())) > _MATERIAL:
        yield (
            f"The best estimate is {100 * gap:.0f} % below the recommended VaR of "
            f"{amount(results.blend().value)}. With few rows or a coarse grid, Bernstein copulas "
            "understate the VaR of dependent risks. Hold the recommended figure."
        )


def _on_the_marginals(results: Results) -> dict[Kind, str]:
    """Return one warning of each kind, worded for the largest risk that it concerns."""
    level = results.settings.level
    found: dict[Kind, tuple[str, list[str]]] = {}
    for risk in np.argsort([-each.value_at_risk(level) for each in results.marginals]).tolist():
        marginal, estimated = results.marginals[risk], results.estimated[risk]
        ranking = results.ranking(risk) if estimated and marginal.family in FAMILIES else ()
        losses, rivals = results.losses[:, risk], close_rivals(ranking)
        for kind, text in doubts(marginal, losses, level, estimated=estimated, rivals=rivals):
            found.setdefault(kind, (text, []))[1].append(results.names[risk])
    return {kind: _naming(*found[kind]) for kind in sorted(found)}


def _naming(text: str, names: Sequence[str]) -> str:
    """Name as many of the risks as there is room for."""
    for shown in range(min(len(names), 3), 0, -1):
        more = f" and {len(names) - shown} more" * (shown < len(names))
        whole = f"{', '.join(quoted(name, 24) for name in names[:shown])}{more}: {text}"
        if len(whole) <= _LONGEST:
            break
    return whole[:_LONGEST]


def _remarks(results: Results) -> Iterator[str]:
    settings, var = results.settings, results.var("headline")
    yield (
        "The figures are for the period of one data row: a year if a row is a year, and a single "
        "claim if a row is a claim."
    )
    yield (
        "The range allows for how few rows there are, and takes a stated marginal as known. It "
        "cannot allow for a change in exposure or climate, or for a kind of loss not yet seen."
    )
    if settings.bootstrap:
        yield (
            "The bootstrap interval shows the luck of the data, not a model's bias. With few rows "
            "it is too narrow and too low. Prefer the range on the first page."
        )
    if results.d == 1:
        return
    if results.tied.any():
        worst = int(results.tied.argmax())
        yield (
            f"{np.count_nonzero(results.tied)} of {results.d} risks have tied values (most in "
            f"{quoted(results.names[worst], 30)}: {results.tied[worst]:,} of {results.n:,}). Ties "
            "were ranked in a fixed random order, separately for each risk, so they add no "
            "dependence and every row counts."
        )
    if settings.grid == "auto":
        yield (
            f"Cross-validation chose the grid {results.grid[0]}. It judges the fit to the body of "
            "the data, not the tail."
        )
    yield from _on_the_tail(results)
    if sum(each.value_at_risk(settings.level) for each in results.marginals) < var.interval[0]:
        yield (
            "VaR of the sum exceeds the sum of the stand-alone VaRs. That happens with very heavy "
            "tails or rare losses, and is no error."
        )
    if var.simulated:
        yield "The best estimate has no exact method here. Its error is a standard error."
    if results.d > 2:
        first, second = (quoted(results.names[risk], 30) for risk in results.pairs[0])
        yield f"Pictures, ρ and tail coefficients are for the strongest pair, {first} and {second}."


def _on_the_tail(results: Results) -> Iterator[str]:
    settings = results.settings
    if settings.unity_family == "poisson" or settings.unity_driver == "rook":
        yield "With the Poisson family or the rook driver, the unity copula has no tail dependence."
    elif (results.ranks == results.n).sum(axis=1).max() < 2:
        yield (
            "No two risks have their largest loss in the same row, so the data give the unity "
            "copula no tail dependence. That does not show that the risks have none."
        )
