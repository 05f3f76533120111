"""A file as a study: one of our workbooks, or plain data."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from xlbercop.errors import BercopError
from xlbercop.tables import LossTable, ReadOptions, read_losses
from xlbercop.tables.formats.source import is_workbook
from xlbercop.tables.formats.workbook import sheet_names

if TYPE_CHECKING:
    from xlbercop.study import Study
    from xlbercop.workbooks.reading import StoredStudy


@dataclass(frozen=True)
class Source:
    """`stored` is None for a file of data."""

    study: "Study"
    stored: "StoredStudy | None" = None
    path: Path | None = None

    @property
    def live(self) -> bool:
        return self.stored is not None and self.stored.kind != "plain"

    @property
    def notes(self) -> list[str]:
        if not self.stored or not self.stored.foreign_sheets:
            return []
        return [
            f"Your own sheets ({', '.join(self.stored.foreign_sheets)}) are not carried over. "
            "They are still in the original file."
        ]


def load(path: Path, options: ReadOptions) -> Source:
    """Read a study workbook whole, and any other file with `options`.

    Data are read before SciPy is imported, so that a bad file is refused at once.
    """
    if is_workbook(path) and len(sheet_names(path)) > 1 and (stored := _stored(path)):
        if options.columns or options.sheet or options.cell_range:
            raise BercopError(
                f"{path.name} is a study, which is read whole. Leave out --columns, --sheet and "
                "--range, or copy the losses to a file of their own."
            )
        return Source(stored.study, stored, path)
    table = read_losses(path, options)

    from xlbercop.study import Study

    return Source(Study(table))


def _stored(path: Path) -> "StoredStudy | None":
    from xlbercop.workbooks.reading import is_study_workbook, read_workbook

    return read_workbook(path) if is_study_workbook(path) else None


def load_data(path: Path, options: ReadOptions) -> LossTable:
    return load(path, options).study.table
