"""The process that calculates for Calc. `extension/client.py` describes the protocol.

It talks over its standard input and output only, and ends when LibreOffice closes them.
"""

import gc
import json
import os
import time
from collections.abc import Callable
from datetime import datetime
from importlib import import_module
from pathlib import Path
from typing import Any

from xlbercop import __version__
from xlbercop.errors import BercopError, quoted
from xlbercop.functions import FUNCTIONS, call
from xlbercop.functions.declare import PREFIX
from xlbercop.hosts import macros
from xlbercop.hosts.calc.extension.client import MARK, MEND, PROTOCOL
from xlbercop.progress import Progress
from xlbercop.tables.block import Block, Cell, Rows
from xlbercop.tables.cells import Percentage
from xlbercop.workbooks.saving import untouched_from

_WHY = "BERCOP_WHY"
_PROGRESS_SECONDS = 0.1
_LOADED_LATE = ("scipy.optimize", "scipy.stats")  # over half a second in all
# Calc asks for each table up to three times while it opens a workbook, and a function's result
# depends on its arguments alone. The replies are kept: 100 MB of them at the very most.
_MOST_KNOWN, _LARGEST_KNOWN = 256, 400_000
_known: dict[bytes, bytes] = {}


def main() -> None:
    """Move the pipes to descriptors of their own, where no `print` or `input` can reach them."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)

    def send(reply: bytes) -> None:
        replies.write(reply)
        replies.flush()

    gc.freeze()  # or the collector walks all the libraries in the middle of a recalculation
    gc.set_threshold(50_000)
    send(_encoded(protocol=PROTOCOL))
    for line in requests:
        send(_known.get(line) or _reply(line, _throttled(send)))


def _reply(line: bytes, progress: Progress) -> bytes:
    try:
        request = json.loads(line)
        reply = _encoded(result=answer(request, progress))
    except BercopError as error:
        return _encoded(error=str(error), cell_error=error.cell_error)
    except MemoryError:
        return _encoded(error="Memory ran out. Use less data.", cell_error="#VALUE!")
    except Exception as error:
        fault = f"This is a fault in xlbercop, not in the workbook: {error!r}"
        return _encoded(error=fault[:600], cell_error="#VALUE!")
    if request["do"] == "call" and len(line) + len(reply) < _LARGEST_KNOWN:
        if len(_known) == _MOST_KNOWN:
            del _known[next(iter(_known))]
        _known[line] = reply
    return reply


def answer(request: dict[str, Any], progress: Progress) -> Any:
    """Carry out one request."""
    folder = Path(request["folder"]) if request.get("folder") else None
    match request["do"]:
        case "call":
            return _call(request["name"], request["arguments"])
        case "prepare":
            for name in _LOADED_LATE:
                import_module(name)
            gc.freeze()
            return None
        case "is_as_written":
            return untouched_from(Path(request["path"])) == __version__
        case "monte_carlo":
            sheets = {name: _table(block) for name, block in request["sheets"].items()}
            outcome = macros.run_monte_carlo(sheets, progress)
        case "make_study":
            block = _table(request["block"])
            outcome = macros.make_study(block, folder, macros=False, progress=progress)
        case "rebuild_study":
            outcome = macros.rebuild_study(Path(request["copy"]), folder, progress)
        case "self_test":
            outcome = macros.self_test(progress)
        case unknown:
            raise BercopError(f"This version of xlbercop has no macro {quoted(unknown)}. {MEND}")
    return {
        "message": outcome.message,
        "writes": [[*place, _rectangle(rows)] for *place, rows in outcome.writes],
        "open_file": outcome.open_file and str(outcome.open_file.resolve()),
    }


def _call(name: str, values: list[Any]) -> Any:
    if name == _WHY and values:
        # It must see the arguments as the function that it is asked about would.
        try:
            target = PREFIX + _first_text(values[0]).strip().upper().removeprefix(PREFIX)
            arguments = _arguments(name, values[:1]) + _arguments(target, values[1:])
        except BercopError as error:
            return str(error)
    else:
        arguments = _arguments(name, values)
    result = call(name, *arguments)
    return _rectangle(result) if isinstance(result, list) else _cell(result)


def _first_text(value: Any) -> str:
    return str(value["rows"][0][0] if isinstance(value, dict) and "rows" in value else value)


def _arguments(name: str, values: list[Any]) -> list[Any]:
    declared = FUNCTIONS[name].arguments if name in FUNCTIONS else ()
    arguments = []
    for position, value in enumerate(values):
        argument = declared[position] if position < len(declared) else None
        label = argument.name if argument else f"argument {position + 1}"
        if isinstance(value, dict):
            if "refused" in value:
                raise BercopError(f"The range given as {label} {value['refused']}")
            value = Block(value["rows"], label, value["sheet"], tuple(value["origin"]))
        # Calc passes the gap in f(1,,3) as 0. A 0 at the end is no gap, so it is taken as meant.
        elif value == 0 and argument and argument.optional and position < len(values) - 1:
            value = None
        arguments.append(value)
    return arguments


def _table(block: dict[str, Any]) -> Block:
    rows = [[_typed(c) if isinstance(c, dict) else c for c in row] for row in block["rows"]]
    return Block(rows, sheet=block["sheet"], origin=tuple(block["origin"]))


def _typed(cell: dict[str, Any]) -> datetime | Percentage:
    if "date" in cell:
        return datetime.fromisoformat(cell["date"])
    return Percentage(cell["percentage"])


def _cell(value: Cell) -> float | str:
    return "" if value is None else value if isinstance(value, str) else float(value)


def _rectangle(rows: Rows) -> list[list[float | str]]:
    width = max(map(len, rows), default=0)
    return [
        [x if type(x) is float else _cell(x) for x in row] + [""] * (width - len(row))
        for row in rows
    ]


def _throttled(send: Callable[[bytes], None]) -> Progress:
    due, shown = 0.0, ""

    def report(task: str, done: int, total: int) -> None:
        nonlocal due, shown
        if time.monotonic() >= due or task != shown:
            due, shown = time.monotonic() + _PROGRESS_SECONDS, task
            send(_encoded(progress=[task, int(done), int(total)]))

    return report


def _encoded(**message: Any) -> bytes:
    # The first newline ends whatever was printed while Python started.
    line = json.dumps(message, separators=(",", ":"), allow_nan=False).encode()
    return b"\n" + MARK + line + b"\n"


if __name__ == "__main__":
    main()
