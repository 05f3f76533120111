"""Adaptive Bernstein copulas and the capital that risks need together."""

from importlib import import_module
from typing import Any

from xlbercop.errors import BercopError, BercopWarning

__version__ = "1.0.0"

# Loaded on first use, so that `xlbercop --help` need not wait for NumPy and SciPy.
_HOMES = {
    "copulas.adaptive": ("adaptive_skeleton", "pseudo_ranks"),
    "copulas.base": ("Copula",),
    "copulas.bernstein": ("BernsteinCopula",),
    "copulas.elliptical": ("GaussianCopula", "StudentCopula"),
    "copulas.grid_choice": ("grid_scores",),
    "copulas.least_squares": ("least_squares_skeleton",),
    "copulas.polynomials": ("BernsteinPolynomial", "delta_difference", "is_d_monotone"),
    "copulas.ranks": ("ranks",),
    "copulas.reference": ("ComonotonicCopula", "CountermonotonicCopula", "IndependenceCopula"),
    "copulas.repair": ("repair_skeleton",),
    "copulas.skeleton": ("Skeleton", "is_admissible"),
    "copulas.unity": ("UnityCopula",),
    "risk.blend": ("blended_var",),
    "risk.bootstrap": ("bootstrap_var",),
    "risk.bounds": ("var_bounds",),
    "risk.covers": ("Layer",),
    "risk.estimate": ("Estimate",),
    "marginals.fitting": ("fit_marginal", "rank_families"),
    "marginals.marginal": ("Marginal",),
    "risk.portfolio": ("Portfolio",),
    "risk.reinsurance": ("reinsure",),
    "risk.square_root": ("square_root_capital",),
    "tables": ("ReadOptions", "read_losses"),
    "study": ("Settings", "Study", "analyse", "demo_study"),
    "workbooks.reading": ("read_workbook",),
    "workbooks.saving": ("save_study",),
    "batch.running": ("regenerate",),
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}

__all__ = ["BercopError", "BercopWarning", *_HOME_OF]


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'xlbercop' has no attribute {name!r}")
    return getattr(import_module(f"xlbercop.{_HOME_OF[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
