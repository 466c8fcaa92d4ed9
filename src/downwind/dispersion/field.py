"""A field gives the hourly concentrations of a site at any points asked for."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from downwind.arrays import Array, BoolArray, IntArray
from downwind.dispersion.inputs import Hours, Losses, Points, Release


@dataclass(frozen=True)
class Block:
    """Concentrations at a few receptors. Hours that bring none of them anything may be left out."""

    listed: Array
    """By (channel, receptor, one of ``hours``). If any hour is left out, none of these is negative."""
    hours: IntArray
    """Counted among the modelled hours, in order."""
    count: int
    """The number of modelled hours."""
    given_totals: Array | None = None
    """Needed if hours are left out, since the rounding of a sum would depend on which they are."""

    @classmethod
    def of(cls, values: "Array | Block") -> "Block":
        """Return an array as one with every hour."""
        if isinstance(values, Block):
            return values
        return cls(values, np.arange(values.shape[-1]), values.shape[-1])

    def channel(self, index: int) -> "Block":
        """Return one channel's, without that axis."""
        totals = None if self.given_totals is None else self.given_totals[index]
        return Block(self.listed[index], self.hours, self.count, totals)

    @property
    def totals(self) -> Array:
        """Over every modelled hour, by (channel, receptor)."""
        return self.listed.sum(axis=-1) if self.given_totals is None else self.given_totals

    @cached_property
    def values(self) -> Array:
        """With every modelled hour."""
        if len(self.hours) == self.count:
            return self.listed
        values = np.zeros((*self.listed.shape[:-1], self.count))
        for row in np.ndindex(values.shape[:-1]):  # Over several years, twice as quick as all at once.
            values[row][self.hours] = self.listed[row]
        return values


Reducer = Callable[[Array | Block, IntArray], Array]
"""Takes concentrations by (channel, receptor, hour) and those receptors' indices; gives a row for each."""
BlockReducer = Callable[[Block, IntArray], Array]


@dataclass(frozen=True)
class Scene:
    """All that a field is calculated from, but the emission rates."""

    releases: Sequence[Release]
    hours: Hours
    """Every hour in order, the excluded and the missing ones too."""
    modelled: BoolArray
    """The hours that count in statistics. A field gives values for these alone."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """The keys of ``[dispersion]``."""
    screening: bool = False
    """Whether the hours are every plausible condition, and follow one another in no real order."""
    ground: Callable[[Array], Array] | None = None
    """Gives the terrain's elevation at (n, 2) positions, and NaN off its raster."""
    threads: int | None = None
    receptor_height_m: float = 1.5
    """The height of the many receptors of maps and searches."""
    station_m: tuple[float, float] | None = None
    """Where the wind was measured on that terrain. Without it, the station stands on open, level ground."""
    mounds: Sequence[tuple[Array, float]] = ()
    """The outline and the elevation of each area that states one, which the terrain may not show yet."""
    reach_m: float = 25_000.0
    """No point that is asked for lies farther than this beyond the sources."""
    deposition_height_m: float = Losses.deposition_height_m


@dataclass(frozen=True)
class TerrainWind:
    """One hour's wind near the ground, by (row, column) of the cells that it was worked out on."""

    position_m: Array
    elevation_m: Array
    wind_m_s: Array
    """East and north, on a last axis."""
    cold_air_m: Array
    """The depth of the layer of cold air."""


@dataclass(frozen=True)
class Channel:
    """One sum over the releases: a pollutant, a group of sources or a scenario."""

    rates: Array
    """By release and every hour, or one column if constant. Concentration is in their unit · s/m³."""
    losses: Losses = Losses()  # noqa: RUF009

    def rates_in(self, hours: BoolArray | IntArray) -> Array:
        """Return the rates in some of the hours, still as one column if they are constant."""
        return self.rates[:, hours] if self.rates.shape[1] > 1 else self.rates


class Field(ABC):
    """One is made for a site and then asked many times, so it keeps whatever is costly to work out."""

    smooth_beyond_m = math.inf
    """Farther than this from every release, each hour is a sum of straight plumes that have no steps."""

    def __init__(self, scene: Scene) -> None:
        self.scene = scene

    def prepare(self, progress: Callable[[float], None]) -> None:  # noqa: B027
        """Do now, with its progress shown, any long work that would otherwise precede the first values."""

    def borrow(self, other: "Field") -> None:  # noqa: B027
        """Take what is still of use from a field of the same hours, options and ground."""

    @abstractmethod
    def reduce(
        self,
        points: Points,
        channels: Sequence[Channel],
        reducer: Reducer,
        progress: Callable[[float], None] | None = None,
    ) -> Array:
        """Pass the modelled hours of one or more receptors, a few at a time, through ``reducer``."""

    def least_sigma_y_m(self, distance_m: Array) -> Array:
        """Return the spread of the narrowest plume that it has calculated. Only a smooth field is asked."""
        raise NotImplementedError

    def hourly(self, points: Points, channels: Sequence[Channel]) -> Array:
        """Return every concentration, by (channel, receptor, modelled hour)."""
        if not len(points):
            return np.empty((len(channels), 0, np.count_nonzero(self.scene.modelled)))
        return self.reduce(points, channels, lambda block, _: Block.of(block).values.swapaxes(0, 1)).swapaxes(
            0, 1
        )

    def in_hour(self, hour: int) -> "Field":
        """Return the field of one of the modelled hours."""
        return self.in_hours(hour, hour + 1)

    def in_hours(self, first: int, end: int) -> "Field":
        """Return the field of a run of the modelled hours."""
        return type(self)(self._scene_of(first, end))

    def _scene_of(self, first: int, end: int) -> Scene:
        only = np.zeros_like(self.scene.modelled)
        only[np.flatnonzero(self.scene.modelled)[first:end]] = True
        return replace(self.scene, modelled=only)

    def terrain_wind(self, hour: int) -> TerrainWind | None:
        """Return the wind in one of the modelled hours, if it varies from place to place."""
        return None
