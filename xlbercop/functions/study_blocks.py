"""Reading a study from three blocks of cells: its losses, its settings and its risks."""

from typing import Any

from xlbercop.errors import BercopError, blaming, choose, quoted
from xlbercop.functions.row_readers import MARGINAL_CELLS, cell, read_choice, read_cover
from xlbercop.study.settings import SETTINGS, Field, Settings, Study
from xlbercop.tables import Block, LossTable, is_blank, number, numbers, trim
from xlbercop.tables.cells import cell_text
from xlbercop.tables.losses import risk_names


def table_from_block(data: Block) -> LossTable:
    header, values = numbers(data)
    return LossTable(risk_names(header or [""] * values.shape[1]), values)


def study_from_blocks(data: Block, settings: Block, risks: Block) -> Study:
    table = table_from_block(data)
    d = len(table.names)
    chosen = _read_settings(settings, table)
    rows = _filled_rows(trim(risks))
    if rows and cell_text(cell(risks, rows[0], 1)).casefold() == "family":
        rows = rows[1:]
    if len(rows) != d:
        raise BercopError(
            f"The losses have {d} risks, but the table from {risks.where(0, 0)} lists "
            f"{len(rows)}. Give one row for each risk."
        )
    listed = [cell_text(cell(risks, row, 0)) for row in rows]
    for row, name, expected in zip(rows, listed, table.names, strict=True):
        # A renamed risk is harmless, but a moved one would take another's marginal.
        if name != expected and name in table.names:
            raise BercopError(
                f"In {risks.where(row, 0)}: {quoted(name)} stands where the losses have "
                f"{quoted(expected)}. List the risks in the order of their columns."
            )
    end = 1 + MARGINAL_CELLS
    chosen["marginals"] = [read_choice(risks, row, 1, end) for row in rows]
    chosen["covers"] = [read_cover(risks, [(row, end + k) for k in range(3)]) for row in rows]
    return Study(table, Settings(**chosen))


def _filled_rows(block: Block) -> list[int]:
    return [row for row, cells in enumerate(block.rows) if not all(map(is_blank, cells))]


def _read_settings(block: Block, table: LossTable) -> dict[str, Any]:
    places: dict[str, int] = {}
    for row in range(len(block.rows)):
        if cell(block, row, 0) is None and cell(block, row, 1) is None:
            continue
        with blaming(block.where(row, 0)):
            label = choose(cell(block, row, 0) or "", [f.label for f in SETTINGS], "The setting")
            if places.setdefault(label, row) != row:
                raise BercopError(f"{label} is set twice. Remove one of the two rows.")
    chosen: dict[str, Any] = {}
    for position, field in enumerate(SETTINGS):
        if field.label not in places:
            raise BercopError(
                f"The setting {field.label} is missing. Put its name back, in "
                f"{block.where(position, 0)}, with its value beside it."
            )
        if field.attribute:
            chosen[field.attribute] = _read_value(block, places[field.label], field, table)
    cover = [(places[field.label], 1) for field in SETTINGS if not field.attribute]
    return {**chosen, "sum_cover": read_cover(block, cover)}


def _read_value(block: Block, row: int, field: Field, table: LossTable) -> Any:
    value, place = cell(block, row, 1), block.where(row, 1)
    if value is None and field.attribute not in ("grid", "bootstrap"):
        raise BercopError(f"In {place}: {field.label} is blank. Fill it in. {field.help}")
    if value is not None and field.minimum is not None:
        value = number(value, place)
    with blaming(place):
        settings = Settings(**{field.attribute: value})
        if field.attribute == "grid" and isinstance(settings.grid, tuple):
            Study(table, settings)
    return value
