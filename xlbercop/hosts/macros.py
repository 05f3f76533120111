"""What the macros do, whichever spreadsheet runs them.

A macro touches no cell. It returns an `Outcome` for the host to apply, or raises `BercopError`,
so everything is computed before the first write. The numerical modules are imported on use, as
the installers need only `MACROS`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from xlbercop.errors import BercopError
from xlbercop.files import numbered, unused_path
from xlbercop.progress import Progress, silent
from xlbercop.tables.block import Block, Rows


@dataclass(frozen=True)
class Outcome:
    """What the host is to do: write the cells, open the file, then show the message.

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
    periods, risks = table.values.shape
    summary = f"Made a study of {risks} risks and {periods:,} periods: {path}"
    return Outcome("\n\n".join([summary, *table.notes]), open_file=path)


def self_test() -> Outcome:
    """Check the installation. If a check fails, the error lists those that did."""
    from xlbercop.hosts.self_test import run_checks

    return Outcome(run_checks())


def _documents() -> Path:
    documents = Path.home() / "Documents"
    return documents if documents.is_dir() else Path.home()
