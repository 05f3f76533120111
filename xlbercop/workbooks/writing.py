"""Which sheets a workbook has, and putting it on disk."""

from collections.abc import Callable, Iterable
from io import BytesIO
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from xlsxwriter import Workbook

from xlbercop import __version__
from xlbercop.errors import BercopError
from xlbercop.files import atomic_write, check_target
from xlbercop.limits import MAX_RANGE_CELLS, SHEET_ROWS
from xlbercop.study import Analysis
from xlbercop.workbooks import names
from xlbercop.workbooks.kit import chart_data
from xlbercop.workbooks.kit.page import Page, StudyBook
from xlbercop.workbooks.risk_names import with_readable_names
from xlbercop.workbooks.sheets import (
    about,
    capital,
    checks,
    comparison,
    data,
    dependence,
    example_4,
    function_examples,
    grid,
    headline,
    histograms,
    marginals,
    matrices,
    monte_carlo,
    notes,
    pictures,
    ranks,
    reinsurance,
    return_periods,
    risks,
    settings,
    simulation,
    skeletons,
    summary,
    uncertainty,
)


class Tab(NamedTuple):
    """`turn` orders the writing: a sheet refers only to areas that earlier turns have written."""

    name: str
    write: Callable[[Page], None]
    turn: int
    purpose: str
    live_only: bool = False


SHEETS = (
    Tab(names.SUMMARY, summary.write, 5, "The figure, the comparison and the warnings"),
    Tab("Notes", notes.write, 2, "Every warning and note"),
    Tab(names.DATA, data.write, 1, "Input: the losses"),
    Tab(names.SETTINGS, settings.write, 1, "Input: level, grid, simulation, cover on the sum"),
    Tab(names.RISKS, risks.write, 1, "Input: each risk's marginal and cover"),
    Tab("Headline", headline.write, 2, "The headline VaR from its marginals and skeleton"),
    Tab("Models", comparison.write, 2, "VaR, TVaR and dependence under every model"),
    Tab("Simulation", simulation.write, 4, "The paper's simulation in native formulas"),
    Tab(names.MONTE_CARLO, monte_carlo.write, 3, "The results of the macro Run Monte Carlo"),
    Tab("Uncertainty", uncertainty.write, 3, "The bootstrap interval, best and worst VaR"),
    Tab("Grid", grid.write, 3, "Cross-validated scores, and VaR against the grid's size"),
    Tab("Capital", capital.write, 3, "Solvency capital, and each risk's share of TVaR"),
    Tab("Reinsurance", reinsurance.write, 3, "Gross, ceded and net figures"),
    Tab("Return periods", return_periods.write, 3, "The loss once in 2 to 1,000 periods"),
    Tab("Marginals", marginals.write, 3, "Each risk's law, the fits and Q-Q plots"),
    Tab("Ranks", ranks.write, 3, "The ranks of the losses"),
    Tab("Dependence", dependence.write, 3, "Rank correlations and the strongest pairs"),
    Tab("Skeletons", skeletons.write, 3, "The skeletons as lists, like the paper's Tab. 7"),
    Tab("Matrices", matrices.write, 3, "The skeletons as matrices, like the paper's Tab. 9"),
    Tab("Pictures", pictures.write, 3, "Support points, densities and simulated pairs"),
    Tab("Histograms", histograms.write, 3, "The summed loss under each model"),
    Tab("Example 4", example_4.write, 3, "The paper's Example 4, worked", live_only=True),
    Tab("Functions", function_examples.write, 3, "An example of each function", live_only=True),
    Tab("Checks", checks.write, 6, "Whether every table is in order", live_only=True),
    Tab(chart_data.NAME, chart_data.write, 0, "The points that the charts draw"),
    Tab(names.ABOUT, about.write, 1, "Versions, contents and notes from reading the data"),
)


def write_workbook(
    analysis: Analysis,
    path: str | PathLike[str],
    *,
    live: bool = False,
    inputs: Iterable[str | PathLike[str]] = (),
    finish: Callable[[Workbook], None] | None = None,
) -> None:
    """Write a study's workbook: values, or with `live` the BERCOP_ formulas that give them.

    The file is either complete or untouched, and is never one of `inputs`. `finish` runs just
    before closing, for a host to add its macros.
    """
    target, sources = Path(path), [Path(source) for source in inputs]
    check_target(target, sources)
    kind = "plain" if not live else "macro" if target.suffix.lower() == ".xlsm" else "live"
    content = BytesIO()
    workbook = Workbook(content, {"in_memory": True})
    workbook.set_properties({"title": "Capital study", "comments": f"xlbercop {__version__}"})
    workbook.set_size(1800, 1100)
    workbook.set_tab_ratio(85)
    book = StudyBook(workbook, with_readable_names(analysis), kind)
    if live:
        _check_live_size(book)
    sheets = [sheet for sheet in SHEETS if live or not sheet.live_only]
    for sheet in sheets:
        Page(book, sheet.name, sheet.purpose)
    for sheet in sorted(sheets, key=lambda sheet: sheet.turn):
        sheet.write(book.pages[sheet.name])
    if finish:
        finish(workbook)
    workbook.close()
    with atomic_write(target, sources) as scratch:
        scratch.write_bytes(content.getbuffer())


def _check_live_size(book: StudyBook) -> None:
    rows = headline.skeleton_room(book)
    if rows * (book.risks + 1) > MAX_RANGE_CELLS or rows > SHEET_ROWS - 200:
        raise BercopError(
            f"A live workbook of {book.periods:,} rows and {book.risks} risks would pass the "
            f"limit of {MAX_RANGE_CELLS:,} cells for a cell function's range. "
            "Write a plain .xlsx workbook, without --live."
        )
