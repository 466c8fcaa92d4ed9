"""The method of one run, worded from that run's settings, and the works that it cites."""

from collections.abc import Iterator

import numpy as np

from downwind.assessment.peaks import DEFAULT_EXPONENT
from downwind.assessment.wording import in_sentence, listed
from downwind.case.sources.types import SOURCE_TYPES
from downwind.case.tables.weather import Weather
from downwind.dispersion.scheme import Scheme
from downwind.dispersion.schemes import scheme_named
from downwind.files.data import data_rows
from downwind.outputs.report.content import Bullets, Paragraph, Section
from downwind.outputs.report.phrases import counted
from downwind.outputs.sections.answer import edge_words
from downwind.outputs.sections.certainty import depletion_of_means
from downwind.outputs.sections.judging import judging_method
from downwind.outputs.sections.program import ProgramScheme
from downwind.prepare.weather.summary_record import WeatherSummary
from downwind.results.result import Result
from downwind.results.settings import Settings

_FROM_HEAT_FLUX = {"cloud", "radiation", "assumed"}


def method_section(result: Result) -> Section:
    """Return the method, with a reference for every work that its text cites and no other."""
    settings = result.settings
    parts = {
        "Dispersion": list(_dispersion(result)),
        "Hours and stability": [*_hours(result), *_boundary_layer(result)],
        "Statistics and distances": [
            *_statistics(result),
            *_peaks(settings),
            *judging_method(result),
            *_distances(result),
        ],
    }
    text = " ".join(words for part in parts.values() for words in part).replace("(", "")
    references = [
        row["reference"] for row in data_rows("outputs/report", "references.csv") if row["cited_as"] in text
    ]
    sections = [Section(title, [Paragraph(words) for words in part]) for title, part in parts.items()]
    return Section("Method", [*sections, Section("References", [Bullets(references)])])


def scheme_of(result: Result) -> Scheme:
    """Return the scheme that a run used."""
    if result.program:
        return ProgramScheme(result.program)
    return scheme_named(result.settings.dispersion["scheme"])


def _dispersion(result: Result) -> Iterator[str]:
    settings, scheme = result.settings, scheme_of(result)
    yield scheme.describe(settings.dispersion)
    yield " ".join(
        kind.describe_method(sources, scheme, settings.dispersion)
        for name, kind in SOURCE_TYPES.items()
        if (sources := [source for source in settings.sources if source["type"] == name])
    )
    yield f"{_terrain(result)} {_losses(result)}"


def has_relief(result: Result) -> bool:
    """Tell whether any elevation of the ground entered the run."""
    typed = "elevation_m" in result.receptors.variables and np.isfinite(result.receptors["elevation_m"]).any()
    return bool(result.settings.terrain or typed)


def _terrain(result: Result) -> str:
    if not has_relief(result):
        return "The ground is taken as level."
    terrain = result.settings.terrain
    origin = (
        f"Elevations come from {terrain.file}."
        if terrain
        else (
            "The named receptors have the elevations given in the case; the grid and the distances are for "
            "level ground."
        )
    )
    return f"{origin} {scheme_of(result).terrain_words}"


def _losses(result: Result) -> str:
    settings, words, conserved = result.settings, [], []
    height_m = settings.dispersion["deposition_height_m"]
    height_m = settings.receptors.height_m if height_m is None else height_m
    for name, known in result.pollutants.items():
        stated = settings.pollutants.get(name)
        if half_life_s := stated and stated.half_life_s:
            words.append(f"{known.label} decays with a half-life of {half_life_s:,g} s.")
        if velocity := stated and stated.deposition_velocity_m_s:
            depletion = "and the plume loses what it deposits (source depletion, as in PNNL's MEPAS)"
            words.append(
                f"{known.label} deposits at {velocity:g} m/s times its concentration at {height_m:g} m, "
                f"{'but the plume loses nothing by it' if result.program else depletion}."
            )
            # Results saved without the key had every statistic depleted.
            if not (
                result.program
                or result.summary["settings"]["pollutants"][name].get("deplete_short_term", True)
            ):
                words.append("Statistics of a day or less are not depleted, since still nights set them.")
            words += filter(None, [depletion_of_means(result, name)])
        if not half_life_s and not velocity:
            conserved.append(in_sentence(known.label))
    if conserved:
        words.append(f"Neither decay nor deposition is modelled for {listed(conserved)}.")
    return " ".join(words)


def _hours(result: Result) -> Iterator[str]:
    weather, stated = result.weather_summary, result.settings.weather
    if weather.kind == "screening":
        direction = "all directions" if stated.wind_from_deg is None else f"{stated.wind_from_deg:g}°"
        yield (
            f"Screening tries {counted(weather.modelled_hours, 'condition')} of stability and wind "
            f"speed, with the wind from {direction}. They are not a record of any place's weather."
        )
        return
    words = [f"The run models {weather.modelled_hours:,} of {counted(weather.hours, 'hour')}."]
    if undirected := weather.calm_hours + weather.variable_hours:
        kind = "calm or of variable direction" if weather.variable_hours else "calm"
        words.append(f"Hours that are {kind} ({undirected:,}) {_calms(weather, stated)}.")
    if weather.step_min:
        words.append(f"Each hour is the mean of steps of {weather.step_min} minutes, each with its own wind.")
    if weather.missing_hours:
        words.append(f"Missing hours ({weather.missing_hours:,}) count in no statistic.")
    yield " ".join(words)


def _boundary_layer(result: Result) -> Iterator[str]:
    weather = result.weather_summary
    methods, words = weather.stability_method_hours.keys(), []
    if methods & _FROM_HEAT_FLUX:
        words.append(
            "The heat flux, the friction velocity and the Obukhov length follow Holtslag and van Ulden "
            "(1983) by day and Venkatram (1980) by night."
        )
    if weather.adjusted_friction_velocity:
        words.append("In stable air, the friction velocity is AERMET's ADJ_U* (Qian and Venkatram 2011).")
    if "temperature_difference" in methods:
        words.append("The Obukhov length is solved from the wind and the temperature difference on the mast.")
    if methods & {*_FROM_HEAT_FLUX, "temperature_difference", "length"}:
        words.append("The class follows from the Obukhov length and the roughness (Golder 1972).")
    if "turner" in methods:
        words.append("Classes come from the wind, the sun and the cloud (Turner 1964).")
    if "sigma_theta" in methods:
        words.append("Classes come from the spread of the wind's direction (US EPA 2000).")
    if methods & {"class", "turner", "sigma_theta"} and scheme_of(result).uses_surface_layer:
        words.append(
            "Where only a class is known, the Obukhov length is one typical of that class (Golder 1972)."
        )
    if weather.estimated_mixing_height_hours and methods & _FROM_HEAT_FLUX:
        words.append(
            "Mixing heights are estimated from wind shear (Venkatram 1980) and from the day's heat (Carson "
            "1973)."
        )
    if words:
        yield " ".join(words)


def _calms(weather: WeatherSummary, stated: Weather) -> str:
    if weather.calms == "exclude":
        return "are left out of every statistic"
    speed_m_s = max(weather.speed_factor * (stated.wind_speed_m_s or 0), weather.calm_speed_m_s)
    if stated.wind_from_deg is not None or weather.kind == "hours":
        direction = "the direction that the case gives"
    elif stated.calm_direction == "file":
        direction = "the file's own direction where it has one"
    else:
        direction = (
            "a direction interpolated over short gaps, and otherwise shared out as the year's light winds are"
        )
    if weather.calms_linger and not weather.variable_hours:
        return "have no wind and no direction"
    if weather.calms_linger:
        return f"have no wind and no direction if calm, and otherwise {direction}"
    return f"are modelled at no less than {speed_m_s:g} m/s, with {direction}"


def _statistics(result: Result) -> Iterator[str]:
    settings = result.settings
    criteria = settings.criteria
    if result.weather.attrs["kind"] == "screening":
        yield "Only the highest hour has a meaning, and it stands in for the statistic of every criterion."
        return
    if result.weather_summary.modelled_hours == 1:
        yield "There is one hour, so its mean stands in for every statistic."
        return
    words = ["Statistics are exact, and are taken over the hours modelled."]
    if settings.output.percentiles or any(criterion.percentile for criterion in criteria):
        words.append(
            "The p-th percentile of N values is the one at rank p·N/100, rounded up, from the lowest."
        )
    if any(criterion.allowed_per_year for criterion in criteria):
        words.append("A yearly allowance is taken in proportion to the hours modelled in the year.")
    lengths = {*settings.output.averaging_h, *(one.averaging_h for one in criteria if not one.running)}
    if lengths - {1, "annual", "period"}:
        words.append(
            "Longer averages are over fixed blocks that start at midnight, or calendar months. A block's "
            "sum is divided by its modelled hours, but by no fewer than three quarters of all its hours."
        )
    if any(criterion.running for criterion in criteria):
        words.append(
            "A running mean ends with each hour. Its sum is divided by its modelled hours, but by no fewer "
            "than three quarters of all its hours, and it counts in the year in which it ends."
        )
    if "year" in result.receptors.coords:
        words.append("Each year is judged by itself, and a place takes the value of its worst year.")
    yield " ".join(words)


def _peaks(settings: Settings) -> Iterator[str]:
    short = [
        each
        for each in settings.criteria
        if (each.averaging_min or each.averaging_s) and not each.peak_factor
    ]
    words = []
    if short or any(criterion.peak_factor not in (None, 1) for criterion in settings.criteria):
        words.append("A peak-to-mean factor multiplies each hourly mean before the statistic is taken.")
    if short:
        words.append("For a peak that lasts t seconds, the factor is 3600/t raised to an exponent.")
    if by_default := [criterion.name for criterion in short if criterion.peak_exponent is None]:
        words.append(f"For {listed(by_default)} that is {DEFAULT_EXPONENT} (Ontario Regulation 419/05).")
    if words:
        yield " ".join(words)


def _distances(result: Result) -> Iterator[str]:
    if not result.criteria:
        return
    settings, bearings = result.settings, result.separation["bearing_deg"].values
    origin = "the origin that the case sets" if settings.separation.origin_m else "the centre of the sources"
    yield (
        f"A separation distance runs from {origin} to the farthest point on a bearing at which the "
        f"criterion is exceeded, {settings.receptors.height_m:g} m above the ground. It is searched "
        f"for on bearings {bearings[1]:g}° apart, out to {settings.separation.max_distance_m:,.0f} m, "
        f"and does not depend on the map's grid. By bearing, the distance from the {edge_words(result)} is "
        "measured along that bearing or, where it crosses none, to the nearest point. A value equal to "
        "the threshold passes."
    )
    if result.criteria[0].buffer_m is not None:
        yield (
            f"The buffer is the greatest of the shortest distances from the {edge_words(result)} to the edge "
            "of the zone. It is searched for between the bearings too, so it does not depend on the origin."
        )
