"""A study's main results, for a terminal and as JSON."""

import textwrap
from collections.abc import Sequence
from typing import Any

from xlbercop.numerics.levels import percent
from xlbercop.study.analysis import Analysis
from xlbercop.tables import Cell, Rows

_WIDTH = 100


def _notes(analysis: Analysis, more: Sequence[str]) -> list[str]:
    own = [f"{kind}: {text}" for kind, text in analysis.table("notes")[1:]]
    return own + [f"Note: {text}" for text in (*analysis.study.table.notes, *more)]


def _records(rows: Rows, keys: str) -> list[dict[str, Cell]]:
    """Name the columns. One named _ is left out, and an infinite figure becomes null."""
    return [
        {
            key: None if cell == "infinite" and key not in ("name", "risk") else cell
            for key, cell in zip(keys.split(), row, strict=True)
            if key != "_"
        }
        for row in rows[1:]
    ]


def as_json(
    analysis: Analysis, simulated: Rows | None = None, notes: Sequence[str] = ()
) -> dict[str, Any]:
    """`simulated` is the Monte Carlo study's table, if that was run."""
    study, var, table = analysis.study, analysis.var(), analysis.table
    blend = analysis.recommended_var()
    return {
        "risks": list(study.table.names),
        "observations": len(study.table.values),
        "level": study.settings.level,
        "model": table("comparison")[1][0],
        "var": var.value,
        "error": var.error,
        "method": var.method,
        "recommended": {"var": blend.value, "error": blend.error, "method": blend.method},
        "models": _records(table("comparison"), "name var error method _ tvar tvar_error _ _ _"),
        "marginals": [
            {**record, "parameters": [] if law.family == "empirical" else list(law.parameters)}
            for law, record in zip(
                analysis.marginals,
                _records(
                    table("marginals"), "risk family _ _ zero_mass shift source mean var tvar"
                ),
                strict=True,
            )
        ],
        "bootstrap": _records(table("bootstrap"), "name var low high standard_error error method"),
        "reinsurance": _records(
            table("reinsurance"), "name mean mean_error var var_error tvar tvar_error method"
        ),
        "monte_carlo": _records(
            simulated or [], "name var error low high _ tvar tvar_error method"
        ),
        "notes": _notes(analysis, notes),
    }


def figure(cell: Cell, like: float = 1000.0) -> str:
    """Show a number with the decimals that give `like` five or six digits."""
    if not isinstance(cell, int | float):
        return cell or ""
    if like and not 1e-4 <= abs(like) < 1e15:
        return f"{cell:.5e}"
    exponent = int(f"{like:e}".split("e")[1])
    return f"{cell:,.{max(5 - exponent, 0) if like else 2}f}"


def aligned(rows: list[list[str]], text_columns: tuple[int, ...] = (0,)) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.ljust(width) if column in text_columns else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    ]


def as_text(analysis: Analysis, simulated: Rows | None = None, notes: Sequence[str] = ()) -> str:
    study, var, blend = analysis.study, analysis.var(), analysis.recommended_var()

    def show(name: str, columns: list[int], text_columns: tuple[int, ...]) -> list[str]:
        header, *rows = (simulated or [[]]) if name == "simulated" else analysis.table(name)

        def cell(row: list[Cell], column: int) -> str:
            value, heading = row[column], str(header[column])
            if isinstance(value, float) and ("rror" in heading or "arameter" in heading):
                return f"{value:.2g}" if "rror" in heading else f"{value:.5g}"
            if isinstance(value, int | float) and heading in ("Mass at zero", "Paper's Tab. 10"):
                return f"{value:,.4g}"
            text = figure(value, var.value)
            return text if column or len(text) <= 40 else text[:39] + "…"

        if not rows:
            return []
        shown = [[cell(row, column) for column in columns] for row in (header, *rows)]
        return [*aligned(shown, text_columns), ""]

    model = analysis.table("comparison")[1][0]
    paper = [9] * analysis.is_paper_study
    lines = [
        f"{len(study.table.values):,} observations of {len(study.table.names)} risks",
        f"VaR at {percent(study.settings.level)}: {figure(var.value, var.value)} "
        f"± {var.error:.2g}   {model}, {var.method}",
        f"Recommended VaR: {figure(blend.value, var.value)} ± {blend.error:.2g}   {blend.method}",
        "",
        *show("comparison", [0, 1, 2, 5, *paper, 3], (0, 4 + len(paper))),
        *show("simulated", [0, 1, 2, 3, 4, 8], (0, 5)),
        *show("marginals", [0, 1, 2, 3, 4, 8, 6], (0, 1, 6)),
        *show("bootstrap", [0, 1, 2, 3, 6], (0, 4)),
        *show("reinsurance", [0, 1, 3, 4, 5, 7], (0, 5)),
    ]
    lines += [
        textwrap.fill(note, _WIDTH, subsequent_indent="  ") for note in _notes(analysis, notes)
    ]
    return "\n".join(lines)
