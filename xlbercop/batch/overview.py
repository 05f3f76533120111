"""A batch's overview workbook: a row for each study, with its old and new figures."""

import textwrap
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path

from xlsxwriter import Workbook
from xlsxwriter.format import Format

from xlbercop import __version__
from xlbercop.batch.jobs import Outcome
from xlbercop.errors import BercopError
from xlbercop.files import atomic_write
from xlbercop.tables import Cell
from xlbercop.tables.formats.workbook import sheet_names

SHEET = "Batch overview"
_AMOUNT = "[>=100]#,##0.00;[>=0.01]0.0000;General"
_COLUMNS = (
    ("Input", 26, "@"),
    ("Output", 26, "@"),
    ("Status", 9, "@"),
    ("Old VaR", 14, _AMOUNT),
    ("New VaR", 14, _AMOUNT),
    ("Change", 10, "+0.00%;-0.00%;0.00%"),
    ("90 % range: low", 14, _AMOUNT),
    ("90 % range: high", 14, _AMOUNT),
    ("Recommended VaR", 17, _AMOUNT),
    ("Error", 9, "0.0E+00"),
    ("Method", 23, "@"),
    ("Old model", 26, "@"),
    ("New model", 26, "@"),
    ("Old level", 9, "0.0##%"),
    ("New level", 9, "0.0##%"),
    ("Rows", 8, "#,##0"),
    ("Warnings", 9, "0"),
    ("Remarks", 70, "@"),
)


def is_overview(path: Path) -> bool:
    try:
        return path.suffix.lower() == ".xlsx" and SHEET in sheet_names(path)
    except (BercopError, OSError):
        return False


def change(outcome: Outcome) -> float | None:
    if not outcome.var or not outcome.old_var:
        return None
    return round((outcome.var.value - outcome.old_var) / abs(outcome.old_var), 12) + 0.0


def _cells(outcome: Outcome) -> list[Cell]:
    var = outcome.var
    return [
        str(outcome.source),
        outcome.output.name if outcome.output else None,
        "Failed" if outcome.problem else "Written",
        *(outcome.old_var, var.value if var else None, change(outcome)),
        *(outcome.range or (None, None)),
        outcome.recommended.value if outcome.recommended else None,
        *((var.error, var.method) if var else (None, None)),
        *(outcome.old_model, outcome.model, outcome.old_level, outcome.level),
        outcome.observations,
        len(outcome.warnings) if var else None,
        outcome.problem or " ".join(outcome.notes) or None,
    ]


def write_overview(outcomes: Sequence[Outcome], target: Path) -> None:
    content = BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"title": SHEET, "comments": f"xlbercop {__version__}"})
        sheet = book.add_worksheet(SHEET)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.hide_gridlines(2)
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, len(outcomes), len(_COLUMNS) - 1)
        heading = {"bold": True, "font_color": "white", "bg_color": "#1F3864"}
        body = {"valign": "top", "text_wrap": True, "bottom": 1, "bottom_color": "#D9D9D9"}
        looks: list[list[Format]] = [[], []]  # of a study that was written, and one that failed
        for column, (name, width, code) in enumerate(_COLUMNS):
            # The indent leaves room for the filter's button.
            side = {"align": "left"} if code == "@" else {"align": "right", "indent": 2}
            sheet.set_column(column, column, width + 4)
            sheet.write_string(0, column, name, book.add_format(heading | side))
            for row_looks, ink in zip(looks, ("black", "#B00020"), strict=True):
                row_looks.append(
                    book.add_format(body | side | {"num_format": code, "font_color": ink})
                )
        for row, outcome in enumerate(outcomes, 1):
            lines = 1
            for column, cell in enumerate(_cells(outcome)):
                look = looks[bool(outcome.problem)][column]
                if isinstance(cell, str):
                    sheet.write_string(row, column, cell, look)
                    lines = max(lines, len(textwrap.wrap(cell, _COLUMNS[column][1])))
                else:
                    sheet.write(row, column, cell, look)
            sheet.set_row(row, min(15 * lines + 2, 400))
    with atomic_write(target) as scratch:
        scratch.write_bytes(content.getbuffer())
