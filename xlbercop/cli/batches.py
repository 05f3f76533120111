"""The output of `batch`."""

import json
from typing import Any

import click

from xlbercop.batch.jobs import Outcome
from xlbercop.batch.overview import change
from xlbercop.batch.running import Batch
from xlbercop.cli import report
from xlbercop.study.assessment import RANGE_PROBABILITY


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
