"""Lending the Basic module to the user's Standard library, the only place that formulas search.

It is added at start-up and taken out before LibreOffice saves the library on exit. So it is
never older than the extension, and is gone once that is removed, from every user's profile.
"""

from __future__ import annotations

import threading
from typing import Any

import unohelper
from com.sun.star.frame import XTerminateListener
from com.sun.star.task import XJob

from .functions import worker
from .opening import Opening
from .settings import BASIC_SOURCE, SETTINGS

_DOCUMENT_EVENTS = "/singletons/com.sun.star.frame.theGlobalEventBroadcaster"


class Library(unohelper.Base, XJob, XTerminateListener):
    def __init__(self, context: Any) -> None:
        self._context = context

    def execute(self, arguments: Any) -> None:
        self._remove_module()
        self._standard().insertByName(SETTINGS["module"], BASIC_SOURCE)
        self._create("com.sun.star.frame.Desktop").addTerminateListener(self)
        events = self._context.getValueByName(_DOCUMENT_EVENTS)
        events.addDocumentEventListener(Opening())
        threading.Thread(target=worker.stand_by, daemon=True).start()

    def queryTermination(self, event: Any) -> None:
        pass

    def notifyTermination(self, event: Any) -> None:
        self._remove_module()
        worker.cancel()  # or a start that is under way would try again
        worker.stop()

    def disposing(self, event: Any) -> None:
        pass

    def _remove_module(self) -> None:
        standard = self._standard()
        if standard.hasByName(SETTINGS["module"]):
            standard.removeByName(SETTINGS["module"])

    def _standard(self) -> Any:
        libraries = self._create("com.sun.star.script.ApplicationScriptLibraryContainer")
        if not libraries.hasByName("Standard"):
            libraries.createLibrary("Standard")
        libraries.loadLibrary("Standard")
        return libraries.getByName("Standard")

    def _create(self, service: str) -> Any:
        return self._context.ServiceManager.createInstanceWithContext(service, self._context)
