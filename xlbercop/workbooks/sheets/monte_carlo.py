"""The sheet that the macro Run Monte Carlo fills and unhides."""

from typing import NamedTuple

from xlsxwriter.chart import Chart

from xlbercop.study import Study, analyse
from xlbercop.study.inputs import settings_rows
from xlbercop.tables.block import Rows
from xlbercop.workbooks import names
from xlbercop.workbooks.kit import chart_data
from xlbercop.workbooks.kit.cells import Formula, Region, literal, padded
from xlbercop.workbooks.kit.charts import (
    PALETTE,
    add_series,
    dots,
    new_chart,
    place_in_rows,
    series_names,
)
from xlbercop.workbooks.kit.page import Page
from xlbercop.workbooks.kit.results import MODELS, write_body, write_header
from xlbercop.workbooks.kit.styles import NAVY, ORANGE
from xlbercop.workbooks.sheets.histograms import BINS, bin_axis


class _Place(NamedTuple):
    top: int
    height: int
    width: int

    def area(self, rows: Rows) -> Region:
        """These rows as they stand on the sheet, with blanks over the rest of the place."""
        return Region(names.MONTE_CARLO, self.top, 0, padded(rows, self.height, self.width))


# Stored workbooks have these places, so they never move or grow. The run lists as many settings
# as fit, and its fingerprint covers them all.
_RESULTS, _RUN, _HISTOGRAMS = _Place(6, 12, 9), _Place(38, 15, 2), _Place(60, 42, 13)
_HEADER: Rows = [
    [
        *("Model", "VaR", "Standard error", "Low", "High", "Exact VaR"),
        *("TVaR", "TVaR standard error", "Method"),
    ]
]
_NOT_RUN = "Not run yet. Use Run Monte Carlo: a button, on Excel's ribbon or on Calc's menu."
_CURRENT = "These results are for the inputs that the other sheets show figures for."
_STALE = (
    "OUT OF DATE: these results are for other data or settings than the figures on the other "
    "sheets. The run's settings are below."
)
_UNKNOWN = "NOT CHECKED: these results may be for other inputs. Compare the run's settings, below."


def monte_carlo_writes(
    study: Study, results: Rows, histograms: Rows
) -> list[tuple[str, int, int, Rows]]:
    """Return the sheet, first row, first column and values of each area that a run fills.

    Every area is covered whole, with None where a cell is to be cleared.
    """
    fingerprint = analyse(study).table("identity")[0]
    run: Rows = [fingerprint, ["Periods", len(study.table.values)]]
    run += [["Risks", len(study.table.names)], *settings_rows(study)]
    areas = (_RESULTS.area(results), _RUN.area(run), _HISTOGRAMS.area(histograms))
    return [(area.sheet, area.top, area.left, area.rows) for area in areas]


def write(page: Page) -> None:
    book = page.book
    page.columns([230, *[132] * (MODELS + 1)])
    page.start(
        "Monte Carlo study",
        "The paper's method: every model simulated with the draws and seed on Settings. Low and "
        "High bound the VaR with 95 % confidence. The macro writes to fixed cells, so do not "
        "insert rows or columns here.",
    )
    fingerprint = _RUN.area([])[0, 1].local
    current = "Fingerprint" if book.live else literal(str(book.analysis.table("identity")[0][1]))
    verdict = f"IF({fingerprint}={current},{literal(_CURRENT)},{literal(_STALE)})"
    if book.live:
        verdict = f"IF(Ready,{verdict},{literal(_UNKNOWN)})"
    formula = Formula(f'IF({fingerprint}="",{literal(_NOT_RUN)},{verdict})', _NOT_RUN, native=True)
    status = book.name("MonteCarloStatus", page.prose(formula, "strong", lines=2))
    page.highlight(status, 'OR(LEFT({cell},3)="OUT",LEFT({cell},6)="NOT CH")', "alarm")

    styles = [
        "text fit",
        "money",
        "error",
        "money",
        "money",
        "money",
        "money",
        "error",
        "after fit",
    ]
    results = book.name(
        "MonteCarloResults", _write_place(page, "Results", _RESULTS, _HEADER, styles)
    )
    page.highlight(results[1:, :], f'LEFT({status.local},3)="OUT"', "struck")
    charts_row = page.row + 1
    run = _RUN.area([])
    page.row = run.top - 1
    page.heading("What the run used")
    page.put_rows(run.top, 0, run.rows, ["text", "general fit"])
    styles = ["money", "money", *["probability"] * MODELS]
    histograms = _write_place(page, "Histograms", _HISTOGRAMS, [["From", "To"]], styles)
    page.sheet.set_row_pixels(histograms.top, 42)
    page.sheet.set_column_pixels(8, 8, 340)
    page.sheet.print_area(0, 0, run.bottom, 8)
    page.print_whole()
    page.row = charts_row
    place_in_rows(page, [_draw_results(page, results), _draw_bins(page, histograms)], (650, 340), 2)


def _write_place(page: Page, title: str, place: _Place, header: Rows, styles: list[str]) -> Region:
    area = place.area(header)
    page.row = area.top - 1
    page.heading(title)
    write_header(page, 0, area.rows[0], styles)
    write_body(page, 0, area.rows[1:], styles)
    return area


def _draw_results(page: Page, results: Region) -> Chart:
    title = "Simulated VaR and its interval, beside the exact VaR"
    chart = new_chart(page, "line", title, "Model", "VaR", legend="top")
    dash = {"type": "long_dash", "size": 9, "fill": {"color": NAVY}, "border": {"none": True}}
    for column, marker in ((3, dash), (1, dots(7)), (4, dash), (5, dots(6, ORANGE))):
        look = {"line": {"none": True}, "marker": marker}
        add_series(chart, results[1:, 0], results[1:, column], results[0, column], **look)
    return chart


def _draw_bins(page: Page, histograms: Region) -> Chart:
    chart = new_chart(
        page,
        "line",
        "Simulated histograms of the summed loss",
        "Summed loss (upper end of the range)",
        "Probability",
        x_axis=bin_axis(page),
        y_axis={"min": 0, "num_format": "0%"},
        legend="right",
    )
    bins = histograms[1 : BINS + 1, :]
    labels = [series_names(histograms[0, 2:])]
    legend = chart_data.add_cells(page.book, "Monte Carlo legend", labels, ["text"] * MODELS)
    for model, colour in enumerate(PALETTE):
        line = {"color": colour, "width": 1.25 if model else 2.5}
        add_series(chart, bins[:, 1], bins[:, 2 + model], legend[0, model], line=line)
    return chart
