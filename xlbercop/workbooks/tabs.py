"""The tabs of a workbook in reading order (answer, inputs, evidence), and the sections on each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from xlbercop.workbooks import names
from xlbercop.workbooks.kit import chart_data
from xlbercop.workbooks.kit.page import Page, StudyBook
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
    observed,
    pictures,
    ranks,
    reinsurance,
    risks,
    settings,
    simulation,
    skeletons,
    stress,
    summary,
    towers,
)

Condition = Callable[[StudyBook], bool]


def _always(book: StudyBook) -> bool:
    return True


def _never(book: StudyBook) -> bool:
    return False


def _live(book: StudyBook) -> bool:
    return book.live


def _demo(book: StudyBook) -> bool:
    return book.is_demo


def _several(book: StudyBook) -> bool:
    return book.risks > 1


@dataclass(frozen=True)
class Tab:
    """A sheet of the workbook.

    Attributes
    ----------
    name, purpose
        What the tab is called, and what the contents say of it.
    sections
        Each writes below the one before. The first sets the columns and the title, and the others
        start with a heading. One that has nothing to say writes nothing.
    turn
        The order of writing: a section refers only to regions that earlier turns have written.
    written, shown
        Whether a workbook has the tab at all, and whether it is visible.
    """

    name: str
    purpose: str
    sections: Sequence[Callable[[Page], None]]
    turn: int = 3
    written: Condition = _always
    shown: Condition = _always


TABS = (
    Tab(names.SUMMARY, "The figure to hold, how sure it is, and the warnings", [summary.write], 5),
    Tab(names.DATA, "Input: the losses", [data.write], 1),
    Tab(names.SETTINGS, "Input: level, grid, simulation, cover on the sum", [settings.write], 1),
    Tab(names.RISKS, "Input: each risk's marginal and cover", [risks.write], 1),
    Tab(
        "Capital",
        "How the figure is made, other return periods, each risk's share and stress tests",
        [
            Page.start_tables,
            capital.write_assessment,
            capital.write_curve,
            observed.write,
            capital.write_capital,
            stress.write_scenario,
            capital.write_allocation,
            stress.write_stress,
            capital.write_bootstrap,
        ],
    ),
    Tab(
        "Reinsurance",
        "Gross, ceded and net figures",
        [reinsurance.start, reinsurance.write, towers.write_figures],
        # A live workbook's user may enter a cover later. Summary then points to this sheet.
        written=lambda book: book.live or book.has_cover,
        shown=lambda book: book.has_cover,
    ),
    Tab(
        "Marginals",
        "Each risk on its own, and how well its marginal fits",
        [marginals.write, marginals.write_fits],
    ),
    Tab(
        "Dependence",
        "Which risks move together in the data",
        [dependence.write, pictures.write_pair, grid.write],
        written=_several,
    ),
    Tab(
        names.MODELS, "The best estimate under other copulas", [comparison.write], 2, shown=_several
    ),
    Tab("Headline", "The best estimate from its marginals and skeleton", [headline.write], 2),
    Tab("Simulation", "The paper's simulation in native formulas", [simulation.write], 4),
    Tab(
        names.MONTE_CARLO, "What the macro Run Monte Carlo found", [monte_carlo.write], shown=_never
    ),
    Tab("Notes", "Every warning and note", [notes.write]),
    Tab("Ranks", "The paper's Tab. 4", [ranks.write], written=_demo),
    Tab("Skeletons", "The skeletons as lists, like Tab. 7", [skeletons.write], written=_demo),
    Tab("Matrices", "The skeletons as matrices, like Tab. 9", [matrices.write], written=_demo),
    Tab("Pictures", "The paper's Figs. 13 to 30", [pictures.write], written=_demo),
    Tab("Histograms", "The paper's Figs. 31 to 38", [histograms.write], written=_demo),
    Tab(
        "Example 4",
        "The paper's Example 4, worked",
        [example_4.write],
        written=lambda book: book.live and book.is_demo,
    ),
    Tab("Functions", "Examples of the functions", [function_examples.write], 3, _live, _demo),
    Tab(names.ABOUT, "The versions and the contents", [about.write], shown=_demo),
    Tab("Checks", "Whether every table is in order", [checks.write], 6, _live, _never),
    Tab(chart_data.NAME, "The points that the charts draw", [chart_data.write], 0, shown=_never),
)
