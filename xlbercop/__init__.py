"""Adaptive Bernstein copulas and the capital that risks need together."""

from typing import TYPE_CHECKING

__version__ = "1.1.0"

if TYPE_CHECKING:
    from xlbercop.batch.running import regenerate as regenerate
    from xlbercop.copulas.adaptive import adaptive_skeleton as adaptive_skeleton
    from xlbercop.copulas.adaptive import pseudo_ranks as pseudo_ranks
    from xlbercop.copulas.base import Copula as Copula
    from xlbercop.copulas.bernstein import BernsteinCopula as BernsteinCopula
    from xlbercop.copulas.clayton import ClaytonCopula as ClaytonCopula
    from xlbercop.copulas.elliptical import GaussianCopula as GaussianCopula
    from xlbercop.copulas.elliptical import StudentCopula as StudentCopula
    from xlbercop.copulas.frank import FrankCopula as FrankCopula
    from xlbercop.copulas.grid_choice import grid_scores as grid_scores
    from xlbercop.copulas.gumbel import GumbelCopula as GumbelCopula
    from xlbercop.copulas.least_squares import least_squares_skeleton as least_squares_skeleton
    from xlbercop.copulas.polynomials import BernsteinPolynomial as BernsteinPolynomial
    from xlbercop.copulas.polynomials import delta_difference as delta_difference
    from xlbercop.copulas.polynomials import is_d_monotone as is_d_monotone
    from xlbercop.copulas.ranks import ranks as ranks
    from xlbercop.copulas.reference import ComonotonicCopula as ComonotonicCopula
    from xlbercop.copulas.reference import CountermonotonicCopula as CountermonotonicCopula
    from xlbercop.copulas.reference import IndependenceCopula as IndependenceCopula
    from xlbercop.copulas.repair import repair_skeleton as repair_skeleton
    from xlbercop.copulas.skeleton import Skeleton as Skeleton
    from xlbercop.copulas.skeleton import is_admissible as is_admissible
    from xlbercop.copulas.unity import UnityCopula as UnityCopula
    from xlbercop.errors import BercopError as BercopError
    from xlbercop.errors import BercopWarning as BercopWarning
    from xlbercop.marginals.fitting import fit_marginal as fit_marginal
    from xlbercop.marginals.fitting import rank_families as rank_families
    from xlbercop.marginals.marginal import Marginal as Marginal
    from xlbercop.risk.blend import blended_var as blended_var
    from xlbercop.risk.bootstrap import bootstrap_var as bootstrap_var
    from xlbercop.risk.bounds import var_bounds as var_bounds
    from xlbercop.risk.covers import Layer as Layer
    from xlbercop.risk.estimate import Estimate as Estimate
    from xlbercop.risk.portfolio import Portfolio as Portfolio
    from xlbercop.risk.reinsurance import reinsure as reinsure
    from xlbercop.risk.square_root import square_root_capital as square_root_capital
    from xlbercop.risk.tower import assess_tower as assess_tower
    from xlbercop.study import Settings as Settings
    from xlbercop.study import Study as Study
    from xlbercop.study import analyse as analyse
    from xlbercop.study import demo_study as demo_study
    from xlbercop.tables import ReadOptions as ReadOptions
    from xlbercop.tables import read_losses as read_losses
    from xlbercop.workbooks.reading import read_workbook as read_workbook
    from xlbercop.workbooks.saving import save_study as save_study
else:
    # Editors and type checkers follow the imports above. At run time they are only read, and each
    # is done on first use, so that `xlbercop --help` need not wait for NumPy and SciPy.
    import ast as _ast
    from importlib import import_module as _import_module

    _HOMES = {
        name.name: node.module
        for node in _ast.walk(_ast.parse(__spec__.loader.get_source(__name__)))
        if isinstance(node, _ast.ImportFrom) and node.module.startswith("xlbercop.")
        for name in node.names
    }
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'xlbercop' has no attribute {name!r}")
        return getattr(_import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
