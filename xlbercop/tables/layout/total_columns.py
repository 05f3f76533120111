"""Which of the columns of numbers are totals of others, or other figures than losses."""

from dataclasses import replace

import numpy as np

from xlbercop.tables import words
from xlbercop.tables.layout.roles import OTHER_TOTAL, RISK, TOTAL, Column
from xlbercop.tables.layout.sums import Matrix, summed_columns
from xlbercop.tables.losses import check_size

_ROWS_TRIED = 2_000  # for a total: a sum that holds in so many rows holds in all
_MOST_SEARCHED = 200  # columns, as the search for totals grows with the cube of their number


def find_totals(columns: list[Column], values: Matrix) -> list[Column]:
    """Mark the risks that are totals, by their arithmetic or their heading."""
    risks = [column for column in columns if column.role == RISK]
    if len(risks) > _MOST_SEARCHED:
        check_size(len(values), len(risks))
    sample = values[:: max(len(values) // _ROWS_TRIED, 1)]
    found: dict[int, Column] = {}
    # Headed totals go first, as they would hide a sum by lying among its parts.
    named = [column for column in risks if words.is_total(column.heading)]
    parts = [risk.index for risk in risks if risk not in named]
    for column in named:
        adds_up = summed_columns(sample[:, [column.index, *parts]], 0)
        is_open = np.isfinite(sample[:, column.index]).sum() < 3 or len(parts) < 2
        found[column.index] = replace(column, role=TOTAL if adds_up or is_open else OTHER_TOTAL)
    for _ in range(2):
        for column in sorted(risks, key=lambda risk: not words.mentions_total(risk.heading)):
            rest = [risk.index for risk in risks if risk.index not in found]
            if column.index in rest and summed_columns(sample[:, rest], rest.index(column.index)):
                # A few small whole numbers can add up by chance.
                distinct = len(np.unique(sample[:, column.index]))
                is_fine = np.nanmax(sample[:, column.index]) > 100 or (sample % 1 > 0).any()
                is_plain = distinct >= (5 if is_fine else 10) or words.mentions_total(
                    column.heading
                )
                doubt = "" if is_plain else "is the sum of other columns"
                found[column.index] = replace(column, role=TOTAL, doubt=doubt)
        if len(found) == len(named):
            break
    rest_columns = [risk for risk in risks if risk.index not in found]
    for test, doubt in (
        (words.mentions_total, "is headed like a total, but is not the sum of the other columns"),
        (words.names_other_figure, "is headed like a figure other than a loss"),
    ):
        marked = [risk for risk in rest_columns if test(risk.heading)]
        if len(marked) < len(rest_columns):
            found |= {risk.index: replace(risk, role=TOTAL, doubt=doubt) for risk in marked}
    return [found.get(column.index, column) for column in columns]
