"""The input sheet of the losses. It is always whole, and holds no array that blocks a new row."""

from xlsxwriter.utility import xl_rowcol_to_cell

from xlbercop.tables import LossTable, Rows
from xlbercop.workbooks import names
from xlbercop.workbooks.kit.cells import Exact, Region, stored, write_value
from xlbercop.workbooks.kit.page import Page, text_height
from xlbercop.workbooks.kit.styles import ORANGE
from xlbercop.workbooks.stored_losses import (
    AS_GIVEN,
    BEHIND_HEADING,
    FACTOR,
    FORMAT_VERSION,
    LARGEST,
)

_WIDTH, _GAP = 120, 24
_NUMBERS = {
    "validate": "decimal",
    "criteria": ">",
    "value": "-1E+300",
    "error_title": "Not a loss",
    "error_message": "Enter a number. A period without a loss takes 0.",
}


def format_version(table: LossTable) -> int:
    """Return the oldest format that holds this table, so that older readers open what they can."""
    return 1 if table.factors is None and table.largest is None else FORMAT_VERSION


def write(page: Page) -> None:
    book, table, sheet = page.book, page.book.study.table, page.sheet
    behind = _behind(table)
    page.columns([_WIDTH] * (book.risks + 1) + [_GAP] * bool(behind) + [_WIDTH] * len(behind))
    page.start("Data", _lead(page), is_input=True)
    left = book.risks + 2  # of the inputs behind the losses
    if behind:
        page.put(page.row, left, BEHIND_HEADING, "heading")
    page.heading(names.LOSSES_HEADING)
    top, titles = page.row, [title for title, _ in behind]
    label_name = table.label_name if table.labels else names.NO_LABELS
    unread: Rows = [[]] * book.room

    def name(name: str, column: int, header: list[str], style: str) -> Region:
        cells = page.put_rows(top, column, [header], [style] * len(header))
        return book.name(name, Region(page.name, top, column, cells.rows + unread))

    bottom = name("Periods", 0, [label_name], "text header").bottom
    inputs = [name("Losses", 1, list(table.names), "general header")]
    if behind:
        inputs.append(name("BesideLosses", left, titles, "general header"))
    page.advance(min(max(text_height(x, _WIDTH - 20) for x in (*table.names, *titles)) + 4, 76))

    for row in range(book.room):
        label = table.labels[row] if row < len(table.labels) else None
        write_value(sheet, top + 1 + row, 0, label, book.styles["text input"])
    for column, (title, values) in enumerate(behind, left):
        _write_inputs(page, column, values, "ratio input" if title.startswith(FACTOR) else "input")
    for risk, losses in enumerate(table.values.T.tolist()):
        if table.factors is None:
            _write_inputs(page, risk + 1, losses, "input")
        else:
            factors = table.factors.shape[1]
            _write_products(page, risk + 1, losses, left + factors + risk, left + risk % factors)
    for area in inputs:
        sheet.data_validation(top + 1, area.left, bottom, area.right, _NUMBERS)
    sheet.ignore_errors({"number_stored_as_text": f"A{top + 1}:A{bottom + 1}"})
    sheet.freeze_panes(top + 1, int(bool(behind)))
    sheet.repeat_rows(top)
    sheet.set_tab_color(ORANGE)


def _lead(page: Page) -> str:
    book = page.book
    lead = "A row for each period and a column for each risk, all in one unit. "
    if book.study.table.factors is None:
        lead += "The first column only labels the rows. "
    else:
        lead += "These are in today's money: the losses as given, at the right, times a factor. "
    if not book.live:
        return lead + "New rows go below the last one, or anywhere between."
    return (
        lead + f"Type or paste up to {book.room:,} rows into the shaded cells, and clear the rest."
    )


def _behind(table: LossTable) -> list[tuple[str, list[float]]]:
    """Return the title and the values of each column that stands right of the losses."""
    columns: list[tuple[str, list[float]]] = []
    if table.factors is not None and table.original is not None:
        titles = (
            [FACTOR] if table.factors.shape[1] == 1 else [f"{FACTOR}: {x}" for x in table.names]
        )
        titles += [f"{AS_GIVEN}: {name}" for name in table.names]
        columns += zip(titles, table.factors.T.tolist() + table.original.T.tolist(), strict=True)
    if table.largest is not None:
        columns.append((LARGEST + ": as given" * bool(columns), table.largest.tolist()))
    return columns


def _write_inputs(page: Page, column: int, values: list[float], style: str) -> None:
    look = page.book.styles[style]
    for row, value in enumerate(values, page.row):
        page.sheet.write_number(row, column, Exact(value), look)
    for row in range(page.row + len(values), page.row + page.book.room):
        page.sheet.write_blank(row, column, None, look)


def _write_products(page: Page, column: int, values: list[float], given: int, factor: int) -> None:
    """PRODUCT takes a blank factor for 1, so that a new row's loss never turns into 0."""
    look = page.book.styles["fine ruled"]
    for row, value in enumerate([*values, *[None] * (page.book.room - len(values))], page.row):
        loss, by = xl_rowcol_to_cell(row, given), xl_rowcol_to_cell(row, factor, col_abs=True)
        formula = f'IF({loss}="","",{loss}*PRODUCT({by},1))'
        page.sheet.write_formula(row, column, formula, look, stored(value))
