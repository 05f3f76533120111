"""The parametric families. Each is declared once, here.

Fitting, the cells that state a marginal, the flags and the native formulas follow from its entry.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from xlbercop.errors import choose
from xlbercop.marginals import likelihood
from xlbercop.numerics.checks import Floats

EMPIRICAL = "empirical"
TABLE = "table"
FEWEST_TO_FIT = 3  # different losses that are not zero: two parameters fit two of them exactly


@dataclass(frozen=True)
class Family:
    """A family of at most two parameters.

    `estimate` gives the maximum-likelihood parameters, then a shift if it fits one, or None
    where there is no maximum. In the spreadsheet formulas {a} and {b} are the parameters' cells,
    {p} is a probability and {x} a value. `arguments` turns our parameters into SciPy's shapes,
    location and scale. A family that is `bounded_by_data` puts an end of its range on an
    observed loss, which flatters its AIC. Only those that are `ranked` compete for `fit`.
    """

    scipy_name: str
    estimate: Callable[[Floats], tuple[float, ...] | None]
    quantile_formula: str
    cdf_formula: str
    parameters: tuple[str, ...] = ("shape", "scale")
    arguments: Callable[..., tuple[float, ...]] = lambda shape, scale: (shape, 0, scale)
    signed: tuple[str, ...] = ()  # the parameters that may be 0 or negative
    has_mean: Callable[..., bool] = lambda *parameters: True
    takes_negatives: bool = False
    bounded_by_data: bool = False
    ranked: bool = True

    @property
    def law(self) -> Any:
        """SciPy's distribution. Loading those takes half a second, which most studies skip."""
        return getattr(scipy.stats, self.scipy_name)


def _from_zero(cdf: str) -> str:
    return f"IF({{x}}<=0,0,{cdf})"


FAMILIES: dict[str, Family] = {
    "lognormal": Family(
        "lognorm",
        lambda x: (np.log(x).mean(), np.log(x).std()),
        "EXP({a}+{b}*_xlfn.NORM.S.INV({p}))",
        _from_zero("NORMSDIST((LN({x})-{a})/{b})"),
        ("mu", "sigma"),
        lambda mu, sigma: (sigma, 0, math.exp(mu)),
        signed=("mu",),
    ),
    "gamma": Family(
        "gamma",
        lambda x: scipy.stats.gamma.fit(x, floc=0)[::2],
        "_xlfn.GAMMA.INV({p},{a},{b})",
        _from_zero("GAMMADIST({x},{a},{b},TRUE)"),
    ),
    "weibull": Family(
        "weibull_min",
        likelihood.on_logs("gumbel_r", -1),
        "{b}*(-LN(1-{p}))^(1/{a})",
        _from_zero("1-EXP(-(({x}/{b})^{a}))"),
    ),
    "pareto": Family(
        "pareto",
        lambda x: (1 / np.log(x / x.min()).mean(), x.min()),
        "{b}*(1-{p})^(-1/{a})",
        "IF({x}<={b},0,1-({b}/{x})^{a})",
        has_mean=lambda shape, scale: shape > 1,
        bounded_by_data=True,
    ),
    "lomax": Family(
        "lomax",
        likelihood.lomax,
        "{b}*((1-{p})^(-1/{a})-1)",
        _from_zero("1-(1+{x}/{b})^(-{a})"),
        has_mean=lambda shape, scale: shape > 1,
    ),
    "genpareto": Family(
        "genpareto",
        likelihood.genpareto,
        "{b}*IF(ABS({a})<1E-9,-LN(1-{p}),((1-{p})^(-{a})-1)/{a})",
        _from_zero("1-IF(ABS({a})<1E-9,EXP(-{x}/{b}),MAX(1+{a}*{x}/{b},0)^(-1/{a}))"),
        signed=("shape",),
        has_mean=lambda shape, scale: shape < 1,
    ),
    "frechet": Family(
        "invweibull",
        likelihood.on_logs("gumbel_r", 1),
        "{b}*(-LN({p}))^(-1/{a})",
        _from_zero("EXP(-(({b}/{x})^{a}))"),
        has_mean=lambda shape, scale: shape > 1,
    ),
    "loglogistic": Family(
        "fisk",
        likelihood.on_logs("logistic", 1),
        "{b}*({p}/(1-{p}))^(1/{a})",
        _from_zero("1/(1+({b}/{x})^{a})"),
        has_mean=lambda shape, scale: shape > 1,
    ),
    "normal": Family(
        "norm",
        lambda x: (x.mean(), x.std()),
        "{a}+{b}*_xlfn.NORM.S.INV({p})",
        "NORMSDIST(({x}-{a})/{b})",
        ("mean", "sd"),
        lambda mean, sd: (mean, sd),
        signed=("mean",),
        takes_negatives=True,
    ),
    "gumbel": Family(
        "gumbel_r",
        lambda x: likelihood.located("gumbel_r", x),
        "{a}-{b}*LN(-LN({p}))",
        "EXP(-EXP(MIN(({a}-{x})/{b},6)))",
        ("location", "scale"),
        lambda location, scale: (location, scale),
        signed=("location",),
        takes_negatives=True,
    ),
    "exponential": Family(
        "expon",
        lambda x: (x.mean(),),
        "-{a}*LN(1-{p})",
        _from_zero("1-EXP(-{x}/{a})"),
        ("mean",),
        lambda mean: (0, mean),
    ),
    "uniform": Family(
        "uniform",
        lambda x: (x.min(), x.max()),
        "{a}+({b}-{a})*{p}",
        "MEDIAN(0,({x}-{a})/({b}-{a}),1)",
        ("low", "high"),
        lambda low, high: (low, high - low),
        signed=("low", "high"),
        takes_negatives=True,
        bounded_by_data=True,
    ),
    # The shift is its location. Stored workbooks have room to rank only the twelve above.
    "gev": Family(
        "genextreme",
        likelihood.gev,
        "{b}*IF(ABS({a})<1E-9,-LN(-LN({p})),((-LN({p}))^(-{a})-1)/{a})",
        "IF(ABS({a})<1E-9,EXP(-EXP(MIN(-{x}/{b},6))),IF(1+{a}*{x}/{b}<=0,IF({a}<0,1,0),"
        "EXP(-EXP(MIN(-LN(1+{a}*{x}/{b})/{a},6)))))",
        arguments=lambda shape, scale: (-shape, 0, scale),
        signed=("shape",),
        has_mean=lambda shape, scale: shape < 1,
        takes_negatives=True,
        ranked=False,
    ),
}

_OTHER_SPELLINGS = {
    "fréchet": "frechet",
    "generalisedpareto": "genpareto",
    "generalizedpareto": "genpareto",
    "gpd": "genpareto",
    "generalisedextremevalue": "gev",
    "generalizedextremevalue": "gev",
    "genextreme": "gev",
}


def family_name(text: object, argument: str = "family", also: tuple[str, ...] = ()) -> str:
    """Return the family, or the word among `also`, that `text` spells."""
    spelled = "".join(filter(str.isalpha, str(text).casefold()))
    return _OTHER_SPELLINGS.get(spelled) or choose(
        text, [*also, *FAMILIES, EMPIRICAL, TABLE], argument
    )
