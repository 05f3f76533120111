"""The section of a list's observed aggregate and occurrence curves."""

from xlbercop.tables.curves import observed_curves
from xlbercop.workbooks.kit.charts import add_series, dots, new_chart, period_axis, place_in_rows
from xlbercop.workbooks.kit.page import Page
from xlbercop.workbooks.kit.results import write_header
from xlbercop.workbooks.kit.styles import NAVY, ORANGE

_TITLES = ("Return period in years", "Aggregate (AEP)", "Occurrence (OEP)")


def write(page: Page) -> None:
    book = page.book
    rows = observed_curves(book.study.table)
    if not rows:
        return
    page.heading("What the list itself shows")
    page.prose(
        "A year's summed loss (aggregate) and its largest event (occurrence), gross and with no "
        f"model. The k-th largest year has the return period {book.periods:,} / k, so the last "
        "rows rest on very few years."
        + " These values follow an edit only when the workbook is regenerated."
        * book.live
    )
    header = write_header(page, 0, _TITLES, ["count", "money", "money"])
    body = page.put_rows(page.row, 0, rows, ["count ruled", "money ruled", "money ruled"])
    page.row = body.bottom + 2
    chart = new_chart(
        page,
        "scatter/straight_with_markers",
        "Observed exceedance curves",
        "Return period in years (logarithmic)",
        "Loss",
        x_axis=period_axis(),
        legend="bottom",
    )
    for column, colour in (1, NAVY), (2, ORANGE):
        look = {"line": {"color": colour, "width": 1.75}, "marker": dots(5, colour)}
        add_series(chart, body[:, 0], body[:, column], header[0, column], **look)
    place_in_rows(page, [chart], (690, 320), 1)
