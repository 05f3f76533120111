"""Faults in a file that Calc passes over, but for which Excel refuses or repairs a workbook."""

import math
import posixpath
import zipfile
from collections import Counter
from itertools import combinations, pairwise

from openpyxl.utils import coordinate_to_tuple
from openpyxl.worksheet.cell_range import CellRange

from tests.workbooks.xlsx import Xlsx


def damage(book: Xlsx):
    """Return a line for each fault."""
    styles = len(book.tree("xl/styles.xml").find("{*}cellXfs"))
    found = list(_in_package(book))
    for part in book.parts:
        if posixpath.dirname(part) == "xl/worksheets":
            tree = book.tree(part)
            faults = (*_in_order(tree), *_in_cells(tree, styles), *_in_areas(tree))
            found += [f"{part}: {fault}" for fault in faults]
    return found


def _twice(items):
    return [f"{item} stands twice" for item, count in Counter(items).items() if count > 1]


def _in_package(book):
    with zipfile.ZipFile(book.path) as archive:
        yield from _twice(archive.namelist())
    names = book.tree("xl/workbook.xml").iterfind(".//{*}definedName")
    yield from _twice((name.get("name").casefold(), name.get("localSheetId")) for name in names)
    yield from _twice(name.casefold() for name in book.sheet_names)
    types = book.tree("[Content_Types].xml")
    typed = {each.get("PartName") or each.get("Extension") for each in types}
    for part in book.parts:
        if not {f"/{part}", part.rpartition(".")[2]} & typed:
            yield f"{part} has no content type"
        if part.endswith(".rels"):
            links, folder = book.tree(part), "/" + posixpath.dirname(posixpath.dirname(part))
            yield from _twice((part, link.get("Id")) for link in links)
            for link in links:
                target = posixpath.normpath(posixpath.join(folder, link.get("Target")))
                if link.get("TargetMode") != "External" and target[1:] not in book.parts:
                    yield f"{part} links to the missing {target}"


def _in_order(tree):
    rows = tree.find("{*}sheetData")
    for before, after in pairwise(int(row.get("r")) for row in rows):
        if before >= after:
            yield f"row {after} follows row {before}"
    for row in rows:
        places = [coordinate_to_tuple(cell.get("r")) for cell in row]
        if places != sorted(set(places)) or any(at != int(row.get("r")) for at, _ in places):
            yield f"the cells of row {row.get('r')} are out of order"
    for before, after in pairwise(tree.iterfind("{*}cols/{*}col")):
        if int(before.get("max")) >= int(after.get("min")):
            yield f"column {after.get('min')} has two widths"


def _in_cells(tree, styles):
    shared = {}
    for cell in (cell for row in tree.find("{*}sheetData") for cell in row):
        children, at = {child.tag[-1]: child for child in cell}, cell.get("r")
        value, formula = children["v"].text if "v" in children else None, children.get("f")
        if value and cell.get("t", "n") == "n" and not math.isfinite(float(value)):
            yield f"{at} holds {value}"
        if int(cell.get("s", 0)) >= styles:
            yield f"{at} has an unknown style"
        if formula is not None and formula.get("t") == "shared":
            if formula.get("ref"):
                if formula.get("si") in shared:
                    yield f"{at} reuses a shared formula's number"
                shared[formula.get("si")] = CellRange(formula.get("ref"))
            area, (row, column) = shared.get(formula.get("si")), coordinate_to_tuple(at)
            if not area or not (area.min_row <= row <= area.max_row and column == area.min_col):
                yield f"{at} lies outside its shared formula"


def _in_areas(tree):
    areas = [*tree.iterfind(".//{*}mergeCell"), *tree.iterfind(".//{*}f[@t='array']")]
    for first, second in combinations((CellRange(area.get("ref")) for area in areas), 2):
        if not first.isdisjoint(second):
            yield f"{first} and {second} overlap"
