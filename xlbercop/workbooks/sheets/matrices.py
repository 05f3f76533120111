"""The sheet of the skeletons as matrices."""

from xlbercop.workbooks.kit.cells import joined
from xlbercop.workbooks.kit.page import Page
from xlbercop.workbooks.kit.results import study_table, write_table
from xlbercop.workbooks.kit.styles import BLUE
from xlbercop.workbooks.sheets.skeletons import GRIDS

_LARGEST = 50  # cells on an axis
_ORDER = ("10", "5", "4", "headline", "full")


def write(page: Page) -> None:
    book = page.book
    calls = {key: study_table(page, "matrix", key) for key in _ORDER}
    if not book.live:
        if any(calls[key].rows == calls["headline"].rows for key in GRIDS):
            del calls["headline"]
        calls = {key: call for key, call in calls.items() if len(call.rows) > 1}
    widest = _LARGEST + 1 if book.live else max((len(c.rows[0]) for c in calls.values()), default=1)
    page.columns([150, *[60] * (widest - 1)])
    page.title("Skeletons as matrices")
    page.prose(
        joined(
            "As in the paper's Tab. 9: the columns are ",
            book.figure("Pictured pair (first)").link,
            " and the rows are ",
            book.figure("Pictured pair (second)").link,
            ", with its highest rank at the top. "
            f"A grid of over {_LARGEST} cells on an axis is left out: see Skeletons.",
        ),
        lines=2,
    )
    page.notices(amounts=False)
    for key, call in calls.items():
        title = GRIDS.get(key, "The headline's grid")
        hint = " (the full grid follows its spare rows)" if book.live and key == "headline" else ""
        page.heading(title + hint)
        size = int(key) + 1 if key.isdigit() else _LARGEST + 1
        styles = ["general strong bare", "mass bare"]
        table = write_table(page, title, call, styles, rows=size, columns=size)
        scale = {"type": "2_color_scale", "min_color": "#FFFFFF", "max_color": BLUE}
        page.conditional(table[1:, 1:], scale)
