"""The files in workbook/ must be what this version writes."""

import math
import re
from itertools import zip_longest
from pathlib import Path

import pytest

from tests.workbooks.xlsx import Cell, Xlsx

FOLDER = Path(__file__).parents[2] / "workbook"
FILES = {"plain": "windstorm-flood.xlsx", "live": "windstorm-flood-live.xlsx"}


def parts(cell):
    """Split a formula at the figures that it holds in full."""
    pieces = re.split(r"(\d+\.\d{9,})", cell.formula or "")
    return [cell.value, *cell[2:], *pieces[::2], *map(float, pieces[1::2])]


def same(old, new):
    """Machines differ in the last digits, and fits and error estimates magnify that."""
    return old == new or all(
        math.isclose(a, b, rel_tol=1e-5, abs_tol=1e-5) if type(a) is type(b) is float else a == b
        for a, b in zip_longest(parts(old), parts(new))
    )


def outline(book):
    """All but the cells: names, layout, rules, styles and what the charts refer to."""
    tags = ("col", "mergeCell", "dataValidation", "formula", "formula1")
    layout = {
        sheet: [(e.attrib, e.text) for tag in tags for e in tree.iterfind(f".//{{*}}{tag}")]
        for sheet, tree in book.trees.items()
    }
    styles = [element.attrib for element in book.tree("xl/styles.xml").iter()]
    charts = [[e.text for e in c.iter() if e.tag.endswith(("}f", "}t"))] for c in book.charts]
    return {
        "sheets": book.sheet_names,
        "names": book.names,
        "styles": styles,
        "charts": charts,
    } | layout


def differences(old, new):
    before, now = outline(old), outline(new)
    found = [part for part in now if before.get(part) != now[part]]
    for sheet, cells in new.sheets.items():
        kept = old.sheets.get(sheet, {})
        found += [
            f"{sheet}!{at}"
            for at in cells | kept
            if not same(kept.get(at, Cell(None)), cells.get(at, Cell(None)))
        ]
    return found


def test_the_template_is_not_stale(written, kind):
    found = differences(Xlsx(FOLDER / FILES[kind]), written("demo", kind))
    assert not found[:10], "Regenerate the templates, as workbook/README.md says."


@pytest.mark.parametrize(("factor", "found"), [(1 + 1e-13, []), (1.0001, ["Headline!A6"])])
def test_a_changed_figure_is_stale_but_a_last_digit_is_not(written, factor, found):
    fresh = written("demo", "plain")
    changed = Xlsx(fresh.path)
    cell = changed.sheets["Headline"]["A6"]
    changed.sheets["Headline"]["A6"] = cell._replace(value=cell.value * factor)
    assert differences(changed, fresh) == found
