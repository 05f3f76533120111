"""The section of gross, ceded and net figures."""

from xlbercop.workbooks.kit.page import Page
from xlbercop.workbooks.kit.results import say_if_empty, show_table


def start(page: Page) -> None:
    page.start_tables(numbers=6)


def write(page: Page) -> None:
    page.heading("Gross, ceded and net")
    page.prose(
        "Best estimates. The covers on single risks pay first, and the cover on the sum applies "
        "to what they leave. Ceded and net VaR need not add up to the gross VaR."
    )
    styles = ["text fit", *["money", "error"] * 3, "after fit"]
    table = page.book.areas["Positions"] = show_table(page, "reinsurance", styles, rows=6)
    say_if_empty(
        page,
        table,
        "There is no cover. Enter layers on the sheet Risks",
    )
