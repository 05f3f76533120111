"""Opening a workbook of any format, told from its content rather than its name."""

import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from xlbercop.errors import BercopError, quoted
from xlbercop.limits import MAX_UNPACKED_BYTES
from xlbercop.tables.block import Block
from xlbercop.tables.formats.base import WorkbookFile
from xlbercop.tables.formats.calamine import CalamineFile, OdsFile
from xlbercop.tables.formats.source import COMPOUND_FILE, SAVE_AS, is_workbook
from xlbercop.tables.formats.xlsx import XlsxFile

_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


@contextmanager
def open_workbook(path: Path) -> Iterator[WorkbookFile]:
    """Open a workbook. Any failure to read it, then or later, becomes a `BercopError`."""
    if not is_workbook(path):
        raise BercopError(f"{path.name} is not a workbook. {SAVE_AS}")
    try:
        with open(path, "rb") as file, warnings.catch_warnings():
            # openpyxl warns of each feature that it would lose on saving, and we never save.
            warnings.filterwarnings("ignore", module="openpyxl")
            yield _opened(file, path.name)
    except (BercopError, MemoryError):
        raise
    except Exception as error:  # A damaged file fails anywhere in zipfile, XML or the readers.
        if isinstance(error, PermissionError) or type(error).__name__ == "PasswordError":
            raise BercopError(
                f"{path.name} is encrypted with a password. "
                "Open it in a spreadsheet and save a copy without one."
            ) from error
        raise BercopError(
            f"{path.name} is damaged or incomplete, and cannot be read as a workbook "
            f"({quoted(error, 80)}). Copy it again, or repair it in a spreadsheet and save it."
        ) from error


def _opened(file: IO[bytes], name: str) -> WorkbookFile:
    if file.read(len(COMPOUND_FILE)) == COMPOUND_FILE:
        if _ENCRYPTED in file.read():
            raise PermissionError
        file.seek(0)
        return CalamineFile(file, name)
    with zipfile.ZipFile(file) as archive:
        parts = archive.infolist()
    file.seek(0)
    names = {part.filename for part in parts}
    unpacked = sum(part.file_size for part in parts)
    if unpacked > MAX_UNPACKED_BYTES:
        raise BercopError(
            f"{name} unpacks to {unpacked / 1e6:,.0f} MB, and the limit is "
            f"{MAX_UNPACKED_BYTES / 1e6:,.0f} MB. Save only the losses in a file of their own."
        )
    if "encrypted-package" in names:
        raise PermissionError
    if "mimetype" in names:
        return OdsFile(file, name)
    if "xl/workbook.bin" in names:
        return CalamineFile(file, name)
    if "[Content_Types].xml" not in names or not any(part.startswith("xl/") for part in names):
        raise BercopError(
            f"{name} is a zip archive, but not an Excel workbook. "
            "Unpack it, or save the losses as .xlsx or .csv."
        )
    return XlsxFile(file, name)


def sheet_names(path: str | Path) -> list[str]:
    """Return the names of a workbook's worksheets, hidden ones too, in their order."""
    with open_workbook(Path(path)) as book:
        return book.names


def read_sheets(path: str | Path, names: Iterable[str]) -> dict[str, Block]:
    """Return each of these sheets that the workbook has, as a rectangular block from A1.

    A date comes as ISO text. A formula that was saved without its value comes as the error
    `UNCALCULATED`, which whatever reads that cell refuses.
    """
    with open_workbook(Path(path)) as book:
        return {name: book.read(found).block for name in names if (found := book.find(name))}
