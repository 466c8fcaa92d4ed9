"""From ``[uncertainty]`` to draws, grouped into jobs so that those with the same dispersion share it."""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from downwind.arrays import Array, IntArray
from downwind.assessment.sampling import bounds, chosen, quantiles, sobol_points
from downwind.calculate.distances.separation import Search
from downwind.calculate.jobs.job import Job, weather_of
from downwind.case.editing.changes import Change, scalable, scaled, with_unit, with_values
from downwind.case.editing.keys import Place, find_places, refuse_overlap
from downwind.case.model import Case
from downwind.case.studies.tables import UncertainInput, Uncertainty
from downwind.case.studies.values import MAX_RUNS, number_and_unit, value_label
from downwind.errors import InputError
from downwind.prepare.receptors import NamedReceptors, named_receptors
from downwind.prepare.site import SiteModel
from downwind.studies.variants import blamed_on, refuse_without_sources, variant

WEATHER_SAMPLES = 16
MAX_RESULTS = 50_000_000
"""Draws × criteria × (bearings + named receptors)."""

_MOST_BEARINGS = 720
_MOST_DRAWS_A_JOB = 1024
_RECEPTOR_RESULTS_A_JOB = 2_000_000
_SAME_IN_EVERY_DRAW = ("separation", "output")
_CHOOSING_HOURS = {"file", "files", "hours", "screening", "start", "end", "months", "days_of_year"}
_WHOLE_LISTS = (("criteria",), ("receptors",), ("receptors", "points"), ("receptors", "file"))


@dataclass(frozen=True)
class Drawn:
    """One input in every draw."""

    name: str
    distribution: str
    """In words."""
    sample: np.ndarray
    """Numbers, or for a choice the place of each value in its list."""
    values: list[Any]
    targets: tuple[Change, ...] = ()
    """Each place that it sets, with the value that it multiplies there, or None."""

    def changes(self, draw: int) -> list[Change]:
        """Return what it sets in one draw."""
        value = self.values[draw]
        return [(place, value if base is None else scaled(base, value)) for place, base in self.targets]

    def shares_dispersion(self, backgrounds_are_constant: bool) -> bool:
        """Tell whether it sets rates or such backgrounds alone, and by numbers: a file could set exhaust."""
        numeric = all(map(number_and_unit, self.values))
        return bool(self.targets) and all(
            _sets_rates(place, numeric)
            or (place[2:] == ("background",) and numeric and backgrounds_are_constant)
            for place, _ in self.targets
        )


def _sets_rates(place: Place, numeric: bool) -> bool:
    if place[0] == "sources":
        return len(place) > 2 and (
            place[2] == "variation" or (place[2] == "emissions" and len(place) > 3 and numeric)
        )
    if place[0] == "landfills":
        return len(place) > 2 and numeric
    return place[0] in ("emissions", "manure", "ration") and len(place) > 1 and numeric


@dataclass(frozen=True)
class DrawPlan:
    """The draws, and the jobs that judge them. The first job is the case as it stands."""

    model: SiteModel
    named: NamedReceptors
    search: Search
    inputs: list[Drawn]
    jobs: list[Job]
    order: IntArray
    """The draws, as the other jobs return them."""


def _in_words(stated: UncertainInput) -> str:
    if stated.values:
        terms = [f"one of {', '.join(map(value_label, stated.values))}"]
        terms += [f"weighted {', '.join(map(value_label, stated.weights))}"] if stated.weights else []
    else:
        terms = [
            stated.distribution,
            *(f"{key} {value_label(getattr(stated, key))}" for key in stated.parameters),
        ]
    keys = f"{', '.join(stated.key)}: " if stated.name else ""
    return keys + ", ".join(["a factor", *terms] if stated.relative else terms)


def _sample(stated: UncertainInput, probability: Array) -> np.ndarray:
    if stated.values:
        return chosen(stated.weights or [1.0] * len(stated.values), probability)
    return quantiles(stated.distribution, stated.parameters, probability)


def _extremes(stated: UncertainInput) -> np.ndarray:
    return np.arange(len(stated.values)) if stated.values else bounds(stated.distribution, stated.parameters)


def _drawn(case: Case, stated: UncertainInput, sample: np.ndarray) -> Drawn:
    places = list(
        dict.fromkeys(place for key in stated.key for place in find_places(case.origin.document, key))
    )
    if any(place[0] in _SAME_IN_EVERY_DRAW or place in _WHOLE_LISTS for place in places):
        raise InputError("this must be the same in every draw", "Choose another key")
    bases = dict.fromkeys(places)
    if stated.relative:
        bases = dict(change for key in stated.key for change in scalable(case, key))
    if stated.values:
        values = [stated.values[place] for place in sample]
    else:
        values = [with_unit(number, stated.unit) for number in sample.tolist()]
    return Drawn(stated.label, _in_words(stated), sample, values, tuple(bases.items()))


def _weather_samples(
    model: SiteModel, settings: Uncertainty, inputs: list[Drawn]
) -> dict[str, dict[str, Any]]:
    """Return each sample of the weather by name."""
    case, key = model.case, "uncertainty.resample_weather"
    if model.weather.attrs["kind"] != "record" or len(model.modelled) < 28 * 24:
        raise case.error(key, "only a weather file of four weeks or more can be resampled", "Remove the key")
    for drawn in inputs:
        if any(place[0] == "weather" and set(place[1:2]) <= _CHOOSING_HOURS for place, _ in drawn.targets):
            raise case.error(key, f"{drawn.name!r} also chooses the hours", "Keep one of the two")
    if settings.resample_weather == "days":
        count = settings.weather_samples or WEATHER_SAMPLES
        return {f"sample {number}": {"seed": [settings.seed, number]} for number in range(1, count + 1)}
    if len(model.years.labels) < 2:
        raise case.error(key, "the record holds only one year", 'Give a longer one, or write "days"')
    return {label: {"year": year} for year, label in enumerate(model.years.labels)}


def _refuse_impossible_draws(case: Case, inputs: list[Drawn]) -> None:
    """Try each input's extremes alone, so that the message can name the input."""
    for number, drawn in enumerate(inputs, 1):
        firsts = np.unique(drawn.sample, return_index=True)[1]
        for draw in firsts if drawn.sample.dtype.kind == "i" else firsts[[0, -1]]:
            change = f"one draw gives {value_label(drawn.values[draw])}"
            try:
                with blamed_on(case, f"uncertainty.inputs[{number}]", change):
                    variant(case, with_values(case.origin.document, drawn.changes(draw)))
            except InputError as error:
                if drawn.sample.dtype.kind == "f" and any(
                    word in error.cause for word in ("too ", "negative")
                ):
                    error.fix += ": bound the distribution with low and high"
                elif drawn.sample.dtype.kind == "f" and "whole number" in error.fix:
                    error.fix = 'This key takes whole numbers: list them with distribution = "choice"'
                raise


def _valid_inputs(case: Case, settings: Uncertainty, samples: list[np.ndarray]) -> list[Drawn]:
    refuse_without_sources(case)
    if not case.criteria:
        raise case.error("criteria", "with no criterion there is no distance", "Add a [[criteria]] table")
    inputs = []
    for number, (stated, sample) in enumerate(zip(settings.inputs, samples, strict=True), 1):
        with blamed_on(case, f"uncertainty.inputs[{number}].key", ", ".join(stated.key)):
            inputs.append(_drawn(case, stated, sample))
    with blamed_on(case, "uncertainty.inputs", ""):
        refuse_overlap({drawn.name: [place for place, _ in drawn.targets] for drawn in inputs})
    _refuse_impossible_draws(case, inputs)
    return inputs


def _refuse_too_many(case: Case, settings: Uncertainty, places: int) -> None:
    if (size := settings.draws * len(case.criteria) * places) > MAX_RESULTS:
        cause = f"draws × criteria × (bearings + receptors) is {size:,}, and the limit is {MAX_RESULTS:,}"
        raise case.error("uncertainty.draws", cause, "Take fewer draws")


def check_draws(case: Case, settings: Uncertainty, receptors: int) -> int:
    """Refuse what ``plan_draws`` would, and return the number of inputs.

    Nothing need be drawn where the inputs set rates alone, and could give no value that is refused.
    """
    if not settings.resample_weather:
        with suppress(InputError):  # The draws themselves decide, and are named in the message.
            _refuse_too_many(case, settings, receptors + _MOST_BEARINGS)
            inputs = _valid_inputs(case, settings, list(map(_extremes, settings.inputs)))
            if all(drawn.shares_dispersion(False) for drawn in inputs):
                return len(inputs)
    return len(plan_draws(case, settings).inputs)


def plan_draws(case: Case, settings: Uncertainty) -> DrawPlan:
    """Draw the inputs and validate them, without dispersing anything."""
    points = sobol_points(settings.draws, len(settings.inputs) + 1, settings.seed)
    inputs = _valid_inputs(case, settings, list(map(_sample, settings.inputs, points.T[1:])))
    model = SiteModel(case, 1, weather_of(case))
    named, search = named_receptors(model), Search(model)
    _refuse_too_many(case, settings, len(named.names) + len(search.bearing_deg))
    weather: list[Any] = [None] * settings.draws
    if settings.resample_weather:
        samples = _weather_samples(model, settings, inputs)
        sample = chosen([1.0] * len(samples), points[:, 0])
        names = np.array(list(samples))[sample].tolist()
        kind = "years of the record" if settings.resample_weather == "years" else "records resampled by days"
        inputs.append(Drawn("weather", f"one of {len(samples)} {kind}", sample, names))
        weather = [samples[name] for name in names]
    return DrawPlan(model, named, search, inputs, *_jobs(model, search, len(named.names), inputs, weather))


def _jobs(
    model: SiteModel, search: Search, receptors: int, inputs: list[Drawn], weather: list[Any]
) -> tuple[list[Job], IntArray]:
    from downwind.studies.shared_draws import judge_draws

    case = model.case
    varying = any(one.given("background_variation", "hourly_background") for one in case.pollutants.values())
    # Another input could make a background vary, by a whole table or by one of those keys.
    varying |= any(
        place[0] == "pollutants" and place[2:] != ("background",)
        for one in inputs
        for place, _ in one.targets
    )
    sharing = [drawn.shares_dispersion(not varying) for drawn in inputs]
    rates, others = (
        [one for one, own in zip(inputs, sharing, strict=True) if own is kind] for kind in (True, False)
    )
    groups: dict[tuple[float, ...], list[int]] = {}
    for draw in range(len(weather)):
        groups.setdefault(tuple(drawn.sample[draw] for drawn in others), []).append(draw)
    if len(groups) > MAX_RUNS:
        cause = f"{len(groups):,} draws each need a run of their own, and the limit is {MAX_RUNS:,}"
        raise case.error(
            "uncertainty.draws", cause, "Take fewer, or give the inputs that change dispersion as choices"
        )
    separation = case.separation.model_dump() | {
        "origin_m": model.origin.tolist(),
        "bearing_step_deg": case.separation.bearing_step_deg or float(search.bearing_deg[1]),
    }
    job = partial(Job.of, judge_draws, separation=separation)
    jobs = [job(case, draws=[[]], weather=None)]
    at_once = int(
        np.clip(_RECEPTOR_RESULTS_A_JOB // (1 + receptors * len(case.criteria)), 1, _MOST_DRAWS_A_JOB)
    )
    for members in groups.values():
        blame = partial(blamed_on, case, "uncertainty", "in one of the draws")
        with blame():
            own = [change for drawn in others for change in drawn.changes(members[0])]
            changed = variant(case, with_values(case.origin.document, own))
        draws = [[change for drawn in rates for change in drawn.changes(draw)] for draw in members]
        for first in range(0, len(draws), at_once):
            jobs.append(
                job(changed, blame, draws=draws[first : first + at_once], weather=weather[members[0]])
            )
    return jobs, np.concatenate(list(groups.values()))
