"""Bringing losses to one year's money, by a yearly rate or by an index."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlbercop.errors import BercopError, quoted
from xlbercop.tables import words
from xlbercop.tables.cells import fault, sentence
from xlbercop.tables.decimals import under_decimal
from xlbercop.tables.layout.amounts import decimal_mark
from xlbercop.tables.layout.sums import Matrix
from xlbercop.tables.layout.table import Found
from xlbercop.tables.losses import LossTable
from xlbercop.tables.options import ReadOptions
from xlbercop.tables.request import Request, listed
from xlbercop.tables.scanning import BLANK, NUMBER
from xlbercop.tables.years import Years

NOTE = "Indexed the losses to"

# Monthly prices differ by less than this within a year, and policies' own premiums by more.
_WIDEST_SPREAD = 1.25
# Prices, exposure and premium typically move by far less in a year. Rates of change do not.
_WILDEST_STEP = 1.3
_FACTORS = words.any_of("factor factors faktor multiplier facteur coefficient")
_RATES = words.any_of("rate rates change growth inflation yoy")
_LEVELS = words.any_of("index level")


class Levels(NamedTuple):
    """An index by ascending year, in one column or one for each risk. NaN is a level not given."""

    years: Years
    values: Matrix
    heading: str
    source: str


def levels_in_column(found: Found, request: Request) -> Levels | None:
    """Return the index that a column beside the losses holds, if --index names one."""
    scan, column, table = found.scan, found.index_column, found.table
    if column is None:
        return None
    years = _years(table) if found.places is None else _years(table)[found.places]
    kinds = scan.kinds[found.rows, column]
    for row in found.rows[(kinds != NUMBER) & (kinds != BLANK)][:1]:
        where = sentence(scan.where(row, column))
        raise BercopError(f"{where} {fault(scan.cell(row, column))}. Enter the index there.")
    decimal = decimal_mark(
        scan, found.rows, np.append(found.risks, column), replace(request, notes=[])
    )
    values = under_decimal(scan.values[found.rows, column], scan.marks[found.rows, column], decimal)
    heading = found.heading
    source = quoted(heading) if heading else "the index column"
    distinct, means, spreads = _by_year(years, values)
    if (spreads > 1).any() and found.owners is not None:
        risks = range(len(table.names))
        parts = [_by_year(years, np.where(found.owners == risk, values, np.nan)) for risk in risks]
        if not any((part[2] > 1).any() for part in parts):
            return Levels(distinct, np.column_stack([part[1] for part in parts]), heading, source)
    for year in distinct[spreads > _WIDEST_SPREAD][:1]:
        raise BercopError(
            f"{source} differs widely among the rows of {year}, so it is no index of that year. "
            "Give --index a column or a file with one level a year."
        )
    return Levels(distinct, means[:, None], heading, source)


def levels_in_table(index: LossTable, risks: tuple[str, ...], source: str) -> Levels:
    """Return the index that a file holds: one column, or one named after each risk."""
    if index.years is None:
        raise BercopError("It has no years. Give a column of years or dates, and one of levels.")
    names = [words.fold(name) for name in index.names]
    columns = [0]
    if len(names) > 1:
        if lacking := [quoted(risk) for risk in risks if words.fold(risk) not in names]:
            raise BercopError(
                f"It has the columns {listed(list(map(quoted, index.names)))}, and none for "
                f"{listed(lacking)}. Keep one for all the risks, or name one after each."
            )
        columns = [names.index(words.fold(risk)) for risk in risks]
    means = [_by_year(index.years, index.values[:, column])[1] for column in columns]
    if not index.are_years:
        source += ", averaged by year"
    return Levels(np.unique(index.years), np.column_stack(means), index.names[columns[0]], source)


def _by_year(years: Years, values: Matrix) -> tuple[Years, Matrix, Matrix]:
    """Return the distinct years, the mean of each, and its largest value over its smallest."""
    distinct, places = np.unique(years, return_inverse=True)
    low, high = np.full((2, len(distinct)), np.nan)
    np.fmin.at(low, places, values)
    np.fmax.at(high, places, values)
    with np.errstate(invalid="ignore", divide="ignore"):
        means = np.bincount(places, np.nan_to_num(values)) / np.bincount(
            places, np.isfinite(values)
        )
        return distinct, np.where(low == high, low, means), high / low


def indexed(table: LossTable, options: ReadOptions, levels: Levels | None) -> LossTable:
    """Return the table in one year's money. It starts from the originals: never twice."""
    original = table.values if table.original is None else table.original
    years = _years(table)
    as_of = options.as_of or int(years.max())
    factors, ways = np.ones((len(years), 1)), []
    if levels is not None:
        factors = _index_factors(levels, years, as_of, original, options)
        ways.append(levels.source)
    if options.trend is not None:
        factors = factors * (1 + float(options.trend)) ** (as_of - years[:, None])
        ways.append(f"{100 * float(options.trend):g}% a year")
    values = original * factors
    first = int(years.argmin())
    note = (
        f"{NOTE} {as_of} by {' and '.join(ways)}: those of {years[first]} count "
        f"{listed([f'{factor:.4g}' for factor in factors[first]], most=4)} times. Total: "
        f"{original.sum():,.2f} before, {values.sum():,.2f} after."
    )
    notes = (*(old for old in table.notes if not old.startswith(NOTE)), note)
    # Which event was a period's largest is no longer known once each risk has its own factor.
    largest = table.largest if factors.shape[1] == 1 else None
    return replace(
        table, values=values, original=original, factors=factors, largest=largest, notes=notes
    )


def _years(table: LossTable) -> Years:
    if table.years is None:
        raise BercopError(
            "The losses cannot be indexed, as not every row has a calendar year or a date. "
            "Give them a column headed Year, or leave out --trend and --index."
        )
    return table.years


def _index_factors(
    levels: Levels, years: Years, as_of: int, losses: Matrix, options: ReadOptions
) -> Matrix:
    heading = set(words.fold(levels.heading).split())
    are_factors = bool(heading & _FACTORS)  # These multiply the losses, where levels divide them.
    factors = np.empty((len(years), levels.values.shape[1]))
    for column, values in enumerate(levels.values.T):
        known, values = levels.years[np.isfinite(values)], values[np.isfinite(values)]
        is_rate = "%" in levels.heading or (heading & _RATES and not heading & (_LEVELS | _FACTORS))
        if (
            (values <= 0).any()
            or (is_rate and values.max(initial=0) < 30)
            or _is_wild(known, values)
        ):
            raise BercopError(
                f"The index in {levels.source} looks like yearly changes, or is not positive. "
                "Give its level in each year, such as 100, 103, 106.1, or one rate with --trend."
            )
        has_loss = losses.any(axis=1) if factors.shape[1] == 1 else losses[:, column] != 0
        if len(lacking := np.setdiff1d(years[has_loss], known)):
            raise BercopError(
                f"The index in {levels.source} has no level for "
                f"{listed([str(year) for year in lacking])}. Add one for every year with a loss."
            )
        logs = np.log(values) * (-1 if are_factors else 1)
        if as_of not in known and (options.as_of or not are_factors):
            raise BercopError(
                f"The index in {levels.source} has no level for {as_of}. Add one, or index to a "
                f"year that it has, as with --as-of {known[-1]}."
            )
        target = np.interp(as_of, known, logs) if options.as_of or not are_factors else 0
        # A year without a loss needs no level, and takes one between its neighbours'.
        factors[:, column] = np.exp(target - np.interp(years, known, logs))
    return factors


def _is_wild(years: Years, values: Matrix) -> bool:
    steps = np.abs(np.diff(np.log(values))) / np.diff(years)
    is_steady = (np.diff(values) >= 0).all() or (np.diff(values) <= 0).all()
    return not is_steady and bool(np.median(steps) > np.log(_WILDEST_STEP))
