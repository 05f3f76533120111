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
from xlbercop.cli import report
from xlbercop.cli.as_json import as_json
from xlbercop.cli.bars import progress_bars
from xlbercop.files import check_target, numbered, unused_path
from xlbercop.study import analyse
from xlbercop.study.assessment import RANGE_PROBABILITY
from xlbercop.study.changes import changed
from xlbercop.study.monte_carlo import simulate
from xlbercop.workbooks.native.writing import check_native
from xlbercop.workbooks.opening import Source
from xlbercop.workbooks.saving import check_ending, save_study


def run_study(source: Source, stem: str, inputs: Sequence[Path], flags: dict[str, Any]) -> None:
    output, live, native, wants_json, wants_simulation = map(
        flags.pop, ("output", "live", "native", "as_json", "monte_carlo")
    )
    # A name that nobody asked for must not replace a workbook that someone may have edited.
    target = Path(output) if output else unused_path(Path(), numbered(stem, "-{}"), ".xlsx")
    check_ending(target)
    check_target(target, inputs)
    study = changed(source.study, shared.changes(flags))
    if native:
        check_native(study, target, live)
    gc.freeze()  # or the collector walks all of SciPy again and again while cells are written
    with progress_bars() as progress:
        analysis = analyse(study, progress)
        if not wants_json:  # before the workbook's slower tables
            click.echo("\n".join(report.first_page(analysis)))
        notes = save_study(
            analysis, target, live=live, native=native, inputs=inputs, keep=source.path
        )
        simulated = simulate(study, progress)[0] if wants_simulation else None
    if wants_json:
        results = {**as_json(analysis, simulated, notes), "workbook": str(target)}
        click.echo(json.dumps(results, indent=2, allow_nan=False))
    else:
        lines = report.further_tables(analysis, simulated) + report.paragraphs("Note", notes)
        click.echo("\n".join([*lines, f"Wrote {target}"]))


def _record(outcome: Outcome) -> dict[str, Any]:
    var, held = outcome.var, outcome.recommended
    return {
        **vars(outcome),
        "source": str(outcome.source),
        "output": str(outcome.output) if outcome.output else None,
        "var": var.value if var else None,
        "error": var.error if var else None,
        "method": var.method if var else None,
        "range": outcome.range
        and {"low": outcome.range[0], "high": outcome.range[1], "probability": RANGE_PROBABILITY},
        "recommended": held and {"var": held.value, "error": held.error, "method": held.method},
    }


def show_batch(batch: Batch, wants_json: bool) -> None:
    if wants_json:
        studies = list(map(_record, batch.outcomes))
        click.echo(json.dumps({"studies": studies, "overview": str(batch.overview)}, indent=2))
    else:
        rows = [
            ["Output", "Old VaR", "New VaR", "Change", "Low", "High", "Recommended", "Warnings"]
        ]
        for each in batch.outcomes:
            if each.var and each.range and each.recommended:
                moved = change(each)
                old, new, *sure = (
                    report.figure(value, each.var.value)
                    for value in (each.old_var, each.var.value, *each.range, each.recommended.value)
                )
                shown = "" if moved is None else f"{moved:+.2%}"
                rows.append([str(each.output), old, new, shown, *sure, str(len(each.warnings))])
        lines = report.aligned(rows) if len(rows) > 1 else []
        lines += [f"Note on {x.output}: {note}" for x in batch.outcomes for note in x.notes]
        lines.append(f"Wrote {len(rows) - 1} of {len(batch.outcomes)}, and {batch.overview}")
        click.echo("\n".join(lines))
    for path in batch.skipped:
        click.echo(f"Skipped {path}: it is an earlier batch's overview.", err=True)
    for each in batch.failed:
        click.echo(f"Failed: {each.source}: {each.problem}", err=True)
