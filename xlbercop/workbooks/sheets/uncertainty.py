"""The sheet of how far the figure can be trusted: the bootstrap, and the bounds over copulas."""

from xlbercop.workbooks.kit.page import Page
from xlbercop.workbooks.kit.results import say_if_empty, study_table, write_table


def write(page: Page) -> None:
    book = page.book
    page.columns([230, 110, 110, 110, 110, 110, 400])
    page.start(
        "How far the figure can be trusted",
        "The numerical error says how well the model was computed. "
        "The two ranges here say how much the model itself is in doubt.",
    )
    page.heading("Uncertainty from the data")
    page.prose(
        "The bootstrap resamples the periods, and refits the copula and every marginal that was "
        "fitted. A stated marginal is taken as known, so its own uncertainty is not included."
    )
    styles = ["text", "money", "money", "money", "money", "error", "after fit"]
    bootstrap = write_table(page, "bootstrap", study_table(page, "bootstrap"), styles, rows=3)
    book.areas["Bootstrap"] = bootstrap
    say_if_empty(
        page, bootstrap, "Not run, as it is slow. Set Bootstrap resamples on Settings, say to 200"
    )
    page.heading("The possible range")
    page.prose(
        "The lowest and the highest VaR that any dependence can give with these marginals. "
        "The worst can exceed the comonotonic VaR, as VaR is not subadditive."
    )
    styles = ["text", "money", "error", "after spill"]
    book.areas["Bounds"] = write_table(page, "bounds", study_table(page, "bounds"), styles, rows=3)
