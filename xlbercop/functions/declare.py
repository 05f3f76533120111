"""Declaring a cell function: its name, arguments and help come from its Python body."""

import inspect
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

from xlbercop.functions.spec import Argument, Function, Input

PREFIX = "BERCOP_"

# The help for arguments that mean the same wherever they appear.
_COMMON = {
    "losses": "Losses or their ranks: a row for each period, a column for each risk.",
    "skeleton": "A skeleton, another model's block, or independence, comonotonic or "
    "countermonotonic.",
    "marginals": "A row for each risk: the family, its two parameters, then optionally the mass "
    "at zero and a shift.",
    "level": "0.995, the default, and 0.005 both mean the loss exceeded once in 200 periods.",
    "n": "Simulate with this many draws. Without it the figure is exact wherever it can be.",
    "seed": "A whole number that fixes the draws. The default is 0.",
    "sampling": "random (the default), lhs for a Latin hypercube, or sobol.",
    "n1": "The grid size of every risk, a range of sizes, or auto. The default is the full grid.",
    "n2": "The grid size of the second of two risks.",
    "grid": "full (the default), auto, a size such as 10, or one for each risk such as 10x5.",
    "points": "A row for each point, with a probability from 0 to 1 for each risk.",
}


@cache
def _readers(body: Callable[..., object]) -> list[tuple[inspect.Parameter, Any]]:
    parameters = inspect.signature(body).parameters.values()
    return [(each, getattr(each.annotation, "__metadata__", [None])[0]) for each in parameters]


def _blocks_of(body: Callable[..., object]) -> list[inspect.Parameter]:
    return [x for own, reader in _readers(body) for x in (_blocks_of(reader) if reader else [own])]


def apply(body: Callable[..., object], blocks: Iterator[Any]) -> object:
    """Call a body with the blocks of its cell function's arguments."""
    pairs = _readers(body)
    return body(**{x.name: apply(read, blocks) if read else next(blocks) for x, read in pairs})


def declare(
    name: str, category: str, example: tuple[Input | float | str | None, ...], **helps: str
) -> Callable[[Callable[..., object]], Function]:
    """Make a cell function of a body that takes a Block for each argument, or None if omitted.

    A parameter of the type `Annotated[kind, reader]` stands for the reader's own arguments instead,
    and gets what the reader makes of them.
    """

    def decorate(body: Callable[..., object]) -> Function:
        arguments = tuple(
            Argument(each.name, (_COMMON | helps)[each.name], each.default is None)
            for each in _blocks_of(body)
        )
        summary = " ".join((body.__doc__ or "").split())
        return Function(PREFIX + name, category, summary, arguments, body, example)

    return decorate
