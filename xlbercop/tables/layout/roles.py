"""Which columns are risks, and which are years, indices, totals or text."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from xlbercop.errors import BercopError, quoted
from xlbercop.tables import words
from xlbercop.tables.layout.sums import Matrix
from xlbercop.tables.request import Request, listed, name_columns
from xlbercop.tables.scanning import BLANK, DASH, DATE, MISSING, NUMBER, TEXT, Indices, Scan

Vector = NDArray[np.float64]

RISK, EMPTY, PROSE = "losses", "no values", "text"
TIME, INDEX, RANKS, TOTAL = "years or dates", "an index", "ranks", "a total"
OTHER_TOTAL = "a total that differs from the sum of the risks"
UNHEADED_TIME = "Period"

_EARLIEST, _LATEST = 1800, 2200  # Without a heading that says so, only these pass for years.
_TEXTS_TRIED = 50  # of a column: enough to tell amounts such as "1.2m" from names
# Whole numbers in order are years, rather than sorted losses, if there are this many within a
# span that a record can have. Fewer could be either, and are refused as doubtful.
_FEWEST_YEARS, _LONGEST_RECORD = 8, 150
_FEWEST_IN_ORDER = 5  # values, as four fall into order by chance once in 12 times


@dataclass(frozen=True)
class Column:
    """A column's `role`. If `doubt` is set, the values leave that role open, for that reason."""

    index: int
    heading: str
    role: str = RISK
    doubt: str = ""

    def name(self, scan: Scan) -> str:
        place = name_columns(scan, [self.index])
        return f"{place} ({quoted(self.heading)})" if self.heading else place


def assign_roles(scan: Scan, rows: Indices, values: Matrix, headings: list[str]) -> list[Column]:
    """Give a role to every column that has a heading or a value. `values` are those of `rows`."""
    kinds = scan.kinds[rows]
    used = np.flatnonzero(kinds.any(axis=0) | np.array([bool(text) for text in headings]))
    columns = [_by_kind(scan, rows, kinds[:, at], Column(int(at), headings[at])) for at in used]
    numeric = [column for column in columns if column.role == RISK]
    finite = {
        column.index: values[np.isfinite(values[:, column.index]), column.index]
        for column in numeric
    }
    table = _Table(
        has_header=any(headings),
        first=next((column.index for column in columns if column.role != EMPTY), 0),
        width=len(numeric),
        ranked=sum(map(_are_ranks, finite.values())),
        whole=sum(map(_are_whole, finite.values())),
        endings=Counter(word for x in numeric for word in words.fold(x.heading).split()[1:][-1:]),
        has_codes=sum(len(text) == 2 and text.isupper() for text in headings) > 2,
    )
    return [
        _by_values(column, finite[column.index], table) if column.role == RISK else column
        for column in columns
    ]


@dataclass(frozen=True)
class _Table:
    """What the other columns say of one: how many are numeric (`width`), ranks, whole numbers.

    With `has_codes`, headings are codes of countries or states, where NO and ID are places.
    `endings` counts the last words of longer headings: Fire event and Theft event are risks.
    """

    has_header: bool
    first: int
    width: int
    ranked: int
    whole: int
    endings: Counter[str]
    has_codes: bool


def _by_kind(scan: Scan, rows: Indices, kinds: NDArray[np.uint8], column: Column) -> Column:
    counts = np.bincount(kinds, minlength=NUMBER + 1)
    heading = column.heading
    if counts[BLANK] == len(rows):
        return replace(column, role=EMPTY)
    if counts[DATE] > counts[TEXT] + counts[NUMBER]:
        is_doubtful = counts[NUMBER] > 1 and not words.names_time(heading)
        doubt = "holds both dates and numbers" if is_doubtful or names_amounts(heading) else ""
        return replace(column, role=TIME, doubt=doubt)
    if counts[TEXT] + counts[DATE] and words.names_time(heading):
        texts = scan.texts(rows[kinds == TEXT][:_TEXTS_TRIED], column.index)
        return column if any(map(words.is_amount, texts)) else replace(column, role=TIME)
    if words.names_remarks(heading) and counts[TEXT] + counts[MISSING] + counts[DASH]:
        return replace(column, role=PROSE) if counts[TEXT] >= counts[NUMBER] else column
    if counts[TEXT] and words.names_counter(heading) and not names_amounts(heading):
        return replace(column, role=INDEX) if counts[TEXT] > 1 else column
    if counts[TEXT] > counts[NUMBER] <= 1:
        texts = scan.texts(rows[kinds == TEXT][:_TEXTS_TRIED], column.index)
        if 2 * sum(map(words.is_amount, texts)) <= len(texts):
            return replace(column, role=PROSE)
    return column


def names_amounts(heading: str) -> bool:
    return words.names_loss(heading) and not (
        words.names_time(heading) or words.names_counter(heading) or words.names_ranks(heading)
    )


def _are_whole(values: Vector) -> bool:
    return len(values) > 0 and bool((values == np.rint(values)).all())


def _are_ranks(values: Vector) -> bool:
    count = len(values)
    if count < 3 or values.min() < 1 or values.max() > count:
        return False
    return bool(values.sum() == count * (count + 1) / 2)


def _are_calendar(values: Vector) -> bool:
    """Tell whether whole numbers all read as 19900131, or all as 199001."""
    if values.min() > 1e7 and ((values % 100 >= 1) & (values % 100 <= 31)).all():
        values = values // 100
    months = values % 100
    return bool(((values > 180000) & (values < 220000) & (months >= 1) & (months <= 12)).all())


def _by_values(column: Column, values: Vector, table: _Table) -> Column:
    heading = column.heading
    if words.is_time_word(heading):
        return replace(column, role=TIME)
    if words.names_ranks(heading) and table.width - table.ranked >= 2 and _are_ranks(values):
        return replace(column, role=RANKS)
    if names_amounts(heading) or not len(values):
        return column
    if not _are_whole(values):
        is_time = (
            values.min() >= _EARLIEST and values.max() <= _LATEST and (np.diff(values) > 0).all()
        )
        return replace(column, role=TIME, doubt="looks like years") if is_time else column

    count, steps = len(values), np.diff(values)
    low, high, distinct = values.min(), values.max(), len(np.unique(values))
    is_sorted = bool((steps >= 0).all() or (steps <= 0).all())
    is_run = count >= 3 and distinct == count == high - low + 1
    are_years = low >= _EARLIEST and high <= _LATEST
    is_first = column.index == table.first
    all_ranks = _are_ranks(values) and table.ranked >= max(table.width - 1, 2)

    if words.names_time(heading):
        is_plain = are_years or is_sorted or _are_calendar(values) or (low > 0 and high <= 12)
        # Spreadsheets count days from 1900, so these are dates from 1927 to 2119.
        is_plain = is_plain or ("dat" in heading.casefold() and low > 10_000 and high < 80_000)
        return replace(column, role=TIME, doubt="" if is_plain else "is headed like a date")
    ending = words.fold(heading).rpartition(" ")[2]
    is_one_of_many = table.endings[ending] > 1 and not words.names_identifier(heading)
    is_counter = words.names_counter(heading) and not is_one_of_many
    if is_counter and not (all_ranks and words.names_ranks(heading)):
        is_plain = is_sorted or is_run or are_years
        if is_plain or not table.has_codes:
            is_plain = is_plain or (distinct == count and words.names_identifier(heading))
            role = TIME if are_years else INDEX
            return replace(column, role=role, doubt="" if is_plain else "is headed like an index")
    if count < 3 or distinct == 1:
        return column
    if are_years:
        is_plain = distinct == high - low + 1 or (
            count >= _FEWEST_YEARS and is_sorted and high - low < _LONGEST_RECORD
        )
        return replace(column, role=TIME, doubt="" if is_plain else "looks like years")
    if _are_calendar(values):
        return replace(
            column, role=TIME, doubt="" if count >= _FEWEST_IN_ORDER else "looks like dates"
        )
    is_corner = is_first and table.has_header and not heading and distinct == count
    if is_corner and (is_sorted or is_run or table.whole < table.width):
        return replace(column, role=INDEX)
    if all_ranks and (table.ranked == 2 or not (is_first and is_sorted)):
        return column
    if is_run:
        is_plain = is_first and is_sorted and not heading and table.width - table.ranked >= 2
        doubt = f"holds each number from {low:.0f} to {high:.0f} once"
        return replace(column, role=INDEX, doubt="" if is_plain and low <= 1 else doubt)
    # Losses that the table was sorted by are spread far more widely than serial numbers are.
    is_serial = high - low <= 3 * count or table.whole == 1 or (steps == steps[0]).all()
    if count >= _FEWEST_IN_ORDER and is_sorted and ((is_first and is_serial) or high < 1.5 * low):
        return replace(column, role=INDEX, doubt="holds whole numbers in order")
    return column


def refuse_doubts(scan: Scan, columns: list[Column], request: Request) -> None:
    """Refuse a column that could be a risk or not, and two tables side by side."""
    times = [column for column in columns if column.role == TIME and column.heading]
    for position, column in enumerate(times):
        if any(column.heading == earlier.heading for earlier in times[:position]):
            raise request.refusal(
                f"{column.name(scan)} seems to start a second table",
                "Name one table's cells with --range, or the risks with --columns.",
                "Select one table only.",
            )
    for column in columns:
        if column.doubt:
            raise _doubt_refusal(scan, column, columns, request)


def _doubt_refusal(
    scan: Scan, column: Column, columns: list[Column], request: Request
) -> BercopError:
    sure = [risk for risk in columns if risk.role == RISK and risk != column]
    example = ",".join(risk.heading or str(risk.index + 1) for risk in sure)
    is_usable = len(sure) > 1 and len(example) < 60 and example.count(",") == len(sure) - 1
    is_usable = is_usable and all(risk.heading for risk in sure) and '"' not in example
    return request.refusal(
        f"{column.name(scan)} {column.doubt}, so it may or may not be a risk",
        "Name the risks with --columns" + (f', as in --columns "{example}".' if is_usable else "."),
        "If it is not, select the losses without it. If it is, head it with a name such as "
        "'Storm loss', and format its cells as numbers.",
    )


def note_roles(scan: Scan, columns: list[Column], request: Request) -> None:
    """Say which columns were left out, and why."""
    for role in (TIME, INDEX, RANKS, TOTAL, OTHER_TOTAL, PROSE, EMPTY):
        names = [column.name(scan) for column in columns if column.role == role]
        if names:
            request.note(f"Left out {listed(names, most=10)}: {role}.")
