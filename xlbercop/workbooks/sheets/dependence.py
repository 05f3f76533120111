"""The sheet of the rank correlations between the risks."""

from xlbercop.workbooks.kit.page import Page
from xlbercop.workbooks.kit.results import show_table
from xlbercop.workbooks.kit.styles import BLUE


def write(page: Page) -> None:
    risks = page.book.risks
    page.columns([150, *[110 if risks < 10 else 80] * max(risks, 6)], prose=1100)
    page.start(
        "Dependence in the data",
        "Rank correlations run from −1 (opposed) through 0 (unrelated) to 1 (moving together).",
        amounts=False,
    )
    page.heading("The strongest pairs")
    page.prose("The tail coefficient is that of the partition-of-unity copula.")
    show_table(page, "pairs", ["text fit", "after fit", "ratio"])
    if risks == 2:
        return
    page.heading("Spearman's ρ")
    matrix = show_table(page, "dependence", ["text fit", "score"])
    scale = {"type": "3_color_scale", "min_color": "#F0A860", "mid_color": "#FFFFFF"}
    scale |= {"max_color": BLUE, "min_type": "num", "mid_type": "num", "max_type": "num"}
    page.conditional(matrix[1:, 1:], scale | {"min_value": -1, "mid_value": 0, "max_value": 1})
