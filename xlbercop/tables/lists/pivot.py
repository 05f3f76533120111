"""Summing a list by period and risk, with an account of every row."""

from dataclasses import replace

import numpy as np

from xlbercop.errors import BercopError, quoted
from xlbercop.tables.decimals import under_decimal
from xlbercop.tables.layout import guards, roles
from xlbercop.tables.layout.amounts import amount_columns, choose_risks, decimal_mark
from xlbercop.tables.layout.selection import select_columns
from xlbercop.tables.layout.sums import Matrix
from xlbercop.tables.layout.table import Found
from xlbercop.tables.lists import catastrophe, headings, overlaps
from xlbercop.tables.lists.fields import Fields, Labels
from xlbercop.tables.lists.periods import Periods, Span, find_span, note_empty, periods_of
from xlbercop.tables.lists.plan import Plan
from xlbercop.tables.lists.risks import grouped, risks_of
from xlbercop.tables.losses import MIN_ROWS, SIMULATED, LossTable, check_size, counted
from xlbercop.tables.request import listed, name_rows
from xlbercop.tables.scanning import DASH, Indices, Mask, Scan
from xlbercop.tables.years import UNKNOWN


def read_list(fields: Fields, plan: Plan, reserved: set[int], lengths: Indices | None) -> Found:
    """Return the table of a list. `lengths` are those of a text file's lines."""
    scan, request = fields.scan, fields.request
    catastrophe.keep_one_version(fields)
    groups = overlaps.grouping_columns(fields) - {plan.period, *plan.losses}
    groups |= set() if plan.risk is None else {plan.risk}
    overlaps.refuse_mixtures(fields, groups, is_list=True)
    periods, is_calendar = periods_of(fields, plan.period)
    columns = np.array(plan.losses or _risk_columns(fields, plan, periods, reserved), np.intp)
    decimal = decimal_mark(scan, fields.rows, columns, request)

    def leave_out(unwanted: Mask, why: str) -> Periods:
        fields.leave_out(unwanted, why)
        return periods[~unwanted]

    sums = np.nansum(_amounts(scan, fields.rows, columns, decimal), axis=1)
    periods = leave_out(overlaps.summary_rows(fields, periods, sums, groups), "a total or a note")
    periods = leave_out(_undated(fields, plan.period, periods), "no period")
    count = catastrophe.weighted_count(fields, int(periods.max()))
    span = Span(1, count, False) if count else find_span(fields, plan.period, periods, is_calendar)
    outside = (periods < span.first) | (periods > span.last)
    periods = leave_out(outside, f"outside the periods {span.first} to {span.last}")

    rows = fields.rows
    short = rows[:0]
    if lengths is not None:
        short = guards.check_short_rows(scan, fields.outline, rows, columns, lengths, request, True)
    values = _amounts(scan, rows, columns, decimal)
    kept, values = guards.settle_missing(scan, rows, columns, values, short, request, True)
    periods = leave_out(~np.isin(rows, kept), "a blank or an error")
    if not len(kept):
        raise BercopError("Every row has a blank or an error. Read those as 0 with --missing zero.")
    guards.check_units(scan, kept, columns, request)

    table, risks = _summed(fields, plan, columns, periods, span, values)
    _account(fields, plan, columns, span, table, decimal)
    return Found(table, scan, kept, columns, periods - span.first, risks)


def _amounts(scan: Scan, rows: Indices, columns: Indices, decimal: int) -> Matrix:
    cells = np.ix_(rows, columns)
    return under_decimal(scan.values[cells], scan.marks[cells], decimal)


def _risk_columns(fields: Fields, plan: Plan, periods: Periods, reserved: set[int]) -> list[int]:
    scan, outline, request = fields.scan, fields.outline, fields.request
    if request.options.columns:
        return select_columns(scan, outline.headings, request.options.columns)
    rows = fields.rows[periods != UNKNOWN] if (periods != UNKNOWN).any() else fields.rows
    quiet = replace(request, notes=[])
    unwanted = {at for at, heading in enumerate(outline.headings) if headings.is_tally(heading)}
    amounts = np.setdiff1d(amount_columns(scan, outline, rows), [plan.period])
    values = under_decimal(
        scan.values[rows], scan.marks[rows], decimal_mark(scan, rows, amounts, quiet)
    )
    reserved = reserved | unwanted | {plan.period}
    risks, others = choose_risks(scan, outline, rows, values, None, reserved, quiet)
    roles.note_roles(
        scan, [x for x in others if x.role in (roles.TOTAL, roles.OTHER_TOTAL)], request
    )
    return risks


def _undated(fields: Fields, column: int, periods: Periods) -> Mask:
    """Refuse the rows without a period, or mark them if --missing drop allows that."""
    scan, request, is_undated = fields.scan, fields.request, periods == UNKNOWN
    # If many lack one, the column is the wrong one, or gives a period only in its first row.
    are_few = len(periods) > 0 and is_undated.mean() <= 0.2
    if are_few and (request.options.missing == "drop" or not is_undated.any()):
        return is_undated
    if not len(periods):
        raise BercopError("The list holds only totals and notes. Give a row for each loss.")
    row = fields.rows[is_undated.argmax()]
    text = scan.text(row, column)
    found = f"holds {quoted(text)}, which is no year, date or period" if text else "is blank"
    advice = "Give every row its period"
    raise request.refusal(
        f"{scan.where(row, column)} {found} ({counted(int(is_undated.sum()), 'such row')})",
        advice + (", or leave such rows out with --missing drop." if are_few else "."),
        advice + ".",
    )


def _summed(
    fields: Fields, plan: Plan, columns: Indices, periods: Periods, span: Span, values: Matrix
) -> tuple[LossTable, Indices | None]:
    """Return the table, and the risk of each row if a column names it."""
    samples, runs = catastrophe.samples_of(fields)
    height = runs * len(span)
    check_size(height, 1, "The list, summed by period,")
    if height < MIN_ROWS:
        raise fields.request.refusal(
            f"The list spans {counted(height, 'period')}, and a study needs at least {MIN_ROWS}",
            "Give a longer record, or study the rows as they stand: name the losses with "
            "--columns alone.",
            "Give a longer record, or select the losses alone to study the rows as they stand.",
        )
    places = samples * len(span) + periods - span.first
    row_sums = values.sum(axis=1)
    names = [fields.heading(at) for at in columns]
    if not plan.losses:
        risks = Labels(names, np.tile(np.arange(len(names)), len(values)))
        cells, amounts = np.repeat(places, len(names)), values.ravel()
    else:
        risks = Labels([" + ".join(names)], np.zeros(len(values), np.intp))
        risks = risks if plan.risk is None else risks_of(fields, plan.risk)
        cells, amounts = places, row_sums
    groups = grouped(fields, risks.texts, np.bincount(risks.codes, amounts).astype(float))
    width, codes = len(groups.texts), groups.codes[risks.codes]
    check_size(height, width, "The list, summed by period,")
    losses = np.bincount(cells * width + codes, amounts, height * width).reshape(height, width)
    note_empty(fields, span, np.bincount(periods - span.first, minlength=len(span)) > 0)

    has_loss = np.count_nonzero(losses, axis=0) > 0
    if not has_loss.any():
        raise BercopError("Every loss in the list is 0. Choose another column, or other rows.")
    if idle := [quoted(name) for name, has in zip(groups.texts, has_loss, strict=True) if not has]:
        fields.request.note(f"Left out {listed(idle)}: no loss in any period.")
    is_calendar = span.is_calendar and runs == 1
    first = span.first if runs == 1 else 1
    table = LossTable(
        tuple(name for name, has in zip(groups.texts, has_loss, strict=True) if has),
        np.ascontiguousarray(losses[:, has_loss]),
        tuple(map(str, range(first, first + height))),
        "Year" if is_calendar else SIMULATED,
        largest=_largest_events(fields, plan, places, risks, row_sums, height),
    )
    columns_kept = np.where(has_loss, np.cumsum(has_loss) - 1, -1)
    return table, columns_kept[codes] if plan.risk is not None else None


def _largest_events(
    fields: Fields, plan: Plan, places: Indices, risks: Labels, sums: Matrix, height: int
) -> Matrix | None:
    """Return each period's largest event, or None if the rows are sums of periods already."""
    event = next(
        (at for at, x in enumerate(fields.outline.headings) if headings.names_event(x)), None
    )
    if event is None:
        cells = places * len(risks.texts) + risks.codes if plan.losses else places
        is_dated = (fields.scan.kinds[fields.rows, plan.period] < DASH).all()
        if len(np.unique(cells)) == len(cells) and not (is_dated and len(cells) < height):
            return None
    else:
        labels = fields.labels(event)
        # A row without an event is one of its own. A model may draw an event twice in a period.
        own = np.where(labels.where([not x for x in labels.texts]), np.arange(len(sums)) + 1, 0)
        is_model = fields.keyed("periodweight") is not None
        times = [fields.keyed(key) for key in ("month", "day", "hour", "minute") if is_model]
        keys = [own, labels.codes, *(fields.labels(at).codes for at in times if at is not None)]
        order = np.lexsort([*keys, places])
        changes = np.any([np.diff(key[order], prepend=-1) for key in (*keys, places)], axis=0)
        starts = np.flatnonzero(changes)
        places, sums = places[order][starts], np.add.reduceat(sums[order], starts)
    largest = np.zeros(height)
    np.maximum.at(largest, places, sums)
    return largest


def _account(
    fields: Fields, plan: Plan, columns: Indices, span: Span, table: LossTable, decimal: int
) -> None:
    """Say how the list was read, and reconcile its rows and its total with the table's."""
    scan, request = fields.scan, fields.request
    losses = " + ".join(map(fields.name, plan.losses)) or "each risk's column"
    by = f"the year of {fields.name(plan.period)}" if span.is_calendar else fields.name(plan.period)
    by += "" if plan.risk is None else f" and by {fields.name(plan.risk)}"
    request.notes.insert(
        0,
        f"Read as a list: summed {losses} by {by}, giving {counted(len(table.names), 'risk')} "
        + (
            f"in the years {span.first} to {span.last}."
            if span.is_calendar
            else f"in {len(table.values):,} periods."
        ),
    )
    used = {plan.period, plan.risk, *columns.tolist()}
    filled = np.flatnonzero(scan.kinds[fields.rows].any(axis=0)).tolist()
    if unused := [fields.name(at) for at in filled if at not in used]:
        request.note(f"Not summed: {listed(unused, most=12)}.")
    before, *omitted = (
        float(np.nansum(_amounts(scan, rows, columns, decimal)))
        for rows in (fields.outline.rows, *(rows for rows, _ in fields.omissions))
    )
    for (rows, why), total in zip(fields.omissions, omitted, strict=True):
        request.note(
            f"Left out {counted(len(rows), 'row')} with {_amount(total)} "
            f"({name_rows(scan, rows)}): {why}."
        )
    left_out, after = sum(len(rows) for rows, _ in fields.omissions), float(table.values.sum())
    request.note(
        f"Rows: {len(fields.rows) + left_out:,} read, {left_out:,} left out, {len(fields.rows):,} "
        f"used. Total: {_amount(before)} read, {_amount(sum(omitted))} left "
        f"out, {_amount(after)} in the table."
    )


def _amount(value: float) -> str:
    return f"{value:,.2f}".removesuffix(".00") if abs(value) >= 1 else f"{value:.4g}"
