"""The cell functions for xlwings' own Import Functions: name this module under "UDF Modules".

xlwings' wrappers cannot return an error value, so here a failure is a text: the error's name,
then its reason.
"""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

import xlwings as xw
from xlwings.conversion import Accessor, Pipeline

from xlbercop.errors import BercopError
from xlbercop.functions import FUNCTIONS
from xlbercop.functions.spec import Function
from xlbercop.hosts.excel.bridge import calculate, without_place
from xlbercop.hosts.excel.ranges import read_range
from xlbercop.workbooks.vba.wording import argument_help, parameter_name, shorten


class _Unread(Accessor):
    """Leaves a range unread, as xlwings would read it whatever its size, and through Value."""

    @classmethod
    def reader(cls, options: dict[str, Any]) -> Pipeline:
        def keep(context: Any) -> None:
            if context.range is not None:
                context.value = context.range
            else:
                rows = xw.conversion.read(None, context.value, {"ndim": 2, "err_to_str": True})
                context.value = without_place(rows)

        return Pipeline([keep])


def _evaluate(function: Function, *values: Any) -> Any:
    try:
        arguments = [
            read_range(value, argument.name) if isinstance(value, xw.Range) else value
            for argument, value in zip(function.arguments, values, strict=True)
        ]
        return calculate(function.name, arguments)
    except BercopError as error:
        return str(error) if function.name == "BERCOP_WHY" else f"{error.cell_error} {error}"


def _declare(function: Function) -> Callable[..., Any]:
    names = [parameter_name(argument) for argument in function.arguments]
    udf: Any = partial(_evaluate, function)
    udf.__name__, udf.__doc__, udf.__annotations__ = function.name, shorten(function.help), {}
    udf.__signature__ = inspect.Signature(
        [inspect.Parameter(n, inspect.Parameter.POSITIONAL_OR_KEYWORD, default=None) for n in names]
    )
    for name, argument in zip(names, function.arguments, strict=True):
        udf = xw.arg(name, _Unread, doc=argument_help(argument))(udf)
    # Last, since each xw.arg puts the category back to xlwings' own.
    return xw.func(category="xlbercop")(udf)


globals().update({name: _declare(function) for name, function in FUNCTIONS.items()})
