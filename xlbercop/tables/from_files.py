"""Choosing the sheet and the cells of a file, and refusing one past the limits early."""

import re
from dataclasses import replace
from pathlib import Path

from xlbercop.errors import BercopError, quoted
from xlbercop.limits import MAX_RISKS, MAX_ROWS, MAX_VALUES
from xlbercop.tables.block import Block
from xlbercop.tables.formats.base import SheetValues, WorkbookFile
from xlbercop.tables.formats.delimited import preview_text, read_text
from xlbercop.tables.formats.source import SAMPLE_ROWS, check_extent, is_workbook
from xlbercop.tables.formats.workbook import open_workbook
from xlbercop.tables.interpreting import interpret
from xlbercop.tables.layout.table import Found
from xlbercop.tables.losses import TooLarge, check_size
from xlbercop.tables.rectangle import WHOLE_SHEET, Rectangle, parse_rectangle
from xlbercop.tables.request import Request, listed, name_columns, name_rows
from xlbercop.tables.scanning import MISSING, scan_block

_WHOLE_FILE = Rectangle(0, 0, 2**40, 2**40)
_SMALL_FILE_BYTES = 200_000
_SHEET_AND_CELLS = re.compile(r"(?:'(.+)'!|([^'!]+)!)?([^!]*)")


def read_file(path: Path, request: Request) -> Found:
    return _from_workbook(path, request) if is_workbook(path) else _from_text(path, request)


def _area(address: str) -> Rectangle:
    area = parse_rectangle(address)
    if area is None:
        raise BercopError(
            f"--range is {quoted(address)}. Give cells such as B3:D40, columns such as B:D, "
            "or the name of a range in the workbook."
        )
    return area


def _from_text(path: Path, request: Request) -> Found:
    options = request.options
    if options.sheet is not None:
        request.note(f"{path.name} is a text file and has no sheets, so --sheet was not used.")
    area = _area(options.cell_range) if options.cell_range else _WHOLE_FILE
    if path.stat().st_size > _SMALL_FILE_BYTES:
        trial = Request(options)
        _refuse_early(*preview_text(path, trial, area), trial)
    return interpret(read_text(path, request, area), request)


def _refuse_early(preview: Block, height: int, trial: Request) -> None:
    """Refuse a table past the limits on the evidence of its first rows and its height."""
    width = max(map(len, preview.rows), default=0)
    check_extent(preview.name, height, width)
    if height <= MAX_ROWS and width <= MAX_RISKS and height * width <= MAX_VALUES:
        return
    if trial.options.asks_for_list:
        return
    if trial.options.orientation == "rows":
        check_size(0, height - SAMPLE_ROWS, f"{preview.name}, at the least,")
        return
    # The last row may be cut off, and a wide table needs few rows to show its columns.
    rows = preview.rows[: max(min(len(preview.rows) - 1, 20_000 // width), 8)]
    trial.options = replace(trial.options, missing="zero")
    try:
        found = interpret(replace(preview, rows=rows), trial)
    except TooLarge:
        raise
    except BercopError:
        return  # The whole table will show whether this fault is real.
    if found.places is None:
        check_size(height - int(found.rows[0]), len(found.risks), preview.name)


def _from_workbook(path: Path, request: Request) -> Found:
    options = request.options
    with open_workbook(path) as book:
        wanted, area = options.sheet, WHOLE_SHEET
        if options.cell_range:
            address = book.range_names.get(options.cell_range.casefold(), options.cell_range)
            parts = _SHEET_AND_CELLS.fullmatch(address.strip().removeprefix("="))
            area = _area(parts[3] if parts else address)
            if parts and (named := parts[2] or (parts[1] or "").replace("''", "'")):
                if wanted is not None and _sheet(book, wanted) != _sheet(book, named):
                    raise BercopError("--sheet and --range name different sheets. Give only one.")
                wanted = named
        name = _evident_sheet(book, area, request) if wanted is None else _sheet(book, wanted)
        height = book.declared_height(name, area)
        preview = book.read(name, area, SAMPLE_ROWS).block if height > SAMPLE_ROWS else None
        if preview is not None:
            _refuse_early(preview, height, Request(options))
        sheet = book.read(name, area)
    found = interpret(sheet.block, request)
    if book.caveat:
        request.note(book.caveat)
    _note_hidden(sheet, area, found, request)
    return found


def _sheet(book: WorkbookFile, wanted: str) -> str:
    name = book.find(wanted)
    numbers = {str(position + 1): sheet for position, sheet in enumerate(book.names)}
    if name is None and wanted not in numbers:
        raise BercopError(
            f"{book.name} has no sheet {quoted(wanted)}. "
            f"Give --sheet one of {listed(list(map(quoted, book.names)), most=12)}."
        )
    return name or numbers[wanted]


def _evident_sheet(book: WorkbookFile, area: Rectangle, request: Request) -> str:
    """Return the only visible sheet with a table of numbers."""
    names = book.visible or book.names
    if not names:
        raise BercopError(f"{book.name} has no worksheet. Save the losses in one, as .xlsx.")
    if len(names) > 1:
        counts = {
            name: (scan_block(book.read(name, area, SAMPLE_ROWS).block).kinds >= MISSING).sum(
                axis=1
            )
            for name in names
        }
        tables = [
            name for name in names if (counts[name] >= 2).sum() >= 3 or (counts[name] > 4).sum() > 1
        ]
        if len(tables) > 1:
            raise BercopError(
                f"{book.name} has tables of numbers on several sheets: "
                f"{listed(list(map(quoted, tables)), most=12)}. Name one with --sheet."
            )
        names = tables or [max(names, key=lambda name: counts[name].sum())]
    if len(book.names) > 1:
        request.note(f"Read sheet {quoted(names[0])}. To read another, use --sheet.")
    return names[0]


def _note_hidden(sheet: SheetValues, area: Rectangle, found: Found, request: Request) -> None:
    scan = found.scan
    hidden = (
        {row - area.top for row in sheet.hidden_rows},
        {column - area.left for column in sheet.hidden_columns},
    )
    hidden_rows, hidden_risks = hidden[::-1] if scan.transposed else hidden
    if rows := [row for row in found.rows.tolist() if row in hidden_rows]:
        request.note(
            f"Hidden or filtered out in the sheet, but read as losses: {name_rows(scan, rows)}. "
            "To leave them out, delete them in a copy."
        )
    if risks := [risk for risk in found.risks.tolist() if risk in hidden_risks]:
        request.note(
            f"Hidden in the sheet, but read as losses: {name_columns(scan, risks)}. "
            "To choose the risks, use --columns."
        )
