"""What is installed, and how to mend what is not."""

import math
import platform
import re
import sys
from collections.abc import Iterator
from importlib import metadata

from xlbercop import __version__
from xlbercop.hosts.findings import Finding

_REINSTALL = "In xlbercop's folder, run: python -m pip install --force-reinstall ."


def findings() -> Iterator[Finding]:
    yield Finding("xlbercop", "ok", f"{__version__}, Python {platform.python_version()}")
    yield Finding("Interpreter", "ok", sys.executable)
    yield _libraries()
    core = _core()
    yield core
    if core.status == "ok":
        from xlbercop.hosts import calc, excel

        yield from excel.diagnose()
        yield from calc.diagnose()


def _libraries() -> Finding:
    try:
        needed = [line for line in metadata.requires("xlbercop") or () if "extra" not in line]
        names = [re.split(r"[^\w.-]", line)[0] for line in needed]
        return Finding("Libraries", "ok", ", ".join(f"{x} {metadata.version(x)}" for x in names))
    except metadata.PackageNotFoundError as error:
        return Finding("Libraries", "broken", f"{error.name} is not installed.", _REINSTALL)


def _core() -> Finding:
    """The sum S of two independent standard exponentials has P(S > s) = (1 + s)·exp(−s)."""
    try:
        from xlbercop.functions import call

        var = call("BERCOP_VAR", "independence", [["exponential", 1]] * 2)
    except Exception as error:
        return Finding("Calculation", "broken", f"It fails with {error!r}.", _REINSTALL)
    if isinstance(var, float) and math.isclose((1 + var) * math.exp(-var), 0.005, rel_tol=1e-4):
        return Finding("Calculation", "ok", "A VaR agrees with its closed form.")
    return Finding("Calculation", "broken", f"A known VaR comes out as {var}.", _REINSTALL)
