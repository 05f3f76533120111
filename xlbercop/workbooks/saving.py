"""Saving a study as the kind of workbook that its file name asks for."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from xlbercop.errors import BercopError

if TYPE_CHECKING:
    from xlbercop.study import Analysis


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
    inputs: Iterable[Path] = (),
    keep: Path | str | None = None,
) -> list[str]:
    """Write the workbook, never over one of `inputs`. An .xlsm is always live."""
    path = Path(path)
    check_ending(path)

    from xlbercop.workbooks.writing import write_workbook

    if path.suffix.lower() == ".xlsm":
        from xlbercop.workbooks.vba.macro_workbook import add_macros

        write_workbook(analysis, path, live=True, inputs=inputs, finish=add_macros)
    else:
        write_workbook(analysis, path, live=live, inputs=inputs)
    return []
