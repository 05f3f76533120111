"""The sections on the figure itself: its making, its curve, the capital and its allocation."""

from xlbercop.workbooks.kit import chart_data
from xlbercop.workbooks.kit.page import Page, text_height
from xlbercop.workbooks.kit.results import (
    say_if_empty,
    show_table,
    write_body,
    write_header,
)


def write_assessment(page: Page) -> None:
    book = page.book
    page.heading("From the best estimate to the figure to hold")
    # A method needs several columns, and an array cannot be merged. So the array stands elsewhere.
    table = chart_data.add_table(book, "assessment")
    book.areas["Assessment"] = table
    last, width = len(page.widths) - 1, sum(page.widths[4:]) - 60
    styles = ["text", "money", "rounded", "error"]
    page.span(page.row, 4, last, "Method", "after header")
    write_header(page, 0, ["Figure", "Value", "Rounded", "Numerical error"], styles)
    for row in range(1, len(table.rows)):
        method = page.span(page.row, 4, last, table[row, 3].link, "after wrap quiet ruled")
        page.sheet.set_row_pixels(page.row, text_height(method.value, width, 1 + book.live) + 2)
        write_body(page, 0, [[table[row, column].link for column in (0, 1, 2, 4)]], styles)
    page.prose(
        "The range covers all that was estimated from the data. It does not cover a change in the "
        "risks, or an error in a stated marginal. On Summary, a risk's share is of the figure, and "
        "an uncertainty's share is of the range's variance."
    )


def write_curve(page: Page) -> None:
    page.heading("The loss at each return period")
    page.prose(
        "The summed loss that is passed once in so many periods on average, with its 90 % range, "
        "each by the method above. A period is what one row of the data covers."
    )
    page.book.areas["Curve"] = show_table(page, "curve", ["rounded", "money"])[1:, :]


def write_capital(page: Page) -> None:
    page.heading("Capital")
    page.prose(
        "From the best estimate, before reinsurance. Solvency II's capital is the VaR less the "
        "mean. The square-root formula adds the risks' own capitals through their correlations."
    )
    show_table(page, "capital", ["text fit", "money", "error", "after spill"], rows=5)


def write_allocation(page: Page) -> None:
    if page.book.risks == 1:
        return
    page.heading("Each risk's share of TVaR")
    page.prose(
        "A risk's Euler share is its mean loss in the periods whose summed loss is beyond the "
        "VaR. The shares add up to the TVaR. The stand-alone figures are for the risk on its own."
    )
    styles = ["text fit", "money", "error", "percent", "money", "money", "after fit"]
    table = show_table(page, "allocation", styles)
    page.highlight(table[-1, :], "TRUE", "marked")


def write_bootstrap(page: Page) -> None:
    if not (page.book.live or page.book.study.settings.bootstrap):
        return
    page.heading("The bootstrap")
    page.prose(
        "A second view of the range: the periods are resampled, and the copula and every marginal "
        "that is not stated are fitted again."
    )
    styles = ["text", *["money"] * 4, "error", "after fit"]
    table = show_table(page, "bootstrap", styles, rows=3)
    say_if_empty(
        page, table, "It is slow, so it runs only if Bootstrap resamples is set, say to 200"
    )
