"""Reading towers from rows of cells: what each layer is on, and its three terms."""

from collections.abc import Iterable, Sequence
from typing import Any

from xlbercop.errors import BercopError, blaming, quoted
from xlbercop.functions.row_readers import cell, cover_at, read_cover
from xlbercop.risk.covers import Layer, check_tower
from xlbercop.study.inputs import THE_SUM, TOWER_HEADINGS
from xlbercop.tables import Block
from xlbercop.tables.cells import cell_text


def _fold(value: Any) -> str:
    return " ".join(cell_text(value).casefold().split())


def _subject(value: Any, names: Sequence[str], other_names: Sequence[str]) -> int:
    """Return a risk's place from 0, or for the sum the place after the last risk."""
    numbers = [str(risk + 1) for risk in range(len(names))]
    if cell_text(value) in names:
        return names.index(cell_text(value))
    for known in (names, other_names, numbers):
        if _fold(value) in (folded := list(map(_fold, known))) and value is not None:
            return folded.index(_fold(value))
    if _fold(value).removeprefix("the ") in ("sum", "total"):
        return len(names)
    said = "is blank" if value is None else f"is {quoted(value)}"
    raise BercopError(
        f"What the layer is on {said}. Give {quoted(THE_SUM)}, or a risk's name or number: "
        f"{', '.join(names)}."
    )


def read_towers(
    block: Block,
    rows: Iterable[int],
    names: Sequence[str],
    given: Sequence[Layer | None] = (),
    other_names: Sequence[str] = (),
) -> list[list[Layer]]:
    """Return each risk's layers and last the sum's, each after the layer that is `given` for it."""
    towers = [[layer] if layer else [] for layer in given or [None] * (len(names) + 1)]
    for row in rows:
        filled = [k for k in range(len(block.rows[row])) if cell(block, row, k) is not None]
        if not filled:
            continue
        if filled == [0] or filled[-1] >= len(TOWER_HEADINGS):
            raise BercopError(
                f"In {block.where(row, filled[-1] or 1)}: a layer's row holds what it is on, then "
                "its retention, limit and share, and at least one of those. "
                + ("Clear this cell." if filled[-1] else "Fill one in, or clear the row.")
            )
        layer = read_cover(block, cover_at(row, 1))
        assert layer
        with blaming(block.where(row, 0)):
            at = _subject(cell(block, row, 0), names, other_names)
            towers[at].append(layer)
            check_tower(towers[at], quoted(names[at]) if at < len(names) else "the sum")
    return towers
