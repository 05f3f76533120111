"""Models as visible blocks of cells.

A Bernstein copula is its skeleton alone. Any other model starts with a row that names it.
"""

from xlbercop.copulas.base import Copula
from xlbercop.copulas.bernstein import BernsteinCopula
from xlbercop.copulas.elliptical import EllipticalCopula, GaussianCopula, StudentCopula
from xlbercop.copulas.reference import WITHOUT_PARAMETERS
from xlbercop.copulas.repair import repair_skeleton
from xlbercop.copulas.skeleton import Skeleton
from xlbercop.copulas.unity import UnityCopula
from xlbercop.copulas.unity_families import KERNELS
from xlbercop.errors import BercopError, blaming, quoted
from xlbercop.functions.arguments import below, marginals_of, matrix
from xlbercop.functions.row_readers import cell
from xlbercop.risk.portfolio import Portfolio
from xlbercop.study.portfolio_tables import skeleton_rows
from xlbercop.tables import Block, Cell, Rows, number, trim
from xlbercop.tables.numerals import parse_numeral

_BY_WORD = WITHOUT_PARAMETERS | {"independent": WITHOUT_PARAMETERS["independence"]}


def skeleton_of(block: Block) -> Skeleton:
    values = matrix(block)
    with blaming(block.name):
        return repair_skeleton(values[:, :-1], values[:, -1])


def copula_of(block: Block, dim: int = 2) -> Copula:
    """Read any model. A word means `dim` risks, unless the cell beside it gives their number."""
    block = trim(block)
    first, second, third = (cell(block, 0, column) for column in range(3))
    if not isinstance(first, str) or parse_numeral(first):
        return BernsteinCopula(skeleton_of(block))
    name = "".join(filter(str.isalpha, first.casefold())).replace("icity", "ic")
    if len(block.rows) == 1:
        if name not in _BY_WORD:
            raise BercopError(
                f"{block.name} is {quoted(first)}. Give a block from BERCOP_SKELETON, "
                "BERCOP_GAUSSIAN, BERCOP_STUDENT or BERCOP_UNITY, or the word independence, "
                "comonotonic or countermonotonic."
            )
        risks = dim if second is None else number(second, block.where(0, 1))
        with blaming(block.name):
            return _BY_WORD[name](risks)
    # A risk may be called Gamma too, but then the cell beside it holds a name.
    is_header = isinstance(second, str) and not parse_numeral(second)
    if is_header or name not in ("gaussian", "student", *KERNELS):
        return BernsteinCopula(skeleton_of(block))
    if name == "gaussian":
        correlation = matrix(below(block, 1))
        with blaming(block.name):
            return GaussianCopula(correlation.squeeze())
    parameter = number(second, block.where(0, 1))
    if name == "student":
        correlation = matrix(below(block, 1))
        with blaming(block.name):
            return StudentCopula(correlation.squeeze(), parameter)
    skeleton = skeleton_of(below(block, 1))
    with blaming(block.name):
        return UnityCopula(skeleton, name, parameter, driver=third or "upper")


def portfolio_of(skeleton: Block, marginals: Block) -> Portfolio:
    laws = marginals_of(marginals)
    return Portfolio(copula_of(skeleton, len(laws)), laws)


def model_rows(copula: EllipticalCopula | UnityCopula) -> Rows:
    title: list[Cell]
    if isinstance(copula, UnityCopula):
        title, body = [copula.family, copula.a, copula.driver], skeleton_rows(copula.skeleton)
    else:
        title = ["student", copula.df] if isinstance(copula, StudentCopula) else ["gaussian"]
        body = copula.correlation.tolist()
    return [title, *body]
