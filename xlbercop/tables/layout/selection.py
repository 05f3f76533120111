"""The columns that a flag names."""

import re
from collections.abc import Sequence

from xlbercop.errors import BercopError, quoted
from xlbercop.tables.losses import risk_names
from xlbercop.tables.rectangle import column_index
from xlbercop.tables.request import listed
from xlbercop.tables.scanning import Scan
from xlbercop.tables.words import fold

_LETTERS = re.compile("[A-Za-z]{1,3}")


def select_columns(
    scan: Scan, headings: list[str], wanted: Sequence[str], flag: str = "--columns"
) -> list[int]:
    """Find the columns all by heading, or else all by letter, or else all by number from 1."""
    named = [column for column, heading in enumerate(headings) if heading]
    names = dict(zip(risk_names([headings[column] for column in named]), named, strict=True))
    by_name = [_find(name, names) for name in wanted]
    found = by_name
    if None in by_name:
        start = (scan.block.origin or (0, 0))[not scan.transposed]
        places: list[int] = []
        # Where the headings are letters too, a letter that is none of them is a slip.
        are_letters = set(by_name) == {None} and all(map(_LETTERS.fullmatch, wanted))
        if all(name.isascii() and name.isdigit() and len(name) < 8 for name in wanted):
            places = [int(name) - 1 - start for name in wanted]
        elif are_letters and not scan.transposed:
            places = [column_index(name) - start for name in wanted]
        if places and all(0 <= place < len(headings) for place in places):
            found = list(places)
    if None in found:
        choices = listed([quoted(name, 25) for name in names], most=12)
        raise BercopError(
            f"{flag} names {quoted(wanted[found.index(None)])}, which the table does not have. "
            + (f"Use its headings ({choices}), or" if names else "It has no header, so")
            + (
                " give only column letters, such as B,C, or only numbers, such as 2,3."
                if flag == "--columns"
                else " give the column's letter or number."
            )
        )
    for position, column in enumerate(found):
        if column in found[:position]:
            raise BercopError(f"{flag} names {quoted(wanted[position])} twice. Name it once.")
    return [column for column in found if column is not None]


def _find(wanted: str, names: dict[str, int]) -> int | None:
    """Match a heading exactly, else whatever its case, else whatever its accents and marks."""
    for simplify in (str, str.casefold, lambda text: fold(text).replace(" ", "")):
        matches = [column for name, column in names.items() if simplify(name) == simplify(wanted)]
        if len(matches) == 1 and simplify(wanted):
            return matches[0]
    return None
