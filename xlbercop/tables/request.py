"""One reading of a table: what was asked for, what was noted, and how to refuse."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from xlbercop.errors import BercopError, quoted
from xlbercop.tables.block import column_letters
from xlbercop.tables.cells import sentence
from xlbercop.tables.options import ReadOptions
from xlbercop.tables.scanning import BLANK, Indices, Scan


@dataclass
class Request:
    """`has_flags` is false for a selected range. `delimiter` is a text file's, else None.

    `sums` says whether the rows are to be summed by period, if that is not left to the data.
    """

    options: ReadOptions
    has_flags: bool = True
    sums: bool | None = None
    delimiter: str | None = None
    notes: list[str] = field(default_factory=list)

    def advise(self, with_flags: str, in_sheet: str) -> str:
        """Return the remedy that is open to this user."""
        return with_flags if self.has_flags else in_sheet

    def refusal(self, problem: str, with_flags: str, in_sheet: str) -> BercopError:
        return BercopError(f"{sentence(problem)}. {self.advise(with_flags, in_sheet)}")

    def note(self, text: str) -> None:
        self.notes.append(sentence(text).strip())


def listed(items: Sequence[str], count: int | None = None, most: int = 5) -> str:
    """Join items as "a, b and c", or as "a, b and 7 more" of `count` in all."""
    shown = list(items[:most])
    rest = (len(items) if count is None else count) - len(shown)
    if rest:
        shown.append(f"{rest:,} more")
    return " and ".join([", ".join(shown[:-1]), shown[-1]]) if len(shown) > 1 else "".join(shown)


def name_rows(scan: Scan, rows: Indices | Sequence[int]) -> str:
    """Name a scan's rows as the user sees them: "rows 1 and 2", or "column D" if transposed."""
    return _name_lines(scan, rows, are_rows=not scan.transposed)


def name_columns(scan: Scan, columns: Indices | Sequence[int]) -> str:
    return _name_lines(scan, columns, are_rows=scan.transposed)


def _name_lines(scan: Scan, lines: Indices | Sequence[int], are_rows: bool) -> str:
    origin = scan.block.origin
    top, left = origin or (0, 0)
    if are_rows or origin is None:
        names = [str(line + 1 + (top if are_rows else left)) for line in lines[:5]]
    else:
        names = [column_letters(int(line) + left) for line in lines[:5]]
    noun = "row" if are_rows else "column"
    return f"{noun}{'s' if len(lines) > 1 else ''} {listed(names, len(lines))}"


def note_left_out(scan: Scan, rows: Indices | list[np.intp], why: str, request: Request) -> None:
    """Note rows that are no losses, quoting the start of the first."""
    if len(rows):
        start = quoted(scan.text(rows[0], first_filled(scan, rows[0])))
        more = ", …" if len(rows) > 1 else ""
        request.note(f"Left out {name_rows(scan, np.asarray(rows))} ({start}{more}): {why}.")


def first_filled(scan: Scan, row: int | np.intp) -> int:
    return int((scan.kinds[row] != BLANK).argmax())


def subject(scan: Scan) -> str:
    """Name the whole scan at the start of a sentence."""
    block = scan.block
    if block.sheet and block.name:
        return f"Sheet {quoted(block.sheet)} of {block.name}"
    return block.name or "The range"
