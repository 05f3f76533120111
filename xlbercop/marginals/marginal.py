"""One risk's loss distribution, as a workbook can state it."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlbercop.errors import BercopError
from xlbercop.marginals.continuous import Continuous
from xlbercop.marginals.distribution import Discrete, Distribution, probabilities
from xlbercop.marginals.families import EMPIRICAL, FAMILIES, TABLE, family_name
from xlbercop.marginals.table import ReturnPeriodTable, check_points
from xlbercop.numerics.checks import Floats, finite, float_array, frozen

_LARGEST_MU = 100  # e¹⁰⁰ is no loss, so a larger one was meant as the mean itself


class Marginal(Distribution):
    """A loss that is 0 with probability `zero_mass`, and else `shift` plus the family's variable.

    Parameters
    ----------
    family : str
        A family of docs/marginals.md, such as "lognormal", or "empirical" or "table".
    *parameters : float
        The family's parameters. "empirical" takes the losses, and "table" pairs of a return
        period and its loss.
    zero_mass : float
        The probability of no loss, from 0 to below 1.
    shift : float
        What is added to the family's variable.

    Examples
    --------
    >>> round(Marginal("exponential", 10, zero_mass=0.5).value_at_risk(0.995), 4)
    46.0517
    >>> Marginal("empirical", [0, 1, 2, 3, 4]).tvar(0.75)
    3.8
    >>> round(Marginal("table", 10, 250, 50, 600, 200, 900).value_at_risk(0.995), 6)
    900.0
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
        self.parameters: tuple[float, ...]
        hold = {EMPIRICAL: self._of_losses, TABLE: self._of_points}.get(self.family)
        self._law = (hold or self._of_parameters)(parameters)
        self.discrete = self._law.discrete
        self._mass = 0.0 if self.discrete else self.zero_mass  # a discrete law holds its zeros
        self.atoms = frozen(np.union1d(self._law.atoms, [0.0] * bool(self._mass)))
        self.kinks = self._law.kinks

    def _of_losses(self, given: tuple[Any, ...]) -> Distribution:
        values = np.sort(float_array(given, "The empirical losses").ravel())
        if not values.size or not np.isfinite(values).all():
            raise BercopError("The empirical family needs its losses, as finite numbers.")
        self.parameters = tuple(values.tolist())
        zeros = values.size * self.zero_mass / (1 - self.zero_mass)
        return Discrete(np.append(values + self.shift, 0), np.append(np.ones(values.size), zeros))

    def _of_points(self, given: tuple[Any, ...]) -> Distribution:
        points = check_points(float_array(given, "The table").ravel())
        self.parameters = tuple(np.ravel(points, order="F").tolist())
        return ReturnPeriodTable(*points, self.shift)

    def _of_parameters(self, given: tuple[Any, ...]) -> Distribution:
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
        for name, value in named.items():
            if value <= 0 and name not in family.signed:
                raise BercopError(f"The {self.family} {name} is {value:g}. Make it positive.")
        if abs(named.get("mu", 0)) > _LARGEST_MU:
            raise BercopError(
                f"The lognormal mu is {named['mu']:g}. Give the mean of the loss's logarithm, "
                "not of the loss."
            )
        if named.get("low", 0) >= named.get("high", 1):
            raise BercopError("The uniform low is not below its high. Swap or widen them.")
        self.parameters = tuple(named.values())
        *shapes, location, scale = family.arguments(*self.parameters)
        return Continuous(self.family, *shapes, location + self.shift, scale)

    def __repr__(self) -> str:
        count = len(self.parameters)
        brief = {EMPIRICAL: [f"<{count} losses>"], TABLE: [f"<{count // 2} points>"]}
        parts = brief.get(self.family) or [f"{value:.6g}" for value in self.parameters]
        parts += [f"zero_mass={self.zero_mass:.6g}"] * bool(self.zero_mass)
        parts += [f"shift={self.shift:.6g}"] * bool(self.shift)
        return f"Marginal({self.family!r}, {', '.join(parts)})"

    def row(self) -> list[str | float | None]:
        """Return the cells that state this marginal in a workbook.

        Returns
        -------
        list
            The family, two parameters, the mass at zero and the shift. A table has the number
            of its points as the first parameter, and the points after the shift. An empirical
            marginal has its losses after the family.

        Examples
        --------
        >>> Marginal("table", 10, 250, 200, 900).row()
        ['table', 2, None, 0.0, 0.0, 10.0, 250.0, 200.0, 900.0]
        """
        if self.family == EMPIRICAL:
            if self.zero_mass:
                raise BercopError("A row of empirical losses has no mass at zero. List the zeros.")
            return [self.family, *(value + self.shift for value in self.parameters)]
        points = self.parameters if self.family == TABLE else ()
        first, second = (len(points) // 2, None) if points else (*self.parameters, None)[:2]
        return [self.family, first, second, self.zero_mass, self.shift, *points]

    def cdf(self, x: ArrayLike) -> Floats:
        below = self._law.cdf(x)
        if not self._mass:
            return below
        return np.minimum(below * (1 - self._mass) + self._mass * np.greater_equal(x, 0), 1)

    def ppf(self, u: ArrayLike) -> Floats:
        if not self._mass:
            return self._law.ppf(u)
        u, mass, (start, end) = probabilities(u), self._mass, self._at_zero
        inner = np.where(u > end, 1 - (1 - u) / (1 - mass), u / (1 - mass))
        losses = np.zeros(u.shape)
        away = (u < start) | (u > end)
        losses[away] = self._law.ppf(np.maximum(inner[away], 0))
        return losses[()]

    @cached_property
    def _at_zero(self) -> Floats:
        """The probabilities between which the loss is 0."""
        return self.cdf(np.array([np.nextafter(0, -1), 0]))

    def mean(self) -> float:
        return self._mean

    @cached_property
    def _mean(self) -> float:
        return self._law.mean() * (1 - self._mass)

    def layer_mean(self, low: float, high: float) -> float:
        if self.discrete:
            return self.discrete.layer_mean(low, high)
        return super().layer_mean(low, high)
