"""How much VaR could differ with other data of the same kind."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlbercop.copulas.base import Copula
from xlbercop.copulas.bernstein import BernsteinCopula
from xlbercop.errors import BercopError, BercopWarning
from xlbercop.limits import MAX_RESAMPLES
from xlbercop.marginals.fitting import fitted
from xlbercop.numerics.checks import Floats, loss_matrix, whole
from xlbercop.numerics.levels import DEFAULT_LEVEL, upper_level
from xlbercop.numerics.streams import LARGEST_SEED, check_seed, generator
from xlbercop.progress import Progress, silent
from xlbercop.risk.estimate import Estimate
from xlbercop.risk.portfolio import Portfolio
from xlbercop.risk.quick_var import quick_var

Fitter = Callable[[Floats], Copula]

DEFAULT_RESAMPLES = 200
FEWEST_RESAMPLES = 40  # with fewer, no resample lies beyond the 2.5 % point
_STREAM = 2**31  # apart from the streams of the simulations


@dataclass(frozen=True)
class Bootstrap:
    """`low` to `high` is the 95 % percentile interval. `estimate.error` is numerical only."""

    estimate: Estimate
    low: float
    high: float
    standard_error: float
    method: str
    values: Floats = field(repr=False, compare=False)


class Resampler:
    """Refits the marginals, and any number of copulas, to the same resamples of the rows."""

    def __init__(self, losses: ArrayLike, marginals: Sequence[Any] | None) -> None:
        data = loss_matrix(losses)
        self.data = data[np.lexsort(data.T[::-1])]
        d = data.shape[1]
        self._choices = [None] * d if marginals is None else list(marginals)
        if len(self._choices) != d:
            raise BercopError(
                f"There are {d} risks but {len(self._choices)} marginals. Give one for each."
            )
        self._refitted = [isinstance(choice, str | None) for choice in self._choices]
        self._failures = 0

    def portfolios(self, rows: Floats, fits: Sequence[Fitter]) -> list[Portfolio]:
        laws = [
            fitted(column, choice) if refitted else choice
            for column, choice, refitted in zip(rows.T, self._choices, self._refitted, strict=True)
        ]
        return [Portfolio(fit(loss_matrix(rows)), laws) for fit in fits]

    def values(
        self,
        fits: Sequence[Fitter],
        level: float,
        resamples: int,
        seed: int | None,
        progress: Progress,
    ) -> Floats:
        """Return each resample's VaR, roughly, with a row for each copula."""
        count = whole(resamples, "resamples", FEWEST_RESAMPLES, MAX_RESAMPLES)
        rng = generator(check_seed(seed), _STREAM)
        values: list[list[float]] = []
        while len(values) < count:
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore", BercopWarning)  # every resample has ties
                    portfolios = self.portfolios(rng.choice(self.data, len(self.data)), fits)
            except BercopError as error:
                self._failures += 1
                if self._failures > count:
                    raise BercopError(
                        f"Most resamples cannot be fitted. {error} Or give more rows."
                    ) from error
                continue
            own_seed = int(rng.integers(LARGEST_SEED))
            values.append([quick_var(each, upper_level(level), own_seed) for each in portfolios])
            progress("Bootstrap", len(values), count)
        return np.transpose(values)

    def summary(self, estimate: Estimate, values: Floats) -> Bootstrap:
        marginals = ("fixed", "refitted where not stated", "refitted")[
            any(self._refitted) + all(self._refitted)
        ]
        method = f"95 % percentile bootstrap, {len(values):,} resamples; marginals {marginals}"
        if self._failures:
            method += f"; {self._failures:,} resamples that could not be fitted were drawn again"
        low, high = np.quantile(values, [0.025, 0.975], method="weibull").tolist()
        return Bootstrap(estimate, low, high, float(np.std(values, ddof=1)), method, values)


def bootstrap_var(
    losses: ArrayLike,
    marginals: Sequence[Any] | None = None,
    level: float = DEFAULT_LEVEL,
    *,
    fit: Fitter = BernsteinCopula.fit,
    resamples: int = DEFAULT_RESAMPLES,
    seed: int | None = None,
    progress: Progress = silent,
) -> Bootstrap:
    """Resample the rows, and refit the model to each resample.

    With few rows its interval is too narrow and too low. `Analysis.var_range` is not.

    Parameters
    ----------
    losses : array_like, shape (n, d)
    marginals : sequence, optional
        For each risk a distribution, which stays as it is, or "averaged" or a family's name,
        which is refitted. For "fit", the default, the family is chosen anew too.
    level : float
        0.995 and 0.005 mean the same.
    fit : callable
        Makes the copula from losses.
    resamples, seed : int
    progress : callable, optional
        Called with the task's name, the steps done and the steps in all.

    Returns
    -------
    Bootstrap
        With `estimate`, `low`, `high`, `standard_error`, `method` and `values`.

    Examples
    --------
    >>> losses = [[12, 8], [48, 30], [8, 11], [21, 6], [160, 53], [10, 5], [33, 14], [16, 19]]
    >>> found = bootstrap_var(losses, ["lognormal"] * 2, resamples=40)
    >>> found.low < found.estimate.value < found.high
    True
    """
    resampler = Resampler(losses, marginals)
    estimate = resampler.portfolios(resampler.data, [fit])[0].var(level, seed=seed)
    return resampler.summary(estimate, resampler.values([fit], level, resamples, seed, progress)[0])
