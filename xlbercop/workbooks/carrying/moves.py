"""Where a cell of one of our sheets stands in the new workbook.

A cell is known by its section's heading, its row's label and its column's header, as a reader
knows it. One that cannot be found by these is lost: it is never guessed from its address.
"""

import re
from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

from xlbercop.limits import SHEET_COLUMNS, SHEET_ROWS
from xlbercop.tables import Block, error_text, is_blank
from xlbercop.tables.cells import cell_text
from xlbercop.tables.rectangle import Rectangle
from xlbercop.workbooks import names

Place = tuple[str, int, int]

_LONGEST_LABEL = 60  # letters. Longer text is a sentence, which changes with the figures.
_LONGEST_TABLE = 110  # rows that may change places: one for each risk, and a few more
_FIGURE = re.compile(r"\d[\d.,]*")


def _is_text(cell: object) -> bool:
    return isinstance(cell, str) and not is_blank(cell) and not error_text(cell)


def _role(cell: object) -> str:
    """What stays of a cell when the figures change: "Bernstein #×#", or only its kind."""
    text = cell_text(cell)
    if not _is_text(cell):
        return "#" if text else ""
    return _FIGURE.sub("#", text) if len(text) <= _LONGEST_LABEL else "…"


@dataclass
class _Section:
    """A heading at row `top`, and the filled `rows` from there to the next heading."""

    sheet: str
    heading: str
    top: int
    rows: list[int] = field(default_factory=list)


class _Layout:
    """A sheet's values, cut into sections."""

    def __init__(self, sheet: str, block: Block) -> None:
        self.cells, self.sections = block.rows, [_Section(sheet, "", -1)]
        self.firsts: dict[int, int] = {}
        filled = [[at for at, x in enumerate(row) if not is_blank(x)] for row in block.rows]
        for row, columns in enumerate(filled):
            if not columns:
                continue
            self.firsts[row] = columns[0]
            label = self.label(row)
            is_alone = len(columns) == 1 or label == names.LOSSES_HEADING
            is_title = is_alone and _is_text(label) and _role(label) != "…"
            # Among the losses, a label alone is a period that is yet to be filled in.
            if is_title and row and self.sections[-1].heading != names.LOSSES_HEADING:
                self.sections.append(_Section(sheet, _role(label), row))
            self.sections[-1].rows.append(row)

    def at(self, row: int, column: int) -> Any:
        is_inside = 0 <= row < len(self.cells) and column < len(self.cells[row])
        return self.cells[row][column] if is_inside else None

    def label(self, row: int) -> Any:
        return self.at(row, self.firsts[row])

    @cached_property
    def outline(self) -> list[tuple[int, str]]:
        return [(row, _role(self.label(row))) for row in self.firsts]

    def section_of(self, row: int) -> _Section:
        return self.sections[bisect_right([x.top for x in self.sections], row) - 1]

    def header(self, section: _Section, row: int) -> Sequence[Any]:
        """Return the section's first row of several texts, unless it comes after this row."""
        for at in section.rows[:6]:
            cells = [cell for cell in self.cells[at] if not is_blank(cell)]
            # Elsewhere than on Data, two texts are a label and its value.
            is_wide = len(cells) > (1 if section.sheet == names.DATA else 2)
            if section.top < at <= row and is_wide and all(map(_is_text, cells)):
                return self.cells[at]
        return ()


class Moves:
    """`old` and `new` give a sheet's values by its name. `sheets` are ours in the new workbook."""

    def __init__(
        self, old: Callable[[str], Block], new: Callable[[str], Block], sheets: Sequence[str]
    ) -> None:
        self._old = cache(lambda sheet: _Layout(sheet, old(sheet)))
        self._new = cache(lambda sheet: _Layout(sheet, new(sheet)))
        self._sheets = sheets

    def value(self, sheet: str, row: int, column: int) -> Any:
        """Return what a cell of the new workbook holds."""
        return self._new(sheet).at(row, column)

    def moved(self, sheet: str, cells: Rectangle) -> tuple[str, Rectangle] | None:
        """Return where these cells are now, or None if they are gone."""
        if cells.bottom - cells.top == SHEET_ROWS or cells.right - cells.left == SHEET_COLUMNS:
            return self._lines(sheet, cells)
        first = self._cell(sheet, cells.top, cells.left)
        last = self._cell(sheet, cells.bottom - 1, cells.right - 1)
        if (cells.bottom - cells.top, cells.right - cells.left) == (1, 1):
            first = last = first or self._twin(sheet, cells.top, cells.left)
        if first is None or last is None or first[0] != last[0]:
            return None
        # A lookup counts columns, so a range may gain rows but no columns.
        if last[2] - first[2] != cells.right - 1 - cells.left:
            return None
        # Rows may have changed places, as the models do with the grid.
        inner = range(cells.top + 1, cells.bottom - 1)
        found = [self._cell(sheet, row, cells.left) for row in inner[:_LONGEST_TABLE]]
        rows = [x[1] for x in (first, last, *found) if x and x[0] == first[0]]
        return first[0], Rectangle(min(rows), first[2], max(rows) + 1, last[2] + 1)

    def _lines(self, sheet: str, cells: Rectangle) -> tuple[str, Rectangle] | None:
        """Whole rows and columns stand only if their sheet is laid out as it was."""
        if sheet not in self._sheets:
            return None
        old, new = self._old(sheet), self._new(sheet)
        if sheet == names.DATA and cells.bottom - cells.top == SHEET_ROWS:
            headers = [
                x.header(x.sections[-1], SHEET_ROWS)[cells.left : cells.right] for x in (old, new)
            ]
            return (sheet, cells) if list(headers[0]) == list(headers[1]) else None
        return (sheet, cells) if old.outline == new.outline else None

    def _twin(self, sheet: str, row: int, column: int) -> Place | None:
        """Follow a figure of Summary through the headline model's figure that it repeats."""
        value = self._old(sheet).at(row, column)
        # Only a copy agrees in so many digits.
        if sheet != names.SUMMARY or not isinstance(value, float) or len(repr(value)) < 12:
            return None
        models = self._old(names.MODELS)
        rows = [at for x in models.sections if x.heading == names.FIGURES_HEADING for at in x.rows]
        twins = (self._cell(names.MODELS, at, 1) for at in rows if models.at(at, 1) == value)
        return next(twins, None)

    def _cell(self, sheet: str, row: int, column: int) -> Place | None:
        old = self._old(sheet)
        section = old.section_of(row)
        target = self._section(old, section)
        if target is None:
            return None
        new = self._new(target.sheet)
        # A blank row keeps its distance from the filled one above it.
        filled = max((at for at in section.rows if at <= row), default=None)
        found = None if filled is None else _row(old, section, filled, new, target)
        if filled is None or found is None:
            return None
        place = _column(old.header(section, row), new.header(target, found), column)
        new_row = min(found + row - filled, SHEET_ROWS - 1)
        if place is None or (row > filled and new.section_of(new_row) is not target):
            return None
        was, now = old.at(row, column), new.at(new_row, place)
        if not is_blank(was) and not error_text(was) and target.sheet not in names.STUDY_SHEETS:
            if is_blank(now) or _is_text(was) != _is_text(now):
                return None
            # A figure on its own has its caption above it, or to its left.
            captions = [(1, 0)] * (not _is_text(old.label(row)))
            captions += [(0, 1)] * (column > old.firsts[row] and not old.header(section, row))
            for up, left in captions:
                caption = old.at(row - up, column - left)
                if _is_text(caption) and _role(caption) != _role(
                    new.at(new_row - up, place - left)
                ):
                    return None
        return target.sheet, new_row, place

    def _section(self, old: _Layout, section: _Section) -> _Section | None:
        """Find a section on its own sheet, or else as the only one of that heading."""
        alike = [x for x in old.sections if x.heading == section.heading]
        if section.sheet in self._sheets:
            found = [x for x in self._new(section.sheet).sections if x.heading == section.heading]
            if found:
                return found[alike.index(section)] if len(found) == len(alike) else None
        others = [sheet for sheet in self._sheets if sheet != names.DATA and section.heading]
        found = [x for at in others for x in self._new(at).sections if x.heading == section.heading]
        return found[0] if len(found) == len(alike) == 1 else None


def _row(old: _Layout, section: _Section, row: int, new: _Layout, target: _Section) -> int | None:
    """Find a row by its label, or else by the label's role, among as many of that kind."""
    for simplify in (cell_text, _role):
        wanted = simplify(old.label(row))
        # A year or a risk on an input sheet is itself, and no other takes its place.
        is_input = section.sheet in (names.DATA, names.RISKS) and old.firsts[row] == 0
        if simplify is _role and is_input and wanted != "…":
            return None
        before = [at for at in section.rows if simplify(old.label(at)) == wanted]
        after = [at for at in target.rows if simplify(new.label(at)) == wanted]
        if len(before) == len(after):
            return after[before.index(row)]
    return None


def _column(old: Sequence[Any], new: Sequence[Any], column: int) -> int | None:
    title = old[column] if column < len(old) else None
    now = new[column] if column < len(new) else None
    if is_blank(title) or title == now:
        return column if is_blank(now) or title == now else None
    if list(new).count(title) == 1:
        return list(new).index(title)
    return column if _role(title) == _role(now) and now not in old else None
