"""The cell function that makes a table of a list."""

import re

from xlbercop.errors import BercopError, choose
from xlbercop.functions import arguments as read
from xlbercop.functions.declare import declare
from xlbercop.functions.spec import Input
from xlbercop.functions.studies import KIND
from xlbercop.tables import Block, ReadOptions, Rows, is_blank, losses_from_block
from xlbercop.tables.cells import cell_text

_FLAG = re.compile(r"--(periods?|risk|loss|where)\b")
_LONGEST_TEXT = 255  # in an array that Excel takes back


@declare(
    "PIVOT",
    KIND,
    (Input("claims"),),
    claims="A list with its header, and a row for each claim or event.",
    period="The heading of its years, dates or simulated periods, if that is not evident.",
    risk="The heading of the column that names the risks, if that is not evident.",
    loss="The heading of the amounts, if that is not evident.",
    periods="The true span, such as 1990-2024 in quotation marks, or a number of periods.",
    where="A condition such as Country=DE or Status!=Void, or a range of them.",
    part="table (the default), losses for the table without its periods, or notes.",
)
def pivot(
    claims: Block,
    period: Block | None = None,
    risk: Block | None = None,
    loss: Block | None = None,
    periods: Block | None = None,
    where: Block | None = None,
    part: Block | None = None,
) -> Rows:
    """A list summed by year and risk. A year without a row counts as no loss. The part notes
    says what was left out, and reconciles the totals."""
    wanted = choose(read.word(part, "table"), ("table", "losses", "notes"), "part")
    named = [
        None if x is None else cell_text(read.single(x)) or None
        for x in (period, risk, loss, periods)
    ]
    conditions = [
        cell_text(x) for row in (where.rows if where else ()) for x in row if not is_blank(x)
    ]
    try:
        options = ReadOptions(
            period=named[0], risk=named[1], loss=named[2], periods=named[3], where=conditions
        )
        table = losses_from_block(claims, options, must_sum=True)
    except BercopError as error:
        raise BercopError(_FLAG.sub(r"the argument \1", str(error))) from error
    if wanted == "notes":
        return [[note[:_LONGEST_TEXT]] for note in table.notes]
    rows: Rows = [[table.label_name, *table.names]]
    rows += [
        [int(label), *losses]
        for label, losses in zip(table.labels, table.values.tolist(), strict=True)
    ]
    return rows if wanted == "table" else [row[1:] for row in rows]
