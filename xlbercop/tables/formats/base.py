"""What a workbook offers, whichever its format."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field

from xlbercop.errors import quoted
from xlbercop.tables.block import Block
from xlbercop.tables.rectangle import WHOLE_SHEET, Rectangle


@dataclass(frozen=True)
class SheetValues:
    """A sheet's values, and which of its rows and columns, counted from 0, are hidden."""

    block: Block
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)


class WorkbookFile(ABC):
    """An open workbook: its file's `name`, its worksheets' `names` and those that are `visible`.

    `range_names` maps a defined name, in lower case, to its address. `caveat` says what the
    format's reader cannot see.
    """

    name: str
    names: list[str]
    visible: list[str]
    range_names: dict[str, str]
    caveat = ""

    @abstractmethod
    def read(
        self, name: str, area: Rectangle = WHOLE_SHEET, most_rows: int | None = None
    ) -> SheetValues:
        """Return the values in an area of a sheet, or in its first `most_rows` that have any."""

    @abstractmethod
    def declared_height(self, name: str, area: Rectangle) -> int:
        """Return the rows that a sheet says it has in an area, or 0, and refuse too many."""

    def find(self, wanted: str) -> str | None:
        """Return the sheet of this name, whatever its case."""
        folded = {name.strip().casefold(): name for name in self.names}
        return wanted if wanted in self.names else folded.get(wanted.strip().casefold())

    def subject(self, sheet: str) -> str:
        return f"Sheet {quoted(sheet)} of {self.name}"
