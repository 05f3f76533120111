"""Reading a marginal or a cover from a row of cells."""

from typing import Any

from xlbercop.errors import BercopError, blaming
from xlbercop.marginals.families import EMPIRICAL, FAMILIES, family_name
from xlbercop.marginals.fitting import BEST, is_best
from xlbercop.marginals.marginal import Marginal
from xlbercop.risk.covers import Layer
from xlbercop.study.settings import Choice
from xlbercop.tables import Block, is_blank, number

MARGINAL_CELLS = 5  # family, two parameters, mass at zero, shift


def cell(block: Block, row: int, column: int) -> Any:
    cells = block.rows[row]
    return None if column >= len(cells) or is_blank(cells[column]) else cells[column]


def _number(block: Block, row: int, column: int, default: float) -> float:
    value = cell(block, row, column)
    return default if value is None else number(value, block.where(row, column))


def read_choice(block: Block, row: int, first: int = 0, end: int | None = None) -> Choice:
    """Read a family from column `first`, and what follows it up to column `end`."""
    columns = range(first + 1, len(block.rows[row]) if end is None else end)
    filled = [column for column in columns if cell(block, row, column) is not None]
    word, place = cell(block, row, first), block.where(row, first)
    with blaming(place):
        name = BEST if is_best(word) else family_name(word, "The family")
    if not filled:
        return name
    if name == BEST or (name == EMPIRICAL and end is not None):
        raise BercopError(
            f"In {block.where(row, filled[0])}: this value would be ignored, as the marginal is "
            "taken from the losses. Clear it, or name the family that it belongs to."
        )
    if name == EMPIRICAL:
        values = range(first + 1, filled[-1] + 1)
        return Marginal(name, [number(cell(block, row, k), block.where(row, k)) for k in values])
    names = FAMILIES[name].parameters
    unused = [
        k - first for k in filled if len(names) < k - first < 3 or k - first >= MARGINAL_CELLS
    ]
    missing = [k for k in range(1, len(names) + 1) if first + k not in filled]
    if unused or missing:
        raise BercopError(
            f"In {block.where(row, first + (missing or unused)[0])}: the cells of a marginal are "
            f"{name}, {', '.join((*names, 'a blank')[:2])}, then optionally the mass at zero and "
            f"a shift. {'Fill' if missing else 'Clear'} this one."
        )
    first_two, (mass, shift) = (
        [_number(block, row, first + k, 0) for k in ks] for ks in (range(1, len(names) + 1), (3, 4))
    )
    with blaming(f"the row of {place}"):
        return Marginal(name, *first_two, zero_mass=mass, shift=shift)


def read_cover(block: Block, places: list[tuple[int, int]]) -> Layer | None:
    """Read a retention, a limit and a share. Blanks mean 0, none and 1; three mean no cover."""
    if all(cell(block, *place) is None for place in places):
        return None
    terms = {}
    for name, place in zip(("retention", "limit", "share"), places, strict=True):
        if cell(block, *place) is not None:
            terms[name] = _number(block, *place, 0)
            with blaming(block.where(*place)):
                Layer(**terms)
    return Layer(**terms)
