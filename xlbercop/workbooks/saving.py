"""Saving a study as the kind of workbook that its file name asks for, and losing nothing."""

import re
import shutil
import tempfile
import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from xlbercop.errors import BercopError
from xlbercop.files import atomic_write, check_target, numbered, unused_path

if TYPE_CHECKING:
    from xlbercop.study import Analysis

_STAMPS = re.compile(rb"<dcterms:(?:created|modified)\b[^>]*>([^<]*)")
_VERSION = re.compile(rb"<dc:description>xlbercop ([\w.]+)")


def check_ending(path: Path) -> None:
    """Refuse a name that is not a workbook's, so that callers can do so before long work."""
    if path.suffix.lower() not in (".xlsx", ".xlsm"):
        raise BercopError(
            f"{path} cannot be written. End the name in .xlsx, or in .xlsm for a workbook "
            "with Excel's macros and cell functions."
        )


def save_study(
    analysis: "Analysis",
    path: Path | str,
    *,
    live: bool = False,
    native: bool = False,
    inputs: Iterable[Path] = (),
    keep: Path | str | None = None,
) -> list[str]:
    """Write a study's workbook. The file is either complete or untouched.

    If it replaces a file that holds anything that xlbercop did not write, a backup is kept
    beside it.

    Parameters
    ----------
    analysis : Analysis
    path : str or path
        Ends in .xlsx, or in .xlsm for a live workbook with Excel's macros.
    live : bool
        Write BERCOP_ formulas, which follow edits, instead of values.
    native : bool
        Write Excel's own LAMBDAs, which follow edits without Python. For .xlsx, and not with
        `live`.
    inputs : iterable of paths
        Files that must not be replaced.
    keep : str or path, optional
        An earlier workbook of the study, whose user's own sheets and names are carried over.

    Returns
    -------
    list of str
        Notes to show: the sheets carried over, whatever could not be, and the backup's name.

    Examples
    --------
    >>> import tempfile
    >>> from xlbercop import analyse, demo_study
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save_study(analyse(demo_study()), f"{folder}/study.xlsx")
    []
    """
    path, inputs = Path(path), list(inputs)
    check_ending(path)
    check_target(path, inputs)
    notes: list[str] = []
    if native:
        from xlbercop.workbooks.native.writing import check_native, native_workbook

        check_native(analysis.study, path, live)
        content, notes = native_workbook(analysis)
    else:
        with tempfile.TemporaryDirectory(prefix="xlbercop-") as folder:
            content = _written(analysis, Path(folder, "study" + path.suffix), live)
    if keep is not None:
        from xlbercop.workbooks.carrying.own_sheets import with_own_sheets

        content, carried = with_own_sheets(content, Path(keep))
        notes += carried
    return notes + replace_workbook(path, content, inputs)


def replace_workbook(path: Path, content: bytes, inputs: Iterable[Path] = ()) -> list[str]:
    """Put a workbook on disk, and say where the backup is if the old file needed one."""
    backup = None
    try:
        with atomic_write(path, inputs) as scratch:
            scratch.write_bytes(content)
            if path.exists() and path.stat().st_size and not untouched_from(path):
                backup = unused_path(
                    path.parent, numbered(f"{path.stem}-backup", "-{}"), path.suffix
                )
                shutil.copy2(path, backup)
    except BaseException:
        if backup and path.read_bytes() != content:  # the old file still stands
            backup.unlink(missing_ok=True)
        raise
    return [f"{path.name} may hold work of yours, so it was kept as {backup}."] if backup else []


def _written(analysis: "Analysis", path: Path, live: bool) -> bytes:
    from xlbercop.workbooks.writing import write_workbook

    if path.suffix.lower() == ".xlsm":
        from xlbercop.workbooks.vba.macro_workbook import add_macros

        write_workbook(analysis, path, live=True, finish=add_macros)
    else:
        write_workbook(analysis, path, live=live)
    return path.read_bytes()


def untouched_from(path: Path) -> str | None:
    """Return the version that wrote a file, unless it was saved again or given a user's sheets."""
    try:
        with zipfile.ZipFile(path) as archive:
            properties = archive.read("docProps/core.xml")
            years = {part.date_time[0] for part in archive.infolist()}
    except (zipfile.BadZipFile, KeyError):
        return None
    # Spreadsheets change the time of modification. Scripts, and our carrying over, date each
    # part of the archive, where XlsxWriter leaves them all in 1980.
    stamps, ours = _STAMPS.findall(properties), _VERSION.search(properties)
    is_untouched = years == {1980} and len(stamps) == 2 and stamps[0] == stamps[1]
    return ours[1].decode() if ours and is_untouched else None
