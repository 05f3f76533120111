"""The sheet of the rank correlations between the risks."""

from xlbercop.workbooks.kit.page import Page
from xlbercop.workbooks.kit.results import study_table, write_table
from xlbercop.workbooks.kit.styles import BLUE

_PAIRS = 10


def write(page: Page) -> None:
    risks = page.book.risks
    page.columns([150, *[110] * 4, *[110 if risks < 9 else 70] * (risks - 4)])
    page.start(
        "Dependence in the data",
        "Rank correlations run from −1 (opposed) through 0 (unrelated) to 1 (moving together).",
        amounts=False,
    )
    page.heading("The strongest pairs")
    page.prose("The tail coefficient is that of the partition-of-unity copula.")
    pairs = min(risks * (risks - 1) // 2, _PAIRS)
    styles = ["text fit", "text fit", "ratio"]
    write_table(page, "pairs", study_table(page, "pairs"), styles, rows=pairs + 1)
    page.heading("Spearman's ρ")
    matrix = write_table(page, "matrix", study_table(page, "dependence"), ["text fit", "score"])
    scale = {"type": "3_color_scale", "min_color": "#F0A860", "mid_color": "#FFFFFF"}
    scale |= {"max_color": BLUE, "min_type": "num", "mid_type": "num", "max_type": "num"}
    page.conditional(matrix[1:, 1:], scale | {"min_value": -1, "mid_value": 0, "max_value": 1})
