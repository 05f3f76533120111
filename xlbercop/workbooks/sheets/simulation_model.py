"""The block of the Simulation sheet that restates the headline model, a column for each risk."""

from dataclasses import dataclass

import numpy as np

from xlbercop.tables.block import Cell, Rows, column_letters
from xlbercop.workbooks.kit import chart_data
from xlbercop.workbooks.kit.cells import Formula, Region
from xlbercop.workbooks.kit.page import Page
from xlbercop.workbooks.kit.results import write_header
from xlbercop.workbooks.sheets.native_marginals import (
    CDFS,
    QUANTILES,
    any_family,
    family_number,
    write_stretches,
)

WORKS = "ISNUMBER(HeadlineVaR)"
_ROWS = {
    "cells": ("Cells on its axis, n", "count"),
    "family": ("Family", "general"),
    "a": ("Parameter 1", "parameter"),
    "b": ("Parameter 2", "parameter"),
    "mass": ("Mass at zero", "probability"),
    "shift": ("Shift", "money"),
    "below": ("Chance of a loss below 0", "probability"),
    "number": ("Number of the family", "count"),
}


@dataclass(frozen=True)
class Risk:
    """A risk's place in the block. In the formula texts, {u} and {p} stand for a draw's cells.

    `level` turns the copula's coordinate into the family's own level, or into a blank where the
    loss is the mass at zero. A risk without one takes the coordinate as it is.
    """

    name: Formula
    cells: str
    level: str | None
    loss: str
    mass: float
    below: float


def unwatched(page: Page, cells: Region) -> str:
    """Refer to a range of results from each draw, which RAND recalculates anyway.

    After an edit Calc would tell every draw of every changed cell, which takes a third of a second.
    """
    if not page.book.live:
        return cells.ref
    return f"OFFSET({cells[0, 0].ref},0,0,{len(cells.rows)},{len(cells.rows[0])})"


def write_model(page: Page) -> list[Risk]:
    """Write the block at the page's free row."""
    book = page.book
    keys = list(_ROWS) if book.live else list(_ROWS)[:-1]
    names = [book.risk_name(risk) for risk in range(book.risks)]
    write_header(page, 0, ["Risk", *names], ["text", *["general"] * book.risks])
    top, risks = page.row, []
    page.put_rows(top, 0, [[_ROWS[key][0]] for key in keys], ["text ruled"])
    left = 3 * book.risks + 3  # right of the draws
    for risk, name in enumerate(names):
        at = {key: f"${column_letters(risk + 1)}${top + 1 + row}" for row, key in enumerate(keys)}
        if book.live or book.areas["Marginals"][risk, 0].value == "table":
            page.row = top + len(keys) + 1
            at |= write_stretches(page, left, book.areas["Marginals"][risk, :], name)
            left += 4
        cells = _cells(page, risk, at)
        for row, key in enumerate(keys, top):
            style = _ROWS[key][1]
            page.keep_readable(page.put(row, risk + 1, cells[key], f"{style} ruled"), style)
        risks.append(_describe(page, risk, name, at, {k: c.value for k, c in cells.items()}))
    page.row = top + len(keys)
    return risks


def _cells(page: Page, risk: int, at: dict[str, str]) -> dict[str, Formula]:
    book = page.book
    marginal = book.analysis.marginals[risk]
    family, *numbers = marginal.row()
    given, ranks = book.areas["Marginals"][risk, :], book.areas["Skeleton"][:, risk]
    if family == "empirical":
        numbers = [len(numbers), None, 0, 0]
    a, b, mass, shift = numbers[:4]
    below = 0.0 if family == "empirical" else float(marginal.cdf(-np.finfo(float).tiny))
    is_empirical = f'{at["family"]}="empirical"'
    cdf = any_family(at["number"], CDFS).format(x=f"(-{at['shift']})", **at) if book.live else ""
    texts = {
        "cells": (f"MAX({ranks.ref})", max(ranks.numbers)),
        "family": (given[0, 0].ref, family),
        "a": (f"IF({is_empirical},COUNT({given.ref}),{given[0, 1].ref})", a),
        "b": (f'IF({is_empirical},"",{given[0, 2].ref})', b),
        "mass": (f"IF({is_empirical},0,N({given[0, 3].ref}))", mass or 0),
        "shift": (f"IF({is_empirical},0,N({given[0, 4].ref}))", shift or 0),
        "below": (f"(1-{at['mass']})*{cdf}", below),
        "number": (family_number(at["family"]), list(QUANTILES).index(str(family)) + 1),
    }
    return {key: Formula(f'IF({WORKS},{text},"")', value) for key, (text, value) in texts.items()}


def _describe(
    page: Page, risk: int, name: Formula, at: dict[str, str], now: dict[str, Cell]
) -> Risk:
    book = page.book
    family, mass, below = str(now["family"]), float(now["mass"] or 0), float(now["below"] or 0)
    values = book.areas["Marginals"][risk, 1:]
    if family == "empirical" and not book.live:
        losses: Rows = [["Sorted loss"], *([x] for x in book.analysis.marginals[risk].row()[1:])]
        values = chart_data.add_cells(book, f"Marginal {risk + 1}", losses, ["money"])[1:, :]
    quantile = any_family(at["number"], QUANTILES) if book.live else QUANTILES[family]
    loss = quantile.format(p="{p}", values=unwatched(page, values), **at)
    if book.live or now["shift"]:
        loss = f"{at['shift']}+{loss}"
    if not (book.live or mass):
        return Risk(name, at["cells"], None, loss, mass, below)
    level = (
        'IF({{u}}<{below},{{u}}/(1-{mass}),IF({{u}}<={below}+{mass},"",({{u}}-{mass})/(1-{mass})))'
    )
    return Risk(name, at["cells"], level.format(**at), f'IF({{p}}="",0,{loss})', mass, below)
