"""Reading the sheet Data back: the losses, their labels, and the inputs behind them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from xlbercop.errors import BercopError, quoted
from xlbercop.tables import Block, LossTable, is_blank, number, numbers, trim, words
from xlbercop.tables.cells import UNCALCULATED, cell_text, real, sentence
from xlbercop.tables.indexing import NOTE
from xlbercop.tables.layout.sums import Matrix, is_mean_row, summed_columns
from xlbercop.tables.losses import counted, risk_names
from xlbercop.tables.record import total_row
from xlbercop.workbooks import names
from xlbercop.workbooks.headings import fold, is_used, part, require
from xlbercop.workbooks.risk_names import is_name

FORMAT_VERSION = 2  # the newest that is read. It has the columns below, which version 1 lacks.
BEHIND_HEADING = "Behind the losses"
FACTOR, AS_GIVEN, LARGEST = "Factor", "As given", "Largest event"


def read_data(sheet: Block, risks: Sequence[str]) -> tuple[Block, LossTable]:
    """Return the losses with their header, and as a table. `risks` are those named on Risks."""
    top, left = require(sheet, names.LOSSES_HEADING)
    headings = [fold(cell) for cell in sheet.rows[top]]
    split = headings.index(fold(BEHIND_HEADING)) if fold(BEHIND_HEADING) in headings else None
    whole = _from_header(
        part(sheet, slice(top + 1, None), slice(left, None)), split and split - left
    )
    data = part(whole, slice(None), slice(0, split and split - left))
    behind = part(whole, slice(None), slice(split - left, None)) if split else None
    notes: list[str] = []
    if behind:
        data = _recalculated(data, behind)
    data = _without_total_columns(_without_total_rows(data, notes), risks, notes)
    losses = part(data, slice(None), slice(1, None))
    header, values = numbers(losses)
    table = LossTable(risk_names(header or [""] * values.shape[1]), values)
    name, *labels = (cell_text(row[0]) for row in data.rows[: len(values) + 1])
    if any(labels):
        name = "Label" if name == names.NO_LABELS else name
        table = replace(table, labels=tuple(labels), label_name=name)
    if behind:
        table = _with_inputs(table, behind, notes)
    return losses, replace(table, notes=tuple(notes))


def _from_header(below: Block, width: int | None) -> Block:
    used = (at for at, row in enumerate(below.rows) if is_used(row[1:]))
    header, first_period = next(used, 0), next(used, None)
    if first_period is None:
        raise BercopError(
            f"There are no losses from {below.where(0, 1)} down. Enter the risks' names in that "
            "row, and below them a row for each period."
        )
    for column, cell in enumerate(below.rows[header][1:width], 1):
        if not is_blank(cell) and not is_name(cell):
            raise BercopError(
                f"The header should be in {below.where(header, column)}, which holds "
                f"{quoted(cell_text(cell))}. Name each risk there, with more than a number."
            )
    return part(below, slice(header, None), slice(None))


def _without_total_rows(data: Block, notes: list[str]) -> Block:
    """Leave out the totals and statistics typed below the losses, and refuse any among them."""
    rows = [at for at, row in enumerate(data.rows) if at and is_used(row[1:])]
    labels = [cell_text(data.rows[at][0]) for at in rows]
    # Among years any such word stands out. Among names, "Total loss" may be just a name.
    are_names = 2 * sum(any(map(str.isdigit, label)) for label in labels) < len(labels)
    is_summary = words.is_summary if are_names else words.mentions_summary
    end = len(rows)
    while end > 1 and is_summary(labels[end - 1]):
        end -= 1
    values = _values(data, rows[:end])
    total = total_row(values)
    is_bare = end > 1 and not labels[end - 1] and bool(labels[end - 2])
    if total == end - 1 or (is_bare and is_mean_row(values[-1], values[:-1])):
        end, total = end - 1, None
    among = [at for at in range(end) if labels[at][-1:].isalpha() and words.is_total(labels[at])]
    for at in among + ([] if total is None else [total]):
        raise BercopError(
            f"{sentence(data.where(rows[at], 0))} starts a row of totals among the losses, which "
            "would count as a period. Delete that row."
        )
    for at in range(end, len(rows)):
        label = f" ({quoted(labels[at])})" * bool(labels[at])
        place = (data.origin or (0, 0))[0] + rows[at] + 1
        notes.append(f"Left out row {place} of {names.DATA}{label}: a total or a statistic.")
    return part(data, slice(rows[end - 1] + 1 if rows else 1), slice(None))


def _without_total_columns(data: Block, risks: Sequence[str], notes: list[str]) -> Block:
    """Leave out a last column of totals, which Risks does not list."""
    data = trim(data)
    header = [cell_text(cell) for cell in data.rows[0][1:]]
    if len(header) < 2 or len(header) == len(risks) or fold(header[-1]) in map(fold, risks):
        return data
    values = _values(data, range(1, len(data.rows)))
    if not words.is_total(header[-1]) and not summed_columns(values, len(header) - 1):
        return data
    notes.append(f"Left out the last column of {names.DATA} ({quoted(header[-1])}): a total.")
    return part(data, slice(None), slice(len(header)))


def _values(data: Block, rows: Sequence[int]) -> Matrix:
    """Return the numbers right of the labels, and NaN for what is none."""
    width = max((at for at, cell in enumerate(data.rows[0]) if not is_blank(cell)), default=1)
    cells = [[real(cell) for cell in data.rows[row][1 : width + 1]] for row in rows]
    return np.array(cells, dtype=np.float64).reshape(len(rows), -1) if rows else np.empty((0, 0))


def _columns(behind: Block, title: str) -> list[int]:
    return [at for at, x in enumerate(behind.rows[0]) if fold(x).partition(":")[0] == fold(title)]


def _factor(behind: Block, row: int, column: int) -> float:
    cell = behind.rows[row][column]
    factor = 1.0 if is_blank(cell) else number(cell, behind.where(row, column))
    if factor <= 0:
        raise BercopError(
            f"{sentence(behind.where(row, column))} holds {factor:g}. Enter a factor above 0."
        )
    return factor


def _recalculated(data: Block, behind: Block) -> Block:
    """Work out the losses that a program saved as formulas without their values."""
    given, factors = _columns(behind, AS_GIVEN), _columns(behind, FACTOR)
    if not factors or len(trim(part(data, slice(1), slice(None))).rows[0]) != len(given) + 1:
        return data
    rows: list[Any] = [list(row) for row in data.rows]
    for row, cells in enumerate(rows[1:], 1):
        for risk, column in enumerate(given):
            original, cell = behind.rows[row][column], cells[risk + 1]
            # A loss entered in a new row has no formula beside it yet.
            if cell == UNCALCULATED or is_blank(cell):
                factor = _factor(behind, row, factors[risk % len(factors)])
                where = behind.where(row, column)
                cells[risk + 1] = None if is_blank(original) else number(original, where) * factor
    return replace(data, rows=rows)


def _with_inputs(table: LossTable, behind: Block, notes: list[str]) -> LossTable:
    """Add the originals, factors and largest events. Where they disagree, the losses stand."""
    rows, risks = range(1, len(table.values) + 1), len(table.names)

    def matrix(columns: list[int]) -> Matrix:
        return np.array([[real(behind.rows[row][at]) for at in columns] for row in rows], float)

    given, factor_columns = _columns(behind, AS_GIVEN), _columns(behind, FACTOR)
    if given or factor_columns:
        is_current = len(factor_columns) == 1 or len(factor_columns) == len(given) == risks
        if is_current:
            factors = np.array(
                [[_factor(behind, row, at) for at in factor_columns] for row in rows]
            )
            original = matrix(given)
            if len(given) != risks:  # A risk was added or removed, so the others go by name.
                titles = [fold(behind.rows[0][at]).partition(": ")[2] for at in given]
                known, lacking = (
                    dict(zip(titles, original.T, strict=True)),
                    np.full(len(rows), np.nan),
                )
                original = np.column_stack([known.get(fold(x), lacking) for x in table.names])
            typed = ~np.isclose(original * factors, table.values, rtol=1e-12, atol=0)
            is_current = typed.sum() <= np.count_nonzero(table.values) / 2
        if not is_current:
            notes.append(
                f"The losses on {names.DATA} no longer follow from those as given, so they stand "
                f"as they are. Disregard the earlier note {quoted(NOTE + ' …')}."
            )
            return table
        if typed.any():
            notes.append(
                f"Took what was typed in {counted(int(typed.sum()), 'cell')} of "
                f"{names.DATA} as in today's money already."
            )
        original = np.where(typed, table.values / factors, original)
        table = replace(table, original=original, factors=factors)
    if columns := _columns(behind, LARGEST):
        largest = matrix(columns)[:, 0]
        sums = (table.values if table.original is None else table.original).sum(axis=1)
        # A period that has a loss has an event, and the largest is seldom above the sum.
        fits = ((largest > 0) | (sums <= 0)) & (largest <= np.maximum(sums, 0) * (1 + 1e-9))
        if np.isfinite(largest).all() and fits.mean() > 0.8:
            return replace(table, largest=largest)
        notes.append(f"Dropped the largest events on {names.DATA}, which no longer fit the losses.")
    return table
