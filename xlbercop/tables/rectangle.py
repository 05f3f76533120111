"""A rectangle of a sheet, as an address such as B3:D40 names it."""

import re
from typing import NamedTuple

from xlbercop.limits import SHEET_COLUMNS, SHEET_ROWS

_CORNER = re.compile(r"\$?([A-Z]{0,3})\$?([1-9][0-9]{0,6})?")


class Rectangle(NamedTuple):
    """Rows and columns counted from 0. `bottom` and `right` lie just outside."""

    top: int
    left: int
    bottom: int
    right: int


WHOLE_SHEET = Rectangle(0, 0, SHEET_ROWS, SHEET_COLUMNS)


def column_index(letters: str) -> int:
    """Return the column, counted from 0, that has these letters."""
    index = 0
    for letter in letters.upper():
        index = 26 * index + ord(letter) - ord("A") + 1
    return index - 1


def parse_rectangle(address: str) -> Rectangle | None:
    """Read B3:D40, B:D or 3:40, or return None."""
    corners = [_CORNER.fullmatch(part.strip()) for part in address.upper().split(":")]
    if len(corners) != 2 or not all(corner and any(corner.groups()) for corner in corners):
        return None
    (left, top), (right, bottom) = (corner.groups("") for corner in corners if corner)
    rows = sorted((int(top or 1), int(bottom or SHEET_ROWS)))
    columns = sorted((column_index(left or "A"), column_index(right or "XFD")))
    return Rectangle(rows[0] - 1, columns[0], rows[1], columns[1] + 1)
