"""What makes a live workbook a self-contained .xlsm: the VBA, and a button for each macro."""

import xlsxwriter
from xlsxwriter.utility import xl_cell_to_rowcol

from xlbercop.workbooks.macro_list import MACROS
from xlbercop.workbooks.names import BUTTON_AREA
from xlbercop.workbooks.vba.project import embed_project
from xlbercop.workbooks.vba.wording import macro_name

_WIDTH, _HEIGHT, _GAP = 112, 28, 6  # pixels


def add_macros(workbook: xlsxwriter.Workbook) -> None:
    """Finish a workbook whose sheets are all there."""
    embed_project(workbook, addin=False)
    sheet_name, cell = BUTTON_AREA
    sheet = workbook.get_worksheet_by_name(sheet_name)
    for place, macro in enumerate(MACROS):
        sheet.insert_button(
            *xl_cell_to_rowcol(cell),
            {
                "macro": macro_name(macro.id),
                "caption": macro.label,
                "description": macro.help,
                "width": _WIDTH,
                "height": _HEIGHT,
                "x_offset": place * (_WIDTH + _GAP),
            },
        )
