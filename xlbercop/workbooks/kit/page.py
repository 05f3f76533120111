"""A workbook being written, and one sheet of it being filled from the top down."""

import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_rowcol_to_cell

from xlbercop.errors import BercopError
from xlbercop.limits import SHEET_COLUMNS, SHEET_ROWS
from xlbercop.marginals.table import MOST_AVERAGED_POINTS
from xlbercop.study import Analysis
from xlbercop.study.inputs import RISK_HEADINGS, risk_rows
from xlbercop.tables.block import Cell, Rows
from xlbercop.workbooks.kit.cells import Formula, Region, literal, stored, text_if, write_value
from xlbercop.workbooks.kit.styles import Styles

ROW_HEIGHT = 20  # pixels, like every size here
ALL_WELL = "OK. The figures follow the sheets Data, Settings and Risks."
VALUES_ONLY = (
    "This workbook holds values. After editing Data, Settings or Risks, use the macro Rebuild "
    "study, or run  xlbercop batch FILE --out FOLDER"
)
STAND_INS = (
    "Stand-in data: the paper prints ranks only, so these losses are its ranks turned into "
    "amounts by stand-in marginals."
)
_LETTER_WIDTH, _LINE_HEIGHT = 5.8, 17  # of a paragraph, in 10 points


class Check(NamedTuple):
    """A formula that gives "OK", or says what is wrong with its subject."""

    subject: str
    formula: str


class StudyBook:
    """The workbook, the analysis that it shows, and the areas that its sheets share."""

    def __init__(self, workbook: Workbook, analysis: Analysis, kind: str) -> None:
        self.workbook, self.analysis, self.kind = workbook, analysis, kind
        self.live = kind != "plain"
        self.study = analysis.study
        self.periods, self.risks = self.study.table.values.shape
        self.figures: dict[Any, Any] = {row[0]: row[1] for row in analysis.table("headline")}
        self.is_demo = bool(analysis.table("identity")[1][1])
        self.has_cover = any((*self.study.settings.covers, self.study.settings.sum_cover))
        self.styles = Styles(workbook, self.figures["VaR"])
        self.pages: dict[str, Page] = {}
        self.areas: dict[str, Region] = {}
        self.checks: list[Check] = []
        # The rows of data that the formulas have room for.
        spare = min(self.periods // 2, 1000)
        self.room = max(200, self.periods + spare) if self.live else self.periods
        # The points of a table that Risks has room for. An averaged marginal can be pasted there.
        stated = (len(row) - len(RISK_HEADINGS) for row in risk_rows(self.study))
        self.point_room = max(MOST_AVERAGED_POINTS, max(stated) // 2)

    def name(self, name: str, area: Region) -> Region:
        """Give an area a name that formulas, users and the other sheets can find it by."""
        self.workbook.define_name(name, f"={area.ref}")
        self.areas[name] = area
        return area

    def risk_name(self, risk: int) -> Formula:
        """The name of a risk, counted from 0, as it stands on Data."""
        return Formula(f'INDEX(Losses,1,{risk + 1})&""', self.study.table.names[risk])

    def figure(self, label: str) -> Region:
        """The cell that holds this figure of the headline model."""
        return self.areas["Figures"][list(self.figures).index(label), 1]


class Page:
    """One sheet. `row` is the first row that is still free."""

    def __init__(self, book: StudyBook, name: str, purpose: str, *, shown: bool) -> None:
        self.book, self.name, self.purpose, self.shown = book, name, purpose, shown
        self.sheet = book.workbook.add_worksheet(name)
        if not shown:
            self.sheet.hide()
        self.row = 0
        self.filled_columns = 0
        self.bulk: list[Region] = []  # columns that `filling` completes in the finished file
        self.widths: list[int] = []
        self.header_heights: dict[int, int] = {}
        self.header_ends: list[int] = []  # the last column of each table
        self._prose_columns = 1
        self._array_corners: set[tuple[int, int]] = set()
        self.sheet.hide_gridlines(2)
        self.sheet.set_landscape()
        self.sheet.set_paper(9)  # A4
        self.sheet.set_margins(0.5, 0.5, 0.5, 0.6)
        self.sheet.fit_to_pages(1, 0)
        self.sheet.set_footer("&L&8&F: &A&R&8&P of &N")
        book.pages[name] = self

    def columns(self, widths: Sequence[int], prose: int = 900) -> None:
        """Set the columns' widths. Paragraphs run over those that reach `prose` pixels."""
        self.widths = list(widths)
        if sum(widths) < prose:
            self.widths.append(max(prose - sum(widths), 20))
        for column, width in enumerate(self.widths):
            self.sheet.set_column_pixels(column, column, width)
        self._prose_columns = next(
            count for count in range(1, len(self.widths) + 1) if sum(self.widths[:count]) >= prose
        )

    def start(self, title: str, lead: str, *, amounts: bool = True, is_input: bool = False) -> None:
        """Fill the first four rows. `amounts` says that the sheet shows losses or their sums."""
        self.title(title)
        self.prose(lead)
        self.notices(amounts=amounts, is_input=is_input)

    def start_tables(self, numbers: int = 5) -> None:
        """Start a sheet that sections share: columns for a label, some numbers and a method."""
        self.columns([240, *[115] * numbers, 380])
        self.start(self.name, f"{self.purpose}.")

    def title(self, title: str) -> None:
        self.put(self.row, 0, title, "title")
        self.advance(36)

    def notices(self, *, amounts: bool = True, is_input: bool = False) -> None:
        """Fill two rows: whether the figures follow the inputs, and whether these are stand-ins."""
        if self.book.live:
            self.status(Formula(literal(ALL_WELL), ALL_WELL))
        elif is_input:
            self.prose(VALUES_ONLY, "caution strong")
        else:
            self.advance(0)
        if amounts and self.book.is_demo:
            self.prose(text_if('StandIns="yes"', True, STAND_INS), "caution")
        else:
            self.advance(0)

    def status(self, text: Formula) -> None:
        """Write a paragraph that gives way to the live workbook's status if anything is wrong."""
        # NOW() adds no text. It makes Calc refresh this cell on opening: see checks.py.
        formula = f'IF(LEFT(Status,3)="OK.",{text.text},Status)&T(NOW())'
        cell = self.prose(Formula(formula, text.value), lines=2)
        if self.book.live:
            self.highlight(cell, f'LEFT({{cell}},8)<>"{str(text.value)[:8]}"', "alarm")

    def print_whole(self, *, upright: bool = False) -> None:
        """Print on one page, so that no chart is cut in two."""
        self.sheet.fit_to_pages(1, 1)
        if upright:
            self.sheet.set_portrait()

    def advance(self, height: int | None = None) -> None:
        """Leave the current row, at this height."""
        if height is not None:
            self.sheet.set_row_pixels(self.row, min(height, 540))
        self.row += 1

    def heading(self, text: str | Formula) -> None:
        self.put(self.row, 0, text, "heading")
        self.advance(34)

    def prose(self, text: str | Formula, style: str = "quiet", lines: int = 1) -> Region:
        """Write a paragraph across the page, in a row of at least so many lines."""
        area = self.span(self.row, 0, self._prose_columns - 1, text, f"text wrap {style}")
        width = sum(self.widths[: self._prose_columns])
        self.advance(text_height(area.value, width, lines))
        return area

    def span(
        self, row: int, first: int, last: int, value: Cell | Formula, style: str, height: int = 1
    ) -> Region:
        """Write one value across these columns, and down so many rows."""
        if last > first or height > 1:
            self.sheet.merge_range(row, first, row + height - 1, last, "", self.book.styles[style])
        return self.put(row, first, value, style)

    def put(self, row: int, column: int, value: Cell | Formula, style: str = "text") -> Region:
        """Write one cell."""
        return self.put_rows(row, column, [[value]], [style])

    def put_rows(
        self, top: int, left: int, rows: Sequence[Sequence[Cell | Formula]], styles: Sequence[str]
    ) -> Region:
        """Write rows of equal length, with a style for each column."""
        if top + len(rows) > SHEET_ROWS or left + len(styles) > SHEET_COLUMNS:
            raise BercopError(
                f"The sheet {self.name} would need {top + len(rows):,} rows and "
                f"{left + len(styles):,} columns, which no spreadsheet has. "
                "Use a coarser grid or fewer rows."
            )
        formats = [self.book.styles[style] for style in styles]
        values: Rows = []
        for row, cells in enumerate(rows, top):
            values.append([cell.value if isinstance(cell, Formula) else cell for cell in cells])
            for at, (cell, value) in enumerate(zip(cells, values[-1], strict=True)):
                if isinstance(cell, Formula) and (cell.native or self.book.live):
                    self.sheet.write_formula(row, left + at, cell.text, formats[at], stored(value))
                elif (row, left + at) not in self._array_corners:
                    write_value(self.sheet, row, left + at, value, formats[at])
        return Region(self.name, top, left, values)

    def put_array(self, area: Region, formula: str, style: str) -> None:
        """Start an array formula. XlsxWriter stores zeros for it: write its values afterwards."""
        corners = (area.top, area.left, area.bottom, area.right)
        self.sheet.write_array_formula(
            *corners, formula, self.book.styles[style], stored(area.value)
        )
        self._array_corners.add((area.top, area.left))

    def highlight(self, area: Region, condition: str, look: str) -> None:
        """Lay a look over the cells for which `condition` holds. It names each as {cell}."""
        first = xl_rowcol_to_cell(area.top, area.left)
        criteria = "=" + condition.format(cell=first, row=area.top + 1)
        rule = {"type": "formula", "criteria": criteria, "format": self.book.styles.condition(look)}
        self.conditional(area, rule)

    def conditional(self, area: Region, rule: dict[str, Any]) -> None:
        self.sheet.conditional_format(area.top, area.left, area.bottom, area.right, rule)

    def keep_readable(self, area: Region, style: str) -> None:
        """Show amounts that are too large or too small for their style in powers of ten."""
        if smallest := self.book.styles.smallest(style):
            extreme = f"OR(ABS({{cell}})>=1E+13,AND({{cell}}<>0,ABS({{cell}})<{smallest:.0E}))"
            self.highlight(area, f"IF(ISNUMBER({{cell}}),{extreme},FALSE)", "scientific")
        if style == "parameter":  # such as the number of a table's points
            self.highlight(area, "IF(ISNUMBER({cell}),{cell}=INT({cell}),FALSE)", "whole")


def text_height(text: Cell, width: int, lines: int = 1) -> int:
    """Return the height of a row that wraps this text at this width."""
    needed = len(textwrap.wrap(str(text or ""), max(int(width / _LETTER_WIDTH), 1)))
    return max(needed, lines) * _LINE_HEIGHT + 4
