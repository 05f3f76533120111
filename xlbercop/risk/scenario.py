"""What the period at VaR looks like: each risk's expected loss, given that the sum is its VaR."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from xlbercop.numerics.checks import Floats
from xlbercop.risk.estimate import Estimate, same_method
from xlbercop.risk.solver import Draws, Solver
from xlbercop.risk.sum_method import SumMethod

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Scenario:
    """`losses` holds each risk's E[X_i | S = VaR], in the order of `names`. Their sum is `var`."""

    names: tuple[str, ...]
    losses: tuple[Estimate, ...]
    var: Estimate

    def frame(self) -> "pd.DataFrame":
        """Return a row for each risk, with its loss, that loss's error and its share of VaR."""
        import pandas as pd  # only here, as it takes longer to load than most figures do to find

        total = self.var.value or np.nan
        rows = [(each.value, each.error, each.value / total) for each in self.losses]
        return pd.DataFrame(rows, pd.Index(self.names, name="Risk"), ["Loss", "Error", "Share"])


def scenario_at(solver: Solver, names: tuple[str, ...], p: float, draws: Draws) -> Scenario:
    var = solver.quantile(p, draws)
    found: dict[SumMethod, tuple[Floats, Floats]] = {}

    def worst_error(method: SumMethod) -> Estimate:
        found[method] = method.at_quantile(p)
        return same_method(method.quantile(p), var.value, found[method][1].max())

    summary, method = solver.figure(worst_error, draws)
    losses, errors = found[method]
    # Their small gap to VaR, which a better method may have found, is spread over them.
    sizes = np.abs(losses) + 1e-300
    nudges = (var.value - losses.sum()) * sizes / sizes.sum()
    errors = errors + np.abs(nudges)
    parts = (same_method(summary, *pair) for pair in zip(losses + nudges, errors, strict=True))
    return Scenario(names, tuple(parts), var)
