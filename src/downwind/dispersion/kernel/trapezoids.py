"""A polygon cut across each of sixteen winds."""

import numpy as np

from downwind.arrays import Array, IntArray
from downwind.dispersion.kernel.jit import inlined
from downwind.dispersion.kernel.lanes import WIDTH, Lanes, load
from downwind.dispersion.kernel.polygon import (
    FAR,
    LEFT,
    LEFT_SLOPE,
    NEAR,
    RIGHT,
    RIGHT_SLOPE,
    slice_polygon,
    sort_along_wind,
    turn_to_wind,
)

# Sizes take the place of a trapezoid's far end and right side, so that a thin one is not lost in rounding.
LENGTH, BREADTH, WIDENING = FAR, RIGHT, RIGHT_SLOPE


@inlined
def piece_column(pieces: Array, piece: int, column: int) -> Lanes:
    """Return one column of a trapezoid, from an array by (trapezoid, column, wind)."""
    return load(pieces, (6 * piece + column) * WIDTH)


@inlined
def sliced(vertices: Array, order: IntArray, east: Array, north: Array, bounds: Array) -> Array:
    """Return the trapezoids by (trapezoid, column, wind). A wind with fewer has empty ones at its end.

    ``order`` keeps the corners' order along the last wind. ``bounds`` gets, by wind, the polygon's nearest
    and farthest point upwind, and its leftmost and rightmost.
    """
    corners = len(vertices)
    along, across, crossings = np.empty(corners), np.empty(corners), np.empty((corners, 2))
    open_edges, counts, room = np.empty(corners, np.int64), np.empty(WIDTH, np.int64), corners
    while True:
        own, pieces, needed = np.empty((room, 6)), np.zeros((room, 6, WIDTH), bounds.dtype), 0
        count, leftmost, rightmost = 0, 0.0, 0.0
        for lane in range(WIDTH):
            if not lane or east[lane] != east[lane - 1] or north[lane] != north[lane - 1]:
                _, leftmost, rightmost = turn_to_wind(vertices, east[lane], north[lane], along, across)
                sort_along_wind(along, order)
                count = slice_polygon(along, across, order, open_edges, crossings, own)
            bounds[0, lane], bounds[1, lane] = along[order[0]], along[order[-1]]
            bounds[2, lane], bounds[3, lane] = leftmost, rightmost
            counts[lane], needed = count, max(needed, count)
            for piece in range(min(count, room)):
                for column in (NEAR, LEFT, LEFT_SLOPE):
                    pieces[piece, column, lane] = own[piece, column]
                pieces[piece, LENGTH, lane] = own[piece, FAR] - own[piece, NEAR]
                pieces[piece, BREADTH, lane] = own[piece, RIGHT] - own[piece, LEFT]
                pieces[piece, WIDENING, lane] = own[piece, RIGHT_SLOPE] - own[piece, LEFT_SLOPE]
        if needed <= room:
            break
        room = needed
    for lane in range(WIDTH):
        for piece in range(counts[lane], needed):
            pieces[piece, NEAR, lane] = bounds[1, lane]
    return pieces[:needed]
