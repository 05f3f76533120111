"""The native workbook's sheets Functions and About."""

from xlsxwriter.utility import quote_sheetname

from xlbercop import __version__
from xlbercop.functions.table import FUNCTIONS
from xlbercop.tables import Rows
from xlbercop.workbooks import names
from xlbercop.workbooks.kit.cells import Formula, literal
from xlbercop.workbooks.kit.page import Page, text_height
from xlbercop.workbooks.native.compiler import library, parameter
from xlbercop.workbooks.native.constants import DRAWS, FEWEST_DRAWS, MOST_DRAWS

_WIDTHS = (190, 800)
_SIMULATED = f"Three or more risks are always simulated, by default with {DRAWS:,} weighted draws."
# The help is the add-in's, but for the arguments of which this workbook takes less.
_NARROWER = {
    "skeleton": "A skeleton, as BERCOP_SKELETON returns it.",
    "n1": "The grid size of every risk, or a range of sizes. The default is the full grid.",
    "sampling": "Only random, the default.",
    "measure": "var (the default) or tvar.",
    "draws": f"From {FEWEST_DRAWS:,} to {MOST_DRAWS:,}. {_SIMULATED}",
}


def write_functions(page: Page) -> None:
    page.columns(_WIDTHS)
    page.start(
        "Functions",
        "Use these on any sheet of this workbook, and nest them. A range may have a header. Bad "
        "input gives #VALUE!, and BERCOP_WHY says why. For example:",
    )
    page.prose('=BERCOP_VAR(BERCOP_SKELETON(Losses), BERCOP_FIT(Losses, "averaged"), 0.99)', "code")
    held = {each.name for each in library()}
    for function in (each for name, each in FUNCTIONS.items() if name in held):
        spelt = [
            f"[{parameter(x.name)}]" if x.optional else parameter(x.name)
            for x in function.arguments
        ]
        page.heading(f"{function.name}({', '.join(spelt)})")
        page.prose(function.help, "text")
        for argument in function.arguments[: 2 if function.name == "BERCOP_WHY" else None]:
            text = _NARROWER.get(argument.name, argument.help)
            page.put_rows(
                page.row, 0, [[parameter(argument.name), text]], ["after quiet", "text wrap quiet"]
            )
            page.advance(text_height(text, _WIDTHS[1]))


def write_about(page: Page) -> None:
    book = page.book
    page.columns(_WIDTHS)
    page.start(
        "About this workbook",
        "Made by xlbercop, after Pfeifer & Ragulina, Adaptive Bernstein Copulas and Risk "
        "Management, Mathematics 8(12), 2221 (2020). Its functions are LAMBDAs, which the Name "
        "Manager shows. The package reads the study back from the sheets "
        f"{', '.join(names.STUDY_SHEETS)}: keep their names and headings.",
    )
    facts: Rows = [
        [names.FORMAT_LABEL, 1],
        [names.PACKAGE_LABEL, __version__],
        [names.KIND_LABEL, "native"],
        ["Seed when written", book.study.settings.seed],
    ]
    page.row = page.put_rows(page.row, 0, facts, ["text strong", "text"]).bottom + 1

    page.heading("The package's warnings and notes, while the inputs are as written")
    for row in book.analysis.table("notes")[1:]:
        cells = [Formula(f'IF(Unchanged,{literal(str(x))},"")', x, native=True) for x in row]
        _write_note(page, cells, str(row[1]))

    page.heading(names.SHEETS_HEADING)
    for other in book.pages.values():
        if other.shown:
            address = f"internal:{quote_sheetname(other.name)}!A1"
            page.sheet.write_url(page.row, 0, address, book.styles["link"], other.name)
        else:
            page.put(page.row, 0, other.name)
        page.put(page.row, 1, other.purpose)
        page.advance()

    page.heading(names.READING_HEADING)
    for note in book.study.table.notes:
        _write_note(page, ["Note", note], note)


def _write_note(page: Page, cells: list[Formula] | list[str], text: str) -> None:
    written = page.put_rows(page.row, 0, [cells], ["text", "text wrap"])
    page.highlight(written[0, 0], '{cell}="Warning"', "warning")
    page.advance(text_height(text, _WIDTHS[1] - 80) + 4)
