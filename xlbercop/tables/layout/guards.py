"""Checks on a table's shape and cells, each against a way of reading it wrongly."""

import numpy as np

from xlbercop.errors import BercopError, quoted
from xlbercop.tables import words
from xlbercop.tables.cells import fault, remedy
from xlbercop.tables.layout.outline import Outline
from xlbercop.tables.layout.sums import Matrix
from xlbercop.tables.losses import counted
from xlbercop.tables.request import Request, first_filled, listed, name_columns, name_rows
from xlbercop.tables.scanning import BLANK, DASH, MISSING, NUMBER, TEXT, Indices, Scan


def check_lines(scan: Scan, outline: Outline, lengths: Indices, request: Request) -> None:
    """Refuse lines of a text file that were split in the wrong places."""
    rows = outline.rows
    # A total or a note is set apart by its words, and need not fit the columns.
    odd = rows[lengths[rows] != np.bincount(lengths[rows]).argmax()][:100]
    notes = [x for x in odd if words.mentions_summary(scan.text(x, first_filled(scan, x)))]
    rows = np.setdiff1d(rows, notes) if notes else rows
    _align_header(scan, outline, rows, lengths)
    _check_long_rows(scan, outline, rows, lengths)
    _check_split_decimals(scan, outline, rows, request)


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


def _check_long_rows(scan: Scan, outline: Outline, rows: Indices, lengths: Indices) -> None:
    """Refuse a line with more fields than the header: its values are in the wrong columns."""
    if outline.header is None:
        width, model = int(np.bincount(lengths[rows]).argmax()), "most rows"
    else:
        width, model = int(lengths[outline.header]), "the header"
    # A stray delimiter pushes a number past the end, or into a last column of text or blanks.
    pushed = scan.kinds[rows, width - (not outline.numeric[width - 1]) :]
    is_long = (lengths[rows] > width) & np.any(pushed >= DASH, axis=1)
    if is_long.any():
        row = rows[is_long.argmax()]
        raise BercopError(
            f"{name_rows(scan, [row]).capitalize()} of {scan.block.name} has {lengths[row]} "
            f"fields, against {width} in {model}. Put quotation marks round any value that holds "
            "the delimiter, give every column a heading, or name the delimiter with --delimiter."
        )


def _check_split_decimals(scan: Scan, outline: Outline, rows: Indices, request: Request) -> None:
    """Refuse what may be one column with decimal commas, split in two at the comma."""
    if request.delimiter != "," or request.options.delimiter or outline.header is not None:
        return
    if outline.numeric.sum() != 2 or not outline.numeric[:2].all() or scan.marks[rows].any():
        return
    has_heading = rows[0] > 0 and scan.kinds[rows[0] - 1, 0] == TEXT
    if has_heading or any(text[:1] == "0" and text != "0" for text in scan.texts(rows[:200], 1)):
        raise BercopError(
            f"{scan.block.name} may hold only one risk, written with decimal commas. If so, "
            "use --delimiter semicolon. If the comma separates two risks, use --delimiter comma."
        )


def check_short_rows(
    scan: Scan,
    outline: Outline,
    rows: Indices,
    risks: Indices,
    lengths: Indices,
    request: Request,
    is_list: bool = False,
) -> Indices:
    """Refuse a line that lacks a field, as any of them may be the lost one, or list it to drop."""
    columns = np.union1d(np.flatnonzero(outline.numeric | outline.dated), risks)
    width = columns[-1] + 1
    if request.delimiter == " " and outline.header is not None:
        width = max(width, lengths[outline.header])
    short = rows[lengths[rows] < width]
    if not len(short) or request.options.missing == "drop":
        return short
    lacking = columns[columns >= lengths[short].min()]
    may_be_zeros = request.delimiter != " " and np.isin(lacking, risks).all()
    if request.options.missing == "zero" and may_be_zeros:
        return short[:0]
    row = short[0]
    raise BercopError(
        f"{name_rows(scan, [row]).capitalize()} of {scan.block.name} is cut short: it has "
        f"{counted(lengths[row], 'field')} of {width}, so {scan.where(row, lengths[row])} is "
        "missing. Complete it"
        + ", or leave such rows out with --missing drop" * (not is_list or not may_be_zeros)
        + (", or read what they lack as 0 with --missing zero." if may_be_zeros else ".")
    )


def check_units(scan: Scan, rows: Indices, risks: Indices, request: Request) -> None:
    """Refuse losses that cannot be added: two currencies, or percentages among amounts."""
    if len(scan.unit_names) == 1:
        return
    cells = np.ix_(rows, risks)
    units = scan.units[cells]
    is_amount = (scan.kinds[cells] == NUMBER) & (scan.values[cells] != 0)
    examples = {}
    for code in np.unique(units[is_amount]):
        row, column = divmod(int((is_amount & (units == code)).argmax()), len(risks))
        examples[scan.unit_names[code]] = scan.where(rows[row], risks[column])
    if "%" in examples and len(examples) > 1:
        raise request.refusal(
            f"{examples.pop('%')} is a percentage, but {examples.popitem()[1]} is an amount",
            "Name the risks with --columns, or give all the losses in one unit.",
            "Select the losses without the percentages, or give them all in one unit.",
        )
    if "%" in examples:
        request.note("The losses are percentages, and were read as fractions: 50% is 0.5.")
    currencies = [f"{where} is in {unit}" for unit, where in examples.items() if unit]
    if len(currencies) > 1:
        raise request.refusal(
            f"{currencies[0]}, but {currencies[1]}",
            "Convert the losses to one currency, or name those of one with --columns.",
            "Convert the losses to one currency.",
        )


def settle_missing(
    scan: Scan,
    rows: Indices,
    risks: Indices,
    values: Matrix,
    short: Indices,
    request: Request,
    is_list: bool = False,
) -> tuple[Indices, Matrix]:
    """Refuse, drop or zero the cells that are no number. Return the rows kept and their losses."""
    kinds = scan.kinds[np.ix_(rows, risks)]
    is_missing = (kinds == BLANK) | (kinds == MISSING)
    is_refused = (kinds < DASH) & (~is_missing | (request.options.missing == "refuse"))
    if is_refused.any():
        row, column = divmod(int(is_refused.argmax()), len(risks))
        cell = scan.cell(rows[row], risks[column])
        mend = remedy(cell)
        # Dropping a list's row would lose its other amounts, and still count its period.
        if is_missing[row, column] and is_list:
            flags = ", or use --missing zero if such cells mean no loss."
        elif is_missing[row, column]:
            flags = ", or use --missing drop to leave out such rows or --missing zero to read 0."
        else:
            flags = "."
        if (kinds[:, column] < DASH).mean() > 0.5 and not is_list:
            flags += " If the column is no risk, name the risks with --columns."
        is_empty = kinds[row, column] == BLANK
        raise request.refusal(
            f"{scan.where(rows[row], risks[column])} {fault(cell)}",
            mend + flags,
            mend + (" (0 if there was no loss)" * bool(is_empty)) + ", or delete the row.",
        )
    if dashes := int((kinds == DASH).sum()):
        request.note(f"Read a dash as 0 in {counted(dashes, 'cell')}.")
    if request.options.missing == "drop":
        is_dropped = is_missing.any(axis=1) | np.isin(rows, short)
        if is_dropped.any() and not is_list:
            request.note(
                f"Dropped {int(is_dropped.sum()):,} of {counted(len(rows), 'row')} for a blank or "
                f"an error: {name_rows(scan, rows[is_dropped])}."
            )
        return rows[~is_dropped], values[~is_dropped]
    if count := int(is_missing.sum()):
        first = [divmod(int(cell), len(risks)) for cell in np.flatnonzero(is_missing)[:3]]
        places = [scan.where(rows[row], risks[column]) for row, column in first]
        request.note(
            f"Read a blank or an error as 0 in {counted(count, 'cell')}: {listed(places, count)}."
        )
        values = np.where(is_missing, 0.0, values)
    return rows, values


def check_constant(
    scan: Scan, names: tuple[str, ...], risks: Indices, values: Matrix, request: Request
) -> None:
    """Refuse a risk that never varies."""
    for position in np.flatnonzero((values == values[0]).all(axis=0)):
        raise request.refusal(
            f"{quoted(names[position])}, {name_columns(scan, [risks[position]])}, is constant: "
            f"it is {values[0, position]:g} in every row, so it has no ranks and no dependence",
            "Name the other risks with --columns.",
            "Select the losses without it.",
        )
