"""Rows that hold numbers but no losses: totals, statistics and notes."""

import re

import numpy as np
from numpy.typing import NDArray

from xlbercop.errors import quoted
from xlbercop.tables import words
from xlbercop.tables.layout.outline import Outline
from xlbercop.tables.layout.sums import Matrix, is_mean_row, is_sum_row, is_sum_value
from xlbercop.tables.request import Request, name_rows, note_left_out, subject
from xlbercop.tables.scanning import BLANK, DASH, DATE, NUMBER, TEXT, Indices, Scan

_SPAN = re.compile(r"(\d{4}) ?(?:[-–/]|to|bis) ?(\d{4})")
_MOST_SUBTOTALS = 2_000


def without_labelled_summaries(scan: Scan, outline: Outline, request: Request) -> Indices:
    """Leave out the rows that say they are a total or a statistic, and notes with a number."""
    rows = outline.rows
    kinds = scan.kinds[rows]
    starts = (kinds != BLANK).argmax(axis=1)
    is_value = outline.numeric | outline.dated
    is_prose = ~is_value & (2 * (kinds == TEXT).sum(axis=0) > len(rows))
    lead = _lead_column(kinds)
    heading = outline.headings[lead]
    is_labelled = outline.dated[lead] or words.names_time(heading) or words.names_counter(heading)
    has_label = (kinds[:, lead] >= DATE) & is_labelled
    is_summary = np.zeros(len(rows), bool)
    for column in np.flatnonzero((kinds == TEXT).any(axis=0)).tolist():
        # Among dates or numbers a word stands out. Among names, "Total loss" may be just a name.
        test = words.is_summary if is_prose[column] else words.mentions_summary
        may_label = (starts == column) | words.names_time(outline.headings[column])
        if not is_value[column] and column > lead:
            beside_table = not kinds[:, column - 1].any()
            test = words.is_summary
            may_label = np.full(len(rows), not beside_table and not outline.headings[column])
            may_label |= kinds[:, lead] == BLANK
        may_label &= (kinds[:, column] == TEXT) & ~has_label
        texts = scan.texts(rows[may_label], column)
        verdicts = {text: test(text) for text in set(texts)}
        found = np.array([verdicts[text] for text in texts], bool)
        if not is_prose[column] or found.sum() <= max(len(rows) // 2, 8):
            is_summary[may_label] |= found

    # A note such as "Exchange rate, 1.1" follows a gap or a total, or ends in a colon.
    end = len(rows)
    counts = (kinds == NUMBER).sum(axis=1)
    for index in range(len(rows) - 1, 0, -1):
        is_note = kinds[index, starts[index]] == TEXT and counts[index] <= 1
        if not is_summary[index] and (not is_note or (is_prose[starts[index]] and counts[index])):
            break
        is_apart = rows[index] > rows[index - 1] + 1 or is_summary[index]
        if is_apart or scan.text(rows[index], starts[index]).endswith(":"):
            end = index
    note_left_out(scan, rows[is_summary], "a total or a statistic", request)
    note_left_out(scan, rows[end:][~is_summary[end:]], "below the losses", request)
    return rows[:end][~is_summary[:end]]


def _lead_column(kinds: NDArray[np.uint8]) -> int:
    """Return the first column that most rows fill, which holds their labels if they have any."""
    return int((2 * (kinds != BLANK).sum(axis=0) > len(kinds)).argmax())


def without_sum_rows(
    scan: Scan, rows: Indices, amounts: Indices, values: Matrix, request: Request
) -> Indices:
    """Return the positions in `rows` that are not the sum or the mean of other rows.

    `values` are those of `rows` in the columns `amounts`.
    """
    is_sum = np.zeros(len(rows), bool)
    kinds = scan.kinds[rows]
    lead = _lead_column(kinds)
    usual = np.bincount(kinds[:, lead]).argmax()
    is_odd = (kinds[:, lead] != usual) & (kinds[:, lead] < DASH)
    if usual == TEXT:
        texts = scan.texts(rows, lead)
        totals = {text for text in set(texts) if words.mentions_total(text)}
        is_odd |= np.array([text in totals for text in texts], bool)
    start = 0
    for index in np.flatnonzero(is_odd)[:_MOST_SUBTOTALS].tolist():
        if is_sum_row(values[index], values[max(start, index - _MOST_SUBTOTALS) : index]):
            is_sum[index], start = True, index + 1

    def sums_up(index: int, parts: Matrix) -> bool:
        # A few small whole numbers can add up by chance.
        is_telling = len(parts) >= 5 or is_odd[index] or np.nansum(values[index]) > 100
        if is_telling and (is_sum_row(values[index], parts) or is_sum_value(values[index], parts)):
            return True
        return bool(is_odd[index] or lead in amounts) and is_mean_row(values[index], parts)

    kept = np.flatnonzero(~is_sum)
    body = values[kept] if is_sum.any() else values
    for ends, parts in (kept[-2:], body[:-2]), (kept[-1:], body[:-1]), (kept[:1], body[1:]):
        if len(parts) >= 2 and all(sums_up(index, parts) for index in ends.tolist()):
            is_sum[ends] = True
            break
    if is_sum.any():
        request.note(
            f"Left out {name_rows(scan, rows[is_sum])}: the sum or the mean of other rows."
        )
    return np.flatnonzero(~is_sum)


def check_labels(scan: Scan, rows: Indices, column: int, request: Request) -> None:
    """Refuse a row that lacks the year, date or index of the others: it may be any statistic."""
    kinds = scan.kinds[rows, column]
    labelled = np.flatnonzero((kinds == NUMBER) | (kinds == DATE))
    if 2 * len(labelled) <= len(rows):
        return
    is_gapless = labelled[-1] - labelled[0] + 1 == len(labelled)
    odd = np.flatnonzero((kinds == TEXT) | ((kinds == BLANK) & is_gapless))
    is_all_spans = _SPAN.fullmatch(scan.text(rows[labelled[0]], column)) is not None
    for index in odd.tolist() + [len(rows) - 1] * bool(kinds[-1] == DATE):
        text = scan.text(rows[index], column)
        # "2021*" and "2021/22" are years, but "1990-2021" after a year sums up the table.
        span = _SPAN.fullmatch(text)
        is_label = bool(re.search(r"\d", text))
        if span and not is_all_spans:
            is_label = int(span[2]) - int(span[1]) <= 1
        if not is_label:
            found = f"holds {quoted(text)}" if text else "is blank"
            raise request.refusal(
                f"{scan.where(rows[index], column)} {found} where other rows have a year, date or "
                "number, so its row could be losses, a total or a note",
                "Fill in that cell, delete the row, or name the losses' cells with --range.",
                "Fill in that cell, or select the losses without that row.",
            )


def check_last_rows(scan: Scan, rows: Indices, request: Request) -> None:
    """Refuse a few rows set apart below a table that has no years to tell them by."""
    starts = 1 + np.flatnonzero(~scan.kinds[rows[1:] - 1].any(axis=1))
    if len(starts) == 1 and starts[0] >= max(5, len(rows) - 4):
        raise request.refusal(
            f"{subject(scan)} has a blank that sets {name_rows(scan, rows[starts[0] :])} apart, "
            "as it would a total or an average",
            "Delete the blank if losses follow it. If not, name the losses' cells with --range.",
            "Delete the blank if losses follow it. If not, select only what precedes it.",
        )
