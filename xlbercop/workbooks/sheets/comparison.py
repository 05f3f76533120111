"""The sheet of the models compared, and of the headline model's figures."""

from xlbercop.workbooks import names
from xlbercop.workbooks.kit.cells import Region
from xlbercop.workbooks.kit.charts import add_series, new_chart, place_in_rows
from xlbercop.workbooks.kit.page import Page
from xlbercop.workbooks.kit.results import show_table
from xlbercop.workbooks.kit.styles import GREY, STEEL

_STYLES = ["text", "money", "error", "after fit", "change", "money", "error", "ratio", "ratio"]
_MODELS = 12  # the most that a study compares
_FIGURE_STYLES = {"Level": "level", "Observations": "count"}


def write(page: Page) -> None:
    book = page.book
    page.columns([205, 95, 70, 370, 75, 95, 70, 95, 85, 70])
    page.start(
        "The models compared",
        "Every model has the same marginals, and differs only in its copula. The first is the "
        "headline model, which gives the best estimate. An error is numerical: a bound where the "
        "method is exact, and a standard error where it simulates. The tail coefficient is the "
        "chance, far in the tail, that one risk is extreme when another is.",
    )
    rows = _MODELS + 1 if book.risks > 1 else 0
    table = book.name("Comparison", show_table(page, "models", [*_STYLES, "count"], rows=rows))
    page.highlight(table[1, :], "TRUE", "marked")
    if not book.analysis.is_paper_study:
        page.sheet.set_column_pixels(table.right, table.right, 80, None, {"hidden": True})
    if book.risks > 1:
        _draw(page, table[2:, :])
        page.heading("The limits under any dependence")
        page.prose(
            "The lowest and the highest VaR that any copula can give with these marginals. "
            "The worst can exceed the comonotonic VaR, as VaR is not subadditive."
        )
        show_table(page, "bounds", ["text", "money", "error", "after fit"])
    _write_figures(page)
    page.print_whole(upright=True)


def _draw(page: Page, others: Region) -> None:
    """Chart the differences, as the VaRs themselves are often too close to tell apart."""
    chart = new_chart(
        page,
        "bar",
        "How far another copula would move the best estimate",
        "Change in VaR",
        "Copula",
        x_axis={"num_format": "+0.0%;-0.0%;0%", "label_position": "high"},
        y_axis={"reverse": True},
    )
    # The empty third section hides the label of a spare row.
    labels = {"value": True, "num_format": "+0.0%;-0.0%;", "font": {"size": 9, "color": GREY}}
    look = {"fill": {"color": STEEL}, "gap": 50, "data_labels": labels}
    add_series(chart, others[:, 0], others[:, 4], "Change in VaR", **look)
    page.advance(10)
    place_in_rows(page, [chart], (790, 330), 1)


def _write_figures(page: Page) -> None:
    page.heading(names.FIGURES_HEADING)
    figures = show_table(page, "headline", ["text", "general"], header=False)
    page.book.name("Figures", figures)
    for at, (label, value) in enumerate(figures.rows):
        style = _FIGURE_STYLES.get(str(label), "money")
        style = "error" if str(label).lower().endswith("error") else style
        is_text = isinstance(value, str) and value not in ("infinite", "undefined")
        style = "after" if is_text else style
        page.keep_readable(page.put(figures.top + at, 1, value, f"{style} ruled"), style)
