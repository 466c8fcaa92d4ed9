"""The ground on which each criterion is exceeded, where one distance on each bearing cannot describe it."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import xarray as xr

from downwind.arrays import Array, IntArray
from downwind.assessment.zones.bent import bent_zones, tidied
from downwind.calculate.criteria import by_plume, criterion_basis
from downwind.calculate.distances.separation import Search, part_of
from downwind.dispersion.field import Block
from downwind.geo.frame import offsets
from downwind.geo.rings import outline_of
from downwind.prepare.site import SiteModel

OUTLINE = "outline_x_m", "outline_y_m"
# A zone this near the search's limit has been cut off by it.
_AT_THE_LIMIT = 0.999


def follows_valleys(model: SiteModel) -> bool:
    """Say whether the scheme's wind bends with the terrain, and so the zones too."""
    return model.case.scheme.terrain_wind and model.case.terrain is not None


def with_shapes(
    model: SiteModel, separation: xr.Dataset, progress: Callable[[float], None] | None = None
) -> xr.Dataset:
    """Add each zone's outline, by criterion and ``corner``, where zones follow the valleys.

    A zone's tip can lie between two bearings, and the nearer of them is given its distance.
    """
    chosen = np.flatnonzero(separation["bounded"].any("bearing_deg").values)
    if not (follows_valleys(model) and len(chosen)):
        return separation
    import shapely

    bearing_deg, origin_m = separation["bearing_deg"].values, model.frame.to_local(model.origin)
    distance_m, bounded = separation["distance_m"].values.copy(), separation["bounded"].values.copy()
    limit_m = model.case.separation.max_distance_m
    ends_m = [(origin_m + offsets(row, bearing_deg))[row > 0] for row in distance_m[chosen]]
    grounds = bent_zones(
        _ratios(model, chosen, progress),
        [np.vstack([ends, *model.outlines_m]) for ends in ends_m],
        limit_m + float(np.hypot(*origin_m)),
    )
    searched = shapely.Point(origin_m).buffer(limit_m, quad_segs=180)
    zones = [shapely.Polygon()] * len(distance_m)
    for index, ground, ends in zip(chosen, grounds, ends_m, strict=True):
        zones[index] = tidied(ground.intersection(searched), ends)
        if zones[index].is_empty:
            continue
        corners = shapely.get_coordinates(zones[index]) - origin_m
        east, north = corners[np.hypot(*corners.T).argmax()]
        nearest = np.cos(np.radians(bearing_deg) - np.arctan2(east, north)).argmax()
        if (tip_m := np.hypot(east, north)) > _AT_THE_LIMIT * limit_m and bounded[index].all():
            tip_m, bounded[index, nearest] = limit_m, False
        if tip_m > distance_m[index].max():
            distance_m[index, nearest] = min(tip_m, limit_m)
    names = separation["criterion"].values.tolist()
    return Search(model).dataset(names, distance_m, bounded).assign(outline_variables(model, zones))


def _ratios(
    model: SiteModel, chosen: IntArray, progress: Callable[[float], None] | None
) -> Callable[[Array], Array]:
    """Return what gives the chosen criteria's statistics over their limits, by (criterion, position)."""
    bases = [criterion_basis(model, model.case.criteria[index]) for index in chosen]
    plumes = list(dict.fromkeys(basis.plume for basis in bases))

    def judge(block: Block, _: IntArray) -> Array:
        series = by_plume(plumes, block)
        return np.column_stack([measure.room_used(measure.value(series[plume])) for plume, measure in bases])

    channels, asked = [plume.channel(model) for plume in plumes], []

    def ratios(position_m: Array) -> Array:
        asked.append(len(position_m))
        # The refinements take about as many points as the first lattice.
        advance = part_of(progress, sum(asked[:-1]), asked[-1], 2 * asked[0])
        return model.reduce(model.points(model.frame.from_local(position_m)), channels, judge, advance).T

    return ratios


def outline_variables(
    model: SiteModel, zones: Sequence[Any], dims: dict[str, int] | None = None
) -> dict[str, xr.Variable]:
    """Label shapely zones, one a criterion or else by ``dims``, as ``geo.rings`` outlines padded with NaN."""
    dims = dims or {"criterion": len(zones)}
    outlines = {at: model.frame.from_local(outline_of(zone)) for at, zone in enumerate(zones) if zone.area}
    corners = np.full((2, len(zones), max(map(len, outlines.values()), default=1)), np.nan)
    for index, outline in outlines.items():
        corners[:, index, : len(outline)] = outline.T
    return {
        name: xr.Variable(
            (*dims, "corner"),
            values.reshape(*dims.values(), -1),
            {"long_name": f"{words} of the zone's outline", "units": "m"},
        )
        for name, words, values in zip(OUTLINE, ("easting", "northing"), corners, strict=True)
    }


def zone_outline(zones: xr.Dataset, place: int | tuple[()] = ()) -> Array | None:
    """Return a zone's outline in the case's coordinates, if it has one. ``place`` picks one of several."""
    if OUTLINE[0] not in zones:
        return None
    corners = np.column_stack([zones[name].values[place] for name in OUTLINE])
    return None if np.isnan(corners[0, 0]) else corners[~np.isnan(corners[:, 0])]
