"""The package's one exception and one warning."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Literal

CellError = Literal["#VALUE!", "#NUM!", "#N/A"]


class BercopError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy.

    `cell_error` is what a spreadsheet shows for it: `#NUM!` where the input is well formed
    but the figure does not exist, otherwise `#VALUE!`.

    Examples
    --------
    >>> from xlbercop import Marginal
    >>> Marginal("gamma", 2, -1)
    Traceback (most recent call last):
    xlbercop.errors.BercopError: The gamma scale is -1. Make it positive.
    """

    def __init__(self, message: str, cell_error: CellError = "#VALUE!") -> None:
        super().__init__(message)
        self.cell_error: CellError = cell_error


class BercopWarning(UserWarning):
    """The input was usable, but something was done to it that the user should know of.

    Examples
    --------
    >>> import warnings
    >>> from xlbercop import ranks
    >>> with warnings.catch_warnings(record=True, action="always") as seen:
    ...     _ = ranks([[1, 5], [1, 7], [2, 6]])
    >>> seen[0].category is BercopWarning
    True
    """


def quoted(value: object, width: int = 40) -> str:
    """Show a user's value in a message, cut short so that the remedy after it stays in view."""
    text = " ".join(str(value).split())
    return "'" + (text if len(text) <= width else text[: width - 1] + "…") + "'"


def _fold(text: object) -> str:
    return "".join(filter(str.isalnum, str(text).casefold()))


def choose(value: object, choices: Iterable[str], argument: str) -> str:
    """Return the choice that `value` spells, whatever its case, spaces and hyphens."""
    known = {_fold(choice): choice for choice in choices}
    if _fold(value) not in known:
        raise BercopError(
            f"{argument} is {quoted(value)}. Use one of: {', '.join(known.values())}."
        )
    return known[_fold(value)]


@contextmanager
def blaming(place: str) -> Iterator[None]:
    """Put the cell, column or argument at fault in front of an error's message."""
    try:
        yield
    except BercopError as error:
        raise BercopError(f"In {place}: {error}", error.cell_error) from error
