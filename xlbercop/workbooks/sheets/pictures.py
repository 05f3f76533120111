"""The sheet of each copula's support points, density and sample (the paper's Figs. 13 to 30)."""

from typing import Any

from xlsxwriter.chart import Chart

from xlbercop.workbooks.kit import chart_data
from xlbercop.workbooks.kit.cells import Formula, Region, joined
from xlbercop.workbooks.kit.charts import add_series, dots, new_chart, place, place_in_rows
from xlbercop.workbooks.kit.page import Page
from xlbercop.workbooks.kit.results import Call, study_table, write_table
from xlbercop.workbooks.kit.styles import NAVY, STEEL
from xlbercop.workbooks.sheets.headline import skeleton_room

_CELLS = 20  # of a density, on each axis
_CELL, _CHART = 15, 370  # pixels
_PANEL = (26, *[_CELL] * _CELLS, 20, 20)  # the rows: title, density, scale, name of the axis
_FIRST = 3  # the density's first column
_SUPPORT, _SAMPLE, _COPIED_POINTS = 2000, 5000, 300
_PAIR_SAMPLE = 1000  # enough to see a shape beside the data
_PICTURED = ("headline", "full", "10", "5", "4", "gaussian")
_CHOICES = (*_PICTURED, "student", "unity", "independence", "comonotonic", "countermonotonic")
_UNIT = {"min": 0, "max": 1, "major_unit": 0.2, "num_format": "0.0"}


def write(page: Page) -> None:
    book = page.book
    page.columns([_CHART + 8, 22, 24, *[_CELL] * _CELLS, 16, _CHART + 4], prose=1100)
    page.start(
        "Pictures of the copulas",
        "As in the paper's Figs. 13 to 30. Each axis is a risk's quantile level, so joint large "
        "losses are at the top right. A density is white at 0, light blue at 1, as everywhere "
        "under independence, and darkest from 3 up. For a model without a grid the support "
        "points are the data's.",
        amounts=False,
    )
    page.sheet.set_portrait()
    if not book.live:
        tops = []
        for key, row in zip(
            book.analysis.model_keys, book.analysis.table("comparison")[1:], strict=True
        ):
            if key in _PICTURED:
                tops.append(page.row)
                page.heading(str(row[0]))
                _write_panel(page, key)
        page.sheet.set_h_pagebreaks(tops[3::3])
        return
    page.heading(joined("The headline: ", book.figure("Model").link))
    _write_panel(page, "headline")
    page.heading("Another model")
    key = "gaussian" if book.study.settings.grid in (None, "full") else "full"
    _write_choice(page, key, _FIRST - 1, _FIRST + 9)
    _write_panel(page, key, "PicturedModel")


def write_pair(page: Page) -> None:
    """Draw the strongest pair's ranks beside a model's draws. The demo has Pictures instead."""
    book = page.book
    if book.is_demo:
        return
    page.heading("The strongest pair, observed and modelled")
    page.prose(
        "Each axis is a risk's quantile level, so joint large losses are at the top right. Equal "
        f"losses, such as zeros, are ranked at random. At most {_SUPPORT:,} periods are drawn."
    )
    if book.live:
        _write_choice(page, "headline", 3, 4)
    seen = _add_support(page, "the data", "full", "")
    call = _rounded(study_table(page, "sample", "headline", "PicturedModel"))
    drawn = chart_data.add_points(book, "Sample", call, "ratio", 0, _PAIR_SAMPLE + 1)
    model = "chosen" if book.live else "headline"
    charts = [
        _draw(page, "The observed ranks", seen),
        _draw(page, f"{_PAIR_SAMPLE:,} draws from the {model} model", drawn),
    ]
    place_in_rows(page, charts, (_CHART, _CHART), 2)


def _write_choice(page: Page, key: str, label_end: int, last: int) -> None:
    page.span(
        page.row, 0, label_end, "Choose a copula, or a grid below the number of periods:", "text"
    )
    choice = page.span(page.row, label_end + 1, last, key, "text input")
    rule = {"validate": "list", "source": list(_CHOICES)}
    page.sheet.data_validation(page.row, choice.left, page.row, choice.left, rule)
    page.book.name("PicturedModel", choice)
    page.advance(24)


def _write_panel(page: Page, key: str, cell: str = "") -> None:
    book, top = page.book, page.row
    subject = "the chosen model" if cell else f"model {key}"
    call = _rounded(study_table(page, "sample", key, cell))
    call.rows[1:] = sorted(call.rows[1:], key=str)  # The same picture, in a smaller file.
    sample = chart_data.add_points(book, f"Sample, {subject}", call, "ratio", _SAMPLE + 1)
    # Like the paper's Fig. 16, a model without a grid is shown with the data's own ranks.
    grid_cell = cell and f'IF(OR(ISNUMBER({cell}+0),{cell}="headline"),{cell},"full")'
    support = _add_support(page, subject, "full" if key == "gaussian" else key, grid_cell)
    size = (_CHART, sum(_PANEL) - 6)
    place(page, _draw(page, "Support points", support), top, 0, size)
    place(page, _draw(page, f"{_SAMPLE:,} simulated pairs", sample), top, _FIRST + _CELLS + 1, size)
    _write_density(page, subject, study_table(page, "density", key, cell), sample[0, :])
    page.row = top
    for height in _PANEL:
        page.advance(height)


def _add_support(page: Page, subject: str, key: str, cell: str) -> Region:
    call, room = study_table(page, "support", key, cell), min(skeleton_room(page.book), _SUPPORT)
    return chart_data.add_points(page.book, f"Support, {subject}", call, "ratio", room + 1)


def _rounded(call: Call) -> Call:
    """Store no digits that a picture cannot show, as they would be most of the file."""
    rows = [[round(c, 3) if isinstance(c, float) else c for c in row] for row in call.rows]
    return Call(call.function, call.arguments, rows, keeps_size=len(rows) > 1)


def _draw(page: Page, title: str, points: Region) -> Chart:
    distinct = len(set(map(tuple, points.rows)))
    marker = dots(6) if distinct < 300 else dots(2 if distinct > 3000 else 3, STEEL)
    chart = new_chart(
        page, "scatter", title, points[0, 0], points[0, 1], x_axis=_UNIT, y_axis=_UNIT
    )
    x, y = points[1:, 0], points[1:, 1]
    # A chart keeps a copy of its points for viewers that do not read the cells. Copying them all
    # would take a fifth of the time to write a workbook, so the copy is thinned.
    step = len(x.rows) // _COPIED_POINTS + 1
    copy = {"categories_data": x.values[::step], "values_data": y.values[::step]}
    add_series(chart, x, y, title, marker=marker, **copy)
    return chart


def _write_density(page: Page, subject: str, call: Call, names: Region) -> None:
    """Draw a density as coloured cells, since no contour chart works in both spreadsheets."""
    top, last = page.row, _FIRST + _CELLS - 1
    page.span(top, _FIRST, last, "Density", "strong navy centre")
    page.row += 1
    size: dict[str, Any] = {"rows": _CELLS, "columns": _CELLS, "left": _FIRST}
    area = write_table(page, f"density of {subject}", call, ["unseen"], header=False, **size)
    shade(page, area)
    bottom = top + _CELLS
    page.span(top + 1, 1, 1, names[0, 1].link, "quiet centre upright", height=_CELLS)
    page.put(top + 1, 2, 1, "general quiet")
    page.put(bottom, 2, 0, "general quiet")
    page.put(bottom + 1, _FIRST, 0, "text quiet")
    page.put(bottom + 1, last, 1, "general quiet")
    missing = "This model has no density."
    none = Formula(
        f'IF(AND(Ready,COUNT({area.local})=0),"{missing}","")', None if area.numbers else missing
    )
    page.span(bottom + 1, _FIRST + 1, last - 1, none, "caution centre")
    page.span(bottom + 2, _FIRST, last, names[0, 0].link, "quiet centre")


def shade(page: Page, density: Region) -> None:
    """Colour a density on the one scale that all pictures share."""
    scale = {"type": "3_color_scale", "min_color": "#FFFFFF", "mid_color": "#A9C6E3"}
    scale |= {"max_color": NAVY, "min_type": "num", "mid_type": "num", "max_type": "num"}
    page.conditional(density, scale | {"min_value": 0, "mid_value": 1, "max_value": 3})
