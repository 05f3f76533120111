"""What the macros do, whichever spreadsheet runs them.

A macro touches no cell. It returns an `Outcome` for the host to apply, or raises `BercopError`,
so everything is computed before the first write. The numerical modules are imported on use, as
the installers need only `MACROS`.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from xlbercop.errors import BercopError
from xlbercop.files import numbered, unused_path
from xlbercop.progress import Progress, silent
from xlbercop.tables import LossTable
from xlbercop.tables.block import Block, Rows


@dataclass(frozen=True)
class Outcome:
    """What the host is to do: write the cells and show their sheet, open the file, say the message.

    A write is a sheet's name, the first row and column counted from 0, and rows of values in
    which None clears the cell.
    """

    message: str
    writes: Sequence[tuple[str, int, int, Rows]] = ()
    open_file: Path | None = None


def run_monte_carlo(sheets: Mapping[str, Block], progress: Progress = silent) -> Outcome:
    """Simulate the study held by `sheets`: those of `STUDY_SHEETS` that exist, each from A1."""
    from xlbercop.study.monte_carlo import monte_carlo
    from xlbercop.workbooks.reading import study_from_sheets
    from xlbercop.workbooks.sheets.monte_carlo import monte_carlo_writes

    study = study_from_sheets(sheets)
    results, histograms = monte_carlo(study, progress)
    writes = tuple(monte_carlo_writes(study, results, histograms))
    return Outcome(
        f"Simulated {len(results) - 1} models with {study.settings.draws:,} draws each. "
        f"The results are on the sheet {writes[0][0]}.",
        writes,
    )


def make_study(
    block: Block,
    folder: Path | None,
    *,
    macros: bool,
    live: bool = True,
    progress: Progress = silent,
) -> Outcome:
    """Write a workbook for the losses in `block`, as a new file in `folder`.

    A workbook that was never saved has no folder: None stands for the user's documents.
    With `macros` the new workbook carries Excel's VBA. Without `live` it holds values, for a
    spreadsheet that has no cell functions.
    """
    from xlbercop.study import Settings, Study, analyse
    from xlbercop.tables import losses_from_block
    from xlbercop.workbooks.saving import save_study

    if sum(len(row) for row in block.rows[:2]) < 2:
        raise BercopError(
            "Select the losses first: a row for each period and a column for each risk, "
            "with the header if there is one."
        )
    table = losses_from_block(block)
    analysis = analyse(Study(table, Settings()), progress)
    path = unused_path(
        folder or _documents(), numbered("Study", " {}"), ".xlsm" if macros else ".xlsx"
    )
    progress("Making the study", 0, 1)
    save_study(analysis, path, live=live)
    summary = f"Made a study of {_size(table)}: {path}"
    return Outcome("\n\n".join([summary, *table.notes]), open_file=path)


def rebuild_study(copy: Path, folder: Path | None, progress: Progress = silent) -> Outcome:
    """Lay a study out again for its data, as a new file of the same kind in `folder`.

    `copy` holds the open workbook as it is now, under its name. That workbook is left alone.
    """
    from xlbercop.study import analyse
    from xlbercop.tables import ReadOptions
    from xlbercop.workbooks.opening import load
    from xlbercop.workbooks.reading import is_study_workbook
    from xlbercop.workbooks.saving import save_study

    progress("Reading the study", 0, 1)
    if not is_study_workbook(copy):
        raise BercopError(
            "This workbook is not a study. To make one, select your losses and use Make a study."
        )
    source = load(copy, ReadOptions())
    stem = re.sub(r" rebuilt( \d+)?$", "", copy.stem)
    suffix = ".xlsm" if copy.suffix.lower() == ".xlsm" else ".xlsx"
    path = unused_path(folder or _documents(), numbered(f"{stem} rebuilt", " {}"), suffix)
    progress("Calculating the study", 0, 1)
    analysis = analyse(source.study, progress)
    notes = save_study(analysis, path, live=source.live, native=source.native, keep=copy)
    summary = f"Rebuilt the study for {_size(source.study.table)}: {path}"
    unchanged = "The workbook that you started from is unchanged, and can be closed."
    return Outcome("\n\n".join([summary, *source.notes, *notes, unchanged]), open_file=path)


def self_test(progress: Progress = silent) -> Outcome:
    """Check the installation. If a check fails, the error lists those that did."""
    from xlbercop.hosts.self_test import run_checks

    return Outcome(run_checks(progress))


def _size(table: LossTable) -> str:
    periods, risks = table.values.shape
    return f"{risks} risk{'s' * (risks != 1)} and {periods:,} periods"


def _documents() -> Path:
    documents = Path.home() / "Documents"
    return documents if documents.is_dir() else Path.home()
