"""Writing a study's tabs, and putting the workbook on disk."""

from collections.abc import Callable, Iterable
from io import BytesIO
from os import PathLike
from pathlib import Path

from xlsxwriter import Workbook

from xlbercop import __version__
from xlbercop.errors import BercopError
from xlbercop.files import atomic_write, check_target
from xlbercop.limits import MAX_RANGE_CELLS, SHEET_ROWS
from xlbercop.study import Analysis
from xlbercop.workbooks.kit.filling import share_formulas
from xlbercop.workbooks.kit.page import Page, StudyBook
from xlbercop.workbooks.risk_names import with_readable_names
from xlbercop.workbooks.sheets import headline
from xlbercop.workbooks.tabs import TABS


def write_workbook(
    analysis: Analysis,
    path: str | PathLike[str],
    *,
    live: bool = False,
    inputs: Iterable[str | PathLike[str]] = (),
    finish: Callable[[Workbook], None] | None = None,
) -> None:
    """Write a study's workbook: values, or with `live` the BERCOP_ formulas that give them.

    The file is either complete or untouched, and is never one of `inputs`. `finish` runs just
    before closing, for a host to add its macros.
    """
    target, sources = Path(path), [Path(source) for source in inputs]
    check_target(target, sources)
    kind = "plain" if not live else "macro" if target.suffix.lower() == ".xlsm" else "live"
    content = BytesIO()
    workbook = Workbook(content, {"in_memory": True})
    workbook.set_properties({"title": "Capital study", "comments": f"xlbercop {__version__}"})
    workbook.set_size(1800, 1100)
    workbook.set_tab_ratio(85)
    book = StudyBook(workbook, with_readable_names(analysis), kind)
    if live:
        _check_live_size(book)
    tabs = [tab for tab in TABS if tab.written(book)]
    for tab in tabs:
        Page(book, tab.name, tab.purpose, shown=tab.shown(book))
    for tab in sorted(tabs, key=lambda tab: tab.turn):
        for section in tab.sections:
            section(book.pages[tab.name])
    if finish:
        finish(workbook)
    workbook.close()
    with atomic_write(target, sources) as scratch:
        scratch.write_bytes(share_formulas(content, book.pages.values()))


def _check_live_size(book: StudyBook) -> None:
    rows = headline.skeleton_room(book)
    if rows * (book.risks + 1) > MAX_RANGE_CELLS or rows > SHEET_ROWS - 200:
        raise BercopError(
            f"A live workbook of {book.periods:,} rows and {book.risks} risks would pass the "
            f"limit of {MAX_RANGE_CELLS:,} cells for a cell function's range. "
            "Write a plain .xlsx workbook, without --live."
        )
