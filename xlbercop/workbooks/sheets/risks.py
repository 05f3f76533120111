"""The input sheet of each risk's marginal and reinsurance."""

from typing import Any

from xlbercop.marginals.families import FAMILIES
from xlbercop.study.inputs import risk_rows
from xlbercop.workbooks import names
from xlbercop.workbooks.kit.cells import Exact, Region
from xlbercop.workbooks.kit.page import Page
from xlbercop.workbooks.kit.results import write_header
from xlbercop.workbooks.kit.styles import ORANGE

_STYLES = ["text strong fit", "text input", *["general input"] * 7]
_ANY = (-1e300, 1e300, "Enter a number, or leave the cell blank.")
_AMOUNT = (0, 1e300, "Enter an amount of 0 or more, or leave the cell blank.")
_FRACTION = (0, 1, "Enter a number from 0 to 1, or leave the cell blank.")
_RANGES = (_ANY, _ANY, _FRACTION, _ANY, _AMOUNT, _AMOUNT, _FRACTION)


def write(page: Page) -> None:
    book = page.book
    page.columns([180, 120, *[100] * 7])
    page.start(
        "Risks",
        'A row for each column of Data, in the same order. The family "fit" takes the best fit '
        "by AIC; a family with blank parameters is fitted; one with parameters is used as stated. "
        "A loss is 0 with the probability Mass at zero, and otherwise Shift plus the family's "
        "variable. The reinsurer pays Share of the part above Retention, up to Limit.",
        is_input=True,
    )
    heading, *rows = risk_rows(book.study)
    header = write_header(page, 0, heading, _STYLES)
    exact = [[Exact(cell) if isinstance(cell, float) else cell for cell in row] for row in rows]
    body = page.put_rows(page.row, 0, exact, _STYLES)
    book.name("Risks", Region(page.name, header.top, 0, header.rows + body.rows))
    book.name("Families", body[:, 1:6])

    families = [name for name in FAMILIES if name != "empirical"]
    rules: list[dict[str, Any]] = [
        {"validate": "list", "source": ["fit", *families, "empirical"]}
        | {"error_message": "Choose a family from the list."}
    ]
    rules += [
        {"validate": "decimal", "criteria": "between", "minimum": f"{low:G}"}
        | {"maximum": f"{high:G}", "error_message": message}
        for low, high, message in _RANGES
    ]
    for column, rule in enumerate(rules, 1):
        page.sheet.data_validation(body.top, column, body.bottom, column, rule)

    page.row = body.bottom + 3
    page.heading(names.FAMILIES_HEADING)
    guide = [[None, name, *FAMILIES[name].parameters, None][:4] for name in families]
    styles = ["text", "text quiet", "general quiet", "general quiet"]
    page.put_rows(page.row, 0, [*guide, [None, "empirical", None, None]], styles)
    page.sheet.set_tab_color(ORANGE)
