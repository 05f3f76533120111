"""The sheet of each risk on its own: its curve, its marginal, and how well that fits."""

from xlsxwriter.chart import Chart

from xlbercop.marginals.families import FAMILIES
from xlbercop.workbooks.kit import chart_data
from xlbercop.workbooks.kit.cells import Region
from xlbercop.workbooks.kit.charts import add_series, dots, new_chart, place_in_rows
from xlbercop.workbooks.kit.page import Page
from xlbercop.workbooks.kit.results import show_table, study_table
from xlbercop.workbooks.kit.styles import ORANGE

_PLOTS = 24
_PLOT_POINTS = 200


def write(page: Page) -> None:
    book = page.book
    page.columns([170, 110, 110, 110, 110, 110, 130, 110, 110, 110])
    page.start(
        "Marginals",
        "Each risk on its own. The marginals usually move the VaR more than the copula does. An "
        "averaged marginal follows the data in its body. Its tail is the median over many shapes, "
        "each weighted by how well it fits the largest losses. The sheet Risks sets another kind.",
    )
    page.heading("The loss at each return period")
    table = show_table(page, "risk curves", ["text fit", "fine"])
    page.heading("The marginals in use")
    page.prose(
        "For a table, Parameter 1 is the number of its points. The sheet Headline lists them."
    )
    styles = ["text fit", "after", "parameter", "parameter", "probability", "fine", "after fit"]
    book.areas["Sources"] = show_table(page, "marginals", [*styles, "fine"])[1:, 6]

    page.heading("Q-Q plots")
    page.prose(
        "Points on the line agree with the marginal. Points above it at the right are losses "
        "larger than the marginal expects."
        + (f" Each plot shows at most {_PLOT_POINTS} losses." if book.room > _PLOT_POINTS else "")
    )
    if book.risks > _PLOTS:
        page.prose(f"Shortened: only the first {_PLOTS} risks are plotted.", "caution")
    plotted = range(1, min(book.risks, _PLOTS) + 1)
    place_in_rows(page, [_plot(page, risk, table[risk, 0]) for risk in plotted], (380, 290), 3)


def write_fits(page: Page) -> None:
    """List the families' scores, if a risk's marginal is one fitted family."""
    book = page.book
    if not any(choice in ("fit", *FAMILIES) for choice in book.study.settings.marginals):
        return
    page.heading("The families fitted by maximum likelihood")
    page.prose(
        "A lower AIC is better, and the data cannot separate families within about 2 of the best. "
        "Where their VaRs differ, so will the capital."
    )
    styles = ["text fit", "text", "parameter", "parameter", "score", "score", "score", "fine"]
    fits = show_table(page, "fits", styles, rows=len(FAMILIES) * book.risks + 1)
    if len(fits.rows) > 1:
        page.highlight(fits[1:, :], "IF(ISNUMBER($G{row}),$G{row}=0,FALSE)", "marked")


def _plot(page: Page, risk: int, name: Region) -> Chart:
    call = study_table(page, "qq", risk)
    points = chart_data.add_points(page.book, f"Q-Q plot {risk}", call, "money", _PLOT_POINTS + 1)
    values = points.numbers
    # New data may hold zeros, which a logarithmic axis would leave out.
    is_wide = not page.book.live and 0 < 30 * min(values) < max(values)
    axis = {"log_base": 10} if is_wide else {}
    suffix = " (logarithmic)" if is_wide else ""
    labels = f"Model quantile{suffix}", f"Observed loss{suffix}"
    chart = new_chart(
        page, "scatter/straight_with_markers", name, *labels, x_axis=axis, y_axis=axis
    )
    model, observed = points[1:, 0], points[1:, 1]
    line = {"color": ORANGE, "width": 1}
    add_series(chart, model, model, "Agreement", line=line, marker={"type": "none"})
    add_series(chart, model, observed, "Losses", line={"none": True}, marker=dots(5))
    return chart
