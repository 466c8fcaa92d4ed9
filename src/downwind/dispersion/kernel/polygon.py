"""Cut a polygon into pieces that are easy to integrate over."""

import math

import numpy as np

from downwind.arrays import Array
from downwind.dispersion.kernel.jit import inlined

# The columns of a trapezoid: its ends along the wind, and each side's start and slope across it.
NEAR, FAR, LEFT, LEFT_SLOPE, RIGHT, RIGHT_SLOPE = range(6)
_THINNEST_M = 1e-7


@inlined
def turn_to_wind(
    vertices: Array, east: float, north: float, along: Array, across: Array
) -> tuple[float, float, float]:
    """Put the corners' places upwind and to the left in the arrays, and return the extremes of each side."""
    farthest, leftmost, rightmost = -math.inf, math.inf, -math.inf
    for corner in range(len(vertices)):
        along[corner] = -(vertices[corner, 0] * east + vertices[corner, 1] * north)
        across[corner] = vertices[corner, 1] * east - vertices[corner, 0] * north
        farthest = max(farthest, along[corner])
        leftmost, rightmost = min(leftmost, across[corner]), max(rightmost, across[corner])
    return farthest, leftmost, rightmost


@inlined
def sort_along_wind(along: Array, order: np.ndarray) -> None:
    """Reorder the corners' indices by insertion, which is quick as the wind turns a little at a time."""
    for place in range(1, len(order)):
        corner = order[place]
        while place > 0 and along[order[place - 1]] > along[corner]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = corner


@inlined
def slice_polygon(
    along: Array, across: Array, order: np.ndarray, open_edges: np.ndarray, cuts: Array, pieces: Array
) -> int:
    """Cut across the wind at every corner, and return the number of trapezoids.

    They are written to ``pieces`` as far as it has room. Every one adds to the integral, so nothing
    cancels however thin or concave the polygon is. ``open_edges`` and ``cuts`` are work space.
    """
    corners, opened, count = len(order), 0, 0
    for place in range(corners - 1):
        corner = order[place]
        # The sweep opens an edge at its first corner and closes it at its second.
        for edge in (np.int64(corner), np.int64(corner - 1 if corner else corners - 1)):
            slot = 0
            while slot < opened and open_edges[slot] != edge:
                slot += 1
            if slot < opened:
                opened -= 1
                open_edges[slot] = open_edges[opened]
            else:
                open_edges[opened] = edge
                opened += 1
        near, far = along[corner], along[order[place + 1]]
        if far - near < _THINNEST_M:
            continue
        for slot in range(opened):
            start = open_edges[slot]
            end = start + 1 if start + 1 < corners else 0
            slope = (across[end] - across[start]) / (along[end] - along[start])
            middle = across[start] + slope * ((near + far) / 2 - along[start])
            while slot > 0 and cuts[slot - 1, 0] > middle:
                cuts[slot, 0], cuts[slot, 1] = cuts[slot - 1, 0], cuts[slot - 1, 1]
                slot -= 1
            cuts[slot, 0], cuts[slot, 1] = middle, slope
        for slot in range(0, opened - 1, 2):
            if count < len(pieces):
                pieces[count, NEAR], pieces[count, FAR] = near, far
                for side, column in ((slot, LEFT), (slot + 1, RIGHT)):
                    pieces[count, column] = cuts[side, 0] - cuts[side, 1] * (far - near) / 2
                    pieces[count, column + 1] = cuts[side, 1]
            count += 1
    return count


@inlined
def area_within(vertices: Array, x: float, y: float, radius: float, angles: Array) -> float:
    """Return the polygon's area within a radius of a point, at which its edges subtend ``angles``."""
    total = 0.0
    for corner in range(len(vertices)):
        ax, ay = vertices[corner - 1, 0] - x, vertices[corner - 1, 1] - y
        dx, dy = vertices[corner, 0] - x - ax, vertices[corner, 1] - y - ay
        length2 = dx * dx + dy * dy
        foot, cross = -(ax * dx + ay * dy) / length2, ax * dy - ay * dx
        half_chord = math.sqrt(max(radius * radius - cross * cross / length2, 0.0) / length2)
        enter, leave = min(max(foot - half_chord, 0.0), 1.0), min(max(foot + half_chord, 0.0), 1.0)
        # A triangle where the edge is inside the circle, and a sector on either side of it.
        total += cross * (leave - enter)
        if cross and leave - enter < 1:
            total += radius * radius * angles[corner]
            if leave > enter:
                along = (ax + enter * dx) * (ax + leave * dx) + (ay + enter * dy) * (ay + leave * dy)
                total -= radius * radius * math.atan2(cross * (leave - enter), along)
    return abs(total) / 2


@inlined
def seen_from(vertices: Array, x: float, y: float, angles: Array) -> tuple[float, float]:
    """Return how near and how far the polygon's edge is from a point, and fill in each edge's angle."""
    nearest, farthest = math.inf, 0.0
    for corner in range(len(vertices)):
        ax, ay = vertices[corner - 1, 0] - x, vertices[corner - 1, 1] - y
        dx, dy = vertices[corner, 0] - x - ax, vertices[corner, 1] - y - ay
        foot = min(max(-(ax * dx + ay * dy) / (dx * dx + dy * dy), 0.0), 1.0)
        nearest = min(nearest, math.hypot(ax + foot * dx, ay + foot * dy))
        farthest = max(farthest, math.hypot(ax, ay))
        angles[corner] = math.atan2(ax * dy - ay * dx, ax * (ax + dx) + ay * (ay + dy))
    return nearest, farthest
