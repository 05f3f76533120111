"""A copula with marginals, and the figures of their summed loss."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from xlbercop.copulas.base import Copula
from xlbercop.copulas.elliptical import EllipticalCopula
from xlbercop.copulas.mixture import MixtureCopula
from xlbercop.copulas.reference import ComonotonicCopula, CountermonotonicCopula
from xlbercop.errors import BercopError, choose
from xlbercop.limits import MAX_DRAWS
from xlbercop.marginals.distribution import require_means
from xlbercop.marginals.marginal import as_distribution
from xlbercop.numerics.checks import Floats, finite, float_array, whole
from xlbercop.numerics.levels import DEFAULT_LEVEL, check_probability, upper_level
from xlbercop.numerics.streams import SAMPLINGS, Sampling, check_seed
from xlbercop.progress import Progress, silent
from xlbercop.risk.bivariate import Bivariate
from xlbercop.risk.estimate import Estimate
from xlbercop.risk.lattice import Lattice, SmoothLattice
from xlbercop.risk.monotone import Comonotone, Countermonotone
from xlbercop.risk.simulation import Simulation, to_losses
from xlbercop.risk.sum_law import MARGINAL_ERROR, OutOfReach, SumLaw

DEFAULT_DRAWS = 1_000_000
_BETTER_THAN_SIMULATION = 3e-4


class Draws(TypedDict, total=False):
    """The keywords of every figure. Giving `n` asks for a simulation of that many draws."""

    n: int | None
    seed: int | None
    sampling: Sampling | str
    progress: Progress


class Portfolio:
    """The risks of `copula`, with `marginals` that are ours or frozen scipy.stats distributions.

    Figures are exact where they can be, to a relative error of 1e-5 for two risks and 1e-4 for
    more. Elsewhere they are simulated, and their method says so. Every figure takes the
    keywords `n` (simulate with n draws), `seed`, `sampling` and `progress`.

    >>> from xlbercop import IndependenceCopula, Marginal
    >>> Portfolio(IndependenceCopula(2), [Marginal("normal", 0, 1)] * 2).var(0.995).method
    'exact (FFT convolution)'
    """

    def __init__(self, copula: Copula, marginals: Iterable[Any]) -> None:
        if not isinstance(copula, Copula):
            raise BercopError(
                "copula is not a copula. Give one such as BernsteinCopula.fit(losses)."
            )
        given = list(marginals) if isinstance(marginals, Iterable) else [marginals]
        if len(given) != copula.dim:
            raise BercopError(
                f"The model has {copula.dim} risks, but there are {len(given)} marginals. "
                "Give one for each risk, in the same order."
            )
        self.copula = copula
        self.marginals = tuple(as_distribution(each, i) for i, each in enumerate(given, 1))
        self._tolerance = 1e-5 if copula.dim <= 2 else 1e-4
        self._fallback_draws = DEFAULT_DRAWS
        self._simulated: dict[tuple[int, int, str], Simulation] = {}

    def var(self, level: float = DEFAULT_LEVEL, **draws: Unpack[Draws]) -> Estimate:
        """Return the value at risk. The levels 0.995 and 0.005 mean the same upper quantile."""
        return self.quantile(upper_level(level), **draws)

    def quantile(self, probability: float, **draws: Unpack[Draws]) -> Estimate:
        """Return the least s with P(S ≤ s) ≥ probability."""
        p = check_probability(probability)
        return self._figure(lambda law: law.quantile(p), draws)[0]

    def tvar(self, level: float = DEFAULT_LEVEL, **draws: Unpack[Draws]) -> Estimate:
        """Return the tail value at risk: the mean of the quantiles above the level."""
        p = upper_level(level)
        require_means(self.marginals, "TVaR")
        return self._figure(lambda law: law.tvar(p), draws)[0]

    def mean(self) -> Estimate:
        """Return the mean, which does not depend on the copula."""
        require_means(self.marginals, "The mean")
        means = [marginal.mean() for marginal in self.marginals]
        error = MARGINAL_ERROR * sum(map(abs, means))
        return Estimate(math.fsum(means), error, "exact (sum of means)")

    def diversification(self, level: float = DEFAULT_LEVEL, **draws: Unpack[Draws]) -> Estimate:
        """Return the stand-alone VaRs' sum less the VaR. Very heavy tails can make it negative."""
        var = self.var(level, **draws)
        alone = sum(marginal.value_at_risk(level) for marginal in self.marginals)
        return var._with(alone - var.value, var.error)

    def capital(self, level: float = DEFAULT_LEVEL, **draws: Unpack[Draws]) -> Estimate:
        """Return the Solvency II capital: VaR less the mean."""
        mean, var = self.mean(), self.var(level, **draws)
        return var._with(var.value - mean.value, var.error + mean.error)

    def allocation(self, level: float = DEFAULT_LEVEL, **draws: Unpack[Draws]) -> list[Estimate]:
        """Return each risk's Euler share of TVaR. The shares add up to `tvar`."""
        p = upper_level(level)
        require_means(self.marginals, "TVaR")
        return self._figure(lambda law: law.tvar(p), draws)[1].allocation(p)

    def return_level(self, years: float, **draws: Unpack[Draws]) -> Estimate:
        """Return the loss that is exceeded once in this many periods, on average."""
        if finite(years, "years") <= 1:
            raise BercopError(f"years is {years:g}. Give a return period above 1, such as 200.")
        return self.quantile(1 - 1 / years, **draws)

    def cdf(self, x: ArrayLike, **draws: Unpack[Draws]) -> Floats:
        """Return P(S ≤ x) for histograms and charts. Its error is not controlled."""
        points = float_array(x, "x")
        if not points.size or not np.isfinite(points).all():
            raise BercopError("x must hold finite numbers.")
        simulation = self._simulation(**draws)
        for law in self._exact if draws.get("n") is None else ():
            try:
                return law.cdf(points.ravel()).reshape(points.shape)[()]
            except OutOfReach:
                continue
        return simulation.cdf(points.ravel()).reshape(points.shape)[()]

    def sample(self, n: int, seed: int | None = None, *, sampling: Sampling = "random") -> Floats:
        """Return (n, d) simulated losses."""
        return to_losses(self.marginals, self.copula.sample(n, seed, sampling=sampling)).T

    @cached_property
    def _exact(self) -> list[SumLaw]:
        """The exact methods that apply, the quickest first."""
        copula, marginals = self.copula, self.marginals
        if isinstance(copula, EllipticalCopula) and copula.dim == 2 and copula._singular:
            copula = ComonotonicCopula() if copula._r > 0 else CountermonotonicCopula()
        if isinstance(copula, ComonotonicCopula) or copula.dim == 1:
            return [Comonotone(marginals)]
        if isinstance(copula, CountermonotonicCopula):
            return [Countermonotone(marginals)]
        laws: list[SumLaw] = [Bivariate(copula, marginals)] if copula.dim == 2 else []
        if isinstance(copula, MixtureCopula):
            if laws:
                laws.insert(0, SmoothLattice(copula, marginals, self._tolerance))
            laws.append(Lattice(copula, marginals, self._tolerance))
        return laws

    def _simulation(
        self,
        n: int | None = None,
        seed: int | None = None,
        sampling: str = "random",
        progress: Progress = silent,
    ) -> Simulation:
        """Return the simulation with these settings. Only the latest is kept."""
        count = self._fallback_draws if n is None else whole(n, "n", 2, MAX_DRAWS)
        key = (count, check_seed(seed), choose(sampling, SAMPLINGS, "sampling"))
        if key not in self._simulated:
            self._simulated = {key: Simulation(self.copula, self.marginals, *key)}
        self._simulated[key].progress = progress
        return self._simulated[key]

    def _figure(
        self, figure: Callable[[SumLaw], Estimate], draws: Draws, size: float = 0.0
    ) -> tuple[Estimate, SumLaw]:
        """Return a figure by the first method that is good enough, and that method.

        Errors count relative to the figure, or to `size` if that is larger.
        """
        simulation = self._simulation(**draws)
        if draws.get("n") is not None:
            return figure(simulation), simulation
        tried = []
        for law in self._exact:
            try:
                estimate = figure(law)
            except OutOfReach:
                continue
            if not math.isfinite(estimate.value + estimate.error):
                continue
            if estimate.error <= self._tolerance * max(abs(estimate.value), size or self._least):
                return estimate, law
            tried.append((estimate, law))
        if tried:
            estimate, law = min(tried, key=lambda pair: pair[0].error)
            close = estimate.error <= _BETTER_THAN_SIMULATION * abs(estimate.value)
            if close or estimate.error <= 2 * figure(simulation).error:
                return replace(
                    estimate, method=estimate.method.replace("exact", "approximate")
                ), law
        estimate = figure(simulation)
        return replace(estimate, method=f"{estimate.method}: no exact method here"), simulation

    @cached_property
    def _least(self) -> float:
        """Where losses can be negative a figure can be near 0, and no relative error applies."""
        low, high = np.sum([marginal.ppf([0.01, 0.99]) for marginal in self.marginals], axis=0)
        return 0.01 * min(max(-low, 0), high - low)
