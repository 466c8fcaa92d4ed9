"""Read a case's weather files, which may each hold a period, or some of the quantities."""

from collections.abc import Collection, Hashable
from copy import deepcopy
from dataclasses import replace
from itertools import combinations

import numpy as np

from downwind.case.model import Case
from downwind.case.tables.weather import Weather
from downwind.errors import InputError
from downwind.files.cache import file_state
from downwind.files.table import Dialect
from downwind.files.text import refuse_too_long
from downwind.prepare.weather.questions import stability_questions
from downwind.weather.cleaning import hourly
from downwind.weather.formats.detect import UnreadError, read_reports
from downwind.weather.formats.fields import wind_from_components, within_limits
from downwind.weather.formats.request import Request
from downwind.weather.record import HOUR, Record, is_newest_first

_WIND = ("wind_speed_m_s", "wind_from_deg", "wind_u", "wind_v")
_FLAGS = ("variable", "unusable")
_MOST_ROWS_KEPT = 600_000

# The latest files' reports, since each variant of a cross-check or a study asks for the same.
_latest: dict[Hashable, list[Record]] = {}


def read_parts(case: Case, settings: Weather) -> list[Record]:
    """Return the reports of each file that has any, oldest first, and the files with wind before the rest."""
    site = case.site
    request = Request(
        settings.format, Dialect.of(settings.file_options), settings.fortran_format, settings.columns,
        settings.units, settings.station, settings.time_zone, site.latitude_deg, site.longitude_deg,
        settings.anemometer_height_m, settings.rotate_deg, site.elevation_m,
    )  # fmt: skip
    try:
        key = repr(request), *((path, file_state(path)) for path in settings.paths)
    except OSError:  # The reader says what is wrong with the file.
        return _read_parts(case, settings, request)
    if (parts := _latest.get(key)) is None:
        _latest.clear()
        parts = _read_parts(case, settings, request)
        if sum(map(len, parts)) > _MOST_ROWS_KEPT:
            return parts
        _latest[key] = parts
    return deepcopy(parts)


def _read_parts(case: Case, settings: Weather, request: Request) -> list[Record]:
    try:
        parts = _read_all(case, settings, replace(request, partial=len(settings.paths) > 1 or None))
        if (stray := _without_wind_beside_it(parts)) is not None and stray.file:
            # Read as a whole record, it is refused with what it lacks and what could be done.
            _read_all(
                case, settings.model_copy(update={"files": (stray.file,)}), replace(request, partial=False)
            )
    except InputError as error:
        raise error if error.file else case.error(error.key or "weather", error.cause, error.fix) from None
    _refuse_without_wind(parts)
    parts = [part for part in parts if part.values and len(part)]
    parts = [part.rows(np.arange(len(part))[::-1]) if is_newest_first(part.time) else part for part in parts]
    return sorted(parts, key=lambda part: not _has_wind(part))


def _read_all(case: Case, settings: Weather, request: Request) -> list[Record]:
    parts: list[Record] = []
    unread: list[UnreadError] = []
    for path in settings.paths:
        try:
            parts += read_reports(path, request)
        except UnreadError as error:
            # The files of one station are mostly alike, so the rest are tried with the same answers.
            unread.append(error)
            for question in error.questions:
                request = request.answered(question.key, (*question.choices, question.example)[0])
            parts += [error.trial] if error.trial else []
        except InputError:
            if not unread:
                raise
        refuse_too_long(sum(map(len, parts)), path, "rows in this file and those before it")
    if not unread:
        return parts
    questions = [question for error in unread for question in error.questions]
    if all(error.trial for error in unread):
        questions += stability_questions(case, settings, hourly.join(parts))
    raise unread[0].asking(*questions)


def _has_wind(part: Record) -> bool:
    return bool(part.values.keys() & _WIND)


def _is_whole_wind(names: Collection[str]) -> bool:
    return any(set(pair).issubset(names) for pair in (_WIND[:2], _WIND[2:]))


def _without_wind_beside_it(parts: list[Record]) -> Record | None:
    """Return a table that lacks a speed or a direction, if no other file gives that.

    For an unknown table another must give it for the same period, since its own may be unrecognised.
    """
    spans = [(part, part.time.min(), part.time.max()) for part in parts if len(part)]
    for part, first, last in (span for span in spans if not _is_whole_wind(span[0].values)):
        beside = {
            name
            for other, start, end in spans
            if part.format != "csv" or (start <= last and end >= first)
            for name in other.values
        }
        if not _is_whole_wind(beside):
            return part
    return None


def _refuse_without_wind(parts: list[Record]) -> None:
    if any(part.has("wind_u") for part in parts) and any(part.has("wind_v") for part in parts):
        return
    if not any(part.has("wind_speed_m_s") for part in parts):
        fix = "Download it with the wind"
        if parts[0].format == "era5":
            fix += ": the u and v components at 10 m. ERA5-Land has none at sea"
        raise InputError("the weather has no wind speed in any hour", fix, parts[0].file)
    blows = any((part["wind_speed_m_s"] > 0).any() for part in parts)
    if blows and not any(part.has("wind_from_deg") or (part["variable"] > 0).all() for part in parts):
        cause = "the weather has no wind direction in any hour"
        raise InputError(cause, "Download it with the direction", parts[0].file)


def join_parts(parts: list[Record]) -> Record:
    """Return the parts, which are on one clock, as one record. What they give for one time is one report."""
    reports = replace(hourly.join(parts), modelled=any(part.modelled and _has_wind(part) for part in parts))
    kinds = {frozenset(part.values.keys() - _FLAGS) for part in parts}
    if all(one & other for one, other in combinations(kinds, 2)):
        return reports
    reports = _one_report_a_time(_within_the_winds(reports, parts))
    if "wind_u" not in reports.values:
        return reports
    values = {name: column for name, column in reports.values.items() if name not in _WIND[2:]}
    wind = wind_from_components(reports["wind_u"], reports["wind_v"])
    filled = {name: np.where(np.isnan(column), reports[name], column) for name, column in wind.items()}
    return within_limits(replace(reports, values=values | filled))


def _within_the_winds(reports: Record, parts: list[Record]) -> Record:
    """Leave out what was measured before the wind's record starts, or after it ends."""
    winds = [part.time for part in parts if _has_wind(part)]
    within = (reports.time > min(map(np.min, winds)) - HOUR) & (reports.time <= max(map(np.max, winds)))
    note = f"{(~within).sum():,} reports of other quantities lie outside the wind's period, and are left out."
    return reports if within.all() else reports.rows(within).noting(note)


def _one_report_a_time(reports: Record) -> Record:
    """Put the values of one time in one row. Where they disagree the rows stay apart, to be averaged."""
    time, place = np.unique(reports.time, return_inverse=True)
    values, disagree = {}, np.zeros(len(time), dtype=bool)
    for name, column in reports.values.items():
        values[name], least = np.full((2, len(time)), np.nan)
        np.fmax.at(values[name], place, column)
        np.fmin.at(least, place, column)
        disagree |= (values[name] > least) & (name not in _FLAGS)
    apart = reports.rows(disagree[place])
    agreed = replace(reports, time=time, values=values).rows(~disagree)
    joined = hourly.join([agreed, replace(apart, counts={})])
    return joined.rows(np.argsort(joined.time, kind="stable"))
