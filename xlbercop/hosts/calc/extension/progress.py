"""A macro's worker, with a dialog that shows its progress and can cancel it."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from typing import Any

import unohelper
from com.sun.star.awt import XCallback, XWindowListener

from .client import Worker, worker_command
from .settings import SETTINGS

_STEPS = 100
_CANCEL_BUTTON = 2  # com.sun.star.awt.PushButtonType, which Esc also presses
_POSITION = 3  # com.sun.star.awt.PosSize: move, and keep the size
_WIDTH, _HEIGHT = 190, 66  # in a dialog's units, which follow the size of its font
_CONTROLS = (
    ("FixedText", (8, 8, 174, 10), {"Label": "Starting Python"}),
    ("ProgressBar", (8, 22, 174, 10), {"ProgressValueMax": _STEPS}),
    ("Button", (132, 42, 50, 16), {"Label": "Cancel", "PushButtonType": _CANCEL_BUTTON}),
)


class Cancelled(Exception):
    pass


def ask(request: dict[str, Any]) -> Any:
    """Ask a worker of the macro's own, so that formulas go on calculating."""
    with Worker(worker_command(SETTINGS["python"])) as worker:
        return worker.ask(request)


class Progress(unohelper.Base, XCallback, XWindowListener):
    """The dialog locks its workbook's window. Only Calc's own thread touches it."""

    def __init__(self, create: Any, parent: Any, title: str) -> None:
        self._messenger = create("com.sun.star.awt.AsyncCallback")
        self._report = ("Starting Python", 0, 1)
        self._seen = self._over = False
        model = create("com.sun.star.awt.UnoControlDialogModel")
        model.Title, model.Width, model.Height = f"{title}: working", _WIDTH, _HEIGHT
        for kind, place, properties in _CONTROLS:
            control = model.createInstance(f"com.sun.star.awt.UnoControl{kind}Model")
            control.PositionX, control.PositionY, control.Width, control.Height = place
            for name, value in properties.items():
                setattr(control, name, value)
            model.insertByName(kind, control)
        self._dialog = create("com.sun.star.awt.UnoControlDialog")
        self._dialog.setModel(model)
        self._dialog.setVisible(False)
        self._dialog.createPeer(create("com.sun.star.awt.Toolkit"), parent)
        outer, own = parent.getPosSize(), self._dialog.getPosSize()
        left, top = (outer.Width - own.Width) // 2, (outer.Height - own.Height) // 2
        self._dialog.setPosSize(left, top, 0, 0, _POSITION)
        self._dialog.addWindowListener(self)

    def ask(self, request: dict[str, Any]) -> Any:
        """Return the request's result, or raise `Failure` or `Cancelled`."""
        with Worker(worker_command(SETTINGS["python"])) as worker, ThreadPoolExecutor(1) as pool:
            answer = pool.submit(worker.ask, request, self._note)
            answer.add_done_callback(lambda _: self._messenger.addCallback(self, "done"))
            try:
                self._dialog.execute()
            finally:
                self._over = True
                self._dialog.dispose()
            # Without a screen, Calc closes the dialog unseen, and nobody has cancelled.
            if self._seen and not answer.done():
                worker.cancel()
                raise Cancelled
            return answer.result()

    def _note(self, task: str, done: int, total: int) -> None:
        self._report = task, done, total
        self._messenger.addCallback(self, "progress")

    def notify(self, news: str) -> None:
        if self._over:
            return
        if news == "done":
            self._dialog.endExecute()
        else:
            task, done, total = self._report
            self._dialog.getControl("FixedText").setText(task)
            self._dialog.getControl("ProgressBar").setValue(_STEPS * done // max(total, 1))

    def windowShown(self, event: Any) -> None:
        self._seen = True

    def _ignore(self, event: Any) -> None:
        pass

    windowHidden = windowMoved = windowResized = disposing = _ignore
