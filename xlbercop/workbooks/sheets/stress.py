"""The sections on what the period at VaR looks like, and on what if one risk strikes."""

from xlbercop.study.stress_tables import STRESSED_RISKS
from xlbercop.workbooks.kit.cells import Region
from xlbercop.workbooks.kit.charts import add_series, new_chart, place_in_rows
from xlbercop.workbooks.kit.page import Page
from xlbercop.workbooks.kit.results import show_table
from xlbercop.workbooks.kit.styles import BLUE, NAVY


def write_scenario(page: Page) -> None:
    if page.book.risks == 1:
        return
    page.heading("What the period at VaR looks like")
    page.prose(
        "Each risk's expected loss in a period whose summed loss is the best estimate of VaR. "
        "These add up to it, so they allocate it. They average over the ways to get there: where "
        "tails are heavy, such a period is mostly one risk's doing. On a short record, the smaller "
        "risks' figures follow the few worst periods seen."
    )
    styles = ["text fit", "money", "error", "percent", "money", "money", "after fit"]
    table = show_table(page, "scenario", styles)
    page.highlight(table[-1, :], "TRUE", "marked")
    _chart(page, table[:-1, :], (1, 5), "Each risk's loss at VaR, beside its own VaR", "Risk")


def write_stress(page: Page) -> None:
    risks = page.book.risks
    if risks == 1:
        return
    page.heading("What if one risk strikes")
    page.prose(
        "Each row is the best estimate's model, given that one risk passes its own loss at the "
        "Stress level on Settings. The others' mean is that of their sum."
        + f" The {STRESSED_RISKS} largest risks are shown."
        * (risks > STRESSED_RISKS)
    )
    table = show_table(page, "stress", ["text fit", *["money"] * 4, "percent", "after fit"])
    _chart(page, table, (3, 4), "What the other risks lose if one strikes", "The risk that strikes")


def _chart(page: Page, table: Region, columns: tuple[int, int], title: str, across: str) -> None:
    book, body = page.book, table[1:, :]
    if not book.live and not body[:, columns[0]].numbers:
        return
    page.advance()
    chart = new_chart(page, "column", title, across, "Loss", legend="bottom")
    for column, colour in zip(columns, (NAVY, BLUE), strict=True):
        add_series(
            chart, body[:, 0], body[:, column], table[0, column], fill={"color": colour}, gap=80
        )
    place_in_rows(page, [chart], (min(520 + 30 * len(body.rows), 1040), 320), 1)
