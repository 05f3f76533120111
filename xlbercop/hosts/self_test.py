"""The self-test: every function's example, and figures known without this package."""

import math
import sys
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from xlbercop import __version__
from xlbercop.errors import BercopError
from xlbercop.functions import FUNCTIONS, call
from xlbercop.functions.examples import example_arguments
from xlbercop.progress import Progress, silent

_TOLERANCE = 1e-5
_FAILURES_SHOWN = 4  # Excel's message box holds about 1,000 characters.

_EXAMPLE_4 = [[1, 3], [2, 4], [3, 1], [4, 2], [5, 5]]
_TABLE_7 = [
    [1, 2, 6 / 60],
    [1, 3, 14 / 60],
    [2, 1, 15 / 60],
    [2, 2, 1 / 60],
    [2, 3, 1 / 60],
    [2, 4, 3 / 60],
    [3, 2, 8 / 60],
    [3, 4, 12 / 60],
]
_EXPONENTIALS = [["exponential", 1], ["exponential", 1]]
_UNIFORMS = [["uniform", 0, 1], ["uniform", 0, 1]]
# Two independent exponentials sum to a gamma variable: P(S > x) = (1 + x)exp(-x), and
# E[S | S > x] = (x² + 2x + 2)/(1 + x).
_GAMMA_LEVEL = 1 - 8 * math.exp(-7)
# The diagonal 2×2 skeleton gives the density 1 + (1 - 2u)(1 - 2v), under which
# P(U + V > 2 - t) = t² - 2t³/3 + t⁴/6.
_DIAGONAL = [[1, 1, 0.5], [2, 2, 0.5]]
_DIAGONAL_LEVEL = 1 - (0.1**2 - 2 * 0.1**3 / 3 + 0.1**4 / 6)

# What is checked, its true value, then the function and its arguments.
_KNOWN: tuple[tuple[str, ArrayLike, str, tuple[object, ...]], ...] = (
    ("The paper's Tab. 7", _TABLE_7, "BERCOP_SKELETON", (_EXAMPLE_4, 3, 4, 12)),
    ("VaR of a Bernstein copula", 1.9, "BERCOP_VAR", (_DIAGONAL, _UNIFORMS, _DIAGONAL_LEVEL)),
    ("Independent VaR", 7, "BERCOP_VAR", ("independence", _EXPONENTIALS, _GAMMA_LEVEL)),
    ("Independent TVaR", 65 / 8, "BERCOP_TVAR", ("independence", _EXPONENTIALS, _GAMMA_LEVEL)),
    ("Comonotonic VaR", 2 * math.log(200), "BERCOP_VAR", ("comonotonic", _EXPONENTIALS, 0.995)),
)


def run_checks(progress: Progress = silent) -> str:
    """Return the report of a self-test that passed, or raise `BercopError` with the failures."""
    checks: dict[str, Callable[[], object]] = {
        label: partial(_compare, expected, name, arguments)
        for label, expected, name, arguments in _KNOWN
    }
    checks |= {name: partial(_run_example, name) for name in FUNCTIONS}
    failures = []
    for done, (label, check) in enumerate(checks.items()):
        progress("Self-test", done, len(checks))
        try:
            check()
        except Exception as error:  # A broken installation can raise anything.
            failures.append(f"{label}: {str(error)[:150] or type(error).__name__}")
    installation = f"xlbercop {__version__}, on {sys.executable}"
    if failures:
        raise BercopError(
            f"Self-test failed {len(failures)} of {len(checks)} checks. Do not rely on the "
            "figures: reinstall xlbercop and run 'xlbercop doctor'.\n\n"
            + "\n".join([*failures[:_FAILURES_SHOWN], "", installation])
        )
    return (
        f"Self-test passed. All {len(FUNCTIONS)} functions ran, and {len(_KNOWN)} results agree "
        f"with the paper's Tab. 7 and with closed forms.\n\n{installation}"
    )


def _run_example(name: str) -> None:
    result = call(name, *example_arguments(FUNCTIONS[name]))
    if result is None or result == []:
        raise BercopError("its example gave no result.")


def _compare(expected: ArrayLike, name: str, arguments: tuple[object, ...]) -> None:
    result = np.asarray(call(name, *arguments), dtype=float)
    if result.shape != np.shape(expected) or not np.allclose(result, expected, _TOLERANCE, 0):
        raise BercopError(f"gave {result.tolist()}, not {expected!r}.")
