"""Reading a marginal or a cover from a row of cells."""

from typing import Any

from xlbercop.errors import BercopError, blaming
from xlbercop.marginals.families import EMPIRICAL, FAMILIES, TABLE
from xlbercop.marginals.fitting import AVERAGED, BEST, choice_name
from xlbercop.marginals.marginal import Marginal
from xlbercop.marginals.table import MOST_AVERAGED_POINTS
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


def _read_table(block: Block, row: int, first: int, points: tuple[Block, int]) -> Marginal:
    """Read a table's row. Its count of points, if given, shows that none were cut off."""
    source, start = points
    columns = range(start, len(source.rows[row]))
    last = max((k for k in columns if cell(source, row, k) is not None), default=start - 1)
    values = [number(cell(source, row, k), source.where(row, k)) for k in range(start, last + 1)]
    count = _number(block, row, first + 1, len(values) / 2)
    if not values or count != len(values) / 2 or cell(block, row, first + 2) is not None:
        raise BercopError(
            f"In {block.where(row, first)}: a table's pairs of return period and loss start in "
            f"{source.where(row, start)}, and {len(values) // 2} are there. Its parameters are "
            "blank, or the first counts the pairs. Give them all: an averaged marginal needs a "
            f"range of {MARGINAL_CELLS + 2 * MOST_AVERAGED_POINTS} columns."
        )
    mass, shift = (_number(block, row, first + k, 0) for k in (3, 4))
    with blaming(f"the row of {block.where(row, first)}"):
        return Marginal(TABLE, values, zero_mass=mass, shift=shift)


def read_choice(
    block: Block,
    row: int,
    first: int = 0,
    end: int | None = None,
    points: tuple[Block, int] | None = None,
) -> Choice:
    """Read a family from column `first`, and what follows it up to column `end`.

    `points` are the block and column where a table's points start, if not after its shift.
    """
    columns = range(first + 1, len(block.rows[row]) if end is None else end)
    filled = [column for column in columns if cell(block, row, column) is not None]
    word, place = cell(block, row, first), block.where(row, first)
    with blaming(place):
        name = choice_name(word, "The family")
    if name == TABLE:
        return _read_table(block, row, first, points or (block, first + MARGINAL_CELLS))
    if not filled:
        return name
    if name in (AVERAGED, BEST) or (name == EMPIRICAL and end is not None):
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


def cover_at(row: int, first: int = 0) -> dict[str, tuple[int, int]]:
    """Return the places of a cover's terms where they stand side by side."""
    return {term: (row, first + k) for k, term in enumerate(("retention", "limit", "share"))}


def read_cover(block: Block, places: dict[str, tuple[int, int]]) -> Layer | None:
    """Read a retention, a limit and a share. Blanks mean 0, none and 1; three mean no cover."""
    terms = {}
    for name, place in places.items():
        if cell(block, *place) is not None:
            terms[name] = _number(block, *place, 0)
            with blaming(block.where(*place)):
                Layer(**terms)
    return Layer(**terms) if terms else None
