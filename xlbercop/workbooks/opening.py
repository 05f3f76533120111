"""A file as a study: one of our workbooks, or plain data."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from xlbercop.errors import BercopError
from xlbercop.tables import LossTable, ReadOptions, read_losses
from xlbercop.tables.formats.source import is_workbook
from xlbercop.tables.formats.workbook import sheet_names
from xlbercop.tables.reading import read_again

if TYPE_CHECKING:
    from xlbercop.study import Study
    from xlbercop.workbooks.reading import StoredStudy

_PICKING = ("columns", "sheet", "cell_range", "risk", "loss", "where", "most_risks")


@dataclass(frozen=True)
class Source:
    """A study, and what reading it had to change. Data have no `stored` study and no `path`."""

    study: "Study"
    stored: "StoredStudy | None" = None
    path: Path | None = None
    notes: tuple[str, ...] = ()

    @property
    def live(self) -> bool:
        return self.stored is not None and self.stored.kind in ("live", "macro")

    @property
    def native(self) -> bool:
        return self.stored is not None and self.stored.kind == "native"


def load(path: Path, options: ReadOptions) -> Source:
    """Read a study workbook whole, and any other file with `options`.

    A study's losses can still be summed by year, completed and indexed. Data are read before
    SciPy is imported, so that a bad file is refused at once.
    """
    if is_workbook(path) and len(sheet_names(path)) > 1 and (stored := _stored(path)):
        if any(getattr(options, name) for name in _PICKING):
            raise BercopError(
                f"{path.name} is a study, which is read whole. Leave out the flags that choose "
                "cells, columns or rows, or copy the losses to a file of their own."
            )
        old = stored.study.table
        table = read_again(old, options)
        notes = (*stored.notes, *(note for note in table.notes if note not in old.notes))
        return Source(replace(stored.study, table=table), stored, path, notes)
    table = read_losses(path, options)

    from xlbercop.study import Study

    return Source(Study(table))


def _stored(path: Path) -> "StoredStudy | None":
    from xlbercop.workbooks.reading import is_study_workbook, read_workbook

    return read_workbook(path) if is_study_workbook(path) else None


def load_data(path: Path, options: ReadOptions) -> LossTable:
    return load(path, options).study.table
