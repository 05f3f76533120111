"""Finding the parts of a sheet by their headings, so that inserted rows do no harm."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from xlbercop.errors import BercopError
from xlbercop.tables import Block, is_blank
from xlbercop.tables.cells import cell_text

RESTORE = "Undo the change, or copy it from a workbook that xlbercop has just written."


def section(sheet: Block, heading: str, end: str | None = None, skip: int = 1) -> Block:
    """Return what lies below and right of a heading, up to the heading `end` if that is there."""
    row, column = require(sheet, heading)
    block = part(sheet, slice(row + skip, None), slice(column, None))
    stop = find(block, end) if end else None
    return part(block, slice(stop[0]), slice(None)) if stop else block


def part(block: Block, rows: slice, columns: slice) -> Block:
    top, left = block.origin or (0, 0)
    origin = (top + (rows.start or 0), left + (columns.start or 0))
    cells = block.rows[rows]
    if columns.start or columns.stop:
        cells = [row[columns] for row in cells]
    return replace(block, rows=cells, origin=origin)


def beside(sheet: Block, label: str) -> Any:
    """Return the first entry to the right of a label, or None."""
    found = find(sheet, label)
    cells = sheet.rows[found[0]][found[1] + 1 :] if found else ()
    return next((cell for cell in cells if not is_blank(cell)), None)


def require(sheet: Block, heading: str) -> tuple[int, int]:
    found = find(sheet, heading)
    if found is None:
        raise BercopError(f"The sheet {sheet.sheet} has lost its heading '{heading}'. {RESTORE}")
    return found


def find(sheet: Block, heading: str) -> tuple[int, int] | None:
    wanted = fold(heading)
    return next((place for place, text in _texts(sheet) if fold(text) == wanted), None)


def _texts(sheet: Block) -> Iterator[tuple[tuple[int, int], str]]:
    for row, cells in enumerate(sheet.rows):
        for column, cell in enumerate(cells):
            if isinstance(cell, str):
                yield (row, column), cell


def is_used(row: Sequence[Any]) -> bool:
    return not all(map(is_blank, row))


def fold(text: object) -> str:
    return cell_text(text).casefold()
