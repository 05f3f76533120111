"""The section for choosing the grid: its scores, and what it does to VaR and dependence."""

from xlbercop.workbooks.kit import chart_data
from xlbercop.workbooks.kit.cells import Formula, Region
from xlbercop.workbooks.kit.charts import add_series, dots, new_chart, place_in_rows
from xlbercop.workbooks.kit.page import Page
from xlbercop.workbooks.kit.results import show_table
from xlbercop.workbooks.kit.styles import NAVY

_STYLES = ["count", "ratio", "ratio", "money", "error", "ratio", "after"]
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
    table = show_table(page, "grids", _STYLES, rows=13)
    if len(table.rows) == 1:
        return
    page.highlight(table[1:, :], '$G{row}="best"', "marked")
    page.advance()
    points = _points(page, table) if page.book.live else table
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


def _points(page: Page, table: Region) -> Region:
    """Let the spare rows repeat the last one, as text among a scatter chart's points breaks it."""
    used, columns = len(table[1:, 0].numbers), range(6)
    rows = [[table[0, column].link for column in columns]]
    for row in range(1, len(table.rows)):
        at = f"MAX(1,MIN({row},COUNT({table[1:, 0].ref})))"
        values = table.rows[max(1, min(row, used))]
        rows.append([Formula(f"INDEX({table[1:, c].ref},{at})", values[c]) for c in columns])
    return chart_data.add_cells(page.book, "Grids", rows, _STYLES[:6])
