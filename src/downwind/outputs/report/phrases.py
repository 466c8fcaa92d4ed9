"""Numbers and lists as a report words them."""

import math
import re

from downwind.outputs.figures.legend import number_label, unit_label

NONE = "–"
EVERYWHERE = "everywhere"
"""Stands for the distance of a criterion that the background alone exceeds."""


def number(value: float, limit: float | None = None) -> str:
    """Return three significant digits, or as many as show on which side of a limit the value lies.

    >>> number(1.5004), number(1.5004, limit=1.5), number(float("nan"))
    ('1.5', '1.5004', '–')
    """
    if not math.isfinite(value):
        return NONE
    digits = 3
    while limit is not None and digits < 9 and value != limit:
        if (float(f"{value:.{digits}g}") - limit) * (value - limit) > 0:
            break
        digits += 1
    return number_label(float(value), digits)


def distance(distance_m: float, bounded: bool = True) -> str:
    """Return whole metres, without the unit."""
    return f"{'' if bounded else 'beyond '}{distance_m:,.0f}"


def cut(percent: float) -> str:
    """Return a cut in emission, rounded up so that it does pass, and never up to 100 %.

    >>> cut(41.2), cut(99.23)
    ('42 %', '99.3 %')
    """
    for decimals in range(6):
        rounded = math.ceil(percent * 10**decimals) / 10**decimals
        if rounded < 100:
            return f"{rounded:.{decimals}f} %"
    return "100 %"


def typeset(text: str) -> str:
    """Return text with the units in it as they are printed.

    >>> typeset("5 ou/m2/s through m2, and 3 ug/m3")
    '5 ou/m²/s through m2, and 3 µg/m³'
    """
    return re.sub(r"(?<=\d )[\w/]*/[\w/]+", lambda unit: unit_label(unit[0]), text)


def counted(count: int, noun: str) -> str:
    """Return a number of things.

    >>> counted(1, "hour"), counted(8760, "hour")
    ('1 hour', '8,760 hours')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
