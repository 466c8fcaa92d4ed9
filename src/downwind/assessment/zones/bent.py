"""Outline the ground on which a limit is exceeded, whatever its shape, from a lattice of bearings and radii.

A zone that follows a valley is a ribbon, which ends in a point far narrower than the lattice. So the lattice
is made finer along the zone's edge, and along any ridge of values that could hide it.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from downwind.arrays import Array, BoolArray
from downwind.geo.frame import offsets
from downwind.geo.rings import polygons_in

_BEARING_STEP_DEG = 2.0
# Radii are in this ratio, and no closer together than this share of a zone's reach.
_RATIO, _CLOSEST = 1.06, 0.008
# Each halving of the lattice: the share of a zone's reach beyond which it is made, and the least ratio to
# the limit on a ridge that could exceed it between the nodes.
_HALVINGS = ((1 / 6, 0.5), (1 / 3, 0.8), (2 / 3, 0.93))
_FOLLOWED_RIDGE = 0.7
_LEAST_RATIO = 1e-3
# Islands and holes under this share of the zone are left out.
_SPECK = 1e-3


def radii_m(reach_m: float, limit_m: float, finer: int = 1) -> Array:
    """Return the radii that resolve a zone of some reach, as far as a limit."""
    radii = [0.0]
    while radii[-1] <= limit_m:
        radii.append(radii[-1] + max((_RATIO - 1) * radii[-1], _CLOSEST * reach_m) / finer)
    return np.array(radii)


def level_of(ratio: Array) -> Array:
    """Return the logarithm of a ratio to a limit, which is what is interpolated."""
    return np.log(np.clip(ratio, _LEAST_RATIO, 1 / _LEAST_RATIO))


def bent_zones(ratios: Callable[[Array], Array], seeds_m: list[Array], limit_m: float) -> list[Any]:
    """Return each target's zone as a shapely geometry, as far as a limit from (0, 0).

    ``ratios`` gives statistic / limit by (target, position). ``seeds_m`` has each target's positions that are
    known to be in its zone or near it. All the ground out to them is examined, and the zone followed on.
    """
    reach_m = np.array([max(np.hypot(*seeds.T).max(), 1.0) for seeds in seeds_m])
    bearing_deg = np.arange(0, 360, _BEARING_STEP_DEG)
    radius_m = radii_m(max(reach_m.min(), reach_m.max() / 10), limit_m)
    level = np.full((len(seeds_m), len(bearing_deg), len(radius_m)), np.log(_LEAST_RATIO))
    known = np.zeros(level.shape[1:], bool)

    def examine(nodes: BoolArray) -> bool:
        bearing, radius = np.nonzero(nodes & ~known)
        if len(bearing):
            level[:, bearing, radius] = level_of(ratios(offsets(radius_m[radius], bearing_deg[bearing])))
            known[bearing, radius] = True
        return bool(len(bearing))

    east, north = np.concatenate(seeds_m).T
    farthest_m, nearest = np.zeros(len(bearing_deg)), np.degrees(np.arctan2(east, north)) / _BEARING_STEP_DEG
    np.maximum.at(farthest_m, nearest.round().astype(int) % len(bearing_deg), np.hypot(east, north))
    wanted = radius_m <= farthest_m[:, None]
    while examine(_with_neighbours(_with_neighbours(wanted))):
        wanted = np.logical_or.reduce((level > 0) | _on_ridge(level, _FOLLOWED_RIDGE))
    end = np.flatnonzero(known.any(axis=0))[-1] + 1
    level, known, radius_m = level[..., :end], known[:, :end], radius_m[:end]

    for share, ridge in _HALVINGS:
        inside = level > 0
        at_edge = _with_neighbours(inside) & _with_neighbours(~inside)
        unsure = (at_edge | (_on_ridge(level, ridge) & ~inside)) & (radius_m > share * reach_m[:, None, None])
        level, radius_m = _halved(level), _halved(radius_m[None])[0]
        bearing_deg = np.linspace(0, 360, level.shape[1], endpoint=False)
        known, before = np.zeros(level.shape[1:], bool), known
        known[::2, ::2] = before
        examine(_halved(unsure.any(axis=0).astype(float)) > 0)
    return [contoured(bearing_deg, np.broadcast_to(radius_m, one.shape), one) for one in level]


def _beside(values: np.ndarray) -> list[np.ndarray]:
    """Return the neighbours on the bearings before and after, and on the radii within and beyond."""
    within = np.concatenate([values[..., :1], values[..., :-1]], axis=-1)
    beyond = np.concatenate([values[..., 1:], values[..., -1:]], axis=-1)
    return [np.roll(values, 1, axis=-2), np.roll(values, -1, axis=-2), within, beyond]


def _with_neighbours(nodes: BoolArray) -> BoolArray:
    return np.any([nodes, *_beside(nodes)], axis=0)


def _on_ridge(level: Array, least_ratio: float) -> BoolArray:
    before, after, within, beyond = (level > other for other in _beside(level))
    return (level > np.log(least_ratio)) & ((before & after) | (within & beyond))


def _halved(values: Array) -> Array:
    """Interpolate a node between each two, round the bearings and along the radii."""
    values = np.repeat(values, 2, axis=-2)
    values = np.repeat((values + np.roll(values, -1, axis=-2)) / 2, 2, axis=-1)
    return (values[..., :-1] + values[..., 1:]) / 2


def contoured(bearing_deg: Array, radius_m: Array, level: Array) -> Any:
    """Return the ground where a level is above 0. It and the radii are by (bearing, node)."""
    import shapely
    from contourpy import contour_generator

    x, y = np.moveaxis(offsets(radius_m, bearing_deg[:, None]), -1, 0)
    x, y, level = (np.vstack([values, values[:1]]) for values in (x, y, level))
    filled: Any = contour_generator(x, y, level, fill_type="OuterOffset").filled(0, np.inf)
    parts = []
    for corners, starts in zip(*filled, strict=True):
        shell, *holes = np.split(corners, starts[1:-1])
        parts += polygons_in(shapely.make_valid(shapely.Polygon(shell, holes)))
    if not parts:
        return shapely.Polygon()
    # Swelling by a little closes the seam at north.
    ground = shapely.union_all(parts).buffer(0.05, join_style="bevel")
    reach_m = shapely.hausdorff_distance(ground, shapely.Point(0, 0))
    return ground.simplify(reach_m / 5000)


def tidied(ground: Any, exceeded_m: Array) -> Any:
    """Return a zone without its specks, but holding the farthest of the places where it was found."""
    import shapely

    places = np.vstack([exceeded_m, shapely.get_coordinates(ground)])
    if not len(places):
        return ground
    farthest = shapely.Point(places[np.hypot(*places.T).argmax()])
    near_m = max(np.hypot(farthest.x, farthest.y) / 200, 0.5)
    if ground.is_empty or ground.distance(farthest) > near_m:
        ground = ground.union(farthest.buffer(near_m / 5, quad_segs=2))
    least_m2 = _SPECK * ground.area
    return shapely.union_all(
        [
            shapely.Polygon(
                part.exterior, [ring for ring in part.interiors if shapely.Polygon(ring).area > least_m2]
            )
            for part in polygons_in(ground)
            if part.area > least_m2 or part.distance(farthest) <= near_m
        ]
    )
