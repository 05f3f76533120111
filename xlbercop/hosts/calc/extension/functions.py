"""The service that the Basic module calls for every BERCOP_ formula."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import uno
import unohelper
from com.sun.star.sheet import XFunctionAccess

from .cells import error_value, plain, read_argument
from .client import Failure, Worker, worker_command
from .settings import SETTINGS

worker = Worker(worker_command(SETTINGS["python"]))
_watchers: list[list[str]] = []


@contextmanager
def watch_failures() -> Iterator[list[str]]:
    """Collect the messages of the formulas that fail meanwhile."""
    _watchers.append([])
    try:
        yield _watchers[-1]
    finally:
        _watchers.pop()


class Functions(unohelper.Base, XFunctionAccess):
    def __init__(self, context: Any) -> None:
        pass

    def callFunction(self, name: str, arguments: tuple[Any, ...]) -> Any:
        """Never raises: Basic would stop the calculation with a dialog for each cell."""
        try:
            # Reading a range can calculate its formulas, and so re-enter this method.
            values = [_argument(argument) for argument in arguments]
            return _result(worker.ask({"do": "call", "name": name, "arguments": values}))
        except Exception as error:
            failure = error if isinstance(error, Failure) else Failure(f"It failed: {error!r}")
            for messages in _watchers:
                messages.append(f"{name}: {failure}")
            return str(failure) if name == "BERCOP_WHY" else error_value(failure.cell_error)


def _argument(value: Any) -> Any:
    if hasattr(value, "getRangeAddress"):
        return read_argument(value, SETTINGS["max_cells"])
    return plain(value)


def _result(value: Any) -> Any:
    if not isinstance(value, list):
        return value
    # Basic turns this struct into a two-dimensional array natively, far faster than a loop.
    return uno.createUnoStruct("com.sun.star.script.ArrayWrapper", True, tuple(map(tuple, value)))
