"""A case made ready to calculate: every command gets its concentrations from here."""

from collections.abc import Callable, Collection, Sequence
from functools import cached_property

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from downwind.arrays import Array, BoolArray
from downwind.assessment.averaging import Blocks, Length, Years, averaging_blocks, running_blocks, split_years
from downwind.assessment.zones.outlines import centroid
from downwind.case.checks.scheme import check_releases
from downwind.case.model import Case
from downwind.dispersion.field import Block, BlockReducer, Channel, Field, Scene
from downwind.dispersion.inputs import Area, Losses, Points
from downwind.errors import InputError
from downwind.geo.frame import Frame
from downwind.prepare.background import Backgrounds
from downwind.prepare.emissions.rates import SourceRates
from downwind.prepare.releases import every_hour, releases_of
from downwind.prepare.weather.hours import prepare_weather

Progress = Callable[[str, float], None]
"""Told the stage of the work and the fraction of it that is done."""

# Together these keep every path within the kernel's tables.
MAX_SOURCE_DISTANCE_M = 40_000.0
MAX_RECEPTOR_DISTANCE_M = 150_000.0
_UG_PER_G = 1e6


class SiteModel:
    """A case with its weather read, its rates worked out and its sources placed in local metres."""

    def __init__(self, case: Case, threads: int | None = None, weather: xr.Dataset | None = None) -> None:
        if not case.sources:
            raise case.error("sources", "the case has no sources to disperse", "Add a [[sources]] table")
        self.case = case
        outlines = [np.array(source.outline_m, float) for source in case.sources]
        self.source_centres: Array = np.array([centroid(outline) for outline in outlines])
        self.frame = Frame(case.site.crs, tuple(self.source_centres.mean(axis=0).tolist()))
        self.outlines_m = [source.local_outline(self.frame) for source in case.sources]
        self._check_extent()
        self.areas_m2 = {
            source.name: Area(outline).area_m2
            for source, outline in zip(case.sources, self.outlines_m, strict=True)
            if source.covers_ground
        }
        self.weather = prepare_weather(case) if weather is None else weather
        self.modelled: BoolArray = self.weather["modelled"].values
        self.rates = SourceRates(case, self.areas_m2, self.weather)
        self.backgrounds = Backgrounds(case, self.weather)
        self.source_elevations_m = self._source_elevations()
        all_hours = every_hour(self.weather)
        self.hours = all_hours.take(np.flatnonzero(self.modelled))
        """The hours that are modelled."""
        self.releases = releases_of(
            case.sources, self.outlines_m, self.source_elevations_m, self.frame, self.rates, all_hours
        )
        check_releases(case, self.releases)
        self.scene = Scene(
            self.releases,
            all_hours,
            self.modelled,
            dict(case.dispersion),
            self.is_screening,
            self._local_ground if case.terrain else None,
            threads,
            receptor_height_m=case.receptors.height_m,
            station_m=self._station_m(),
            mounds=[
                (outline, source.elevation_m)
                for source, outline in zip(case.sources, self.outlines_m, strict=True)
                if source.covers_ground and source.elevation_m is not None
            ],
            reach_m=self._reach_m(),
            deposition_height_m=self.deposition_height_m,
        )
        self._blocks: dict[tuple[Length, bool], Blocks] = {}

    @cached_property
    def field(self) -> Field:
        """The concentrations, by the case's scheme unless another field is put in its place."""
        try:
            return self.case.scheme.field(self.scene)
        except InputError as error:
            raise (self.case.error(error.key, error.cause, error.fix) if error.key else error) from None

    @property
    def is_screening(self) -> bool:
        """Whether the hours are every plausible condition, so that only their maximum has a meaning."""
        return self.weather.attrs["kind"] == "screening"

    @property
    def origin(self) -> Array:
        """Where separation distances start, in the case's coordinates."""
        return np.array(self.case.separation.origin_m or self.frame.centre, float)

    @cached_property
    def years(self) -> Years:
        """The years that are judged apart. Typed hours and screening count as one."""
        if self.weather.attrs["kind"] != "record":
            return Years(("all hours",), np.zeros(len(self.modelled), np.int64))
        return split_years(self.weather["time"].values, self.modelled)

    def blocks(self, length: Length, running: bool = False) -> Blocks:
        """Return the averaging blocks of a length: fixed ones, or one that ends with each hour."""
        if (length, running) not in self._blocks:
            time = self.weather["time"].values
            self._blocks[length, running] = (
                running_blocks(time, self.modelled, int(length))
                if running
                else averaging_blocks(time, self.modelled, length)
            )
        return self._blocks[length, running]

    def background(self, pollutant: str) -> Array | None:
        """Return a pollutant's background in each modelled hour, in µg/m³ or ou/m³, if it has one."""
        return self.backgrounds.hourly.get(pollutant)

    def channel(
        self, pollutant: str, sources: Collection[str] | None = None, year: int | None = None
    ) -> Channel:
        """Return a pollutant's channel, in µg/m³ or ou/m³: from all sources or some, in a given year."""
        known = self.case.pollutant(pollutant)
        rates = self.rates.hourly(pollutant, year) * (1.0 if known.odour else _UG_PER_G)
        rates = np.nan_to_num(rates)  # A rate that follows the wind is unknown in a missing hour.
        if sources is not None:
            rates = rates * np.array([[source.name in sources] for source in self.case.sources])
        decay = np.log(2) / known.half_life_s if known.half_life_s else 0.0
        if not known.deposition_velocity_m_s:
            return Channel(rates, Losses(decay))
        return Channel(rates, Losses(decay, known.deposition_velocity_m_s, self.deposition_height_m))

    @property
    def deposition_height_m(self) -> float:
        """The height of the concentration that deposition is proportional to."""
        stated = self.case.dispersion.deposition_height_m
        return self.case.receptors.height_m if stated is None else stated

    def points(
        self,
        xy: ArrayLike,
        height_m: ArrayLike | None = None,
        elevation_m: ArrayLike | None = None,
        hill_height_m: ArrayLike | None = None,
    ) -> Points:
        """Return receptors at positions in the case's coordinates.

        A height, elevation or hill that is not given, or is NaN, comes from the case. Without terrain, or
        beyond its raster, the ground is level with each source.
        """
        xy = np.asarray(xy, float).reshape(-1, 2)
        height, elevation, hill = (
            np.full(len(xy), np.nan if given is None else given, float)
            for given in (height_m, elevation_m, hill_height_m)
        )
        height[np.isnan(height)] = self.case.receptors.height_m
        if self.case.terrain:
            elevation[np.isnan(elevation)] = self.ground(xy[np.isnan(elevation)], allow_gaps=True)
        local = self.frame.to_local(xy)
        distance = np.hypot(*local.T)
        if not (distance <= MAX_RECEPTOR_DISTANCE_M).all():
            x, y = xy[np.argmax(distance)]
            raise self.case.error(
                "receptors",
                f"the point ({x:.0f}, {y:.0f}) is {distance.max() / 1000:,.0f} km from the sources, "
                f"and the limit is {MAX_RECEPTOR_DISTANCE_M / 1000:.0f} km",
                "Give sources and receptors in the same coordinates, with x east and y north",
            )
        if self.case.terrain and self.case.scheme.hills and (unknown := np.isnan(hill)).any():
            from downwind.geo.hills import hill_heights

            hill[unknown] = hill_heights(
                self.case.terrain.file, self.case.site.crs, xy[unknown], elevation[unknown]
            )
        return Points(local, height, elevation, np.where(np.isnan(hill), elevation, hill))

    def ground(self, xy: Array, allow_gaps: bool = False) -> Array:
        """Return the terrain raster's elevations at positions in the case's coordinates."""
        from downwind.geo.terrain import sample_elevations

        assert self.case.terrain
        return sample_elevations(self.case.terrain.file, self.case.site.crs, xy, allow_gaps=allow_gaps)

    def _local_ground(self, position_m: Array) -> Array:
        return self.ground(self.frame.from_local(position_m), allow_gaps=True)

    def hourly(self, points: Points, channels: Sequence[Channel]) -> Array:
        """Return concentrations by (channel, receptor, modelled hour)."""
        return self.field.hourly(points, channels)

    def reduce(
        self,
        points: Points,
        channels: Sequence[Channel],
        reducer: BlockReducer,
        progress: Callable[[float], None] | None = None,
    ) -> Array:
        """Stream those concentrations, a few receptors at a time, through ``reducer``."""
        return self.field.reduce(
            points, channels, lambda block, some: reducer(Block.of(block), some), progress
        )

    def _station_m(self) -> tuple[float, float] | None:
        if not self.case.terrain or self.case.terrain.station_m is None:
            return None
        x, y = self.frame.to_local(np.array(self.case.terrain.station_m))
        return float(x), float(y)

    def _reach_m(self) -> float:
        """Return a radius that holds the search for distances, a grid drawn round it, and the case's own."""
        case, places = self.case, [self.origin.tolist()]
        places += [point.position_m for point in case.receptors.points]
        if grid := case.receptors.grid:
            places += [(x, y) for x in grid.x_m for y in grid.y_m]
        radii_m = np.hypot(*self.frame.to_local(np.array(places, float)).T)
        return float(max(radii_m.max(), radii_m[0] + 1.1 * case.separation.max_distance_m))

    def _check_extent(self) -> None:
        middle = np.median([outline.mean(axis=0) for outline in self.outlines_m], axis=0)
        if not max(np.hypot(*outline.T).max() for outline in self.outlines_m) <= MAX_SOURCE_DISTANCE_M:
            stray = int(np.argmax([np.hypot(*(outline - middle).T).max() for outline in self.outlines_m]))
            raise self.case.error(
                f"sources[{stray + 1}]",
                f"the sources reach more than {MAX_SOURCE_DISTANCE_M / 1000:.0f} km from their centre",
                "Give them all in the same coordinates, or split the site into several cases",
            )
        placed = {"separation.origin_m": [self.origin], "site.boundary_m": self.case.site.boundary_m}
        for key, positions in placed.items():
            if (
                positions
                and not np.hypot(*self.frame.to_local(np.array(positions)).T).max() <= MAX_SOURCE_DISTANCE_M
            ):
                raise self.case.error(
                    key,
                    f"this is more than {MAX_SOURCE_DISTANCE_M / 1000:.0f} km from the sources",
                    "Give it in the same coordinates as the sources",
                )

    def _source_elevations(self) -> Array:
        elevations = np.array([source.elevation_m for source in self.case.sources], float)
        unknown = np.isnan(elevations)
        if self.case.terrain:
            elevations[unknown] = self.ground(self.source_centres[unknown])
        elif self.case.site.elevation_m is not None:
            elevations[unknown] = self.case.site.elevation_m
        return elevations
