"""Cell functions for a whole study, and for building workbooks."""

import pickle
from dataclasses import replace
from typing import Any

from xlbercop import __version__
from xlbercop.errors import BercopError, choose
from xlbercop.functions import arguments as read
from xlbercop.functions.declare import declare
from xlbercop.functions.marginals import FAMILIES_HELP
from xlbercop.functions.spec import Input
from xlbercop.functions.study_blocks import study_from_blocks, table_from_block
from xlbercop.marginals.families import EMPIRICAL
from xlbercop.marginals.fitting import AVERAGED
from xlbercop.marginals.marginal import Marginal
from xlbercop.study import Settings, Study, analyse
from xlbercop.study.table_list import TABLES
from xlbercop.tables import Block, Rows, is_blank, trim
from xlbercop.tables.record import with_labels

KIND = "Studies and workbooks"
STUDY_FAMILIES_HELP = FAMILIES_HELP + " The default is averaged."
_LAST_READ: dict[bytes, Study] = {}  # a live workbook's fifty tables all read the same cells


def study_of(
    losses: Block,
    marginals: Block | None,
    level: Block | None,
    grid: Block | None,
    seed: Block | None,
    default: str = AVERAGED,
    **settings: Any,
) -> Study:
    table = table_from_block(losses)
    choices = read.choices_of(marginals, len(table.names), default)
    for risk, choice in enumerate(choices):
        if isinstance(choice, Marginal) and choice.family == EMPIRICAL:
            if list(choice.parameters) != sorted(table.values[:, risk]):
                raise BercopError(
                    f"Row {risk + 1} of marginals lists other losses than the data. "
                    "Give the word empirical alone, or use BERCOP_VAR for each model."
                )
            choices[risk] = EMPIRICAL
    settings |= {"level": read.level_of(level), "grid": read.grid_of(grid)}
    return Study(table, Settings(seed=read.optional(seed), marginals=choices, **settings))


@declare("COMPARE", KIND, (Input("losses"), Input("marginals")), marginals=STUDY_FAMILIES_HELP)
def compare(
    losses: Block,
    marginals: Block | None = None,
    level: Block | None = None,
    grid: Block | None = None,
    seed: Block | None = None,
    sampling: Block | None = None,
) -> Rows:
    """The whole comparison of models: each one's VaR and TVaR with their errors, and the method.
    The chosen grid comes first."""
    chosen = study_of(losses, marginals, level, grid, seed, sampling=read.word(sampling, "random"))
    return [row[:-1] for row in analyse(chosen).table("comparison")]


@declare(
    "STUDY",
    KIND,
    (Input("losses"), Input("settings"), Input("risks"), "marginals"),
    settings="The names and values of a workbook's Settings sheet.",
    risks="Its table of the risks, with their families, parameters and covers.",
    table="The table's name, such as assessment, models, notes, grids or return periods.",
    item="For qq, a risk's number. For skeleton, matrix, support, sample and density, a model "
    "such as full, 10 or gaussian. For notes, the rows' labels.",
)
def study(
    losses: Block, settings: Block, risks: Block, table: Block, item: Block | None = None
) -> Rows:
    """One table of the study that a live workbook shows."""
    name = choose(read.word(table, ""), TABLES, "table")
    key = pickle.dumps((losses, settings, risks))  # unlike ==, it tells TRUE from 1
    if (found := _LAST_READ.get(key)) is None:
        _LAST_READ.clear()
        found = _LAST_READ[key] = study_from_blocks(losses, settings, risks)
    if TABLES[name].item == "record" and item is not None:
        found, item = replace(found, table=with_labels(found.table, item)), None
    return analyse(found).table(name, None if item is None else read.single(item))


@declare(
    "PAD",
    KIND,
    (Input("ranks"), 7, 3),
    block="A range, or another function's result.",
    height="The rows of the array formula's range.",
    width="Its columns.",
    fill="blank (the default), or last to repeat the last row, for a chart.",
)
def pad(block: Block, height: Block, width: Block, fill: Block | None = None) -> Rows:
    """A block at a fixed size, with blanks in the spare cells instead of #N/A. A block that does
    not fit is refused, never cut."""
    rows, columns = read.count(height, 2**53), read.count(width, 2**53)
    read.check_result(rows, columns, "Give a smaller height or width")
    cells = [
        [cell if type(cell) is float or not is_blank(cell) else None for cell in row]
        for row in trim(block).rows
    ]
    if len(cells) > rows or (cells and len(cells[0]) > columns):
        raise BercopError(
            f"block has {len(cells):,} rows and {len(cells[0]):,} columns, and does not fit in "
            f"{rows:,} by {columns:,}. Enlarge the range, or regenerate the workbook."
        )
    repeat = choose(read.word(fill, "blank"), ("blank", "last"), "fill") == "last"
    cells += [cells[-1] if repeat and cells else []] * (rows - len(cells))
    return [[*row, *[None] * (columns - len(row))] for row in cells]


@declare("VERSION", KIND, ())
def version() -> str:
    """The version of xlbercop that calculates this workbook."""
    return __version__
