"""The year of a date, however it is spelt. Only the year counts, so 01/02/2024 leaves no doubt."""

import datetime
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from xlbercop.tables import words

Years = NDArray[np.int64]

UNKNOWN = -1
_EARLIEST, _LATEST = 1600, 2199
# Spreadsheets count days from the end of 1899. These are 1927 and 2119.
_FIRST_SERIAL, _LAST_SERIAL = 10_000, 80_000
_YEAR = re.compile(r"(?<!\d)(?:1[6-9]|2[01])\d\d(?!\d)")
_CLOCK = re.compile(r"[tT ,]*\d\d?:\d\d.*")
_DIGITS = re.compile(r"\d+")
_NUMBER = re.compile(r"\d{1,14}(?:\.\d+)?")
_ISO = re.compile(r"(?:1[6-9]|2[01])\d\d-\d\d-\d\d(?:$|[T ]\d)")  # only for speed
_STAMP = re.compile(r"(\d{4})(?:0\d|1[0-2])[0-3]\d[T ]?\d{4,6}Z?")


def calendar_years(labels: Sequence[str], heading: str) -> Years | None:
    """Return the year of each label, or None unless all are calendar years or dates."""
    if not labels or words.names_identifier(heading):
        return None
    is_time = words.names_time(heading)
    for label in labels[0], labels[-1]:
        if not (is_time or words.is_date(label) or _NUMBER.fullmatch(label)):
            return None
    # The ends are tried first, as a million serial numbers need not all be read to be ruled out.
    if UNKNOWN in years_of([labels[0], labels[-1]], heading):
        return None
    years = years_of(labels, heading)
    return None if UNKNOWN in years else years


def years_of(texts: Sequence[str], heading: str) -> Years:
    """Return the year of each text in one column, and UNKNOWN where there is none."""
    distinct = list(dict.fromkeys(texts))
    numbers = [float(text) for text in distinct if _NUMBER.fullmatch(text)]
    # A simulated period may be 40,000 too, but then others are small.
    may_count_days = min(numbers, default=0) >= _EARLIEST and words.names_date(heading)
    found = {text: _year(text, may_count_days) for text in distinct}
    found |= _short_years([text for text in distinct if found[text] == UNKNOWN])
    return np.fromiter(map(found.__getitem__, texts), np.int64, len(texts))


def has_short_year(text: str) -> bool:
    """Tell whether text is a date whose year has two digits, as in 03/04/21, Jan-21 or FY21."""
    day = _CLOCK.sub("", text)
    return words.is_date(day) and not _YEAR.search(day)


def full_year(short: Years) -> Years:
    """Return the latest years that end in these two digits, and are not beyond next year."""
    latest = datetime.date.today().year + 1
    return latest - (latest - short) % 100


def _year(text: str, may_count_days: bool) -> int:
    if _ISO.match(text):
        return int(text[:4])
    if stamp := _STAMP.fullmatch(text):
        text = stamp[1]
    if _NUMBER.fullmatch(text):
        return _year_of_number(float(text), may_count_days)
    years = [int(year) for year in _YEAR.findall(_CLOCK.sub("", text))]
    # 2019/2020 is a treaty year, but 1990-2020 labels a total, and so does "Total 2019".
    if not years or not 0 <= years[-1] - years[0] <= 1 or words.mentions_summary(text):
        return UNKNOWN
    return years[0]


def _year_of_number(number: float, may_count_days: bool) -> int:
    whole = int(number)
    if may_count_days and _FIRST_SERIAL <= whole <= _LAST_SERIAL:
        return (datetime.date(1899, 12, 30) + datetime.timedelta(whole)).year
    readings = (
        (whole, True),
        (whole // 100, 1 <= whole % 100 <= 12),  # 199001
        (whole // 10_000, 1 <= whole // 100 % 100 <= 12 and whole % 100 <= 31),  # 19900131
        (whole % 10_000, 1 <= whole // 10**6 <= 31 and 1 <= whole // 10**4 % 100 <= 31),  # 31011990
    )
    return next((year for year, fits in readings if fits and _EARLIEST <= year <= _LATEST), UNKNOWN)


def _short_years(texts: list[str]) -> dict[str, int]:
    """Read years of two digits, from the end of each date unless only its start can be a year."""
    fields = {
        text: [int(field) for field in _DIGITS.findall(_CLOCK.sub("", text))]
        for text in texts
        if has_short_year(text)
    }
    if not fields:
        return {}
    starts, ends = ([parts[place] for parts in fields.values()] for place in (0, -1))
    first, last = (full_year(np.array(short)).tolist() for short in (starts, ends))
    # Days taken for years spread over a century, as the 31st would be 1931.
    is_year_first = max(ends) <= 31 and (
        max(starts) > 31 or max(first) - min(first) < 60 < max(last) - min(last)
    )
    return dict(zip(fields, first if is_year_first else last, strict=True))
