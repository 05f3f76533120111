"""The native workbook's first page. Its formulas are ones that any spreadsheet can calculate."""

from typing import Any

from xlbercop.study import analyse, demo_study
from xlbercop.study.assessment import RANGE_PROBABILITY
from xlbercop.tables import Cell
from xlbercop.workbooks.kit.cells import Formula, Region, literal, padded
from xlbercop.workbooks.kit.page import STAND_INS, Page
from xlbercop.workbooks.kit.results import write_header
from xlbercop.workbooks.native.constants import MOST_RISKS, VAR_BOUND
from xlbercop.workbooks.native.workings import shown

FOLLOWS = "OK. The figures follow the sheets Data, Settings and Risks. Paste your losses on Data."
_NEEDS = "needs Microsoft 365 or Excel 2024, with editing enabled."
STORED = f"These are the stored figures, and they will not update here. Calculating {_NEEDS}"
OUTDATED = f"The inputs have changed, and the figures will not update here. Calculating {_NEEDS}"
NEEDS_PACKAGE = "needs the package"
_WIDTHS = (250, 150, 150, 150, 200)
_ANY_AMOUNT = "[>=1000]#,##0;[>=10]0.00;0.0000"  # the losses that are pasted may be of any size
_AGREEMENT = 0.02  # with the package, beyond four standard errors of a simulation


def write(page: Page) -> None:
    book = page.book
    for style in ("money figure", "money ruled", "money"):
        book.styles[style].set_num_format(_ANY_AMOUNT)
    page.columns(_WIDTHS)
    page.title("Capital for the summed loss")
    otherwise = f"IF(Unchanged,{literal(STORED)},{literal(OUTDATED)})"
    text = f'IF(Works,IF(InputProblem="",{literal(FOLLOWS)},InputProblem),{otherwise})'
    status = book.name("Status", page.prose(_formula(text, STORED), lines=2))
    page.highlight(status, 'LEFT({cell},3)<>"OK."', "alarm")
    if book.is_demo:
        # While the first row of losses is the demo's.
        first = book.areas["Table"][1, 1:]
        same = ",".join(f"{first[0, k].ref}={x!r}" for k, x in enumerate(map(float, first.numbers)))
        page.prose(
            _formula(f'IFERROR(IF(AND({same}),{literal(STAND_INS)},""),"")', STAND_INS), "caution"
        )
    _write_figure(page)
    _write_from_package(page)
    _write_self_check(page)
    _write_risks(page)
    page.print_whole(upright=True)


def _formula(text: str, value: Cell) -> Formula:
    return Formula(text, value, native=True)


def _write_figure(page: Page) -> None:
    figures, areas = page.book.figures, page.book.areas
    title = "Best estimate of the {} % Value at Risk (VaR)"
    before, after = map(literal, title.split("{}"))
    live = f'IFERROR({before}&ROUND(100*UpperLevel,7)&{after},"Best estimate of VaR")'
    page.heading(_formula(live, title.format(f"{100 * figures['Level']:.9g}")))
    figure = page.span(page.row, 0, 1, _formula("HeadlineVaR", figures["VaR"]), "money figure")
    page.keep_readable(figure, "parameter")
    page.advance(48)
    for label, name, style, remark in (
        ("Numerical error", "HeadlineError", "money", "HeadlineMethod"),
        ("Worst period in the data", "WorstPeriod", "money", None),
        ("Periods in the data", "Observations", "count", "HeadlineModel"),
    ):
        _write_line(
            page,
            label,
            _unless_wrong(name, areas[name].value),
            style,
            remark and _unless_wrong(remark, areas[remark].value),
        )
    page.prose(_formula('IF(Works,Warnings,"")', None), "caution strong", lines=2)


def _unless_wrong(reference: str, value: Cell) -> Formula:
    return _formula(f'IF(IF(Works,InputProblem="",TRUE),{reference},"")', value)


def _write_line(page: Page, label: str, value: Cell | Formula, style: str, remark: Any) -> Region:
    page.put(page.row, 0, label, "text ruled")
    cell = page.put(page.row, 1, value, f"{style} ruled")
    page.span(page.row, 2, len(_WIDTHS) - 1, remark, "after quiet ruled fit")
    page.advance()
    return cell


def _write_from_package(page: Page) -> None:
    analysis = page.book.analysis
    page.heading("How sure is that?")
    rounded = {row[0]: row[2] for row in analysis.table("assessment")}
    sure = f"{100 * RANGE_PROBABILITY:g} % range"
    for label, key, remark in (
        (f"{sure}, from", "Range low", "Allows for how few periods there are"),
        (f"{sure}, to", "Range high", None),
        (
            "Recommended VaR",
            "Recommended VaR",
            "The figure to hold: it allows for that uncertainty",
        ),
    ):
        text = f"IF(Unchanged,{rounded[key]!r},{literal(NEEDS_PACKAGE)})"
        _write_line(page, label, _formula(text, rounded[key]), "rounded", remark)
    page.prose(
        "A best estimate from a short record is uncertain, and is passed more often than its level "
        "says. These three figures, and the full warnings on About, come from the Python package "
        "xlbercop, and show only while the inputs are those that it saw. It also gives net figures "
        "under covers, other copulas and each risk's share. With it installed, run  "
        "xlbercop run FILE.xlsx"
    )


def _write_self_check(page: Page) -> None:
    page.heading("Self-check: does this Excel calculate as it should?")
    paper, own = analyse(demo_study()).var().value, page.book.figures["VaR"]
    reach = f"{_AGREEMENT * abs(own)!r}+4*HeadlineError"
    for label, test, remark in (
        ("The paper's Tab. 7", "PaperGap<1E-12", "The skeleton of its Example 4"),
        (
            "The paper's study",
            f"ABS(PaperVaR/{paper!r}-1)<{VAR_BOUND}",
            f"Its VaR, with stand-in marginals, against the stored {paper:,.2f}",
        ),
        (
            "This study",
            f"ABS(HeadlineVaR-{own!r})<={reach}",
            "Its VaR against the package's, while the inputs are as written",
        ),
    ):
        text = f'IF(IFERROR({test},FALSE),"passed","FAILED")'
        if label == "This study":
            text = f'IF(Unchanged,{text},"inputs changed")'
        result = _formula(f'IF(Works,{text},"not run")', "not run")
        page.highlight(
            _write_line(page, label, result, "general strong", remark), '{cell}="FAILED"', "alarm"
        )
    page.prose(
        "These functions were tested in IronCalc, and have never run in Excel before yours. If a "
        "check fails, do not use the figures."
    )


def _write_risks(page: Page) -> None:
    page.heading("Each risk on its own")
    styles = ["text fit", "text", "money", "money"]
    write_header(page, 0, ["Risk", "Marginal", "Worst loss", "Its own VaR"], styles)
    block = page.book.areas["ByRisk"]
    room = Region(block.sheet, block.top, 0, padded(block.rows, MOST_RISKS, len(styles)))
    for risk, values in enumerate(room.rows):
        live = [
            f'IF(InputProblem="",IF({room[risk, 0].ref}="","",{room[risk, k].ref}),"")'
            for k in range(len(styles))
        ]
        page.put_rows(page.row, 0, [list(map(shown, live, values))], styles)
        page.advance()
