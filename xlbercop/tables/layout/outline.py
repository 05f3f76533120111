"""Where in a scan the table lies: its header, and the rows between the titles and the notes."""

from dataclasses import dataclass

import numpy as np

from xlbercop.errors import BercopError
from xlbercop.tables import words
from xlbercop.tables.cells import error_text, fault, remedy, sentence
from xlbercop.tables.layout.interruptions import refuse_restart, without_interruptions
from xlbercop.tables.request import Request, first_filled, note_left_out, subject
from xlbercop.tables.scanning import BLANK, DASH, DATE, MISSING, NUMBER, TEXT, Indices, Mask, Scan


@dataclass
class Outline:
    """`headings` has a text for every column of the scan, "" where there is none.

    `numeric` and `dated` mark the columns that are mostly numbers, and mostly dates.
    """

    header: int | None
    headings: list[str]
    rows: Indices
    numeric: Mask
    dated: Mask


def find_outline(scan: Scan, request: Request) -> Outline:
    """Find the one table in a scan, and note the text around it."""
    kinds = scan.kinds
    numeric, dated = _column_kinds(scan, request)
    core = kinds[:, numeric]
    hits, texts = (core == NUMBER).sum(axis=1), ((core == TEXT) | (core == DATE)).sum(axis=1)
    has_date = (kinds[:, dated] == DATE).any(axis=1)
    is_data = (hits > 0) | has_date | ((texts == 0) & (core >= MISSING).any(axis=1))
    is_heading = ~is_data & (2 * texts >= core.shape[1]) & (texts >= min(2, core.shape[1]))
    for row in np.flatnonzero(is_heading)[:100]:
        if all(words.is_amount(scan.text(row, at)) for at in np.flatnonzero(numeric)):
            is_heading[row], is_data[row] = False, True
    is_solid = (texts == 0) & (hits >= min(2, core.shape[1]))

    first = _first_row(scan, is_data, is_heading, is_solid, request)
    filled = (kinds != BLANK).any(axis=1)
    header = _header(scan, first, ~is_data & filled, numeric, request)
    if header is None and _starts_with_header(scan, first, numeric, dated, request):
        header, first = first, first + 1
    headings = _headings(scan, header, numeric)
    if header is not None and _is_dashed_units(scan, first, headings):
        first += 1

    last = int(np.flatnonzero(is_data)[-1])
    between = np.arange(first, last + 1)
    rows = between[filled[between]]
    rows = without_interruptions(scan, rows, header, is_heading, is_solid, request)
    refuse_restart(scan, rows, headings, numeric, is_data, request)
    above = [row for row in np.flatnonzero(filled[:first]) if row != header]
    note_left_out(scan, above, "above the losses", request)
    note_left_out(scan, last + 1 + np.flatnonzero(filled[last + 1 :]), "below the losses", request)
    return Outline(header, headings, rows, numeric, dated)


def _column_kinds(scan: Scan, request: Request) -> tuple[Mask, Mask]:
    counts = (scan.kinds == NUMBER).sum(axis=1)
    if not counts.any():
        errors = [
            (row, column)
            for row, column in np.argwhere(scan.kinds == MISSING)[:100]
            if error_text(scan.cell(row, column))
        ]
        if errors:
            cell = scan.cell(*errors[0])
            raise BercopError(f"{sentence(scan.where(*errors[0]))} {fault(cell)}. {remedy(cell)}.")
        raise request.refusal(
            f"{subject(scan)} holds no numbers",
            "It needs a row for each year or event and a column for each risk."
            + (" If it has them, name their separator with --delimiter." * bool(request.delimiter)),
            "Select the losses, with a row for each year or event and a column for each risk.",
        )
    several = counts >= 2
    body = scan.kinds[several if 4 * several.sum() >= (counts > 0).sum() else counts > 0]
    values, dates = (body >= MISSING).sum(axis=0), (body == DATE).sum(axis=0)
    numeric = (values > (body == TEXT).sum(axis=0) + dates) & (4 * values >= len(body))
    if not numeric.any():
        numeric = (body == NUMBER).any(axis=0)
    return numeric, (2 * dates > len(body)) & ~numeric


def _first_row(
    scan: Scan, is_data: Mask, is_heading: Mask, is_solid: Mask, request: Request
) -> int:
    """Return the first row of losses. Titles and details of an export may hold numbers too."""
    data = np.flatnonzero(is_data)
    header = None
    for heading in np.flatnonzero(is_heading)[:100].tolist():
        above = data[: np.searchsorted(data, heading)]
        solid = above[is_solid[above]]
        if len(solid) >= 3 or len(solid) >= is_solid[heading:].sum():
            break
        if any(scan.kinds[row, first_filled(scan, row)] != TEXT for row in solid):
            break
        # Below a header, a row of words is faulty losses unless a gap or its width sets it off.
        if (
            header is None
            or not scan.kinds[heading - 1].any()
            or np.count_nonzero(scan.kinds[heading]) > np.count_nonzero(scan.kinds[header])
        ):
            header = heading
    if header is not None:
        return int(data[np.searchsorted(data, header)])
    # With no header, a title is told from a faulty row of losses by the gap or colon after it.
    for row in data[:100]:
        start = first_filled(scan, row)
        is_detail = scan.kinds[row, start] == TEXT and not is_solid[row] and row != data[-1]
        if not is_detail or (scan.kinds[row + 1].any() and scan.text(row, start)[-1:] != ":"):
            return int(row)
    return int(data[0])


def _header(scan: Scan, first: int, is_text: Mask, numeric: Mask, request: Request) -> int | None:
    """Return the nearest row above the losses that names the most of their columns."""
    if request.options.header is False:
        return None
    columns = np.flatnonzero(numeric)
    candidates = []
    for row in np.flatnonzero(is_text[:first])[-10:]:
        names = [text for column in columns if (text := scan.text(row, column))]
        # A title fills one cell at the left. A header may leave a few cells empty.
        if len(names) >= min(2, len(columns)) or (names and scan.text(row, columns[-1])):
            is_units = all(map(words.is_unit, names))
            is_repeat = len(names) > 1 and len(set(names[len(names) > 2 :])) == 1
            is_full = len(names) >= len(columns) - 1
            candidates.append((is_full, not is_units, not is_repeat, int(row)))
    return max(candidates)[-1] if candidates else None


def _starts_with_header(scan: Scan, row: int, numeric: Mask, dated: Mask, request: Request) -> bool:
    """Tell whether the first row with numbers is a header all the same, as in "Year, 1, 2"."""
    if request.options.header is not None:
        return request.options.header
    columns = np.flatnonzero(numeric | dated)
    kinds = scan.kinds[row, columns]
    texts, numbers = columns[kinds == TEXT], columns[kinds == NUMBER]
    names = [scan.text(row, at) for at in np.flatnonzero(scan.kinds[row] == TEXT)]
    if len(texts) > len(numbers) or any(map(words.is_time_word, names)):
        return True
    if len(texts) and words.names_counter(scan.text(row, texts[0])):
        return True
    values, below = scan.values[row, numbers], scan.values[row + 1 : row + 100, numbers]
    counts_up = len(values) > 1 and (np.diff(values) == 1).all() and values[0] % 1 == 0
    if counts_up and kinds[0] == BLANK and values[0] in (0, 1):
        return True
    stands_out = (values % 1 == 0).all() and (np.nanmean(below % 1 > 0) > 0.5 if below.size else 0)
    if len(texts):
        problem = f"{scan.where(row, texts[0])} {fault(scan.cell(row, texts[0]))}, but its row"
    elif counts_up and (stands_out or (len(values) > 3 and not (below <= len(below) + 1).all())):
        problem = f"{scan.where(row, numbers[0])} starts a row that counts up, so it"
    else:
        return False
    raise request.refusal(
        f"{problem} could be a header or losses",
        "Say which with --header or --no-header.",
        "Put a row of names in words above the losses, and select it with them.",
    )


def _is_dashed_units(scan: Scan, row: int, headings: list[str]) -> bool:
    """Tell a row of units, with dashes for "no unit", from a year without a loss."""
    if row + 1 >= len(scan.kinds) or DASH not in scan.kinds[row] or NUMBER in scan.kinds[row]:
        return False
    lead = first_filled(scan, row + 1)
    kind = scan.kinds[row, lead]
    is_label = words.names_time(headings[lead]) or words.names_counter(headings[lead])
    return bool(kind in (BLANK, DASH) and (is_label or scan.kinds[row + 1, lead] in (TEXT, DATE)))


def _headings(scan: Scan, header: int | None, numeric: Mask) -> list[str]:
    width = scan.kinds.shape[1]
    if header is None:
        return [""] * width
    for column in np.flatnonzero(numeric & (scan.kinds[header] == MISSING)).tolist():
        if error_text(cell := scan.cell(header, column)):
            raise BercopError(
                f"{sentence(scan.where(header, column))} {fault(cell)}. {remedy(cell)}."
            )
    headings = scan.row_texts(header)
    if header == 0 or (scan.kinds[header - 1] >= DASH).any():
        return headings
    upper = scan.row_texts(header - 1)
    if sum(map(bool, upper)) < 2:
        return headings
    # Two rows of headings, with merged cells: "Storm" spans "Gross" and "Net", "Year" both rows.
    named = [heading for heading in headings if heading]
    repeats, group = len(set(named)) < len(named), ""
    for column, heading in enumerate(headings):
        group = upper[column] or group
        if not heading:
            headings[column] = upper[column]
        elif repeats and named.count(heading) > 1:
            headings[column] = f"{group} {heading}".strip()
    return headings
