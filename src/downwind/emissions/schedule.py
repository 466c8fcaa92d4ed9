"""Times of the week and the year, written in words: "by day", "Monday to Friday 07:00-17:00"."""

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from downwind.arrays import Array, BoolArray
from downwind.errors import InputError
from downwind.files import dates

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
MONTHS = tuple(map(str.lower, dates.MONTHS))
CALENDAR = (12, 7, 24)
"""The shape of a table by month, weekday from Monday, and hour from the one that ends at 01:00."""

_MINUTES_A_DAY = 1440
_TIME = re.compile(r"(\d\d?)(?:[:.h]([0-5]\d))?(am|pm)?")

_SHORT_FOR = {
    r"\b(every day|daily)\b": "monday-sunday",
    r"\b(by day|daytime|during the day)\b": "07:00-19:00",
    r"\b(by night|at night|night-?time|during the night)\b": "19:00-07:00",
    r"\bweekdays?\b": "monday-friday",
    r"\bweekends?\b": "saturday-sunday",
}
_FILLERS = ("", "on", "in", "at", "and", "from", "every")
_EXAMPLES = 'Write it like "by day", "on Tuesdays" or "Monday to Friday 07:00-17:00 in May to September"'


def name_index(word: str, names: Sequence[str]) -> int | None:
    """Return the place of a weekday or month written in full, in the plural or as its first letters.

    >>> name_index("Tuesdays", WEEKDAYS), name_index("sept", MONTHS), name_index("ma", MONTHS)
    (1, 8, None)
    """
    word = word.strip().lower()
    places = (i for i, name in enumerate(names) if len(word) >= 3 and f"{name}s".startswith(word))
    return next(places, None)


def _minute(text: str, whole: str) -> int | None:
    """Return the minute of the day of 07:30, 7h30 or 7.30am. A bare number could be a day of the month."""
    match = _TIME.fullmatch(text)
    if not match or not (match[2] or match[3]):
        return None
    hour = int(match[1])
    minute = 60 * (hour % 12 + (12 if match[3] == "pm" else 0) if match[3] else hour) + int(match[2] or 0)
    if minute > _MINUTES_A_DAY or (match[3] and not 1 <= hour <= 12):
        raise InputError(f"{text!r} in {whole!r} is not a time of day", "Give times from 00:00 to 24:00")
    return minute


def _span(term: str, whole: str) -> tuple[int, list[int]]:
    """Return the axis of the calendar that a term such as ``mon-fri`` restricts, and the places it keeps."""
    first, dash, last = term.partition("-")
    for axis, names in enumerate((MONTHS, WEEKDAYS)):
        start, end = name_index(first, names), name_index(last if dash else first, names)
        if start is not None and end is not None:
            return axis, [(start + step) % len(names) for step in range((end - start) % len(names) + 1)]
    start, end = _minute(first, whole), _minute(last, whole)
    if start is None or end is None or start == end:
        raise InputError(f"{term!r} in {whole!r} is not a day, a month or a span of hours", _EXAMPLES)
    if last.endswith("pm") and not first.endswith("m") and start < 720 and start + 720 < end:
        raise InputError(f"{first!r} in {whole!r} could be morning or afternoon", "Add am or pm")
    length = (end - start) % _MINUTES_A_DAY or _MINUTES_A_DAY
    return 2, [(start + step) % _MINUTES_A_DAY for step in range(length)]


@lru_cache(maxsize=256)
def hours_meant(*phrases: str) -> Array:
    """Return the share of each hour of the calendar that lies in any of the phrases.

    >>> float(hours_meant("on Tuesdays and Fridays, 07:30 to 10:00, in June").sum())
    5.0
    """
    shares = np.any([_minutes_meant(text) for text in phrases], axis=0).reshape(*CALENDAR, 60).mean(axis=-1)
    shares.flags.writeable = False
    return shares


def _minutes_meant(text: str) -> BoolArray:
    """Return the minutes that fit a phrase's months, its days and its times."""
    shape = (*CALENDAR[:2], _MINUTES_A_DAY)
    plain = re.sub(r"(?<=\d)\s*([ap])\.?m\b\.?", r"\1m", text.lower())
    for pattern, meaning in _SHORT_FOR.items():
        plain = re.sub(pattern, meaning, plain)
    plain = re.sub(r"\s*(?:[-–—]|\bto\b|\buntil\b)\s*", "-", plain)
    terms = [term for term in re.split(r"[\s,;]+", plain) if term not in _FILLERS]
    if not terms:
        raise InputError(f"{text!r} names no time", _EXAMPLES)
    spans = [_span(term, text) for term in terms]
    _refuse_two_periods([axis for axis, _ in spans], text)
    kept = [
        [place for axis, places in spans if axis == wanted for place in places] or list(range(size))
        for wanted, size in enumerate(shape)
    ]
    meant = np.zeros(shape, dtype=bool)
    meant[np.ix_(*kept)] = True
    return meant


def _refuse_two_periods(axes: Sequence[int], text: str) -> None:
    """Refuse "weekdays by day, Saturday 08:00-12:00", whose times would apply to all six days."""
    runs = [axis for place, axis in enumerate(axes) if place == 0 or axis != axes[place - 1]]
    if len(runs) != len(set(runs)):
        raise InputError(
            f"{text!r} holds more than one period",
            'List them, as in ["weekdays 07:00-17:00", "Saturdays 08:00-12:00"]',
        )
