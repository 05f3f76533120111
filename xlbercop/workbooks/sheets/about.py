"""The sheet that says what made the workbook, and what it holds."""

from xlsxwriter.utility import quote_sheetname

from xlbercop import __version__
from xlbercop.tables.block import Rows
from xlbercop.workbooks import names
from xlbercop.workbooks.kit.page import Page, text_height
from xlbercop.workbooks.sheets import data

_WIDTHS = (190, 720)


def write(page: Page) -> None:
    book = page.book
    page.columns(_WIDTHS)
    page.title("About this workbook")
    page.prose(
        f"The study is read back from the sheets {', '.join(names.STUDY_SHEETS)}: keep their "
        "names and headings."
    )
    facts: Rows = [
        [names.FORMAT_LABEL, data.format_version(book.study.table)],
        [names.PACKAGE_LABEL, __version__],
        [names.KIND_LABEL, book.kind],
        ["Seed when written", book.study.settings.seed],
    ]
    page.row = page.put_rows(page.row, 0, facts, ["text strong", "text"]).bottom + 1

    page.heading(names.SHEETS_HEADING)
    for other in book.pages.values():
        if other.shown:
            address = f"internal:{quote_sheetname(other.name)}!A1"
            page.sheet.write_url(page.row, 0, address, book.styles["link"], other.name)
            page.put(page.row, 1, other.purpose)
        else:
            page.put_rows(
                page.row, 0, [[other.name, f"Hidden. {other.purpose}"]], ["text quiet"] * 2
            )
        page.advance()

    page.heading(names.READING_HEADING)
    for note in book.study.table.notes:
        page.put_rows(page.row, 0, [["Note", note]], ["text", "text wrap"])
        page.advance(text_height(note, _WIDTHS[1] - 70))
    if not book.study.table.notes:
        page.put(page.row, 0, "None", "quiet")
