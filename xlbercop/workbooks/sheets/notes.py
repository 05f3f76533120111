"""The sheet of all warnings and notes."""

from xlbercop import __version__
from xlbercop.workbooks.kit.page import Page, text_height
from xlbercop.workbooks.kit.results import Call, write_table

_WIDTHS = (80, 900)
_MOST = 24  # that a study has


def write(page: Page) -> None:
    book = page.book
    page.columns(_WIDTHS)
    page.start(
        "Warnings and notes",
        f"Made by xlbercop {__version__}, after Pfeifer & Ragulina, Adaptive Bernstein Copulas and "
        "Risk Management, Mathematics 8(12), 2221 (2020).",
    )
    if book.study.table.notes:
        page.heading("When the data were read")
        for note in book.study.table.notes:
            page.prose(note)
        page.heading("On the study")
    call = Call(
        "BERCOP_STUDY", 'Losses,Settings,Risks,"notes",Periods', book.analysis.table("notes")
    )
    table = write_table(page, "notes", call, ["text bare", "text wrap bare"], rows=_MOST + 1)
    book.areas["Notes"] = table
    page.highlight(table[:, 0], '{cell}="Warning"', "warning")
    for row, (_, text) in enumerate(table.rows[1:], table.top + 1):
        page.sheet.set_row_pixels(row, text_height(text, _WIDTHS[1] - 80, 1 + book.live) + 4)
