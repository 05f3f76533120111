"""The sheet of the solvency capital, and of its allocation to the risks."""

from xlbercop.workbooks.kit.charts import add_series, new_chart, place_in_rows
from xlbercop.workbooks.kit.page import Page
from xlbercop.workbooks.kit.results import study_table, write_table
from xlbercop.workbooks.kit.styles import BLUE, NAVY


def write(page: Page) -> None:
    risks = page.book.risks
    page.columns([300, 110, 80, 80, 120, 120, 450])
    page.start("Capital and its allocation", "Under the headline model, before reinsurance.")
    page.print_whole()
    page.heading("Capital")
    page.prose(
        "Solvency II's capital is the VaR less the mean. The square-root formula adds the risks' "
        "own capitals through their correlations, without a copula."
    )
    styles = ["text fit", "money", "error", "after spill"]
    write_table(page, "capital", study_table(page, "capital"), styles, rows=7)

    page.heading("Each risk's share of TVaR")
    page.prose(
        "A risk's Euler share is its mean loss in the periods whose summed loss is beyond the "
        "VaR. The shares add up to the TVaR. The stand-alone figures are for the risk on its own."
    )
    styles = ["text fit", "money", "error", "percent", "money", "money", "after fit"]
    table = write_table(page, "allocation", study_table(page, "allocation"), styles, rows=risks + 2)
    if len(table.rows) < risks + 2:
        return
    page.highlight(table[risks + 1, :], "TRUE", "marked")
    page.advance()
    shares = table[1 : risks + 1, :]
    if not page.book.live and not shares[:, 1].numbers:
        return
    title = "Share of TVaR beside the stand-alone TVaR"
    chart = new_chart(
        page,
        "column",
        title,
        "Risk",
        "TVaR",
        y_axis={"num_format": page.book.styles.axis},
        legend="bottom",
    )
    for column, colour in ((1, NAVY), (4, BLUE)):
        look = {"fill": {"color": colour}, "gap": 80}
        add_series(chart, shares[:, 0], shares[:, column], table[0, column], **look)
    place_in_rows(page, [chart], (min(520 + 30 * risks, 1040), 320), 1)
