"""Columns of one formula filled down, which the file stores once, as spreadsheets themselves do.

XlsxWriter has no such shared formulas. So the cells get marks in place of their formula, and
`share_formulas` turns the marks into the real thing in the finished file. This makes the native
simulation several times smaller and quicker to write.
"""

import re
from collections.abc import Iterable
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

from xlbercop.workbooks.kit.cells import Region, stored
from xlbercop.workbooks.kit.page import Page

# No text of a user can match these, as its "<" is escaped.
_FIRST = re.compile(rb"<f>first_(\d+)_([A-Z\d:]+)_")
_OTHERS = re.compile(rb"<f>same_(\d+)</f>")
_CELL = re.compile(r'<c r="([A-Z]+)\d+"( s="\d+")?[^>]*>(<f [^>]*/>)')
_ROW = re.compile(r'<row r="(\d+)"(?: spans="[^"]*")?([^>]*?)(?:/>|>(.*?)</row>)', re.DOTALL)


def fill_down(
    page: Page,
    column: Region,
    formula: str,
    style: str = "general",
    *,
    native: bool = False,
    in_bulk: bool = False,
) -> Region:
    """Write the first cell's formula down a column. Relative references move with the row.

    The plain workbook gets the values alone, unless the formula is `native`. Columns `in_bulk`
    hold numbers or blanks, and are the first of their rows. XlsxWriter then writes only the first
    and the last row, and the rest are copied from that, ten times faster.
    """
    if not (native or page.book.live):
        return page.put_rows(column.top, column.left, column.rows, [style])
    number, look = page.filled_columns, page.book.styles[style]
    page.filled_columns += 1
    mark = f"first_{number}_{column.local.replace('$', '')}_{formula}"
    cells = list(enumerate(column.values, column.top))
    if in_bulk:
        page.bulk.append(column)
    for row, value in (cells[0], cells[-1]) if in_bulk else cells:
        page.sheet.write_formula(row, column.left, mark, look, stored(value))
        mark = f"same_{number}"
    return column


def _with_bulk(sheet: str, columns: list[Region]) -> str:
    """Fill the rows between the columns' first and last, in the last one's styles.

    Excel takes a file for damaged unless each row stands once and in order. So where a row
    already has cells further right, they join ours.
    """
    start = sheet.index("</row>", sheet.index(f'<row r="{columns[0].top + 1}"')) + len("</row>")
    last = sheet.index(f'<row r="{columns[0].bottom + 1}"')
    models = _CELL.findall(sheet[last : sheet.index("</row>", last)])[: len(columns)]
    beside = {at: (look, cells) for at, look, cells in _ROW.findall(sheet, start, last)}
    numbers = [str(row + 1) for row in range(columns[0].top + 1, columns[0].bottom)]
    cells = [
        [
            f'<c r="{letters}{row}"{style} t="str">{formula}<v></v></c>'
            if value is None
            else f'<c r="{letters}{row}"{style}>{formula}<v>{value}</v></c>'
            for row, [value] in zip(numbers, column.rows[1:-1], strict=True)
        ]
        for (letters, style, formula), column in zip(models, columns, strict=True)
    ]
    rows = []
    for at, *ours in zip(numbers, *cells, strict=True):
        look, others = beside.get(at, ("", ""))
        rows.append(f'<row r="{at}"{look}>{"".join(ours)}{others}</row>')
    return sheet[:start] + "".join(rows) + sheet[last:]


def share_formulas(content: BytesIO, pages: Iterable[Page]) -> bytes:
    """Return the workbook with shared formulas in place of the marks, and with its bulk."""
    bulk = {f"xl/worksheets/sheet{page.sheet.index + 1}.xml": page.bulk for page in pages}
    result = BytesIO()
    with ZipFile(content) as marked, ZipFile(result, "w") as finished:
        for entry in marked.infolist():
            part = marked.read(entry)
            if entry.filename.startswith("xl/worksheets/sheet"):
                part = _FIRST.sub(rb'<f t="shared" ref="\2" si="\1">', part)
                part = _OTHERS.sub(rb'<f t="shared" si="\1"/>', part)
            if columns := bulk.get(entry.filename):
                part = _with_bulk(part.decode(), columns).encode()
            finished.writestr(entry, part, ZIP_DEFLATED)
    return result.getvalue()
