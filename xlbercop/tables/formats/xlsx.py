"""The stored values of an .xlsx or .xlsm workbook."""

import re
from typing import IO, Any

from xlbercop.tables.block import Block
from xlbercop.tables.cells import UNCALCULATED, Percentage, cell_text
from xlbercop.tables.formats.base import SheetValues, WorkbookFile
from xlbercop.tables.formats.source import MAX_CELLS, check_extent
from xlbercop.tables.rectangle import WHOLE_SHEET, Rectangle, parse_rectangle

_SMALLEST_CELL = len("<c><v>1</v></c>")
_DIMENSION = re.compile(rb"""<(?:\w+:)?dimension ref=["']([A-Z0-9:$]+)""")
_RECALCULATE = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_FORMAT_TEXT = re.compile(r'"[^"]*"|[\\_*].')
_TRUE = ("1", "true")


class XlsxFile(WorkbookFile):
    """An open .xlsx or .xlsm workbook.

    openpyxl's `load_workbook` gives formulas or values but not both, hides hidden rows when it
    streams, and loads all text before a sheet's size is known. So this drives its readers singly.
    """

    def __init__(self, file: IO[bytes], name: str) -> None:
        from openpyxl.reader.excel import ExcelReader
        from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE
        from openpyxl.styles.stylesheet import apply_stylesheet

        self.name = name
        reader: Any = ExcelReader(file, read_only=True, data_only=True, keep_links=False)
        self._reader = reader
        self._reader.read_manifest()
        self._reader.read_workbook()
        book, archive = self._reader.wb, self._reader.archive
        apply_stylesheet(archive, book)
        sheets = [
            (sheet, part)
            for sheet, part in self._reader.parser.find_sheets()
            if part.Type.endswith("/worksheet")
        ]
        self._parts = {sheet.name: part.target for sheet, part in sheets}
        self.names: list[str] = list(self._parts)
        self.visible: list[str] = [sheet.name for sheet, _ in sheets if sheet.state == "visible"]
        self.range_names: dict[str, str] = {
            defined.name.casefold(): defined.value
            for defined in self._reader.parser.defined_names.definedName
        }
        formats = BUILTIN_FORMATS | dict(enumerate(book._number_formats, BUILTIN_FORMATS_MAX_SIZE))
        self._percent_styles = {
            index
            for index, style in enumerate(book._cell_styles)
            if "%" in _FORMAT_TEXT.sub("", formats.get(style.numFmtId) or "")
        }
        settings = archive.read(self._reader.parser.workbook_part_name)
        self._awaits_calculation = _RECALCULATE.search(settings) is not None

    def read(
        self, name: str, area: Rectangle = WHOLE_SHEET, most_rows: int | None = None
    ) -> SheetValues:
        if most_rows is None:
            self.declared_height(name, area)
        if not self._reader.shared_strings:
            self._reader.read_strings()
        rows: list[Any] = []
        hidden_rows = set()
        width = filled = 0
        zero_formulas: list[tuple[int, int]] = []
        is_calculated = not self._awaits_calculation
        with self._reader.archive.open(self._parts[name]) as source:
            parser = self._parser(source)
            for number, cells in parser.parse():
                if parser.row_dimensions.pop(str(number), {}).get("hidden") in _TRUE:
                    hidden_rows.add(number - 1)
                if number > area.bottom or filled == most_rows:
                    break
                index = number - 1 - area.top
                filled += index >= 0 and any(cells)
                for column, value, is_formula in filter(None, cells):
                    is_calculated = is_calculated or (is_formula and value != 0)
                    if index < 0 or not area.left <= column < area.right:
                        continue
                    column -= area.left
                    if index >= len(rows) or column >= width:
                        width = max(width, column + 1)
                        check_extent(self.subject(name), max(len(rows), index + 1), width)
                        rows += [()] * (index + 1 - len(rows))
                    row = rows[index] = rows[index] or []
                    row += [None] * (column + 1 - len(row))
                    row[column] = value
                    if is_formula and not is_calculated:
                        zero_formulas.append((index, column))
        # A program that writes formulas without calculating them stores 0 for every one.
        for index, column in () if is_calculated else zero_formulas:
            rows[index][column] = UNCALCULATED
        hidden_columns = {
            column
            for span in parser.column_dimensions.values()
            if span.get("hidden") in _TRUE
            for column in range(int(span["min"]) - 1, min(int(span["max"]), area.left + width))
        }
        padded = [[*row, *[None] * (width - len(row))] if len(row) < width else row for row in rows]
        return SheetValues(Block(padded, self.name, name, area[:2]), hidden_rows, hidden_columns)

    def _parser(self, source: IO[bytes]) -> Any:
        """Return openpyxl's sheet parser, giving a cell as (column, value, is_formula) or None."""
        from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

        book = self._reader.wb
        parser: Any = WorkSheetParser(
            source, self._reader.shared_strings, True, book.epoch, book._date_formats
        )
        parse_cell = parser.parse_cell

        def parse(element: Any) -> tuple[int, Any, bool] | None:
            cell = parse_cell(element)
            value, is_formula = cell["value"], element.find(FORMULA_TAG) is not None
            if value is None or value == "":
                if not is_formula or cell["data_type"] not in ("n", "e", "b"):
                    return None
                return cell["column"] - 1, UNCALCULATED, False
            if cell["data_type"] == "d":
                value = cell_text(value)
            elif cell["data_type"] == "n" and cell["style_id"] in self._percent_styles:
                value = Percentage(value)
            return cell["column"] - 1, value, is_formula

        parser.parse_cell = parse
        return parser

    def declared_height(self, name: str, area: Rectangle) -> int:
        with self._reader.archive.open(self._parts[name]) as source:
            match = _DIMENSION.search(source.read(4096))
        declared = parse_rectangle(match[1].decode()) if match else None
        if declared is None:
            return 0
        height = min(declared.bottom, area.bottom) - area.top
        width = min(declared.right, area.right) - area.left
        # Formatting alone can stretch the declared size, so it counts only if the bytes are there.
        room = self._reader.archive.getinfo(self._parts[name]).file_size // _SMALLEST_CELL
        if room >= 2 * height:
            check_extent(self.subject(name), height, 1)
        if room < min(height * width, MAX_CELLS):
            return 0
        check_extent(self.subject(name), height, width)
        return height
