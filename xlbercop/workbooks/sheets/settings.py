"""The input sheet of the settings."""

from typing import Any

from xlbercop.study.inputs import settings_rows
from xlbercop.study.setting_list import SETTINGS, Field
from xlbercop.workbooks import names
from xlbercop.workbooks.kit.cells import Exact
from xlbercop.workbooks.kit.page import Page, text_height
from xlbercop.workbooks.kit.results import write_header
from xlbercop.workbooks.kit.styles import ORANGE

_WIDTHS = (180, 130, 640)
_NAMED = ("Level", "Grid", "Seed", "Draws", "Sampling")


def write(page: Page) -> None:
    book = page.book
    page.columns(_WIDTHS)
    page.start("Settings", "The shaded cells are inputs.", amounts=False, is_input=True)
    styles = ["text strong", "general input", "after wrap quiet"]
    write_header(page, 0, [names.SETTING_HEADING, "Value", "Meaning"], styles)
    rows = [
        [label, Exact(value) if isinstance(value, float) else value, field.help]
        for (label, value), field in zip(settings_rows(book.study), SETTINGS, strict=True)
    ]
    area = page.put_rows(page.row, 0, rows, styles)
    book.name("Settings", area[:, :2])
    for at, field in enumerate(SETTINGS):
        if field.label in _NAMED:
            book.name(field.label, area[at, 1])
        rule = _rule(field, area[at, 1].local)
        rule |= {"error_title": field.label[:32], "error_message": field.help[:255]}
        page.sheet.data_validation(page.row, 1, page.row, 1, rule)
        page.advance(text_height(field.help, _WIDTHS[2] - 12) + 6)
    page.sheet.set_tab_color(ORANGE)


def _rule(field: Field, cell: str) -> dict[str, Any]:
    if field.label == "Grid":
        sizes = f'ISNUMBER(SUBSTITUTE(SUBSTITUTE(LOWER({cell}),"x",""),"×","")+0)'
        word = f'OR(LOWER({cell})="full",LOWER({cell})="auto",{sizes})'
        whole = f"AND({cell}>=1,{cell}=INT({cell}))"
        return {"validate": "custom", "value": f"=IF(ISNUMBER({cell}),{whole},{word})"}
    if field.choices:
        return {"validate": "list", "source": list(field.choices)}
    return {
        "validate": "integer" if field.whole else "decimal",
        "criteria": "between",
        "minimum": "-1E+300" if field.minimum is None else field.minimum,
        "maximum": "1E+300" if field.maximum is None else field.maximum,
    }
