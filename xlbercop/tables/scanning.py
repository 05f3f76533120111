"""A block with every cell classified once, so that the rest works on arrays."""

import datetime
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlbercop.tables.block import Block
from xlbercop.tables.cells import (
    FIRST_ERROR,
    LAST_ERROR,
    Percentage,
    cell_text,
    error_text,
    real,
)
from xlbercop.tables.numerals import parse_numeral, tidy
from xlbercop.tables.words import is_date, means_missing

Index = int | np.intp
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

# The kinds of cell. MISSING is an error or a word such as "n/a".
BLANK, TEXT, DATE, MISSING, DASH, NUMBER = range(6)
# What a number stored as text says of the decimal mark. 1.234 is a POINT that is also UNSURE.
POINT, COMMA, UNSURE = 1, 2, 4
_MARKS = {"": 0, ".": POINT, ",": COMMA}

_CHUNK_CELLS = 20_000
_ONES = str.maketrans("023456789", "1" * 9)
_PLAIN = re.compile(r"[-+0-9.eE\n]*")


@dataclass(frozen=True)
class Scan:
    """A block's cells as matrices: `values` (NaN if none), `kinds`, decimal `marks` and `units`.

    `units` index `unit_names`, whose first is "". If `transposed`, rows and columns are swapped.
    """

    block: Block
    values: NDArray[np.float64]
    kinds: NDArray[np.uint8]
    marks: NDArray[np.uint8]
    units: NDArray[np.uint8]
    unit_names: list[str]
    transposed: bool = False

    def flipped(self) -> "Scan":
        matrices = self.values.T, self.kinds.T, self.marks.T, self.units.T
        return Scan(self.block, *matrices, self.unit_names, not self.transposed)

    def cell(self, row: Index, column: Index) -> Any:
        row, column = (column, row) if self.transposed else (row, column)
        cells = self.block.rows[int(row)]
        return cells[int(column)] if column < len(cells) else None

    def text(self, row: Index, column: Index) -> str:
        return cell_text(self.cell(row, column))

    def texts(self, rows: Indices, column: int) -> list[str]:
        if self.transposed:
            line = self._line(column)
            return [line[row] for row in rows.tolist()]
        return list(map(cell_text, self.cells(rows, column)))

    def cells(self, rows: Indices, column: int) -> list[Any]:
        lines = self.block.rows
        if not self.transposed and (in_column := getattr(lines, "in_column", None)):
            return in_column(rows.tolist(), column)
        return [self.cell(row, column) for row in rows.tolist()]

    def row_texts(self, row: Index) -> list[str]:
        if self.transposed:
            return [self.text(row, column) for column in range(len(self.block.rows))]
        return self._line(row)

    def _line(self, index: Index) -> list[str]:
        texts = [cell_text(cell) for cell in self.block.rows[int(index)]]
        return texts + [""] * (self.kinds.shape[not self.transposed] - len(texts))

    def where(self, row: Index, column: Index) -> str:
        row, column = (column, row) if self.transposed else (row, column)
        return self.block.where(int(row), int(column))


def row_lengths(block: Block) -> Indices:
    """Return the number of cells in each row, which a text file's rows have counted already."""
    return np.fromiter(getattr(block.rows, "lengths", None) or map(len, block.rows), np.intp)


def scan_block(block: Block) -> Scan:
    """Classify every cell of a block, whose size the caller has checked."""
    height, width = len(block.rows), int(row_lengths(block).max(initial=0))
    kinds, marks, units = (np.zeros((height, width), np.uint8) for _ in range(3))
    scan = Scan(block, np.full((height, width), np.nan), kinds, marks, units, [""])
    step = max(_CHUNK_CELLS // max(width, 1), 16)
    for start in range(0, height, step):
        chunk = block.rows[start : start + step]
        for column, cells in enumerate(zip_longest(*chunk)):
            _scan_cells(scan, start, column, cells)
    return scan


def _scan_cells(scan: Scan, start: int, column: int, cells: Sequence[Any]) -> None:
    span = slice(start, start + len(cells)), column
    plain = _plain_numbers(cells)
    if plain is not None:
        scan.values[span], scan.marks[span] = plain
        scan.kinds[span] = np.where(np.isnan(plain[0]), BLANK, NUMBER)
        return
    # A list repeats its labels. Only text can be told apart by a dict, as True == 1 == 1.0.
    is_text = set(map(type, cells)) <= {str, type(None)}
    distinct = list(dict.fromkeys(cells)) if is_text else cells
    order: Any = slice(None)
    if is_text and all(distinct) and _are_codes(distinct):
        scan.kinds[span] = TEXT
        return
    if is_text:
        places = {cell: place for place, cell in enumerate(distinct)}
        order = np.fromiter(map(places.__getitem__, cells), np.intp, len(cells))
    *facts, units = zip(*map(classify, distinct), strict=True)
    scan.kinds[span], scan.values[span], scan.marks[span] = (np.array(x)[order] for x in facts)
    if any(units):
        scan.unit_names.extend(sorted(set(units).difference(scan.unit_names)))
        scan.units[span] = np.array([scan.unit_names.index(unit) for unit in units])[order]


def _are_codes(texts: Sequence[str]) -> bool:
    """Tell whether texts such as C-000123 would be no number or date with any other digits."""
    shapes = set("\0".join(texts).translate(_ONES).split("\0"))
    return 2 * len(shapes) < len(texts) and all(
        classify(shape.replace("1111", "2011"))[0] == TEXT for shape in shapes
    )


def _plain_numbers(cells: Sequence[Any]) -> tuple[NDArray[np.float64], Any] | None:
    """Read in one go a run of bare numbers and blanks, as nearly all of a large table is."""
    types = set(map(type, cells))
    if types == {type(None)}:
        return np.full(len(cells), np.nan), 0
    try:
        if types <= {float, int}:
            values = np.array(cells, dtype=np.float64)
            return (values, 0) if all_usable(values) else None
        if not types <= {str, type(None)}:
            return None
        joined = "\n".join(cells if len(types) == 1 else [cell or "" for cell in cells])
        mark = COMMA if "," in joined else POINT
        if mark == COMMA and "." in joined:
            return None
        joined = joined.replace(",", ".")
        texts = joined.split("\n")
        if len(texts) != len(cells) or not _PLAIN.fullmatch(joined):
            return None
        values = np.array([float(text) if text else math.nan for text in texts])
    except (ValueError, OverflowError):
        return None
    if not all_usable(values[~np.isnan(values)]) or max(map(len, texts)) > 80:
        return None
    array = np.array(texts, dtype=np.bytes_)
    point = np.strings.find(array, b".")
    marks = np.where(point >= 0, mark, 0)
    for index in np.flatnonzero((point > 0) & (np.strings.str_len(array) - point == 4)).tolist():
        whole = texts[index].lstrip("+-")[:-4]
        if 0 < len(whole) < 4 and whole[0] != "0" and texts[index][-3:].isdigit():
            marks[index] |= UNSURE
    return values, marks


def all_usable(values: NDArray[np.float64]) -> bool:
    """Tell whether all values are finite and none could be one of Excel's error integers."""
    return bool((np.isfinite(values) & ((values < FIRST_ERROR) | (values > LAST_ERROR))).all())


def classify(cell: object) -> tuple[int, float, int, str]:
    """Return a cell's kind, value, decimal mark and unit."""
    if cell is None:
        return BLANK, math.nan, 0, ""
    if isinstance(cell, str):
        return _classify_text(cell)
    value = real(cell)
    if value is None:
        is_time = isinstance(cell, datetime.date | datetime.time | datetime.timedelta)
        return DATE if is_time else TEXT, math.nan, 0, ""
    if not math.isfinite(value) or error_text(value):
        return MISSING, math.nan, 0, ""
    return NUMBER, value, 0, "%" if isinstance(cell, Percentage) else ""


@lru_cache(maxsize=2**15)  # A list repeats its labels, and has this many days in 90 years.
def _classify_text(cell: str) -> tuple[int, float, int, str]:
    text = tidy(cell)
    if not text:
        return BLANK, math.nan, 0, ""
    numeral = parse_numeral(cell if cell.startswith("'") else text)
    if numeral is None and is_date(text):
        return DATE, math.nan, 0, ""
    if numeral is None or (numeral.value < 0 and error_text(numeral.value)):
        is_missing = numeral or error_text(text) or means_missing(text)
        return MISSING if is_missing else TEXT, math.nan, 0, ""
    mark = _MARKS[numeral.decimal] | (UNSURE if numeral.ambiguous else 0)
    return DASH if numeral.dash else NUMBER, numeral.value, mark, numeral.unit
