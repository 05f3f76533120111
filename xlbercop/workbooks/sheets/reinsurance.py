"""The sheet of gross, ceded and net figures."""

from xlbercop.workbooks.kit.page import Page
from xlbercop.workbooks.kit.results import say_if_empty, study_table, write_table


def write(page: Page) -> None:
    page.columns([230, 110, 100, 110, 110, 110, 90, 450])
    page.start(
        "Reinsurance",
        "Under the headline model. The covers on single risks pay first, and the cover on the "
        "sum applies to what they leave. Ceded and net VaR need not add up to the gross VaR.",
    )
    page.heading("Gross, ceded and net")
    styles = ["text fit", *["money", "error"] * 3, "after fit"]
    table = write_table(page, "positions", study_table(page, "reinsurance"), styles, rows=6)
    say_if_empty(
        page,
        table,
        "There is no cover. Enter a retention, limit or share on Risks, or for the sum on Settings",
    )
    page.heading("The covers")
    styles = ["text fit", "money", "money", "percent", "money", "error", "after spill"]
    write_table(page, "covers", study_table(page, "layers"), styles, rows=page.book.risks + 2)
