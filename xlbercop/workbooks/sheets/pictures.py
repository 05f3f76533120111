"""The sheet of each copula's support points, density and sample (the paper's Figs. 13 to 30)."""

from typing import Any

from xlsxwriter.chart import Chart

from xlbercop.tables.block import Cell
from xlbercop.workbooks.kit import chart_data
from xlbercop.workbooks.kit.cells import Formula, Region, joined
from xlbercop.workbooks.kit.charts import add_series, dots, new_chart, place
from xlbercop.workbooks.kit.page import Page
from xlbercop.workbooks.kit.results import Call, study_table, write_table
from xlbercop.workbooks.kit.styles import NAVY, STEEL
from xlbercop.workbooks.sheets.headline import skeleton_room

_CELLS = 20  # of a density, on each axis
_CELL, _CHART = 15, 370  # pixels
_PANEL = (26, *[_CELL] * _CELLS, 20, 20)  # the rows: title, density, scale, name of the axis
_FIRST = 3  # the density's first column
_SUPPORT, _SAMPLE, _COPIED_POINTS = 2000, 5000, 600
_PICTURED = ("headline", "full", "10", "5", "4", "gaussian")
_CHOICES = (*_PICTURED[1:], "student", "unity", "independence", "comonotonic", "countermonotonic")
_UNIT = {"min": 0, "max": 1, "major_unit": 0.2, "num_format": "0.0"}


def write(page: Page) -> None:
    book = page.book
    page.columns([_CHART + 8, 22, 24, *[_CELL] * _CELLS, 16, _CHART + 4], prose=1100)
    page.start(
        "Pictures of the copulas",
        "As in the paper's Figs. 13 to 30. Each axis is a risk's quantile level, so joint large "
        "losses are at the top right. A density is white at 0, light blue at 1, as everywhere "
        "under independence, and darkest from 3 up. For a model without a grid the support "
        "points are the data's."
        + (" The two risks shown depend on each other most." if book.risks > 2 else ""),
        amounts=False,
    )
    page.sheet.set_portrait()
    if book.room > _SUPPORT:
        page.prose(f"At most {_SUPPORT:,} support points are drawn.", "caution")
    if not book.live:
        tops = []
        for key, name in zip(book.analysis.model_keys, _models(page), strict=True):
            if key in _PICTURED:
                tops.append(page.row)
                page.heading(str(name))
                _write_panel(page, key)
        page.sheet.set_h_pagebreaks(tops[3::3])
        return
    page.heading(joined("The headline: ", book.figure("Model").link))
    _write_panel(page, "headline")
    page.heading("Another model")
    key = "gaussian" if book.study.settings.grid in (None, "full") else "full"
    page.put(page.row, 0, "Choose a grid below the number of periods, or a copula:", "general")
    choice = page.span(page.row, _FIRST, _FIRST + 9, key, "text input")
    rule = {"validate": "list", "source": list(_CHOICES)}
    page.sheet.data_validation(page.row, _FIRST, page.row, _FIRST, rule)
    book.name("PicturedModel", choice)
    page.advance(24)
    _write_panel(page, key, "PicturedModel")


def _models(page: Page) -> list[Cell]:
    return page.book.areas["Comparison"][1:, 0].values


def _write_panel(page: Page, key: str, cell: str = "") -> None:
    book, top = page.book, page.row
    subject = "the chosen model" if cell else f"model {key}"
    call = study_table(page, "sample", key, cell)
    sample = chart_data.add_points(
        book, f"Sample, {subject}", _rounded(page, call), "ratio", _SAMPLE + 1
    )
    # Like the paper's Fig. 16, a model without a grid is shown with the data's own ranks.
    grid_cell = cell and f'IF(ISNUMBER({cell}+0),{cell},"full")'
    call = study_table(page, "support", "full" if key == "gaussian" else key, grid_cell)
    room = min(skeleton_room(book), _SUPPORT) + 1
    support = chart_data.add_points(book, f"Support, {subject}", call, "ratio", room)
    place(
        page,
        _draw(page, "Support points", support, 6 if len(call.rows) < 300 else 2),
        top,
        0,
        (_CHART, sum(_PANEL) - 6),
    )
    chart = _draw(page, f"{_SAMPLE:,} simulated pairs", sample, 2)
    place(page, chart, top, _FIRST + _CELLS + 1, (_CHART, sum(_PANEL) - 6))
    _write_density(page, subject, study_table(page, "density", key, cell), sample[0, :])
    page.row = top
    for height in _PANEL:
        page.advance(height)


def _rounded(page: Page, call: Call) -> Call:
    """Drop the digits that no picture shows, which are most of a plain workbook's size."""
    if page.book.live:
        return call
    rows = [[round(c, 4) if isinstance(c, float) else c for c in row] for row in call.rows]
    return Call(call.function, call.arguments, rows)


def _draw(page: Page, title: str, points: Region, size: int) -> Chart:
    chart = new_chart(
        page, "scatter", title, points[0, 0], points[0, 1], x_axis=_UNIT, y_axis=_UNIT
    )
    x, y = points[1:, 0], points[1:, 1]
    # A chart keeps a copy of its points for viewers that do not read the cells. Copying them all
    # would take a fifth of the time to write a workbook, so the copy is thinned.
    step = len(x.rows) // _COPIED_POINTS + 1
    copy = {"categories_data": x.values[::step], "values_data": y.values[::step]}
    add_series(chart, x, y, title, marker=dots(size, NAVY if size > 2 else STEEL), **copy)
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
    page.sheet.merge_range(top + 1, 1, bottom, 1, "", page.book.styles["quiet"])
    page.put(top + 1, 1, names[0, 1].link, "quiet centre upright")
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
