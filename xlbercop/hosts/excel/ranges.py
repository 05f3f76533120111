"""Reading and writing cells through xlwings, without what its converters lose or reinterpret."""

import datetime
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import xlwings as xw

from xlbercop.errors import BercopError
from xlbercop.limits import MAX_RANGE_CELLS
from xlbercop.tables import error_text
from xlbercop.tables.block import Block, Rows

_TALL_RANGE = 10_000


def read_sheet(sheet: xw.Sheet) -> Block:
    """Return all that the sheet holds, from A1."""
    last = sheet.used_range.last_cell
    return read_range(sheet.range((1, 1), (last.row, last.column)), f"The sheet {sheet.name}")


def read_range(cells: xw.Range, label: str, *, dates: bool = False) -> Block:
    """Return the cells' values at full precision. `label` names the range if it is refused.

    A date is its serial number, as in a formula, unless `dates` is set.
    """
    if "," in cells.address or ";" in cells.address:
        raise BercopError(f"{label} is a range in several pieces. Give one rectangle of cells.")
    height, width = cells.shape
    if height > _TALL_RANGE or width > _TALL_RANGE:
        last = cells.sheet.used_range.last_cell
        height = max(1, min(height, last.row - cells.row + 1))
        width = max(1, min(width, last.column - cells.column + 1))
        cells = cells.resize(height, width)
    if height * width > MAX_RANGE_CELLS:
        raise BercopError(
            f"{label} has more than {MAX_RANGE_CELLS:,} cells. Use only the cells that hold "
            "data, and delete unused rows and columns."
        )

    rows = [[None if value == "" else value for value in row] for row in _values(cells)]
    if dates:
        for row, shown in zip(rows, cells.options(ndim=2).value, strict=True):
            for column, value in enumerate(shown):
                if isinstance(value, datetime.datetime):
                    row[column] = value
    return Block(rows, sheet=cells.sheet.name, origin=(cells.row - 1, cells.column - 1))


def write_all(book: xw.Book, writes: Sequence[tuple[str, int, int, Rows]]) -> None:
    """Make every write, or put back what was there and raise `BercopError`."""
    present = {name.casefold() for name in book.sheet_names}
    areas = []
    for name, row, column, rows in writes:
        if name.casefold() not in present:
            raise BercopError(
                f"The sheet {name} is missing, so the results have nowhere to go. Give it its "
                "name back, or use Rebuild study."
            )
        cells = book.sheets[name].range((row + 1, column + 1)).resize(len(rows), len(rows[0]))
        areas.append((cells, _entries(cells), [[_entry(value) for value in row] for row in rows]))

    for done, (cells, old, new) in enumerate(areas):
        try:
            cells.value = new
        except Exception as error:
            # A refused write has as a rule changed nothing, and the undoing is refused alike.
            with suppress(Exception):
                cells.value = old
            state = "The old results are unchanged."
            try:
                for written, before, _ in reversed(areas[:done]):
                    written.value = before
            except Exception:
                state = "Old and new results are now mixed: close the workbook without saving."
            raise BercopError(
                f"The sheet {cells.sheet.name} could not be written to. Unprotect it, leave any "
                f"cell that you are editing, and try again. {state} Excel said: {error}"
            ) from error


def show_sheet(sheet: xw.Sheet) -> None:
    """Bring a sheet to the front, also one that was hidden, unless the workbook forbids that."""
    with suppress(Exception):
        sheet.visible = True
        sheet.activate()


def _entry(value: Any) -> Any:
    """Excel reads a written text as if typed, so "=1+1", "1-2" and "007" need the apostrophe."""
    return "'" + value if isinstance(value, str) and value else value


def _entries(cells: xw.Range) -> list[list[Any]]:
    """Return what to write so that the cells are as now, formulas and errors included."""

    def entry(value: Any, formula: Any) -> Any:
        typed = isinstance(formula, str) and formula.startswith("=") and formula != value
        return formula if typed or error_text(value) else _entry(value)

    pairs = zip(_values(cells), _as_rows(cells.formula, cells), strict=True)
    return [list(map(entry, values, formulas)) for values, formulas in pairs]


def _values(cells: xw.Range) -> list[list[Any]]:
    """Read Value2, since Value cuts currency to four decimals. An error becomes its text."""
    if sys.platform != "darwin":
        rows = _as_rows(cells.api.Value2, cells)
        return [[(error_text(v) or v) if type(v) is int else v for v in row] for row in rows]

    # AppleScript gives an error cell no value, so only the text shown tells it from a blank.
    def value_or_error(value: Any, shown: Any) -> Any:
        if isinstance(value, int | float | str | datetime.datetime) and value != "":
            return value
        return (error_text(shown) or "#VALUE!") if str(shown).startswith("#") else None

    values, texts = (
        _as_rows(read.get(), cells) for read in (cells.api.value2, cells.api.string_value)
    )
    return [list(map(value_or_error, *pair)) for pair in zip(values, texts, strict=True)]


def _as_rows(read: Any, cells: xw.Range) -> Sequence[Sequence[Any]]:
    """Excel gives one cell as a scalar, and AppleScript may give a row or column flat."""
    if not isinstance(read, list | tuple):
        return [[read]]
    if isinstance(read[0], list | tuple):
        return read
    return [read] if cells.shape[0] == 1 else [[value] for value in read]
