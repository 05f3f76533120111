"""The work and the output of `demo` and `run`. The slow imports follow the first line."""

import gc
import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from xlbercop.cli import flags as shared
from xlbercop.cli.bars import progress_bars
from xlbercop.files import check_target, numbered, unused_path
from xlbercop.numerics.levels import percent
from xlbercop.workbooks.opening import Source
from xlbercop.workbooks.saving import check_ending, save_study

if TYPE_CHECKING:
    from xlbercop.study import Study


def run_study(source: Source, stem: str, inputs: Sequence[Path], flags: dict[str, Any]) -> None:
    from xlbercop.study.changes import changed

    output, live, native, wants_json, wants_simulation = map(
        flags.pop, ("output", "live", "native", "as_json", "monte_carlo")
    )
    # A name that nobody asked for must not replace a workbook that someone may have edited.
    target = Path(output) if output else unused_path(Path(), numbered(stem, "-{}"), ".xlsx")
    check_ending(target)
    check_target(target, inputs)
    study = changed(source.study, shared.changes(flags))
    if native:
        from xlbercop.workbooks.native.writing import check_native

        check_native(study, target, live)
    if not wants_json:
        click.echo(_heading(study))

    from xlbercop.cli import report
    from xlbercop.cli.as_json import as_json
    from xlbercop.study import analyse
    from xlbercop.study.monte_carlo import simulate

    with progress_bars() as progress:
        analysis = analyse(study, progress)
        for line in () if wants_json else report.first_page(analysis):  # before the slower tables
            click.echo(line)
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
    gc.freeze()  # which spares a last walk through it all when Python ends


def _heading(study: "Study") -> str:
    (n, d), level = study.table.values.shape, study.settings.level
    unit = "year" if study.table.are_years else "row"
    return (
        f"VaR at {percent(level)} (1 {unit} in {1 / (1 - level):,.10g}), from {n:,} {unit}s of "
        f"{d} risk{'s' * (d > 1)}"
    )
