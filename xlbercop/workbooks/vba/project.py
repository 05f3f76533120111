"""The VBA project of a workbook or the add-in: our modules beside the installed xlwings' own.

xlwings' VBA names its library by version, so it is read from the installed package each time.
"""

import importlib.util
import io
import re
import tempfile
from pathlib import Path

import xlsxwriter
from pyopenvba import ExcelFile, VBAModuleKind

from xlbercop.errors import BercopError
from xlbercop.workbooks.vba.modules import our_modules

# xlwings reads its settings from the user's file of this name, so ours never meet the user's own.
PROJECT_NAME = "xlbercop"
_TEMPLATE = "quickstart_addin.xlam"


def xlwings_folder() -> Path:
    """Return the installed xlwings' folder, without the second that importing it takes."""
    spec = importlib.util.find_spec("xlwings")
    if spec is None or spec.origin is None:
        raise BercopError("xlwings is not installed. Install xlbercop again, with what it needs.")
    return Path(spec.origin).parent


def xlwings_modules(*, addin: bool) -> dict[str, str]:
    """Return xlwings' main module, and the Dictionary class that it needs on a Mac."""
    declaration = 'Const PROJECT_NAME As String = "{}"'
    try:
        with ExcelFile(xlwings_folder() / _TEMPLATE) as book:
            main, dictionary = book.get_module("xlwings"), book.get_module("Dictionary")
        before, after = main.split(declaration.format("myaddin"))
    except (OSError, KeyError, ValueError) as error:
        raise BercopError(
            f"The installed xlwings' {_TEMPLATE} is missing or not as expected ({error}). "
            "Install xlwings 0.37.8, or upgrade xlbercop."
        ) from error
    # The template also takes its settings from the workbook in front, which would let a file
    # without macros name the program to run, and would start a Python for each workbook.
    # The add-in needs that workbook only as the caller of a macro.
    active = r'(?<!"BOOK_CALLER", )ActiveWorkbook(?!\.Name)' if addin else "ActiveWorkbook"
    main = re.sub(active, "ThisWorkbook", before + declaration.format(PROJECT_NAME) + after)
    modules = {"xlwings": main, "Dictionary": dictionary}
    return {name: re.sub(r"\r?\n", "\r\n", code) for name, code in modules.items()}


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
            for name, code in (xlwings_modules(addin=addin) | our_modules(addin=addin)).items():
                if name == "ThisWorkbook":
                    book.set_module(name, code)
                else:
                    kind = VBAModuleKind.other if name == "Dictionary" else VBAModuleKind.standard
                    project.add_module(name, code, kind=kind)
            book.save()
        with ExcelFile(path) as book:
            workbook.add_vba_project(io.BytesIO(book.vba_project_bytes()), is_stream=True)


def holds_current_project(path: Path, *, addin: bool) -> bool:
    """Tell whether the file's VBA is what would be built now."""
    modules = xlwings_modules(addin=addin) | our_modules(addin=addin)
    with ExcelFile(path) as book:
        found = {name: book.get_module(name) for name in book.module_names()}
    return all(found.get(name, "").endswith(code) for name, code in modules.items())
