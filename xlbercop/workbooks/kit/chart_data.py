"""The sheet that holds the points of charts which stand on other sheets."""

from collections.abc import Sequence
from typing import Any

from xlbercop.tables.block import Cell
from xlbercop.workbooks.kit.cells import Formula, Region
from xlbercop.workbooks.kit.page import Page, StudyBook
from xlbercop.workbooks.kit.results import Call, study_table, write_header, write_table

NAME = "Chart data"
_TOP = 5


def write(page: Page) -> None:
    page.columns([100] * 9)
    page.start(
        "Chart data",
        "The points that the charts draw, and the tables that Summary rearranges."
        + (" Spare rows repeat the last point." if page.book.live else ""),
    )
    page.sheet.print_area(0, 0, 40, 8)


def add_points(
    book: StudyBook, subject: str, call: Call, style: str, rows: int, shown: int | None = None
) -> Region:
    """Store a table of points under its header, with room for so many rows."""
    page, left = _next_place(book, subject, len(call.rows[0]))
    layout: dict[str, Any] = {"rows": rows, "shown": shown, "left": left, "for_chart": True}
    return write_table(page, subject, call, [f"{style} bare"], **layout)


def add_table(book: StudyBook, name: str, rows: int = 0) -> Region:
    """Store the study's table of this name, for another sheet to rearrange."""
    call = study_table(book.pages[NAME], name)
    page, left = _next_place(book, name.capitalize(), len(call.rows[0]))
    return write_table(page, name, call, ["general fit bare"], rows=rows, left=left)


def add_cells(
    book: StudyBook, subject: str, rows: Sequence[Sequence[Cell | Formula]], styles: Sequence[str]
) -> Region:
    """Store cells that rearrange a table for a chart. The first row is their header."""
    page, left = _next_place(book, subject, len(styles))
    header = write_header(page, left, rows[0], styles)
    body = page.put_rows(page.row, left, rows[1:], styles)
    return Region(NAME, header.top, left, header.rows + body.rows)


def add_array(book: StudyBook, subject: str, formula: str, value: Cell) -> Region:
    """Store a value that the live workbook finds by an array formula."""
    page, left = _next_place(book, subject, 1)
    page.header_ends.append(left)
    cell = page.put(page.row, left, value, "general")
    if book.live:
        page.put_array(cell, f'IF(Ready,IFERROR({formula},""),"")', "general")
    return cell


def _next_place(book: StudyBook, subject: str, width: int) -> tuple[Page, int]:
    page = book.pages[NAME]
    left = max(page.header_ends, default=-2) + 2
    page.widths += [100] * (left + width - len(page.widths))
    page.sheet.set_column_pixels(left, left + width, 100)
    page.put(_TOP - 1, left, subject, "strong")
    page.row = _TOP
    return page, left
