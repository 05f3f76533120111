"""What a batch will write: each input under each setting, to a name of its own."""

import itertools
import os
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from xlbercop.files import numbered
from xlbercop.study import Settings
from xlbercop.study.inputs import grid_cell
from xlbercop.workbooks.reading import is_study_workbook


@dataclass(frozen=True)
class Task:
    source: Path
    target: Path
    changes: Mapping[str, Any]
    notes: tuple[str, ...] = ()


class Names:
    """Hands out file names that differ even on a disk that ignores letter case."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._taken: set[str] = set()

    def take(self, stem: str, suffix: str) -> Path:
        names = (each + suffix for each in numbered(stem, " ({})"))
        name = next(name for name in names if self._fold(name) not in self._taken)
        self._taken.add(self._fold(name))
        return self._folder / name

    @staticmethod
    def _fold(name: str) -> str:
        return unicodedata.normalize("NFC", name).casefold()


def sweep(grids: Sequence[Any], levels: Sequence[float]) -> list[tuple[str, dict[str, Any]]]:
    """Return each combination's changes, and the ending that tells its file from the others'."""
    distinct: dict[str, list[Any]] = {
        "grid": list(dict.fromkeys(Settings(grid=grid).grid for grid in grids)),
        "level": list(dict.fromkeys(Settings(level=level).level for level in levels)),
    }
    axes = [[(name, value) for value in values] for name, values in distinct.items() if values]
    return [
        (
            "".join(
                f"-{name}-{grid_cell(value)}" for name, value in pairs if len(distinct[name]) > 1
            ),
            dict(pairs),
        )
        for pairs in itertools.product(*axes)
    ]


def plan(
    files: Sequence[Path],
    names: Names,
    variants: list[tuple[str, dict[str, Any]]],
    changes: Mapping[str, Any],
) -> list[Task]:
    tasks = []
    for source in {os.path.realpath(file): file for file in files}.values():
        macros = source.suffix.lower() == ".xlsm" and is_study_workbook(source)
        suffix = ".xlsm" if macros else ".xlsx"
        for ending, swept in variants:
            target = names.take(source.stem + ending, suffix)
            renamed = target.stem != source.stem + ending
            notes = ("It is numbered, as another output has its name.",) * renamed
            tasks.append(Task(source, target, {**changes, **swept}, notes))
    return tasks
