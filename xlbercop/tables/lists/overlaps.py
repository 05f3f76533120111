"""Rows of a list that would count a loss twice: totals, and other views of the same loss."""

import numpy as np
from numpy.typing import NDArray

from xlbercop.errors import quoted
from xlbercop.tables import words
from xlbercop.tables.lists import headings
from xlbercop.tables.lists.fields import Fields, label_key
from xlbercop.tables.lists.periods import Periods
from xlbercop.tables.options import flag
from xlbercop.tables.request import listed
from xlbercop.tables.scanning import BLANK, NUMBER, TEXT, Mask
from xlbercop.tables.years import UNKNOWN

Vector = NDArray[np.float64]

_FEW = 300  # labels: a column with more is of names or remarks, and sorts no rows into groups
_CLOSE = 2e-3  # A total of rounded figures is this near to their sum, and chance seldom is.


def grouping_columns(fields: Fields) -> set[int]:
    """Return the columns of text that hold a few labels."""
    rows = fields.rows[:: max(len(fields.rows) // 3_000, 1)]
    columns = np.flatnonzero((fields.scan.kinds[rows] == TEXT).any(axis=0)).tolist()
    return {at for at in columns if len(set(fields.scan.cells(rows, at))) <= _FEW}


def refuse_mixtures(fields: Fields, columns: set[int], is_list: bool) -> None:
    """Refuse to mix gross with net, two currencies, or a claim's successive valuations."""
    for column, heading in enumerate(fields.outline.headings):
        is_valued = is_list and headings.names_development(heading)
        if column not in columns and not is_valued:
            continue
        texts = list({label_key(x): x for x in fields.labels(column).texts if x}.values())
        if is_valued and column not in fields.filtered():
            kind = "valuations of the same losses"
            texts.sort(key=lambda text: (len(text), text), reverse=True)
        elif headings.names_currency(heading):
            kind = "currencies"
        else:
            kind, texts = "views of the same losses", list(filter(headings.is_basis, texts))
            if column in fields.filtered():
                continue
        if len(texts) > 1:
            name = fields.argument(column)
            choices = " or ".join(flag("--where", f"{name}={text}") for text in texts[:3])
            advice = f"Choose one, with {choices}."
            if is_valued:
                advice = (
                    "Keep only each loss's latest valuation, or one age for all with --where "
                    "COLUMN=VALUE. If the amounts are increments, delete that column."
                )
            raise fields.request.refusal(
                f"{fields.name(column)} holds {listed(list(map(quoted, texts[:4])), len(texts), 4)}"
                f": {kind}, which must not be mixed",
                advice,
                "Keep the rows of one only.",
            )


def summary_rows(fields: Fields, periods: Periods, amounts: Vector, columns: set[int]) -> Mask:
    """Mark the rows that sum up others: by their words if they have no period, else by sums."""
    scan, rows = fields.scan, fields.rows
    found = np.zeros(len(rows), bool)
    undated = np.flatnonzero(periods == UNKNOWN)
    for index in undated[: len(rows) // 2 + 1].tolist():
        texts = [
            scan.text(rows[index], at) for at in np.flatnonzero(scan.kinds[rows[index]] == TEXT)
        ]
        is_labelled = any(map(words.is_summary, texts)) or any(map(words.mentions_total, texts[:1]))
        found[index] = is_labelled or NUMBER not in scan.kinds[rows[index]]
    for column in sorted(columns):
        labels = fields.labels(column)
        is_dated = ~found & (periods != UNKNOWN)
        sizes = np.bincount(labels.codes, np.abs(amounts) * is_dated)
        # A total may go by any name, such as World, but it is the largest of them.
        largest = int(sizes.argmax()) if np.count_nonzero(sizes) > 2 else None
        for code, text in enumerate(labels.texts[: 10 * _FEW]):
            if not text or code == largest or words.mentions_total(text):
                own = is_dated & (labels.codes == code)
                found |= own & _add_up(periods, amounts, own, is_dated & ~own, words.is_total(text))
    # What has no period is a total if it is the sum of all rows, or of those since the last such.
    start = 0
    running = np.concatenate([[0], np.cumsum(np.where(found | (periods == UNKNOWN), 0, amounts))])
    for index in undated.tolist():
        sums = running[index] - running[start], running[-1]
        is_bare = (scan.kinds[rows[index]] != BLANK).sum() < (
            scan.kinds[rows[index - 1]] != BLANK
        ).sum()
        is_sum = any(abs(amounts[index] - total) <= _CLOSE * abs(total) for total in sums if total)
        found[index] |= is_sum and (index - start > 1 or index == 0 or is_bare)
        start = index + 1
    return found


def _add_up(periods: Periods, amounts: Vector, own: Mask, others: Mask, says_so: bool) -> bool:
    """Tell whether some rows hold the sum of the others, in nearly all of their periods.

    Rows that say Total may hold more, as the list may lack some parts. If they hold less, they
    are total losses beside partial ones.
    """
    if not own.any() or not others.any():
        return False
    places = np.unique(periods, return_inverse=True)[1]
    mine, theirs = (np.bincount(places, amounts * rows) for rows in (own, others))
    if own.sum() == 1:
        return says_so and abs(mine.sum() - theirs.sum()) <= _CLOSE * abs(theirs.sum())
    agrees = np.abs(mine - theirs) <= _CLOSE * np.abs(theirs)
    if says_so and own.sum() == len(np.unique(places[own])):
        agrees |= np.abs(mine) > np.abs(theirs)
    return bool((mine != 0).sum() >= 2 and agrees[mine != 0].mean() >= 0.9)
