"""The sheet of the Bernstein skeletons as lists of support points."""

from xlbercop.workbooks.kit.page import Page
from xlbercop.workbooks.kit.results import study_table, write_table

GRIDS = {"full": "Full grid", "10": "Grid 10", "5": "Grid 5", "4": "Grid 4"}


def write(page: Page) -> None:
    book = page.book
    calls = {key: study_table(page, "skeleton", key) for key in GRIDS}
    calls = {key: call for key, call in calls.items() if book.live or len(call.rows) > 1}
    page.columns([*[90] * (book.risks + 1), 24] * len(calls))
    page.start(
        "Skeletons",
        "Each grid's support points and their probabilities, as in the paper's Tab. 7. A grid is "
        "listed if it is coarser than the data. The headline model's skeleton is on Headline.",
        amounts=False,
    )
    page.heading("")
    top, styles = page.row, [*["count"] * book.risks, "weight"]
    for at, (key, call) in enumerate(calls.items()):
        left, page.row = at * (book.risks + 2), top
        page.put(top - 1, left, GRIDS[key], "heading")
        write_table(page, GRIDS[key], call, styles, rows=_room(page, key) + 1, left=left)
    page.sheet.freeze_panes(top + 1, 0)


def _room(page: Page, key: str) -> int:
    """The most support points that the grid can have: each of its lines may split one period."""
    room, risks = page.book.room, page.book.risks
    return room if key == "full" else min(int(key) ** risks, room + int(key) * risks)
