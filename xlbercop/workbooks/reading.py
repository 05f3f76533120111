"""Reading a study back from its workbook, which the user may have edited.

Everything is found by its heading rather than its address, so inserted rows do no harm.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from xlbercop import __version__
from xlbercop.errors import BercopError, quoted
from xlbercop.functions.study_blocks import study_from_blocks
from xlbercop.study import Study
from xlbercop.tables import Block, error_text, is_blank
from xlbercop.tables.cells import cell_text, real
from xlbercop.tables.formats.workbook import read_sheets, sheet_names
from xlbercop.workbooks import names
from xlbercop.workbooks.risk_names import is_name

Kind = Literal["plain", "live", "macro"]

_RISK_COLUMNS = 9
# No workbook but ours has all of these, so it is ours even if it has lost the sheet About.
_TELLTALE_SHEETS = {"Headline", "Skeletons", "Marginals"}
_RESTORE = "Undo the change, or copy it from a workbook that xlbercop has just written."


@dataclass(frozen=True)
class StoredStudy:
    """A workbook's study, and what the workbook says of itself.

    `stored_var`, `stored_model` and `stored_level` are the headline as last saved, if the file
    holds its value. In an edited plain workbook they are those of the inputs before the edit.
    `foreign_sheets` are the user's own, which regenerating does not carry over.
    """

    study: Study
    kind: Kind
    format_version: int
    package_version: str
    stored_var: float | None
    stored_model: str | None
    foreign_sheets: tuple[str, ...]
    stored_level: float | None


def is_study_workbook(path: str | PathLike[str]) -> bool:
    """Tell whether xlbercop wrote this file. One that cannot be read is not a study."""
    try:
        if set(sheet_names(Path(path))) >= _TELLTALE_SHEETS:
            return True
        about = read_sheets(Path(path), [names.ABOUT]).get(names.ABOUT)
    except (BercopError, OSError):
        return False
    return about is not None and _find(about, names.FORMAT_LABEL) is not None


def read_workbook(path: str | PathLike[str]) -> StoredStudy:
    """Read the study from a workbook of any kind that xlbercop writes."""
    file = Path(path)
    sheets = read_sheets(file, [*names.STUDY_SHEETS, names.SUMMARY])
    study = study_from_sheets(sheets)
    about, summary = sheets[names.ABOUT], sheets.get(names.SUMMARY, Block([]))
    was_plain = cell_text(_beside(about, names.KIND_LABEL)) == "plain"
    listed = _section(about, names.SHEETS_HEADING, names.READING_HEADING)
    ours = {_fold(row[0]) for row in listed.rows if row} | set(map(_fold, names.HOST_SHEETS))
    model = _beside(summary, names.MODEL_HEADING)
    return StoredStudy(
        study,
        "macro" if file.suffix.lower() == ".xlsm" else "plain" if was_plain else "live",
        _format_version(about),
        cell_text(_beside(about, names.PACKAGE_LABEL)),
        _stored_var(summary),
        None if is_blank(model) or error_text(model) else cell_text(model),
        tuple(name for name in sheet_names(file) if _fold(name) not in ours),
        real(_beside(summary, names.LEVEL_HEADING)),
    )


def study_from_sheets(sheets: Mapping[str, Block]) -> Study:
    """Read the study from the sheets named in `STUDY_SHEETS`, each given whole, from A1."""
    about = _sheet(sheets, names.ABOUT)
    _format_version(about)  # first, since a newer format may have other sheets
    data = _data(_sheet(sheets, names.DATA))
    settings = _section(_sheet(sheets, names.SETTINGS), names.SETTING_HEADING)
    risks = _section(_sheet(sheets, names.RISKS), names.RISK_HEADING, names.FAMILIES_HEADING, 0)
    study = study_from_blocks(
        _part(data, slice(None), slice(1, None)),
        _part(settings, slice(None), slice(2)),
        _part(risks, slice(None), slice(_RISK_COLUMNS)),
    )
    label_name, labels = _labels(data, len(study.table.values))
    notes = [row[1] for row in _section(about, names.READING_HEADING).rows if len(row) > 1]
    texts = tuple(str(note) for note in notes if not is_blank(note))
    return replace(
        study, table=replace(study.table, labels=labels, label_name=label_name, notes=texts)
    )


def _sheet(sheets: Mapping[str, Block], name: str) -> Block:
    if name not in sheets:
        raise BercopError(
            f"The workbook has no sheet named {name}, so it holds no study. Use a workbook that "
            f"xlbercop wrote, and keep the names of its sheets {', '.join(names.STUDY_SHEETS)}."
        )
    return replace(sheets[name], sheet=name, origin=(0, 0))


def _format_version(about: Block) -> int:
    _require(about, names.FORMAT_LABEL)
    value = _beside(about, names.FORMAT_LABEL)
    text = cell_text(value)
    if not text.isdecimal() or int(text) < 1:
        raise BercopError(
            f"The {names.FORMAT_LABEL} on the sheet {names.ABOUT} is {quoted(text)}, "
            f"which is no version. {_RESTORE}"
        )
    if int(text) > names.FORMAT_VERSION:
        raise BercopError(
            f"The workbook has format version {text}, and xlbercop {__version__} reads up to "
            f"version {names.FORMAT_VERSION}. Upgrade xlbercop to open it."
        )
    return int(text)


def _data(sheet: Block) -> Block:
    """Return the labels and losses from their header down."""
    below = _section(sheet, names.LOSSES_HEADING)
    used = (at for at, row in enumerate(below.rows) if _is_used(row[1:]))
    header, first_period = next(used, 0), next(used, None)
    if first_period is None:
        raise BercopError(
            f"There are no losses from {below.where(0, 1)} down. Enter the risks' names in that "
            "row, and below them a row for each period."
        )
    for column, cell in enumerate(below.rows[header][1:], 1):
        if not is_blank(cell) and not is_name(cell):
            raise BercopError(
                f"The header should be in {below.where(header, column)}, which holds "
                f"{quoted(cell_text(cell))}. Name each risk there, with more than a number."
            )
    return _part(below, slice(header, None), slice(None))


def _labels(data: Block, periods: int) -> tuple[str, tuple[str, ...]]:
    header, *rows = data.rows
    labels = tuple(cell_text(row[0]) for row in rows if _is_used(row[1:]))[:periods]
    if not any(labels):
        return "", ()
    name = cell_text(header[0])
    return "Label" if name == names.NO_LABELS else name, labels


def _stored_var(summary: Block) -> float | None:
    if _find(summary, names.VAR_HEADING) is None:
        return None
    rows = _section(summary, names.VAR_HEADING).rows
    return next((real(row[0]) for row in rows[:3] if row and not is_blank(row[0])), None)


def _section(sheet: Block, heading: str, end: str | None = None, skip: int = 1) -> Block:
    """Return what lies below and right of a heading, up to the heading `end` if that is there."""
    row, column = _require(sheet, heading)
    block = _part(sheet, slice(row + skip, None), slice(column, None))
    stop = _find(block, end) if end else None
    return _part(block, slice(stop[0]), slice(None)) if stop else block


def _part(block: Block, rows: slice, columns: slice) -> Block:
    top, left = block.origin or (0, 0)
    origin = (top + (rows.start or 0), left + (columns.start or 0))
    cells = block.rows[rows]
    if columns.start or columns.stop:
        cells = [row[columns] for row in cells]
    return replace(block, rows=cells, origin=origin)


def _beside(sheet: Block, label: str) -> Any:
    """Return the first entry to the right of a label, or None."""
    found = _find(sheet, label)
    cells = sheet.rows[found[0]][found[1] + 1 :] if found else ()
    return next((cell for cell in cells if not is_blank(cell)), None)


def _require(sheet: Block, heading: str) -> tuple[int, int]:
    found = _find(sheet, heading)
    if found is None:
        raise BercopError(f"The sheet {sheet.sheet} has lost its heading '{heading}'. {_RESTORE}")
    return found


def _find(sheet: Block, heading: str) -> tuple[int, int] | None:
    wanted = _fold(heading)
    return next((place for place, text in _texts(sheet) if _fold(text) == wanted), None)


def _texts(sheet: Block) -> Iterator[tuple[tuple[int, int], str]]:
    for row, cells in enumerate(sheet.rows):
        for column, cell in enumerate(cells):
            if isinstance(cell, str):
                yield (row, column), cell


def _is_used(row: Sequence[Any]) -> bool:
    return not all(map(is_blank, row))


def _fold(text: object) -> str:
    return cell_text(text).casefold()
