"""The live workbook's checks, which feed the status line at the top of every sheet.

Every formula here is an array of one cell, for Calc's sake. On opening a file it trusts the stored
values of plain formulas, and calculates an array only when something reads it. Until then an edit
does not pass through that array, and the plain formulas behind it keep their old values. So the
status line, which is volatile, reads every table through these arrays as soon as the file opens.
"""

from xlbercop.limits import MAX_RISKS, SHEET_ROWS
from xlbercop.tables.block import Rows, column_letters
from xlbercop.workbooks.kit.cells import Region, literal
from xlbercop.workbooks.kit.page import ALL_WELL, Check, Page, StudyBook
from xlbercop.workbooks.kit.results import study_table, write_header, write_table

_REBUILD = "use the macro Rebuild study."
_UNAVAILABLE = (
    "The BERCOP_ functions do not calculate here, so the tables are blank. Enable macros, or run "
    "xlbercop doctor. Without xlbercop, and in Excel for Mac, use a plain workbook."
)
_DAMAGED = "A cell that the formulas need was deleted or overwritten. Undo that, or " + _REBUILD
_TOTALS = '{"total*","*total","sum","summe","gesamt*","average","mean","median","max","min"}'
_STYLES = ["text", "text wrap", "count"]


def write(page: Page) -> None:
    book = page.book
    page.columns([300, 700, 70])
    page.start(
        "Checks",
        "No figure is shown unless the checks of the inputs pass. "
        "The first check that fails appears at the top of every sheet.",
        amounts=False,
    )
    page.heading("Identity of the study")
    identity = write_table(page, "identity", study_table(page, "identity"), ["text"], header=False)
    book.name("Fingerprint", identity[0, 1])
    book.name("StandIns", identity[1, 1])
    ready_row = page.row
    page.row += 2

    page.heading("Checks")
    write_header(page, 0, ["Subject", "Result", "Failed"], _STYLES)
    of_inputs = _input_checks(book)
    checks = [*of_inputs, *book.checks, _agreement(book)]
    values: Rows = [[check.subject, "OK", 0] for check in checks]
    table = page.put_rows(page.row, 0, values, _STYLES)
    for at, check in enumerate(checks):
        result = table[at, 1]
        page.put_array(result, f"IFERROR({check.formula},{literal(_DAMAGED)})", _STYLES[1])
        page.put_array(table[at, 2], f'IF({result.local}="OK",0,1)', _STYLES[2])
    page.highlight(table[:, 1], '{cell}<>"OK"', "warning")

    overall: Rows = [["The inputs can be used", True], ["Status", ALL_WELL]]
    verdicts = page.put_rows(ready_row, 0, overall, _STYLES[:2])
    ready = f"SUM({table[: len(of_inputs), 2].local})=0"
    page.put_array(book.name("Ready", verdicts[0, 1]), ready, _STYLES[1])
    first = f"MATCH(1,{table[:, 2].local},0)"
    problem = f'INDEX({table[:, 0].local},{first})&": "&INDEX({table[:, 1].local},{first})'
    status = f"IF(SUM({table[:, 2].local})=0,{literal(ALL_WELL)},{problem})"
    page.put_array(book.name("Status", verdicts[1, 1]), status, _STYLES[1])


def _input_checks(book: StudyBook) -> list[Check]:
    losses = book.areas["Losses"]
    # Data may have further inputs to the right of the losses.
    inputs = [name for name in ("Losses", "BesideLosses") if name in book.areas]
    outside = literal(
        "There are entries outside the shaded cells, which the figures would leave out. "
        "Delete them or, to take them in, " + _REBUILD
    )
    resized = literal(
        f"This workbook is laid out for {book.risks} risk{'s' * (book.risks > 1)}, and the header "
        "on Data names another number. To lay it out for those, " + _REBUILD
    )
    totals = literal(
        "A row of Data is labelled as a total or a statistic, and would count as a period. "
        "Delete it or, if it is a period, change its label."
    )
    headings = "+".join(f"COUNTA(INDEX({name},1,0))" for name in inputs)
    same_risks = (
        f"AND(COLUMNS(Losses)={book.risks},COUNTA(INDEX(Losses,1,0))={book.risks},"
        f"{_entries(losses, losses.top + 1)}={headings})"
    )
    all_inside = f"{_entries(losses, SHEET_ROWS)}=COUNTA({','.join(inputs)})"
    labelled = f"SUM(COUNTIF(Periods,{_TOTALS}))=SUM(COUNTIF(INDEX(Periods,1,1),{_TOTALS}))"
    why = 'BERCOP_WHY("BERCOP_STUDY",Losses,Settings,Risks,"headline")'
    observations = 'VLOOKUP("Observations",BERCOP_STUDY(Losses,Settings,Risks,"headline"),2,FALSE)'
    counted = f"IFERROR({observations}>=COUNTA(INDEX(Losses,0,1)),FALSE)"
    unnamed = literal(
        "The first row of the table would be read as losses. Name each risk there, with more "
        "than a number."
    )
    return [
        Check("Header of Data", f'IF(OR(COUNT(INDEX(Losses,1,0))>0,{counted}),{unnamed},"OK")'),
        Check("Number of risks", f'IF({same_risks},"OK",{resized})'),
        Check("Room on Data", f'IF({all_inside},"OK",{outside})'),
        Check("Totals on Data", f'IF({labelled},"OK",{totals})'),
        Check("Inputs", f'IFERROR(IF(LEFT({why},2)="OK","OK",{why}),{literal(_UNAVAILABLE)})'),
    ]


def _entries(losses: Region, last_row: int) -> str:
    """Count Data's entries right of the labels, from the header down to this row.

    Both ranges start in column A, so that they outlive the deletion of a risk's column.
    """
    start = f"{losses.sheet}!$A${losses.top + 1}"
    right = column_letters(2 * MAX_RISKS)
    return f"COUNTA({start}:${right}${last_row})-COUNTA({start}:$A${last_row})"


def _agreement(book: StudyBook) -> Check:
    """The Headline sheet's chain of formulas must give the VaR that the other sheets use."""
    var, error = book.figure("VaR").ref, book.figure("Error").ref
    close = f"ABS(HeadlineVaR-{var})<=6*{error}+1E-6*ABS({var})"
    differs = literal(
        "Its VaR differs from the one on Models. If a formula was changed, undo that, or "
        + _REBUILD
    )
    return Check("Headline against Models", f'IF(Ready,IF({close},"OK",{differs}),"OK")')
