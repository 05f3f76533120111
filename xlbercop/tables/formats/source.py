"""What a file is, told from its first bytes, and whether it is small enough to open."""

import os
import stat
from pathlib import Path

from xlbercop.errors import BercopError
from xlbercop.limits import MAX_FILE_BYTES, MAX_ROWS, MAX_VALUES

# A table at the limits still has room for a header, titles, labels and totals.
MAX_LINES = MAX_ROWS + 1_000
MAX_CELLS = MAX_VALUES + 5 * MAX_ROWS
SAMPLE_ROWS = 200

SAVE_AS = "Open it in a spreadsheet and save it as .xlsx or .csv."

COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"  # an .xls, or any encrypted workbook
_OTHER_FORMATS = {
    b"%PDF-": "a PDF document",
    b"\x1f\x8b": "a gzip archive",
    b"PAR1\x15": "a Parquet file",
    b"SQLite format 3": "an SQLite database",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}


def is_workbook(path: Path) -> bool:
    """Tell a workbook from text, whatever the name's ending, and refuse all else."""
    try:
        status = os.stat(path)
        if not stat.S_ISREG(status.st_mode):
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "not an ordinary file"
            raise BercopError(f"{path} is {kind}. Name a .csv or .xlsx file.")
        with open(path, "rb") as file:
            start = file.read(16)
    except FileNotFoundError as error:
        raise BercopError(f"{path} does not exist. Check the name and the folder.") from error
    except OSError as error:
        raise BercopError(
            f"{path} cannot be read ({error.strerror}). Close it if it is open in another program."
        ) from error
    if status.st_size > MAX_FILE_BYTES:
        raise BercopError(
            f"{path.name} is {status.st_size / 1e6:,.0f} MB, and the limit is "
            f"{MAX_FILE_BYTES / 1e6:,.0f} MB. Save only the losses in a file of their own."
        )
    if not start:
        raise BercopError(f"{path.name} is empty. Save the losses in it, a column for each risk.")
    for signature, kind in _OTHER_FORMATS.items():
        if start.startswith(signature):
            raise BercopError(f"{path.name} is {kind}. Save the losses as .xlsx or .csv.")
    return start.startswith((b"PK\x03\x04", b"PK\x05\x06", COMPOUND_FILE))


def check_extent(subject: str, height: int, width: int, can_select: bool = True) -> None:
    """Refuse a file or a sheet that is too large to hold, whatever part of it is losses."""
    if height > MAX_LINES or height * width > MAX_CELLS:
        size = f"{height:,} rows" + f" and {width:,} columns" * (height <= MAX_LINES)
        raise BercopError(
            f"{subject} spans {size}, and the limit is {MAX_ROWS:,} rows and {MAX_VALUES:,} "
            "losses. Delete what lies outside the table"
            + (", or name its cells with --range." if can_select else ".")
        )
