"""The section for choosing the grid: its scores, and what it does to VaR and dependence."""

from xlbercop.workbooks.kit import chart_data
from xlbercop.workbooks.kit.charts import add_series, dots, new_chart, place_in_rows
from xlbercop.workbooks.kit.page import Page
from xlbercop.workbooks.kit.results import show_table, study_table
from xlbercop.workbooks.kit.styles import NAVY

_STYLES = ["count", "ratio", "ratio", "money", "error", "ratio", "after"]
_ROWS = 13  # the header, and the most grids that are scored
_CHARTS = {
    3: ("VaR against the grid", "VaR of the summed loss"),
    5: ("Dependence against the grid", "Spearman's ρ"),
    1: ("Score against the grid", "Cross-validated log-likelihood"),
}


def write(page: Page) -> None:
    if page.book.study.settings.grid in (None, "full"):
        return
    page.heading("Choosing the grid")
    page.prose(
        "A coarse grid smooths the data, weakens their dependence and often lowers the VaR. "
        "The score says how well a grid predicts periods that it was not fitted to: higher is "
        'better, and the grid "auto" takes the best. It judges the whole copula, not its tail.',
    )
    table = show_table(page, "grids", _STYLES, rows=_ROWS)
    if len(table.rows) == 1:
        return
    page.highlight(table[1:, :], '$G{row}="best"', "marked")
    page.advance()
    points = chart_data.add_points(page.book, "Grids", study_table(page, "grids"), "ratio", _ROWS)
    charts = []
    for column, (title, label) in _CHARTS.items():
        chart = new_chart(
            page,
            "scatter/straight_with_markers",
            title,
            "Cells on each axis (logarithmic)",
            label,
            x_axis={"log_base": 10},
        )
        look = {"line": {"color": NAVY, "width": 1.5}, "marker": dots(6)}
        add_series(chart, points[1:, 0], points[1:, column], label, **look)
        charts.append(chart)
    place_in_rows(page, charts, (360, 300), 3)
