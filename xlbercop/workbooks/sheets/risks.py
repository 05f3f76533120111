"""The input sheet of each risk's marginal and reinsurance."""

from typing import Any

from xlbercop.marginals.families import FAMILIES
from xlbercop.study.inputs import RISK_HEADINGS, risk_rows
from xlbercop.workbooks import names
from xlbercop.workbooks.kit.cells import Exact, Region, padded
from xlbercop.workbooks.kit.page import Page
from xlbercop.workbooks.kit.results import write_header
from xlbercop.workbooks.kit.styles import ORANGE
from xlbercop.workbooks.sheets import towers

_CHOICES = {
    "averaged": "The default. The tail is averaged over many shapes, by how well each fits.",
    "fit": "The one family with the least AIC. On a short record its tail can be far off.",
    "empirical": "The losses themselves, so nothing beyond the worst one.",
    "table": "Your own pairs of return period and loss, right of Share, with blank parameters.",
}
_HIDDEN = " After entering a cover, right-click a tab and show the hidden sheet Reinsurance."
_ANY = (-1e300, 1e300, "Enter a number, or leave the cell blank.")
_AMOUNT = (0, 1e300, "Enter an amount of 0 or more, or leave the cell blank.")
_FRACTION = (0, 1, "Enter a number from 0 to 1, or leave the cell blank.")
_RANGES = (_ANY, _ANY, _FRACTION, _ANY, _AMOUNT, _AMOUNT, _FRACTION, _ANY)


def write(page: Page) -> None:
    book = page.book
    points = point_headings(book.point_room)
    page.columns([180, 120, *[100] * 7, *[75] * len(points)], prose=1000)
    page.start(
        "Risks",
        "A row for each column of Data, in the same order. The list below explains the families. "
        "A loss is 0 with the probability Mass at zero, and otherwise Shift plus the family's "
        "variable. The reinsurer pays Share of the part above Retention, up to Limit."
        + _HIDDEN
        * (book.live and not book.has_cover),
        is_input=True,
    )
    styles = ["text strong fit", "text input", *["general input"] * (7 + len(points))]
    header = write_header(page, 0, [*RISK_HEADINGS, *points], styles)
    rows = padded(risk_rows(book.study)[1:], book.risks, len(styles))
    exact = [[Exact(cell) if isinstance(cell, float) else cell for cell in row] for row in rows]
    body = page.put_rows(page.row, 0, exact, styles)
    listed = Region(page.name, header.top, 0, header.rows + body.rows)
    book.name("Risks", towers.write_inputs(page, listed))
    book.name("Families", body[:, 1:6])
    book.name("Points", body[:, len(RISK_HEADINGS) :])

    rules: list[dict[str, Any]] = [
        {"validate": "list", "source": [*_CHOICES, *FAMILIES]}
        | {"error_message": "Choose a family from the list."}
    ]
    rules += [
        {"validate": "decimal", "criteria": "between", "minimum": f"{low:G}"}
        | {"maximum": f"{high:G}", "error_message": message}
        for low, high, message in _RANGES
    ]
    for column, rule in enumerate(rules, 1):
        last = column if column < len(rules) else body.right
        page.sheet.data_validation(body.top, column, body.bottom, last, rule)

    page.heading(names.FAMILIES_HEADING)
    guide = [[None, name, meaning] for name, meaning in _CHOICES.items()]
    page.row = page.put_rows(page.row, 0, guide, ["text", "text", "text quiet"]).bottom + 2
    page.put(
        page.row,
        1,
        "These are fitted if their parameters are blank, and else used as stated:",
        "text quiet",
    )
    guide = [[None, name, *family.parameters, None][:4] for name, family in FAMILIES.items()]
    listed = page.put_rows(page.row + 1, 0, guide, ["text", "text", *["general quiet"] * 2])
    page.sheet.print_area(0, 0, listed.bottom, len(RISK_HEADINGS) + 3)
    page.sheet.set_tab_color(ORANGE)


def point_headings(points: int) -> list[str]:
    """The headings over so many points of a table."""
    return [f"{part} {at}" for at in range(1, points + 1) for part in ("Return period", "Loss")]
