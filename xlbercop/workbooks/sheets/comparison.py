"""The sheet of the whole comparison, and of the headline model's figures."""

from xlbercop.workbooks.kit.page import Page
from xlbercop.workbooks.kit.results import MODELS, study_table, write_table

_STYLES = ["text", "money", "error", "after fit", "change", "money", "error", "ratio", "ratio"]
_FIGURE_STYLES = {"Level": "level", "Observations": "count"}


def write(page: Page) -> None:
    book = page.book
    page.columns([215, 110, 80, 450, 80, 110, 80, 100, 90, 110])
    page.start(
        "The models compared",
        "Every model has the same marginals, and differs only in its copula. The headline model "
        "comes first. An error is a bound where the method is exact, and a standard error where "
        "it simulates. The tail coefficient is the limit, far in the tail, of the chance that one "
        "risk is extreme when another is.",
    )
    call = study_table(page, "comparison")
    table = write_table(page, "comparison", call, [*_STYLES, "count"], rows=MODELS + 1)
    book.name("Comparison", table)
    page.highlight(table[1, :], "TRUE", "marked")
    if not book.analysis.is_paper_study:
        page.sheet.set_column_pixels(table.right, table.right, 110, None, {"hidden": True})

    page.heading("The headline model")
    call = study_table(page, "headline")
    figures = write_table(page, "figures", call, ["text", "general"], header=False)
    book.name("Figures", figures)
    for at, (label, value) in enumerate(figures.rows):
        style = _FIGURE_STYLES.get(str(label), "money")
        style = "error" if str(label).lower().endswith("error") else style
        is_text = isinstance(value, str) and value not in ("infinite", "undefined")
        style = "after" if is_text else style
        page.keep_readable(page.put(figures.top + at, 1, value, f"{style} ruled"), style)
