"""Tables of stress tests and of the scenario at VaR."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from xlbercop.errors import BercopError, BercopWarning
from xlbercop.marginals.distribution import have_means
from xlbercop.risk.portfolio import Portfolio
from xlbercop.risk.solver import Draws
from xlbercop.study.frames import frame, in_full
from xlbercop.study.results import Results

STRESSED_RISKS = 6  # the largest. Each takes a convolution of its own, and a chart shows few.


def scenario_of(portfolio: Portfolio, level: float, draws: Draws) -> pd.DataFrame:
    found = portfolio.scenario(level, **draws)
    alone = [(each.mean(), each.value_at_risk(level)) for each in portfolio.marginals]
    alone.append(tuple(np.sum(alone, axis=0)))
    total = found.var.value or np.nan
    rows = [
        [name, loss.value, loss.error, loss.value / total, *own, loss.method]
        for name, loss, own in zip(
            (*found.names, "Total"), (*found.losses, found.var), alone, strict=True
        )
    ]
    return frame(
        ["Risk", "Loss at VaR", "Error", "Share", "Mean", "Stand-alone VaR", "Method"], rows
    )


def scenario(results: Results) -> pd.DataFrame:
    return scenario_of(results.portfolio("headline"), results.settings.level, results.draws)


def stress_of(plain: Portfolio, stressed: Portfolio, level: float, draws: Draws) -> pd.DataFrame:
    """One stress in full, beside the same figures without it."""

    def figures(portfolio: Portfolio) -> list[Any]:
        finite = have_means(portfolio.marginals)
        return [
            portfolio.mean() if finite else None,
            portfolio.quantile(0.5, **draws),
            portfolio.var(level, **draws),
            portfolio.tvar(level, **draws) if finite else None,
            *(mean if mean.value < np.inf else None for mean in portfolio.means()),
        ]

    condition = stressed.condition
    assert condition
    labels = ["Mean", "Median", "VaR", "TVaR", *(f"Mean of {name}" for name in plain.names)]
    rows = [
        [label, *in_full(given), in_full(usual)[0]]
        for label, given, usual in zip(labels, figures(stressed), figures(plain), strict=True)
    ]
    rows.append([f"Loss that {condition.name} passes", condition.loss, None, None, None])
    rows.append(["Chance of that", condition.chance, None, None, None])
    return frame(["Figure", "Stressed", "Error", "Method", "Unstressed"], rows)


def stress(results: Results) -> pd.DataFrame:
    """A row for each of the largest risks, given that it passes its own stress level."""
    portfolio, settings = results.portfolio("headline"), results.settings
    var, usual = results.var("headline").value, [each.mean() for each in portfolio.marginals]

    def row(risk: int) -> list[Any]:
        name, marginal = results.names[risk], portfolio.marginals[risk]
        with warnings.catch_warnings(action="ignore", category=BercopWarning):  # Method tells
            try:
                stressed = portfolio.given(risk, settings.stress_level)
            except BercopError:
                never = "Its marginal never passes this loss"
                return [name, float(marginal.ppf(settings.stress_level)), *[None] * 4, never]
        assert stressed.condition
        means = [each.value for each in stressed.means()]
        chance = stressed.solver.exceedance(var, 1, results.draws)  # a tenth of the digit shown
        method = f"{chance.method}, ± {chance.error:.1g} in the chance"
        if results.n * stressed.condition.chance < 1 - 1e-9:
            method = f"Rarer than the record, so the model's assumption. {method}"
        others = [sum(each[:risk] + each[risk + 1 :]) for each in (means, usual)]
        return [name, stressed.condition.loss, means[risk], *others, chance.value, method]

    sizes = [each.value_at_risk(settings.level) - each.ppf(0.5) for each in portfolio.marginals]
    largest = np.argsort(-np.array(sizes), kind="stable")[:STRESSED_RISKS].tolist()
    header = ["If this risk", "Passes", "Its mean", "The others' mean", "Their usual mean"]
    rows = results.each("Stress tests", row, largest) if results.d > 1 else []
    return frame([*header, "Chance that the sum passes VaR", "Method"], rows)
