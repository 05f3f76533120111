"""Cell functions that evaluate and sample a copula."""

from collections.abc import Callable
from typing import Any

import numpy as np

from xlbercop.copulas.base import Copula
from xlbercop.errors import BercopError, blaming
from xlbercop.functions import arguments as read
from xlbercop.functions.declare import declare
from xlbercop.functions.model_blocks import copula_of, portfolio_of
from xlbercop.functions.spec import Input
from xlbercop.numerics.checks import Floats
from xlbercop.study.portfolio_tables import density_rows
from xlbercop.tables import Block, Rows

_KIND = "Dependence"


@declare(
    "SAMPLE",
    _KIND,
    (Input("skeleton"), 5, 1),
    n="How many rows to draw.",
    marginals="A row for each risk, as for BERCOP_VAR. With them the draws are losses.",
)
def sample(
    skeleton: Block,
    n: Block,
    seed: Block | None = None,
    marginals: Block | None = None,
    sampling: Block | None = None,
) -> Rows:
    """n draws from the model, a column for each risk: uniforms, or losses if marginals are
    given. Recalculating never changes them."""
    rows = read.count(n, 2**53)
    portfolio = None if marginals is None else portfolio_of(skeleton, marginals)
    copula = portfolio.copula if portfolio else copula_of(skeleton)
    read.check_result(rows, copula.dim, "Give a smaller n")
    method: Any = read.word(sampling, "random")
    return (portfolio or copula).sample(rows, read.optional(seed), sampling=method).tolist()


def _at_points(
    skeleton: Block, points: Block, f: Callable[[Copula, Floats], Floats]
) -> float | Rows:
    u = read.matrix(points)
    u = u.T if u.shape[1] == 1 else u
    copula = copula_of(skeleton, u.shape[1])
    with blaming("points"):
        values = f(copula, u)
    return float(values[0]) if len(values) == 1 else values[:, None].tolist()


@declare("CDF", _KIND, (Input("skeleton"), Input("points")))
def cdf(skeleton: Block, points: Block) -> float | Rows:
    """The copula's distribution function at each point."""
    return _at_points(skeleton, points, Copula.cdf)


@declare("PDF", _KIND, (Input("skeleton"), Input("points")))
def pdf(skeleton: Block, points: Block) -> float | Rows:
    """The copula's density at each point."""
    return _at_points(skeleton, points, Copula.pdf)


@declare(
    "DENSITYGRID",
    _KIND,
    (Input("skeleton"), 4),
    cells="The cells along each side. The default is 20.",
    across="The number of the risk that runs across. The default is 1.",
    upwards="The number of the risk that runs upwards. The default is 2.",
)
def density_grid(
    skeleton: Block,
    cells: Block | None = None,
    across: Block | None = None,
    upwards: Block | None = None,
) -> Rows:
    """The density of two of the risks at the midpoints of a square grid, for a colour scale."""
    copula = copula_of(skeleton)
    first = 1 if across is None else read.count(across, copula.dim)
    second = 2 if upwards is None else read.count(upwards, copula.dim)
    if first == second:
        raise BercopError(f"across and upwards are both risk {first}. Give two different risks.")
    size = 20 if cells is None else read.count(cells, 500)
    return density_rows(copula.select((first - 1, second - 1)), size)


def _pairwise(values: np.ndarray) -> float | Rows:
    return float(values[0, 1]) if len(values) == 2 else values.tolist()


@declare("RHO", _KIND, (Input("skeleton"),))
def rho(skeleton: Block) -> float | Rows:
    """The model's Spearman's rho: one number for two risks, and a matrix for more."""
    return _pairwise(copula_of(skeleton).spearman_rho())


@declare("TAU", _KIND, (Input("skeleton"),))
def tau(skeleton: Block) -> float | Rows:
    """The model's Kendall's tau: one number for two risks, and a matrix for more."""
    return _pairwise(copula_of(skeleton).kendall_tau())


@declare("TAILDEP", _KIND, (Input("unity"),))
def tail_dependence(skeleton: Block) -> float | Rows:
    """The model's upper tail coefficient: one number for two risks, and a matrix for more. It is
    0 for a Bernstein copula, and for a unity copula with an empty top corner."""
    return _pairwise(copula_of(skeleton).tail_dependence())
