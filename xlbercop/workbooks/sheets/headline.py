"""The sheet that derives the headline VaR in three visible steps."""

from itertools import accumulate

from xlbercop.errors import BercopError
from xlbercop.limits import SHEET_COLUMNS
from xlbercop.tables.block import Rows, column_letters
from xlbercop.workbooks.kit.cells import Formula, Region, padded
from xlbercop.workbooks.kit.filling import fill_down
from xlbercop.workbooks.kit.page import Page, StudyBook
from xlbercop.workbooks.kit.results import NOT_SHOWN, Call, write_body, write_header, write_table
from xlbercop.workbooks.sheets.risks import point_headings

_PARAMETERS = ["Family", "Parameter 1", "Parameter 2", "Mass at zero", "Shift"]
_EMPIRICAL_ROOM = 2000  # rows of data, up to which any marginal may be made empirical


def write(page: Page) -> None:
    book = page.book
    page.columns([130, *[110] * max(book.risks + 1, len(_PARAMETERS) + 2 * book.point_room)])
    page.start(
        "From the losses to the best estimate",
        "The marginals say how large each risk's loss can be, and the skeleton says which ranks "
        "occur together. The two blocks are the whole model, and give the VaR.",
    )
    page.heading("The headline VaR of the summed loss")
    call = Call(
        "BERCOP_VAR", "Skeleton,Marginals,Level,,Seed,Sampling,Draws", [[book.figures["VaR"]]]
    )
    if book.risks == 1:
        call = Call("BERCOP_MARGINALQUANTILE", f"Marginals,{book.figure('Level').ref}", call.rows)
    formula = f'IF(Ready,IFERROR({call.formula},"{NOT_SHOWN}"),"")'
    var = page.put(page.row, 0, Formula(formula, book.figures["VaR"]), "money strong panel")
    if book.live:
        page.put_array(var, formula, "money strong panel")  # to be recalculated with its blocks
        page.put(page.row, 1, call.formula, "after code")
    book.name("HeadlineVaR", var)
    page.advance(26)
    _write_marginals(page)
    _write_skeleton(page)
    book.checks.append(call.check(f"{page.name}, VaR", var))


def skeleton_room(book: StudyBook) -> int:
    """Rows for the live skeleton. Each grid line can cut one observation in two."""
    support = len(book.analysis.table("skeleton", "headline"))
    return max(book.room + 20 * book.risks, support + support // 4)


def _write_marginals(page: Page) -> None:
    book = page.book
    rows: Rows = [list(marginal.row()) for marginal in book.analysis.marginals]
    is_empirical = any(row[0] == "empirical" for row in rows)
    call = Call("BERCOP_FIT", "Losses,Families,Points", rows)
    page.heading("The marginals")
    if book.live:
        page.prose(call.formula, "code")
        if is_empirical and book.room + 2 > SHEET_COLUMNS:
            raise BercopError(
                f"An empirical marginal of {book.periods:,} losses does not fit in a row of a "
                "live workbook. Choose a family, or write a plain .xlsx workbook, without --live."
            )
        if is_empirical:
            page.prose("An empirical marginal lists all its losses in place of parameters.")
    else:
        rows = [row[:1] if row[0] == "empirical" else row for row in rows]
        call = Call(call.function, call.arguments, rows)
    points = book.point_room if book.live else (max(map(len, rows)) - len(_PARAMETERS)) // 2
    if points > 0:
        page.prose(
            "A table has the number of its points as Parameter 1, and the points to the right. "
            "Their return periods count only the periods with a loss, if there is a mass at zero. "
            "An averaged marginal is such a table."
        )
    headings = [*_PARAMETERS, *point_headings(points)]
    styles = ["after", *["parameter"] * 4, *["score", "fine"] * points]
    write_header(page, 0, ["Risk", *headings], ["text", *styles])
    page.put_rows(
        page.row, 0, [[book.risk_name(risk)] for risk in range(book.risks)], ["text fit ruled"]
    )
    roomy = book.live and (is_empirical or book.room <= _EMPIRICAL_ROOM)
    rows[0] += [None] * (len(headings) - len(rows[0]))
    width = book.room + 1 if roomy else 0
    area = write_table(page, "marginals", call, styles, columns=width, left=1, header=False)
    book.name("Marginals", area)


def _write_skeleton(page: Page) -> None:
    book = page.book
    rows = book.analysis.table("skeleton", "headline")[1:]
    call = Call("BERCOP_SKELETON", "Losses,Grid", rows)
    page.heading("The skeleton")
    if book.risks == 1:
        page.prose("One risk needs no copula, so its skeleton is a single point.")
    else:
        if book.live:
            page.prose(call.formula, "code")
        page.prose("A row for each support point: its rank on each axis, and its probability.")
    styles = [*["count"] * book.risks, "weight"]
    heading: list[str | Formula] = [
        *map(book.risk_name, range(book.risks)),
        "Probability",
        "Sum of the rows above",
    ]
    write_header(page, 0, heading, [*styles, "probability"])
    if book.risks == 1:
        skeleton = write_body(page, 0, [[1, 1.0]], styles)
    else:
        skeleton = write_table(
            page, "skeleton", call, styles, rows=skeleton_room(book), header=False
        )
    book.name("Skeleton", skeleton)
    book.areas["Cumulative"] = _write_cumulative(page, skeleton[:, -1])
    page.sheet.print_area(0, 0, min(skeleton.bottom, skeleton.top + 500), max(book.risks + 1, 7))


def _write_cumulative(page: Page, probabilities: Region) -> Region:
    """Write, beside each probability, the sum of those above it, for the simulation's MATCH."""
    top, left = probabilities.top, probabilities.left + 1
    totals: Rows = [[total] for total in accumulate(probabilities.numbers[:-1], initial=0.0)]
    column = Region(page.name, top, left, padded(totals, len(probabilities.rows), 1))
    here, beside = column_letters(left - 1), column_letters(left)
    # SUM passes over the header, which stands above the first row.
    formula = f'IF(ISNUMBER({here}{top + 1}),SUM({here}{top}:{beside}{top}),"")'
    return fill_down(page, column, formula, "weight quiet ruled")
