"""Recalculating a workbook with BERCOP_ formulas when it opens.

Calc leaves an .xlsx file's arrays uncalculated until something reads them, and until then an edit
does not pass through them. The formulas behind such an array would keep their old values.
So would those that another version, or a spreadsheet without xlbercop, has stored.
"""

from __future__ import annotations

from typing import Any

import uno
import unohelper
from com.sun.star.document import XDocumentEventListener

from .functions import worker


class Opening(unohelper.Base, XDocumentEventListener):
    def documentEventOccured(self, event: Any) -> None:
        document = event.Source
        if event.EventName != "OnViewCreated" or not hasattr(document, "calculateAll"):
            return
        if any(map(_uses_our_functions, document.Sheets)) and not _is_up_to_date(document):
            was_modified = document.isModified()
            document.calculateAll()
            if not was_modified and document.isModified():
                document.setModified(False)

    def disposing(self, event: Any) -> None:
        pass


def _is_up_to_date(document: Any) -> bool:
    """Tell a study that is just as this version wrote it. Its status line reads every table."""
    try:
        path = uno.fileUrlToSystemPath(document.URL)
        if document.isModified() or not worker.ask({"do": "is_as_written", "path": path}):
            return False
        status = document.NamedRanges.getByName("Status").getReferredCells()
        return bool(status.getDataArray()[0][0].startswith("OK"))
    except Exception:  # such as a file on a server. Recalculating is always right.
        return False


def _uses_our_functions(sheet: Any) -> bool:
    search = sheet.createSearchDescriptor()
    search.SearchString = "BERCOP_"
    search.SearchType = 0  # in the formulas, not in their values
    return sheet.findFirst(search) is not None
