"""A study's first page, and the tables that were asked for, as text for a terminal."""

import textwrap
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import pandas as pd

from xlbercop.numerics.rounding import amount
from xlbercop.study.advice import on_fit
from xlbercop.study.analysis import Analysis, results_of
from xlbercop.study.assessment import RANGE_PROBABILITY, assess
from xlbercop.study.frames import cell

_WIDTH = 100
_NAME_START, _NAME_END = 20, 40  # letters that a long name keeps. A layer's terms stand last.


def figure(value: Any, like: float = 1000.0) -> str:
    """Show a number with the decimals that give `like` six digits."""
    value = cell(value)
    if not isinstance(value, int | float):
        return value or ""
    if like and not 1e-4 <= abs(like) < 1e15:
        return f"{value:.5e}"
    exponent = int(f"{like:e}".split("e")[1])
    return f"{value:,.{max(5 - exponent, 0) if like else 2}f}"


def as_rounded(value: float) -> str:
    """Show a number that is rounded already, with no further digits."""
    return f"{value:,.15g}"


def aligned(rows: list[list[str]], text_columns: tuple[int, ...] = (0,)) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            text.ljust(width) if column in text_columns else text.rjust(width)
            for column, (text, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    ]


def paragraphs(kind: str, texts: Iterable[str]) -> list[str]:
    return [textwrap.fill(f"{kind}: {text}", _WIDTH, subsequent_indent="  ") for text in texts]


def _short(name: str) -> str:
    is_long = len(name) > _NAME_START + _NAME_END + 1
    return f"{name[:_NAME_START]}…{name[-_NAME_END:]}" if is_long else name


def first_page(analysis: Analysis) -> Iterator[str]:
    """Yield the bridge to the figure to hold, what drives it, and the warnings, each once known."""
    table, settings = analysis.study.table, analysis.study.settings
    unit = "year" if table.are_years else "row"
    bridge = analysis.frame("assessment").set_index("Figure")["Rounded"]
    best, low, high, allowance, held, worst = map(as_rounded, bridge)
    label = f" ({table.labels[table.values.sum(axis=1).argmax()]})" if table.labels else ""
    is_stated = not any(isinstance(choice, str) for choice in settings.marginals)
    rows = [
        ["  Best estimate", best, f"{100 * RANGE_PROBABILITY:g} % range: {low} to {high}"],
        [
            "  Allowance for " + ("tail dependence" if is_stated else "the short record"),
            "+" * bool(bridge["Allowance"] >= 0) + allowance,
            "",
        ],
        ["  Recommended VaR, to hold", held, f"worst {unit} seen: {worst}{label}"],
    ]
    yield from aligned(rows, (0, 2))
    if (seen := assess(results_of(analysis.study)).seen) is not None:
        yield f"The record's own VaR: {amount(seen)}"
    drivers, notes = analysis.frame("drivers"), analysis.frame("notes")
    for kind, title in (("Risk", "Driven by"), ("Uncertainty", "In doubt")):
        some = drivers[drivers["Kind"] == kind]
        shares = [
            f"{_short(x)} {100 * p:.0f} %" for x, p in zip(some["Name"], some["Share"], strict=True)
        ]
        yield from paragraphs(title, [", ".join(shares)] if shares and table.names[1:] else [])
    yield from paragraphs("Warning", notes["Text"][notes["Kind"] == "Warning"])
    yield from paragraphs("Note", [*on_fit(settings), *table.notes])


def further_tables(analysis: Analysis, simulated: pd.DataFrame | None) -> list[str]:
    """Return the tables that were asked for, and the demo's figures beside the paper's."""
    like = analysis.var().value

    def money(value: float) -> str:
        return figure(value, like)

    def brief(value: float) -> str:
        return f"{value:.2g}" if cell(value) is not None else ""

    def printed(value: float) -> str:
        return figure(value, 1e5)

    def show(table: pd.DataFrame | None, columns: dict[str, Callable[[Any], str]]) -> list[str]:
        if table is None or table.empty:
            return []
        formats = {str(table.columns[0]): _short, **columns, "Method": str}
        rows = [[f(row[name]) for name, f in formats.items()] for row in table.to_dict("records")]
        return ["", *aligned([list(formats), *rows], (0, len(formats) - 1))]

    interval = {"VaR": money, "Low": money, "High": money}
    chances = dict.fromkeys(("Chance of attaching", "Chance of exhausting"), brief)
    paper = analysis.frame("models") if analysis.is_paper_study else None
    return [
        *show(paper, {"VaR": money, "Error": brief, "Paper's Tab. 10": printed}),
        *show(simulated, {**interval, "Standard error": brief}),
        *show(analysis.frame("bootstrap"), {**interval}),
        *show(
            analysis.frame("reinsurance"),
            {"Mean": money, "VaR": money, "VaR error": brief, "TVaR": money},
        ),
        *show(analysis.frame("tower"), {**chances, "Expected loss": money}),
    ]
