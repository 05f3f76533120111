"""The columns of a list that could hold its periods, its risks and its losses."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from xlbercop.tables import words
from xlbercop.tables.layout import roles
from xlbercop.tables.lists import headings
from xlbercop.tables.lists.fields import Fields, label_key
from xlbercop.tables.scanning import BLANK, DATE, NUMBER, TEXT
from xlbercop.tables.years import UNKNOWN, years_of

SAMPLE = 3_000  # rows, which show what a column holds as well as a million do


@dataclass
class Candidates:
    """The columns that could serve each purpose. `repeats` tells whether rows share a period."""

    periods: list[int] = field(default_factory=list)
    risks: list[int] = field(default_factory=list)
    amounts: list[int] = field(default_factory=list)
    repeats: bool = False


def find_candidates(fields: Fields, reserved: set[int]) -> Candidates:
    scan, rows = fields.scan, fields.rows
    rows = rows[np.count_nonzero(scan.kinds[rows], axis=1) > 1]
    if len(rows) > SAMPLE:  # at random, as a list may repeat itself at any stride
        rows = np.sort(np.random.default_rng(0).choice(rows, SAMPLE, replace=False))
    found = Candidates()
    if not len(rows):
        return found
    sample = replace(fields, rows=rows)
    columns = roles.assign_roles(scan, rows, scan.values[rows], fields.outline.headings)
    seen: list[list[int]] = []
    unlikely: list[int] = []
    doubtful: list[int] = []
    for column in sorted(columns, key=lambda column: headings.names_later_date(column.heading)):
        at, heading = column.index, column.heading
        if column.role == roles.EMPTY or headings.names_development(heading):
            continue
        if periods := _as_periods(sample, column):
            if periods not in seen:  # A date and its year are one reading.
                found.periods.append(at)
                found.repeats |= not seen and len(set(periods)) < len(periods)
                seen.append(periods)
        elif _is_category(sample, column):
            found.risks.append(at)
        elif at not in reserved and column.role == roles.RISK:
            (unlikely if headings.names_no_amount(heading) else found.amounts).append(at)
        elif at not in reserved and column.doubt and headings.is_measure(heading):
            found.amounts.append(at)
        elif at not in reserved and column.doubt and not words.names_counter(heading):
            (unlikely if headings.names_no_amount(heading) else doubtful).append(at)
    if not any(headings.is_main_measure(fields.heading(at)) for at in found.amounts):
        found.amounts += doubtful
    found.amounts = sorted(found.amounts or unlikely)
    heading_of = fields.heading
    found.periods = _preferably(
        found.periods, lambda x: not headings.names_clerical_date(heading_of(x))
    )
    found.risks = _preferably(found.risks, lambda x: len(sample.labels(x).texts) > 1)
    found.risks = _preferably(found.risks, lambda x: headings.names_risks(heading_of(x)))
    found.risks.sort(key=lambda x: not headings.names_cause(heading_of(x)))
    return found


def _preferably(columns: list[int], is_better: Callable[[int], bool]) -> list[int]:
    return list(filter(is_better, columns)) or columns


def _as_periods(sample: Fields, column: roles.Column) -> list[int]:
    """Return the periods of the rows that have one, or nothing if the column is not of periods."""
    kinds = sample.scan.kinds[sample.rows, column.index]
    is_dated = 2 * (kinds == DATE).sum() > len(kinds)
    is_simulated = headings.names_simulated(column.heading)
    is_headed = is_simulated or words.names_date(column.heading) or words.names_time(column.heading)
    if not (is_dated or is_headed or (column.role == roles.TIME and not column.doubt)):
        return []
    labels = sample.labels(column.index)
    years = years_of(labels.texts, column.heading)[labels.codes]
    if 2 * (years != UNKNOWN).sum() > len(years):
        return years[years != UNKNOWN].tolist()
    numbers = sample.scan.values[sample.rows[kinds == NUMBER], column.index]
    is_year = is_simulated or (words.names_year(column.heading) and column.role == roles.TIME)
    return numbers.tolist() if is_year and (numbers % 1 == 0).all() else []


def _is_category(sample: Fields, column: roles.Column) -> bool:
    """Tell whether a column sorts the rows into a few groups that could be risks."""
    heading, kinds = column.heading, sample.scan.kinds[sample.rows, column.index]
    is_text = 2 * (kinds == TEXT).sum() > (kinds != BLANK).sum()
    if not is_text and not headings.names_risk_codes(heading):
        return False
    texts = {label_key(text) for text in sample.labels(column.index).texts if text}
    is_few = 2 * len(texts) <= (kinds != BLANK).sum()
    if not is_text:
        return is_few and all(text.isdigit() and len(text) < 5 for text in texts)
    if headings.names_risks(heading):
        return len(texts) < len(kinds) and not all(map(headings.is_basis, texts))
    is_other = (
        headings.names_state(heading)
        or headings.names_event(heading)
        or headings.names_part_of_year(heading)
        or words.names_remarks(heading)
        or words.names_counter(heading)
        or column.role == roles.TIME
    )
    is_filled = 2 * (kinds != BLANK).sum() > len(kinds)
    is_varied = len(texts) > 1 and not all(map(headings.is_basis, texts))
    return is_few and is_filled and is_varied and not is_other
