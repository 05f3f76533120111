"""Reinsurance towers: where their layers are entered, and what they pay and buy."""

from xlbercop.study.inputs import THE_SUM, TOWER_HEADINGS, TOWER_TITLE, tower_rows
from xlbercop.tables import Cell, Rows
from xlbercop.workbooks.kit import chart_data
from xlbercop.workbooks.kit.cells import Exact, Formula, Region, padded
from xlbercop.workbooks.kit.charts import add_series, dots, new_chart, period_axis, place
from xlbercop.workbooks.kit.page import ROW_HEIGHT, Page, StudyBook
from xlbercop.workbooks.kit.results import show_table, write_header
from xlbercop.workbooks.kit.styles import NAVY, ORANGE

_SPARE_LAYERS = 6  # blank rows to type into. Rebuilding the study makes as many again.
_CHART = (700, 320)


def _room(book: StudyBook) -> int:
    return len(tower_rows(book.study)) + _SPARE_LAYERS


def write_inputs(page: Page, risks: Region) -> Region:
    """Write the layers below the risks' table, and return all from that table down to them."""
    book = page.book
    page.row = risks.bottom + 2
    page.heading(TOWER_TITLE)
    page.prose(
        f'A row for each further layer, on a risk or on "{THE_SUM}" of what those leave. '
        "A blank limit is none, and a blank share 100 %. Layers act on a period's total: terms for "
        "each occurrence and reinstatements are outside the model."
    )
    styles = ["text input", *["general input"] * 3]
    write_header(page, 0, TOWER_HEADINGS, styles)
    rows = padded(tower_rows(book.study) or [[None]], _room(book), len(styles))
    exact = [[Exact(cell) if isinstance(cell, float) else cell for cell in row] for row in rows]
    body = page.put_rows(page.row, 0, exact, styles)
    subjects: list[list[Cell | Formula]] = [["Layer on"], [THE_SUM]]
    subjects += [[book.risk_name(risk)] for risk in range(book.risks)]
    listed = chart_data.add_cells(book, "Towers", subjects, ["text"])[1:, :]
    choice = {"validate": "list", "source": f"={listed.ref}", "show_error": False}
    page.sheet.data_validation(body.top, 0, body.bottom, 0, choice)
    for column, most in ((1, "1E+300"), (2, "1E+300"), (3, 1)):
        hint = "a share from 0 to 1" if most == 1 else "an amount of 0 or more"
        rule = {"validate": "decimal", "criteria": "between", "minimum": 0, "maximum": most}
        rule["error_message"] = f"Enter {hint}, or leave the cell blank."
        page.sheet.data_validation(body.top, column, body.bottom, column, rule)
    page.row = body.bottom + 2
    gap: Rows = [[None]] * (body.top - risks.bottom - 1)
    whole = [*risks.rows, *gap, *body.rows]
    return Region(page.name, risks.top, 0, padded(whole, len(whole), len(risks.rows[0])))


def write_figures(page: Page) -> None:
    book = page.book
    page.heading("What the programme buys")
    table = show_table(page, "programme", ["text fit", "money", "error", "after spill"], rows=7)
    ratios = table[-2:, 1]
    page.put_rows(ratios.top, ratios.left, ratios.rows, ["score ruled"])
    chart_row, page.row = page.row + 1, page.row + 2 + _CHART[1] // ROW_HEIGHT

    page.heading("Each layer")
    page.prose(
        '"100 xs 50" pays the part of a period\'s loss between 50 and 150. A layer attaches when '
        "it pays, and is exhausted when it pays its whole limit."
    )
    styles = ["text fit", "level", "level", "money", "error", "money", "error", "after fit"]
    show_table(page, "tower", styles, rows=book.risks + _room(book) + 2)

    page.heading("The summed loss, gross and net")
    table = show_table(page, "net curve", ["rounded", "money", "money", "error", "after spill"])
    chart = new_chart(
        page,
        "scatter/straight_with_markers",
        "What the layers take off the loss at each return period",
        "Return period",
        "Summed loss",
        x_axis=period_axis(),
        legend="bottom",
    )
    for column, colour in ((1, NAVY), (2, ORANGE)):
        look = {"line": {"color": colour, "width": 2}, "marker": dots(5, colour)}
        add_series(chart, table[1:, 0], table[1:, column], table[0, column], **look)
    place(page, chart, chart_row, 0, _CHART)
