"""Reading a study from three blocks of cells: its losses, its settings and its risks."""

from typing import Any

from xlbercop.errors import BercopError, blaming, choose, quoted
from xlbercop.functions.row_readers import MARGINAL_CELLS, cell, cover_at, read_choice, read_cover
from xlbercop.functions.tower_rows import read_towers
from xlbercop.marginals.families import TABLE
from xlbercop.study.inputs import RISK_HEADINGS, TOWER_HEADINGS, TOWER_TITLE
from xlbercop.study.setting_list import SETTINGS, Field
from xlbercop.study.settings import Settings, Study
from xlbercop.tables import Block, LossTable, is_blank, number, numbers, trim
from xlbercop.tables.cells import cell_text
from xlbercop.tables.losses import risk_names
from xlbercop.tables.record import refuse_total_row


def table_from_block(data: Block) -> LossTable:
    header, values = numbers(data)
    table = LossTable(risk_names(header or [""] * values.shape[1]), values)
    refuse_total_row(data, table)
    return table


def study_from_blocks(data: Block, settings: Block, risks: Block) -> Study:
    table = table_from_block(data)
    d = len(table.names)
    chosen = _read_settings(settings, table)
    rows, layer_rows = _risks_and_layers(risks)
    has_points = False  # without their heading, cells beside the table are the user's own
    if rows and cell_text(cell(risks, rows[0], 1)).casefold() == "family":
        has_points = "period" in cell_text(cell(risks, rows[0], len(RISK_HEADINGS))).casefold()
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
    chosen["marginals"] = [read_choice(risks, row, 1, end, (risks, end + 3)) for row in rows]
    for row, choice in zip(rows, chosen["marginals"], strict=True):
        beyond = [
            k for k in range(end + 3, len(risks.rows[row])) if cell(risks, row, k) is not None
        ]
        if beyond and has_points and getattr(choice, "family", None) != TABLE:
            raise BercopError(
                f"In {risks.where(row, beyond[0])}: these points would be ignored. Set the risk's "
                "family to table, or clear them."
            )
    singles = [*(read_cover(risks, cover_at(row, end)) for row in rows), chosen["sum_cover"]]
    towers = read_towers(risks, layer_rows, table.names, singles, listed)
    chosen["covers"], chosen["sum_cover"] = towers[:-1], towers[-1]
    return Study(table, Settings(**chosen))


def _risks_and_layers(block: Block) -> tuple[list[int], list[int]]:
    """Return the filled rows above the towers' title, and those below the towers' header."""
    rows = [row for row, cells in enumerate(trim(block).rows) if not all(map(is_blank, cells))]
    starts = [[cell_text(cell(block, row, k)) for k in (0, 1)] for row in rows]
    marks = ([TOWER_TITLE, ""], list(TOWER_HEADINGS[:2]))
    title, header = (starts.index(mark) if mark in starts else len(rows) for mark in marks)
    if title < header == len(rows):
        raise BercopError(
            f"In {block.where(rows[title], 0)}: the towers have lost their header. Put it back "
            f"above their layers: {' | '.join(TOWER_HEADINGS)}."
        )
    return rows[: min(title, header)], rows[header + 1 :]


def _read_settings(block: Block, table: LossTable) -> dict[str, Any]:
    places: dict[str, int] = {}
    for row in range(len(block.rows)):
        if cell(block, row, 0) is None and cell(block, row, 1) is None:
            continue
        with blaming(block.where(row, 0)):
            label = choose(cell(block, row, 0) or "", [f.label for f in SETTINGS], "The setting")
            if places.setdefault(label, row) != row:
                raise BercopError(f"{label} is set twice. Remove one of the two rows.")
    if not places:
        raise BercopError(
            f"There are no settings from {block.where(0, 0)}. Give their names, such as Level, "
            "with their values beside them."
        )
    # A setting that is absent takes its default, so that new ones leave stored workbooks readable.
    present = [(field, places[field.label]) for field in SETTINGS if field.label in places]
    chosen = {x.attribute: _read_value(block, row, x, table) for x, row in present if x.attribute}
    terms = {x.label.split()[0].lower(): (row, 1) for x, row in present if not x.attribute}
    return {**chosen, "sum_cover": read_cover(block, terms)}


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
