"""The worker process, as LibreOffice sees it.

Each message is a line of JSON. The worker's lines start with `MARK`, so that whatever Python
prints while starting is passed over. It greets with {"protocol"}, then answers each request with
any number of {"progress"} and one {"result"} or {"error", "cell_error"}.
"""

from __future__ import annotations

import json
import os
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any

PROTOCOL = 1
MARK = b"xlbercop:"
MEND = "Run 'xlbercop install calc' again, then restart LibreOffice."

# LibreOffice points these at its own Python and libraries.
_FOREIGN = ("PYTHONPATH", "PYTHONHOME", "PYTHONEXECUTABLE", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH")
# Our matrices are small: on a busy machine, BLAS threads make a recalculation three times slower.
_DEFAULTS = {"OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
# After a failed start, so that a workbook's hundreds of formulas do not each wait for another.
_PAUSE_SECONDS = 5
# Long enough to find a workbook. LibreOffice may have been started for a letter instead.
_UNUSED_SECONDS = 300.0


class Failure(Exception):
    """A message for the user, with the error value that a cell shows for it."""

    def __init__(self, message: str, cell_error: str = "#VALUE!") -> None:
        super().__init__(message)
        self.cell_error = cell_error


class _Stopped(Exception):
    pass


def worker_command(python: str) -> list[str]:
    """-P keeps the current folder, which may hold anyone's files, off the import path."""
    return [python, "-P", "-m", "xlbercop.hosts.calc.worker"]


class Worker:
    """A process that is started on first use, and again whenever it has died."""

    def __init__(self, command: list[str]) -> None:
        self._command = command
        self._lock = threading.Lock()
        self._process: Any = None
        self._log: IO[bytes] | None = None
        self._cancelled, self._used = False, threading.Event()
        self._failed_start: tuple[float, str] | None = None

    def __enter__(self) -> Worker:
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()

    def stand_by(self, seconds: float = _UNUSED_SECONDS) -> None:
        """Load Python ahead of the first request, and end it if none comes. Run it in a thread."""
        with suppress(Exception):  # the first formula meets the same fault, and tells the user
            self._ask({"do": "prepare"}, None)
        if not self._used.wait(seconds):
            with self._lock:
                self.stop()

    def ask(self, request: dict[str, Any], progress: Callable[..., None] | None = None) -> Any:
        """Return the request's result, or raise `Failure`."""
        self._used.set()
        return self._ask(request, progress)

    def _ask(self, request: dict[str, Any], progress: Callable[..., None] | None) -> Any:
        line = json.dumps(request, separators=(",", ":")).encode() + b"\n"
        with self._lock:
            # Only a worker that was already running gets a second try: it may have died idle.
            for last_try in (self._process is None, True):
                try:
                    reply = self._exchange(line, progress)
                    break
                except _Stopped:
                    words = self.stop()
                    if last_try or self._cancelled:
                        raise Failure(
                            f"Python stopped while calculating{words}. It may have run out of "
                            "memory. Try again, with less data or fewer draws if it repeats."
                        ) from None
                except BaseException:
                    self.stop()  # Or its late reply would answer the next request.
                    raise
        if "error" in reply:
            raise Failure(reply["error"], reply["cell_error"])
        return reply["result"]

    def cancel(self) -> None:
        """From another thread: make the request under way fail at once, and every later one."""
        self._cancelled = True
        if process := self._process:
            process.kill()

    def stop(self) -> str:
        """End the process, and return its last line of output in brackets, if there was one."""
        process, self._process = self._process, None
        log, self._log = self._log, None
        if process is not None:
            process.kill()
            for pipe in (process.stdin, process.stdout):
                with suppress(OSError):
                    pipe.close()
            process.wait()
        if log is None:
            return ""
        with log:
            log.seek(max(0, log.seek(0, os.SEEK_END) - 300))
            lines = log.read().decode(errors="replace").strip().splitlines()
        return f" ({lines[-1]})" if lines else ""

    def _exchange(self, line: bytes, progress: Callable[..., None] | None) -> dict[str, Any]:
        if self._process is None:
            self._start()
        if self._cancelled:
            raise _Stopped
        try:
            self._process.stdin.write(line)
            self._process.stdin.flush()
        except OSError:
            raise _Stopped from None
        while "progress" in (reply := self._receive()):
            if progress:
                progress(*reply["progress"])
        return reply

    def _receive(self) -> dict[str, Any]:
        for line in self._process.stdout:
            if line.startswith(MARK) and line.endswith(b"\n"):
                return json.loads(line[len(MARK) :])
        raise _Stopped

    def _start(self) -> None:
        if self._failed_start and time.monotonic() < self._failed_start[0]:
            raise Failure(self._failed_start[1])
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (closed by stop)
        try:
            self._process = subprocess.Popen(
                self._command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._log,
                env={**_DEFAULTS, **{k: v for k, v in os.environ.items() if k not in _FOREIGN}},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
            if self._receive().get("protocol") == PROTOCOL:
                return
            problem = "The Calc extension belongs to another version of xlbercop."
        except OSError as error:
            problem = f"Python cannot be started from {self._command[0]} ({error.strerror})."
        except _Stopped:
            problem = f"xlbercop does not load in {self._command[0]}{self.stop()}."
        self._failed_start = (time.monotonic() + _PAUSE_SECONDS, f"{problem} {MEND}")
        raise Failure(self._failed_start[1])
