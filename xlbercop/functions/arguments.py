"""Turning a cell function's arguments into the core's objects."""

from contextlib import suppress
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from xlbercop.copulas.grid_choice import parse_grid
from xlbercop.errors import BercopError, blaming
from xlbercop.functions.row_readers import cell, cover_at, read_choice, read_cover
from xlbercop.limits import MAX_GRID, MAX_RANGE_CELLS, SHEET_COLUMNS, SHEET_ROWS
from xlbercop.marginals.fitting import BEST, choice_name
from xlbercop.marginals.marginal import Marginal
from xlbercop.numerics.checks import Floats, whole
from xlbercop.numerics.levels import DEFAULT_LEVEL, upper_level
from xlbercop.risk.covers import Layer
from xlbercop.risk.solver import Draws
from xlbercop.study.settings import Choice
from xlbercop.tables import Block, number, numbers, trim


def single(block: Block) -> Any:
    rows = trim(block).rows
    if len(rows) != 1 or len(rows[0]) != 1:
        raise BercopError(f"{block.name} is a range of several cells. Give a single value.")
    return rows[0][0]


def place(block: Block) -> str:
    """Name an argument's first cell, or just the argument if it is a plain value."""
    alone = len(block.rows) == 1 and len(block.rows[0]) == 1
    return block.name if alone and block.origin is None else block.where(0, 0)


def real(block: Block) -> float:
    return number(single(block), place(block))


def count(block: Block, high: int, low: int = 1) -> int:
    return whole(real(block), block.name, low, high)


def word(block: Block | None, default: str) -> str:
    return default if block is None else str(single(block))


def level_of(level: Block | None = None) -> float:
    return DEFAULT_LEVEL if level is None else upper_level(real(level))


def optional(block: Block | None) -> Any:
    return None if block is None else real(block)


def draws_of(
    n: Block | None = None, seed: Block | None = None, sampling: Block | None = None
) -> Draws:
    return {"n": optional(n), "seed": optional(seed), "sampling": word(sampling, "random")}


Level = Annotated[float, level_of]
Simulated = Annotated[Draws, draws_of]


def matrix(block: Block) -> Floats:
    return numbers(block)[1]


def below(block: Block, rows: int) -> Block:
    """Return the block without its first rows. Messages still name the right cells."""
    if block.origin is None:
        return Block(block.rows[rows:], f"{block.name} (after row {rows})")
    return replace(block, rows=block.rows[rows:], origin=(block.origin[0] + rows, block.origin[1]))


def check_result(rows: int, columns: int, remedy: str) -> None:
    """Refuse a result that a sheet cannot hold, before it is computed."""
    if rows > SHEET_ROWS or columns > SHEET_COLUMNS:
        reason = f"a sheet has only {SHEET_ROWS:,} rows and {SHEET_COLUMNS:,} columns"
    elif rows * columns > MAX_RANGE_CELLS:
        reason = f"the limit is {MAX_RANGE_CELLS:,} cells"
    else:
        return
    raise BercopError(
        f"The result would have {rows:,} rows and {columns:,} columns, but {reason}. {remedy}."
    )


def grid_of(n1: Block | None, n2: Block | None = None, shape: tuple[int, ...] = (0, 0)) -> Any:
    """Return a grid as `fit` takes it. `shape` is that of the losses."""
    sizes: Any = None
    if n1 is not None:
        rows = trim(n1).rows
        if len(rows) == 1 and len(rows[0]) == 1 and isinstance(rows[0][0], str):
            with blaming(place(n1)):
                sizes = parse_grid(rows[0][0])
        elif len(rows) == 1 and len(rows[0]) == 1:
            sizes = (count(n1, MAX_GRID),)
        else:
            sizes = tuple(whole(size, n1.name, 1, MAX_GRID) for size in matrix(n1).ravel())
    if n2 is None:
        return sizes
    if shape[1] != 2 or isinstance(sizes, str) or len(sizes or [0]) != 1:
        raise BercopError(
            "n2 is for two risks, beside a single size in n1. Leave it out, and give n1 one size, "
            "or a range with a size for each risk."
        )
    return (sizes[0] if sizes else shape[0], count(n2, MAX_GRID))


def _heading_rows(block: Block) -> int:
    """Return 1 if the first row is a header: words only, and not a marginal gone wrong."""
    filled = [value for k in range(len(block.rows[0])) if (value := cell(block, 0, k)) is not None]
    if len(block.rows) < 2 or not all(isinstance(x, str) and x[0].isalpha() for x in filled):
        return 0
    with suppress(BercopError):
        if not filled or choice_name(filled[0]):
            return 0
    return int(len(filled) > 1 or filled[0].casefold() == "family")


def choices_of(
    block: Block | None, d: int, default: str = BEST, points: Block | None = None
) -> list[Choice]:
    """Return what to fit or keep for each risk. One row serves them all.

    `points` holds the stated tables' points, if they do not follow in `block`.
    """
    if block is None:
        return [default] * d
    first, filled = _heading_rows(block), trim(block)
    if points is not None and len(points.rows) < len(filled.rows):
        points = replace(points, rows=[*points.rows, *[[]] * len(filled.rows)])
    beside = None if points is None else (points, 0)
    choices = [read_choice(filled, row, points=beside) for row in range(first, len(filled.rows))]
    if len(choices) == 1 == len(block.rows) - first:
        return choices * d
    choices += [default] * (min(len(block.rows) - first, d) - len(choices))
    if len(choices) != d:
        raise BercopError(f"{block.name} has {len(choices)} rows for {d} risks. Give one for each.")
    return choices


def marginals_of(block: Block) -> list[Marginal]:
    filled, found = trim(block), []
    for row in range(_heading_rows(filled), len(filled.rows)):
        choice = read_choice(filled, row)
        if isinstance(choice, str):
            raise BercopError(
                f"In {block.where(row, 0)}: a marginal needs its family and its parameters, as in "
                "lognormal | 2.6 | 1. To fit them to losses, use BERCOP_FIT."
            )
        found.append(choice)
    return found


def covers_of(block: Block | None, rows: int) -> list[Layer | None]:
    if block is None:
        return [None] * rows
    first, filled = _heading_rows(block), trim(block)
    too_wide = np.size(filled.rows[0]) > 3
    if len(block.rows) - first < rows or len(filled.rows) - first > rows or too_wide:
        raise BercopError(
            f"{block.name} must have {rows} row(s) of retention, limit and share. "
            "Leave a row blank where there is no cover."
        )
    return [read_cover(block, cover_at(first + row)) for row in range(rows)]
