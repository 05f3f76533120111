"""Reading a study back from its workbook, which the user may have edited."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from xlbercop import __version__
from xlbercop.errors import BercopError, quoted
from xlbercop.functions.study_blocks import study_from_blocks
from xlbercop.study import Study
from xlbercop.study.inputs import TOWER_HEADINGS, TOWER_TITLE, risk_rows
from xlbercop.study.setting_list import SETTINGS
from xlbercop.tables import Block, LossTable, error_text, is_blank
from xlbercop.tables.cells import cell_text, real
from xlbercop.tables.formats.workbook import read_sheets, sheet_names
from xlbercop.tables.request import listed
from xlbercop.workbooks import names
from xlbercop.workbooks.headings import RESTORE, beside, find, fold, is_used, part, require, section
from xlbercop.workbooks.stored_losses import FORMAT_VERSION, read_data

Kind = Literal["plain", "live", "macro", "native"]

# A workbook with macros that is saved without them is live.
_UNCHANGED_KINDS: dict[str, Kind] = {"plain": "plain", "native": "native"}
# Every workbook was written with the first so many settings, so only a user can have removed one.
_ORIGINAL_SETTINGS = 12
# No workbook but ours has all of these, so it is ours even if it has lost the sheet About.
_TELLTALE_SHEETS = {"Headline", "Models", "Marginals", "Simulation"}


@dataclass(frozen=True)
class StoredStudy:
    """A workbook's study, and what the workbook says of itself.

    Attributes
    ----------
    study : Study
    kind : {"plain", "live", "macro", "native"}
    format_version : int
    package_version : str
    stored_var, stored_model, stored_level : float, str, float, or None
        The headline as last saved, if the file holds its value. In an edited plain workbook they
        are those of the inputs before the edit.
    foreign_sheets : tuple of str
        The user's own worksheets, which ``save_study(..., keep=path)`` carries over.
    notes : tuple of str
        What had to be left out or filled in because of edits, such as a row of totals.
    """

    study: Study
    kind: Kind
    format_version: int
    package_version: str
    stored_var: float | None
    stored_model: str | None
    foreign_sheets: tuple[str, ...]
    stored_level: float | None
    notes: tuple[str, ...] = ()


def is_study_workbook(path: str | PathLike[str]) -> bool:
    """Tell whether xlbercop wrote this file. One that cannot be read is not a study."""
    try:
        if set(sheet_names(Path(path))) >= _TELLTALE_SHEETS:
            return True
        about = read_sheets(Path(path), [names.ABOUT]).get(names.ABOUT)
    except (BercopError, OSError):
        return False
    return about is not None and find(about, names.FORMAT_LABEL) is not None


def read_workbook(path: str | PathLike[str]) -> StoredStudy:
    """Read the study from a workbook that xlbercop wrote, with whatever edits it has had.

    Parameters
    ----------
    path : str or path
        A workbook of any kind or version, also if it was saved again as .ods, .xlsb or .xls.

    Returns
    -------
    StoredStudy

    Raises
    ------
    BercopError
        If an input cannot be used. The message names its cell.

    Examples
    --------
    >>> import tempfile
    >>> from xlbercop import analyse, demo_study, save_study
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = save_study(analyse(demo_study()), f"{folder}/study.xlsx")
    ...     stored = read_workbook(f"{folder}/study.xlsx")
    >>> stored.kind, stored.study.table.names
    ('plain', ('Windstorm', 'Flood'))
    """
    file = Path(path)
    sheets = read_sheets(file, [*names.STUDY_SHEETS, names.MODELS])
    study = study_from_sheets(sheets)
    about, figures = sheets[names.ABOUT], sheets.get(names.MODELS, Block([]))
    has_figures = find(figures, names.FIGURES_HEADING) is not None
    figures = section(figures, names.FIGURES_HEADING) if has_figures else Block([])
    kind = _UNCHANGED_KINDS.get(cell_text(beside(about, names.KIND_LABEL)), "live")
    ours = generated_sheets(about) | set(map(fold, names.HOST_SHEETS))
    model, var, level = (_next_to(figures, label) for label in ("Model", "VaR", "Level"))
    # A program that drops the values of formulas keeps all but the first cell of an array.
    has_values = not is_blank(model) and not error_text(model)
    return StoredStudy(
        study,
        "macro" if file.suffix.lower() == ".xlsm" else kind,
        _format_version(about),
        cell_text(beside(about, names.PACKAGE_LABEL)),
        real(var) if has_values else None,
        cell_text(model) if has_values else None,
        tuple(name for name in sheet_names(file) if fold(name) not in ours),
        real(level),
        study.table.notes[len(_stored_notes(about)) :],
    )


def generated_sheets(about: Block) -> set[str]:
    """Return the names, in lower case, of the sheets that About lists as written by xlbercop."""
    contents = section(about, names.SHEETS_HEADING, names.READING_HEADING)
    return {fold(row[0]) for row in contents.rows if row} | set(map(fold, names.STUDY_SHEETS))


def study_from_sheets(sheets: Mapping[str, Block]) -> Study:
    """Read the study from the sheets named in `STUDY_SHEETS`, each given whole, from A1."""
    about = _sheet(sheets, names.ABOUT)
    _format_version(about)  # first, since a newer format may have other sheets
    settings = section(_sheet(sheets, names.SETTINGS), names.SETTING_HEADING)
    risks = section(_sheet(sheets, names.RISKS), names.RISK_HEADING, names.FAMILIES_HEADING, 0)
    used = [at for at, row in enumerate(risks.rows) if at and is_used(row)]
    own = list(takewhile(lambda at: not _starts_towers(risks.rows[at]), used))
    named = [cell_text(risks.rows[at][0]) for at in own]
    losses, table = read_data(_sheet(sheets, names.DATA), named)
    notes = [*_stored_notes(about), *table.notes]
    if len(named) != len(table.names):
        risks = _matched(risks, own, used[len(own) :], table, notes)
    study = study_from_blocks(losses, part(settings, slice(None), slice(2)), risks)
    labels = {_plain(row[0]) for row in settings.rows if row}
    if absent := [
        quoted(x.label) for x in SETTINGS[:_ORIGINAL_SETTINGS] if _plain(x.label) not in labels
    ]:
        notes.append(f"Settings had no row for {listed(absent)}, so the default is used.")
    return replace(study, table=replace(table, notes=tuple(notes)))


@dataclass(frozen=True)
class _Rearranged(Block):
    """A block whose rows stand, on the sheet, at the positions `places`."""

    places: Sequence[int] = ()

    def where(self, row: int, column: int) -> str:
        return super().where(self.places[row], column)


def _starts_towers(row: Sequence[Any]) -> bool:
    return [cell_text(cell) for cell in row[:2]] in ([TOWER_TITLE, ""], list(TOWER_HEADINGS[:2]))


def _matched(
    risks: Block, used: list[int], towers: list[int], table: LossTable, notes: list[str]
) -> Block:
    """Give each column of Data the row of Risks that has its name, or else the defaults."""
    known = {fold(risks.rows[at][0]): at for at in used}
    places = [0, *(known.get(fold(name), 0) for name in table.names)]
    rows = [
        [default[0], *risks.rows[at][1:]] if at else default
        for at, default in zip(places, risk_rows(Study(table)), strict=True)
    ]
    rows[0] = list(risks.rows[0])
    if new := [quoted(name) for name in table.names if fold(name) not in known]:
        notes.append(
            f"Risks had no row for {listed(new)}: the default marginal is used, and no cover."
        )
    if gone := [quoted(cell_text(risks.rows[at][0])) for at in used if at not in places]:
        notes.append(f"Dropped {listed(gone)} from Risks: Data has no such column.")
    rows += [list(risks.rows[at]) for at in towers]
    width = max(map(len, rows))
    padded = [[*row, *[None] * (width - len(row))] for row in rows]
    return _Rearranged(padded, risks.name, risks.sheet, risks.origin, places + towers)


def _plain(label: object) -> str:
    return "".join(filter(str.isalnum, fold(label)))


def _stored_notes(about: Block) -> list[str]:
    rows = section(about, names.READING_HEADING).rows
    return [str(row[1]) for row in rows if len(row) > 1 and not is_blank(row[1])]


def _next_to(figures: Block, label: str) -> Any:
    return next((row[1] for row in figures.rows if len(row) > 1 and row[0] == label), None)


def _sheet(sheets: Mapping[str, Block], name: str) -> Block:
    if name not in sheets:
        raise BercopError(
            f"The workbook has no sheet named {name}, so it holds no study. Use a workbook that "
            f"xlbercop wrote, and keep the names of its sheets {', '.join(names.STUDY_SHEETS)}."
        )
    return replace(sheets[name], sheet=name, origin=(0, 0))


def _format_version(about: Block) -> int:
    require(about, names.FORMAT_LABEL)
    value = beside(about, names.FORMAT_LABEL)
    text = cell_text(value)
    if not text.isdecimal() or int(text) < 1:
        raise BercopError(
            f"The {names.FORMAT_LABEL} on the sheet {names.ABOUT} is {quoted(text)}, "
            f"which is no version. {RESTORE}"
        )
    if int(text) > FORMAT_VERSION:
        raise BercopError(
            f"The workbook has format version {text}, and xlbercop {__version__} reads up to "
            f"version {FORMAT_VERSION}. Upgrade xlbercop to open it."
        )
    return int(text)
