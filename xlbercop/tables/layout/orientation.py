"""Whether the risks lie in columns or in rows."""

import re
from collections import Counter

import numpy as np

from xlbercop.tables import words
from xlbercop.tables.losses import counted
from xlbercop.tables.request import Request, subject
from xlbercop.tables.scanning import BLANK, DASH, DATE, TEXT, Indices, Scan
from xlbercop.tables.years import UNKNOWN, years_of


def oriented(scan: Scan, request: Request) -> Scan:
    """Return the scan with a risk in each column, or refuse if it is unclear where they lie."""
    options = request.options
    if options.orientation is not None:
        return scan.flipped() if options.orientation == "rows" else scan
    counts = (scan.kinds >= DATE).sum(axis=1)
    rows = np.flatnonzero((counts >= 3) & (2 * counts >= counts.max(initial=0)))
    if not len(rows) or options.risk or options.loss:
        return scan
    top, body = scan.kinds[rows[0]], scan.kinds[rows[1:]]
    columns = np.flatnonzero((top >= DATE) & (body >= DASH).any(axis=0))
    lead = int((body != BLANK).any(axis=0).argmax())
    has_names = len(body) > 0 and (body[:, lead] == TEXT).all()
    above = scan.kinds[: rows[0], columns] == TEXT
    headers = (
        np.flatnonzero(2 * above.sum(axis=1) > len(columns))[-3:] if len(columns) else rows[:0]
    )
    values = scan.values[rows[0], columns]
    values = values[np.isfinite(values)]
    are_years = len(values) >= 3 and ((values >= 1800) & (values <= 2200) & (values % 1 == 0)).all()
    are_years = are_years and (np.abs(np.diff(values)) == 1).mean() > 0.5
    if len(headers):
        is_across = any(_are_year_headings(scan, int(row), columns) for row in headers)
    else:
        is_across = are_years or (top[columns] == DATE).sum() >= 3
    # Beside numbered rows the years may be the risks, as accident years are in a simulation.
    if is_across and has_names and not _are_year_headings(scan.flipped(), lead, rows[1:][:50]):
        request.note(
            "Years or dates run across, so each row was read as a risk."
            + request.advise(" If that is wrong, use --risks-in columns.", "")
        )
        return scan.flipped()
    if is_across:
        sign = "years or dates run across it"
    elif len(columns) > len(rows) and (has_names or not len(headers)):
        sign = f"it has {counted(len(rows), 'row')} and {len(columns):,} columns of numbers"
    else:
        return scan
    raise request.refusal(
        f"{subject(scan)} seems to have its risks in rows: {sign}",
        "Say where they are with --risks-in rows or --risks-in columns.",
        "Copy it with Paste Special, Transpose, so that each risk has a column, and select the "
        "copy. If each risk has one already, head the columns with names and number the rows.",
    )


def _are_year_headings(scan: Scan, row: int, columns: Indices) -> bool:
    """Tell whether most of these cells differ only in a year: X2017, 2018 [YR2018], Loss 2019."""
    texts = [scan.text(row, column) for column in columns[:200].tolist()]
    years = years_of(texts, "Year").tolist()
    dated = {year: text for year, text in zip(years, texts, strict=True) if year != UNKNOWN}
    # A last letter may mark a year as actual or estimated.
    shapes = Counter(re.sub(r"\d+( ?[a-z]$)?", "", words.fold(text)) for text in dated.values())
    return max(shapes.values(), default=0) >= max(3, 0.6 * len(texts))
