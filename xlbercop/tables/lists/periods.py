"""The period of each row of a list, and the span of periods that the table has."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from xlbercop.errors import BercopError, quoted
from xlbercop.tables import words
from xlbercop.tables.lists.fields import Fields
from xlbercop.tables.losses import counted
from xlbercop.tables.options import split_span
from xlbercop.tables.request import listed
from xlbercop.tables.years import UNKNOWN, full_year, has_short_year, years_of

Periods = NDArray[np.int64]

# A run of empty periods, or a thin first or last year, is doubted if chance gives it less often.
_CHANCE = 1e-3


@dataclass(frozen=True)
class Span:
    """The periods from `first` to `last`, which are calendar years or else simulated."""

    first: int
    last: int
    is_calendar: bool

    def __len__(self) -> int:
        return self.last - self.first + 1


def periods_of(fields: Fields, column: int) -> tuple[Periods, bool]:
    """Return each row's period or UNKNOWN, and whether they are calendar years."""
    labels = fields.labels(column)
    years = years_of(labels.texts, fields.heading(column))
    numbers = np.array([_whole(text) for text in labels.texts], np.int64)
    # Simulated periods pass through 1990 too, but most of them do not look like years.
    odd = ((numbers != UNKNOWN) & (years == UNKNOWN))[labels.codes].sum()
    is_calendar = bool((years != UNKNOWN)[labels.codes].sum() > 2 * odd)
    if is_calendar and (short := next(filter(has_short_year, labels.texts[:20]), None)):
        year = years[labels.texts.index(short)]
        fields.request.note(f"Years have two digits: {quoted(short)} was read as {year}.")
    if not is_calendar and _are_short_years(fields, column, numbers[numbers != UNKNOWN]):
        years, is_calendar = np.where(numbers == UNKNOWN, UNKNOWN, full_year(numbers)), True
        fields.request.note(
            f"Years have two digits: {numbers.max()} was read as {years[numbers.argmax()]}."
        )
    return (years if is_calendar else numbers)[labels.codes], is_calendar


def _are_short_years(fields: Fields, column: int, numbers: Periods) -> bool:
    """Tell 72, 73, … 92 from simulated years, which start near 1 or have gaps throughout."""
    heading, span = fields.heading(column), fields.request.options.periods
    if not len(numbers) or numbers.max() > 99 or not words.names_year(heading):
        return False
    if span:
        return (split_span(span)[0] or 0) > 99
    length = np.ptp(full_year(numbers)) + 1
    return bool(length + 5 <= numbers.max() and len(np.unique(numbers)) >= 0.8 * length)


def _whole(text: str) -> int:
    digits = text.removesuffix(".0")
    return int(digits) if digits.isascii() and digits.isdigit() and len(digits) < 10 else UNKNOWN


def find_span(fields: Fields, column: int, periods: Periods, is_calendar: bool) -> Span:
    """Return the span that --periods gives, or else the one that these rows show."""
    request = fields.request
    low, high = int(periods.min()), int(periods.max())
    if request.options.periods:
        first, last = split_span(request.options.periods)
        if first is None and is_calendar and low > last:
            raise BercopError(
                f"The list has calendar years, so give the first and the last, as in "
                f"--periods {low}-{high}."
            )
        if first is None:
            first = min(low, 1)
            return Span(first, first + last - 1, False)
        if not ((periods >= first) & (periods <= last)).any():
            raise BercopError(
                f"No row lies in --periods {first}-{last}: {fields.name(column)} runs from "
                f"{low} to {high}. Give a span that takes in some of those."
            )
        return Span(first, last, is_calendar and first > 1)
    span = Span(low if is_calendar else min(low, 1), high, is_calendar)
    _check_gaps(fields, column, periods, span)
    if is_calendar:
        _note_thin_ends(fields, periods, span)
    else:
        request.note(
            f"Counted {counted(len(span), 'period')}, up to the last one in the list. "
            + request.advise("If there were more, give their number with --periods.", "If there "
                             "were more, add a row with the last one and a loss of 0.")
        )  # fmt: skip
    return span


def _check_gaps(fields: Fields, column: int, periods: Periods, span: Span) -> None:
    """Refuse a stray period, such as 1900 for "not known": all between would count as zeros."""
    present = np.unique(periods)
    gaps = np.diff(present, prepend=span.first - 1) - 1
    at = int(gaps.argmax())
    gap = int(gaps[at])
    empty = (len(span) - gap - len(present) + 1) / (len(span) - gap + 2)  # Laplace's rule
    # Simulated years are independent, but real ones have quiet spells.
    if gap < (10 if span.is_calendar else 3) or len(present) * empty**gap > _CHANCE:
        return
    is_early = (periods < present[at]).sum() < (periods >= present[at]).sum()
    stray = present[max(at - 1, 0)] if is_early else present[at]
    row = fields.rows[int((periods == stray).argmax())]
    problem = (
        f"{fields.scan.where(row, column)} holds {quoted(fields.scan.text(row, column))}, and no "
        f"row has any of the {gap:,} periods from {present[at] - gap} to {present[at] - 1}"
    )
    if not span.is_calendar and span.last < 100 and words.names_year(fields.heading(column)):
        advice = "If these are calendar years, write them with four digits."
        raise fields.request.refusal(problem, advice, advice)
    main = (present[at], span.last) if is_early else (span.first, present[at - 1])
    raise fields.request.refusal(
        problem,
        f"Correct it, or keep to the other rows with --periods {main[0]}-{main[1]}. If those "
        "periods truly had no loss, give the whole span in the same way.",
        "Correct it. If those periods truly had no loss, add a row with 0 for each.",
    )


def _note_thin_ends(fields: Fields, periods: Periods, span: Span) -> None:
    """Note a first or last year with far fewer rows than its neighbours: it may be a part."""
    counts = np.bincount(periods - span.first)
    if len(counts) < 5:
        return
    for year, count, usual, rest in (
        (span.first, counts[0], counts[1:4].min(), f"{span.first + 1}-{span.last}"),
        (span.last, counts[-1], counts[-4:-1].min(), f"{span.first}-{span.last - 1}"),
    ):
        # Months and quarters come in fixed numbers. Claims vary, by about the root of theirs.
        is_regular = len(set(counts[1:-1].tolist())) == 1
        if count < (usual if is_regular else min(0.75 * usual, usual - 3 * usual**0.5)):
            fields.request.note(
                f"{year} has {counted(int(count), 'row')}, against at least {usual:,} in the years "
                "beside it, so it may be incomplete. "
                + fields.request.advise(f"To leave it out, use --periods {rest}.", "")
            )


def note_empty(fields: Fields, span: Span, has_rows: NDArray[np.bool_]) -> None:
    empty = span.first + np.flatnonzero(~has_rows)
    if len(empty):
        noun = "year" if span.is_calendar else "period"
        fields.request.note(
            f"{counted(len(empty), noun)} without a row counted as no loss: "
            f"{listed([str(period) for period in empty[:5]], len(empty))}."
        )
