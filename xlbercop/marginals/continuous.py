"""A family's distribution, from the closed forms in its entry."""

import numpy as np
from numpy.typing import ArrayLike

from xlbercop.marginals.distribution import Distribution, probabilities
from xlbercop.marginals.families import FAMILIES
from xlbercop.numerics.checks import Floats


class Continuous(Distribution):
    """A family by its name, with SciPy's shapes, location and scale."""

    def __init__(self, family: str, *arguments: float) -> None:
        self._family = family
        *self._shapes, self._location, self._scale = np.array(arguments, dtype=float)
        with np.errstate(all="ignore"):
            self._low, self._high = FAMILIES[family].ppf(np.array([0.0, 1.0]), *self._shapes)

    def cdf(self, x: ArrayLike) -> Floats:
        with np.errstate(all="ignore"):
            z = np.subtract(x, self._location) / self._scale
            inside = FAMILIES[self._family].cdf(z, *self._shapes)
        return np.where(z >= self._high, 1.0, np.where(z <= self._low, 0.0, inside))[()]

    def ppf(self, u: ArrayLike) -> Floats:
        with np.errstate(all="ignore"):
            z = FAMILIES[self._family].ppf(probabilities(u), *self._shapes)
            return z * self._scale + self._location

    def mean(self) -> float:
        with np.errstate(all="ignore"):
            return float(FAMILIES[self._family].mean(*self._shapes) * self._scale + self._location)
