"""The puffs' concentrations at any points."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from downwind.arrays import Array, IntArray
from downwind.dispersion.field import Channel, Field, Reducer, Scene, TerrainWind
from downwind.dispersion.inputs import Losses, Points
from downwind.dispersion.kernel.lanes import WIDTH
from downwind.dispersion.kernel.packs import neighbours_together
from downwind.dispersion.puff.paths import Paths, Resolution
from downwind.dispersion.puff.sample import add_up, pack
from downwind.dispersion.puff.wind.lookup import winds_at

_TILE_BYTES = 250 * 2**20
_MOST_IN_A_TILE = 8192
_REDUCED_BYTES = 2**21
_NEAR_GROUND_M = 2.0

_Feed = tuple[int, IntArray, Array, Array]
"""A release, the channels that it feeds, and its rates and losses in each."""


class PuffField(Field):
    """Each hour is added up by one thread in one order, so the number of threads changes nothing."""

    def __init__(
        self, scene: Scene, resolution: Resolution | None = None, paths: Paths | None = None
    ) -> None:
        super().__init__(scene)
        self.paths = paths or Paths(scene, resolution or Resolution())

    def prepare(self, progress: Callable[[float], None]) -> None:
        if self.paths.deposition_height_m is None:
            progress(0.0)
            self.paths.find(self.scene.deposition_height_m, progress)

    def reduce(
        self,
        points: Points,
        channels: Sequence[Channel],
        reducer: Reducer,
        progress: Callable[[float], None] | None = None,
    ) -> Array:
        """Return the reducer's rows for one or more receptors, in their order."""
        result, done = np.empty(0), 0
        hours = int(np.count_nonzero(self.scene.modelled))
        each_bytes = 8 * len(channels) * hours
        size = WIDTH * int(np.clip(_TILE_BYTES // each_bytes // WIDTH, 1, _MOST_IN_A_TILE // WIDTH))
        few = max(_REDUCED_BYTES // each_bytes, 1)
        feeds = self._feeds(channels)
        with ThreadPoolExecutor(self.paths.threads) as pool:
            for height_m in np.unique(points.height_m):
                order = np.flatnonzero(points.height_m == height_m)
                order = order[neighbours_together(points.position_m[order])]
                for tile in np.split(order, range(size, len(order), size)):
                    values = np.zeros((len(tile), len(channels), hours))
                    add = partial(
                        self._add_block, values, feeds, pack(points.position_m[tile]), float(height_m)
                    )
                    for number, _ in enumerate(pool.map(add, range(len(self.paths.blocks))), 1):
                        if progress:
                            progress((done + len(tile) * number / len(self.paths.blocks)) / len(points))
                    cuts = range(few, len(tile), few)
                    blocks = [part.swapaxes(0, 1) for part in np.split(values, cuts)]
                    rows = np.concatenate(list(pool.map(reducer, blocks, np.split(tile, cuts))))
                    if not done:
                        result = np.empty((len(points), *rows.shape[1:]), rows.dtype)
                    result[tile], done = rows, done + len(tile)
                    del values, add, blocks
        return result

    def in_hours(self, first: int, end: int) -> "PuffField":
        """Return the field of a run of the modelled hours, with all that earlier hours left in the air."""
        return PuffField(self._scene_of(first, end), paths=self.paths)

    def terrain_wind(self, hour: int) -> TerrainWind | None:
        ground, weather = self.paths.ground, self.paths.weather
        if ground is None:
            return None
        steps = weather.steps[self._columns(slice(None)) == hour]
        cells = np.stack(np.meshgrid(*ground.axes_m), axis=-1)
        winds = winds_at(weather.maps, steps, cells.reshape(-1, 2), _NEAR_GROUND_M).mean(axis=0)
        depths, night = weather.maps.cold_air[..., 2], steps["night"].mean()
        weights = np.maximum(1 - np.abs(np.arange(len(depths)) - night), 0)
        wind_m_s = (winds[:, :2] + winds[:, 2:]).reshape(cells.shape)
        return TerrainWind(cells, ground.elevation_m, wind_m_s, np.einsum("t,tji->ji", weights, depths))

    def _columns(self, block: slice) -> IntArray:
        """Return each step's place among this field's modelled hours, or -1."""
        steps, modelled = self.paths.weather.steps[block], self.scene.modelled
        wanted = (steps["column"] >= 0) & modelled[steps["hour"]]
        return np.where(wanted, np.cumsum(modelled)[steps["hour"]] - 1, -1)

    def _feeds(self, channels: Sequence[Channel]) -> list[_Feed]:
        """Find the paths if need be, and return what each release gives to the channels."""
        heights = {one.losses.deposition_height_m for one in channels if one.losses.deposition_velocity_m_s}
        if len(heights) > 1:
            raise ValueError("the channels of a puff field must share one deposition height")
        if heights and heights != {self.paths.deposition_height_m}:
            self.paths.find(heights.pop(), lambda fraction: None)
        self.prepare(lambda fraction: None)
        feeds = []
        for release in range(len(self.scene.releases)):
            if fed := [place for place, channel in enumerate(channels) if channel.rates[release].any()]:
                rates = np.array(
                    np.broadcast_arrays(*(channels[place].rates[release] for place in fed)), float
                )
                feeds.append(
                    (
                        release,
                        np.array(fed, np.int64),
                        rates,
                        _loss_table([channels[place].losses for place in fed]),
                    )
                )
        return feeds

    def _add_block(
        self, values: Array, feeds: list[_Feed], packed: tuple[Array, Array], height_m: float, number: int
    ) -> None:
        block = self.paths.blocks[number]
        columns = self._columns(block)
        wanted = np.flatnonzero(columns >= 0)
        if not len(wanted):
            return
        first, end = int(wanted[0]), int(wanted[-1]) + 1
        lowest, highest = columns[first], columns[end - 1]
        out = np.zeros((highest - lowest + 1, values.shape[1], packed[0].shape[1]))
        for release, channels, rates, losses in feeds:
            segments = self.paths.segments(release, number)
            if self.scene.modelled is not self.paths.scene.modelled:
                segments = segments[columns[segments["step"]] >= 0]
            roots = self.paths.profile(release, slice(block.start + first, block.start + end), height_m)
            add_up(out, segments, first, columns[first:end] - lowest, roots, *packed, channels, rates, losses)
        values[:, :, lowest : highest + 1] = out[:, :, : len(values)].transpose(2, 1, 0)


def _loss_table(losses: Sequence[Losses]) -> Array:
    return np.array([(one.decay_per_s, one.deposition_velocity_m_s) for one in losses], float)
