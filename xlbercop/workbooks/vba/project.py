"""The VBA project of a workbook or the add-in: our modules beside xlwings' own."""

import io
import tempfile
from pathlib import Path

import xlsxwriter
from pyopenvba import ExcelFile, VBAModuleKind

from xlbercop.workbooks.vba.library import xlwings_modules
from xlbercop.workbooks.vba.modules import our_modules


def embed_project(workbook: xlsxwriter.Workbook, *, addin: bool) -> None:
    """Give `workbook` its VBA, and each of its sheets the document module that Excel expects."""
    workbook.set_vba_name("ThisWorkbook")
    with tempfile.TemporaryDirectory() as folder:
        # pyopenvba makes a project for a file, so it gets an empty one with the same sheets.
        path = Path(folder) / "frame.xlsm"
        with xlsxwriter.Workbook(path) as frame:
            for number, sheet in enumerate(workbook.worksheets(), start=1):
                twin = frame.add_worksheet()
                for named in (sheet, twin):
                    named.set_vba_name(f"Sheet{number}")

        with ExcelFile(path) as book:
            project = book.add_vba_project()
            for name, code in xlwings_modules(addin=addin).items():
                project.add_module(name, code, kind=VBAModuleKind.other)
            for name, code in our_modules(addin=addin).items():
                if name == "ThisWorkbook":
                    book.set_module(name, code)
                else:
                    project.add_module(name, code)
            book.save()
        with ExcelFile(path) as book:
            workbook.add_vba_project(io.BytesIO(book.vba_project_bytes()), is_stream=True)


def holds_current_project(path: Path, *, addin: bool) -> bool:
    """Tell whether the file's VBA is what would be built now."""
    modules = xlwings_modules(addin=addin) | our_modules(addin=addin)
    with ExcelFile(path) as book:
        found = {name: book.get_module(name) for name in book.module_names()}
    return all(found.get(name, "").endswith(code) for name, code in modules.items())
