"""Native charts in one look. A user's text reaches a chart only as a reference to its cell."""

from typing import Any

from xlsxwriter.chart import Chart

from xlbercop.workbooks.kit.cells import Formula, Region, literal
from xlbercop.workbooks.kit.page import ROW_HEIGHT, Page
from xlbercop.workbooks.kit.styles import BLUE, GREY, NAVY, ORANGE, RULE

# Eleven colours, one for each model of a comparison.
PALETTE = (
    *(NAVY, ORANGE, "#2E8B57", "#8E5EA2", BLUE, "#C0392B"),
    *("#C9A227", "#17A2B8", "#7F7F7F", "#000000", "#E377C2"),
)


def new_chart(
    page: Page,
    kind: str,
    title: str | Region,
    x: str | Region,
    y: str | Region,
    *,
    x_axis: dict[str, Any] | None = None,
    y_axis: dict[str, Any] | None = None,
    legend: str | None = None,
) -> Chart:
    """Start a chart with a title and labelled axes. `kind` is a type, or "type/subtype"."""
    chart = page.book.workbook.add_chart(
        dict(zip(("type", "subtype"), kind.split("/"), strict=False))
    )
    chart.set_title({"name": _name(title), "name_font": {"size": 11, "bold": True, "color": NAVY}})
    grid = {"visible": True, "line": {"color": "#E8E8E8"}}
    no_grid = {"visible": False}
    across, up = no_grid if kind in ("column", "line") else grid, no_grid if kind == "bar" else grid
    numbers = {"num_format": page.book.styles.axis}
    chart.set_x_axis(_axis(x, across) | numbers | (x_axis or {}))
    chart.set_y_axis(_axis(y, up) | numbers | (y_axis or {}))
    font = {"size": 9, "color": GREY}
    chart.set_legend({"position": legend, "font": font} if legend else {"none": True})
    chart.set_chartarea({"border": {"color": RULE}})
    return chart


def add_series(chart: Chart, x: Region, y: Region, name: str | Region, **look: Any) -> None:
    chart.add_series({"name": _name(name), "categories": f"={x.ref}", "values": f"={y.ref}"} | look)


def series_names(header: Region, spare: str = " ") -> list[Formula]:
    """Repeat a header with `spare` for its blanks, as a chart invents a name for a blank."""
    cells = [header[0, column] for column in range(len(header.values))]
    return [
        Formula(f'IF({cell.ref}="",{literal(spare)},{cell.ref})', cell.value or spare, native=True)
        for cell in cells
    ]


def period_axis() -> dict[str, Any]:
    """The look of an axis of return periods."""
    return {"log_base": 10, "min": 1, "num_format": "#,##0"}


def dots(size: int, colour: str = NAVY) -> dict[str, Any]:
    """A series' marker."""
    return {"type": "circle", "size": size, "fill": {"color": colour}, "border": {"none": True}}


def place(
    page: Page, chart: Chart, row: int, column: int, size: tuple[int, int], x: int = 0
) -> None:
    """Put a chart of this width and height at a cell, `x` pixels further right."""
    chart.set_size({"width": size[0], "height": size[1]})
    page.sheet.insert_chart(
        row, column, chart, {"x_offset": x, "y_offset": 4, "object_position": 2}
    )


def place_in_rows(page: Page, charts: list[Chart], size: tuple[int, int], across: int) -> None:
    """Put charts side by side from the free row on, so many in a row, and move below them."""
    for first in range(0, len(charts), across):
        for at, chart in enumerate(charts[first : first + across]):
            place(page, chart, page.row, 0, size, at * (size[0] + 8))
        page.row += (size[1] + 8) // ROW_HEIGHT + 1


def _name(name: str | Region) -> str:
    return name if isinstance(name, str) else f"={name.ref}"


def _axis(name: str | Region, grid: dict[str, Any]) -> dict[str, Any]:
    return {
        "name": _name(name),
        "name_font": {"size": 9, "bold": False, "color": GREY},
        "num_font": {"size": 9, "color": GREY},
        "line": {"color": "#A6A6A6"},
        "major_gridlines": grid,
        "label_position": "low",
    }
