"""The AERMOD scheme's plumes, as the engine takes them."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from threading import Lock

import numpy as np

from downwind.arrays import Array, IntArray
from downwind.dispersion.aermod.air import Air, air_of
from downwind.dispersion.aermod.kernel.area import WIDTH_DISTANCES_M, add_area
from downwind.dispersion.aermod.kernel.compact import add_compact
from downwind.dispersion.aermod.kernel.packs import seen_from
from downwind.dispersion.aermod.kernel.section import HALF_WIDTH_SIGMAS, SURFACE_LAYER_M
from downwind.dispersion.aermod.kernel.tables import NO_TABLE, NODES, level_sections, tabulate
from downwind.dispersion.aermod.meteorology import meteorology
from downwind.dispersion.aermod.plume_hours import plume_hours
from downwind.dispersion.engine import Plume, PlumeModel
from downwind.dispersion.field import Scene
from downwind.dispersion.inputs import Area, Hours, Losses, Points, Release, Stack, Volume
from downwind.dispersion.kernel.packs import ELEVATION, pack_receptors
from downwind.dispersion.kernel.sums import Sums
from downwind.dispersion.losses import remaining_share
from downwind.dispersion.tables import DISTANCES_M, Rows

_NEAREST_M = 0.99
_HILL_ROW = ELEVATION + 1
_NO_ROWS: Rows = np.empty((0, len(DISTANCES_M)), np.float32)
# Between them, receptors at these heights see the widest plume, but for this margin.
_PROBING_HEIGHTS_M, _WIDTH_MARGIN = (0.0, SURFACE_LAYER_M + 0.01, 5000.0), 1.1
_TABLES_BYTES = 600 * 2**20
_HOURS_AT_ONCE = 256


class AermodPlumes(PlumeModel):
    """Works out the air once, for all the releases in it."""

    bearing_cost = 0.4

    def __init__(self, scene: Scene) -> None:
        self._population, self._tip_downwash = (
            scene.options.get("population"),
            scene.options["stack_tip_downwash"],
        )
        self._airs: dict[float | None, tuple[Hours, Air]] = {}
        self._lock = Lock()
        # Tables pay for the many receptors of a map, which are all at one height, if they fit in memory.
        self._tabled_m: float | None = None
        count = len({self.shared_by(release, 0.0) for release in scene.releases})
        rows = count * np.count_nonzero(scene.modelled) * scene.hours.steps_per_hour
        if scene.ground is None and rows * 3 * NODES * 4 <= _TABLES_BYTES:
            self._tabled_m = scene.receptor_height_m

    def plume(self, release: Release, hours: Hours, height_m: float, losses: Losses) -> Plume:
        air = self._air(hours, self._population if release.urban else None)
        plumes = plume_hours(release, air, self._tip_downwash)
        tabled_m = height_m if height_m == self._tabled_m else None
        return _AermodPlume(plumes, air.profiles, isinstance(release, Area), tabled_m, losses)

    def shared_by(self, release: Release, height_m: float) -> Hashable:
        return super().shared_by(release, 0.0), release.urban, height_m == self._tabled_m

    def pack(self, points: Points) -> Array:
        given = points.elevation_m if points.hill_height_m is None else points.hill_height_m
        hills = replace(points, elevation_m=np.where(np.isnan(given), points.elevation_m, given))
        return np.insert(pack_receptors(points), _HILL_ROW, pack_receptors(hills)[:, ELEVATION], axis=1)

    def _air(self, hours: Hours, population: float | None) -> Air:
        with self._lock:
            if population not in self._airs or self._airs[population][0] is not hours:
                self._airs[population] = hours, air_of(meteorology(hours), population)
            return self._airs[population][1]


class _AermodPlume:
    """Serves every release that differs only in place and outline."""

    least_sigma_y_m: Array | None = None

    def __init__(
        self, plumes: np.ndarray, profiles: np.ndarray, of_area: bool, tabled_m: float | None, losses: Losses
    ) -> None:
        self._plumes, self._profiles, self._of_area = plumes, profiles, of_area
        self._table, self._remaining, self._widest = NO_TABLE, _NO_ROWS, _NO_ROWS
        if losses.deposition_velocity_m_s:
            self._remaining = self._undeposited(losses)
        if of_area:
            per_sigma = [
                level_sections(plumes, profiles, WIDTH_DISTANCES_M, z)[:, 1] for z in _PROBING_HEIGHTS_M
            ]
            self._widest = np.maximum.accumulate(_WIDTH_MARGIN / np.min(per_sigma, axis=0), axis=1)
        plumes["decay_per_s"] = losses.decay_per_s
        if tabled_m is not None:
            self._table = self._tabulated(tabled_m)

    @property
    def nbytes(self) -> int:
        """The memory that it holds, beyond the air that it shares."""
        return self._plumes.nbytes + self._table.nbytes + self._remaining.nbytes + self._widest.nbytes

    def add(self, sums: Sums, release: Release, packs: Array) -> None:
        """Add a release's concentrations at packs of receptors to ``sums``."""
        position_m = _centroid(release) if isinstance(release, Area) else release.position_m
        seen = seen_from(packs[:, : _HILL_ROW + 1], np.array([*position_m, release.elevation_m]))
        common = seen, packs[0, -1, 0], self._plumes, self._profiles, self._table, self._remaining
        if isinstance(release, Area):
            vertices = np.ascontiguousarray(release.vertices_m - position_m)
            add_area(sums._replace(rates=sums.rates / release.area_m2), *common, vertices, self._widest)
        else:
            add_compact(sums, *common, blind_radius(release))

    def _batches(self, hours: IntArray) -> Iterator[tuple[IntArray, np.ndarray, np.ndarray]]:
        """Yield a few hours at a time, with their plumes and their profiles."""
        for some in np.split(hours, range(_HOURS_AT_ONCE, len(hours), _HOURS_AT_ONCE)) if len(hours) else ():
            rows = slice(some[0], some[-1] + 1) if some[-1] - some[0] < len(some) else some
            yield some, self._plumes[rows], self._profiles[rows]

    def _tabulated(self, height_m: float) -> Rows:
        parts = {False: np.arange(len(self._plumes)), True: np.flatnonzero(self._plumes["penetrated"])}
        table, row = np.empty((sum(map(len, parts.values())), 3, NODES), np.float32), 0
        for penetrated, hours in parts.items():
            for some, plumes, profiles in self._batches(hours):
                table[row : row + len(some)] = tabulate(plumes, profiles, height_m, penetrated, self._of_area)
                row += len(some)
        return table

    def _undeposited(self, losses: Losses) -> Rows:
        """Return the share that is still airborne over level ground, by (hour, distance)."""
        remaining = np.empty((len(self._plumes), len(DISTANCES_M)), np.float32)
        for some, plumes, profiles in self._batches(np.arange(len(self._plumes))):
            share, height_m = plumes["penetrated"][:, None], losses.deposition_height_m
            at_ground = (1 - share) * level_sections(
                plumes, profiles, DISTANCES_M, height_m, False, self._of_area
            )[:, 0]
            if len(aloft := np.flatnonzero(share)):
                sections = level_sections(plumes[aloft], profiles[aloft], DISTANCES_M, height_m, True)
                at_ground[aloft] += share[aloft] * sections[:, 0]
            remaining[some] = remaining_share(losses, np.zeros(1), at_ground)
        return remaining


def _centroid(area: Area) -> Array:
    corners = area.vertices_m - area.middle_m
    following = np.roll(corners, -1, axis=0)
    cross = corners[:, 0] * following[:, 1] - following[:, 0] * corners[:, 1]
    return area.middle_m + cross @ (corners + following) / (3 * cross.sum())


def blind_radius(release: Volume | Stack) -> float:
    """Return the radius within which nothing is calculated."""
    return _NEAREST_M + (HALF_WIDTH_SIGMAS * release.sigma_y0_m if isinstance(release, Volume) else 0.0)
