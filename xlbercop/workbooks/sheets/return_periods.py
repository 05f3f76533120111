"""The sheet of the summed loss at each return period, with the exceedance chart."""

from xlbercop.workbooks.kit import chart_data
from xlbercop.workbooks.kit.cells import Formula, Region
from xlbercop.workbooks.kit.charts import (
    PALETTE,
    add_series,
    new_chart,
    period_axis,
    place_in_rows,
    series_names,
)
from xlbercop.workbooks.kit.page import Page
from xlbercop.workbooks.kit.results import MODELS, show_table


def write(page: Page) -> None:
    page.columns([60, 65, *[132] * MODELS])
    page.start(
        "Return periods",
        "The summed loss that is passed once in so many years on average, if a row of the data "
        "is a year. Otherwise read periods for years.",
    )
    page.print_whole()
    table = show_table(page, "return periods", ["count", "level", "money"], columns=MODELS + 2)
    page.advance()
    curves = _curves(page, table) if page.book.live else table[:, 2:]
    chart = new_chart(
        page,
        "scatter/straight",
        "Exceedance curve under each model",
        "Return period in years (logarithmic)",
        "Summed loss",
        x_axis=period_axis(),
        legend="right",
    )
    for model in (*range(1, len(curves.rows[0])), 0):  # the headline last, and so on top
        line = {"color": PALETTE[model], "width": 1.25 if model else 3}
        add_series(chart, table[1:, 0], curves[1:, model], curves[0, model], line=line)
    place_in_rows(page, [chart], (1000, 420), 1)
    page.heading("The errors of those figures")
    page.prose("A bound where the model is exact, a standard error where it simulates: see Models.")
    show_table(page, "return period errors", ["count", "level", "error"], columns=MODELS + 2)


def _curves(page: Page, table: Region) -> Region:
    """Hide a spare column behind the headline's curve, as a chart would draw it at zero."""
    rows = [series_names(table[0, 2:])]
    for row in range(1, len(table.rows)):
        first, cells = table[row, 2], [table[row, 2 + model] for model in range(MODELS)]
        rows.append(
            [
                Formula(f'IF({c.ref}="",{first.ref},{c.ref})', (c if c.numbers else first).value)
                for c in cells
            ]
        )
    return chart_data.add_cells(page.book, "Exceedance curves", rows, ["money"] * MODELS)
