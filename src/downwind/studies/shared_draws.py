"""Judge draws that differ only in rates and constant backgrounds, with one pass of dispersion."""

from collections.abc import Iterator, Sequence
from copy import copy
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from downwind.calculate.areas import every_likely_point
from downwind.calculate.criteria import criterion_measure
from downwind.calculate.distances.mixture import Mixture, constant_background, empty_parts
from downwind.calculate.distances.separation import Search
from downwind.calculate.distances.zone_shapes import follows_valleys
from downwind.calculate.jobs.job import weather_of
from downwind.calculate.jobs.saved_runs import Outcome
from downwind.case.editing.changes import Change, with_values
from downwind.case.geography.convert import place_document
from downwind.case.load import validated
from downwind.case.model import Case
from downwind.case.tables.output import Separation
from downwind.prepare.background import Backgrounds
from downwind.prepare.emissions.rates import SourceRates
from downwind.prepare.receptors import named_receptors
from downwind.prepare.site import SiteModel
from downwind.studies.bent_zones import lattice_levels
from downwind.studies.variants import variant
from downwind.weather.cleaning.resample import resampled_hours

MOST_PARTS = 100
"""Past this, as when each hour has its own factor in each draw, the draws are taken one at a time."""


def _with_rates(case: Case, draws: Sequence[Sequence[Change]]) -> Iterator[Case]:
    """Give each draw's case. Only the tables that a draw changes are validated again."""
    folder = case.origin.path.parent if case.origin.path else Path()
    placed = place_document(case.origin.document, folder)[0]
    for changes in draws:
        document, tables = (
            with_values(placed, changes),
            {key: getattr(case, key) for key in case.model_fields_set},
        )
        for name in {str(place[0]) for place, _ in changes}:
            tables[name] = document[name]
            if name in ("sources", "landfills"):
                pairs = zip(document[name], placed[name], getattr(case, name), strict=True)
                tables[name] = [checked if new is old else new for new, old, checked in pairs]
        try:
            drawn = validated(tables, folder)
            drawn._origin = case.origin
        except ValueError:
            drawn = variant(case, with_values(case.origin.document, changes))  # which words the fault
        yield drawn


def _mixture(model: SiteModel, draws: Sequence[Sequence[Change]]) -> Mixture | None:
    case, drawn = model.case, copy(model)
    sources, backgrounds = empty_parts(model), []
    sets_background = any(place[-1] == "background" for place, _ in draws[0])
    for changed in _with_rates(case, draws):
        drawn.rates = SourceRates(changed, model.areas_m2, model.weather)
        if sets_background:
            drawn.case, drawn.backgrounds = changed, Backgrounds(changed, model.weather)
            backgrounds.append(
                [constant_background(criterion_measure(drawn, one)) for one in changed.criteria]
            )
        for plume, of_sources in sources.items():
            for parts, rates in zip(of_sources, plume.channel(drawn).rates, strict=True):
                parts.add(rates)
            if sum(len(parts) - 1 for parts in of_sources) > MOST_PARTS and len(draws) > 1:
                return None
    return Mixture(model, sources, np.array(backgrounds) if backgrounds else None)


def sampled_weather(case: Case, sample: dict[str, Any] | None) -> xr.Dataset:
    """Return the case's weather, or one ``year`` of it, or a record resampled by days from a ``seed``."""
    weather = weather_of(case)
    if sample is None:
        return weather
    if "year" in sample:
        return weather.isel(time=SiteModel(case, 1, weather).years.of_hour == sample["year"])
    time = weather["time"].values
    # An hourly background goes with the weather that it was measured in.
    weather = weather.assign(recorded_time=("time", time))
    return weather.isel(time=resampled_hours(time, np.random.default_rng(sample["seed"]))).assign_coords(
        time=time
    )


def judge_draws(
    case: Case,
    threads: int | None,
    draws: Sequence[Sequence[Change]],
    weather: dict[str, Any] | None,
    separation: dict[str, Any],
) -> Outcome:
    """Return each draw's distances, and its ratio to each limit at the named receptors.

    ``separation`` holds the origin and the bearings, which must be the same in every draw of a study.
    """
    case = case.model_copy(update={"separation": Separation(**separation)})
    model = SiteModel(case, threads, sampled_weather(case, weather))
    search, (points, firsts) = Search(model), every_likely_point(model, named_receptors(model))
    together = _mixture(model, draws)
    mixtures = [together] if together else filter(None, (_mixture(model, [draw]) for draw in draws))
    found, lattices = [], []
    for mixture in mixtures:
        distance_m, bounded = mixture.distances(search)
        ratio = np.maximum.reduceat(mixture.at(points), firsts, axis=-1)
        found.append((distance_m, bounded, ratio, mixture.background_exceeds))
        if follows_valleys(model):
            lattices.append(lattice_levels(model, mixture, distance_m))
    names = "distance_m", "bounded", "ratio", "background_exceeds"
    return dict(zip(names, map(np.concatenate, zip(*found, strict=True)), strict=True), lattices=lattices)
