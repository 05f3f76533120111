"""What an .xlsx file holds, read from its XML without our own reader."""

import zipfile
from functools import cached_property
from typing import NamedTuple
from xml.etree import ElementTree

from openpyxl.utils import get_column_letter, range_boundaries


class Cell(NamedTuple):
    value: object
    formula: str | None = None
    array: str | None = None
    kind: str = "n"
    style: str | None = None


class Xlsx:
    def __init__(self, path):
        self.path = path
        with zipfile.ZipFile(path) as archive:
            self.parts = {name: archive.read(name) for name in archive.namelist()}
        book = self.tree("xl/workbook.xml")
        self.sheet_names = [sheet.get("name") for sheet in book.iterfind(".//{*}sheet")]
        self.shown = [s.get("name") for s in book.iterfind(".//{*}sheet") if not s.get("state")]
        self.names = {name.get("name"): name.text for name in book.iterfind(".//{*}definedName")}

    def tree(self, part):
        return ElementTree.fromstring(self.parts[part])

    @cached_property
    def trees(self):
        numbered = enumerate(self.sheet_names, 1)
        return {name: self.tree(f"xl/worksheets/sheet{number}.xml") for number, name in numbered}

    @cached_property
    def charts(self):
        return [self.tree(part) for part in self.parts if part.startswith("xl/charts/chart")]

    @cached_property
    def sheets(self):
        """Each sheet's cells by address."""
        texts = ["".join(item.itertext()) for item in self.tree("xl/sharedStrings.xml")]
        return {
            name: {cell.get("r"): _cell(cell, texts) for row in _rows(tree) for cell in row}
            for name, tree in self.trees.items()
        }

    def cells(self, reference):
        """The rows of cells of a defined name, or of a reference with its sheet."""
        sheet, _, address = self.names.get(reference, reference).rpartition("!")
        left, top, right, bottom = range_boundaries(address)
        cells = self.sheets[sheet.strip("'")]
        letters = [get_column_letter(column) for column in range(left, right + 1)]
        rows = range(top, bottom + 1)
        return [[cells.get(f"{letter}{row}", Cell(None)) for letter in letters] for row in rows]

    def values(self, reference):
        return [[cell.value for cell in row] for row in self.cells(reference)]

    def value(self, reference):
        return self.values(reference)[0][0]

    def text(self, sheet):
        values = (cell.value for cell in self.sheets[sheet].values())
        return "\n".join(value for value in values if isinstance(value, str))

    def formulas(self):
        for sheet, cells in self.sheets.items():
            yield from ((sheet, at, cell) for at, cell in cells.items() if cell.formula)


def _rows(tree):
    return tree.find("{*}sheetData")


def _cell(element, texts):
    children = {child.tag[-1]: child for child in element}
    kind, formula = element.get("t", "n"), children.get("f")
    value = children["v"].text if "v" in children else None
    if value is not None and kind in "nsb":
        value = texts[int(value)] if kind == "s" else float(value)
    if formula is None:
        return Cell(value, None, None, kind, element.get("s"))
    array = formula.get("ref") if formula.get("t") == "array" else None
    return Cell(value, formula.text or "(shared)", array, kind, element.get("s"))
