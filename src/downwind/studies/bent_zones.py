"""An uncertainty study's zones as they lie, where the wind bends them with the terrain.

Each still ends on every bearing at its percentile of the draws' distances. Within that it leaves out the
ground, such as a hill inside a valley's bend, on which that percentile of the draws meets the criterion.
"""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from downwind.arrays import Array
from downwind.assessment.sampling import PERCENTILES
from downwind.assessment.zones.bent import contoured, level_of, radii_m, tidied
from downwind.calculate.distances.mixture import Mixture
from downwind.calculate.distances.zone_shapes import outline_variables
from downwind.calculate.jobs.saved_runs import Outcome
from downwind.geo.frame import offsets
from downwind.prepare.site import SiteModel

# However many draws share a dispersion, this many of their quantiles stand for them.
_QUANTILES = 25
_VALUES_AT_ONCE = 2_000_000


def _lattice(model: SiteModel, bearings: int) -> tuple[Array, Array, int]:
    """Return bearings at most 1° apart, the radii, and how many bearings go to each of the search's."""
    limit_m, finer = model.case.separation.max_distance_m, -(-360 // bearings)
    return np.linspace(0, 360, bearings * finer, endpoint=False), radii_m(limit_m / 4, limit_m, 2), finer


def lattice_levels(model: SiteModel, mixture: Mixture, distance_m: Array) -> Outcome:
    """Return quantiles of the draws' levels by (quantile, criterion, bearing, radius), and their weights."""
    bearing_deg, radius_m, finer = _lattice(model, distance_m.shape[-1])
    count, farthest_m = min(mixture.draws, _QUANTILES), distance_m.max(axis=(0, 1))
    beside_m = np.repeat(np.max([np.roll(farthest_m, turn) for turn in (-1, 0, 1)], axis=0), finer)
    bearing, radius = np.nonzero(np.r_[0, radius_m[:-1]] <= beside_m[:, None])
    position_m = model.frame.to_local(model.origin) + offsets(radius_m[radius], bearing_deg[bearing])
    ranks = ((np.arange(count) + 0.5) * mixture.draws / count).astype(int)
    ratio = np.zeros((count, distance_m.shape[1], len(bearing_deg), len(radius_m)))
    at_once = max(_VALUES_AT_ONCE // distance_m[..., 0].size, 1)
    for first in range(0, len(bearing), at_once):
        some = slice(first, first + at_once)
        found = mixture.at(model.points(model.frame.from_local(position_m[some])))
        ratio[..., bearing[some], radius[some]] = np.sort(found, axis=0)[ranks]
    return {"levels": level_of(ratio).astype(np.float16), "weights": np.full(count, mixture.draws / count)}


def percentile_outlines(
    model: SiteModel, lattices: Sequence[Outcome], zones: xr.Dataset
) -> dict[str, xr.Variable]:
    """Return the outlines of a study's ``zone_m``, from what ``lattice_levels`` gave for all its draws."""
    import shapely

    levels, weights = (np.concatenate([one[name] for one in lattices]) for name in ("levels", "weights"))
    ends_m, origin_m = zones["zone_m"].values, model.frame.to_local(model.origin)
    bearing_deg, radius_m, finer = _lattice(model, ends_m.shape[-1])
    found = np.empty((*ends_m.shape[:2], len(bearing_deg), len(radius_m)))
    for bearing in range(len(bearing_deg)):
        found[:, :, bearing] = np.percentile(
            levels[:, :, bearing].astype(float), PERCENTILES, 0, method="inverted_cdf", weights=weights
        )
    grounds = []
    for place in np.ndindex(ends_m.shape[:2]):
        ground = shapely.Polygon()
        if zones["zone_bounded"].values[place].any() and (own_m := ends_m[place]).any():
            ground = contoured(bearing_deg, *_ending_at(own_m, finer, radius_m, found[place]))
            within_reach = ground.intersection(shapely.Point(0, 0).buffer(own_m.max(), quad_segs=180))
            ground = tidied(within_reach, offsets(own_m, bearing_deg[::finer])[own_m > 0])
        grounds.append(shapely.transform(ground, lambda corners: corners + origin_m))
    return outline_variables(model, grounds, {dim: zones.sizes[dim] for dim in ("percentile", "criterion")})


def _ending_at(ends_m: Array, finer: int, radius_m: Array, level: Array) -> tuple[Array, Array]:
    """Return the radii and the levels by (bearing, node), stretched to end where the search's bearings do."""
    beyond = radius_m > ends_m[:, None]
    level[::finer] = np.where(beyond, np.minimum(level[::finer], -1e-3), level[::finer])
    reached = np.flatnonzero(ends_m > 0)
    last, radius_m = np.searchsorted(radius_m, ends_m[reached]), np.tile(radius_m, (len(level), 1))
    radius_m[finer * reached, last], level[finer * reached, last] = ends_m[reached], 1e-9
    return radius_m, level
