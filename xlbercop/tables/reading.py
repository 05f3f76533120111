"""A file or a selected range becomes a table of losses."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from xlbercop.errors import BercopError, blaming, quoted
from xlbercop.limits import MAX_RISKS, MAX_ROWS, MAX_VALUES
from xlbercop.tables.block import Block
from xlbercop.tables.cells import is_blank
from xlbercop.tables.formats.base import SheetValues, WorkbookFile
from xlbercop.tables.formats.delimited import preview_text, read_text
from xlbercop.tables.formats.source import SAMPLE_ROWS, check_extent, is_workbook
from xlbercop.tables.formats.workbook import open_workbook
from xlbercop.tables.indexing import Levels, indexed, levels_in_column, levels_in_table
from xlbercop.tables.interpreting import interpret
from xlbercop.tables.layout.table import Found
from xlbercop.tables.losses import LossTable, TooLarge, check_size, counted
from xlbercop.tables.options import ReadOptions
from xlbercop.tables.ranges import as_block, block_from_frame, trim
from xlbercop.tables.rectangle import WHOLE_SHEET, Rectangle, parse_rectangle
from xlbercop.tables.request import Request, listed, name_columns, name_rows
from xlbercop.tables.scanning import MISSING, scan_block

if TYPE_CHECKING:
    from pandas import DataFrame

_DEFAULTS = ReadOptions()
_WHOLE_FILE = Rectangle(0, 0, 2**40, 2**40)
_SMALL_FILE_BYTES = 200_000
_SHEET_AND_CELLS = re.compile(r"(?:'(.+)'!|([^'!]+)!)?([^!]*)")


def read_losses(
    source: "str | os.PathLike[str] | DataFrame", options: ReadOptions = _DEFAULTS
) -> LossTable:
    """Read a table or a list of losses.

    Titles, notes, totals and columns of years, dates or indices are left out. A list of claims
    or events is summed by period and risk. The result's `notes` say what was done.

    Parameters
    ----------
    source : str, path or DataFrame
        A CSV, TSV or text file; an .xlsx, .xlsm, .xlsb, .xls or .ods workbook; or a DataFrame,
        which is read like a file that holds its named index and its columns.
    options : ReadOptions, optional
        What the data do not say for themselves.

    Returns
    -------
    LossTable

    Raises
    ------
    BercopError
        If the data could be read in two ways. The message names the option that settles it.

    Examples
    --------
    >>> import pandas as pd
    >>> claims = pd.DataFrame({
    ...     "Date": ["2020-02-09", "2020-10-03", "2021-07-14", "2023-01-20"],
    ...     "Peril": ["Storm", "Storm", "Flood", "Storm"],
    ...     "Paid": [12.0, 3.5, 40.0, 7.0],
    ... })
    >>> table = read_losses(claims)
    >>> table.names, table.labels
    (('Flood', 'Storm'), ('2020', '2021', '2022', '2023'))
    >>> table.values.T.tolist()
    [[0.0, 40.0, 0.0, 0.0], [15.5, 0.0, 0.0, 7.0]]
    """
    request = Request(options)
    if isinstance(source, str | os.PathLike):
        return _finished(_from_file(Path(source), request), request)
    return _finished(interpret(block_from_frame(source), request), request)


def losses_from_block(
    block: Block, options: ReadOptions = _DEFAULTS, has_flags: bool = False
) -> LossTable:
    """Read the losses in a selected range as `read_losses` would, advising in a sheet's terms."""
    request = Request(options, has_flags)
    block = as_block(block, "")
    trimmed = trim(block)
    padding = sum(not all(map(is_blank, row)) for row in block.rows[len(trimmed.rows) :])
    found = interpret(trimmed, request)
    if padding:
        request.note(f"Left out {counted(padding, 'row')} of #N/A below the losses.")
    return _finished(found, request)


def _finished(found: Found, request: Request) -> LossTable:
    table = replace(found.table, notes=tuple(request.notes))
    return in_todays_money(table, request.options, levels_in_column(found, request))


def in_todays_money(
    table: LossTable, options: ReadOptions, levels: Levels | None = None
) -> LossTable:
    """Index a table as `options` ask, in place of any earlier indexing."""
    if not options.asks_for_indexing:
        return table
    if levels is None and options.index is not None:
        path = Path(options.index)
        with blaming(f"the index {path.name}"):
            index = _from_file(path, Request(_DEFAULTS, has_flags=False, may_sum=False)).table
            levels = levels_in_table(index, table.names, path.name)
    return indexed(table, options, levels)


def _from_file(path: Path, request: Request) -> Found:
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
