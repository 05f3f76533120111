"""Ranges read strictly: every column counts, and every cell must be a number."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlbercop.errors import BercopError
from xlbercop.limits import MAX_RANGE_CELLS
from xlbercop.tables.block import Block
from xlbercop.tables.cells import cell_text, error_text, fault, is_blank, remedy, sentence
from xlbercop.tables.decimals import settle_decimal, under_decimal
from xlbercop.tables.scanning import (
    BLANK,
    DASH,
    NUMBER,
    all_usable,
    classify,
    scan_block,
)

_SEQUENCES = (list, tuple, range, np.ndarray)


def as_block(value: Any, name: str) -> Block:
    """Make a rectangular block of a scalar, a flat list (one row), rows, an array or a block."""
    block = replace(value, name=value.name or name) if isinstance(value, Block) else None
    rows = _rows(block.rows if block else value, name)
    height = len(rows)
    width = len(rows[0]) if height else 0
    if height * width <= MAX_RANGE_CELLS and not isinstance(rows, np.ndarray):
        if not all(isinstance(row, _SEQUENCES) for row in rows):
            raise BercopError(f"{name} mixes rows with single values. Give a list of rows.")
        width = max(map(len, rows), default=0)
    if height * width > MAX_RANGE_CELLS:
        raise BercopError(
            f"{name} has {height * width:,} cells, and the limit is {MAX_RANGE_CELLS:,}. "
            "Select only the cells that hold the data."
        )
    if not isinstance(rows, np.ndarray) and min(map(len, rows), default=0) < width:
        rows = [[*row, *[None] * (width - len(row))] for row in rows]
    return replace(block, rows=rows) if block else Block(rows, name)


def _rows(value: Any, name: str) -> Any:
    if isinstance(value, np.ndarray):
        if value.ndim > 2:
            raise BercopError(f"{name} has {value.ndim} dimensions. Give rows and columns.")
        return np.atleast_2d(value)
    if not isinstance(value, _SEQUENCES):
        return [[value]]
    return value if not len(value) or isinstance(value[0], _SEQUENCES) else [value]


def _is_numeric_array(rows: object) -> bool:
    return isinstance(rows, np.ndarray) and rows.dtype.kind in "fiu"


def _is_padding(cell: object) -> bool:
    return is_blank(cell) or error_text(cell) == "#N/A"


def is_empty(block: Block) -> bool:
    """Say whether `trim` would leave nothing."""
    return all(_is_padding(cell) for row in block.rows for cell in row)


def trim(block: Block) -> Block:
    """Drop the last rows and columns that hold only blanks, or a fixed array's #N/A padding."""
    rows: Any = block.rows
    height = len(rows)
    while height and all(cell is None or _is_padding(cell) for cell in rows[height - 1]):
        height -= 1
    rows = rows[:height]
    is_array = isinstance(rows, np.ndarray)
    full_width = width = rows.shape[1] if is_array else max(map(len, rows), default=0)
    while width and all(len(row) < width or _is_padding(row[width - 1]) for row in rows):
        width -= 1
    if width < full_width:
        rows = rows[:, :width] if is_array else [row[:width] for row in rows]
    return replace(block, rows=rows)


def numbers(block: Block) -> tuple[tuple[str, ...] | None, NDArray[np.float64]]:
    """Return a range's header, if it has one, and its numbers as a matrix.

    Padding is trimmed first. The first row is a header if it holds text, and no number or error.
    """
    block = trim(block)
    has_header = len(block.rows) > 0 and _is_header(block.rows[0])
    if len(block.rows) == 0:
        raise BercopError(f"{block.name or 'The range'} is empty. Select cells that hold numbers.")
    if len(block.rows) == 1 and has_header:
        column, cell = next(pair for pair in enumerate(block.rows[0]) if not is_blank(pair[1]))
        raise BercopError(
            f"{sentence(block.where(0, column))} {fault(cell)}, and no numbers follow. "
            "Select cells that hold numbers."
        )
    matrix = matrix_of(block, int(has_header))
    if not has_header:
        return None, matrix
    header = [cell_text(cell) for cell in block.rows[0]]
    return (*header, *[""] * (matrix.shape[1] - len(header))), matrix


def _is_header(row: Sequence[Any]) -> bool:
    kinds = {classify(cell)[0] for cell in row}
    if any(error_text(cell) or not (cell is None or isinstance(cell, str)) for cell in row):
        return False
    return kinds != {BLANK} and not kinds & {NUMBER, DASH}


def matrix_of(block: Block, first: int) -> NDArray[np.float64]:
    """Return the rows from `first` on as floats, or refuse the first cell that is no number."""
    body = block.rows[first:]
    if _is_numeric_array(body) or (
        set(map(type, chain.from_iterable(body))) <= {float, int}
        and len(set(map(len, block.rows))) == 1
    ):
        try:
            values = np.array(body, dtype=np.float64)
        except OverflowError:
            values = np.array([np.inf])
        if all_usable(values):
            return values
    scan = scan_block(block)
    faulty = scan.kinds[first:] < DASH
    if faulty.any():
        row, column = divmod(int(faulty.argmax()), faulty.shape[1])
        cell = scan.cell(first + row, column)
        raise BercopError(
            f"{sentence(block.where(first + row, column))} {fault(cell)}. {remedy(cell)}."
        )
    rows, columns = np.arange(first, len(block.rows)), np.arange(faulty.shape[1])
    decimal = settle_decimal(scan, rows, columns, "Enter it as a number, not as text.")
    return under_decimal(scan.values[first:], scan.marks[first:], decimal)
