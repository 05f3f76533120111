"""The sheet of the paper's two-step simulation, in formulas that every spreadsheet has."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import bdtr

from xlbercop.tables.block import Cell, column_letters
from xlbercop.workbooks.kit import chart_data
from xlbercop.workbooks.kit.cells import Formula, Region, in_brief
from xlbercop.workbooks.kit.charts import add_series, dots, new_chart, period_axis, place
from xlbercop.workbooks.kit.filling import fill_down
from xlbercop.workbooks.kit.page import Page
from xlbercop.workbooks.kit.results import write_header
from xlbercop.workbooks.kit.styles import NAVY, ORANGE
from xlbercop.workbooks.sheets.simulation_model import WORKS, Risk, unwatched, write_model

_MOST_DRAWS, _FEWEST_DRAWS = 5000, 500
_LOSSES = 15_000  # draws × risks, which keeps F9 to about a second
_RESULT_ROWS = 13
_DIGITS = 5  # of the draws that are stored for previews. More would double the file.


def write(page: Page) -> None:
    book = page.book
    draws = min(_MOST_DRAWS, max(_FEWEST_DRAWS, _LOSSES // book.risks // 500 * 500))
    page.columns([230, *[110] * (7 * book.risks + 3)], prose=1000)
    page.start(
        "The paper's simulation, in native formulas",
        "Step 1 picks a support point of the headline's skeleton by its probability. Step 2 draws, "
        "for each risk, a beta variable with the shapes r and n + 1 − r, where r is that point's "
        "rank. The marginal's quantile there is the loss. Press F9 to draw again."
        + (f" With so many risks, {draws:,} draws keep that quick." if draws < _MOST_DRAWS else ""),
    )
    page.heading("The simulated VaR beside the exact one")
    results_row = page.row
    page.row += _RESULT_ROWS
    page.heading("The model")
    risks = write_model(page)
    page.heading(f"{draws:,} draws")
    sums = book.name("SimulatedSums", _write_draws(page, risks, draws))
    page.row = results_row
    _write_results(page, sums)
    _draw(page, sums, results_row - 1)
    page.sheet.print_area(0, 0, sums.top + 9, max(sums.left, 7))
    page.print_whole()


def _write_draws(page: Page, risks: list[Risk], draws: int) -> Region:
    """Write a row for each draw: the support point, the coordinates, the losses and their sum."""
    book, top = page.book, page.row + 1
    skeleton = book.areas["Skeleton"]
    points, coordinates = _simulate(page, draws)
    headers: list[str | Formula] = []
    styles: list[str] = []

    def add(header: str | Formula, style: str, formula: str, values: Sequence[Cell]) -> str:
        """Write the next column from its first row's formula, and return that row's cell."""
        if book.live:
            guard = f'$A{top + 1}<>""' if headers else WORKS
            formula = f'IF({guard},{formula},"")'
        column = Region(page.name, top, len(headers), [[value] for value in values])
        fill_down(page, column, formula, style, native=True, in_bulk=True)
        headers.append(header)
        styles.append(style)
        return f"{column_letters(column.left)}{top + 1}"

    def titled(risk: Risk, what: str) -> Formula:
        return Formula(f'"{what}, "&{risk.name.text}', f"{what}, {risk.name.value}")

    pick = f"MATCH(RAND(),{unwatched(page, book.areas['Cumulative'])},1)"
    add("Step 1: row of the skeleton", "count", pick, (points + 1).tolist())
    cells = []
    for at, risk in enumerate(risks):
        rank = f"INDEX({unwatched(page, skeleton[:, at])},$A{top + 1})"
        beta = f"_xlfn.BETA.INV(RAND(),{rank},{risk.cells}+1-{rank})"
        cells.append(add(titled(risk, "Step 2"), "probability", beta, coordinates[at].tolist()))
    for at, risk in enumerate(risks):
        if risk.level:
            levels = _levels(coordinates[at], risk)
            formula = risk.level.format(u=cells[at])
            cells[at] = add(titled(risk, "Level if not 0"), "probability", formula, levels)
    laws = zip(book.analysis.marginals, coordinates, strict=True)
    losses = [_brief(law.ppf(u)) for law, u in laws]
    for at, risk in enumerate(risks):
        formula = risk.loss.format(p=cells[at])
        cells[at] = add(titled(risk, "Loss"), "money", formula, losses[at])
    totals = _brief(np.sum(losses, axis=0))
    add("Summed loss", "money strong", f"SUM({cells[0]}:{cells[-1]})", totals)
    write_header(page, 0, headers, styles)
    amounts = Region(
        page.name, top, len(headers) - 1 - len(risks), [[None] * (len(risks) + 1)] * draws
    )
    page.keep_readable(amounts, "money")
    return Region(page.name, top, len(headers) - 1, [[total] for total in totals])


def _simulate(page: Page, draws: int) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """Make the draws that the formulas show until they are first calculated."""
    skeleton = np.array([row for row in page.book.areas["Skeleton"].rows if row[0]], dtype=float)
    ranks, probabilities = skeleton[:, :-1], skeleton[:, -1]
    generator = np.random.default_rng(page.book.study.settings.seed)
    points = generator.choice(len(ranks), draws, p=probabilities)
    coordinates = generator.beta(ranks[points], ranks.max(axis=0) + 1 - ranks[points]).T
    return points, coordinates.round(_DIGITS).clip(10.0**-_DIGITS, 1 - 10.0**-_DIGITS)


def _brief(values: ArrayLike) -> list[float]:
    return [float(f"{value:.{_DIGITS}g}") for value in np.asarray(values).tolist()]


def _levels(coordinates: NDArray[np.float64], risk: Risk) -> list[float | None]:
    above = coordinates > risk.below + risk.mass
    levels = (coordinates - risk.mass * above) / (1 - risk.mass)
    is_zero = ~above & (coordinates >= risk.below)
    return [None if zero else level for zero, level in zip(is_zero, _brief(levels), strict=True)]


def _write_results(page: Page, sums: Region) -> None:
    book = page.book
    level, exact, ordered = book.figures["Level"], book.figures["VaR"], sorted(sums.numbers)
    draws, every = len(ordered), "SimulatedSums"

    def line(label: str, formula: str, value: Cell, style: str) -> Region:
        page.put(page.row, 0, label)
        text = f'IF({WORKS},{formula},"")' if book.live else formula
        cell = page.put(page.row, 1, Formula(text, value, native=True), f"{style} fit")
        page.keep_readable(cell, style)
        page.advance()
        return cell

    p = line("Level", book.figure("Level").ref, level, "level").local
    n = line("Draws", f"COUNT({every})", draws, "count").local
    place_of_var = math.ceil(round(level * draws, 6))
    smallest = f"SMALL({every},ROUNDUP(ROUND({p}*{n},6),0))"
    var = line("Simulated VaR", smallest, ordered[place_of_var - 1], "money strong panel")
    book.name("SimulatedVaR", var)
    # The VaR lies between two order statistics whose places are binomial quantiles.
    chances = bdtr(np.arange(draws + 1), draws, level)
    ends = []
    for label, chance, step in (("95 % interval, from", 0.025, 0), ("95 % interval, to", 0.975, 1)):
        at = int(np.searchsorted(chances, chance)) + step
        end = f'IFERROR(SMALL({every},CRITBINOM({n},{p},{chance})+{step}),"too few draws")'
        ends.append(
            line(label, end, ordered[at - 1] if 0 < at <= draws else "too few draws", "money")
        )
    book.name("SimulatedInterval", Region(page.name, ends[0].top, 1, ends[0].rows + ends[1].rows))
    truth = line("The headline VaR", "HeadlineVaR", exact, "money strong panel").local
    line("Its error", book.figure("Error").ref, book.figures["Error"], "error")
    method = in_brief(book.figure("Method"))
    line("Its method", method.text, method.value, "general")
    gap = (var.numbers[0] - exact) / abs(exact) if exact else ""
    change = f'IF({truth}=0,"",({var.local}-{truth})/ABS({truth}))'
    line("The simulation is off by", change, gap, "change")


def _draw(page: Page, sums: Region, row: int) -> None:
    """Chart the draws' loss at each return period against the model's."""
    book, ordered = page.book, sorted(sums.numbers)
    periods, exact = book.areas["Curve"][:, 0], book.areas["Curve"][:, 1]
    rows: list[list[Cell | Formula]] = [["These draws"]]
    for at, period in enumerate(periods.numbers):
        place_of_loss = f"ROUNDUP(COUNT(SimulatedSums)*(1-1/{periods[at, 0].ref}),0)"
        loss = ordered[math.ceil(len(ordered) * (1 - 1 / period)) - 1]
        rows.append([Formula(f'IFERROR(SMALL(SimulatedSums,{place_of_loss}),"")', loss, True)])
    simulated = chart_data.add_cells(book, "Simulated", rows, ["money"])
    chart = new_chart(
        page,
        "scatter/straight_with_markers",
        "These draws against the model",
        "Return period (logarithmic)",
        "Summed loss",
        x_axis=period_axis(),
        legend="right",
    )
    line = {"color": NAVY, "width": 2}
    add_series(chart, periods, exact, "The model", line=line, marker={"type": "none"})
    look = {"line": {"none": True}, "marker": dots(6, ORANGE)}
    add_series(chart, periods, simulated[1:, 0], simulated[0, 0], **look)
    place(page, chart, row, 2, (640, 34 + 20 * _RESULT_ROWS - 6), 20)
