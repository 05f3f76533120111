"""Formulas with their values, rectangles of written cells, and how each reaches the file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from xlsxwriter.format import Format
from xlsxwriter.utility import quote_sheetname, xl_range_abs
from xlsxwriter.worksheet import Worksheet

from xlbercop.tables.block import Cell, Rows

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_LITERAL_LENGTH = 250  # Excel refuses a file with over 255 characters between two quotes.


@dataclass(frozen=True)
class Formula:
    """A formula, without its "=", and its value.

    The plain workbook gets the value alone, unless the formula is `native`.
    """

    text: str
    value: Cell
    native: bool = False


@dataclass(frozen=True)
class Region:
    """Cells that have been written, with their values. Positions count from 0."""

    sheet: str
    top: int
    left: int
    rows: Rows

    @property
    def bottom(self) -> int:
        return self.top + len(self.rows) - 1

    @property
    def right(self) -> int:
        return self.left + len(self.rows[0]) - 1

    @property
    def local(self) -> str:
        """The absolute reference within the sheet."""
        return xl_range_abs(self.top, self.left, self.bottom, self.right)

    @property
    def ref(self) -> str:
        """The absolute reference, with the sheet's name."""
        return f"{quote_sheetname(self.sheet)}!{self.local}"

    @property
    def value(self) -> Cell:
        """The first cell's value."""
        return self.rows[0][0]

    @property
    def values(self) -> list[Cell]:
        return [cell for row in self.rows for cell in row]

    @property
    def numbers(self) -> list[float]:
        return [cell for cell in self.values if isinstance(cell, int | float)]

    @property
    def link(self) -> Formula:
        """A formula that repeats this single cell."""
        return Formula(self.ref, self.value)

    def below(self, column: int, values: Sequence[Cell]) -> "Region":
        """The place for a column of these values under one of this header's columns."""
        return Region(self.sheet, self.bottom + 1, self.left + column, [[each] for each in values])

    def __getitem__(self, index: tuple[int | slice, int | slice]) -> "Region":
        rows, columns = _span(index[0], len(self.rows)), _span(index[1], len(self.rows[0]))
        return replace(
            self,
            top=self.top + rows.start,
            left=self.left + columns.start,
            rows=[row[columns] for row in self.rows[rows]],
        )


def _span(index: int | slice, size: int) -> slice:
    if isinstance(index, slice):
        return slice(*index.indices(size)[:2])
    return slice(index % size, index % size + 1)


def literal(text: str) -> str:
    """Spell a text inside a formula."""
    pieces = [text[at : at + _LITERAL_LENGTH] for at in range(0, len(text), _LITERAL_LENGTH)]
    return "&".join('"' + piece.replace('"', '""') + '"' for piece in pieces or [""])


def text_if(condition: str, holds: bool, text: str) -> Formula:
    """A text that shows while `condition` is true. `holds` says whether it is now."""
    return Formula(f'IF({condition},{literal(text)},"")', text if holds else None)


def joined(*parts: str | Formula) -> Formula:
    """A sentence made of fixed texts and formulas, blank while the inputs cannot be used."""
    texts = [literal(part) if isinstance(part, str) else part.text for part in parts]
    values = [part if isinstance(part, str) else part.value for part in parts]
    shown = [f"{value:.15g}" if isinstance(value, float) else value for value in values]
    return Formula(
        f'IF(Ready,IFERROR({"&".join(texts)},""),"")',
        "".join("" if value is None else str(value) for value in shown),
    )


def in_brief(method: Region) -> Formula:
    """A method without the details in brackets: "exact" or "simulation"."""
    formula = f'LEFT({method.ref},FIND(" (",{method.ref}&" (")-1)'
    return Formula(formula, str(method.value or "").partition(" (")[0] or None)


def padded(rows: Rows, height: int, width: int, repeat_last: bool = False) -> Rows:
    """Return the first `height` rows at exactly that size, as BERCOP_PAD would."""
    wide = [[*row, *[None] * (width - len(row))] for row in rows[:height]]
    spare: list[Cell] = wide[-1] if repeat_last else [None] * width
    return wide + [list(spare) for _ in range(height - len(wide))]


class Exact(float):
    """A number that is stored with all its digits. XlsxWriter keeps 16, and some need 17."""

    def __format__(self, specification: str) -> str:
        return repr(float(self)).removesuffix(".0").upper()


class _Text(str):
    """A formula's text result, which XlsxWriter must not take for "no value" or for an error."""

    __hash__ = str.__hash__

    def __eq__(self, other: object) -> bool:
        return False


def stored(value: Cell) -> Cell:
    """Return what to give XlsxWriter as a formula's value."""
    if value is None or isinstance(value, str):
        return _Text(_NOT_XML.sub("\ufffd", value or ""))
    return value


def write_value(sheet: Worksheet, row: int, column: int, value: Cell, style: Format) -> None:
    """Write a constant. Text is text, whatever it looks like."""
    if value is None or value == "":
        sheet.write_blank(row, column, None, style)
    elif isinstance(value, str):
        sheet.write_string(row, column, value, style)
    elif isinstance(value, bool):
        sheet.write_boolean(row, column, value, style)
    else:
        sheet.write_number(row, column, value, style)
