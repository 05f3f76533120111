"""The marginal families, and how their parameters map to SciPy's."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from xlbercop.errors import BercopError, choose
from xlbercop.numerics.checks import Floats

EMPIRICAL = "empirical"


@dataclass(frozen=True)
class Family:
    """`arguments` turns our parameters into SciPy's shapes, location and scale."""

    parameters: tuple[str, ...]
    law: stats.rv_continuous
    arguments: Callable[..., tuple[float, ...]]
    positive: tuple[str, ...]
    has_mean: Callable[..., bool] = lambda *parameters: True


class Law:
    """A SciPy law with its parameters.

    `cdf` and `ppf` call the methods that SciPy's subclasses define. Its public ones check their
    arguments at each call, which would be half the cost of an exact VaR.
    """

    def __init__(
        self, law: stats.rv_continuous, shapes: tuple[float, ...], location: float, scale: float
    ) -> None:
        self._law, self._location, self._scale = law, location, scale
        self._shapes = tuple(np.array(shapes, dtype=float))
        self._low, self._high = map(float, law._get_support(*self._shapes))

    def cdf(self, x: ArrayLike) -> Floats:
        with np.errstate(all="ignore"):
            z = np.maximum(np.subtract(x, self._location) / self._scale, self._low)
            return np.where(z >= self._high, 1.0, self._law._cdf(z, *self._shapes))[()]

    def ppf(self, u: Floats) -> Floats:
        if u.size and not 0 <= u.min() <= u.max() <= 1:
            raise BercopError("A quantile's probability must be from 0 to 1.")
        with np.errstate(all="ignore"):
            return self._law._ppf(u, *self._shapes) * self._scale + self._location

    def mean(self) -> float:
        with np.errstate(all="ignore"):
            return float(self._law.mean(*self._shapes, self._location, self._scale))

    def log_likelihood(self, x: Floats) -> float:
        return float(self._law.logpdf(x, *self._shapes, self._location, self._scale).sum())


def _shape_and_scale(
    law: stats.rv_continuous,
    has_mean: Callable[..., bool] = lambda shape, scale: True,
    positive: tuple[str, ...] = ("shape", "scale"),
) -> Family:
    return Family(("shape", "scale"), law, lambda c, scale: (c, 0, scale), positive, has_mean)


def _above_one(shape: float, scale: float) -> bool:
    return shape > 1


FAMILIES: dict[str, Family] = {
    "lognormal": Family(
        ("mu", "sigma"), stats.lognorm, lambda mu, sigma: (sigma, 0, math.exp(mu)), ("sigma",)
    ),
    "gamma": _shape_and_scale(stats.gamma),
    "weibull": _shape_and_scale(stats.weibull_min),
    "pareto": _shape_and_scale(stats.pareto, _above_one),
    "lomax": _shape_and_scale(stats.lomax, _above_one),
    "genpareto": _shape_and_scale(stats.genpareto, lambda shape, scale: shape < 1, ("scale",)),
    "frechet": _shape_and_scale(stats.invweibull, _above_one),
    "loglogistic": _shape_and_scale(stats.fisk, _above_one),
    "normal": Family(("mean", "sd"), stats.norm, lambda mean, sd: (mean, sd), ("sd",)),
    "gumbel": Family(("location", "scale"), stats.gumbel_r, lambda m, s: (m, s), ("scale",)),
    "exponential": Family(("mean",), stats.expon, lambda mean: (0, mean), ("mean",)),
    "uniform": Family(("low", "high"), stats.uniform, lambda low, high: (low, high - low), ()),
}

_OTHER_SPELLINGS = {
    "fréchet": "frechet",
    "generalisedpareto": "genpareto",
    "generalizedpareto": "genpareto",
    "gpd": "genpareto",
}


def family_name(text: object, argument: str = "family") -> str:
    spelled = "".join(filter(str.isalpha, str(text).casefold()))
    return _OTHER_SPELLINGS.get(spelled) or choose(text, [*FAMILIES, EMPIRICAL], argument)
