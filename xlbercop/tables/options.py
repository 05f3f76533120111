"""What the user may say about a file where it does not speak for itself."""

import csv
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from xlbercop.errors import BercopError, choose, quoted
from xlbercop.limits import MAX_RISKS, MAX_ROWS
from xlbercop.tables.cells import cell_text, number

MISSING = ("refuse", "drop", "zero")
ORIENTATIONS = ("columns", "rows")

_DECIMALS = {".": ".", ",": ",", "point": ".", "dot": ".", "period": ".", "comma": ","}
_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";", "pipe": "|"}
_SPAN = re.compile(r"(?:(\d{1,9}) ?(?:[-–:]|\.\.|to) ?)?(\d{1,9})")
_CONDITION = re.compile(r"(.+?)(!=|<>|==?)(.*)", re.DOTALL)
_PLAIN_ARGUMENT = re.compile(r"[\w.=+-]+")
_LARGEST_BARE_RATE = 0.3  # Above it, a rate without a percent sign more likely lost that sign.


@dataclass(frozen=True)
class ReadOptions:
    """How to read a table or a list of losses. What is left out is worked out from the data.

    A column is named by its heading, its letter or its number from 1.

    Parameters
    ----------
    columns : str or sequence of str, optional
        The columns that are risks, such as ``"Storm,Flood"``.
    sheet : str, optional
        A workbook's sheet, by name or number from 1.
    cell_range : str, optional
        The cells to read, such as ``"B3:D40"``, ``"B:D"`` or ``"Data!B3:D40"``, or a range's name.
    decimal : {".", ",", "point", "comma"}, optional
    delimiter : str, optional
        One character, or "tab", "space", "comma", "semicolon" or "pipe".
    encoding : str, optional
        A text file's encoding, such as ``"cp1250"``.
    header : bool, optional
        Whether the first row holds the names.
    missing : {"refuse", "drop", "zero"}
        What to do with a blank or an error among the losses.
    orientation : {"columns", "rows"}, optional
        Where the risks lie.
    period, risk, loss : str, optional
        A list's columns. The losses are summed by risk and by year, or by simulated period.
        `loss` may add columns, as in ``"Paid+Reserve"``.
    periods : str, int or pair of int, optional
        The true span, such as ``"1990-2024"``, or the number of simulated periods. A period
        without a row counts as no loss, and rows outside the span are left out.
    where : str, sequence of str or mapping, optional
        Conditions such as ``"Country=DE"`` or ``"Status!=Void"``. Values wanted of one column
        are alternatives.
    most_risks : int, optional
        Add up a list's smallest risks as one, so that this many remain.
    trend : float or str, optional
        Index the losses by this yearly rate, such as ``0.03`` or ``"3%"``.
    index : str or path, optional
        Index the losses by prices, exposure or premium: a column, or a file with a row a year.
    as_of : int, optional
        The year to index to. The default is the last one of the losses.

    Examples
    --------
    >>> options = ReadOptions(period="Date", risk="Peril", loss="Paid", trend="3%")
    >>> options.trend
    0.03
    """

    columns: Sequence[str] | None = None
    sheet: str | None = None
    cell_range: str | None = None
    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    header: bool | None = None
    missing: str = "refuse"
    orientation: str | None = None
    period: str | None = None
    risk: str | None = None
    loss: str | None = None
    periods: str | int | tuple[int, int] | None = None
    where: Sequence[str] | Mapping[str, object] = ()
    most_risks: int | None = None
    trend: float | str | None = None
    index: str | os.PathLike[str] | None = None
    as_of: int | None = None

    @property
    def asks_for_list(self) -> bool:
        """Whether the rows are to be summed by period."""
        return any((self.period, self.risk, self.loss, self.periods, self.most_risks))

    @property
    def asks_for_indexing(self) -> bool:
        """Whether the losses are to be brought to one year's money."""
        return self.trend is not None or self.index is not None

    @property
    def index_column(self) -> str | None:
        """The column that `index` names, unless it names a file."""
        return None if self.index is None or os.path.isfile(self.index) else str(self.index)

    def __post_init__(self) -> None:
        def store(name: str, value: object) -> None:
            object.__setattr__(self, name, value)

        store("columns", _columns(self.columns))
        store("where", _conditions(self.where))
        for name in ("period", "risk", "loss"):
            if getattr(self, name) is not None:
                store(name, str(getattr(self, name)).strip() or None)
        if isinstance(self.periods, tuple | list):
            store("periods", "-".join(map(str, self.periods)))
        if self.periods is not None:
            split_span(self.periods)
        if self.most_risks is not None:
            store("most_risks", _whole(self.most_risks, "--most-risks", 1, MAX_RISKS))
        if self.trend is not None:
            store("trend", _rate(self.trend))
        if self.as_of is not None:
            store("as_of", _whole(self.as_of, "--as-of", 1600, 2199))
            if not self.asks_for_indexing:
                raise BercopError(
                    "--as-of needs a way to index the losses. Add --trend or --index."
                )
        if self.columns and (self.risk or self.loss):
            raise BercopError(
                "--columns takes columns as the risks, and --risk and --loss read a list that "
                "names them. Give one or the other. To choose among a list's risks, use --where."
            )
        store("missing", choose(self.missing or "refuse", MISSING, "--missing"))
        if self.sheet is not None:
            store("sheet", str(self.sheet))
        if self.orientation is not None:
            store("orientation", choose(self.orientation, ORIENTATIONS, "--risks-in"))
        if self.decimal is not None:
            if self.decimal.casefold() not in _DECIMALS:
                raise BercopError(f"--decimal is {quoted(self.decimal)}. Use point or comma.")
            store("decimal", _DECIMALS[self.decimal.casefold()])
        if self.delimiter is not None:
            delimiter = _DELIMITERS.get(self.delimiter.casefold(), self.delimiter)
            if len(delimiter) != 1 or delimiter in '"\r\n' or delimiter.isalnum():
                raise BercopError(
                    f"--delimiter is {quoted(self.delimiter)}. "
                    "Use comma, semicolon, tab, space, pipe or one other mark."
                )
            store("delimiter", delimiter)
        if self.encoding is not None:
            try:
                "text".encode(self.encoding)
            except (LookupError, ValueError) as error:
                raise BercopError(
                    f"--encoding is {quoted(self.encoding)}, which is not a known encoding. "
                    "Use one such as utf-8, utf-16, cp1252 or cp1250."
                ) from error


def _columns(columns: Sequence[str] | None) -> tuple[str, ...] | None:
    if isinstance(columns, str):
        columns = next(csv.reader([" ".join(columns.split())], skipinitialspace=True), [])
    if columns is None:
        return None
    return tuple(name for column in columns if (name := str(column).strip())) or None


def _conditions(where: Sequence[str] | Mapping[str, object] | None) -> tuple[str, ...]:
    if isinstance(where, Mapping):
        where = [
            f"{column}={cell_text(value)}"
            for column, values in where.items()
            for value in (values if isinstance(values, list | tuple | set) else [values])
        ]
    conditions = (where,) if isinstance(where, str) else tuple(where or ())
    for condition in conditions:
        split_condition(condition)
    return conditions


def split_condition(condition: str) -> tuple[str, bool, str]:
    """Return a condition's column, whether that must equal the value or differ, and the value."""
    parts = _CONDITION.fullmatch(condition)
    if parts is None or parts[1].endswith(("<", ">")):
        raise BercopError(f"--where is {quoted(condition)}. Give COLUMN=VALUE or COLUMN!=VALUE.")
    return parts[1].strip(), parts[2].startswith("="), parts[3].strip()


def split_span(periods: object) -> tuple[int | None, int]:
    """Return the first and last of a span of periods, or None and their number."""
    parts = _SPAN.fullmatch(re.sub("[,_](?=\\d{3}\\b)", "", cell_text(periods)))
    if parts is None or not 0 <= int(parts[2]) - int(parts[1] or 1) < MAX_ROWS:
        raise BercopError(
            f"--periods is {quoted(periods)}. Give the first and last year, such as 1990-2024, "
            f"or the number of simulated periods, up to {MAX_ROWS:,}."
        )
    return int(parts[1]) if parts[1] else None, int(parts[2])


def _whole(value: object, name: str, least: int, most: int) -> int:
    text = cell_text(value)
    if not (text.isascii() and text.isdigit() and len(text) < 9 and least <= int(text) <= most):
        raise BercopError(f"{name} is {quoted(value)}. Give a whole number from {least} to {most}.")
    return int(text)


def _rate(trend: float | str) -> float:
    try:
        rate = number(trend, "--trend")
    except BercopError:
        rate = None
    is_bare = isinstance(trend, str) and "%" not in trend
    if rate is None or abs(rate) >= (_LARGEST_BARE_RATE if is_bare else 1):
        raise BercopError(f"--trend is {quoted(trend)}. Give a yearly rate such as 3% or 0.03.")
    return rate


def flag(name: str, value: str) -> str:
    """Write a flag so that it can be pasted into a shell."""
    return f"{name} {value}" if _PLAIN_ARGUMENT.fullmatch(value) else f'{name} "{value}"'
