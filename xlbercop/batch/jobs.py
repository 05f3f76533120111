"""One regeneration, as a worker does it.

Files travel as bytes, so a worker needs no shared disk and never touches the output folder.
"""

import os
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from xlbercop.errors import BercopError
from xlbercop.risk.estimate import Estimate
from xlbercop.study import analyse
from xlbercop.study.advice import on_fit
from xlbercop.study.changes import changed
from xlbercop.tables import LossTable, ReadOptions
from xlbercop.workbooks.opening import load
from xlbercop.workbooks.saving import save_study

_NOT_INDEXED = (
    "The study's losses were indexed, and the new ones are not. To index them, give --trend or "
    "--index."
)


@dataclass(frozen=True)
class Outcome:
    """What became of one input. If `problem` says why it failed, there is no `output`.

    `var` is the best estimate, `range` its 90 % range and `recommended` the VaR to hold. The old
    figures are those saved in the workbook, and None for a file of data.
    """

    source: Path
    output: Path | None = None
    problem: str | None = None
    var: Estimate | None = None
    model: str | None = None
    level: float | None = None
    observations: int | None = None
    old_var: float | None = None
    old_model: str | None = None
    old_level: float | None = None
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    range: tuple[float, float] | None = None
    recommended: Estimate | None = None


@dataclass(frozen=True)
class Job:
    source: Path
    content: bytes
    suffix: str
    changes: Mapping[str, Any]
    table: LossTable | None
    options: ReadOptions


def run_job(job: Job) -> tuple[Outcome, bytes]:
    """Return the outcome, with no output yet, and the new workbook."""
    with tempfile.TemporaryDirectory(prefix="xlbercop-", ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch, "in")
        folder.mkdir()
        try:
            return _regenerate(job, folder / job.source.name, Path(scratch, "out" + job.suffix))
        except BercopError as error:
            return Outcome(job.source, problem=str(error).replace(f"{folder}{os.sep}", "")), b""


def _regenerate(job: Job, copy: Path, target: Path) -> tuple[Outcome, bytes]:
    copy.write_bytes(job.content)
    source = load(copy, job.options)
    analysis = analyse(changed(source.study, job.changes, job.table))
    saving = save_study(analysis, target, live=source.live, native=source.native, keep=source.path)
    stored, study, notes = source.stored, analysis.study, analysis.frame("notes")
    read = study.table.notes if job.table or not stored else ()
    if source.study.table.factors is not None and study.table.factors is None:
        saving.append(_NOT_INDEXED)
    outcome = Outcome(
        job.source,
        var=analysis.var(),
        range=analysis.var_range(),
        recommended=analysis.recommended_var(),
        model=analysis.frame("headline")["Model"].item(),
        level=study.settings.level,
        observations=len(study.table.values),
        old_var=stored.stored_var if stored else None,
        old_model=stored.stored_model if stored else None,
        old_level=stored.stored_level if stored else None,
        warnings=tuple(notes["Text"][notes["Kind"] == "Warning"]),
        notes=tuple(dict.fromkeys([*saving, *source.notes, *on_fit(study.settings), *read])),
    )
    return outcome, target.read_bytes()
