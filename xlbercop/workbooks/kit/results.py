"""A table of results: values in the plain workbook, a fixed array formula in the live one."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from xlbercop.tables.block import Cell, Rows
from xlbercop.workbooks.kit.cells import Formula, Region, literal, padded, text_if
from xlbercop.workbooks.kit.page import Check, Page, text_height

NOT_SHOWN = "not shown"
MODELS = 11  # the most that the histograms and the Monte Carlo results list
OUTGROWN = "It has outgrown its room. Use the macro Rebuild study, which makes more."
_INTERRUPTED = (
    "Its calculation failed, though its inputs are in order. Calculate again: "
    "Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in Calc."
)


@dataclass(frozen=True)
class Call:
    """A call of a cell function, with its arguments as formula text, and the rows it returns."""

    function: str
    arguments: str
    rows: Rows
    keeps_size: bool = False  # then it needs no BERCOP_PAD, which is slow on thousands of rows

    @property
    def formula(self) -> str:
        return f"{self.function}({self.arguments})"

    def check(
        self,
        subject: str,
        area: Region,
        room: tuple[int, int] | None = None,
        outgrown: str = OUTGROWN,
    ) -> Check:
        """Say why `area` is not shown, if it is not. `room` is the rows and columns it may fill."""
        why, otherwise = f'BERCOP_WHY("{self.function}",{self.arguments})', literal(_INTERRUPTED)
        if room:
            larger = f"OR(ROWS({self.formula})>{room[0]},COLUMNS({self.formula})>{room[1]})"
            otherwise = f"IF(IFERROR({larger},FALSE),{literal(outgrown)},{otherwise})"
        reason = f'IF(LEFT({why},2)="OK",{otherwise},{why})'
        return Check(subject, f'IF({area[0, 0].ref}="{NOT_SHOWN}",{reason},"OK")')


def study_table(page: Page, name: str, item: str | int | None = None, cell: str = "") -> Call:
    """Ask for one of the study's tables. In the live workbook `cell` may hold the item."""
    arguments = f'Losses,Settings,Risks,"{name}"'
    if item is not None:
        arguments += "," + (cell or (literal(item) if isinstance(item, str) else str(item)))
    return Call("BERCOP_STUDY", arguments, page.book.analysis.table(name, item))


def show_table(page: Page, name: str, styles: Sequence[str], **layout: Any) -> Region:
    """Write the study's table of this name. `layout` is as for `write_table`."""
    return write_table(page, name, study_table(page, name), styles, **layout)


def write_table(
    page: Page,
    subject: str,
    call: Call,
    styles: Sequence[str],
    *,
    rows: int = 0,
    columns: int = 0,
    left: int = 0,
    header: bool = True,
    shown: int | None = None,
    for_chart: bool = False,
    checks: list[Check] | None = None,
) -> Region:
    """Write a table at the page's free row, and move below it.

    The live workbook leaves room for `rows` and `columns`, the header included. Only the first
    `shown` rows are written. The last of `styles` serves all further columns. A table `for_chart`
    repeats its last row in the spare ones, as text among a scatter chart's points breaks it.
    A table with `checks` of its own does not depend on the study, and reports to that list.
    """
    book = page.book
    height, width = len(call.rows), max(map(len, call.rows))
    if book.live:
        height, width = max(height, rows), max(width, columns)
    styles = [*styles, *[styles[-1]] * width][:width]
    values = padded(call.rows, min(height, shown or height), width, for_chart)
    area = Region(page.name, page.row, left, values)
    if book.live:
        fill = ',"last"' if for_chart else ""
        sized = f"BERCOP_PAD({call.formula},{height},{width}{fill})"
        formula = f'IFERROR({call.formula if call.keeps_size else sized},"{NOT_SHOWN}")'
        outgrown = f"The {subject} would not fit here. Use smaller numbers, or a sheet of your own."
        if checks is None:
            formula, checks, outgrown = f'IF(Ready,{formula},"")', book.checks, OUTGROWN
        page.put_array(
            area, formula, _header_style(styles[0]) if header else _body_style(styles[0])
        )
        page.highlight(area, f'{{cell}}="{NOT_SHOWN}"', "warning")
        checks.append(call.check(f"{page.name}, {subject}", area, (height, width), outgrown))
    if header:
        write_header(page, left, values[0], styles)
    write_body(page, left, values[header:], styles)
    if styles[-1] == "after spill":
        _underlay_spill(page, area)
    return area


def write_header(
    page: Page, left: int, cells: Sequence[Cell | Formula], styles: Sequence[str]
) -> Region:
    """Write a header at the free row, aligned like the columns below it, and move on."""
    area = page.put_rows(page.row, left, [cells], [_header_style(style) for style in styles])
    page.header_ends.append(area.right)
    widths = page.widths[left:]
    # Bold letters are wider, and a header that follows the inputs may grow.
    heights = [
        text_height(cell, int(width / 1.2)) + 4
        for cell, width in zip(area.values, widths, strict=False)
    ]
    height = min(max([*heights, page.header_heights.get(page.row, 0)]), 76)
    page.header_heights[page.row] = height
    page.advance(height)
    return area


def write_body(
    page: Page, left: int, rows: Sequence[Sequence[Cell | Formula]], styles: Sequence[str]
) -> Region:
    """Write a table's rows at the free row, each with a line under it, and move below them."""
    body = page.put_rows(page.row, left, rows, [_body_style(style) for style in styles])
    if rows:
        for style, run in groupby(range(len(styles)), styles.__getitem__):
            first, *rest = run
            page.keep_readable(body[:, first : first + len(rest) + 1], style)
    page.row += len(rows)
    return body


def _underlay_spill(page: Page, table: Region) -> None:
    """Carry the header and the lines on under a last column whose text runs past its edge."""
    spare = len(page.widths) - table.right - 1
    for row in range(table.top, table.bottom + 1):
        style = "header" if row == table.top else "ruled"
        page.put_rows(row, table.right + 1, [[None] * spare], [style] * spare)


def _body_style(style: str) -> str:
    return style if style == "unseen" or "bare" in style else f"{style} ruled"


def _header_style(style: str) -> str:
    first = style.split()[0]
    return f"{first if first in ('text', 'after') else 'general'} header"


def say_if_empty(page: Page, table: Region, advice: str) -> None:
    """Say how to fill a live table, while it has only its header."""
    if page.book.live:
        first = table[1, 0]
        page.prose(text_if(f'AND(Ready,{first.ref}="")', not first.value, f"{advice}."), "caution")
