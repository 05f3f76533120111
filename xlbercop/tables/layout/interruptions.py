"""What breaks into a table's rows: comments, the header of a new page, a second table."""

import numpy as np

from xlbercop.errors import BercopError, quoted
from xlbercop.tables import words
from xlbercop.tables.request import Request, first_filled, note_left_out
from xlbercop.tables.scanning import TEXT, Indices, Mask, Scan


def without_interruptions(
    scan: Scan,
    rows: Indices,
    header: int | None,
    is_heading: Mask,
    is_solid: Mask,
    request: Request,
) -> Indices:
    """Leave out comment lines and repeats of the header, and refuse a second table."""
    skipped = []
    names = None if header is None else scan.row_texts(header)
    for row in rows[(scan.kinds[rows] == TEXT).any(axis=1) & ~is_solid[rows]]:
        start = scan.text(row, first_filled(scan, row))
        is_comment = start.startswith(("# ", "//")) or (
            start.startswith("#") and (scan.kinds[row] <= TEXT).all()
        )
        is_repeat = is_heading[row] and scan.row_texts(row) == names
        # The header of a further page is followed by new rows, that of a second table by the
        # same years.
        starts_table = is_heading[row] and not scan.kinds[row - 1].any()
        if is_repeat and row < rows[-1]:
            lead = first_filled(scan, rows[0])
            starts_table |= scan.text(row + 1, lead) == scan.text(rows[0], lead)
        if is_comment or (is_repeat and not starts_table):
            skipped.append(row)
        elif starts_table and is_solid[row:].any():
            raise _second_table(scan, row, rows[rows < row][-1], request)
    note_left_out(scan, skipped, "a comment, or the header again", request)
    return rows[~np.isin(rows, skipped)]


def refuse_restart(
    scan: Scan, rows: Indices, headings: list[str], numeric: Mask, is_data: Mask, request: Request
) -> None:
    """Refuse rows whose labels start again after a title or a blank, as net does below gross."""
    data = rows[is_data[rows]]
    if len(data) < 4:
        return
    lead = first_filled(scan, data[0])
    is_label = ~numeric | np.array([words.names_time(heading) for heading in headings])
    is_label[lead] |= bool((np.abs(np.diff(scan.values[data[:3], lead])) == 1).all())
    columns = np.flatnonzero(is_label & scan.kinds[data[0]].astype(bool)).tolist()
    starts = 1 + np.flatnonzero(np.diff(data) > 1)
    for start in starts[: 100 * bool(columns)].tolist():
        above, below = (
            list(zip(*(scan.texts(part, at) for at in columns), strict=True))
            for part in (data[: min(start, 2_000)], data[start : start + 3])
        )
        if len(set(below)) > 1 and set(below) <= set(above) and below[0] != above[-1]:
            between = rows[(rows > data[start - 1]) & (rows <= data[start])]
            raise _second_table(scan, between[0], data[start - 1], request)


def _second_table(scan: Scan, row: int, last: int, request: Request) -> BercopError:
    """`last` is the last row of the first table."""
    start = first_filled(scan, row)
    advice = "Name the cells of one table with --range"
    if not scan.transposed:
        top = (scan.block.origin or (0, 0))[0] + 1
        advice += f", as in --range {top}:{top + last} for the first"
    return request.refusal(
        f"{scan.where(row, start)} holds {quoted(scan.text(row, start))}, and seems to start a "
        "second table. Two tables must not be read as one",
        advice + ".",
        "Select one table only.",
    )
