"""The table of cell functions, and calling one."""

import math
import warnings
from types import MappingProxyType
from typing import Any

from xlbercop.errors import BercopError, BercopWarning, quoted
from xlbercop.functions import (
    capital,
    dependence,
    figures,
    lists,
    marginals,
    models,
    stresses,
    studies,
)
from xlbercop.functions.arguments import check_result, place, word
from xlbercop.functions.declare import PREFIX, apply, declare
from xlbercop.functions.spec import Argument, Function, Input
from xlbercop.tables import Block, Cell, Rows, as_block, error_text
from xlbercop.tables.ranges import is_empty

_PASSED_ON = {f"a{k}": f"Its argument {k}." for k in range(1, 9)}


@declare(
    "WHY",
    studies.KIND,
    ("VAR", Input("skeleton"), Input("marginals"), 99.5),
    function="The function's name in quotes, with or without BERCOP_.",
    **_PASSED_ON,
)
def why(
    function: Block,
    a1: Block | None = None,
    a2: Block | None = None,
    a3: Block | None = None,
    a4: Block | None = None,
    a5: Block | None = None,
    a6: Block | None = None,
    a7: Block | None = None,
    a8: Block | None = None,
) -> str:
    """Why a function fails with these arguments, and the remedy; or OK, with any warnings. Turn
    BERCOP_VAR(... into BERCOP_WHY("VAR", ..."""
    given = [a1, a2, a3, a4, a5, a6, a7, a8]
    unnamed = [each and Block(each.rows, "", each.sheet, each.origin) for each in given]
    try:
        told = _run(_named(word(function, "")), unnamed)[1]
    except BercopError as error:
        return str(error)
    return " ".join(["OK.", *told]) if told else "OK"


_DECLARED = [
    *(
        each
        for module in (models, dependence, marginals, figures, capital, stresses, studies, lists)
        for each in vars(module).values()
        if isinstance(each, Function)
    ),
    why,
]
FUNCTIONS = MappingProxyType({function.name: function for function in _DECLARED})


def _named(name: str) -> Function:
    full = PREFIX + str(name).strip().upper().removeprefix(PREFIX)
    if full not in FUNCTIONS:
        known = ", ".join(each.removeprefix(PREFIX) for each in FUNCTIONS)
        raise BercopError(f"There is no function {quoted(name)}. Use {PREFIX} and one of: {known}.")
    return FUNCTIONS[full]


def _argument(function: Function, argument: Argument, value: Any) -> Block | None:
    block = as_block(value, argument.name)
    if function is why:
        return None if value is None and argument.optional else block
    if len(block.rows) and len(block.rows[0]) and (error := error_text(block.rows[0][0])):
        raise BercopError(f"In {place(block)}: the value is the error {error}. Correct its source.")
    if not is_empty(block) or (function is studies.pad and argument.name == "block"):
        return block
    if not argument.optional:
        raise BercopError(f"{argument.name} is empty. {argument.help}")
    return None


def _tidy(result: Any) -> Cell | Rows:
    """Make a result rectangular, and refuse one that a sheet cannot show."""
    rows = result if isinstance(result, list) else [[result]]
    width = max(map(len, rows))
    check_result(len(rows), width, "Ask for less")
    if not all(map(math.isfinite, [x for row in rows for x in row if isinstance(x, float)])):
        raise BercopError("The result is too large for a cell. Check the marginals.", "#NUM!")
    for row in rows:
        row += [None] * (width - len(row))
    return result


def _run(function: Function, values: list[Any]) -> tuple[Cell | Rows, list[str]]:
    arguments = function.arguments
    if any(value is not None for value in values[len(arguments) :]):
        names = ", ".join(each.name for each in arguments) or "none"
        raise BercopError(f"{function.name} has too many arguments. Its arguments are: {names}.")
    padded = [*values, *[None] * len(arguments)]
    blocks = [_argument(function, *pair) for pair in zip(arguments, padded, strict=False)]
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", BercopWarning)
        result = _tidy(apply(function.body, iter(blocks)))
    return result, list(dict.fromkeys(str(each.message) for each in seen))


def call(name: str, *arguments: Any) -> Cell | Rows:
    """Call a cell function with cell values: scalars or lists of rows, with None for a blank.

    >>> call("BERCOP_SKELETON", [[1, 3], [2, 4], [3, 1], [4, 2], [5, 5]], 3, 4, 12)[0]
    [1, 2, 0.1]
    """
    return _run(_named(name), list(arguments))[0]
