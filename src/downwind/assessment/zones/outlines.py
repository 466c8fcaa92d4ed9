"""Distances from the edges of sources and of the site."""

from collections.abc import Sequence

import numpy as np

from downwind.arrays import Array, BoolArray
from downwind.geo.frame import offsets
from downwind.geo.rings import enclosed, rings_of

_MOST_PAIRS_AT_ONCE = 200_000


class Outlines:
    """A set of polygons and points, each an (n, 2) array."""

    def __init__(self, outlines: Sequence[Array]) -> None:
        self._outlines = outlines
        rings = [ring for outline in outlines for ring in rings_of(outline)]
        self._start = np.concatenate(rings)
        self._edge = np.concatenate([np.roll(ring, -1, axis=0) for ring in rings]) - self._start

    def reach(self, position: Array) -> float:
        """Return the distance from a position to the farthest corner or point."""
        return float(np.hypot(*(self._start - position).T).max())

    def farthest_aside(self, origin_m: Array, bearing_deg: Array) -> Array:
        """Return the greatest distance of a corner or point from the line of each bearing."""
        across = offsets(np.ones(len(bearing_deg)), bearing_deg + 90)
        return np.array([np.abs((self._start - origin_m) @ one).max() for one in across])

    def from_nearest(self, positions: Array) -> Array:
        """Return the (n, 2) steps to each position from the nearest edge or point."""
        length2 = np.maximum((self._edge**2).sum(axis=1), 1e-30)
        steps = []
        for part in np.array_split(positions, 1 + len(positions) * len(self._edge) // _MOST_PAIRS_AT_ONCE):
            x, y = part[:, :1] - self._start[:, 0], part[:, 1:] - self._start[:, 1]
            foot = np.clip((x * self._edge[:, 0] + y * self._edge[:, 1]) / length2, 0, 1)
            x, y = x - foot * self._edge[:, 0], y - foot * self._edge[:, 1]
            nearest = np.arange(len(part)), (x**2 + y**2).argmin(axis=1)
            steps.append(np.column_stack([x[nearest], y[nearest]]))
        return np.concatenate(steps)

    def clearance(self, positions: Array) -> Array:
        """Return each position's distance from the nearest edge or point."""
        return np.hypot(*self.from_nearest(positions).T)

    def contains(self, positions: Array) -> BoolArray:
        """Say which positions are inside one of the polygons."""
        import shapely

        inside = np.zeros(len(positions), bool)
        for outline in self._outlines:
            if len(outline) >= 3:
                inside |= shapely.contains_xy(enclosed(outline), *positions.T)
        return inside

    def beyond(self, origin_m: Array, bearing_deg: Array, distance_m: Array) -> Array:
        """Return how much of each distance lies past the last edge that its bearing crosses on the way.

        It is 0 for an end inside a polygon. Where no edge is crossed, it is the end's clearance.
        """
        ends = origin_m + offsets(distance_m, bearing_deg)
        result = self.clearance(ends)
        start = self._start - origin_m
        for index, (east, north) in enumerate(offsets(1.0, bearing_deg)):
            with np.errstate(divide="ignore", invalid="ignore"):
                turn = east * self._edge[:, 1] - north * self._edge[:, 0]
                along_ray = (start[:, 0] * self._edge[:, 1] - start[:, 1] * self._edge[:, 0]) / turn
                along_edge = (start[:, 0] * north - start[:, 1] * east) / turn
            crossed = (
                (abs(along_edge - 0.5) <= 0.5 + 1e-9) & (along_ray >= 0) & (along_ray <= distance_m[index])
            )
            if crossed.any():
                result[index] = distance_m[index] - along_ray[crossed].max()
        return np.where(self.contains(ends) | (distance_m == 0), 0.0, result)


def centroid(outline: Array) -> Array:
    """Return the centre of area of a polygon, or the point itself.

    >>> centroid(np.array([[0.0, 0.0], [3.0, 0.0], [0.0, 3.0]]))
    array([1., 1.])
    """
    if len(outline) < 3:
        return outline[0]
    corner = outline - outline[0]
    after = np.roll(corner, -1, axis=0)
    twice_area = corner[:, 0] * after[:, 1] - corner[:, 1] * after[:, 0]
    return outline[0] + twice_area @ (corner + after) / (3 * twice_area.sum())


def zone_area(distance_m: Array) -> float:
    """Return the area in m² of the polygon through the ends of evenly spaced bearings."""
    return float(distance_m @ np.roll(distance_m, -1) * np.sin(2 * np.pi / len(distance_m)) / 2)
