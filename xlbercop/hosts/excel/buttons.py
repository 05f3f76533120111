"""The Python end of basic/BercopButtons.bas.

Workbooks already on users' disks call `run` by name, so its argument is fixed.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import xlwings as xw

from xlbercop.errors import BercopError
from xlbercop.hosts import macros
from xlbercop.hosts.excel.bridge import describe_fault
from xlbercop.hosts.excel.ranges import read_range, read_sheet, write_all
from xlbercop.progress import Progress


def run(macro_id: str) -> None:
    """Run a macro on the calling workbook and show its outcome.

    Of Excel's own state only the status bar is touched, so nothing else can be left changed,
    even if this process is killed.
    """
    book = xw.Book.caller()
    try:
        with _status_bar(book.app) as progress:
            outcome = _MACROS[macro_id](book, progress)
            write_all(book, outcome.writes)
        if outcome.open_file is not None:
            _open(book.app, outcome.open_file)
        message, mode = outcome.message, "info"
    except BercopError as error:
        message, mode = str(error), "critical"
    except Exception as error:
        message, mode = describe_fault(error), "critical"
    book.app.alert(message, title="xlbercop", mode=mode)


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


def _self_test(book: xw.Book, progress: Progress) -> macros.Outcome:
    return macros.self_test()


_MACROS: dict[str, Callable[[xw.Book, Progress], macros.Outcome]] = {
    "monte_carlo": _monte_carlo,
    "make_study": _make_study,
    "self_test": _self_test,
}


@contextmanager
def _status_bar(app: xw.App) -> Iterator[Progress]:
    before, shown = app.status_bar, "xlbercop: working…"

    def progress(task: str, done: int, total: int) -> None:
        nonlocal shown
        text = f"xlbercop: {task}, {100 * done // max(total, 1)} %"
        if text != shown:
            app.status_bar = shown = text

    app.status_bar = shown
    try:
        yield progress
    finally:
        app.status_bar = before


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
