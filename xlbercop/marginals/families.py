"""The parametric families. Each is declared once, here.

Fitting, the cells that state a marginal, the flags and the native formulas follow from its entry.
"""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
import scipy
from scipy import special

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

    `cdf`, `ppf` and `mean` hold at location 0 and scale 1, and take SciPy's shapes last. The cdf
    need only hold within the range. SciPy's own are slow to load, and their checks at each call
    would be half the cost of an exact VaR.
    """

    scipy_name: str
    estimate: Callable[[Floats], tuple[float, ...] | None]
    quantile_formula: str
    cdf_formula: str
    parameters: tuple[str, ...] = ("shape", "scale")
    arguments: Callable[..., tuple[float, ...]] = lambda shape, scale: (shape, 0, scale)
    _: KW_ONLY
    cdf: Callable[..., Floats]
    ppf: Callable[..., Floats]
    mean: Callable[..., float]
    signed: tuple[str, ...] = ()  # the parameters that may be 0 or negative
    takes_negatives: bool = False
    bounded_by_data: bool = False
    ranked: bool = True

    @property
    def law(self) -> Any:
        """SciPy's distribution. Loading those takes half a second, which most studies skip."""
        return getattr(scipy.stats, self.scipy_name)


def _from_zero(cdf: str) -> str:
    return f"IF({{x}}<=0,0,{cdf})"


def _depth(u: Floats) -> Floats:
    """Return −log u, whose 0 at u = 1 has no minus sign for a power to keep."""
    return np.abs(np.log(u))


def _gev_mean(c: float) -> float:
    if abs(c) < 1e-5:  # where 1 + c has lost more digits than the series leaves out
        return np.euler_gamma - (np.euler_gamma**2 / 2 + math.pi**2 / 12) * c
    return (1 - special.gamma(1 + c)) / c if c > -1 else math.inf


FAMILIES: dict[str, Family] = {
    "lognormal": Family(
        "lognorm",
        lambda x: (np.log(x).mean(), np.log(x).std()),
        "EXP({a}+{b}*_xlfn.NORM.S.INV({p}))",
        _from_zero("NORMSDIST((LN({x})-{a})/{b})"),
        ("mu", "sigma"),
        lambda mu, sigma: (sigma, 0, math.exp(mu)),
        signed=("mu",),
        cdf=lambda z, s: special.ndtr(np.log(z) / s),
        ppf=lambda u, s: np.exp(s * special.ndtri(u)),
        mean=lambda s: np.exp(s * s / 2),
    ),
    "gamma": Family(
        "gamma",
        lambda x: scipy.stats.gamma.fit(x, floc=0)[::2],
        "_xlfn.GAMMA.INV({p},{a},{b})",
        _from_zero("GAMMADIST({x},{a},{b},TRUE)"),
        cdf=lambda z, a: special.gammainc(a, z),
        ppf=lambda u, a: special.gammaincinv(a, u),
        mean=lambda a: a,
    ),
    "weibull": Family(
        "weibull_min",
        likelihood.on_logs("gumbel_r", -1),
        "{b}*(-LN(1-{p}))^(1/{a})",
        _from_zero("1-EXP(-(({x}/{b})^{a}))"),
        cdf=lambda z, c: -np.expm1(-(z**c)),
        ppf=lambda u, c: (-np.log1p(-u)) ** (1 / c),
        mean=lambda c: special.gamma(1 + 1 / c),
    ),
    "pareto": Family(
        "pareto",
        lambda x: (1 / np.log(x / x.min()).mean(), x.min()),
        "{b}*(1-{p})^(-1/{a})",
        "IF({x}<={b},0,1-({b}/{x})^{a})",
        bounded_by_data=True,
        cdf=lambda z, c: 1 - z**-c,
        ppf=lambda u, c: (1 - u) ** (-1 / c),
        mean=lambda c: c / (c - 1) if c > 1 else math.inf,
    ),
    "lomax": Family(
        "lomax",
        likelihood.lomax,
        "{b}*((1-{p})^(-1/{a})-1)",
        _from_zero("1-(1+{x}/{b})^(-{a})"),
        cdf=lambda z, c: -np.expm1(-c * np.log1p(z)),
        ppf=lambda u, c: np.expm1(-np.log1p(-u) / c),
        mean=lambda c: 1 / (c - 1) if c > 1 else math.inf,
    ),
    "genpareto": Family(
        "genpareto",
        likelihood.genpareto,
        "{b}*IF(ABS({a})<1E-9,-LN(1-{p}),((1-{p})^(-{a})-1)/{a})",
        _from_zero("1-IF(ABS({a})<1E-9,EXP(-{x}/{b}),MAX(1+{a}*{x}/{b},0)^(-1/{a}))"),
        signed=("shape",),
        cdf=lambda z, c: -special.inv_boxcox1p(-z, -c),
        ppf=lambda u, c: -special.boxcox1p(-u, -c),
        mean=lambda c: 1 / (1 - c) if c < 1 else math.inf,
    ),
    "frechet": Family(
        "invweibull",
        likelihood.on_logs("gumbel_r", 1),
        "{b}*(-LN({p}))^(-1/{a})",
        _from_zero("EXP(-(({b}/{x})^{a}))"),
        cdf=lambda z, c: np.exp(-(z**-c)),
        ppf=lambda u, c: _depth(u) ** (-1 / c),
        mean=lambda c: special.gamma(1 - 1 / c) if c > 1 else math.inf,
    ),
    "loglogistic": Family(
        "fisk",
        likelihood.on_logs("logistic", 1),
        "{b}*({p}/(1-{p}))^(1/{a})",
        _from_zero("1/(1+({b}/{x})^{a})"),
        cdf=lambda z, c: 1 / (1 + z**-c),
        ppf=lambda u, c: (u / (1 - u)) ** (1 / c),
        mean=lambda c: 1 / np.sinc(1 / c) if c > 1 else math.inf,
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
        cdf=special.ndtr,
        ppf=special.ndtri,
        mean=lambda: 0,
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
        cdf=lambda z: np.exp(-np.exp(-z)),
        ppf=lambda u: -np.log(_depth(u)),
        mean=lambda: np.euler_gamma,
    ),
    "exponential": Family(
        "expon",
        lambda x: (x.mean(),),
        "-{a}*LN(1-{p})",
        _from_zero("1-EXP(-{x}/{a})"),
        ("mean",),
        lambda mean: (0, mean),
        cdf=lambda z: -np.expm1(-z),
        ppf=lambda u: -np.log1p(-u),
        mean=lambda: 1,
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
        cdf=lambda z: z,
        ppf=lambda u: u,
        mean=lambda: 0.5,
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
        takes_negatives=True,
        ranked=False,
        cdf=lambda z, c: np.exp(-special.inv_boxcox(-z, c)),
        ppf=lambda u, c: -special.boxcox(_depth(u), c),
        mean=_gev_mean,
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
