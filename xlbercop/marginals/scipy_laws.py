"""SciPy's distributions as marginals, in its classic and its newer interface."""

import math
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlbercop.errors import BercopError
from xlbercop.marginals.continuous import Continuous
from xlbercop.marginals.distribution import Discrete, Distribution, probabilities
from xlbercop.marginals.families import FAMILIES
from xlbercop.numerics.checks import Floats

_MOST_ATOMS = 1_000_000  # of a discrete law, whose values are all held in memory
_NEGLIGIBLE = 1e-15  # the probability that a discrete law's list leaves out at each end


@cache
def _families() -> dict[type, str]:
    return {type(family.law): name for name, family in FAMILIES.items()}


class _Foreign(Distribution):
    """A user's continuous distribution, whose quantile function is `ppf` or `icdf`."""

    def __init__(self, law: Any) -> None:
        self._law, self._quick = law, None
        kind: Any = getattr(law, "dist", None)
        if family := _families().get(type(kind)):
            names = [*(kind.shapes or "").replace(",", " ").split(), "loc", "scale"]
            given = {"loc": 0, "scale": 1, **dict(zip(names, law.args, strict=False)), **law.kwds}
            if np.ndim(low := law.support()[0]) == 0 and not math.isnan(low):  # valid parameters
                self._quick = Continuous(family, *(given[name] for name in names))

    def cdf(self, x: ArrayLike) -> Floats:
        if self._quick:
            return self._quick.cdf(x)
        with np.errstate(all="ignore"):
            return self._law.cdf(x)

    def ppf(self, u: ArrayLike) -> Floats:
        if self._quick:
            return self._quick.ppf(u)
        with np.errstate(all="ignore"):
            return (getattr(self._law, "ppf", None) or self._law.icdf)(probabilities(u))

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
    """Accept a Marginal or a scipy.stats distribution for the risk of this number."""
    if isinstance(marginal, Distribution):
        return marginal
    try:
        law = _Foreign(marginal)
        median: Any = law.ppf(0.5)
    except (AttributeError, TypeError):
        median = math.nan
    if np.ndim(median) or not math.isfinite(median):
        raise BercopError(
            f"Marginal {number} is not a distribution with valid parameters. Give one such as "
            "Marginal('lognormal', 2.6, 1) or scipy.stats.lognorm(1, scale=13.5)."
        )
    # In the newer interface every law has a pmf, which is 0 if it is continuous.
    if not hasattr(marginal, "pmf") or (hasattr(marginal, "icdf") and not marginal.pmf(median)):
        return law
    listed = getattr(marginal, "dist", marginal)
    if hasattr(listed, "xk"):
        return Discrete(listed.xk + float(marginal.support()[0] - listed.xk[0]), listed.pk)
    if 1 - law.cdf(median + _MOST_ATOMS / 2) > _NEGLIGIBLE:
        raise BercopError(f"Marginal {number} has too many values. Use a continuous distribution.")
    values = np.arange(float(law.ppf(_NEGLIGIBLE)), float(law.ppf(1 - _NEGLIGIBLE)) + 1)
    return Discrete(values, marginal.pmf(values))
