"""The stored values of an .xls, .xlsb or .ods workbook, which python-calamine reads."""

import datetime
import html
import re
import zipfile
from io import BytesIO
from itertools import islice
from typing import IO, Any

from xlbercop.tables.block import Block
from xlbercop.tables.cells import cell_text
from xlbercop.tables.formats.base import SheetValues, WorkbookFile
from xlbercop.tables.formats.source import check_extent
from xlbercop.tables.rectangle import WHOLE_SHEET, Rectangle

_ROW = re.compile(rb"<table:table-row\b([^>]*)>|<table:table\s[^>]*?table:name=\"([^\"]*)\"")
_CELL = re.compile(rb"<table:(?:covered-)?table-cell\b([^>]*)>")
_REPEATS = re.compile(rb"table:number-(?:rows|columns)-repeated=\"(\d+)\"")
_NAMED_RANGE = re.compile(
    rb"<table:named-range table:name=\"([^\"]*)\"[^>]*?cell-range-address="
    rb"\"\$?([^\"]+?)\.([$A-Z0-9]+):[^\"]*?\.([$A-Z0-9]+)\""
)
_ERROR_AS_BLANK = b' office:string-value="" calcext:value-type="error"'


class CalamineFile(WorkbookFile):
    """An open .xls or .xlsb workbook. Its error cells arrive as blanks, and are refused as such."""

    caveat = "Rows and columns that are hidden in this kind of file are read like the others."

    def __init__(self, file: IO[bytes], name: str) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self._book = CalamineWorkbook.from_filelike(file)
        sheets = [x for x in self._book.sheets_metadata if x.typ == SheetTypeEnum.WorkSheet]
        self.name, self.range_names = name, {}
        self.names = [sheet.name for sheet in sheets]
        self.visible = [x.name for x in sheets if x.visible == SheetVisibleEnum.Visible]

    def read(
        self, name: str, area: Rectangle = WHOLE_SHEET, most_rows: int | None = None
    ) -> SheetValues:
        sheet = self._book.get_sheet_by_name(name)
        rows: list[list[Any]] = []
        if sheet.start and sheet.end:
            bottom = min(sheet.end[0] + 1, area.bottom)
            if most_rows is not None:
                bottom = min(bottom, max(sheet.start[0], area.top) + most_rows)
            width = min(sheet.end[1] + 1, area.right) - area.left
            check_extent(self.subject(name), bottom - area.top, width)
            cells = sheet.to_python(skip_empty_area=False, nrows=bottom)
            rows = [
                [_value(cell) for cell in row[area.left : area.right]]
                for row in islice(cells, area.top, None)
            ]
        return SheetValues(Block(rows, self.name, name, area[:2]))

    def declared_height(self, name: str, area: Rectangle) -> int:
        return 0


class OdsFile(CalamineFile):
    """An open .ods workbook, with what calamine drops: errors, hidden rows and defined names."""

    caveat = ""

    def __init__(self, file: IO[bytes], name: str) -> None:
        self.name = name
        with zipfile.ZipFile(file) as archive:
            content = archive.read("content.xml")
            if b"encryption-data" in (manifest := archive.read("META-INF/manifest.xml")):
                raise PermissionError
            self._hidden = self._measure(content)
            copy = BytesIO()
            with zipfile.ZipFile(copy, "w") as plain:
                plain.writestr("mimetype", archive.read("mimetype"))
                plain.writestr("META-INF/manifest.xml", manifest)
                # Without its empty value, an error cell gives the text that it shows.
                plain.writestr("content.xml", content.replace(_ERROR_AS_BLANK, b""))
        super().__init__(BytesIO(copy.getvalue()), name)
        for found in _NAMED_RANGE.findall(content):
            label, sheet, start, end = (html.unescape(part.decode()) for part in found)
            self.range_names[label.casefold()] = f"{sheet}!{start}:{end}"

    def read(
        self, name: str, area: Rectangle = WHOLE_SHEET, most_rows: int | None = None
    ) -> SheetValues:
        return SheetValues(super().read(name, area, most_rows).block, self._hidden.get(name, set()))

    def _measure(self, content: bytes) -> dict[str, set[int]]:
        """Return each sheet's hidden rows. Refuse a vast sheet, as calamine would fill it all."""
        hidden: dict[str, set[int]] = {}
        sheet, height, width = "", 0, 0
        for row in _ROW.finditer(content):
            if row[1] is None:
                sheet, height, width = html.unescape(row[2].decode()), 0, 0
                continue
            top, height = height, height + _repeats(row[1])
            end = (
                row.end()
                if row[1].endswith(b"/")
                else content.find(b"</table:table-row>", row.end())
            )
            last = content.rfind(b"office:value-type", row.end(), end)
            if last >= 0:
                cells = _CELL.findall(content, row.end(), content.find(b">", last) + 1)
                has_repeats = content.find(b"columns-repeated", row.end(), last) >= 0
                width = max(width, sum(map(_repeats, cells)) if has_repeats else len(cells))
                check_extent(self.subject(sheet), height, width, can_select=False)
                if b'visibility="collapse"' in row[1] or b'visibility="filter"' in row[1]:
                    hidden.setdefault(sheet, set()).update(range(top, height))
        return hidden


def _repeats(attributes: bytes) -> int:
    found = _REPEATS.search(attributes)
    return int(found[1]) if found else 1


def _value(cell: object) -> object:
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        return cell_text(cell)
    return None if cell == "" else cell
