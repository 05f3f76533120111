"""Choosing the method for each figure of a summed loss: exact where one serves, else simulation."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, wraps
from inspect import signature
from typing import Any, TypedDict, TypeVar, cast

import numpy as np

from xlbercop.copulas.base import ExactMethod
from xlbercop.errors import choose
from xlbercop.limits import MAX_DRAWS
from xlbercop.marginals.distribution import require_means
from xlbercop.numerics.checks import Floats, whole
from xlbercop.numerics.streams import SAMPLINGS, Sampling, check_seed
from xlbercop.numerics.threads import one_blas_thread
from xlbercop.progress import Progress, silent
from xlbercop.risk.bivariate import Bivariate
from xlbercop.risk.estimate import Estimate
from xlbercop.risk.joint import Joint
from xlbercop.risk.lattice import Lattice, SmoothLattice
from xlbercop.risk.monotone import Comonotone, Countermonotone
from xlbercop.risk.simulation import Simulation, TooFewDraws
from xlbercop.risk.sum_method import OutOfReach, SumMethod

Function = TypeVar("Function", bound=Callable[..., Any])

DEFAULT_DRAWS = 1_000_000  # about a second, for a standard error near 1 % of a heavy-tailed VaR
_BETTER_THAN_SIMULATION = 3e-4  # a relative error that the default draws hardly ever reach
_METHODS: dict[ExactMethod, type[SumMethod]] = {
    "convolution": Lattice,
    "quadrature": Bivariate,
    "comonotone": Comonotone,
    "countermonotone": Countermonotone,
}


class Draws(TypedDict, total=False):
    """The keywords of every figure. Giving `n` asks for a simulation of that many draws."""

    n: int | None
    seed: int | None
    sampling: Sampling | str
    progress: Progress


def takes_draws(function: Function) -> Function:
    """Refuse a misspelt keyword in the name of the function that was called."""
    named = [x.name for x in signature(function).parameters.values() if x.kind != x.VAR_KEYWORD]
    known = [*(name for name in named if name != "self"), *Draws.__annotations__]

    @wraps(function)
    def checked(*arguments: Any, **keywords: Any) -> Any:
        for name in keywords.keys() - known:
            raise TypeError(
                f"{function.__name__}() got an unexpected keyword argument {name!r}. "
                f"It takes {', '.join(known)}."
            )
        return function(*arguments, **keywords)

    return cast(Function, checked)


class Solver:
    """`fallback_draws` are simulated where no exact method is good enough."""

    def __init__(self, joint: Joint, fallback_draws: int) -> None:
        self.joint, self.fallback_draws = joint, fallback_draws
        self._simulated: dict[tuple[int, int, str], Simulation] = {}

    @cached_property
    def exact(self) -> list[SumMethod]:
        """The exact methods that the copula names."""
        names = self.joint.exact_methods
        kinds = _METHODS | ({"convolution": SmoothLattice} if "quadrature" in names else {})
        methods = [kinds[name](self.joint) for name in names]
        # What neither the smooth lattice nor quadrature can do, a bracket may.
        return methods + [Lattice(self.joint) for each in methods if type(each) is SmoothLattice]

    def simulation(
        self,
        n: int | None = None,
        seed: int | None = None,
        sampling: str = "random",
        progress: Progress = silent,
    ) -> Simulation:
        """Return the simulation with these settings. Only the latest is kept."""
        count = self.fallback_draws if n is None else whole(n, "n", 2, MAX_DRAWS)
        key = (count, check_seed(seed), choose(sampling, SAMPLINGS, "sampling"))
        if key not in self._simulated:
            self._simulated = {key: Simulation(self.joint, *key)}
        self._simulated[key].progress = progress
        return self._simulated[key]

    def figure(
        self, figure: Callable[[SumMethod], Estimate], draws: Draws, size: float = 0.0
    ) -> tuple[Estimate, SumMethod]:
        """Return a figure by the first method that is good enough, and that method.

        Errors count relative to the figure, or to `size` if that is larger.
        """
        simulation = self.simulation(**draws)
        if draws.get("n") is not None:
            return figure(simulation), simulation
        tried = []
        for method in self.exact:
            try:
                with one_blas_thread:
                    estimate = figure(method)
            except OutOfReach:
                continue
            if not math.isfinite(estimate.value + estimate.error):
                continue
            if estimate.error <= method.tolerance * max(abs(estimate.value), size or self._least):
                return estimate, method
            tried.append((estimate, method))
        if tried:
            estimate, method = min(tried, key=lambda pair: pair[0].error)
            try:
                close = estimate.error <= _BETTER_THAN_SIMULATION * abs(estimate.value)
                better = close or estimate.error <= 2 * figure(simulation).error
            except TooFewDraws:
                better = True
            if better:
                name = estimate.method.replace("exact", "approximate")
                return replace(estimate, method=name), method
        estimate = figure(simulation)
        return replace(estimate, method=f"{estimate.method}: no exact method here"), simulation

    def quantile(self, p: float, draws: Draws) -> Estimate:
        return self.figure(lambda method: method.quantile(p), draws)[0]

    def exceedance(self, t: float, size: float, draws: Draws) -> Estimate:
        return self.figure(lambda method: method.exceedance(t, size), draws, size)[0]

    def tvar(self, p: float, draws: Draws) -> tuple[Estimate, SumMethod]:
        require_means(self.joint.marginals, "TVaR")
        return self.figure(lambda method: method.tvar(p), draws)

    def mean(self) -> Estimate:
        require_means(self.joint.marginals, "The mean")
        means = [self.joint.mean_of(axis) for axis in range(len(self.joint.scales))]
        value = math.fsum(each.value for each in means)
        kind = min(each.method.split()[0] for each in means)  # "approximate" if any is
        return Estimate(value, sum(each.error for each in means), f"{kind} (sum of means)")

    def cdf(self, x: Floats, draws: Draws) -> Floats:
        simulation = self.simulation(**draws)
        for method in self.exact if draws.get("n") is None else ():
            try:
                return method.cdf(x)
            except OutOfReach:
                continue
        return simulation.cdf(x)

    @cached_property
    def _least(self) -> float:
        """Where losses can be negative a figure can be near 0, and no relative error applies."""
        low, high = np.sum([scale.ppf([0.01, 0.99]) for scale in self.joint.scales], axis=0)
        return 0.01 * min(max(-low, 0), high - low)
