"""The first page's chart: the loss at each return period, its range, and the losses seen."""

import math

import numpy as np
from xlsxwriter.chart import Chart

from xlbercop.tables.block import column_letters
from xlbercop.workbooks.kit import chart_data
from xlbercop.workbooks.kit.cells import Formula, Region, joined
from xlbercop.workbooks.kit.charts import add_series, dots, new_chart, period_axis
from xlbercop.workbooks.kit.filling import fill_down
from xlbercop.workbooks.kit.page import Page, StudyBook
from xlbercop.workbooks.kit.results import study_table
from xlbercop.workbooks.kit.styles import NAVY, ORANGE, RED, STEEL

# No scatter chart can fill an area. So the band is a line that zigzags between the two ends of the
# range, in strokes that are closer together than they are wide.
_STROKES, _STROKE_WIDTH = 300, 2.25
_OBSERVED = 200  # the most rows of the table of that name


def draw_curve(page: Page, period: Formula) -> Chart:
    """Draw the curve up to the level or the length of the record, whichever is further."""
    book = page.book
    years, best, band = _trace(book)
    seen = chart_data.add_points(book, "Seen", study_table(page, "observed"), "fine", _OBSERVED + 1)
    level, hold = book.figure("Level"), book.areas["Assessment"][5, 1]
    once_in = Formula(f'IFERROR(1/(1-{level.ref}),"")', 1 / (1 - book.figures["Level"]))
    labels = [joined("Passed once in so many ", period, "s"), joined("Observed ", period, "s")]
    cells = chart_data.add_cells(book, "Labels", [labels, [once_in, hold.link]], ["fine"] * 2)
    furthest = max(book.periods + 1, *cells[1, 0].numbers)
    chart = new_chart(
        page,
        "scatter/straight_with_markers",
        "The loss at each return period",
        cells[0, 0],
        "Loss",
        x_axis=period_axis() | ({} if book.live else {"max": math.ceil(1.3 * furthest)}),
    )
    # A rising curve leaves the top left free.
    place = {"x": 0.19, "y": 0.14, "width": 0.3, "height": 0.27}
    chart.set_legend({"position": "overlay_left", "layout": place, "font": {"size": 9}})
    chart.set_plotarea({"layout": {"x": 0.17, "y": 0.12, "width": 0.78, "height": 0.72}})
    # Calc draws the first series on top and Excel the last, so the band must be see-through.
    no_line, no_marker = {"none": True}, {"type": "none"}
    line = {"color": STEEL, "width": _STROKE_WIDTH, "transparency": 70}
    add_series(chart, years, band, "90 % range", line=line, marker=no_marker)
    diamond = dots(11, RED) | {"type": "diamond"}
    add_series(chart, cells[1, 0], cells[1, 1], "Figure to hold", line=no_line, marker=diamond)
    add_series(
        chart, years, best, "Best estimate", line={"color": NAVY, "width": 2}, marker=no_marker
    )
    add_series(chart, seen[1:, 0], seen[1:, 1], cells[0, 1], line=no_line, marker=dots(5, ORANGE))
    return chart


def _trace(book: StudyBook) -> list[Region]:
    """Interpolate the table of the curve: return the periods, the best estimate and the band."""
    curve = book.areas["Curve"]
    periods, best, low, high = np.array(curve.rows, dtype=float).T
    end = min(periods[-1], max(1 / (1 - book.figures["Level"]), book.periods + 1))
    steps = np.geomspace(periods[0], end, _STROKES)
    row = np.minimum(periods.searchsorted(steps, side="right"), len(periods) - 1)
    along = np.log(steps / periods[row - 1]) / np.log(periods[row] / periods[row - 1])
    middle, bottom, top = (y[row - 1] * (1 - along) + y[row] * along for y in (best, low, high))
    band = np.where(np.arange(_STROKES) % 2, top, bottom)

    titles = ["Return period", "Row", "Along it", "Best estimate", "Band"]
    header = chart_data.add_cells(book, "Curve", [titles], ["fine"] * 5)
    t, k, w = (f"{column_letters(header.left + at)}{header.top + 2}" for at in range(3))
    step, first, listed = f"(ROW()-{header.top + 2})", curve[0, 0].ref, curve[:, 0].ref
    level, count = book.figure("Level").ref, book.figure("Observations").ref
    last = f"MIN({curve[-1, 0].ref},MAX(1/(1-{level}),{count}+1))"

    def between(column: str) -> str:
        return f"INDEX({curve.ref},{k},{column})*(1-{w})+INDEX({curve.ref},{k}+1,{column})*{w}"

    columns = {
        f"{first}*({last}/{first})^({step}/{_STROKES - 1})": steps,
        f"MIN(MATCH({t},{listed},1),{len(periods) - 1})": row,
        f"LN({t}/INDEX({listed},{k}))/LN(INDEX({listed},{k}+1)/INDEX({listed},{k}))": along,
        between("2"): middle,
        between(f"3+MOD({step},2)"): band,
    }
    written = [
        fill_down(
            book.pages[header.sheet], header.below(at, values.tolist()), f'IFERROR({text},"")'
        )
        for at, (text, values) in enumerate(columns.items())
    ]
    return [written[0], *written[3:]]
