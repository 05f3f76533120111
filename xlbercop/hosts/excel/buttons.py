"""The Python end of basic/BercopButtons.bas.

Workbooks already on users' disks call `run` by name, so its argument is fixed.
"""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import xlwings as xw

from xlbercop.errors import BercopError
from xlbercop.hosts import macros
from xlbercop.hosts.excel.bridge import describe_fault
from xlbercop.hosts.excel.ranges import read_range, read_sheet, show_sheet, write_all
from xlbercop.hosts.excel.watching import Cancelled, watched
from xlbercop.progress import Progress

_CALLER = "--wb="
_TIMED_OUT = -1712  # an Apple event's error


def run(macro_id: str) -> None:
    """Run a macro on the calling workbook and show its outcome.

    Of Excel's own state only the status bar is touched, so nothing else can be left changed,
    even if this process is killed.
    """
    book = _caller()
    try:
        with watched(book.app) as progress:
            outcome = _MACROS[macro_id](book, progress)
            write_all(book, outcome.writes)
        if outcome.writes:
            show_sheet(book.sheets[outcome.writes[0][0]])
        if outcome.open_file is not None:
            _open(book.app, outcome.open_file)
        message, mode = outcome.message, "info"
    except Cancelled:
        message, mode = "Cancelled. Nothing was changed.", "info"
    except BercopError as error:
        message, mode = str(error), "critical"
    except Exception as error:
        message, mode = describe_fault(error), "critical"
    try:
        book.app.alert(message, title="xlbercop", mode=mode)
    except Exception as error:
        # A Mac stops waiting for the click after a minute. The message stays on the screen.
        if getattr(error, "errornumber", None) != _TIMED_OUT:
            raise


def _caller() -> xw.Book:
    """Find the workbook that the command line names: encoded by our VBA, plain by release 1's."""
    for place, argument in enumerate(sys.argv):
        if argument.startswith(_CALLER):
            name = argument.removeprefix(_CALLER)
            if name.startswith(":"):
                name = bytes.fromhex(name[1:]).decode("utf-16-be")
            if "=" in name:  # xlwings would cut the name there.
                return xw.books[name]
            sys.argv[place] = _CALLER + name
    return xw.Book.caller()


def _monte_carlo(book: xw.Book, progress: Progress) -> macros.Outcome:
    from xlbercop.workbooks.names import STUDY_SHEETS

    present = {name.casefold() for name in book.sheet_names}
    sheets = {
        name: read_sheet(book.sheets[name]) for name in STUDY_SHEETS if name.casefold() in present
    }
    return macros.run_monte_carlo(sheets, progress)


def _make_study(book: xw.Book, progress: Progress) -> macros.Outcome:
    selection = book.app.selection
    if selection is None:
        raise BercopError("Select the cells that hold the losses first, not a chart or a shape.")
    block = read_range(selection, "The selection", dates=True)
    # Cell functions do not calculate on a Mac, which therefore gets the plain workbook.
    live = sys.platform != "darwin"
    return macros.make_study(
        block, _folder(selection.sheet.book), macros=live, live=live, progress=progress
    )


def _rebuild_study(book: xw.Book, progress: Progress) -> macros.Outcome:
    folder, suffix = _folder(book), Path(book.name).suffix or ".xlsx"
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        copy = Path(scratch, Path(book.name).stem + suffix)
        if sys.platform != "darwin":
            book.api.SaveCopyAs(str(copy))
        elif folder and book.api.saved.get():  # AppleScript cannot save a copy.
            copy = folder / book.name
        else:
            raise BercopError("Save the workbook on this computer first, then try again.")
        return macros.rebuild_study(copy, folder, progress)


def _self_test(book: xw.Book, progress: Progress) -> macros.Outcome:
    return macros.self_test(progress)


_MACROS: dict[str, Callable[[xw.Book, Progress], macros.Outcome]] = {
    "monte_carlo": _monte_carlo,
    "make_study": _make_study,
    "rebuild_study": _rebuild_study,
    "self_test": _self_test,
}


def _folder(book: xw.Book) -> Path | None:
    """Return the workbook's folder, or None if it was never saved or lives only on the web."""
    try:
        path = Path(book.fullname)
    except Exception:  # xlwings has many ways to fail at finding a web address on the disk.
        return None
    return path.parent if path.is_absolute() and path.parent.is_dir() else None


def _open(app: xw.App, path: Path) -> None:
    try:
        app.books.open(str(path))
    except Exception as error:
        raise BercopError(
            f"The study is saved as {path}, but Excel did not open it. Close any other workbook "
            f"of that name, then open it yourself. Excel said: {error}"
        ) from error
