"""The blocks that the functions' examples refer to."""

from typing import Any

from xlbercop.copulas.adaptive import adaptive_skeleton
from xlbercop.copulas.unity import UnityCopula
from xlbercop.functions.model_blocks import model_rows
from xlbercop.functions.spec import Function, Input
from xlbercop.functions.study_blocks import table_from_block
from xlbercop.study import Settings, Study
from xlbercop.study.demo import STAND_INS
from xlbercop.study.inputs import risk_rows, settings_rows
from xlbercop.study.portfolio_tables import matrix_rows, skeleton_rows
from xlbercop.tables import Block, Rows

_EXAMPLE_4: list[list[Any]] = [[1, 3], [2, 4], [3, 1], [4, 2], [5, 5]]
_SKELETON = adaptive_skeleton(_EXAMPLE_4, (3, 4))
_STORM = (12.4, 48.0, 7.9, 21.5, 160.2, 9.6, 33.1, 15.8)
_FLOOD = (8.1, 30.5, 11.2, 6.4, 52.9, 4.7, 14.0, 19.3)
_LOSSES: list[list[Any]] = [
    ["Storm", "Flood"],
    *([a, b] for a, b in zip(_STORM, _FLOOD, strict=True)),
]
_STUDY = Study(table_from_block(Block(_LOSSES)), Settings(marginals=["lognormal", "gamma"]))

INPUTS: dict[str, Rows] = {
    "losses": _LOSSES,
    "storm": [row[:1] for row in _LOSSES],
    "ranks": _EXAMPLE_4,
    "skeleton": skeleton_rows(_SKELETON),
    "matrix": matrix_rows(_SKELETON),
    "unity": model_rows(UnityCopula(_SKELETON)),
    "marginals": [[*marginal.row()[:3]] for marginal in STAND_INS],
    "points": [[0.5, 0.5], [0.3, 0.8]],
    "covers": [[200, 1000, 0.9], [100, None, 1]],
    "layers": [["sum", 100, 200, None], ["sum", 300, 700, 0.8]],
    "claims": [
        ["Year", "Peril", "Paid"],
        [2020, "Storm", 12.4],
        [2020, "Storm", 3.1],
        [2021, "Flood", 30.5],
        [2023, "Storm", 7.9],
    ],
    "settings": settings_rows(_STUDY),
    "risks": risk_rows(_STUDY),
}


def example_arguments(function: Function) -> list[Any]:
    return [INPUTS[each.name] if isinstance(each, Input) else each for each in function.example]
