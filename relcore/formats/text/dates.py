"""Parse dates. If the order of day and month is ambiguous, every possible date is returned."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import lru_cache

from relcore.formats.text.numerals import is_number
from relcore.formats.text.spelling import without_accents

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_MONTH_STARTS = (
    "jan ene gen",
    "feb fev",
    "mar mrz",
    "apr avr abr",
    "may mai mag mei",
    "jun juin giu",
    "jul juil lug",
    "aug aou ago",
    "sep set",
    "oct okt ott out",
    "nov",
    "dec dez dic",
)
_CLOCK = re.compile(
    r"[ t,]+(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(?:z|utc|([-+])(\d\d):?(\d\d))?$"
)
_FIELD = r"(\d{1,4}|[a-z]{3,10})(?:st|nd|rd|th)?"
_GAP = r"(?:[-/.,年月년월] ?| )"
_DATE = re.compile(rf"(?:[a-z]{{3,9}}, )?{_FIELD}{_GAP}{_FIELD}{_GAP}{_FIELD}[.日일]?")
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)")
_LONGEST = 60
_FIRST_SHORT_YEAR = 1970


@lru_cache(maxsize=1 << 15)
def readings(text: str, *, compact: bool = False) -> dict[str, datetime]:
    """The date under each of the `ORDERS` that fits the text. It is empty if the text is no date.

    If `compact`, a number such as 20240131 is a date too.
    """
    text, clock = without_accents(text[:_LONGEST]), timedelta()
    if time_match := _CLOCK.search(text):
        text, clock = text[: time_match.start()], _time_of_day(time_match)
    match = _DATE.fullmatch(text) or (compact and _COMPACT.fullmatch(text))
    if not match:
        return {}
    fields = match.groups()
    is_named = [field.isalpha() for field in fields]
    if len(fields[0]) == 4 and not is_named[0]:
        fixed_order = "ymd"
    else:
        fixed_order = "mdy" if is_named[0] else "dmy" if is_named[1] else ""
    by_order = {}
    for order in ORDERS:
        with suppress(ValueError, OverflowError):
            by_order[order] = _date(dict(zip(fixed_order or order, fields, strict=True))) + clock
    return by_order


def is_date(cell: object) -> bool:
    return isinstance(cell, str) and not is_number(cell) and bool(readings(cell))


def _date(fields: dict[str, str]) -> datetime:
    year, month, day = fields["y"], fields["m"], fields["d"]
    if len(year) not in (2, 4) or len(day) > 2:
        raise ValueError
    month_numbers = (
        n for n, starts in enumerate(_MONTH_STARTS, 1) if month.startswith((*starts.split(),))
    )
    from_two_digits = _FIRST_SHORT_YEAR + (int(year) - _FIRST_SHORT_YEAR) % 100
    full_year = int(year) if len(year) == 4 else from_two_digits
    return datetime(full_year, next(month_numbers, 0) or int(month), int(day), tzinfo=UTC)


def _time_of_day(match: re.Match[str]) -> timedelta:
    hours, minutes, seconds, am_pm, sign, zone_hours, zone_minutes = match.groups("")
    hour = int(hours) % 12 + 12 * (am_pm == "pm") if am_pm else int(hours)
    zone = timedelta(hours=int(zone_hours or 0), minutes=int(zone_minutes or 0))
    local = timedelta(hours=hour, minutes=int(minutes), seconds=float(seconds or 0))
    return local + zone if sign == "-" else local - zone
