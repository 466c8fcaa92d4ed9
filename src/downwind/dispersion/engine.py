"""Stream the hourly concentrations of many receptors through a function, on every core.

Receptors are taken a few neighbours at a time, so no hours × receptors array is ever held, and a
receptor's values depend neither on its neighbours nor on the number of threads.
"""

import math
import os
from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import nullcontext, suppress
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial
from threading import Semaphore
from typing import Any, Protocol

import numpy as np

from downwind.arrays import Array, IntArray
from downwind.dispersion.field import Block, Channel, Field, Reducer, Scene
from downwind.dispersion.inputs import Area, Hours, Losses, Points, Release, Stack, Volume, in_hours
from downwind.dispersion.kernel.batches import CELL_ENDS_M
from downwind.dispersion.kernel.lanes import WIDTH
from downwind.dispersion.kernel.packs import neighbours_together, pack_receptors
from downwind.dispersion.kernel.sums import Sums, unpack

_LEAST_PACKS, _MOST_PACKS = 8, 128
# The kernels take many receptors at once, and the statistics a few, which stay in the processor's cache.
_TILE_BYTES, _REDUCED_BYTES = 16 * 2**20, 4 * 2**20
# Sorting a receptor into a pack of neighbours costs about as much as this many source-hours.
_WORTH_SORTING = 200
_KEPT_BYTES = 750 * 2**20
# Plumes that cannot all be kept are rebuilt for every tile, so then the tiles, on all threads, are large.
_ALL_TILES_BYTES = 300 * 2**20
# The plumes that are being built at once take no more than that either, at about this much an hour.
_PLUME_BYTES_AN_HOUR = 2500


class Plume(Protocol):
    """One release's plume in every hour, for one receptor height."""

    @property
    def nbytes(self) -> int:
        """The memory that it holds."""

    least_sigma_y_m: Array | None
    """The least of any hour, at ``CELL_ENDS_M``. It is needed if the scheme is smooth."""

    def add(self, sums: Sums, release: Any, packs: Array) -> None:
        """Add a release's concentrations at packs of receptors to ``sums``."""


class PlumeModel:
    """How a steady scheme makes its plumes."""

    is_smooth = False
    """Whether its plumes over open, level ground have no steps or spikes. AERMOD's have both."""
    bearing_cost = 2.0
    """For ``neighbours_together``. A kernel that takes one receptor at a time cares little for distances."""

    def plume(self, release: Release, hours: Hours, height_m: float, losses: Losses) -> Plume:
        """Return a release's plume as receptors at a height see it."""
        raise NotImplementedError

    def shared_by(self, release: Release, height_m: float) -> Hashable:
        """Return what two releases, seen from two receptor heights, have in common if they share a plume."""
        if isinstance(release, Area):
            return release.height_m, release.sigma_z0_m, height_m
        if isinstance(release, Volume):
            return release.height_m, release.sigma_y0_m, release.sigma_z0_m, height_m
        return id(release), height_m

    def pack(self, points: Points) -> Array:
        """Return receptors as its plumes take them."""
        return pack_receptors(points)

    def for_section(self, hours: Hours) -> Hours:
        """Return the hours as a vertical section of the plume takes them."""
        return hours


@dataclass(frozen=True)
class _Job:
    """One release's part in the channels that share its losses."""

    release: Release
    key: Hashable
    build: Callable[[], Plume]
    channels: IntArray
    rates: Array

    @cached_property
    def is_hole(self) -> bool:
        return bool((self.rates < 0).any())


def usable_cores() -> int:
    """Return the number of cores that this process may use."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


class SteadyField(Field):
    """The field of a scheme whose hours do not depend on one another, so that only those modelled are run.

    Where the wind is known in steps under an hour, each step is a plume, and the hour is their mean.
    """

    def __init__(self, scene: Scene, model: PlumeModel) -> None:
        super().__init__(scene)
        self.model, self._modelled = model, np.flatnonzero(scene.modelled)
        steps, steps_per_hour = scene.hours.take(self._modelled).in_steps(), scene.hours.steps_per_hour
        # In this order, the winds that reach a receptor lie together in memory.
        order = np.lexsort((steps.mixing_height_m, steps.stability_index, steps.wind_from_deg))
        self.hours, self._hour_of_step = steps.take(order), self._modelled[order // steps_per_hour]
        self._steps_of_hour = np.argsort(order).reshape(-1, steps_per_hour)
        self.releases = releases = [in_hours(release, self._hour_of_step) for release in scene.releases]
        self.threads = scene.threads or usable_cores()
        middles = [one.middle_m if isinstance(one, Area) else one.position_m for one in releases]
        self._middle_m = np.array(middles).mean(axis=0)
        if model.is_smooth and scene.ground is None:
            self.smooth_beyond_m = max(map(_smooth_beyond_m, releases))
        self._kept: dict[Hashable, Plume] = {}
        self._least_sigma_y_m: dict[Hashable, Array | None] = {}
        self._zeros: list[Array] = []
        self._most_built = min(
            self.threads, max(_ALL_TILES_BYTES // _PLUME_BYTES_AN_HOUR // max(len(self.hours), 1), 2)
        )
        self._building = Semaphore(self._most_built)

    def borrow(self, other: Field) -> None:
        """Take the other's plumes of every release that is the same, or that differs only in its place."""
        if not isinstance(other, SteadyField):
            return
        # A stack's plume is known by the release itself.
        for index, (own, twin) in enumerate(zip(self.releases, other.releases, strict=False)):
            if _are_alike(own, twin):
                self.releases[index] = twin
        wanted = {self.model.shared_by(release, self.scene.receptor_height_m) for release in self.releases}
        kept: dict[Any, Plume] = dict(other._kept)
        self._kept |= {
            (shared, losses): plume for (shared, losses), plume in kept.items() if shared in wanted
        }

    def reduce(
        self,
        points: Points,
        channels: Sequence[Channel],
        reducer: Reducer,
        progress: Callable[[float], None] | None = None,
    ) -> Array:
        """Return the reducer's rows for one or more receptors, in their order."""
        result, done = np.empty(0), 0
        pack_bytes = 8 * WIDTH * len(channels) * len(self.hours)
        most = max(_ALL_TILES_BYTES // self.threads // pack_bytes, 1)
        usual = min(max(_TILE_BYTES // pack_bytes, _LEAST_PACKS), _MOST_PACKS, most)
        with ThreadPoolExecutor(min(self.threads, max(_ALL_TILES_BYTES // pack_bytes, 1))) as pool:
            for height_m in np.unique(points.height_m):
                jobs = self._jobs(channels, float(height_m))
                all_kept = self._keep(jobs, pool)
                order = np.flatnonzero(points.height_m == height_m)
                if len(jobs) * len(self.hours) >= _WORTH_SORTING:
                    offset_m = points.position_m[order] - self._middle_m
                    order = order[neighbours_together(offset_m, self.model.bearing_cost)]
                packs = -(-len(order) // WIDTH)
                count = self.threads * -(-packs // (usual * self.threads)) if all_kept else -(-packs // most)
                count = min(count, packs)
                tiles = np.split(order, WIDTH * (np.arange(1, count) * packs // count))
                work = partial(self._tile, jobs, points, len(channels), reducer)
                for tile, rows in zip(tiles, _in_order(pool, work, tiles, 4 * self.threads), strict=True):
                    if not done:
                        result = np.empty((len(points), *rows.shape[1:]), rows.dtype)
                    result[tile], done = rows, done + len(tile)
                    if progress:
                        progress(done / len(points))
        return result

    def least_sigma_y_m(self, distance_m: Array) -> Array:
        known = [row for row in list(self._least_sigma_y_m.values()) if row is not None]
        return np.interp(distance_m, CELL_ENDS_M, np.min(known, axis=0)) if known else distance_m

    def in_hour(self, hour: int) -> Field:
        """Return the field of one of the modelled hours, which costs that hour alone."""
        only = np.arange(len(self.scene.hours)) == self._modelled[hour]
        hours = self.model.for_section(self.scene.hours)
        return SteadyField(replace(self.scene, hours=hours, modelled=only, threads=1), self.model)

    def _tile(
        self, jobs: list[_Job], points: Points, channels: int, reducer: Reducer, tile: IntArray
    ) -> Array:
        packs = self.model.pack(points.take(tile))
        shape = len(packs), channels, len(self.hours), WIDTH
        zeros = self._borrow_zeros(math.prod(shape))
        values = zeros[: math.prod(shape)].reshape(shape)
        # Hours are left out only where they would be the lowest, and a hole in an area has a negative rate.
        reached = np.full((len(packs), len(self.hours)), any(job.is_hole for job in jobs), np.uint8)
        for job in jobs:
            kept, sums = self._kept.get(job.key), Sums(values, reached, job.channels, job.rates)
            with nullcontext() if kept else self._building:
                plume = kept or job.build()
                plume.add(sums, job.release, packs)
                self._least_sigma_y_m[job.key] = plume.least_sigma_y_m
                del plume
        rows, at_once = [], max(_REDUCED_BYTES // values[0].nbytes, 1)
        for first in range(0, len(packs), at_once):
            part, some = slice(first, first + at_once), tile[first * WIDTH : (first + at_once) * WIDTH]
            block, hours, totals = unpack(values[part], reached[part], self._steps_of_hour, len(some))
            count = len(self._modelled)
            rows.append(reducer(Block(block, hours, count, totals[:, : len(some)]), some))
        self._zeros.append(zeros)
        return np.concatenate(rows)

    def _borrow_zeros(self, count: int) -> Array:
        """Unpacking leaves an array zero again, and using it twice is far quicker than mapping new memory."""
        with suppress(IndexError):
            if len(zeros := self._zeros.pop()) >= count:
                return zeros
        zeros = np.zeros(max(count, _TILE_BYTES // 8) + WIDTH)
        return zeros[-zeros.ctypes.data // 8 % WIDTH :]  # So that a pack's hour fills whole cache lines.

    def _jobs(self, channels: Sequence[Channel], height_m: float) -> list[_Job]:
        jobs = []
        for losses in dict.fromkeys(channel.losses for channel in channels):
            for index, release in enumerate(self.releases):
                fed = {
                    place: channel.rates[index]
                    for place, channel in enumerate(channels)
                    if channel.losses == losses and channel.rates[index].any()
                }
                if fed:
                    key = self.model.shared_by(release, height_m), losses
                    build = partial(self.model.plume, release, self.hours, height_m, losses)
                    rates = np.array(np.broadcast_arrays(*fed.values()), float)
                    if rates.shape[1] > 1:
                        rates = rates.take(self._hour_of_step, axis=1)
                    jobs.append(_Job(release, key, build, np.array(list(fed), np.int64), rates))
        return jobs

    def _keep(self, jobs: list[_Job], pool: ThreadPoolExecutor) -> bool:
        """Build the jobs' plumes while memory allows, dropping others first. Say whether all are kept."""
        builds = {job.key: job.build for job in jobs}
        missing = [key for key in builds if key not in self._kept]
        if missing and sum(plume.nbytes for plume in self._kept.values()) > _KEPT_BYTES / 8:
            self._kept = {key: plume for key, plume in self._kept.items() if key in builds}
        held = sum(plume.nbytes for plume in self._kept.values())
        building: deque[tuple[Hashable, Future[Plume]]] = deque()
        while building or (missing and held <= _KEPT_BYTES):
            while missing and held <= _KEPT_BYTES and len(building) <= self._most_built:
                building.append((missing[0], pool.submit(builds[missing.pop(0)])))
            key, plume = building.popleft()
            self._kept[key] = plume.result()
            held += self._kept[key].nbytes
        return not missing


def _smooth_beyond_m(release: Release) -> float:
    """Nothing is calculated in the first metre, or within a volume; and a building's wake ends in a step."""
    if isinstance(release, Stack) and release.wake:
        return math.inf
    return 2.0 + (4 * release.sigma_y0_m if isinstance(release, Volume) else 0.0)


def _are_alike(one: Release, other: Release) -> bool:
    def same(name: str) -> bool:
        own, others = getattr(one, name), getattr(other, name)
        if isinstance(own, float | np.ndarray) and isinstance(others, float | np.ndarray):
            return np.array_equal(own, others, equal_nan=True)
        return type(own) is type(others) and own == others

    return type(one) is type(other) and all(same(field.name) for field in fields(one))


def _in_order(
    pool: ThreadPoolExecutor, work: Callable[[Any], Array], items: Iterable[Any], ahead: int
) -> Iterator[Array]:
    """Map on the pool with only a few items queued, so that an interruption takes effect at once."""
    queue: deque[Future[Array]] = deque()
    for item in items:
        queue.append(pool.submit(work, item))
        if len(queue) > ahead:
            yield queue.popleft().result()
    while queue:
        yield queue.popleft().result()
