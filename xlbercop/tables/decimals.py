"""Which decimal mark the numbers that are stored as text have."""

import numpy as np
from numpy.typing import NDArray

from xlbercop.errors import BercopError, quoted
from xlbercop.tables.cells import sentence, two_readings
from xlbercop.tables.scanning import COMMA, POINT, UNSURE, Indices, Scan


def under_decimal(
    values: NDArray[np.float64], marks: NDArray[np.uint8], decimal: int
) -> NDArray[np.float64]:
    """Return the values with 1.234 and 1,234 read under this decimal mark, POINT or COMMA."""
    thousands = marks == (UNSURE | (POINT + COMMA - decimal))
    if not thousands.any():
        return values
    values = values.copy()
    values[thousands] = np.rint(values[thousands] * 1000)
    return values


def settle_decimal(
    scan: Scan,
    rows: Indices,
    columns: Indices,
    advice: str,
    stated: str | None = None,
    usual: int = 0,
) -> int:
    """Return the decimal mark, POINT or COMMA, of the numbers stored as text in these cells.

    It is the `stated` one, else the one that some number proves, else the `usual` one for this
    kind of file if that changes no number's size. `advice` ends the message if it stays open.
    """
    marks = scan.marks[np.ix_(rows, columns)]

    def first(mask: NDArray[np.bool_]) -> tuple[int, int] | None:
        if not mask.any():
            return None
        row, column = divmod(int(mask.argmax()), len(columns))
        return int(rows[row]), int(columns[column])

    point, comma = first(marks == POINT), first(marks == COMMA)
    if stated:
        against = comma if stated == "." else point
        if against:
            raise BercopError(
                f"{sentence(scan.where(*against))} holds {quoted(scan.cell(*against))}, which is "
                f"not a number with a decimal {'point' if stated == '.' else 'comma'}. "
                "Correct that cell, or change --decimal."
            )
        return POINT if stated == "." else COMMA
    if point and comma:
        raise BercopError(
            f"{sentence(scan.where(*point))} holds {quoted(scan.cell(*point))}, with a decimal "
            f"point, but {scan.where(*comma)} holds {quoted(scan.cell(*comma))}, with a decimal "
            "comma. Write all the numbers in one way."
        )
    if point or comma:
        return POINT if point else COMMA
    unsure = first((marks >= UNSURE) & (marks != (UNSURE | usual)))
    if unsure:
        readings = two_readings(scan.cell(*unsure), scan.values[unsure])
        raise BercopError(
            f"{sentence(scan.where(*unsure))} {readings}, and no other number shows which. {advice}"
        )
    return usual or POINT
