"""The one way from a prepared site to its answers. A run, a sweep and a page each take what they need."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np
import xarray as xr

from downwind.arrays import Array
from downwind.calculate.areas import area_cautions, area_variables, at_worst_points
from downwind.calculate.causes import find_causes, share_warnings, source_shares
from downwind.calculate.criteria import Plume, have_a_distance, short_term_plume
from downwind.calculate.distances.buffer import with_buffers
from downwind.calculate.distances.separation import separation
from downwind.calculate.distances.site_life import site_life
from downwind.calculate.distances.zone_shapes import follows_valleys, with_shapes
from downwind.calculate.exposure import find_exposure
from downwind.calculate.grid import (
    GridStatistics,
    as_grid,
    automatic_axes,
    grid_axes,
    grid_points,
    grid_statistics,
    inner_axes,
)
from downwind.calculate.night import beyond_the_cells, worst_night
from downwind.calculate.section import wind_section
from downwind.calculate.statistics import Statistics
from downwind.calculate.warnings import cautions
from downwind.calculate.warnings.compliance import compliance_warnings
from downwind.calculate.warnings.scheme_cautions import scheme_cautions
from downwind.calculate.warnings.scope import scope_warnings
from downwind.prepare.receptors import NamedReceptors, named_receptors
from downwind.prepare.site import Progress, SiteModel
from downwind.prepare.weather.summary import weather_summary, weather_warnings

MAX_HOURLY_VALUES = 200_000_000
MAX_WORK = 10**13
"""Receptors × hours × sources: about half a day on two cores."""


class Calculation:
    """A site's answers, each worked out when it is first read. Too large a run is refused at once."""

    def __init__(
        self, model: SiteModel, progress: Progress | None = None, on_grid: GridStatistics = grid_statistics
    ) -> None:
        self.model, self._progress, self._on_grid = model, progress, on_grid
        self.listed = named_receptors(model)
        """The named receptors, before anything is dispersed."""
        _refuse_too_much(model, self.listed)
        self.input_warnings = _input_warnings(model, self.listed)
        """The warnings that are known before anything is dispersed."""

    def _stage(self, name: str) -> Callable[[float], None]:
        if self._progress is None:
            return lambda fraction: None
        if not self.model.case.scheme.steady:
            self.model.field.prepare(partial(self._progress, "The wind and the puffs' paths"))
        self._progress(name, 0.0)
        return partial(self._progress, name)

    @cached_property
    def named(self) -> NamedReceptors:
        """The named receptors, with each area at its worst points."""
        if self.listed.grounds:
            self._stage("The areas' worst points")
        return at_worst_points(self.model, self.listed)

    @cached_property
    def statistics(self) -> Statistics:
        """What gives every statistic at any points."""
        return Statistics(self.model)

    @cached_property
    def receptors(self) -> xr.Dataset:
        """Statistics and verdicts at the named receptors."""
        named = self.named
        found = self.statistics.at(named.spots, True, self._stage("Named receptors"))
        if not named.grounds:
            return named.judge(self.model.case, found)
        judged = named.judge(self.model.case, named.by_receptor(found))
        return judged.assign(area_variables(self.model, named, self.distances))

    @cached_property
    def distances(self) -> xr.Dataset:
        """Separation distances by criterion and bearing, each criterion's buffer, and any bent outline."""
        model = self.model
        advance = self._stage("Separation distances") if model.case.criteria else None
        found = separation(model, progress=None if model.case.scheme.steady else advance)
        if model.case.criteria and follows_valleys(model):
            found = with_shapes(model, found, self._stage("The zones' outlines"))
        return with_buffers(model, found)

    def grid(self, follow_zones: bool = True) -> xr.Dataset | None:
        """Return statistics on the case's grid. A case with no receptors gets one round its sources."""
        model, axes = self.model, grid_axes(self.model)
        if axes is None and not self.listed.names:
            zones_m = self.distances["distance_m"].values[have_a_distance(model)] if follow_zones else 0
            axes = automatic_axes(model, np.max(zones_m, initial=0))
        if axes is None:
            return None
        return as_grid(self._on_grid(model, axes, self._stage("Grid")), axes, model.case.receptors.height_m)

    def inner_grids(self) -> tuple[xr.Dataset, ...]:
        """Return statistics on each grid that is nested in the case's."""
        model, height_m = self.model, self.model.case.receptors.height_m
        return tuple(
            as_grid(self._on_grid(model, axes, self._stage(f"Inner grid {number}")), axes, height_m)
            for number, axes in enumerate(inner_axes(model), 1)
        )

    def terrain(self) -> xr.Dataset | None:
        """Return the relief and the worst night over it, where the terrain steers the wind."""
        return worst_night(self.model, self.receptors, self.distances)

    def site_life(self) -> xr.Dataset | None:
        """Return the distances in each assessment year."""
        if self.model.rates.years:
            self._stage("The site's life")
        return site_life(self.model)

    def causes(self) -> xr.Dataset | None:
        """Return why each failing receptor fails."""
        return find_causes(self.model, self.named, self.receptors)

    def exposure(self) -> xr.Dataset | None:
        """Return the receptors' ranked hours, and when they are above each threshold."""
        return find_exposure(self.model, self.named, self.receptors)

    def shares(self) -> xr.Dataset | None:
        """Return each source's part at the named receptors."""
        return source_shares(self.model, self.named, self.receptors)

    def section(self) -> xr.Dataset | None:
        """Return one hour's plume along the wind and with height, unless valleys turn it off that line."""
        if follows_valleys(self.model):
            return None
        return wind_section(
            self.model, self.receptors, self.distances.isel(criterion=have_a_distance(self.model))
        )

    def hourly(self) -> xr.Dataset:
        """Return every hour at the named receptors."""
        model, receptors = self.model, self.receptors
        variables: dict[str, Any] = {}
        for name in model.case.emitted:
            pollutant, points = model.case.pollutant(name), self.named.points_for(name)
            plume = short_term_plume(model.case, name)
            series = {name: (plume, pollutant.label)}
            if plume.undepleted:
                series[f"{name}_depleted"] = Plume(name), f"{pollutant.label}, depleted as in the mean"
            for key, (one, words) in series.items():
                values = np.full((len(model.modelled), len(points)), np.nan)
                values[model.modelled] = model.hourly(points, [one.channel(model)])[0].T
                attrs = {"long_name": words, "units": pollutant.concentration_unit}
                variables[key] = ("time", "receptor"), values, attrs
            if (background := model.background(name)) is not None:
                by_time = np.full(len(model.modelled), np.nan)
                by_time[model.modelled] = background
                attrs = {"long_name": f"{pollutant.label}, background", "units": pollutant.concentration_unit}
                variables[f"{name}_background"] = ("time", by_time, attrs)
        of_areas = [f"{name}_{axis}_m" for name in self.named.of_pollutant for axis in "xy"]
        places = {
            name: receptors[name].variable for name in ("receptor", "x_m", "y_m", "height_m", *of_areas)
        }
        time = "time", model.weather["time"].values, {"long_name": "end of the hour, in local standard time"}
        return xr.Dataset(variables, {"time": time, **places})

    def warnings(self, grid: xr.Dataset | None = None) -> list[str]:
        """Return the warnings about the inputs, the zones and their ground."""
        ratio = self.receptors["criterion_ratio"].values
        return self.input_warnings + self.zone_warnings(self.distances, ratio, grid)

    def zone_warnings(self, distances: xr.Dataset, ratio: Array, grid: xr.Dataset | None = None) -> list[str]:
        """Check zones against their ground, the ratios by (criterion, named receptor), and any grid."""
        model, named = self.model, self.named
        mesh = model.points(np.empty((0, 2)))
        if grid is not None:
            mesh = grid_points(model, (grid["x"].values, grid["y"].values))
            ratio = np.hstack([ratio, grid["criterion_ratio"].values.reshape(len(ratio), len(mesh))])
        ends = model.points(np.stack([distances["x_m"], distances["y_m"]], axis=-1))
        judged_at = [named.points_under(criterion.name).position_m for criterion in model.case.criteria]
        positions = np.array([np.vstack([own, mesh.position_m]) for own in judged_at])
        elevations_m = np.r_[mesh.elevation_m, ends.elevation_m]
        zoned = have_a_distance(model)
        return [
            *cautions.terrain_cautions(model, named.points, named.names, elevations_m),
            *beyond_the_cells(model, distances.isel(criterion=zoned)),
            *cautions.zone_cautions(
                model, distances.isel(criterion=zoned), positions[zoned], ratio[zoned] > 1
            ),
        ]


def _refuse_too_much(model: SiteModel, named: NamedReceptors) -> None:
    case, hours = model.case, len(model.modelled)
    if case.output.hourly and not named.names:
        raise case.error(
            "output.hourly", "hourly values are kept for named receptors, and there are none", "Add some"
        )
    if case.output.hourly and (values := len(named.names) * hours * len(case.emitted)) > MAX_HOURLY_VALUES:
        cause = f"this would keep {values:,} hourly values, and the limit is {MAX_HOURLY_VALUES:,}"
        raise case.error("output.hourly", cause, "Name fewer receptors, or use fewer hours")
    axes, receptors = grid_axes(model), len(named.names)
    if axes:
        grid_points(model, (axes[0][[0, -1]], axes[1][[0, -1]]))
        receptors += sum(len(x) * len(y) for x, y in (axes, *inner_axes(model)))
    if (work := receptors * hours * model.hours.steps_per_hour * len(case.sources)) > MAX_WORK:
        cause = f"receptors × hours × sources is {work:.1e}, and the limit is {MAX_WORK:.0e}"
        raise case.error(
            "receptors", cause, "Widen the grid's spacing_m; separation distances do not depend on it"
        )


def _input_warnings(model: SiteModel, named: NamedReceptors) -> list[str]:
    return [
        *cautions.criterion_cautions(model),
        *weather_warnings(model.weather),
        *compliance_warnings(model.case, weather_summary(model.weather)),
        *scope_warnings(model, named),
        *model.rates.warnings,
        *model.backgrounds.warnings,
        *cautions.record_cautions(model),
        *scheme_cautions(model, named.points),
        *cautions.height_cautions(model, named.points, named.names),
        *area_cautions(model, named),
        *share_warnings(model, named.points),
        *cautions.source_cautions(model, named.points, named.names),
    ]
