"""Running a batch: handing out the jobs, and writing what comes back."""

import os
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from xlbercop.batch.jobs import Job, Outcome, run_job
from xlbercop.batch.overview import is_overview, write_overview
from xlbercop.batch.planning import Names, Task, plan, sweep
from xlbercop.batch.workers import pool
from xlbercop.errors import BercopError
from xlbercop.files import check_target, is_among
from xlbercop.limits import MAX_FILE_BYTES
from xlbercop.numerics.checks import whole
from xlbercop.numerics.threads import core_count
from xlbercop.progress import Progress, silent
from xlbercop.study.changes import check_changes
from xlbercop.tables import LossTable, ReadOptions, check_losses, losses_from_frame, read_losses
from xlbercop.tables.formats.source import is_workbook
from xlbercop.workbooks.opening import load_data
from xlbercop.workbooks.saving import replace_workbook

File = str | os.PathLike[str]

_BYTES_IN_FLIGHT = 2 * MAX_FILE_BYTES
_JOBS_IN_FLIGHT = 256


@dataclass(frozen=True)
class Batch:
    """The outcomes, in the order of the inputs. `skipped` are earlier batches' overviews."""

    outcomes: tuple[Outcome, ...]
    overview: Path
    skipped: tuple[Path, ...] = ()

    @property
    def failed(self) -> tuple[Outcome, ...]:
        return tuple(outcome for outcome in self.outcomes if outcome.problem)


def regenerate(
    files: File | Iterable[File],
    out: File,
    *,
    data: Any = None,
    grids: Sequence[Any] = (),
    levels: Sequence[float] = (),
    options: ReadOptions | None = None,
    executor: Executor | None = None,
    workers: int | None = None,
    progress: Progress = silent,
    **changes: Any,
) -> Batch:
    """Write a new workbook into `out` for each study workbook or data file, and an overview.

    A file that fails is reported in its outcome, and the rest go on. New processes import your
    script, so call this under `if __name__ == "__main__":`.

    Parameters
    ----------
    files : path or iterable of paths
    out : path
        The folder for the new workbooks.
    data : path or DataFrame, optional
        Replaces every study's losses.
    grids, levels : sequence
        Each file is run under every combination.
    options : ReadOptions, optional
        How to read data.
    executor : concurrent.futures.Executor, optional
        Does the work, in place of new processes.
    workers : int, optional
        How many new processes: by default one for each core.
    progress : callable, optional
        Called with the task's name, the steps done and the steps in all.
    **changes
        Fields of `Settings`.

    Returns
    -------
    Batch
        With `outcomes`, `failed` and the path of the `overview`.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     file = Path(folder, "losses.csv")
    ...     _ = file.write_text("Storm,Flood\\n12,8\\n48,30\\n8,11\\n21,6\\n")
    ...     regenerate(file, Path(folder, "new"), levels=[0.99]).outcomes[0].output.name
    'losses.xlsx'
    """
    given = [Path(files)] if isinstance(files, str | os.PathLike) else [Path(x) for x in files]
    skipped = tuple(filter(is_overview, given))
    if len(skipped) == len(given):
        raise BercopError("There is nothing to regenerate. Name workbooks or files of losses.")
    check_changes(changes)
    variants = sweep(grids, levels)
    for name in variants[0][1].keys() & changes.keys():
        raise BercopError(f"Both {name} and {name}s are given. Give one of them.")
    count = core_count() if workers is None else whole(workers, "workers", 1, 1024)
    options, inputs, table = options or ReadOptions(), list(given), None
    if isinstance(data, str | os.PathLike):
        inputs.append(Path(data))
        table = load_data(Path(data), options)
    elif data is not None:
        read = (
            losses_from_frame if options == ReadOptions() else partial(read_losses, options=options)
        )
        table = data if isinstance(data, LossTable) else read(data)
        check_losses(table)

    names = Names(_folder(Path(out)))
    tasks = plan([file for file in given if file not in skipped], names, variants, changes)
    overview = names.take("overview", ".xlsx")
    while overview.exists() and (not is_overview(overview) or is_among(overview, inputs)):
        overview = names.take("overview", ".xlsx")
    check_target(overview)

    outcomes: dict[int, Outcome] = {}
    progress("Workbooks", 0, len(tasks))
    with nullcontext(executor) if executor else pool(min(count, len(tasks))) as serving:
        for place, outcome in _Run(serving, inputs, table, options).outcomes(tasks):
            outcomes[place] = outcome
            progress("Workbooks", len(outcomes), len(tasks))
    ordered = tuple(outcomes[place] for place in range(len(tasks)))
    write_overview(ordered, overview)
    return Batch(ordered, overview, skipped)


def _folder(out: Path) -> Path:
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise BercopError(f"{out} cannot be a folder ({error.strerror}). Name another.") from error
    return out


class _Run:
    def __init__(
        self, executor: Executor, inputs: list[Path], table: LossTable | None, options: ReadOptions
    ) -> None:
        self._executor, self._inputs, self._table, self._options = executor, inputs, table, options

    def outcomes(self, tasks: list[Task]) -> Iterator[tuple[int, Outcome]]:
        """Yield each task's place and outcome as it ends."""
        waiting = list(enumerate(tasks))[::-1]
        running: dict[Future[tuple[Outcome, bytes]], tuple[int, int]] = {}
        try:
            while waiting or running:
                held = sum(size for _, size in running.values())
                room = waiting and len(running) < _JOBS_IN_FLIGHT and held < _BYTES_IN_FLIGHT
                if room:
                    place, task = waiting.pop()
                    future, size = self._submit(task)
                    running[future] = place, size
                for future in wait(running, 0 if room else 1, FIRST_COMPLETED).done:
                    place = running.pop(future)[0]
                    yield place, self._finish(tasks[place], future)
        finally:
            for future in running:
                future.cancel()

    def _submit(self, task: Task) -> tuple[Future[tuple[Outcome, bytes]], int]:
        try:
            content = _content(task.source)
            check_target(task.target, self._inputs)
            # With new data the reading options are for those.
            options = ReadOptions() if self._table else self._options
            job = Job(task.source, content, task.target.suffix, task.changes, self._table, options)
            return self._executor.submit(run_job, job), len(content)
        except Exception as error:
            failed: Future[tuple[Outcome, bytes]] = Future()
            failed.set_exception(error)
            return failed, 0

    def _finish(self, task: Task, future: Future[tuple[Outcome, bytes]]) -> Outcome:
        try:
            outcome, content = future.result()
            if outcome.problem:
                return outcome
            kept = replace_workbook(task.target, content, self._inputs)
            return replace(outcome, output=task.target, notes=(*task.notes, *outcome.notes, *kept))
        except BercopError as error:
            problem = str(error)
        except BrokenExecutor:
            problem = (
                "A worker process ended early. If memory ran out, use fewer workers. In a script, "
                "call regenerate under: if __name__ == '__main__':"
            )
        except Exception as error:  # a fault of ours in one file must not stop the others
            problem = f"xlbercop failed unexpectedly ({error!r}). Please report this."
        return Outcome(task.source, problem=problem)


def _content(source: Path) -> bytes:
    is_workbook(source)  # refuses a file that is missing, unreadable or too large
    return source.read_bytes()
