"""The ground on which the wind is worked out: square cells round the site, cut from the terrain raster."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from downwind.arrays import Array, BoolArray
from downwind.errors import InputError

LEAST_MARGIN_M = 1000.0
"""The raster must reach this far beyond every source."""
MARGIN_M = 6000.0
"""Terrain farther than this from the sources, and from the station, is left out."""
_CELLS_A_SIDE = 120
_FINEST_CELL_M = 40.0
_SAMPLES_A_SIDE = 3
_PROBES_A_SIDE = 300
# Ground at 0 m is no sea if all that lies more than the first from it is higher than the second.
_SHORE_M, _NO_SHORE_ABOVE_M = 200.0, 100.0
# The usual slope of a landfill's finished sides: 1 in 3.
_MOUND_SLOPE = 1 / 3


@dataclass(frozen=True)
class Ground:
    """Elevations by (row from the south, column from the west), at the middles of the cells."""

    elevation_m: Array
    corner_m: tuple[float, float]
    """The middle of the south-west cell."""
    cell_m: float

    @property
    def axes_m(self) -> tuple[Array, Array]:
        """The x of the columns and the y of the rows."""
        rows, columns = self.elevation_m.shape
        x, y = self.corner_m
        return x + self.cell_m * np.arange(columns), y + self.cell_m * np.arange(rows)

    @property
    def relief_m(self) -> float:
        """The height of the hills: the range of all but the highest and the lowest twentieth of the cells."""
        return float(np.ptp(np.percentile(self.elevation_m, [5, 95])))

    def covers(self, position_m: Array) -> BoolArray:
        """Say which of (n, 2) positions lie on the cells."""
        low, high = np.array([axis[[0, -1]] for axis in self.axes_m]).T
        return ((position_m >= low - self.cell_m) & (position_m <= high + self.cell_m)).all(axis=1)


def cut_ground(
    elevation_at: Callable[[Array], Array],
    site_m: Array,
    station_m: tuple[float, float] | None = None,
    mounds: Sequence[tuple[Array, float]] = (),
    refinement: float = 1.0,
) -> Ground:
    """Return the largest rectangle of whole raster round the (n, 2) corners of the sources."""
    held = site_m if station_m is None else np.vstack([site_m, station_m])
    if station_m is not None and np.isnan(elevation_at(held[-1:])).any():
        fix = "Give a place on the raster, or remove it to take the station as standing on open, level ground"
        raise InputError("the station is not on the terrain raster", fix, key="terrain.station_m")
    low = np.minimum(site_m.min(axis=0) - MARGIN_M, held.min(axis=0) - LEAST_MARGIN_M)
    high = np.maximum(site_m.max(axis=0) + MARGIN_M, held.max(axis=0) + LEAST_MARGIN_M)
    low, high = _covered_box(elevation_at, low, high)
    margin_m = min((site_m.min(axis=0) - low).min(), (high - site_m.max(axis=0)).min())
    if not margin_m >= 0.9 * LEAST_MARGIN_M:
        raise InputError(
            f"the raster reaches only about {max(margin_m, 0):,.0f} m beyond the sources, and the wind field "
            f"needs {LEAST_MARGIN_M:,.0f} m on every side",
            "Use a larger one, or fill any gap that runs in from its edge. It should hold the slopes that "
            f"drain to the site: up to {MARGIN_M / 1000:.0f} km each way is used",
            key="terrain.file",
        )
    cell_m = max(float(np.sqrt(np.prod(high - low))) / _CELLS_A_SIDE, _FINEST_CELL_M) / refinement
    counts = ((high - low) // cell_m).astype(int)
    low = (low + high - counts * cell_m) / 2
    step_m = cell_m / _SAMPLES_A_SIDE
    axes = (
        start + step_m * (np.arange(count * _SAMPLES_A_SIDE) + 0.5)
        for start, count in zip(low, counts, strict=True)
    )
    samples = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    elevation_m = elevation_at(samples)
    _refuse_holes(samples[np.isnan(elevation_m)] - site_m.mean(axis=0), step_m)
    _refuse_zeros_for_gaps(elevation_m.reshape(counts[1] * _SAMPLES_A_SIDE, -1), step_m)
    for outline_m, top_m in mounds:
        elevation_m = _with_mound(elevation_m, samples, outline_m, top_m)
    cells = elevation_m.reshape(counts[1], _SAMPLES_A_SIDE, counts[0], _SAMPLES_A_SIDE).mean(axis=(1, 3))
    return Ground(cells, (float(low[0] + cell_m / 2), float(low[1] + cell_m / 2)), cell_m)


def _covered_box(elevation_at: Callable[[Array], Array], low: Array, high: Array) -> tuple[Array, Array]:
    """Trim a box, at its emptiest side first, until the raster has data all round its edge."""
    x, y = np.linspace(low, high, _PROBES_A_SIDE).T
    empty = np.isnan(elevation_at(np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2))).reshape(
        len(y), len(x)
    )
    while min(empty.shape) > 1:
        shares = [side.mean() for side in (empty[0], empty[-1], empty[:, 0], empty[:, -1])]
        if not max(shares):
            break
        side = int(np.argmax(shares))
        keep = slice(1, None) if side % 2 == 0 else slice(None, -1)
        if side < 2:
            empty, y = empty[keep], y[keep]
        else:
            empty, x = empty[:, keep], x[keep]
    return np.array([x[0], y[0]]), np.array([x[-1], y[-1]])


def _refuse_holes(offsets_m: Array, step_m: float) -> None:
    if not len(offsets_m):
        return
    east, north = offsets_m[np.hypot(*offsets_m.T).argmin()]
    raise InputError(
        f"the raster has holes: about {len(offsets_m) * step_m**2 / 1e4:,.1f} ha have no data, the nearest "
        f"{abs(east):,.0f} m {'east' if east >= 0 else 'west'} and {abs(north):,.0f} m "
        f"{'north' if north >= 0 else 'south'} of the sources, and the wind field needs all the ground",
        "Fill its gaps in your GIS (Fill NoData, in QGIS), and give water its level",
        key="terrain.file",
    )


def _refuse_zeros_for_gaps(elevation_m: Array, step_m: float) -> None:
    """A GIS often fills gaps and corners with 0. The cold air would drain into them."""
    if not (zero := elevation_m == 0).any():
        return
    from scipy.ndimage import maximum_filter

    apart_m = elevation_m[~maximum_filter(zero, 2 * int(_SHORE_M / step_m) + 1)]
    if apart_m.size and apart_m.min() > _NO_SHORE_ABOVE_M:
        raise InputError(
            f"about {zero.sum() * step_m**2 / 1e4:,.1f} ha of the raster are at exactly 0 m and the rest "
            f"is above {apart_m.min():,.0f} m, so 0 seems to stand for no data",
            "In your GIS, set its NoData value to 0, and fill any holes. If it is the sea, raise it to 0.1 m",
            key="terrain.file",
        )


def _with_mound(elevation_m: Array, samples_m: Array, outline_m: Array, top_m: float) -> Array:
    """Raise the ground to a level top within an outline, with sides that slope down from it."""
    import shapely

    from downwind.geo.rings import enclosed

    reach_m = max(top_m - elevation_m.min(), 0) / _MOUND_SLOPE
    near = (samples_m >= outline_m.min(axis=0) - reach_m) & (samples_m <= outline_m.max(axis=0) + reach_m)
    index, raised = np.flatnonzero(near.all(axis=1)), elevation_m.copy()
    distance_m = shapely.distance(enclosed(outline_m), shapely.points(samples_m[index]))
    raised[index] = np.maximum(raised[index], top_m - _MOUND_SLOPE * distance_m)
    return raised
