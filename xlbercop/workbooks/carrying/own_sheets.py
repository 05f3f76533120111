"""Giving a newly written workbook the user's sheets from the old one."""

from io import BytesIO
from pathlib import Path

from xlsxwriter import Workbook

from xlbercop.errors import BercopError, quoted
from xlbercop.tables import Block
from xlbercop.tables.formats.base import WorkbookFile
from xlbercop.tables.formats.workbook import open_workbook
from xlbercop.tables.formats.xlsx import XlsxFile
from xlbercop.tables.request import listed
from xlbercop.workbooks import names
from xlbercop.workbooks.carrying.grafting import Graft
from xlbercop.workbooks.carrying.moves import Moves
from xlbercop.workbooks.carrying.package import Package
from xlbercop.workbooks.kit.cells import write_value
from xlbercop.workbooks.reading import generated_sheets


def with_own_sheets(content: bytes, source: Path) -> tuple[bytes, list[str]]:
    """Return the new workbook with the user's sheets of `source`, and notes on those."""
    new = XlsxFile(BytesIO(content), "the new workbook")
    with open_workbook(source) as old:
        about = old.find(names.ABOUT)
        if about is None:
            raise BercopError(f"{source.name} is no study, so it has no sheets to carry over.")
        generated = generated_sheets(old.read(about).block)
        generated |= {name.casefold() for name in names.HOST_SHEETS if new.find(name)}
        notes = []
        if isinstance(old, XlsxFile):
            package = Package(BytesIO(source.read_bytes()))
        else:
            own = [name for name in old.names if name.casefold() not in generated]
            if not own:
                return content, []
            package = Package(_values_of(old, own))
            notes.append(
                f"Only the values of {listed(list(map(quoted, own)), most=12)} could be carried "
                f"over from a {source.suffix} file. To keep formulas, formats, names and charts, "
                "save the study as .xlsx and regenerate that."
            )

        def old_values(name: str) -> Block:
            return old.read(found).block if (found := old.find(name)) else Block([])

        target = Package(BytesIO(content))
        moves = Moves(old_values, lambda name: new.read(name).block, new.names)
        graft = Graft(package, target, generated, moves)
        if graft.is_empty:
            return content, []
        notes = graft.carry() + notes
    if source.suffix.lower() == ".xlsm":
        notes.append("If you added macros of your own, they are only in the old file.")
    return target.packed(), notes


def _values_of(old: WorkbookFile, sheets: list[str]) -> BytesIO:
    file = BytesIO()
    with Workbook(file, {"in_memory": True}) as copy:
        plain = copy.add_format()
        for name in sheets:
            sheet = copy.add_worksheet(name[:31])
            for row, cells in enumerate(old.read(name).block.rows):
                for column, cell in enumerate(cells):
                    if cell is not None:
                        write_value(sheet, row, column, cell, plain)
    return file
