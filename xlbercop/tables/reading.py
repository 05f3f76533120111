"""A file, a DataFrame or a selected range becomes a table of losses."""

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from xlbercop.errors import BercopError, blaming, quoted
from xlbercop.tables.block import Block
from xlbercop.tables.cells import is_blank
from xlbercop.tables.frames import block_from_frame
from xlbercop.tables.from_files import read_file
from xlbercop.tables.indexing import Levels, indexed, levels_in_column, levels_in_table
from xlbercop.tables.interpreting import interpret
from xlbercop.tables.layout.table import Found
from xlbercop.tables.losses import LossTable, counted
from xlbercop.tables.options import ReadOptions
from xlbercop.tables.ranges import as_block, trim
from xlbercop.tables.request import Request

if TYPE_CHECKING:
    from pandas import DataFrame

_DEFAULTS = ReadOptions()


def read_losses(
    path: "str | os.PathLike[str] | DataFrame", options: ReadOptions = _DEFAULTS
) -> LossTable:
    """Read a table or a list of losses.

    Titles, notes, totals and columns of years, dates or indices are left out. A list of claims
    or events is summed by period and risk. The result's `notes` say what was done.

    Parameters
    ----------
    path : str, path or DataFrame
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
    if isinstance(path, str | os.PathLike):
        return _finished(read_file(Path(path), request), request)
    return _finished(interpret(block_from_frame(path), request), request)


def losses_from_block(
    block: Block, options: ReadOptions = _DEFAULTS, must_sum: bool = False
) -> LossTable:
    """Read the losses in a selected range as `read_losses` would, advising in a sheet's terms.

    With `must_sum` it is read as a list, even if it could be a table.
    """
    request = Request(options, has_flags=False, sums=must_sum or None)
    block = as_block(block, "")
    trimmed = trim(block)
    padding = sum(not all(map(is_blank, row)) for row in block.rows[len(trimmed.rows) :])
    found = interpret(trimmed, request)
    if padding:
        request.note(f"Left out {counted(padding, 'row')} of #N/A below the losses.")
    return _finished(found, request)


def read_again(table: LossTable, options: ReadOptions) -> LossTable:
    """Sum a stored table by period, complete its periods, or index it anew, as `options` ask."""
    if options.index_column:
        raise BercopError(f"--index is {quoted(options.index)}, which is no file. Name one.")
    if options.asks_for_list:
        table = _summed_again(table, options)
    return _in_todays_money(table, options)


def _summed_again(table: LossTable, options: ReadOptions) -> LossTable:
    if not table.labels:
        raise BercopError("The study's rows have no years. Enter them in the first column of Data.")
    if table.original is not None and not options.asks_for_indexing:
        raise BercopError(
            "The study's losses are indexed, and its new rows need factors too. "
            "Give --trend or --index again."
        )
    given = table.values if table.original is None else table.original
    rows = [[label, *losses] for label, losses in zip(table.labels, given.tolist(), strict=True)]
    places = [str(risk + 2) for risk in range(len(table.names))]
    header = [table.label_name, *(f"Risk {place}" for place in places)]
    request = Request(
        ReadOptions(places, header=True, orientation="columns", period="1", periods=options.periods)
    )
    new = interpret(Block([header, *rows], "the study's losses"), request).table
    if len(new.names) < len(table.names):
        raise BercopError("A risk of the study has no loss in those periods. Give a longer span.")
    if table.largest is not None and table.are_years:
        events = dict(zip(table.labels, table.largest.tolist(), strict=True))
        new = replace(new, largest=np.array([events.get(label, 0.0) for label in new.labels]))
    return replace(new, names=table.names, notes=(*table.notes, *request.notes))


def _finished(found: Found, request: Request) -> LossTable:
    table = replace(found.table, notes=tuple(request.notes))
    return _in_todays_money(table, request.options, levels_in_column(found, request))


def _in_todays_money(
    table: LossTable, options: ReadOptions, levels: Levels | None = None
) -> LossTable:
    """Index a table as `options` ask, in place of any earlier indexing."""
    if not options.asks_for_indexing:
        return table
    if levels is None and options.index is not None:
        path = Path(options.index)
        with blaming(f"the index {path.name}"):
            index = read_file(path, Request(_DEFAULTS, has_flags=False, sums=False)).table
            levels = levels_in_table(index, table.names, path.name)
    return indexed(table, options, levels)
