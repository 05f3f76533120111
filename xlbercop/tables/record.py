"""What a table's years say of it: gaps, repeats and a trend. And a total among its rows."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlbercop.errors import BercopError
from xlbercop.tables import words
from xlbercop.tables.block import Block
from xlbercop.tables.cells import cell_text, sentence
from xlbercop.tables.layout.sums import Matrix, is_sum_row, is_sum_value
from xlbercop.tables.losses import LossTable, counted
from xlbercop.tables.options import flag
from xlbercop.tables.ranges import trim
from xlbercop.tables.request import listed
from xlbercop.tables.years import Years

# A trend is strong if ranks show it at this level, whatever the tail, and if it changes the
# losses by this factor over the record. With fewer years even a perfect order proves little.
_TREND_LEVEL, _STRONG_CHANGE, _FEWEST_YEARS = 0.01, 1.3, 6


class Trend(NamedTuple):
    """The yearly `rate` of growth from `first` to `last`, and the two-sided p-value of none."""

    rate: float
    p_value: float
    first: int
    last: int

    @property
    def change(self) -> float:
        return (1 + self.rate) ** (self.last - self.first)

    @property
    def is_strong(self) -> bool:
        return self.p_value < _TREND_LEVEL and max(self.change, 1 / self.change) > _STRONG_CHANGE


def warnings_about(table: LossTable) -> list[str]:
    """Return what must be known of a table's years, gravest first, each in 255 characters."""
    periods = _periods(table)
    if periods is None:
        return []
    found = [_repeats(table, periods) or _gaps(table, periods), _trend_warning(table)]
    return [warning for warning in found if warning]


def with_labels(table: LossTable, labels: Block) -> LossTable:
    """Label a table by a column of cells that starts with its heading."""
    heading, *texts = [cell_text(row[0]) for row in labels.rows[: len(table.values) + 1]] or [""]
    if len(texts) < len(table.values) or not any(texts):
        return table
    return replace(table, labels=tuple(texts), label_name=heading)


def find_trend(table: LossTable) -> Trend | None:
    """Return the trend of the summed loss, by Theil and Sen's slope and Mann and Kendall's test.

    Both rest on ranks, so one catastrophe neither makes a trend nor hides one. Years without a
    loss are left out, as no rate can change them. Several rows of a year count by their median.
    """
    sums = table.values.sum(axis=1)
    if table.years is None:
        return None
    years, sums = table.years[sums > 0], sums[sums > 0]
    distinct = np.unique(years)
    if len(distinct) < _FEWEST_YEARS:
        return None
    logs = np.log([np.median(sums[years == year]) for year in distinct])
    early, late = np.triu_indices(len(distinct), 1)
    slopes = (logs[late] - logs[early]) / (distinct[late] - distinct[early])
    sizes = np.append(len(logs), np.unique(logs, return_counts=True)[1])
    whole, *tied = sizes * (sizes - 1) * (2 * sizes + 5) / 18
    lead = max(abs(np.sign(slopes).sum()) - 1, 0)
    p_value = math.erfc(lead / math.sqrt(2 * (whole - sum(tied)))) if lead else 1.0
    return Trend(math.expm1(np.median(slopes)), p_value, int(distinct[0]), int(distinct[-1]))


def _trend_warning(table: LossTable) -> str:
    trend = find_trend(table)
    if trend is None or not trend.is_strong or trend.rate >= 0.99:
        return ""
    rate = f"{100 * trend.rate:.{1 if abs(trend.rate) >= 0.01 else 2}f}%"
    verb, effect = ("grew", "understate") if trend.rate > 0 else ("fell", "overstate")
    fold = max(trend.change, 1 / trend.change)
    return (
        f"Strong trend: the summed loss {verb} by about {rate.lstrip('-')} a year from "
        f"{trend.first} to {trend.last}, {fold:,.{int(fold < 10)}f}-fold. Old years {effect} "
        f"today's risk, and a shared trend looks like dependence. Index the losses with --trend "
        f"{rate} (on top of any rate so far) or --index."
    )


def _periods(table: LossTable) -> Years | None:
    """Return each row's calendar year, or its number if the labels are of simulated years."""
    if table.years is not None or not table.labels:
        return table.years
    if not words.names_year(table.label_name) and words.fold(table.label_name) != "period":
        return None
    if not all(x.isascii() and x.isdigit() and len(x) < 7 for x in table.labels):
        return None
    periods = np.array(table.labels, dtype=np.int64)
    # Years of two digits pass from 99 to 0, and miss nothing between.
    return None if periods.max() == 99 and periods.min() == 0 else periods


def _repeats(table: LossTable, periods: Years) -> str:
    count = len(np.unique(periods))
    if count == len(periods):
        return ""
    is_safe = len(table.label_name) <= 40 and not set(table.label_name) & set('"$`\\!')
    remedy = flag("--period", table.label_name if is_safe else "COLUMN")
    problem = (
        f"The {len(periods):,} rows lie in {counted(count, 'year')}, so the figure is for one row, "
        "not for a year. "
    )
    first, second = periods[:count], periods[count : 2 * count]
    if 2 < count == len(np.unique(first)) and np.array_equal(first, second):
        return problem + (
            f"The years start again after {count} rows. If a second table starts there, such as "
            "net below gross, read one with --range. Only parts of a whole may be summed by year."
        )
    if count < 3:
        return problem + "A yearly figure needs at least 3 years."
    return problem + f"To sum them by year, use {remedy}, or BERCOP_PIVOT in a sheet."


def _gaps(table: LossTable, periods: Years) -> str:
    first, last = int(periods.min()), int(periods.max())
    lacking = np.setdiff1d(np.arange(first, last + 1), periods)
    if not len(lacking):
        return ""
    shown = listed([str(year) for year in lacking[:4]], len(lacking), 4)
    first = first if table.years is not None else min(first, 1)
    return (
        f"Gaps in the years: no row for {shown}. If those had no loss, the figure is too high: "
        f"count them with --periods {first}-{last}, or add rows of 0. If they are unknown, "
        "leave them out as now."
    )


def total_row(values: Matrix) -> int | None:
    """Return the row, among the last few or at the top, that is the sum of the others."""
    last = len(values) - 1
    # Other statistics may follow a total.
    for row, parts in *((at, values[:at]) for at in range(last, last - 4, -1)), (0, values[1:]):
        # A few small whole numbers can add up by chance.
        is_telling = row >= 0 and len(parts) >= (3 if values[row].sum() > 100 else 5)
        if is_telling and (is_sum_row(values[row], parts) or is_sum_value(values[row], parts)):
            return row
    return None


def refuse_total_row(block: Block, table: LossTable) -> None:
    """Refuse a total among the losses that were read from a block."""
    row = total_row(table.values)
    if row is not None:
        place = block.where(row + len(trim(block).rows) - len(table.values), 0)
        raise BercopError(
            f"{sentence(place)} starts a row that is the sum of the others, and would count as a "
            "period. Delete that row."
        )
