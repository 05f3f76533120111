"""A list's rows as they are narrowed down, with an account of those left out."""

import re
import unicodedata
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from xlbercop.errors import BercopError, quoted
from xlbercop.tables.cells import cell_text
from xlbercop.tables.layout.outline import Outline
from xlbercop.tables.layout.selection import select_columns
from xlbercop.tables.lists import headings
from xlbercop.tables.numerals import parse_numeral
from xlbercop.tables.options import split_condition
from xlbercop.tables.request import Request, listed
from xlbercop.tables.scanning import UNSURE, Indices, Mask, Scan


class Labels(NamedTuple):
    """A column as its distinct `texts`, and for each row the position of its text among them."""

    texts: list[str]
    codes: Indices

    def where(self, verdicts: list[bool]) -> Mask:
        """Return, for each row, the verdict on its text."""
        return np.array(verdicts, bool)[self.codes]


class Omission(NamedTuple):
    rows: Indices
    why: str


@dataclass
class Fields:
    """The columns of a list, in the `rows` of the scan that are still in play."""

    scan: Scan
    outline: Outline
    request: Request
    rows: Indices
    omissions: list[Omission] = field(default_factory=list)
    _read: dict[int, tuple[Indices, Labels]] = field(default_factory=dict, init=False)

    def heading(self, column: int) -> str:
        return self.outline.headings[column]

    def name(self, column: int) -> str:
        """Name a column in a message."""
        heading = self.heading(column)
        return quoted(heading) if heading else f"column {self.argument(column)}"

    def argument(self, column: int) -> str:
        """Name a column as a flag takes it: by its heading if that is safe, else by its place."""
        heading = self.heading(column)
        is_safe = heading and len(heading) <= 60 and not re.search(r'["`\\!=]|\$[^) ]|^-', heading)
        if is_safe and self.outline.headings.count(heading) == 1:
            return heading
        return self._place(column)

    def arguments(self, columns: list[int]) -> str:
        """Name several columns as --columns takes them: all by heading, or all by place."""
        are_safe = all(self.argument(at) == self.heading(at).replace(",", "") for at in columns)
        return ",".join(map(self.argument if are_safe else self._place, columns))

    def _place(self, column: int) -> str:
        return str(column + 1 + (self.scan.block.origin or (0, 0))[not self.scan.transposed])

    def find(self, wanted: str, flag: str) -> int:
        return select_columns(self.scan, self.outline.headings, [wanted], flag)[0]

    def keyed(self, *keys: str) -> int | None:
        """Return the first column with one of these headings, whatever their case and spacing."""
        found = (at for at, text in enumerate(self.outline.headings) if headings.key(text) in keys)
        return next(found, None)

    def labels(self, column: int) -> Labels:
        if column not in self._read:
            self._read[column] = self.rows, self._labels(column)
        rows, labels = self._read[column]
        if rows is self.rows:
            return labels
        used, codes = np.unique(labels.codes[np.searchsorted(rows, self.rows)], return_inverse=True)
        return Labels([labels.texts[code] for code in used.tolist()], codes)

    def _labels(self, column: int) -> Labels:
        scan, rows = self.scan, self.rows
        is_plain = (scan.marks[rows, column] < UNSURE) & (scan.values[rows, column] % 1 == 0)
        if is_plain.all() and not scan.units[rows, column].any():  # whole numbers, also as 7.0
            numbers, codes = np.unique(scan.values[rows, column], return_inverse=True)
            return Labels([cell_text(number) for number in numbers.tolist()], codes)
        seen: dict[object, int] = {}
        codes = np.array([seen.setdefault(x, len(seen)) for x in scan.cells(rows, column)], np.intp)
        return Labels([cell_text(cell) for cell in seen], codes)

    def leave_out(self, unwanted: Mask, why: str) -> None:
        if unwanted.any():
            self.omissions.append(Omission(self.rows[unwanted], why))
            self.rows = self.rows[~unwanted]

    def filtered(self) -> set[int]:
        """Return the columns that --where names."""
        conditions = map(split_condition, self.request.options.where)
        return {self.find(column, "--where") for column, _, _ in conditions}

    def apply_conditions(self) -> None:
        """Keep the rows that meet --where. Values wanted of one column are alternatives."""
        wanted: dict[tuple[int, bool], list[str]] = {}
        for name, is_equal, value in map(split_condition, self.request.options.where):
            wanted.setdefault((self.find(name, "--where"), is_equal), []).append(value)
        # Every value is looked for in the whole list, so that a slip in one is always named.
        fits = [(self._matches(column, values), column, is_equal, values)
                for (column, is_equal), values in wanted.items()]  # fmt: skip
        everything = self.rows
        for matches, column, is_equal, values in fits:
            unwanted = (matches != is_equal)[np.searchsorted(everything, self.rows)]
            shown = " or ".join(map(quoted, values))
            self.leave_out(unwanted, f"{self.name(column)} is {'not ' * is_equal}{shown}")
        if not len(self.rows):
            raise BercopError("No row meets all the conditions of --where. Give fewer.")

    def _matches(self, column: int, values: list[str]) -> Mask:
        labels = self.labels(column)
        keys = [_comparable(text) for text in labels.texts]
        for value in values:
            if _comparable(value) not in keys:
                shown = [quoted(text, 25) for text in labels.texts[:9]]
                raise BercopError(
                    f"--where names {quoted(value)}, which no row has in {self.name(column)}. "
                    f"It holds {listed(shown, len(keys), 9)}."
                )
        wanted = set(map(_comparable, values))
        return labels.where([key in wanted for key in keys])


def label_key(text: str) -> str:
    """Reduce labels that differ only in case, spaces, a full stop or encoding to one text."""
    return "".join(unicodedata.normalize("NFKC", text).casefold().split()).removesuffix(".")


def _comparable(text: str) -> float | str:
    numeral = parse_numeral(text)
    return numeral.value if numeral and not numeral.dash else label_key(text)
