"""What the LAMBDA sources take from the package, and the limits that are their own."""

from typing import Any

import numpy as np

from xlbercop.copulas.ranks import TIE_SEED
from xlbercop.marginals import averaging
from xlbercop.marginals.families import FAMILIES, FEWEST_TO_FIT, Family
from xlbercop.marginals.fitting import CLEAR_LEAD
from xlbercop.marginals.shapes import SHAPES
from xlbercop.numerics.levels import DEFAULT_LEVEL
from xlbercop.tables.losses import MIN_ROWS
from xlbercop.workbooks.kit.cells import literal

# Each edit recalculates the study, and these keep that to seconds.
MOST_RISKS, MOST_ROWS, MOST_GRID = 20, 5_000, 1_000
DRAWS, FEWEST_DRAWS, MOST_DRAWS = 10_000, 1_000, 500_000
VAR_BOUND, TVAR_BOUND = 1e-4, 1e-3  # the relative errors of two risks' figures
RAREST = 1e-6  # the chance of passing VaR, which must stay far above the next
_REMOTE = "(2^-33)"  # about 1e-10, and 1 less it is exact
_PCG_MULTIPLIER = 0x2360ED051FC65DA44385DF649FCCF645  # part of PCG64's definition
_NO_BOUND = 1e100  # a cell holds no infinity

RANKED = [name for name, family in FAMILIES.items() if family.ranked]
_OF_AVERAGING = (
    "USUAL_SPREAD LEAST_SPREAD STEEPEST_END POSITIONS SPREADS RETURN_PERIODS MOST_COUNTED "
    "COUNT_FACTOR COUNT_POWER WILDER WILDER_POWER STEADIER GAINS_ONE_IN ORIGIN_FACTOR"
)


def spelt(value: Any) -> str:
    """Spell a number, a text, a row or a list of rows inside a formula."""
    if isinstance(value, str):
        return literal(value)
    if isinstance(value, int | float):
        return f"{value:.15G}"
    rows = [value] if np.isscalar(value[0]) else value
    return "{" + ";".join(",".join(map(spelt, row)) for row in rows) + "}"


def placeholders() -> dict[str, str]:
    """Return the text that stands for each $NAME in the sources."""
    values = {name: getattr(averaging, name) for name in _OF_AVERAGING.split()} | {
        "SHAPES": [
            [
                "logistic" if x.q is None else x.q,
                x.weight,
                x.spread,
                min(x.largest_sigma, _NO_BOUND),
            ]
            for x in SHAPES
        ],
        "FAMILIES": [[name, *_rules(family)] for name, family in FAMILIES.items()],
        "RANKED": RANKED,
        "CLEAR_LEAD": CLEAR_LEAD,
        "FEWEST_TO_FIT": FEWEST_TO_FIT,
        "FEW_LOSSES": averaging.FEW_LOSSES,
        "LEVEL": DEFAULT_LEVEL,
        "MIN_ROWS": MIN_ROWS,
        "PCG_MULTIPLIER": _digits(_PCG_MULTIPLIER),
        "PCG_STREAMS": [_stream(axis) for axis in range(MOST_RISKS)],
        "MOST_RISKS": MOST_RISKS,
        "MOST_ROWS": MOST_ROWS,
        "MOST_GRID": MOST_GRID,
        "DRAWS": DRAWS,
        "FEWEST_DRAWS": FEWEST_DRAWS,
        "MOST_DRAWS": MOST_DRAWS,
        "VAR_BOUND": VAR_BOUND,
        "TVAR_BOUND": TVAR_BOUND,
        "RAREST": RAREST,
    }
    return {name: spelt(value) for name, value in values.items()} | {
        "REMOTE": _REMOTE,
        "QUANTILES": _cases({name: each.quantile_formula for name, each in FAMILIES.items()}),
        "CDFS": _cases({name: each.cdf_formula for name, each in FAMILIES.items()}),
    }


def _cases(formulas: dict[str, str]) -> str:
    """Return the arguments of a SWITCH over the families, in which {a} is the variable a."""
    cases = ",".join(f"{literal(name)},{formula}" for name, formula in formulas.items())
    return cases.format(a="a", b="b", p="p", x="x").replace("_xlfn.", "")


def _rules(family: Family) -> list[int]:
    """For each of two parameters: 0 if there is none, 1 if it is positive, and 2 for any."""
    return [*(1 + (name in family.signed) for name in family.parameters), 0][:2]


def _stream(axis: int) -> list[int]:
    """Return the state from which an axis's ties are broken, and the first step from there."""
    generator = np.random.PCG64([TIE_SEED, axis])
    start = generator.state["state"]["state"]
    generator.random_raw()
    return _digits(start) + _digits(generator.state["state"]["state"] - start)


def _digits(number: int) -> list[int]:
    return [number >> shift & 0xFFFF for shift in range(0, 128, 16)]
