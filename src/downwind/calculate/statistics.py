"""Every statistic that a case asks for, at any set of receptors, in one pass.

A new statistic of the pollutants is one function and one entry in ``STATISTICS``.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import xarray as xr

from downwind.arrays import Array, IntArray
from downwind.assessment.averaging import Blocks
from downwind.assessment.statistics import Measure, Series, percentile_rank
from downwind.assessment.wording import ordinal
from downwind.calculate.criteria import Plume, by_plume, criterion_basis, short_term_plume
from downwind.dispersion.field import Block
from downwind.dispersion.inputs import Points
from downwind.dispersion.losses import annual_deposition
from downwind.prepare.site import SiteModel

_AS_POLLUTANT = "ou/m3 or ug/m3, as its pollutant"


class Statistic(NamedTuple):
    """One number for each receptor, given for every pollutant and group of sources."""

    name: str
    words: str
    of: Callable[[Series], Array]
    short_term: bool = True
    """Whether it is of a day or less, and so is not depleted by deposition unless the case asks."""


def _highest(blocks: Blocks | None, rank: int) -> Callable[[Series], Array]:
    return lambda series: series.averaged(blocks).highest(rank)


def _mean(model: SiteModel) -> Iterator[Statistic]:
    yield Statistic("mean", "mean", Series.mean, short_term=False)


def _highest_hour(model: SiteModel) -> Iterator[Statistic]:
    yield Statistic("max", "highest hour", _highest(None, 1))


def _percentiles(model: SiteModel) -> Iterator[Statistic]:
    judged = (c.percentile for c in model.case.criteria if c.percentile is not None and c.averaging_h == 1)
    for percentile in sorted({*model.case.output.percentiles, *judged}):
        name, rank = f"p{percentile:.10g}".replace(".", "_"), percentile_rank(percentile, len(model.hours))
        yield Statistic(name, f"{ordinal(percentile)} percentile of hours", _highest(None, rank))


def _ranked_averages(model: SiteModel) -> Iterator[Statistic]:
    output = model.case.output
    for length in dict.fromkeys((1, *output.averaging_h)):
        if length == 1:
            blocks, suffix, average = None, "", "hour"
        elif isinstance(length, int):
            blocks, suffix, average = model.blocks(length), f"_{length}h", f"{length}-hour mean"
        else:
            blocks, suffix = model.blocks(length), f"_{length}"
            average = "monthly mean" if length == "month" else f"{length} mean"
        for rank in sorted(set(output.ranks)):
            name, words = ("max", "highest") if rank == 1 else (f"high{rank}", f"{ordinal(rank)} highest")
            if (length, rank) != (1, 1):
                yield Statistic(
                    name + suffix, f"{words} {average}", _highest(blocks, rank), isinstance(length, int)
                )


STATISTICS = [_mean, _highest_hour, _percentiles, _ranked_averages]
"""Each gives those of its kind that a case asks for. Screening has the highest hour alone."""


class _Column(NamedTuple):
    """A function of one plume's hours."""

    of: Callable[[Series], Array]
    plume: Plume


class _Variable(NamedTuple):
    """A variable of the results, with a column for each combination of the labels of ``dims``."""

    dims: tuple[str, ...]
    columns: list[_Column]
    attrs: dict[str, str]


def _in_year(measure: Measure, year: int, years: int, series: Series) -> Array:
    if len(measure.years) != years:
        return np.full(len(series.listed), np.nan)
    return measure.by_year(series)[:, year]


class Statistics:
    """The statistics of a site's pollutants, groups and criteria."""

    def __init__(self, model: SiteModel) -> None:
        self._model, case = model, model.case
        kinds = [_highest_hour] if model.is_screening else STATISTICS
        self._wanted = [statistic for kind in kinds for statistic in kind(model)]
        self._bases = [criterion_basis(model, criterion) for criterion in case.criteria]
        has_load = any(criterion.velocity_m_s for criterion in case.criteria)
        self._judged_units = f"{_AS_POLLUTANT}, or kg N/ha/yr for a load" if has_load else _AS_POLLUTANT
        self._labels = {
            "criterion": [criterion.name for criterion in case.criteria],
            "group": list(case.groups),
            "year": list(model.years.labels),
        }

    def at(
        self, points: Points, detailed: bool, progress: Callable[[float], None] | None = None
    ) -> xr.Dataset:
        """Return the statistics by ``point``; ``detailed`` adds each year's value and each maximum's hour."""
        model, of_pollutants = self._model, dict(self._pollutant_variables())
        peak_hours = dict(self._peak_hours()) if detailed else {}
        wanted = of_pollutants | dict(self._criterion_variables(detailed)) | peak_hours
        if detailed:
            wanted.update(self._without_depletion())
        found = self._evaluate(wanted, points, progress)
        for name in peak_hours:
            time = model.weather["time"].values[model.modelled][found[name].values.astype(int)]
            found[name] = found[name].copy(data=time)
        if model.is_screening:
            found["hours_above"].values[:] = np.nan
        variables = {name: found[name] for name in of_pollutants} | self._deposition(points, found) | found
        used = {dim for variable in wanted.values() for dim in variable.dims}
        return xr.Dataset(
            variables, {dim: np.array(labels, str) for dim, labels in self._labels.items() if dim in used}
        )

    def _evaluate(
        self, wanted: dict[str, _Variable], points: Points, progress: Callable[[float], None] | None
    ) -> dict[str, xr.Variable]:
        columns = [column for variable in wanted.values() for column in variable.columns]
        plumes = list(dict.fromkeys(column.plume for column in columns))

        def reducer(block: Block, _: IntArray) -> Array:
            series = by_plume(plumes, block)
            return np.column_stack([of(series[plume]) for of, plume in columns])

        table = np.empty((0, len(columns)))
        if len(points):
            channels = [plume.channel(self._model) for plume in plumes]
            table = self._model.reduce(points, channels, reducer, progress)
        values_of, found = dict(zip(columns, table.T, strict=True)), {}
        for name, (dims, own_columns, attrs) in wanted.items():
            shape = [*(len(self._labels[dim]) for dim in dims), len(points)]
            values = np.reshape([values_of[column] for column in own_columns], shape)
            found[name] = xr.Variable((*dims, "point"), values, attrs)
        return found

    def _pollutant_variables(self) -> Iterator[tuple[str, _Variable]]:
        case = self._model.case
        for pollutant in case.emitted:
            known = case.pollutant(pollutant)
            for statistic in self._wanted:
                name = f"{pollutant}_{statistic.name}"
                attrs = {"long_name": f"{known.label}, {statistic.words}", "units": known.concentration_unit}
                labels = {"pollutant": pollutant, "statistic": statistic.name}
                plumes = [
                    short_term_plume(case, pollutant, group)
                    if statistic.short_term
                    else Plume(pollutant, group)
                    for group in (None, *case.groups)
                ]
                total, *by_group = (_Column(statistic.of, plume) for plume in plumes)
                yield name, _Variable((), [total], attrs | labels)
                if by_group:
                    yield f"{name}_by_group", _Variable(("group",), by_group, attrs | {"total": name})

    def _without_depletion(self) -> Iterator[tuple[str, _Variable]]:
        """Yield what the depleted means and criteria would be if the plume lost nothing to the ground."""
        case = self._model.case
        deposits = [name for name in case.emitted if case.pollutant(name).deposition_velocity_m_s]
        for name in () if self._model.is_screening else deposits:
            known = case.pollutant(name)
            attrs = {"long_name": f"{known.label}, mean without depletion", "units": known.concentration_unit}
            yield (
                f"{name}_undepleted_mean",
                _Variable((), [_Column(Series.mean, Plume(name, None, True))], attrs),
            )
        if any(plume.pollutant in deposits and not plume.undepleted for plume, _ in self._bases):
            columns = [
                _Column(measure.value, plume._replace(undepleted=plume.pollutant in deposits))
                for plume, measure in self._bases
            ]
            attrs = {"long_name": "the judged statistic without depletion", "units": self._judged_units}
            yield "criterion_undepleted", _Variable(("criterion",), columns, attrs)

    def _criterion_variables(self, detailed: bool) -> Iterator[tuple[str, _Variable]]:
        def by_criterion(of: Callable[[Measure, Series], Array], words: str, units: str = "1") -> _Variable:
            columns = [_Column(partial(of, measure), plume) for plume, measure in self._bases]
            return _Variable(("criterion",), columns, {"long_name": words, "units": units})

        judged = by_criterion(Measure.value, "the statistic that is judged", self._judged_units)
        yield "criterion_value", judged
        if detailed and any(np.any(measure.background) for _, measure in self._bases):
            words = "that statistic from the sources alone"
            yield "criterion_contribution", by_criterion(Measure.contribution, words, self._judged_units)
        yield "criterion_ratio", by_criterion(Measure.ratio, "judged statistic over its threshold")
        yield (
            "hours_above",
            by_criterion(Measure.hours_above, "hours above the threshold in the whole record"),
        )
        if detailed and (years := len(self._labels["year"])) > 1:
            columns = [
                _Column(partial(_in_year, measure, year, years), plume)
                for plume, measure in self._bases
                for year in range(years)
            ]
            yield "criterion_by_year", _Variable(("criterion", "year"), columns, judged.attrs)

    def _peak_hours(self) -> Iterator[tuple[str, _Variable]]:
        for pollutant in self._model.case.emitted:
            plume = short_term_plume(self._model.case, pollutant)
            column = _Column(lambda series: series.values.argmax(axis=-1), plume)
            yield f"{pollutant}_max_time", _Variable((), [column], {"long_name": "end of the highest hour"})

    def _deposition(self, points: Points, means: dict[str, xr.Variable]) -> dict[str, xr.Variable]:
        model, variables = self._model, {}
        for name in model.case.emitted:
            pollutant = model.case.pollutant(name)
            if not pollutant.deposition_velocity_m_s or pollutant.odour or model.is_screening:
                continue
            mean = means[f"{name}_mean"].values.copy()
            elsewhere = np.flatnonzero(points.height_m != model.deposition_height_m)
            if len(elsewhere):
                lowered = replace(
                    points.take(elsewhere), height_m=np.full(len(elsewhere), model.deposition_height_m)
                )
                mean[elsewhere] = model.reduce(
                    lowered, [Plume(name).channel(model)], lambda block, _: Series(block).mean()[0]
                )
            nitrogen = name == "nh3"
            attrs = {
                "long_name": f"{'Nitrogen' if nitrogen else pollutant.label}, dry deposition",
                "units": "kg N/ha/yr" if nitrogen else "kg/ha/yr",
                "pollutant": name,
                "statistic": "deposition",
            }
            deposition = annual_deposition(mean, pollutant.deposition_velocity_m_s, nitrogen)
            variables[f"{name}_deposition"] = xr.Variable("point", deposition, attrs)
        return variables
