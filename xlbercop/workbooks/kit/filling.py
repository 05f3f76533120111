"""Columns of one formula filled down, which the file stores once, as spreadsheets themselves do.

XlsxWriter has no such shared formulas. So the cells get marks in place of their formula, and
`share_formulas` turns the marks into the real thing in the finished file. This makes the native
simulation several times smaller and quicker to write.
"""

import re
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

from xlbercop.workbooks.kit.cells import Region, stored
from xlbercop.workbooks.kit.page import Page

# No text of a user can match these, as its "<" is escaped.
_FIRST = re.compile(rb"<f>first_(\d+)_([A-Z\d:]+)_")
_OTHERS = re.compile(rb"<f>same_(\d+)</f>")


def fill_down(
    page: Page, column: Region, formula: str, style: str = "general", *, native: bool = False
) -> Region:
    """Write the first cell's formula down a column. Relative references move with the row.

    The plain workbook gets the values alone, unless the formula is `native`.
    """
    if not (native or page.book.live):
        return page.put_rows(column.top, column.left, column.rows, [style])
    number, look = page.filled_columns, page.book.styles[style]
    page.filled_columns += 1
    mark = f"first_{number}_{column.local.replace('$', '')}_{formula}"
    for row, value in enumerate(column.values, column.top):
        page.sheet.write_formula(row, column.left, mark, look, stored(value))
        mark = f"same_{number}"
    return column


def share_formulas(content: BytesIO) -> bytes:
    """Return the workbook with shared formulas in place of the marks."""
    result = BytesIO()
    with ZipFile(content) as marked, ZipFile(result, "w") as finished:
        for entry in marked.infolist():
            part = marked.read(entry)
            if entry.filename.startswith("xl/worksheets/sheet"):
                part = _FIRST.sub(rb'<f t="shared" ref="\2" si="\1">', part)
                part = _OTHERS.sub(rb'<f t="shared" si="\1"/>', part)
            finished.writestr(entry, part, ZIP_DEFLATED, compresslevel=7)
    return result.getvalue()
