"""xlwings' own VBA, by which Excel starts Python, as our projects carry it.

It names its DLL by version, so it is read from the installed package each time.
"""

import importlib.util
import re
from pathlib import Path

from pyopenvba import ExcelFile

from xlbercop.errors import BercopError

_TEMPLATE = "quickstart_addin.xlam"

# Each change is a pattern, which must occur, and what replaces it.
_CHANGES = (
    # The module becomes a class. A formula, or a shape in a workbook without macros, can call any
    # procedure of a standard module, even a private one, and so could hand RunPython a program.
    (r'\AAttribute VB_Name = "xlwings"\n', ""),
    (r"(?m)^( *)(?:Public )?Declare ", r"\1Private Declare "),
    (r"(?m)^Public Const ", "Private Const "),
    (r"Private Sub CleanUp\(", "Public Sub CleanUp("),
    # The settings are in the user's file of this name, so ours never meet those for xlwings.
    (r'(Const PROJECT_NAME As String = )"myaddin"', r'\1"xlbercop"'),
    # A stray file beside the workbook may neither name the program to run, nor be imported.
    (r'source = "" Or (source = "directory")', r"\1"),
    (r'" -B -c ', '" -B -P -c '),
    (r'"\|" \+ PythonInterpreter', r'\g<0> + " -P"'),
    # The DLL keeps a Python for each command line, so one without a workbook's path serves all.
    (r'AddExcelDir & ";" & [\w.]+ & ";" & [\w.]+ & ";"', '"false;;;"'),
    # See hosts/excel/__init__.py, which does the same but is not reached if xlbercop is missing.
    (
        r"import xlwings\.utils;",
        "import atexit, xlwings.utils;atexit.unregister(xlwings._xlwindows.cleanup);",
    ),
    # The name passes through a shell, in which $ and % have meanings.
    (r"(--wb=.*?|ParameterString \+ \"\|\" \+ )(ActiveWorkbook\.Name)", r"\1BercopEncoded(\2)"),
)


def xlwings_folder() -> Path:
    """Return the installed xlwings' folder, without the second that importing it takes."""
    spec = importlib.util.find_spec("xlwings")
    if spec is None or spec.origin is None:
        raise BercopError("xlwings is not installed. Install xlbercop again, with what it needs.")
    return Path(spec.origin).parent


def xlwings_modules(*, addin: bool) -> dict[str, str]:
    """Return two classes: xlwings' main module, and the Dictionary that it needs on a Mac."""
    try:
        with ExcelFile(xlwings_folder() / _TEMPLATE) as book:
            main, dictionary = book.get_module("xlwings"), book.get_module("Dictionary")
        main = main.replace("\r\n", "\n")
        for pattern, replacement in _CHANGES:
            main, count = re.subn(pattern, replacement, main)
            if not count:
                raise ValueError(f"it has no {pattern}")
    except (OSError, KeyError, ValueError) as error:
        raise BercopError(
            f"The installed xlwings' {_TEMPLATE} is missing or not as expected ({error}). "
            "Install xlwings 0.37.8, or upgrade xlbercop."
        ) from error
    # The template also takes its settings from the workbook in front, which would let a file
    # without macros name the program to run. The add-in needs that workbook only as the caller
    # of a macro.
    active = r'(?<!"BOOK_CALLER", )ActiveWorkbook(?!\.Name)' if addin else "ActiveWorkbook"
    modules = {"xlwings": re.sub(active, "ThisWorkbook", main), "Dictionary": dictionary}
    return {name: re.sub(r"\r?\n", "\r\n", code) for name, code in modules.items()}
