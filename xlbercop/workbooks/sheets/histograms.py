"""The sheet of the summed loss's histogram under each model (the paper's Figs. 31 to 38)."""

from xlsxwriter.chart import Chart

from xlbercop.workbooks.kit import chart_data
from xlbercop.workbooks.kit.cells import Region
from xlbercop.workbooks.kit.charts import add_series, new_chart, place_in_rows, series_names
from xlbercop.workbooks.kit.page import ROW_HEIGHT, Page
from xlbercop.workbooks.kit.results import MODELS, show_table
from xlbercop.workbooks.kit.styles import BLUE, GREY, NAVY

BINS = 40
_SIZE, _ACROSS = (380, 270), 3


def write(page: Page) -> None:
    book = page.book
    page.columns([90, 90, *[132] * MODELS])
    page.start(
        "The summed loss under each model",
        f"The probability of each of {BINS} equal ranges of the summed loss, as in the paper's "
        "Figs. 31 to 38. What lies above them is in the last row of the table below.",
    )
    models = MODELS if book.live else len(book.analysis.table("histograms")[0]) - 2
    charts_row = page.row
    page.row += -(-models // _ACROSS) * ((_SIZE[1] + 8) // ROW_HEIGHT + 1)
    page.heading("The probabilities")
    styles = ["money", "money", "probability"]
    table = show_table(page, "histograms", styles, rows=BINS + 2, columns=MODELS + 2)
    titles = _titles(page, table[0, 2:]) if book.live else table[0, 2:]
    tops = _tops(page, table[1 : BINS + 1, 2:])
    charts = [_draw(page, table, model, titles[0, model], top) for model, top in enumerate(tops)]
    page.sheet.print_area(0, 0, table.bottom, table.right)
    page.print_whole(upright=True)
    page.row = charts_row
    place_in_rows(page, charts, _SIZE, _ACROSS)


def bin_axis(page: Page) -> dict[str, object]:
    """The look of an axis whose categories are the upper ends of the bins."""
    level = {"size": 9, "color": GREY, "rotation": 360}  # XlsxWriter's way to forbid slanting
    ticks = {"interval_unit": 8, "interval_tick": 8}
    return {**ticks, "num_format": page.book.styles.rough_money, "num_font": level}


def _titles(page: Page, header: Region) -> Region:
    titles = [series_names(header, "(no further model)")]
    return chart_data.add_cells(page.book, "Titles of the histograms", titles, ["text"] * MODELS)


def _tops(page: Page, bins: Region) -> list[float | None]:
    """Give the charts one scale, except a model whose spike would flatten all the others.

    The live charts scale themselves, as a fixed scale could cut off new data.
    """
    if page.book.live:
        return [None] * MODELS
    peaks = [max(bins[:, model].numbers) for model in range(len(bins.rows[0]))]
    common = max(peak for peak in peaks if peak <= 1.5 * peaks[0])
    return [1.05 * common if peak <= common else None for peak in peaks]


def _draw(page: Page, table: Region, model: int, title: Region, tallest: float | None) -> Chart:
    y_axis = {"min": 0, "max": tallest, "num_format": "0%"}
    labels = "Summed loss (upper end of the range)", "Probability"
    chart = new_chart(page, "column", title, *labels, x_axis=bin_axis(page), y_axis=y_axis)
    bins = table[1 : BINS + 1, :]
    look = {"fill": {"color": BLUE if model else NAVY}, "gap": 10}
    add_series(chart, bins[:, 1], bins[:, 2 + model], title, **look)
    return chart
