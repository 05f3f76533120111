"""Models as visible blocks of cells.

A Bernstein copula is its skeleton alone. Any other model starts with a row that names it.
"""

import re
from typing import Annotated, Any

from xlbercop.copulas.base import Copula
from xlbercop.copulas.bernstein import BernsteinCopula
from xlbercop.copulas.kinds import COPULA_KINDS, CopulaKind, kind_named
from xlbercop.copulas.repair import repair_skeleton
from xlbercop.copulas.skeleton import Skeleton
from xlbercop.copulas.unity import DRIVERS
from xlbercop.errors import BercopError, blaming, choose, quoted
from xlbercop.functions.arguments import below, marginals_of, matrix
from xlbercop.functions.row_readers import cell
from xlbercop.functions.spec import Input
from xlbercop.risk.portfolio import Portfolio
from xlbercop.study.portfolio_tables import skeleton_rows
from xlbercop.tables import Block, Rows, number, trim
from xlbercop.tables.numerals import parse_numeral

_LABELLED = re.compile(r"\s*(\w+)\s*=\s*(.+)")  # as in "a=7"
_SYMBOLS = {"θ": "theta", "ν": "df", "nu": "df", "d": "dim", "risks": "dim"}
_CELLS = {
    "df": "the degrees of freedom",
    "dim": "optionally the number of risks",
    "driver": "optionally the driver",
}
_BODIES = {"correlation": ", above the correlation matrix", "skeleton": ", above a skeleton"}


def layout(kind: CopulaKind) -> str:
    """Say in words what a kind's block holds beside and below its key."""
    cells = " and ".join(_CELLS.get(name, name) for name in kind.cells)
    return (f"then {cells}" if cells else "alone") + _BODIES.get(kind.body or "", "")


def skeleton_of(block: Block) -> Skeleton:
    values = matrix(block)
    with blaming(block.name):
        return repair_skeleton(values[:, :-1], values[:, -1])


def _is_word(value: Any) -> bool:
    """Say whether a cell could be a column's heading, and is none of a model's parameters."""
    if not isinstance(value, str) or parse_numeral(value) or _LABELLED.match(value):
        return False
    return value.strip().casefold() not in DRIVERS


def _starts_a_skeleton(block: Block, top: list[Any]) -> bool:
    """A risk may be called Gamma or Frank too, but then every column has a heading."""
    filled = [value for value in top if value is not None]
    if not isinstance(filled[0], str) or parse_numeral(filled[0]):
        return True
    if len(block.rows) < 2 or not all(map(_is_word, filled)):
        return False
    if not kind_named(filled[0]):
        return len(filled) >= 2
    return len(filled) >= max(len(top), 3) and not re.match(r"(a|df)\W*\d", filled[1].strip())


def _parameters(kind: CopulaKind, block: Block, top: list[Any], dim: int) -> dict[str, Any]:
    found: dict[str, Any] = {}
    remedy = f"The block holds {kind.key}, {layout(kind)}."
    for column, value in enumerate(top[1:], 1):
        name = kind.cells[column - 1] if column <= len(kind.cells) else None
        if labelled := isinstance(value, str) and _LABELLED.fullmatch(value):
            name, value = _SYMBOLS.get(labelled[1].lower(), labelled[1].lower()), labelled[2]
        if value is None:
            continue
        place = block.where(0, column)
        if name is None or name not in kind.cells or name in found:
            raise BercopError(f"In {place}: {quoted(top[column])} has no meaning here. {remedy}")
        if name == "driver":
            with blaming(place):
                found[name] = choose(value, DRIVERS, "The driver")
        else:
            found[name] = number(value, place)
    found = {"dim": dim, "driver": "upper"} | found
    for column, name in enumerate(kind.cells, 1):
        if name not in found:
            raise BercopError(f"In {block.where(0, column)}: {name} is missing. {remedy}")
    return {name: found[name] for name in kind.cells}


def copula_of(block: Block, dim: int = 2) -> Copula:
    """Read any model. One that does not state its number of risks has `dim` of them."""
    block = trim(block)
    top = [cell(block, 0, column) for column in range(len(block.rows[0]))]
    if top.count(None) == len(top) or _starts_a_skeleton(block, top):
        return BernsteinCopula(skeleton_of(block))
    kind = kind_named(str(top[0]))
    if kind is None:
        raise BercopError(
            f"In {block.where(0, 0)}: {quoted(top[0] or '')} names no model. Give a block from "
            f"BERCOP_SKELETON or BERCOP_COPULA, or start with one of: {', '.join(COPULA_KINDS)}."
        )
    if bool(kind.body) != (len(block.rows) > 1):
        raise BercopError(
            f"In {block.where(0, 0)}: the block holds {kind.key}, {layout(kind)}"
            + (
                ". Select it whole, or fit one with BERCOP_COPULA, BERCOP_GAUSSIAN or the like."
                if kind.body
                else ", in one row. Leave out the rows below."
            )
        )
    arguments = _parameters(kind, block, top, dim)
    if kind.body:
        rest = below(block, 1)
        arguments[kind.body] = (
            skeleton_of(rest) if kind.body == "skeleton" else matrix(rest).squeeze()
        )
    with blaming(block.name):
        return kind.model(**arguments, **kind.form)


def portfolio_of(skeleton: Block, marginals: Block) -> Portfolio:
    laws = marginals_of(marginals)
    return Portfolio(copula_of(skeleton, len(laws)), laws)


Model = Annotated[Portfolio, portfolio_of]
EXAMPLE_MODEL = (Input("skeleton"), Input("marginals"))


def model_rows(copula: Copula) -> Rows:
    kind = next(each for each in COPULA_KINDS.values() if each.describes(copula))
    title = [kind.key, *(getattr(copula, name) for name in kind.cells)]
    if not kind.body:
        return [title]
    body = getattr(copula, kind.body)
    rows = skeleton_rows(body) if kind.body == "skeleton" else body.tolist()
    return rows if isinstance(copula, BernsteinCopula) else [title, *rows]
