"""The ASCII weather file of EPA's ISC3 ."""

import re
from pathlib import Path

import numpy as np

from downwind.arrays import Array
from downwind.errors import InputError
from downwind.weather.formats.fields import Lines, unless, within_limits
from downwind.weather.formats.models.fortran import parse_format, read_fields
from downwind.weather.formats.request import Request
from downwind.weather.record import Record, Station

DEFAULT_FORMAT = "(4I2,2F9.4,F6.1,I2,2F7.1)"

_HEADER = re.compile(r"[\s,]*(-?\w+)[\s,]+\d+[\s,]+-?\w+[\s,]+\d+[\s,]*")
_HOUR = re.compile(r"^[ \d]{7}\d *-?\d*\.\d* *-?\d*\.\d+ *\d{3}\.\d* ?\d ", re.MULTILINE)
_FREE_HOUR = re.compile(
    r"^[ \t]*(\d+[ \t,]+){4}([-\d.]+[ \t,]+){2}[23]\d\d[.\d]*[ \t,]+\d[ \t,]+[-\d.]+[ \t,]+[-\d.]+",
    re.MULTILINE,
)


def recognise(start: str) -> bool:
    """Return whether a file that starts so is an ISC file."""
    return bool(
        _HOUR.search(start)
        or (_HEADER.fullmatch(start.strip().partition("\n")[0]) and _FREE_HOUR.search(start))
    )


def read(text: str, path: Path, request: Request) -> Record:
    """Read an ISC file. Several years may follow one another, each with its header."""
    lines = Lines.of(text, path)
    header = _HEADER.fullmatch(lines.texts[0])
    lines = lines.where(
        ["." in line or len(line.split()) > 4 or not _HEADER.fullmatch(line) for line in lines.texts]
    )
    year, month, day, hour, flow, speed, temperature, stability, rural, urban = _numbers(lines, request)
    if ((hour < 1) | (hour > 24)).any():
        row = int(((hour < 1) | (hour > 24)).argmax())
        raise lines.error(
            row, f"hour {hour[row]:g} is not from 1 to 24", "ISC files number each hour by its end"
        )
    # What ISCST3 takes as missing, and a mixing height of zero, which it would turn into clean air.
    values = {
        "wind_speed_m_s": unless(speed, (speed < 0) | (speed >= 90)),
        "wind_from_deg": unless(np.round(flow + 180, 6) % 360, (flow < 0) | (flow > 360)),
        "temperature_k": unless(temperature, (temperature <= 0) | (temperature > 900)),
        "stability_class": unless(np.minimum(stability, 6) - 1, (stability < 1) | (stability > 8)),
        "mixing_height_m": unless(rural, (rural <= 0) | (rural > 90_000)),
        "urban_mixing_height_m": unless(urban, (urban <= 0) | (urban > 90_000)),
    }
    station = Station(header[1] if header else "")
    record = Record(lines.times(year, month, day, hour), values, path, "isc", station, prepared=True)
    return within_limits(record, lines.numbers)


def _numbers(lines: Lines, request: Request) -> Array:
    layout = request.fortran_format
    if layout and layout.strip().lower() == "free":
        return lines.columns(10)
    if layout is None and not all(text[12:13] == text[21:22] == "." for text in lines.texts[:5]):
        return _without_layout(lines)
    try:
        fields = parse_format(layout or DEFAULT_FORMAT, 10)
    except InputError as error:
        raise InputError(error.cause, error.fix, key="weather.fortran_format") from None
    return read_fields(lines, fields)


def _without_layout(lines: Lines) -> Array:
    """Read a file whose columns are not the usual ones, which is safe while its numbers stand apart."""
    if not _HOUR.match(lines.texts[0]):
        return lines.columns(10)
    parted = [f"{text[:2]} {text[2:4]} {text[4:6]} {text[6:8]} {text[8:]}" for text in lines.texts]
    try:
        return Lines(lines.path, lines.numbers, parted).columns(10)
    except InputError as error:
        fix = "The columns are not ISC's usual ones: give them as weather.fortran_format"
        raise InputError(error.cause, fix, error.file, error.line) from None
