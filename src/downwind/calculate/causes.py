"""Each source's share at the named receptors, and the sources, times and weather behind each failure."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import xarray as xr

from downwind.arrays import Array, IntArray
from downwind.assessment.causes import cut_to_pass, failing_weights, grouped, hour_shares, judged_averages
from downwind.assessment.statistics import Measure, Series
from downwind.calculate.criteria import Plume, criterion_basis, short_term_plume
from downwind.case.tables.criteria import Criterion
from downwind.dispersion.field import Block, BlockReducer
from downwind.dispersion.inputs import Points
from downwind.prepare.receptors import NamedReceptors
from downwind.prepare.site import SiteModel
from downwind.weather.frequencies import COMPASS_POINTS, sector_of

MAX_FAILURES = 1000
"""The most receptors examined under one criterion; the worst are taken."""

MAX_SHARES = 1_000_000

_VALUES_AT_ONCE = 2_000_000
_SOURCES_AT_ONCE = 16
_NOTHING = 1e-30
_SPEED_EDGES_M_S = (1.5, 3, 5, 8)
_SPEED_BANDS = ("under 1.5 m/s", "1.5–3 m/s", "3–5 m/s", "5–8 m/s", "8 m/s or more")


@dataclass(frozen=True)
class _Grouping:
    labels: np.ndarray
    of_hour: IntArray


def _groupings(model: SiteModel) -> dict[str, _Grouping]:
    def hours(name: str) -> np.ndarray:
        return model.weather[name].values[model.modelled]

    sector = sector_of(hours("wind_from_deg"), len(COMPASS_POINTS))
    groupings = {
        "stability_class": _Grouping(np.array(list("ABCDEF")), model.hours.stability_index),
        "wind_speed": _Grouping(
            np.array(_SPEED_BANDS), np.digitize(hours("wind_speed_m_s"), _SPEED_EDGES_M_S)
        ),
        "wind_from": _Grouping(np.array(COMPASS_POINTS), sector),
    }
    if model.weather.attrs["kind"] == "record":
        start = (hours("time") - np.timedelta64(1, "h")).astype("datetime64[h]")
        groupings |= {
            "hour_ending": _Grouping(np.arange(1, 25), start.astype(np.int64) % 24),
            "month": _Grouping(np.arange(1, 13), start.astype("datetime64[M]").astype(np.int64) % 12),
            "wind_status": _Grouping(
                np.array(["not calm", "calm"]), (hours("status") == "calm").astype(np.int64)
            ),
        }
    return groupings


def _share_and_cut(measure: Measure, averages: Array, weights: Array, block: Block, index: IntArray) -> Array:
    parts = judged_averages(measure, block.values)
    share, cut = (parts * weights[index]).sum(axis=-1), cut_to_pass(measure, averages[index], parts)
    return np.stack([share.T, cut.T], axis=1)


def _each_source(
    model: SiteModel, plume: Plume, names: Sequence[str], points: Points, reducer: BlockReducer
) -> Array:
    """Disperse each source alone, and join what the reducer gives on a last axis, by source."""
    parts = []
    for first in range(0, len(names), _SOURCES_AT_ONCE):
        channels = [plume.channel(model, [name]) for name in names[first : first + _SOURCES_AT_ONCE]]
        parts.append(model.reduce(points, channels, reducer))
    return np.concatenate(parts, axis=-1)


def _by_source(model: SiteModel, plume: Plume, points: Points, reducer: BlockReducer) -> tuple[Array, Array]:
    sources = model.case.sources
    share, cut = np.full((2, len(points), len(sources)), np.nan)
    names = plume.sources(model.case)
    places = [place for place, source in enumerate(sources) if source.name in names]
    found = _each_source(model, plume, names, points, reducer)
    share[:, places], cut[:, places] = found.swapaxes(0, 1)
    # An area cannot be cut without the hole that is subtracted from it, and the case does not pair them.
    areas = np.array([source.covers_ground for source in sources])
    if (plume.channel(model).rates_in(model.modelled)[areas] < 0).any():
        cut[:, areas] = np.nan
    return share, cut


def _examine(
    model: SiteModel, criterion: Criterion, points: Points, groupings: dict[str, _Grouping]
) -> dict[str, Array]:
    """Return shares and cuts as fractions, with a row for each point."""
    plume, measure = criterion_basis(model, criterion)
    (hourly,) = model.hourly(points, [plume.channel(model)])
    from_sources = judged_averages(measure, hourly)
    averages = from_sources + measure.background
    # Screening's hours have no frequencies, so only the worst of them is explained.
    worst_only = averages == averages.max(axis=-1, keepdims=True) if model.is_screening else True
    weights = failing_weights(measure, averages * worst_only)
    of_all = {
        "cut": cut_to_pass(measure, averages, from_sources),
        "background": (weights * measure.background).sum(axis=-1),
    }
    # Every other share is of the sources' part, which a large background would otherwise hide.
    part = (weights * from_sources).sum(axis=-1, keepdims=True)
    weights = np.divide(weights, part, out=np.zeros_like(weights), where=part > _NOTHING)
    shares = hour_shares(measure, hourly, weights)
    share, cut = _by_source(model, plume, points, partial(_share_and_cut, measure, averages, weights))
    return (
        of_all
        | {"source_cut": cut, "source": share}
        | {
            name: grouped(shares, grouping.of_hour, len(grouping.labels))
            for name, grouping in groupings.items()
        }
    )


def find_causes(model: SiteModel, named: NamedReceptors, receptors: xr.Dataset) -> xr.Dataset | None:
    """Return the causes by ``failure``, which is a receptor and a criterion that it fails, or None."""
    if not named.names or not model.case.criteria or not (receptors["verdict"] == "fail").any():
        return None
    groupings, step = _groupings(model), max(_VALUES_AT_ONCE // len(model.hours), 1)
    parts = []
    for criterion in model.case.criteria:
        judged, points = receptors.sel(criterion=criterion.name), named.points_under(criterion.name)
        ratio, failing = judged["criterion_ratio"].values, np.flatnonzero(judged["verdict"].values == "fail")
        failing = failing[np.argsort(-ratio[failing], kind="stable")][:MAX_FAILURES]
        for first in range(0, len(failing), step):
            index = failing[first : first + step]
            names = {
                "criterion": np.full(len(index), criterion.name),
                "receptor": receptors["receptor"].values[index],
            }
            parts.append(
                _examine(model, criterion, points.take(index), groupings) | names | {"ratio": ratio[index]}
            )
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    labels = {"source": np.array([source.name for source in model.case.sources], str)}
    return _labelled(columns, labels | {name: grouping.labels for name, grouping in groupings.items()})


def _labelled(columns: dict[str, np.ndarray], labels: dict[str, np.ndarray]) -> xr.Dataset:
    def percent(fraction: Array, words: str, *dims: str) -> xr.Variable:
        return xr.Variable(("failure", *dims), 100 * fraction, {"long_name": words, "units": "percent"})

    variables = {
        "ratio": xr.Variable(
            "failure", columns["ratio"], {"long_name": "judged statistic over its threshold", "units": "1"}
        ),
        "cut_percent": percent(
            columns["cut"], "cut in every source that gives a pass; infinite if none does"
        ),
        "source_cut_percent": percent(
            columns["source_cut"],
            "cut in this source alone that gives a pass; infinite if none does",
            "source",
        ),
    } | {f"{name}_percent": percent(columns[name], "share of the sources' part", name) for name in labels}
    if columns["background"].any():
        variables["background_percent"] = percent(columns["background"], "the background's share")
    names = {name: ("failure", columns[name].astype(str)) for name in ("criterion", "receptor")}
    return xr.Dataset(variables, labels | names)


def _mean_and_peak(peak_hour: IntArray, block: Block, index: IntArray) -> Array:
    at_peak = block.values[:, np.arange(len(index)), peak_hour[index]]
    return np.stack([Series(block).mean().T, at_peak.T], axis=1)


def share_warnings(model: SiteModel, points: Points) -> list[str]:
    """Say so if there are too many shares to give."""
    if len(points) * len(model.case.sources) <= MAX_SHARES:
        return []
    return [f"The sources' shares are left out: there are over {MAX_SHARES:,} pairs of source and receptor."]


def source_shares(model: SiteModel, named: NamedReceptors, receptors: xr.Dataset) -> xr.Dataset | None:
    """Return what each source adds to each receptor's mean, and to its highest hour."""
    names = [source.name for source in model.case.sources]
    if not 0 < len(named.names) * len(names) <= MAX_SHARES:
        return None
    variables = {}
    time = model.weather["time"].values[model.modelled]
    by_time = np.argsort(time, kind="stable")
    for pollutant in model.case.emitted:
        points = named.points_for(pollutant)
        peak_hour = by_time[np.searchsorted(time[by_time], receptors[f"{pollutant}_max_time"].values)]
        found = _each_source(model, Plume(pollutant), names, points, partial(_mean_and_peak, peak_hour))
        if (plume := short_term_plume(model.case, pollutant)).undepleted:
            found[:, 1] = _each_source(model, plume, names, points, partial(_mean_and_peak, peak_hour))[:, 1]
        for statistic, values in zip(("mean", "max"), found.transpose(1, 2, 0), strict=True):
            if (name := f"{pollutant}_{statistic}") in receptors:
                variables[name] = (("source", "receptor"), values, receptors[name].attrs)
    return xr.Dataset(variables, {"source": np.array(names, str), "receptor": receptors["receptor"].values})
