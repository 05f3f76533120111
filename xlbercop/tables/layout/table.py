"""A block with titles, labels and totals becomes a table of losses."""

from dataclasses import dataclass, replace

import numpy as np

from xlbercop.errors import quoted
from xlbercop.tables import words
from xlbercop.tables.block import Block
from xlbercop.tables.layout import footers, guards, roles
from xlbercop.tables.layout.outline import Outline, find_outline, note_left_out, subject
from xlbercop.tables.layout.roles import Column
from xlbercop.tables.layout.selection import select_columns
from xlbercop.tables.layout.sums import Matrix
from xlbercop.tables.losses import MIN_ROWS, LossTable, check_size, counted, risk_names
from xlbercop.tables.request import Request, listed, name_rows
from xlbercop.tables.scanning import (
    COMMA,
    NUMBER,
    POINT,
    TEXT,
    UNSURE,
    Indices,
    Scan,
    row_lengths,
    scan_block,
    settle_decimal,
    under_decimal,
)

_LABEL_NAMES = {roles.TIME: "Period", roles.INDEX: "No.", roles.PROSE: "Label"}


@dataclass(frozen=True)
class Found:
    """The losses, and the rows and columns of the scan that they came from."""

    table: LossTable
    scan: Scan
    rows: Indices
    risks: Indices


@np.errstate(over="ignore", invalid="ignore")  # Sums of absurdly large values match nothing.
def interpret(block: Block, request: Request) -> Found:
    """Find the losses in a block. Whatever else it holds is noted, and any doubt is refused."""
    scan = scan_block(block)
    if request.options.orientation == "rows":
        scan = scan.flipped()
    guards.check_orientation(scan, request)
    outline = find_outline(scan, request)
    rows = footers.without_labelled_summaries(scan, outline, request)
    _check_rows(scan, len(rows), 1, request)
    lengths = row_lengths(block) if request.delimiter and not scan.transposed else None
    if lengths is not None:
        _align_header(scan, outline, rows, lengths)
        guards.check_long_rows(scan, outline, rows, lengths)
        guards.check_split_decimals(scan, outline, rows, request)

    wanted = request.options.columns
    chosen = select_columns(scan, outline.headings, wanted) if wanted else None
    rows, values = _read_amounts(scan, outline, rows, chosen, request)
    chosen, others = _choose_risks(scan, outline, rows, values, chosen, request)
    risks = np.array(chosen, dtype=np.intp)
    _check_risks(scan, risks, outline, others, request)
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
        table = replace(table, labels=labels, label_name=label.heading or _LABEL_NAMES[label.role])
    return Found(table, scan, rows, risks)


def _read_amounts(
    scan: Scan, outline: Outline, rows: Indices, chosen: list[int] | None, request: Request
) -> tuple[Indices, Matrix]:
    """Return the rows that are not sums of others, and their values under one decimal mark."""
    amounts = _amount_columns(scan, outline, rows)
    decimal = _decimal(scan, rows, np.array(chosen) if chosen else amounts, request)
    values = under_decimal(scan.values[rows], scan.marks[rows], decimal)
    kept = footers.without_sum_rows(scan, rows, amounts, values[:, amounts], request)
    return (rows, values) if len(kept) == len(rows) else (rows[kept], values[kept])


def _choose_risks(
    scan: Scan,
    outline: Outline,
    rows: Indices,
    values: Matrix,
    chosen: list[int] | None,
    request: Request,
) -> tuple[list[int], list[Column]]:
    """Return the columns that are risks, which may be `chosen` already, and the other columns."""
    columns = roles.assign_roles(scan, rows, values, outline.headings)
    if chosen:
        others = [column for column in columns if column.index not in chosen]
        if others:
            names = listed([column.name(scan) for column in others], most=10)
            request.note(f"Left out {names}: not named in --columns.")
        return chosen, others
    columns = roles.find_totals(columns, values)
    roles.refuse_doubts(scan, columns, request)
    roles.note_roles(scan, columns, request)
    risks = [column.index for column in columns if column.role == roles.RISK]
    return risks, [column for column in columns if column.role != roles.RISK]


def _align_header(scan: Scan, outline: Outline, rows: Indices, lengths: Indices) -> None:
    """Shift a header that has no field above the rows' names, as R's write.table leaves it."""
    header, first = outline.header, outline.headings[0]
    if header is None or (lengths[rows] != lengths[header] + 1).any():
        return
    has_names = (scan.kinds[rows, 0] == TEXT).all() or (np.diff(scan.values[rows, 0]) == 1).all()
    is_headed = words.names_counter(first) or (
        words.names_time(first) and scan.values[rows[0], 0] != 1
    )
    if has_names and not is_headed and (scan.kinds[rows, lengths[header]] == NUMBER).all():
        outline.headings = ["", *outline.headings[:-1]]
        lengths[header] += 1


def _amount_columns(scan: Scan, outline: Outline, rows: Indices) -> Indices:
    """Return the columns that may hold losses: 2020.10 under "Month" says nothing of decimals."""
    kinds = scan.kinds[rows]
    has_numbers = (kinds == NUMBER).sum(axis=0) > (kinds == TEXT).sum(axis=0)
    columns = [
        at for at in np.flatnonzero(has_numbers) if not words.is_time_word(outline.headings[at])
    ]
    return np.array(columns, dtype=np.intp)


def _decimal(scan: Scan, rows: Indices, columns: Indices, request: Request) -> int:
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


def _label_column(others: list[Column], first_risk: int) -> Column | None:
    """Return the first column of years, dates or indices, else names that precede the risks."""
    labels = [column for column in others if column.role in (roles.TIME, roles.INDEX)]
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


def _check_risks(
    scan: Scan, risks: Indices, outline: Outline, others: list[Column], request: Request
) -> None:
    if len(risks):
        return
    found = "no risk"
    if others:
        reasons = [f"{column.name(scan)} holds {column.role}" for column in others]
        found += f", since {listed(reasons, most=3)}"
    advice = "Give each risk a column of numbers."
    raise request.refusal(
        f"{subject(scan)} has {found}",
        advice + " To take a column as a risk all the same, use --columns." * bool(others),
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
