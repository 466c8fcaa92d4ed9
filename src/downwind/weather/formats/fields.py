"""What the readers share: lines of numbers, calendar fields, and the limits of believable values."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from pathlib import Path
from typing import Self

import numpy as np

from downwind.arrays import Array, BoolArray, IntArray
from downwind.errors import InputError
from downwind.files.cells import plain
from downwind.files.dates import TimeArray
from downwind.files.text import refuse_too_long
from downwind.weather.record import HOUR, Record, duration, hour_of

# A METAR may give the direction as variable up to 6 knots. AERMET adds half a knot to airport speeds.
_FASTEST_VARIABLE_M_S = 3.4
_STILL_M_S = 1e-5
_MOVED_FIX = "Mend the line, and check that its columns have not moved"

LIMITS = {
    "wind_speed_m_s": (0, 75),
    "wind_from_deg": (0, 360),
    "temperature_k": (183, 334),
    "cloud_fraction": (0, 1),
    "ceiling_m": (0, 30_000),
    "pressure_hpa": (400, 1100),
    "solar_radiation_w_m2": (-50, 1600),
    "friction_velocity_m_s": (_STILL_M_S, 5),
    "mixing_height_m": (0.001, 90_000),
    "sigma_theta_deg": (0, 104),
    "temperature_difference_k": (-8, 20),
    "roughness_m": (1e-6, 10),
}
"""Outside these a value is a fault or a code for no value. They are wider than any weather on record."""


@dataclass(frozen=True)
class Lines:
    """Lines of a file, each with its number."""

    path: Path
    numbers: Sequence[int]
    texts: Sequence[str]

    @classmethod
    def of(cls, text: str, path: Path) -> Self:
        """Return the lines that are not empty."""
        refuse_too_long(text.count("\n"), path)
        texts = text.split("\n")
        widths = [len(line) for line in texts[-6:]]
        fixed_width = len(widths) == 6 and len(set(widths[:-1])) == 1
        if fixed_width and texts[-1].strip() and widths[-1] < widths[0]:
            raise cls(path, [len(texts)], texts[-1:]).cut_short(0)
        return cls(path, range(1, len(texts) + 1), texts).where([bool(line.strip(" \t,;")) for line in texts])

    def where(self, keep: Sequence[object]) -> Self:
        """Return the lines for which ``keep`` is true. There must be some."""
        if not any(keep):
            raise InputError("the file has no hours of weather", "Check that it is whole", self.path)
        return type(self)(self.path, list(compress(self.numbers, keep)), list(compress(self.texts, keep)))

    def error(self, row: int, cause: str, fix: str) -> InputError:
        """Return an error about one of the lines."""
        return InputError(cause, fix, self.path, self.numbers[row])

    def cut_short(self, row: int) -> InputError:
        """Return the error for a line that ends too soon."""
        return self.error(row, "the line is cut short", "Download the file again, or delete the line")

    def columns(self, count: int, first: int = 0) -> Array:
        """Return ``count`` numbers from each line, by (column, line). Spaces or commas part them."""
        texts = [text.replace(",", " ").replace(";", " ") for text in self.texts]
        try:
            return np.loadtxt(texts, usecols=range(first, first + count), ndmin=2, comments=None).T
        except ValueError:
            rows = [text.split()[first : first + count] for text in texts]
        for row, cells in enumerate(rows):
            if len(cells) < count:
                raise self.cut_short(row)
        return np.array([self.numbers_in(cells) for cells in zip(*rows, strict=True)])

    def numbers_in(self, cells: Sequence[str]) -> Array:
        """Return one cell from each line as numbers. Fortran's stars for a number too wide are NaN."""
        try:
            return np.array(cells, dtype=float)
        except ValueError:
            return np.array([self._number(row, cell) for row, cell in enumerate(cells)])

    def _number(self, row: int, cell: str) -> float:
        try:
            return math.nan if set(cell.strip()) == {"*"} else float(plain(cell).lower().replace("d", "e"))
        except ValueError:
            cause = f"{cell.strip()[:40]!r} is not a number"
            raise self.error(row, cause, _MOVED_FIX) from None

    def times(self, year: Array, month: Array, day: Array, hour: Array) -> TimeArray:
        """Return the times in calendar fields. Years of two digits are from 1950 to 2049."""
        time, valid = calendar_times(year, month, day, hour)
        if not valid.all():
            row = int(valid.argmin())
            written = f"year {year[row]:g}, month {month[row]:g}, day {day[row]:g}, hour {hour[row]:g}"
            raise self.error(row, f"{written} is not a time", _MOVED_FIX)
        return time


def calendar_times(year: Array, month: Array, day: Array, hour: Array) -> tuple[TimeArray, BoolArray]:
    """Return times from calendar fields, and which of them exist."""
    year = np.where((year >= 0) & (year < 100), year + np.where(year < 50, 2000, 1900), year)
    valid = (hour >= 0) & (hour <= 24)
    for values, least, most in ((year, 1800, 2200), (month, 1, 12), (day, 1, 31)):
        valid &= (values >= least) & (values <= most) & (values == np.round(values))
    year, month, day, hour = (np.where(valid, values, 1) for values in (year, month, day, hour))
    months = (12 * (year - 1970) + month - 1).astype(np.int64).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1).astype(np.int64)
    return days + duration(hour), valid & (days.astype("datetime64[M]") == months)


def unless(values: Array, missing: BoolArray) -> Array:
    """Return the values, with NaN where they are missing."""
    return np.where(missing, np.nan, values)


def light_without_direction(speed_m_s: Array, from_deg: Array) -> Array:
    """Return the ``variable`` flag for formats that write a variable wind as a missing direction."""
    return ((speed_m_s > 0) & (speed_m_s <= _FASTEST_VARIABLE_M_S) & np.isnan(from_deg)).astype(float)


def with_variable_winds(record: Record, said: Sequence[bool]) -> Record:
    """Mark the winds that their reports call variable, and light ones that have no direction."""
    light = light_without_direction(record["wind_speed_m_s"], record["wind_from_deg"]) > 0
    return record.with_values(variable=np.maximum(record["variable"], light | np.array(said)))


def wind_from_components(east_m_s: Array, north_m_s: Array) -> dict[str, Array]:
    """Return the speed and the direction blown from, given the components blown towards."""
    from_deg = np.degrees(np.arctan2(-east_m_s, -north_m_s)) % 360
    return {"wind_speed_m_s": np.hypot(east_m_s, north_m_s), "wind_from_deg": from_deg}


def hourly_radiation(radiation_w_m2: Array, time_utc: TimeArray) -> Array:
    """Undo ERA5-Land's running total, which starts again after 00 UTC. ERA5's own hours pass unchanged."""
    rise, restarts = np.diff(radiation_w_m2, prepend=np.nan), hour_of(time_utc) == 1
    same_day = np.append(False, np.diff((time_utc - HOUR).astype("datetime64[D]")) == np.timedelta64(0))
    if len(time_utc) < 24 or (rise[same_day] < -1).any():
        return radiation_w_m2
    return np.where(
        restarts, radiation_w_m2, np.where(np.append(False, np.diff(time_utc) == HOUR), rise, np.nan)
    )


def pvgis_offset_h(header: str) -> float | None:
    """Return how long after each row's time the radiation in one of PVGIS's files was found."""
    stated = re.search(r"Irradiance Time Offset \(h\):\s*(-?[01]\.?\d*)", header)
    return float(stated[1]) if stated else None


def within_limits(record: Record, lines: Sequence[int] | IntArray | None = None) -> Record:
    """Blank the values that cannot be true, count them, and say where the first of each kind is."""
    if "friction_velocity_m_s" in record.values:  # It dies with the wind, but formulas divide by it.
        friction = record["friction_velocity_m_s"]
        still = (friction < _STILL_M_S) & ((friction > 0) | (friction == 0) & (record["wind_speed_m_s"] == 0))
        record = record.with_values(friction_velocity_m_s=np.where(still, _STILL_M_S, friction))
    for name in [name for name in LIMITS if name in record.values]:
        (least, most), values = LIMITS[name], record[name]
        beyond = (values < least) | (values > most)
        if beyond.any():
            row = int(beyond.argmax())
            place = f"{record.time[row]}" if lines is None else f"line {lines[row]}"
            record = record.with_values(**{name: unless(values, beyond)}).counting(
                rejected_values=beyond.sum()
            )
            record = record.warning(
                f"{record.file.name if record.file else 'The weather'} has {beyond.sum():,} impossible "
                f"value(s) of {name}, the first at {place} ({values[row]:g}). They are taken as missing."
            )
    if "solar_radiation_w_m2" in record.values:  # Pyranometers read a little below zero at night.
        record = record.with_values(solar_radiation_w_m2=np.maximum(record["solar_radiation_w_m2"], 0))
    return record
