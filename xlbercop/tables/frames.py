"""DataFrames and arrays as losses."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from xlbercop.errors import BercopError
from xlbercop.tables.block import Block
from xlbercop.tables.cells import cell_text
from xlbercop.tables.interpreting import interpret
from xlbercop.tables.losses import LossTable, check_size, risk_names
from xlbercop.tables.options import ReadOptions
from xlbercop.tables.ranges import matrix_of
from xlbercop.tables.request import Request


def losses_from_frame(losses: Any) -> LossTable:
    """Take every column of a DataFrame or an array as a risk. An index gives the rows' labels.

    A DataFrame that is plainly a list of claims is summed by year and risk instead.
    """
    is_frame = hasattr(losses, "columns") and hasattr(losses, "to_numpy")
    if not is_frame and not isinstance(losses, np.ndarray):
        losses = np.array(losses, dtype=object)
    if len(losses.shape) != 2:
        raise BercopError(
            "The losses must be a table, with a column for each risk and rows of equal length."
        )
    check_size(losses.shape[0], losses.shape[1])
    if np.ma.is_masked(losses):
        losses = np.where(losses.mask, None, losses.data)
    cells: Any = losses.to_numpy() if is_frame else np.asarray(losses)
    try:
        values = matrix_of(Block(cells, "the losses"), 0) if cells.size else np.empty(cells.shape)
    except BercopError as error:
        if not is_frame or cells.dtype.kind in "fiu":
            raise
        return _as_list(losses, error)
    if not is_frame:
        return LossTable(risk_names([""] * cells.shape[1]), values)
    headings = [_label(heading) for heading in losses.columns]
    if list(losses.columns) == list(range(len(headings))):
        headings = [""] * len(headings)
    index = getattr(losses, "index", None)
    label_name = "" if index is None else " ".join(cell_text(name) for name in index.names).strip()
    if index is None or (not label_name and np.array_equal(index, np.arange(len(values)))):
        return LossTable(risk_names(headings), values)
    return LossTable(risk_names(headings), values, tuple(map(_label, index)), label_name)


def _as_list(frame: Any, error: BercopError) -> LossTable:
    request = Request(ReadOptions())
    with suppress(BercopError):
        found = interpret(block_from_frame(frame), request)
        if found.places is not None:
            return replace(found.table, notes=tuple(request.notes))
    raise BercopError(
        f"{error} For a list of claims, or a table with dates and text among its columns, use "
        "xlbercop.tables.read_losses(frame, options)."
    ) from error


def block_from_frame(frame: Any) -> Block:
    """Lay a DataFrame out as a file would hold it: with its index, if that says anything."""
    if not hasattr(frame, "reset_index") or not hasattr(frame, "columns"):
        raise BercopError("Give the losses as the name of a file, or as a DataFrame.")
    if any(frame.index.names) or frame.index.dtype.kind not in "iu" or frame.index.min() >= 1800:
        frame = frame.reset_index(allow_duplicates=True, names=[x or "" for x in frame.index.names])
    columns = []
    for _, column in frame.items():
        is_time = column.dtype.kind == "M" or str(column.dtype).startswith("period")
        cells = (column.astype(str) if is_time else column).astype(object)
        columns.append(cells.where(column.notna(), None).tolist())
    header = [_label(heading) for heading in frame.columns]
    return Block([header, *zip(*columns, strict=True)], "the DataFrame")


def _label(key: object) -> str:
    return " ".join(map(cell_text, key)) if isinstance(key, tuple) else cell_text(key)
