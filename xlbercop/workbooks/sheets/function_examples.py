"""The demo's sheet with a working example of every cell function.

Other live workbooks hold only the examples' inputs, whose names users' formulas may refer to.
"""

from functools import cache

from xlbercop.functions import FUNCTIONS, call
from xlbercop.functions.examples import INPUTS, example_arguments
from xlbercop.functions.spec import Function, Input
from xlbercop.tables.block import Cell, Rows
from xlbercop.workbooks.kit.cells import Region, literal, padded
from xlbercop.workbooks.kit.page import Page, text_height

_PREFIX = "example_"
_WIDTH, _TEXT_WIDTH = 150, 115  # pixels of a column, and what its indent and ragged edge leave
_LONGEST_SHRUNK = 30  # letters. Shrunk to fit its column, a longer text cannot be read.


def write(page: Page) -> None:
    page.columns([220, *[_WIDTH] * 9], prose=1000)
    if page.book.is_demo:
        _write_examples(page)
    page.title("The inputs of the examples")
    for name, rows in INPUTS.items():
        page.heading(_PREFIX + name)
        page.book.name(_PREFIX + name, _write_cells(page, rows, "input"))


def _write_examples(page: Page) -> None:
    page.title("A working example of every function")
    page.prose(
        f"The names that start with {_PREFIX} are the small ranges at the foot of this sheet, so "
        "the examples do not depend on the study. A result of several cells is an array formula: "
        "Excel 365 spills it, and elsewhere you select the range first and press "
        "Ctrl+Shift+Enter. Arguments in [brackets] may be left out."
    )
    for category in dict.fromkeys(function.category for function in FUNCTIONS.values()):
        page.title(category)
        for function in FUNCTIONS.values():
            if function.category == category:
                _write_example(page, function)


def _write_example(page: Page, function: Function) -> None:
    arguments = (f"[{a.name}]" if a.optional else a.name for a in function.arguments)
    page.heading(f"{function.name}({', '.join(arguments)})")
    page.prose(function.help)
    formula = f"{function.name}({','.join(map(_spell, function.example)).rstrip(',')})"
    page.prose(f"={formula}", "code")
    _write_cells(page, _result(function.name), "panel", formula)


def _write_cells(page: Page, rows: Rows, look: str, formula: str = "") -> Region:
    area = Region(page.name, page.row, 0, padded(rows, len(rows), max(map(len, rows))))
    ends_in_text = any(isinstance(row[-1], str) for row in area.rows[1:] or area.rows)

    def styles(cells: list[Cell]) -> list[str]:
        words = [_style(cell) for cell in cells]
        if ends_in_text and isinstance(cells[-1], str):
            words[-1] = "after"  # a method or a message, which may run on to the right
        return [f"{word} {look}" for word in words]

    if formula:
        page.put_array(area, formula, styles(area.rows[0])[0])
    for row, cells in enumerate(area.rows, area.top):
        page.put_rows(row, 0, [cells], looks := styles(cells))
        if wrapped := [x for x, style in zip(cells, looks, strict=True) if "wrap" in style]:
            page.sheet.set_row_pixels(row, max(text_height(text, _TEXT_WIDTH) for text in wrapped))
    page.row = area.bottom + 1
    return area


def _style(value: Cell) -> str:
    if isinstance(value, str) and len(value) > _LONGEST_SHRUNK:
        return "after wrap"
    return "parameter" if isinstance(value, float) and value % 1 else "general fit"


def _spell(argument: Input | float | str | None) -> str:
    if isinstance(argument, Input):
        return _PREFIX + argument.name
    if isinstance(argument, str):
        return literal(argument)
    return "" if argument is None else repr(argument).upper()


@cache
def _result(name: str) -> Rows:
    result = call(name, *example_arguments(FUNCTIONS[name]))
    return result if isinstance(result, list) else [[result]]
