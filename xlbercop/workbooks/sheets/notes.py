"""The sheet of all warnings and notes."""

from xlbercop.workbooks.kit.page import Page, text_height
from xlbercop.workbooks.kit.results import study_table, write_table

_WIDTHS = (80, 900)


def write(page: Page) -> None:
    book = page.book
    page.columns(_WIDTHS)
    page.start("Warnings and notes", "Read the warnings before you quote the figure.")
    if book.study.table.notes:
        page.heading("When the data were read")
        for note in book.study.table.notes:
            page.prose(note)
        page.heading("On the study")
    call = study_table(page, "notes")
    table = write_table(
        page, "notes", call, ["text bare", "text wrap bare"], rows=21 + 3 * book.risks
    )
    book.areas["Notes"] = table
    page.highlight(table[:, 0], '{cell}="Warning"', "warning")
    for row, (_, text) in enumerate(table.rows[1:], table.top + 1):
        page.sheet.set_row_pixels(row, text_height(text, _WIDTHS[1] - 80, 1 + book.live) + 4)
