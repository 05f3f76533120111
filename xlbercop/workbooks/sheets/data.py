"""The input sheet of the losses. It is always whole, and holds no array that blocks a new row."""

from xlbercop.tables import LossTable, Rows
from xlbercop.workbooks import names
from xlbercop.workbooks.kit.cells import Exact, Region, write_value
from xlbercop.workbooks.kit.page import Page, text_height
from xlbercop.workbooks.kit.styles import ORANGE

_WIDTH = 120


def format_version(table: LossTable) -> int:
    """Return the oldest format that holds this table, so that older readers open what they can."""
    return 1


def write(page: Page) -> None:
    book, table = page.book, page.book.study.table
    page.columns([_WIDTH] * (book.risks + 1))
    room = (
        f"Type or paste up to {book.room:,} rows into the shaded cells, and clear those left over."
        if book.live
        else "New rows go below the last one, or anywhere between."
    )
    page.start(
        "Data",
        "A row for each period and a column for each risk, all in one unit. "
        f"The first column only labels the rows. {room}",
        is_input=True,
    )
    page.heading(names.LOSSES_HEADING)
    top = page.row
    page.put(top, 0, table.label_name if table.labels else names.NO_LABELS, "text header")
    header = page.put_rows(top, 1, [table.names], ["general header"] * book.risks)
    page.advance(min(max(text_height(name, _WIDTH - 20) for name in table.names) + 4, 76))

    sheet, label_style, loss_style = page.sheet, book.styles["text input"], book.styles["input"]
    for row in range(book.room):
        label = table.labels[row] if row < len(table.labels) else None
        write_value(sheet, top + 1 + row, 0, label, label_style)
    for row, losses in enumerate(table.values, top + 1):
        for column, loss in enumerate(losses.tolist(), 1):
            sheet.write_number(row, column, Exact(loss), loss_style)
    for row in range(top + 1 + book.periods, top + 1 + book.room):
        for column in range(1, book.risks + 1):
            sheet.write_blank(row, column, None, loss_style)

    unread: Rows = [[]] * book.room
    losses_area = book.name("Losses", Region(page.name, top, 1, header.rows + unread))
    book.name("Periods", Region(page.name, top, 0, [[None], *unread]))
    rule = {
        "validate": "decimal",
        "criteria": ">",
        "value": "-1E+300",
        "error_title": "Not a loss",
        "error_message": "Enter a number. A period without a loss takes 0.",
    }
    sheet.data_validation(top + 1, 1, losses_area.bottom, book.risks, rule)
    sheet.ignore_errors({"number_stored_as_text": f"A{top + 1}:A{losses_area.bottom + 1}"})
    sheet.freeze_panes(top + 1, 0)
    sheet.repeat_rows(top)
    sheet.set_tab_color(ORANGE)
