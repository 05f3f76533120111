"""The native workbook's input sheets, and the copy that tells whether they have been edited."""

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_range_abs

from xlbercop.study import Analysis
from xlbercop.study.inputs import settings_rows
from xlbercop.tables import Cell, Rows
from xlbercop.workbooks import names
from xlbercop.workbooks.kit.cells import Exact, Formula, Region, padded
from xlbercop.workbooks.kit.page import Page, StudyBook
from xlbercop.workbooks.kit.styles import ORANGE
from xlbercop.workbooks.native.constants import MOST_RISKS, MOST_ROWS

AS_WRITTEN = "As written"
_MARGIN = 10  # rows and columns beyond the room, in which a paste that is too large is noticed
_NOTICES = {
    names.SETTINGS: "This workbook follows Level, Grid and Seed. The rest are for the package.",
    names.RISKS: "A risk without a row here is averaged. Covers and the family empirical need the "
    "package: this workbook's figures are before reinsurance.",
}


class NativeBook(StudyBook):
    """To the kit it is plain, as it has none of the add-in's formulas. It has room for risks."""

    def __init__(self, workbook: Workbook, analysis: Analysis) -> None:
        super().__init__(workbook, analysis, "plain")
        self.risks = MOST_RISKS

    def risk_name(self, risk: int) -> Formula:
        known = dict(enumerate(self.study.table.names))
        return Formula(f'INDEX(Losses,1,{risk + 1})&""', known.get(risk), native=True)


class NativePage(Page):
    """A sheet whose notices need none of the add-in's functions."""

    def notices(self, *, amounts: bool = True, is_input: bool = False) -> None:
        if self.name in _NOTICES:
            self.prose(_NOTICES[self.name], "caution")


def write_data(page: Page) -> None:
    book, table, sheet = page.book, page.book.study.table, page.sheet
    page.columns([110] * (MOST_RISKS + 1))
    # A column's format costs the file nothing, where shading each spare cell would.
    sheet.set_column_pixels(0, MOST_RISKS, 110, book.styles["general"])
    page.start(
        "Data",
        "Clear the table below and paste your own at A4, with its header: years or labels in "
        "column A, then a column for each risk, all in one unit, and 0 for no loss. There is room "
        f"for {MOST_ROWS:,} rows of {MOST_RISKS} risks. Summary says if anything is wrong.",
    )
    page.heading(names.LOSSES_HEADING)
    top, d = page.row, len(table.names)
    labels = table.labels or [None] * book.periods
    header: list[Cell] = [table.label_name if table.labels else names.NO_LABELS, *table.names]
    rows: Rows = [[x, *map(Exact, row)] for x, row in zip(labels, table.values, strict=True)]
    page.put_rows(
        top,
        0,
        padded([header], 1, MOST_RISKS + 1),
        ["text header", *["general header"] * MOST_RISKS],
    )
    page.put_rows(top + 1, 0, rows, ["text input", *["input"] * d])
    book.areas["Table"] = Region(page.name, top, 0, [header, *rows])
    book.name("Periods", Region(page.name, top, 0, [[None]] * (MOST_ROWS + 1)))
    book.name("Losses", Region(page.name, top, 1, [[None] * MOST_RISKS] * (MOST_ROWS + 1)))
    around = xl_range_abs(top, 0, top + MOST_ROWS + _MARGIN, MOST_RISKS + _MARGIN)
    book.workbook.define_name("DataAndMargin", f"={page.name}!{around}")
    sheet.ignore_errors({"number_stored_as_text": f"A{top + 1}:A{top + MOST_ROWS + 1}"})
    sheet.freeze_panes(top + 1, 0)
    sheet.set_tab_color(ORANGE)


def write_copy(page: Page) -> str:
    """Copy the inputs, and return a formula that any spreadsheet can test them against it with."""
    book, tests = page.book, []
    page.columns([120])
    page.start(AS_WRITTEN, "The inputs for which the stored figures hold. Do not edit them.")
    settings = Region(names.SETTINGS, book.areas["Settings"].top, 0, settings_rows(book.study))
    risks, top = book.areas["Risks"], book.areas["Families"].top
    book.name("RiskRows", risks[top - risks.top : top - risks.top + MOST_RISKS, :])
    for area, whole in (
        (settings, "Settings"),
        (book.areas["RiskRows"], "RiskRows"),
        (book.areas["Table"], "DataAndMargin"),
    ):
        rows = [[Exact(x) if isinstance(x, float) else x for x in row] for row in area.rows]
        copy = page.put_rows(page.row, 0, rows, ["general"] * len(rows[0]))
        page.row = copy.bottom + 2
        filled = sum(cell not in (None, "") for cell in area.values)
        # As texts, so that a blank differs from 0.
        tests += [f"COUNTA({whole})={filled}", f'SUMPRODUCT(1*({area.ref}&""<>{copy.ref}&""))=0']
    return f"IFERROR(AND({','.join(tests)}),FALSE)"
