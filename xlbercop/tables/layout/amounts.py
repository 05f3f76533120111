"""Which columns hold the losses, and under which decimal mark."""

import numpy as np

from xlbercop.tables import words
from xlbercop.tables.decimals import settle_decimal
from xlbercop.tables.layout import roles
from xlbercop.tables.layout.outline import Outline
from xlbercop.tables.layout.roles import Column
from xlbercop.tables.layout.sums import Matrix
from xlbercop.tables.layout.total_columns import find_totals
from xlbercop.tables.request import Request, listed, subject
from xlbercop.tables.scanning import (
    COMMA,
    NUMBER,
    POINT,
    TEXT,
    UNSURE,
    Indices,
    Scan,
)


def choose_risks(
    scan: Scan,
    outline: Outline,
    rows: Indices,
    values: Matrix,
    chosen: list[int] | None,
    reserved: set[int],
    request: Request,
) -> tuple[list[int], list[Column]]:
    """Return the risks' columns, which may be `chosen` already, and the other columns.

    `reserved` columns serve another end, such as an index of prices.
    """
    columns = roles.assign_roles(scan, rows, values, outline.headings)
    columns = [x for x in columns if x.index not in reserved or x.role == roles.TIME]
    if chosen:
        others = [column for column in columns if column.index not in chosen]
        if others:
            names = listed([column.name(scan) for column in others], most=10)
            request.note(f"Left out {names}: not named in --columns.")
        return chosen, others
    columns = find_totals(columns, values)
    roles.refuse_doubts(scan, [x for x in columns if x.index not in reserved], request)
    roles.note_roles(scan, columns, request)
    risks = [column.index for column in columns if column.role == roles.RISK]
    if risks:
        return risks, [column for column in columns if column.role != roles.RISK]
    reasons = [f"{column.name(scan)} holds {column.role}" for column in columns]
    advice = "Give each risk a column of numbers."
    raise request.refusal(
        f"{subject(scan)} has no risk" + f", since {listed(reasons, most=3)}" * bool(reasons),
        advice + " To take a column as a risk all the same, use --columns." * bool(reasons),
        advice,
    )


def amount_columns(scan: Scan, outline: Outline, rows: Indices) -> Indices:
    """Return the columns that may hold losses: 2020.10 under "Month" says nothing of decimals."""
    kinds = scan.kinds[rows]
    has_numbers = (kinds == NUMBER).sum(axis=0) > (kinds == TEXT).sum(axis=0)
    columns = [
        at for at in np.flatnonzero(has_numbers) if not words.is_time_word(outline.headings[at])
    ]
    return np.array(columns, dtype=np.intp)


def decimal_mark(scan: Scan, rows: Indices, columns: Indices, request: Request) -> int:
    stated = request.options.decimal
    if stated is None and (decimal := _decimal_by_thousands(scan, rows, columns, request)):
        example = "1,234" if decimal == POINT else "1.234"
        request.note(
            f"Numbers like {example} were read as whole thousands, not as decimals."
            + request.advise(" If that is wrong, give the decimal mark with --decimal.", "")
        )
        return decimal
    advice = request.advise(
        "Give the decimal mark with --decimal point or --decimal comma.",
        "Enter the losses as numbers, not as text.",
    )
    usual = POINT if request.delimiter == "," else 0
    return settle_decimal(scan, rows, columns, advice, stated, usual)


def _decimal_by_thousands(scan: Scan, rows: Indices, columns: Indices, request: Request) -> int:
    """Return the decimal mark if 1,230 beside 870 shows that the comma separates thousands.

    A format with three decimals would have written 870,000, and a free one 1,23.
    """
    cells = np.ix_(rows, columns)
    marks = scan.marks[cells]
    found = np.flatnonzero(np.bincount(marks.ravel(), minlength=1)[1:]) + 1
    if len(found) != 1 or found[0] < UNSURE:
        return 0
    mark, is_unsure, sizes = int(found[0]) - UNSURE, marks > 0, np.abs(scan.values[cells])
    units = {scan.unit_names[code] for code in np.unique(scan.units[cells][is_unsure])}
    if mark == COMMA and units <= {"$", "£"}:
        return POINT
    bare = sizes[~is_unsure & is_unsure.any(axis=0) & (sizes > 0)]
    if request.delimiter is None or not len(bare) or bare.max() >= 1000:
        return 0
    if request.delimiter == ",":
        return POINT if mark == COMMA else 0
    return POINT + COMMA - mark if (np.rint(sizes[is_unsure] * 1000) % 10 == 0).any() else 0
