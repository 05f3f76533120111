"""The work and the output of `demo`, `run` and `batch`."""

import gc
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from xlbercop.batch.jobs import Outcome
from xlbercop.batch.overview import change
from xlbercop.batch.running import Batch
from xlbercop.cli import flags as shared
from xlbercop.cli.bars import progress_bars
from xlbercop.files import check_target, numbered, unused_path
from xlbercop.study import analyse, report
from xlbercop.study.changes import changed
from xlbercop.study.monte_carlo import monte_carlo
from xlbercop.workbooks.opening import Source
from xlbercop.workbooks.saving import check_ending, save_study


def run_study(source: Source, stem: str, inputs: Sequence[Path], flags: dict[str, Any]) -> None:
    output, live, as_json, simulate = map(flags.pop, ("output", "live", "as_json", "monte_carlo"))
    # A name that nobody asked for must not replace a workbook that someone may have edited.
    target = Path(output) if output else unused_path(Path(), numbered(stem, "-{}"), ".xlsx")
    check_ending(target)
    check_target(target, inputs)
    study = changed(source.study, shared.changes(flags))
    gc.freeze()  # or the collector walks all of SciPy again and again while cells are written
    with progress_bars() as progress:
        analysis = analyse(study, progress)
        save_study(analysis, target, live=live, inputs=inputs)
        simulated = monte_carlo(study, progress)[0] if simulate else None
    if as_json:
        results = report.as_json(analysis, simulated, source.notes)
        click.echo(json.dumps({**results, "workbook": str(target)}, indent=2, allow_nan=False))
    else:
        click.echo(f"{report.as_text(analysis, simulated, source.notes)}\n\nWrote {target}")


def _record(outcome: Outcome) -> dict[str, Any]:
    var = outcome.var
    return {
        **vars(outcome),
        "source": str(outcome.source),
        "output": str(outcome.output) if outcome.output else None,
        "var": var.value if var else None,
        "error": var.error if var else None,
        "method": var.method if var else None,
    }


def show_batch(batch: Batch, as_json: bool) -> None:
    if as_json:
        studies = list(map(_record, batch.outcomes))
        click.echo(json.dumps({"studies": studies, "overview": str(batch.overview)}, indent=2))
    else:
        rows = [["Output", "Old VaR", "New VaR", "Change", "Error", "Warnings", "Method"]]
        for each in batch.outcomes:
            if var := each.var:
                moved = change(each)
                figures = [report.figure(value, var.value) for value in (each.old_var, var.value)]
                figures += ["" if moved is None else f"{moved:+.2%}", f"{var.error:.2g}"]
                rows.append([str(each.output), *figures, str(len(each.warnings)), var.method])
        lines = report.aligned(rows, (0, 6)) if len(rows) > 1 else []
        lines += [f"Note on {x.output}: {note}" for x in batch.outcomes for note in x.notes]
        lines.append(f"Wrote {len(rows) - 1} of {len(batch.outcomes)}, and {batch.overview}")
        click.echo("\n".join(lines))
    for path in batch.skipped:
        click.echo(f"Skipped {path}: it is an earlier batch's overview.", err=True)
    for each in batch.failed:
        click.echo(f"Failed: {each.source}: {each.problem}", err=True)
