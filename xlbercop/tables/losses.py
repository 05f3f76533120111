"""The table of joint losses that every source of data becomes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from xlbercop.errors import BercopError, quoted
from xlbercop.limits import MAX_RISKS, MAX_ROWS, MAX_VALUES
from xlbercop.tables import words
from xlbercop.tables.years import calendar_years

MIN_ROWS = 3
SIMULATED = "Simulated year"


@dataclass(frozen=True, eq=False)
class LossTable:
    """Finite losses, a row for each period and a column for each risk.

    Attributes
    ----------
    names : tuple of str
        The risks.
    values : ndarray, shape (periods, risks)
        The losses that a study uses: in today's money, if they were indexed.
    labels : tuple of str
        The rows' years, dates or indices as text, or none.
    label_name : str
        The labels' heading.
    notes : tuple of str
        What was left out or changed in reading.
    original, factors : ndarray or None
        If the losses were indexed, ``values == original * factors``. The factors have one
        column, or one for each risk.
    largest : ndarray or None, shape (periods,)
        If the table was made from a list, each period's largest event, before any indexing.

    Examples
    --------
    >>> import numpy as np
    >>> losses = np.array([[12.5, 3.2], [7.7, 0.0], [30.1, 8.4]])
    >>> table = LossTable(("Storm", "Flood"), losses, ("2021", "2022", "2023"), "Year")
    >>> table.are_years, table.years.tolist()
    (True, [2021, 2022, 2023])
    """

    names: tuple[str, ...]
    values: NDArray[np.float64]
    labels: tuple[str, ...] = ()
    label_name: str = ""
    notes: tuple[str, ...] = ()
    original: NDArray[np.float64] | None = None
    factors: NDArray[np.float64] | None = None
    largest: NDArray[np.float64] | None = None

    @cached_property
    def years(self) -> NDArray[np.int64] | None:
        """The calendar year of each row, if every label is a year or a date."""
        return calendar_years(self.labels, self.label_name)

    @cached_property
    def are_years(self) -> bool:
        """Whether each row is known to be one year, real or simulated."""
        if self.years is None:
            return words.names_year(self.label_name) and 0 < len(set(self.labels)) == len(
                self.labels
            )
        return len(np.unique(self.years)) == len(self.years)


class TooLarge(BercopError):
    """A table of losses is past a limit."""


def check_size(rows: int, risks: int, subject: str = "The table") -> None:
    """Refuse a table of losses that is past a limit."""
    if rows > MAX_ROWS:
        raise TooLarge(
            f"{subject} has {rows:,} rows of losses, and the limit is {MAX_ROWS:,}. "
            "Add them up by period, or use fewer."
        )
    if risks > MAX_RISKS:
        raise TooLarge(
            f"{subject} has {risks:,} risks, and the limit is {MAX_RISKS}. "
            "Add up related risks, or use fewer."
        )
    if rows * risks > MAX_VALUES:
        raise TooLarge(
            f"{subject} has {rows * risks:,} losses, and the limit is {MAX_VALUES:,}. "
            "Use fewer rows or fewer risks."
        )


def check_losses(table: LossTable) -> None:
    """Refuse a table that is too small to fit, or that is past a limit."""
    rows, risks = table.values.shape
    check_size(rows, risks)
    if not risks:
        raise BercopError("The table has no risk. Give each risk a column.")
    if rows < MIN_ROWS:
        raise BercopError(
            f"The table has {counted(rows, 'row')} of losses, which is too few. "
            f"Give at least {MIN_ROWS}, a row for each year or event."
        )
    if not np.isfinite(table.values).all():
        row, column = np.argwhere(~np.isfinite(table.values))[0]
        raise BercopError(
            f"Row {row + 1} of {quoted(table.names[column])} is not a finite number. Correct it."
        )
    for column in np.flatnonzero((table.values == table.values[0]).all(axis=0)):
        raise BercopError(
            f"{quoted(table.names[column])} is constant: it is {table.values[0, column]:g} in "
            "every row, so it has no ranks and no dependence. Leave that column out."
        )


def counted(count: int, noun: str) -> str:
    """Return "1 row" or "2,000 rows"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def risk_names(headings: Sequence[str]) -> tuple[str, ...]:
    """Give every risk a name of its own: "Risk 2" for a blank, "Storm (2)" for a repeat."""
    wanted = [heading or f"Risk {index + 1}" for index, heading in enumerate(headings)]
    reserved = {name.casefold() for name in wanted}
    taken: set[str] = set()
    names = []
    for heading in wanted:
        name, copy = heading, 1
        while name.casefold() in taken or (copy > 1 and name.casefold() in reserved):
            copy += 1
            name = f"{heading} ({copy})"
        taken.add(name.casefold())
        names.append(name)
    return tuple(names)
