"""The sheet of the ranks."""

from xlbercop.workbooks.kit.page import Page
from xlbercop.workbooks.kit.results import show_table


def write(page: Page) -> None:
    book = page.book
    page.columns([110] * book.risks)
    page.start(
        "Ranks",
        "A row for each row of Data. Rank 1 is a risk's smallest loss. Ties are broken at random, "
        "with a fixed seed and separately for each risk, so they add no dependence.",
        amounts=False,
    )
    table = show_table(page, "ranks", ["count"], rows=book.room + 1)
    page.sheet.freeze_panes(table.top + 1, 0)
