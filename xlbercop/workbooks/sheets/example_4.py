"""The sheet that works the paper's Example 4: five ranks adapted to a 3×4 grid."""

from typing import Any

from xlbercop.functions import call
from xlbercop.tables.block import Rows
from xlbercop.workbooks.kit.cells import Formula, Region, literal
from xlbercop.workbooks.kit.page import Check, Page
from xlbercop.workbooks.kit.results import Call, write_body, write_header, write_table
from xlbercop.workbooks.sheets.pictures import shade

_RANKS: Rows = [[1, 3], [2, 4], [3, 1], [4, 2], [5, 5]]
_SIZES: Rows = [["n1", 3], ["n2", 4], ["M", 12]]
# The paper's Tab. 7, with the probabilities in sixtieths.
_TAB_7 = {(1, 2): 6, (1, 3): 14, (2, 1): 15, (2, 2): 1, (2, 3): 1, (2, 4): 3, (3, 2): 8, (3, 4): 12}
_SUPPORT, _CELLS, _PSEUDO_RANKS = 14, 6, 150  # the rows of room
_DENSITY, _DENSITY_COLUMN = 14, 8
_STYLES = ["count", "count", "probability"]
_ALL_WELL = "OK. Change the shaded cells, and the tables follow."


def write(page: Page) -> None:
    page.columns([80] * _DENSITY_COLUMN + [20] * (2 * _DENSITY + 1))
    page.title("The paper's Example 4")
    page.prose(
        "Five observations are adapted to a 3×4 grid, although 5 is a multiple of neither size. "
        "Each is split into M pseudo-observations, which are then counted in the coarser cells. "
        "Every valid M gives the same skeleton. This sheet does not depend on the study."
    )
    status_row, checks = page.row, list[Check]()
    page.row += 1
    ranks, n1, n2, m = _write_inputs(page)

    def table(subject: str, formula: Call, styles: list[str], **place: Any) -> Region:
        return write_table(page, subject, formula, styles, header=False, checks=checks, **place)

    page.heading("The skeleton, BERCOP_SKELETON(ranks, n1, n2, M), beside the paper's Tab. 7")
    top = write_header(page, 0, ["Risk 1", "Risk 2", "Probability"], _STYLES).top
    skeleton = table("skeleton", _call("BERCOP_SKELETON", ranks, n1, n2, m), _STYLES, rows=_SUPPORT)
    page.row = top
    write_header(page, 4, ["Risk 1", "Risk 2", "Tab. 7"], _STYLES)
    write_body(page, 4, [[*point, k / 60] for point, k in _TAB_7.items()], _STYLES)

    unadapted = _call("BERCOP_SKELETON", ranks)
    models = {
        "Density on the 5×5 grid (Fig. 19)": (unadapted.formula, unadapted.rows),
        "Density on the new grid (Fig. 20)": (skeleton.local, skeleton.rows),
    }
    for at, (title, (text, rows)) in enumerate(models.items()):
        left, page.row = _DENSITY_COLUMN + at * (_DENSITY + 1), top + 1
        page.span(top, left, left + _DENSITY - 1, title, "strong navy centre")
        values: Any = call("BERCOP_DENSITYGRID", rows, _DENSITY)
        density = Call("BERCOP_DENSITYGRID", f"{text},{_DENSITY}", values)
        shade(page, table("density", density, ["unseen"], left=left))
        axes = "Risk 1 across and risk 2 up, each from 0 to 1"
        page.span(page.row, left, left + _DENSITY - 1, axes, "quiet centre")

    page.heading("As a matrix, BERCOP_TOMATRIX(skeleton)")
    page.prose(
        "Risk 1 runs across and risk 2 up. Every column adds up to 1/n1 and every row to 1/n2, "
        "so the skeleton is admissible."
    )
    table("matrix", _call("BERCOP_TOMATRIX", skeleton), ["mass bare"], rows=_CELLS, columns=_CELLS)
    page.heading("The pseudo-ranks of Tab. 6, BERCOP_PSEUDORANKS(ranks, M)")
    write_header(page, 0, ["Risk 1", "Risk 2"], _STYLES[:2])
    table("pseudo-ranks", _call("BERCOP_PSEUDORANKS", ranks, m), ["count"], rows=_PSEUDO_RANKS)
    page.row = status_row
    _write_status(page, checks)


def _write_inputs(page: Page) -> tuple[Region, ...]:
    page.heading("The ranks of Tab. 5, the grid and M")
    write_header(page, 0, ["Risk 1", "Risk 2"], _STYLES[:2])
    ranks = page.put_rows(page.row, 0, _RANKS, ["count input"] * 2)
    sizes = page.put_rows(page.row, 3, _SIZES, ["general strong", "count input"])[:, 1]
    for area in (ranks, sizes):
        rule = {"validate": "integer", "criteria": ">=", "value": 1}
        page.sheet.data_validation(area.top, area.left, area.bottom, area.right, rule)
    page.row = ranks.bottom + 1
    return ranks, *(sizes[row, 0] for row in range(3))


def _call(function: str, *arguments: Region) -> Call:
    rows: Any = call(function, *(area.rows for area in arguments))
    return Call(function, ",".join(area.local for area in arguments), rows)


def _write_status(page: Page, checks: list[Check]) -> None:
    """Show the first check that fails. Each is evaluated in a cell of its own, out of view."""
    column = len(page.widths) + 1
    results = page.put_rows(page.row + 1, column, [["OK"]] * len(checks), ["unseen"])
    for row, check in enumerate(checks):  # as arrays, for the reason that checks.py gives
        page.put_array(
            results[row, 0], f'IFERROR({check.formula},"Run xlbercop doctor.")', "unseen"
        )
    formula = literal(_ALL_WELL)
    for row in reversed(range(len(checks))):
        formula = f'IF({results[row, 0].local}<>"OK",{results[row, 0].local},{formula})'
    status = page.prose(Formula(f"{formula}&T(NOW())", _ALL_WELL), lines=2)
    page.highlight(status, 'LEFT({cell},3)<>"OK."', "alarm")
