"""The Python end of basic/BercopBridge.bas.

Workbooks already on users' disks call `evaluate` by name, so its arguments and replies are fixed.
"""

from collections.abc import Iterable
from typing import Any

import xlwings as xw

from xlbercop.errors import BercopError
from xlbercop.functions import call
from xlbercop.tables.block import Block, Cell, Rows
from xlbercop.workbooks.vba.wording import shorten

# The arguments of VBA's CVErr.
_ERROR_NUMBERS = {"#VALUE!": 2015, "#NUM!": 2036, "#N/A": 2042}


@xw.func
@xw.arg("*sent", ndim=2, err_to_str=True)
def evaluate(*sent: Any) -> Any:
    """Call a cell function.

    `sent` is its name, then a place and a value for each argument, each as a list of rows. A
    place is "row column sheet" for a range, else blank. A reply that is a lone text starts with
    four digits: 0000 before a result, or an error's number before its reason.
    """
    try:
        result = calculate(sent[0][0][0], map(_argument, sent[1::2], sent[2::2]))
    except BercopError as error:
        return f"{_ERROR_NUMBERS[error.cell_error]}{error}"
    return f"0000{result}" if isinstance(result, str) else result


def calculate(name: str, arguments: Iterable[Any]) -> Cell | Rows:
    """Return a function's result as Excel can take it. Every failure is a `BercopError`."""
    given = list(arguments)
    while given and given[-1] is None:
        given.pop()
    try:
        result = call(name, *given)
    except BercopError:
        raise
    except Exception as error:
        raise BercopError(describe_fault(error)) from error

    rows = result if isinstance(result, list) else [[result]]
    if len(rows) == 1 and len(rows[0]) == 1:
        return rows[0][0] if isinstance(rows[0][0], str) else _for_excel(rows[0][0])
    return [list(map(_for_excel, row)) for row in rows]


def describe_fault(error: Exception) -> str:
    """Word an exception that is not the user's doing."""
    if isinstance(error, MemoryError):
        return "Python ran out of memory. Use fewer rows or draws."
    return f"xlbercop failed unexpectedly ({type(error).__name__}: {error}). Please report this."


def without_place(rows: Rows) -> Cell | Rows:
    """Return an argument that is no range. xlwings has made a lone value one row of one cell."""
    return rows[0][0] if len(rows) == 1 and len(rows[0]) == 1 else rows


def _for_excel(cell: Cell) -> Cell:
    """A long text would make its whole array #VALUE!, and 32-bit VBA has no large integers."""
    if isinstance(cell, str):
        return shorten(cell)
    if cell is None:
        return ""
    return float(cell) if type(cell) is int else cell


def _argument(place: list[list[str | None]], rows: Rows) -> Cell | Rows | Block:
    if place[0][0] is None:
        return without_place(rows)
    row, column, sheet = place[0][0].split(" ", 2)
    return Block(rows, sheet=sheet, origin=(int(row) - 1, int(column) - 1))
