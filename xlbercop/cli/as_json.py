"""A study's results as JSON. docs/cli.md lists the keys."""

import math
from typing import Any

import pandas as pd

from xlbercop.study.analysis import Analysis
from xlbercop.study.assessment import RANGE_PROBABILITY

# The key of each column that is given.
_KEYS = {
    "models": {"Model": "name", "VaR": "var", "Error": "error", "Method": "method"}
    | {"TVaR": "tvar", "TVaR error": "tvar_error"},
    "marginals": {"Risk": "risk", "Family": "family", "Mass at zero": "zero_mass", "Shift": "shift"}
    | {"Source": "source", "Mean": "mean", "VaR": "var", "TVaR": "tvar"},
    "drivers": {"Kind": "kind", "Name": "name", "Share": "share"},
    "bootstrap": {"Model": "name", "VaR": "var", "Low": "low", "High": "high"}
    | {"Standard error": "standard_error", "Numerical error": "error", "Method": "method"},
    "reinsurance": {"Position": "name", "Mean": "mean", "Mean error": "mean_error", "VaR": "var"}
    | {"VaR error": "var_error", "TVaR": "tvar", "TVaR error": "tvar_error", "Method": "method"},
    "monte_carlo": {"Model": "name", "VaR": "var", "Standard error": "error", "Low": "low"}
    | {"High": "high", "TVaR": "tvar", "TVaR standard error": "tvar_error", "Method": "method"},
}


def _records(table: pd.DataFrame, keys: dict[str, str]) -> list[dict[str, Any]]:
    """A blank or infinite figure becomes null."""
    return [
        {
            key: None if isinstance(row[x], float) and not math.isfinite(row[x]) else row[x]
            for x, key in keys.items()
        }
        for row in table.to_dict("records")
    ]


def as_json(analysis: Analysis, simulated: pd.DataFrame | None, notes: list[str]) -> dict[str, Any]:
    """`simulated` is the Monte Carlo study's table, if that was run."""
    study, var, held = analysis.study, analysis.var(), analysis.recommended_var()
    tables = {
        name: _records(analysis.frame(name), _KEYS[name]) for name in _KEYS.keys() - {"monte_carlo"}
    }
    for record, law in zip(tables["marginals"], analysis.marginals, strict=True):
        record["parameters"] = [] if law.family == "empirical" else list(law.parameters)
    low, high = analysis.var_range()
    own = [f"{note.Kind}: {note.Text}" for note in analysis.frame("notes").itertuples()]
    return {
        "risks": list(study.table.names),
        "observations": len(study.table.values),
        "level": study.settings.level,
        "model": tables["models"][0]["name"],
        "var": var.value,
        "error": var.error,
        "method": var.method,
        "range": {"low": low, "high": high, "probability": RANGE_PROBABILITY},
        "recommended": {"var": held.value, "error": held.error, "method": held.method},
        **{name: tables[name] for name in _KEYS if name in tables},
        "monte_carlo": [] if simulated is None else _records(simulated, _KEYS["monte_carlo"]),
        "notes": own + [f"Note: {text}" for text in (*study.table.notes, *notes)],
    }
