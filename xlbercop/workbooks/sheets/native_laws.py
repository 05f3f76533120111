"""Every family's quantile function and cdf as a formula that any spreadsheet calculates.

In a template {a} and {b} are the cells of the parameters, {p} is a probability and {x} a value.
For an empirical marginal {a} is the number of its {values}, which are sorted.
"""

from typing import NamedTuple


class Law(NamedTuple):
    quantile: str
    cdf: str


def _from_zero(cdf: str) -> str:
    return f"IF({{x}}<=0,0,{cdf})"


LAWS = {
    "lognormal": Law(
        "EXP({a}+{b}*_xlfn.NORM.S.INV({p}))", _from_zero("NORMSDIST((LN({x})-{a})/{b})")
    ),
    "gamma": Law("_xlfn.GAMMA.INV({p},{a},{b})", _from_zero("GAMMADIST({x},{a},{b},TRUE)")),
    "weibull": Law("{b}*(-LN(1-{p}))^(1/{a})", _from_zero("1-EXP(-(({x}/{b})^{a}))")),
    "pareto": Law("{b}*(1-{p})^(-1/{a})", "IF({x}<={b},0,1-({b}/{x})^{a})"),
    "lomax": Law("{b}*((1-{p})^(-1/{a})-1)", _from_zero("1-(1+{x}/{b})^(-{a})")),
    "genpareto": Law(
        "{b}*IF(ABS({a})<1E-9,-LN(1-{p}),((1-{p})^(-{a})-1)/{a})",
        _from_zero("1-IF(ABS({a})<1E-9,EXP(-{x}/{b}),MAX(1+{a}*{x}/{b},0)^(-1/{a}))"),
    ),
    "frechet": Law("{b}*(-LN({p}))^(-1/{a})", _from_zero("EXP(-(({b}/{x})^{a}))")),
    "loglogistic": Law("{b}*({p}/(1-{p}))^(1/{a})", _from_zero("1/(1+({b}/{x})^{a})")),
    "normal": Law("{a}+{b}*_xlfn.NORM.S.INV({p})", "NORMSDIST(({x}-{a})/{b})"),
    "gumbel": Law("{a}-{b}*LN(-LN({p}))", "EXP(-EXP(MIN(({a}-{x})/{b},6)))"),
    "exponential": Law("-{a}*LN(1-{p})", _from_zero("1-EXP(-{x}/{a})")),
    "uniform": Law("{a}+({b}-{a})*{p}", "MEDIAN(0,({x}-{a})/({b}-{a}),1)"),
    "empirical": Law("INDEX({values},MAX(1,ROUNDUP({p}*{a},0)))", "0"),
}


def any_family(number: str, part: str) -> str:
    """Return the "quantile" or "cdf" of the family at the place in `LAWS` that a cell holds."""
    return f"CHOOSE({number},{','.join(getattr(law, part) for law in LAWS.values())})"


def family_number(name: str) -> str:
    """Return the formula for the place in `LAWS` of the family that is named in this cell."""
    listed = ",".join(f'"{family}"' for family in LAWS)
    return f"MATCH({name},{{{listed}}},0)"
