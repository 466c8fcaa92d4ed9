"""Dates and times, as stations and spreadsheets spell them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from statistics import median

import numpy as np
from numpy.typing import NDArray

from downwind.arrays import Array
from downwind.files.cells import plain

TimeArray = NDArray[np.datetime64]

MONTHS = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
"""As Downwind writes them, whatever the locale."""
SHORT_MONTHS = tuple(name[:3] for name in MONTHS)

_EPOCH = date(1970, 1, 1).toordinal()
_EXCEL_EPOCH = date(1899, 12, 30).toordinal()
_ISO = re.compile(r"(?:19|2[01])\d\d-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d)?")
# Zones as exports abbreviate them. CST, IST and BST each name several, so they are left out.
_ZONES_H = {
    "est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "cet": 1, "cest": 2,
    "mez": 1, "mesz": 2, "eet": 2, "eest": 3, "irst": 3.5, "irdt": 4.5, "aest": 10, "aedt": 11,
}  # fmt: skip
_CLOCK = re.compile(
    r"(?<![\d+])(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])(?:\.?\s?m\.?)?(?![a-z]))?"
    r"\s*(?:((?:z|utc|gmt)?\s?[-+]\d\d?(?::?\d\d)?|z|utc|gmt|" + "|".join(_ZONES_H) + r")(?: utc)?$)?"
)
_PERIOD = re.compile(r"(?<![\d:])(\d\d?):(\d\d)\s*(?:-|–|to)\s*(\d\d?):(\d\d)\s*$")
_BARE_HOUR = re.compile(r"(?<=\d[t ])(\d{1,2})(?:[.h](\d\d))?(?=\s?(?:[ap]m|z)?$)")
_COMPACT = re.compile(r"((?:1[349]|2[01])\d\d[01]\d[0-3]\d)[t :_]?([0-2]\d):?(\d\d)?(\d\d)?(z?)")
_OFFSET = re.compile(r"(?:z|utc|gmt)?\s?(?:([-+])(\d\d?):?(\d\d)?)?")
_MONTH_STARTS = [
    "jan ene gen", "feb fév fev", "mar mär mrz", "apr avr abr", "may mai mag mei", "jun juin giu",
    "jul juil lug", "aug aoû ago", "sep set", "oct okt ott out", "nov", "dec dez déc dic",
]  # fmt: skip
_HIJRI_MONTHS = [
    "فروردین", "اردیبهشت", "خرداد", "تیر", "مرداد", "شهریور", "مهر", "آبان", "آذر", "دی", "بهمن", "اسفند",
]  # fmt: skip
_FILLERS = re.compile(
    r"\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th)\b|\b(?:at|of|de)\b|(?<=\d)t\s*$"
)
_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


class DateError(ValueError):
    """A cell that is no date, or dates whose order is in doubt."""

    def __init__(self, row: int, cause: str, fix: str, orders: tuple[str, ...] = ()) -> None:
        super().__init__(row, cause, fix)
        self.row, self.cause, self.fix, self.orders = row, cause, fix, orders


@dataclass(frozen=True)
class Stamps:
    """Times as written, with each one's offset from UTC (NaN where it has none)."""

    time: TimeArray
    utc_offset_h: Array
    has_clock: bool
    note: str = ""
    """What was inferred, for the user to see."""


def parse_offset(text: str) -> float | None:
    """Return the hours ahead of UTC, or None if the text is no offset.

    >>> [parse_offset(text) for text in ("Z", "UTC+3:30", "-0500", "Asia/Tehran")]
    [0.0, 3.5, -5.0, None]
    """
    text = plain(text).lower()
    match = _OFFSET.fullmatch(text)
    if not match or not match[0]:
        return _ZONES_H.get(text)
    hours = int(match[2] or 0) + int(match[3] or 0) / 60
    return None if hours > 14 else -hours if match[1] == "-" else hours


def parse_stamps(cells: Sequence[str], order: str | None = None, calendar: str | None = None) -> Stamps:
    """Read a column of dates, with or without times. 24:00 is the end of its day.

    Years from 1300 to 1499 are Solar Hijri.

    >>> parse_stamps(["31/01/2024 24:00", "۱۴۰۲/۱۱/۱۲ ۱۳:۳۰"]).time.astype(str).tolist()
    ['2024-02-01T00:00:00', '2024-02-01T13:30:00']
    """
    if all(map(_ISO.fullmatch, cells)):
        try:
            return Stamps(np.array(cells, dtype="datetime64[s]"), np.full(len(cells), np.nan), True)
        except ValueError:
            pass  # Hour 24, or a fault that the slow way will name.
    cells = _period_ends(cells)
    first_rows: dict[str, int] = {}
    day_rows, clock_s, offsets_h = np.empty(len(cells), np.int64), np.empty(len(cells)), np.empty(len(cells))
    for row, cell in enumerate(cells):
        day, clock_s[row], offsets_h[row] = _split(cell, row)  # None is stored as NaN.
        day_rows[row] = first_rows.setdefault(day, row)
    days, note = _days(first_rows, order, calendar)
    day_s = (np.array(days)[np.searchsorted(list(first_rows.values()), day_rows)] - _EPOCH) * 86400
    time = (day_s + np.nan_to_num(clock_s).astype(np.int64)).astype("datetime64[s]")
    return Stamps(time, offsets_h, not np.isnan(clock_s).all(), note)


def _period_ends(cells: Sequence[str]) -> Sequence[str]:
    """Name periods such as 13:00-14:00 by their ends. One alone could be a time and its offset from UTC."""

    def length_min(cell: str) -> int:
        match = _PERIOD.search(cell)
        return (60 * (int(match[3]) - int(match[1])) + int(match[4]) - int(match[2])) % 1440 if match else 0

    if len(cells) < 2 or not all(0 < length_min(cell) <= 180 for cell in cells):
        return cells
    if len({cell.strip()[-5:] for cell in cells}) == 1:
        return cells
    return [_PERIOD.sub(r"\3:\4", re.sub(r"(?<=\D)0?0:00\s*$", "24:00", cell)) for cell in cells]


def _split(cell: str, row: int) -> tuple[str, int | None, float | None]:
    """Return the date's text, the seconds into the day, and the offset."""
    text = plain(cell).lower()
    if match := _COMPACT.fullmatch(text.removesuffix(".0")):
        text = f"{match[1]} {match[2]}:{match[3] or '00'}:{match[4] or '00'}{match[5]}"
    elif re.fullmatch(r"\d{5}([.,]\d+)?", text):  # Excel's count of days
        day, seconds = divmod(round(float(text.replace(",", ".")) * 1440) * 60, 86400)
        return date.fromordinal(_EXCEL_EPOCH + day).isoformat(), seconds or None, None
    elif re.fullmatch(r"1\d{9}(\d{3})?", text):  # Unix time
        day, seconds = divmod(int(text[:10]), 86400)
        return date.fromordinal(_EPOCH + day).isoformat(), seconds, 0.0
    elif ":" not in text and len(re.findall(r"\d+|[^\W\d]{3,}", text)) > 3:
        text = _BARE_HOUR.sub(lambda hour: f"{hour[1]}:{hour[2] or '00'}", text)
    match = _CLOCK.search(text)
    if not match:
        return text, None, None
    hour, minute, second = int(match[1]), int(match[2]), float((match[3] or "0").replace(",", "."))
    offset = parse_offset(match[5]) if match[5] else None
    too_late = hour > 12 if match[4] else (hour, minute, second) > (24, 0, 0)
    if too_late or minute > 59 or second > 60 or (match[5] and offset is None):
        raise DateError(row, f"{cell!r} is not a time of day", "Write it as 2024-01-31 13:00")
    if match[4]:
        hour = hour % 12 + 12 * (match[4] == "p")
    before = re.sub(r"(?<=\d)t$", "", text[: match.start()])
    return before + text[match.end() :], hour * 3600 + minute * 60 + round(second), offset


def _in_words(ordinal: int) -> str:
    day = date.fromordinal(ordinal)
    return f"{day.day:02} {MONTHS[day.month - 1]} {day.year}"


def _days(first_rows: dict[str, int], order: str | None, calendar: str | None) -> tuple[list[int], str]:
    """Return each date's day number, in the one order of day and month that suits them all."""
    texts = list(first_rows)
    fields = [_fields(text) for text in texts]
    readings = {
        name: [_ordinal(field, name, calendar) for field in fields]
        for name in ([order] if order else _ORDER_WORDS)
    }
    whole = {name: days for name, days in readings.items() if all(days)}
    if not whole:
        place = max(days.index(0) for days in readings.values())
        fix = f"Write it as 2024-01-31{', or check date_order' if order else ', like every other date'}"
        raise DateError(first_rows[texts[place]], f"{texts[place].strip()[:60]!r} is not a date", fix)
    name, note = next(iter(whole)), ""
    if any(days != whole[name] for days in whole.values()):
        place = next(at for at in range(len(texts)) if len({days[at] for days in whole.values()}) > 1)
        daily = [name for name, days in whole.items() if _day_by_day(days)]
        if len(daily) != 1:
            meanings = " or ".join(dict.fromkeys(_in_words(days[place]) for days in whole.values()))
            fix = f"Set date_order to {' or '.join(map(repr, whole))} in file_options"
            raise DateError(
                first_rows[texts[place]], f"{texts[place].strip()!r} may be {meanings}", fix, tuple(whole)
            )
        name = daily[0]
        note = (
            f"Dates were read {_ORDER_WORDS[name]} ({texts[place].strip()} is "
            f"{_in_words(whole[name][place])}), the only order in which the days follow on."
        )
    return whole[name], note


def _day_by_day(days: list[int]) -> bool:
    steps = [abs(later - earlier) for earlier, later in pairwise(days) if later != earlier]
    return bool(steps) and median(steps) == 1


def _fields(text: str) -> tuple[list[str], int, bool]:
    """Return a date's numbers, the month that it names (or 0), and whether that month is Solar Hijri."""
    text = _FILLERS.sub(" ", text)
    numbers, words = re.findall(r"\d+", text), re.findall(r"[^\W\d_]+", text)
    if len(numbers) == 1 and len(numbers[0]) == 8:
        numbers = [numbers[0][:4], numbers[0][4:6], numbers[0][6:]]
    elif len(numbers) == 1 and len(numbers[0]) == 5:
        numbers = date.fromordinal(_EXCEL_EPOCH + int(numbers[0])).isoformat().split("-")
    if not words:
        return numbers, 0, False
    for months in (_MONTH_STARTS, _HIJRI_MONTHS):
        for month, starts in enumerate(months, 1):
            if len(words) == 1 and words[0].startswith(tuple(starts.split())):
                return numbers, month, months is _HIJRI_MONTHS
    return [], 0, False


def _ordinal(fields: tuple[list[str], int, bool], order: str, calendar: str | None) -> int:
    """Return the day number of a date read in this order, or 0 if there is no such day."""
    numbers, month, hijri = fields
    if len(numbers) != (2 if month else 3) or max(map(len, numbers)) > 4:
        return 0
    if month:
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    else:
        named = dict(zip("ymd" if len(numbers[0]) == 4 else order, numbers, strict=True))
        year, month, day = named["y"], int(named["m"]), named["d"]
    hijri = hijri or calendar == "solar_hijri" or (calendar is None and 1300 <= int(year) < 1500)
    try:
        if len(year) not in (2, 4):
            return 0
        if hijri:
            import jdatetime

            full = int(year) + (0 if len(year) == 4 else 1400 if int(year) < 30 else 1300)
            return jdatetime.date(full, month, int(day)).togregorian().toordinal() if full < 1500 else 0
        full = int(year) + (0 if len(year) == 4 else 2000 if int(year) < 50 else 1900)
        return date(full, month, int(day)).toordinal() if 1800 <= full <= 2200 else 0
    except ValueError:
        return 0
