"""A table with titles, labels and totals becomes its losses, row for row."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlbercop.errors import quoted
from xlbercop.tables import words
from xlbercop.tables.decimals import under_decimal
from xlbercop.tables.layout import footers, guards, roles
from xlbercop.tables.layout.amounts import amount_columns, choose_risks, decimal_mark
from xlbercop.tables.layout.outline import Outline
from xlbercop.tables.layout.roles import Column
from xlbercop.tables.layout.selection import select_columns
from xlbercop.tables.layout.sums import Matrix
from xlbercop.tables.losses import MIN_ROWS, LossTable, check_size, counted, risk_names
from xlbercop.tables.request import Request, listed, name_rows, note_left_out, subject
from xlbercop.tables.scanning import (
    TEXT,
    Indices,
    Scan,
)
from xlbercop.tables.years import calendar_years

_LABEL_NAMES = {roles.TIME: roles.UNHEADED_TIME, roles.INDEX: "No.", roles.PROSE: "Label"}


class Found(NamedTuple):
    """The losses, and the `rows` and the columns (`risks`) of the scan that they came from.

    In a list, `places` has the table's row for each of those rows, and `owners` its column if
    the list names the risk. `index_column` is the column that --index names, under `heading`.
    """

    table: LossTable
    scan: Scan
    rows: Indices
    risks: Indices
    places: Indices | None = None
    owners: Indices | None = None
    index_column: int | None = None
    heading: str = ""


def read_table(
    scan: Scan,
    outline: Outline,
    rows: Indices,
    reserved: set[int],
    lengths: Indices | None,
    request: Request,
) -> Found:
    """Return the losses in a table's rows. `lengths` are those of a text file's lines."""
    _check_rows(scan, len(rows), 1, request)
    wanted = request.options.columns
    chosen = select_columns(scan, outline.headings, wanted) if wanted else None
    rows, values = _read_amounts(scan, outline, rows, chosen, request)
    chosen, others = choose_risks(scan, outline, rows, values, chosen, reserved, request)
    risks = np.array(chosen, dtype=np.intp)
    label = _label_column(others, int(risks.min()))

    # A remark beside the table, or a longer table, may fill rows that this one leaves blank.
    own = np.append(risks, label.index) if label else risks
    is_own = scan.kinds[np.ix_(rows, own)].any(axis=1)
    note_left_out(scan, rows[~is_own], "blank in the table's columns", request)
    rows, values = rows[is_own], values[np.ix_(is_own, risks)]
    check_size(len(rows), len(risks))
    short = rows[:0]
    if lengths is not None:
        short = guards.check_short_rows(scan, outline, rows, risks, lengths, request)
    rows, values = guards.settle_missing(scan, rows, risks, values, short, request)
    guards.check_units(scan, rows, risks, request)
    _check_rows(scan, len(rows), MIN_ROWS, request)
    if label and (scan.kinds[rows, label.index] != TEXT).mean() > 0.5:
        footers.check_labels(scan, rows, label.index, request)
    else:
        footers.check_last_rows(scan, rows, request)
    names = _names([outline.headings[risk] for risk in risks], request)
    guards.check_constant(scan, names, risks, values, request)
    gaps = rows[0] + np.flatnonzero(~scan.kinds[rows[0] : rows[-1]].any(axis=1))
    if len(gaps):
        request.note(f"Skipped as blank: {name_rows(scan, gaps)}.")
    table = LossTable(names, np.ascontiguousarray(values) + 0.0)  # Adding 0 turns -0.0 into 0.0.
    if label:
        labels = tuple(scan.texts(rows, label.index))
        name = label.heading or _LABEL_NAMES[label.role]
        # Across a table, the corner cell heads the risks' names, and not the years.
        is_corner = scan.transposed and not words.names_time(name)
        if is_corner and calendar_years(labels, "Year") is not None:
            name = "Year"
        table = replace(table, labels=labels, label_name=name)
    return Found(table, scan, rows, risks)


def _read_amounts(
    scan: Scan, outline: Outline, rows: Indices, chosen: list[int] | None, request: Request
) -> tuple[Indices, Matrix]:
    """Return the rows that are not sums of others, and their values under one decimal mark."""
    amounts = amount_columns(scan, outline, rows)
    decimal = decimal_mark(scan, rows, np.array(chosen) if chosen else amounts, request)
    values = under_decimal(scan.values[rows], scan.marks[rows], decimal)
    kept = footers.without_sum_rows(scan, rows, amounts, values[:, amounts], request)
    return (rows, values) if len(kept) == len(rows) else (rows[kept], values[kept])


def _label_column(others: list[Column], first_risk: int) -> Column | None:
    """Return the first column of years or dates, else of indices, else of leading names."""
    labels = [x for role in (roles.TIME, roles.INDEX) for x in others if x.role == role]
    names = [
        column for column in others if column.role == roles.PROSE and column.index < first_risk
    ]
    return next((column for column in (*labels, *names) if not column.doubt), None)


def _check_rows(scan: Scan, count: int, least: int, request: Request) -> None:
    if count < least:
        advice = f"Give at least {MIN_ROWS}, a row for each year or event."
        raise request.refusal(
            f"{subject(scan)} has {counted(count, 'row')} of losses, which is too few",
            advice + " If the risks are in rows, use --risks-in rows." * (count > 1),
            advice,
        )


def _names(headings: list[str], request: Request) -> tuple[str, ...]:
    names = risk_names(headings)
    if not any(headings):
        span = f"risks are named {names[0]} to" if names[1:] else "risk is named"
        request.note(f"The table has no header, so the {span} {names[-1]}.")
    elif changed := [new for old, new in zip(headings, names, strict=True) if old != new]:
        request.note(f"Named {listed(list(map(quoted, changed)))}: a heading is blank or repeated.")
    return names
