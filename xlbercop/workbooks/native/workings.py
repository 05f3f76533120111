"""The sheet Models, the only one that calls a LAMBDA.

Its stored values are the package's, and it is stored as a spreadsheet without LAMBDA would leave
it. So whatever shows the file without calculating it says, truly, that the figures will not update.
"""

import re

from xlbercop.functions.model_blocks import model_rows
from xlbercop.marginals.fitting import AVERAGED
from xlbercop.numerics.levels import DEFAULT_LEVEL
from xlbercop.study import analyse, demo_study
from xlbercop.tables import Cell, Rows
from xlbercop.workbooks import names
from xlbercop.workbooks.kit.cells import Formula, Region, padded, stored
from xlbercop.workbooks.kit.page import Page, StudyBook
from xlbercop.workbooks.native.compiler import compiled
from xlbercop.workbooks.native.constants import MOST_GRID, MOST_RISKS, MOST_ROWS, spelt

SPILT = "spilt_text"  # marks a text that an array formula put there, until the file is finished
# Calc fails a whole formula that names a LAMBDA, whatever guards it. So each call has a cell of its
# own, in this column, and a plain formula chooses between that and the stored figure.
_CALCULATED = 4
_ABOVE_BLOCKS = 18  # the rows of single figures, which are written after the blocks they refer to

# fmt: off
_EXAMPLE_4 = [[1, 3], [2, 4], [3, 1], [4, 2], [5, 5]]
_TABLE_7 = [[1, 2, 6], [1, 3, 14], [2, 1, 15], [2, 2, 1], [2, 3, 1], [2, 4, 3], [3, 2, 8],
            [3, 4, 12]]  # with the probabilities in sixtieths
# fmt: on

# In these sources Name# is the whole of a block, however far it spills.
_TABLE = "xlb.filled(Losses, Observations)"
_FIT = f"{_TABLE}, xlb.choices(Losses, RiskRows)"
_ESTIMATE = 'Skeleton#, Marginals#, "var", Level, , Seed'
_DATA_PROBLEM = """LET(
    found, xlb.dataProblem(Periods, Losses, COUNTA(DataAndMargin) - COUNTA(Periods, Losses)),
    IF(found <> "", found, xlb.risksProblem(Losses, RiskRows)))"""
_PROBLEM = f"""
    IF(DataProblem <> "", DataProblem,
    IF(ISERROR(xlb.first(Skeleton#)), BERCOP_WHY("SKELETON", Losses, Grid),
    IF(ISERROR(xlb.first(Marginals#)), BERCOP_WHY("FIT", {_FIT}),
    IF(ISERROR(xlb.first(Estimate#)), BERCOP_WHY("ESTIMATE", {_ESTIMATE}), ""))))"""
_WARNINGS = f'IF(InputProblem = "", xlb.warnings(Periods, {_TABLE}, Skeleton#, ByRisk#), "")'


def shown(live: str, value: Cell) -> Formula:
    """A figure: calculated where it can be, and else the stored one while that still holds."""
    kept = spelt("" if value is None else value)
    return Formula(f'IF(Works,{live},IF(Unchanged,{kept},""))', value, native=True)


def write(page: Page, unchanged: str) -> None:
    """`unchanged` is the formula that tells whether the inputs are as written."""
    page.columns([230, *[110] * MOST_RISKS])
    lead = "How the figure is made. None of it is an input. Without LAMBDA its steps fail."
    page.start("Models", lead)
    top, page.row = page.row, page.row + _ABOVE_BLOCKS
    _write_blocks(page)
    page.row = top
    _write_figures(page)

    page.heading("The state of this workbook")
    trial = Region(page.name, page.row, _CALCULATED, [[False]])
    _write_array(page, trial, "xlb.works(Unchanged)")
    works = Formula(f"IFERROR({trial.local},FALSE)", False, native=True)
    _plain(page, "LAMBDA works here", "Works", works)
    _plain(page, "The inputs are as written", "Unchanged", Formula(unchanged, True, native=True))
    for label, name, formula in (
        ("Wrong with Data or Risks", "DataProblem", _DATA_PROBLEM),
        ("Wrong with any input", "InputProblem", _PROBLEM),
        ("Warnings", "Warnings", _WARNINGS),
        *_self_checks(),
    ):
        _labelled(page, label, name, Formula(f'IF(Works, {formula}, "")', None))


def _write_figures(page: Page) -> None:
    book, figures = page.book, page.book.figures
    page.put(page.row, _CALCULATED, "As calculated here", "heading")
    page.heading(names.FIGURES_HEADING)
    worst = float(book.study.table.values.sum(axis=1).max())
    level = (
        f"LET(p, xlb.one({DEFAULT_LEVEL}, Level), IF(AND(p > 0, p < 1), MAX(p, 1 - p), #VALUE!))"
    )
    for label, name, formula, value in (
        ("Model", "HeadlineModel", "xlb.modelName(Skeleton#, Observations)", figures["Model"]),
        ("Level", "UpperLevel", level, figures["Level"]),
        ("VaR", "HeadlineVaR", "xlb.first(Estimate#)", figures["VaR"]),
        ("Error", "HeadlineError", "INDEX(Estimate#, 1, 2)", figures["Error"]),
        ("Method", "HeadlineMethod", "INDEX(Estimate#, 1, 3)", figures["Method"]),
        ("Observations", "Observations", 'ROWS(xlb.numbers(Losses, ""))', book.periods),
        ("Worst period", "WorstPeriod", f"xlb.worstPeriod({_TABLE})", worst),
    ):
        calculated = Region(page.name, page.row, _CALCULATED, [[value]])
        _write_array(page, calculated, f'IF(Works, {formula}, "")')
        _plain(page, label, name, shown(calculated.local, value))


def _write_blocks(page: Page) -> None:
    book, var = page.book, page.book.analysis.var()
    laws: Rows = [[*law.row()] for law in book.analysis.marginals]
    points: Rows = model_rows(book.analysis.copula()) if len(laws) > 1 else [[None]]
    estimate: Rows = [[var.value, var.error, var.method, *var.interval]]
    # Each block's title, its stored rows, its room and its formula.
    blocks = {
        "Estimate": (
            "VaR, its error and method, and the ends of its interval",
            estimate,
            (1, 5),
            f"BERCOP_ESTIMATE({_ESTIMATE})",
        ),
        "ByRisk": (
            "Each risk, its marginal, its worst loss and its own VaR",
            _by_risk(book),
            (MOST_RISKS, 4),
            f"xlb.byRisk({_TABLE}, RiskRows, Marginals#, UpperLevel)",
        ),
        "Marginals": (
            "The marginals: family, two parameters, mass at zero, shift, and a table's points",
            laws,
            (MOST_RISKS, 5 + 2 * book.point_room),
            f"BERCOP_FIT({_FIT})",
        ),
        "Skeleton": (
            "The skeleton: each support point's ranks, and its probability",
            points,
            (MOST_ROWS + MOST_GRID, MOST_RISKS + 1),
            f"BERCOP_SKELETON({_TABLE}, Grid)",
        ),
    }
    for name, (title, rows, (height, width), _) in blocks.items():
        page.heading(title)
        book.name(name, Region(page.name, page.row, 0, [[None] * width] * height))
        filled = padded(rows, len(rows), max(map(len, rows)))
        book.areas[name] = Region(page.name, page.row, 0, filled)
        page.row += height
    for name, (*_, source) in blocks.items():
        guarded = f'IF(Works, IF(DataProblem = "", {source}, #VALUE!), "")'
        _write_array(page, book.areas[name], guarded)


def _self_checks() -> list[tuple[str, str, str]]:
    """These use no input, so they pass whatever has been pasted."""
    paper = analyse(demo_study())
    ranks, laws = paper.table("ranks")[1:], [law.row()[:3] for law in paper.marginals]
    var = f"BERCOP_VAR(BERCOP_SKELETON({spelt(ranks)}, 10), {spelt(laws)})"
    table = f"BERCOP_SKELETON({spelt(_EXAMPLE_4)}, 3, 4) - {spelt(_TABLE_7)} / {{1,1,60}}"
    return [
        ("Largest difference from Tab. 7", "PaperGap", f"MAX(ABS({table}))"),
        ("The paper's study, calculated", "PaperVaR", var),
    ]


def _by_risk(book: StudyBook) -> Rows:
    table, settings = book.study.table, book.study.settings
    return [
        [
            name,
            AVERAGED
            if choice == AVERAGED
            else f"{law.family}, {'fitted' if isinstance(choice, str) else 'stated'}",
            float(losses.max()),
            law.value_at_risk(settings.level),
        ]
        for name, losses, choice, law in zip(
            table.names, table.values.T, settings.marginals, book.analysis.marginals, strict=True
        )
    ]


def _plain(page: Page, label: str, name: str, formula: Formula) -> None:
    page.put(page.row, 0, label)
    page.book.name(name, page.put(page.row, 1, formula))
    page.advance()


def _labelled(page: Page, label: str, name: str, formula: Formula) -> None:
    page.put(page.row, 0, label)
    cell = page.book.name(name, Region(page.name, page.row, 1, [[formula.value]]))
    _write_array(page, cell, formula.text)
    page.advance()


def _write_array(page: Page, area: Region, source: str) -> None:
    """Write a dynamic array formula. Any other would get Excel's implicit intersection."""
    sheet, style, areas = page.sheet, page.book.styles["text"], page.book.areas
    formula = re.sub(
        r"\b([A-Z]\w+)#(?=[,)])",
        lambda name: f"_xlfn.ANCHORARRAY({areas[name[1]][0, 0].local})",
        compiled(source),
    )
    corners = (area.top, area.left, area.bottom, area.right)
    sheet.write_dynamic_array_formula(*corners, formula, style, stored(area.value))
    for row, values in enumerate(area.rows, area.top):
        for column, value in enumerate(values, area.left):
            if (row, column) == (area.top, area.left):
                continue
            if isinstance(value, str | None):
                sheet.write_formula(row, column, SPILT, style, stored(value))
            else:
                sheet.write_number(row, column, value, style)
