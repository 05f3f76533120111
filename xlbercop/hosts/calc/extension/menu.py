"""The macros on Calc's menu. What they compute is in `xlbercop.hosts.macros`."""

from __future__ import annotations

import math
import os
import tempfile
import threading
from collections.abc import Callable
from typing import Any

import uno
import unohelper
from com.sun.star.task import XJob, XJobExecutor

from . import progress
from .cells import read_table, size
from .client import MEND, Failure
from .settings import SETTINGS
from .why import explain
from .writing import write_all

_OK_BUTTON = 1
_running = threading.Lock()


class Menu(unohelper.Base, XJobExecutor, XJob):
    def __init__(self, context: Any) -> None:
        self._context = context
        self._desktop = self._create("com.sun.star.frame.Desktop")
        self._dispatcher = self._create("com.sun.star.frame.DispatchHelper")
        self._ask: Callable[[dict[str, Any]], Any] = progress.ask
        self._opened = None  # the workbook that the macro has opened

    def trigger(self, macro: str) -> None:
        """Run a macro on the current workbook, and show its progress and its message."""
        title = SETTINGS["macros"].get(macro, macro)
        frame = self._desktop.getCurrentFrame()
        window = frame and frame.getContainerWindow()
        self._ask = lambda request: progress.Progress(self._create, window, title).ask(request)
        message, failed = self._run(macro, self._desktop.getCurrentComponent())
        box = self._create("com.sun.star.awt.Toolkit").createMessageBox(
            _frame(self._opened).getContainerWindow() if self._opened else window,
            uno.Enum("com.sun.star.awt.MessageBoxType", "ERRORBOX" if failed else "INFOBOX"),
            _OK_BUTTON,
            f"{title}: failed" if failed else title,
            message,
        )
        box.execute()
        box.dispose()

    def execute(self, arguments: Any) -> tuple[str, bool]:
        """For scripts: run Macro on Document, and return its message and whether it failed."""
        named = {argument.Name: argument.Value for argument in arguments}
        return self._run(named["Macro"], named["Document"])

    def _run(self, macro: str, document: Any) -> tuple[str, bool]:
        # The menus of other windows work while a macro's dialog is open.
        if not _running.acquire(blocking=False):
            return "Another macro is running. Wait until it has finished.", True
        try:
            if not hasattr(document, "Sheets"):
                raise Failure("Open a workbook in Calc first.")
            # A value may be typed into a cell and not yet entered.
            self._dispatcher.executeDispatch(_frame(document), ".uno:AcceptFormula", "", 0, ())
            return getattr(self, f"_{macro}")(document), False
        except progress.Cancelled:
            return "Cancelled. Nothing was changed.", False
        except Failure as failure:
            return str(failure), True
        except Exception as error:
            return f"The macro failed unexpectedly: {error!r}", True
        finally:
            _running.release()

    def _monte_carlo(self, document: Any) -> str:
        if document.isReadonly():
            raise Failure("This workbook is read-only. Choose Edit > Edit Mode, or save a copy.")
        names = filter(document.Sheets.hasByName, SETTINGS["study_sheets"])
        sheets = {name: _read(document.Sheets.getByName(name), document) for name in names}
        return self._perform("monte_carlo", document, sheets=sheets)

    def _make_study(self, document: Any) -> str:
        cells = _selection(document)
        if size(cells) == 1:
            cells = cells.getSpreadsheet().createCursorByRange(cells)
            cells.collapseToCurrentRegion()
        block = _read(cells, document)
        return self._perform("make_study", document, block=block, folder=_file(document)[0])

    def _rebuild_study(self, document: Any) -> str:
        folder, name = _file(document)
        with tempfile.TemporaryDirectory() as scratch:
            copy = os.path.join(scratch, f"{os.path.splitext(name)[0]}.xlsx")
            as_xlsx = uno.createUnoStruct(
                "com.sun.star.beans.PropertyValue",
                Name="FilterName",
                Value="Calc MS Excel 2007 XML",
            )
            document.storeToURL(uno.systemPathToFileUrl(copy), (as_xlsx,))
            return self._perform("rebuild_study", document, copy=copy, folder=folder)

    def _why(self, document: Any) -> str:
        cell = _selection(document).getCellByPosition(0, 0)
        return explain(document, cell, self._dispatcher)

    def _self_test(self, document: Any) -> str:
        message = self._perform("self_test", document)
        self._check_formulas()
        return f"{message}\n\nFormulas calculate in Calc."

    def _check_formulas(self) -> None:
        """Try the way from a cell to Python and back, in a workbook that has no window.

        Calc would remember the size of a hidden window, which is none, for the next that it opens.
        """
        scratch = self._create("com.sun.star.sheet.SpreadsheetDocument")
        scratch.initNew()
        try:
            sheet = scratch.Sheets.getByIndex(0)
            sheet.getCellRangeByName("A1:B2").setDataArray([["exponential", 1.0]] * 2)
            cell = sheet.getCellRangeByName("C1")
            cell.setFormula('=BERCOP_VAR("comonotonic";A1:B2;0.995)')
            if not math.isclose(cell.getValue(), 2 * math.log(200), rel_tol=1e-5):
                raise Failure(
                    f"Self-test failed: Python works, but a formula gave {cell.getString()} "
                    f"instead of {2 * math.log(200):.4f}. {MEND}"
                )
        finally:
            scratch.close(True)

    def _perform(self, macro: str, document: Any, **arguments: Any) -> str:
        """Have a worker calculate, and only then change the workbook or open another."""
        outcome = self._ask({"do": macro, **arguments})
        if outcome["writes"]:
            write_all(document, outcome["writes"], SETTINGS["macros"][macro])
            sheet = document.Sheets.getByName(outcome["writes"][0][0])
            sheet.IsVisible = True
            document.getCurrentController().setActiveSheet(sheet)
        if outcome["open_file"]:
            url = uno.systemPathToFileUrl(outcome["open_file"])
            self._opened = self._desktop.loadComponentFromURL(url, "_blank", 0, ())
        return outcome["message"]

    def _create(self, service: str) -> Any:
        return self._context.ServiceManager.createInstanceWithContext(service, self._context)


def _frame(document: Any) -> Any:
    return document.getCurrentController().getFrame()


def _file(document: Any) -> tuple[str | None, str]:
    """Return the workbook's folder and name. One that is not on this computer has no folder."""
    url = document.getURL()
    return (
        os.path.split(uno.fileUrlToSystemPath(url)) if url.startswith("file:") else (None, "Study")
    )


def _selection(document: Any) -> Any:
    selection = document.getCurrentController().getSelection()
    if not hasattr(selection, "getRangeAddress"):
        raise Failure("Select one rectangle of cells first, with no rows filtered out of it.")
    return selection


def _read(cells: Any, document: Any) -> dict[str, Any]:
    return read_table(cells, document, SETTINGS["max_cells"])
