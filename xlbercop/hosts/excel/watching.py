"""A macro's progress in Excel's status bar, and the Esc key that cancels it."""

import ctypes
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import xlwings as xw

from xlbercop.progress import Progress

_POLL_SECONDS = 0.02  # shorter than the briefest press of a key
_ESCAPE_WINDOWS, _ESCAPE_MAC = 0x1B, 53
_CORE_GRAPHICS = "/System/Library/Frameworks/CoreGraphics.framework/CoreGraphics"


class Cancelled(BaseException):
    """The user pressed Esc. Like KeyboardInterrupt, it passes the handlers of errors."""


@contextmanager
def watched(app: xw.App) -> Iterator[Progress]:
    """Yield a way to report progress, which raises `Cancelled` once Esc has been pressed."""
    before, shown = app.status_bar, "xlbercop: working… Esc cancels."
    escape_is_down, pressed, over = _escape_key(app.pid), threading.Event(), threading.Event()

    def watch() -> None:
        while not over.wait(_POLL_SECONDS):
            if escape_is_down():
                pressed.set()

    def progress(task: str, done: int, total: int) -> None:
        nonlocal shown
        if pressed.is_set():
            raise Cancelled
        text = f"xlbercop: {task}, {100 * done // max(total, 1)} %. Esc cancels."
        if text != shown:
            app.status_bar = shown = text

    app.status_bar = shown
    threading.Thread(target=watch, daemon=True).start()
    try:
        yield progress
    finally:
        over.set()
        app.status_bar = before


def _escape_key(excel_process: int) -> Callable[[], bool]:
    """Excel's VBA is waiting or has ended, so the system is asked about the key."""
    if sys.platform == "darwin":
        state = ctypes.CDLL(_CORE_GRAPHICS).CGEventSourceKeyState
        state.restype = ctypes.c_bool
        return lambda: state(0, _ESCAPE_MAC)

    import win32api  # type: ignore[import-untyped]
    import win32gui  # type: ignore[import-untyped]
    import win32process  # type: ignore[import-untyped]

    def is_down_in_excel() -> bool:
        if not win32api.GetAsyncKeyState(_ESCAPE_WINDOWS) & 0x8000:
            return False
        in_front = win32gui.GetForegroundWindow()
        return win32process.GetWindowThreadProcessId(in_front)[1] == excel_process

    return is_down_in_excel
