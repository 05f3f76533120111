"""One risk's loss distribution: ours, or a frozen one from SciPy."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlbercop.errors import BercopError
from xlbercop.marginals.distribution import Discrete, Distribution
from xlbercop.marginals.families import EMPIRICAL, FAMILIES, Law, family_name
from xlbercop.numerics.checks import Floats, finite, float_array

_MOST_ATOMS = 1_000_000


class Marginal(Distribution):
    """A loss that is 0 with probability `zero_mass`, and else `shift` plus the family's variable.

    The parameters are those of docs/marginals.md. The empirical family takes the losses.

    >>> round(Marginal("exponential", 10, zero_mass=0.5).value_at_risk(0.995), 4)
    46.0517
    >>> Marginal("empirical", [0, 1, 2, 3, 4]).tvar(0.75)
    3.8
    """

    def __init__(
        self, family: str, *parameters: Any, zero_mass: float = 0.0, shift: float = 0.0
    ) -> None:
        self.family = family_name(family)
        self.zero_mass, self.shift = finite(zero_mass, "The mass at zero"), finite(shift, "shift")
        if not 0 <= self.zero_mass < 1:
            raise BercopError(
                f"The mass at zero is {zero_mass:g}. Give a probability from 0 to below 1."
            )
        self._discrete: Discrete | None = None
        if self.family == EMPIRICAL:
            self._hold_values(parameters)
        else:
            self._hold_parameters(parameters)

    def _hold_values(self, given: tuple[Any, ...]) -> None:
        values = np.sort(float_array(given, "The empirical losses").ravel())
        if not values.size or not np.isfinite(values).all():
            raise BercopError("The empirical family needs its losses, as finite numbers.")
        self.parameters: tuple[float, ...] = tuple(values.tolist())
        zeros = values.size * self.zero_mass / (1 - self.zero_mass)
        weights = np.append(np.ones(values.size), zeros)
        self._discrete = Discrete(np.append(values + self.shift, 0), weights)
        self.atoms = self._discrete.atoms

    def _hold_parameters(self, given: tuple[Any, ...]) -> None:
        family = FAMILIES[self.family]
        if len(given) != len(family.parameters):
            raise BercopError(
                f"The {self.family} family takes {' and '.join(family.parameters)}, "
                f"but {len(given)} parameters were given. Give exactly those."
            )
        named = {
            name: finite(value, f"The {self.family} {name}")
            for name, value in zip(family.parameters, given, strict=True)
        }
        for name in family.positive:
            if named[name] <= 0:
                raise BercopError(f"The {self.family} {name} is {named[name]:g}. Make it positive.")
        if abs(named.get("mu", 0)) > 100:
            raise BercopError(
                f"The lognormal mu is {named['mu']:g}. Give the mean of the loss's logarithm, "
                "not of the loss."
            )
        if named.get("low", 0) >= named.get("high", 1):
            raise BercopError("The uniform low is not below its high. Swap or widen them.")
        self.parameters = tuple(named.values())
        *shapes, location, scale = family.arguments(*self.parameters)
        self._law = Law(family.law, tuple(shapes), location + self.shift, scale)
        if self.zero_mass:
            self.atoms = np.zeros(1)

    def __repr__(self) -> str:
        shown = [f"{value:.6g}" for value in self.parameters]
        parts = [f"<{len(shown)} losses>"] if self._discrete else shown
        parts += [f"zero_mass={self.zero_mass:.6g}"] * bool(self.zero_mass)
        parts += [f"shift={self.shift:.6g}"] * bool(self.shift)
        return f"Marginal({self.family!r}, {', '.join(parts)})"

    def row(self) -> list[str | float | None]:
        """Return the cells that state this marginal in a workbook."""
        if not self._discrete:
            first, second = (*self.parameters, None)[:2]
            return [self.family, first, second, self.zero_mass, self.shift]
        if self.zero_mass:
            raise BercopError("A row of empirical losses has no mass at zero. List the zeros.")
        return [self.family, *(value + self.shift for value in self.parameters)]

    def cdf(self, x: ArrayLike) -> Floats:
        if self._discrete:
            return self._discrete.cdf(x)
        continuous = self._law.cdf(x)
        if not self.zero_mass:
            return continuous
        return np.minimum(
            continuous * (1 - self.zero_mass) + self.zero_mass * np.greater_equal(x, 0), 1
        )

    def ppf(self, u: ArrayLike) -> Floats:
        if self._discrete:
            return self._discrete.ppf(u)
        u, mass = np.asarray(u, dtype=float), self.zero_mass
        if not mass:
            return self._law.ppf(u)
        start, end = self.jumps[0], self.jumps[-1]
        inner = np.where(u > end, 1 - (1 - u) / (1 - mass), u / (1 - mass))
        losses = np.zeros(u.shape)
        away = ~((u >= start) & (u <= end))
        losses[away] = self._law.ppf(inner[away])
        return losses[()]

    def mean(self) -> float:
        return self._mean

    @cached_property
    def _mean(self) -> float:
        if self._discrete:
            return self._discrete.mean()
        if not FAMILIES[self.family].has_mean(*self.parameters):
            return math.inf
        return self._law.mean() * (1 - self.zero_mass)

    def layer_mean(self, low: float, high: float) -> float:
        return (
            self._discrete.layer_mean(low, high)
            if self._discrete
            else super().layer_mean(low, high)
        )


class _Continuous(Distribution):
    def __init__(self, law: Any) -> None:
        self._law = law

    def cdf(self, x: ArrayLike) -> Floats:
        with np.errstate(all="ignore"):
            return self._law.cdf(x)

    def ppf(self, u: ArrayLike) -> Floats:
        with np.errstate(all="ignore"):
            return self._law.ppf(u)

    def mean(self) -> float:
        return self._mean

    @cached_property
    def _mean(self) -> float:
        """SciPy gives a finite number for some infinite means, such as a Fréchet's below 1."""
        with np.errstate(all="ignore"):
            claimed = float(self._law.mean())
        at_least = self.limited_mean(float(self.ppf(1 - 1e-10)))
        slack = 1e-4 * (abs(at_least) + float(self.ppf(0.75) - self.ppf(0.25)))
        return claimed if math.isfinite(claimed) and claimed >= at_least - slack else math.inf


def as_distribution(marginal: Any, number: int) -> Distribution:
    """Accept a Marginal or a frozen scipy.stats distribution for the risk of this number."""
    if isinstance(marginal, Distribution):
        return marginal
    try:
        median = marginal.ppf(0.5)
    except (AttributeError, TypeError):
        median = math.nan
    if np.ndim(median) or not math.isfinite(median):
        raise BercopError(
            f"Marginal {number} is not a distribution with valid parameters. Give one such as "
            "Marginal('lognormal', 2.6, 1) or scipy.stats.lognorm(1, scale=13.5)."
        )
    if not hasattr(marginal, "pmf"):
        return _Continuous(marginal)
    listed = getattr(marginal, "dist", marginal)
    if hasattr(listed, "xk"):
        return Discrete(listed.xk + float(marginal.support()[0] - listed.xk[0]), listed.pk)
    if marginal.sf(median + _MOST_ATOMS / 2) > 1e-15:
        raise BercopError(f"Marginal {number} has too many values. Use a continuous distribution.")
    values = np.arange(marginal.ppf(1e-15), marginal.ppf(1 - 1e-15) + 1)
    return Discrete(values, marginal.pmf(values))
