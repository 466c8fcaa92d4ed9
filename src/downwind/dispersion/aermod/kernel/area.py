"""Areas: the Gaussian plume of every part of a polygon, without meander.

The polygon is cut across the wind into trapezoids, and each receptor's upwind distance into cells of its own.
"""

import math
from typing import Any

import numpy as np

from downwind.arrays import Array
from downwind.dispersion.aermod.kernel.cell import Cubic, cubic_through, over_cell, section_place
from downwind.dispersion.aermod.kernel.functions import REACH_SIGMAS
from downwind.dispersion.aermod.kernel.packs import GROUND, HILL, emits, in_the_wind, pack_row
from downwind.dispersion.aermod.kernel.section import SURFACE_LAYER_M, cross_section, lateral_spread
from downwind.dispersion.aermod.kernel.tables import either, on_level_ground
from downwind.dispersion.aermod.kernel.terrain import dividing_height
from downwind.dispersion.kernel.functions import linear, node_position
from downwind.dispersion.kernel.jit import compiled, inlined
from downwind.dispersion.kernel.lanes import (
    WIDTH,
    Lanes,
    Mask,
    anywhere,
    every,
    floor,
    greater,
    lesser,
    magnitude,
    octaves,
    pick,
    single,
    where,
)
from downwind.dispersion.kernel.polygon import slice_polygon, sort_along_wind, turn_to_wind
from downwind.dispersion.kernel.sums import Sums, accumulate
from downwind.dispersion.tables import NEAREST_M, Rows

_FIRST_WIDTH_M = 8.0
WIDTH_DISTANCES_M: Array = _FIRST_WIDTH_M * 2.0 ** np.arange(WIDTH)
"""Where an upper bound on σy is given, so that winds that miss a receptor cost almost nothing."""

# The greatest length of a cell as a share of its distance, and that for which two sections are enough.
_LONGEST, _SHORT = 0.3, 0.05
_PASSED_OVER_SIGMAS = 5.0
_ROUGH, _MATTERS_S_M = 0.015, 1e-3


@inlined
def _next_break(plume: Any, downwind: Lanes, start: Lanes) -> Lanes:
    """Return where a convective plume next changes abruptly, as its centre passes certain heights."""
    found, climb_m = single(math.inf), 0.5 * plume.lid_m - plume.release_m
    if plume.mixed and climb_m != 0:
        for height_m in (SURFACE_LAYER_M, 0.1 * plume.lid_m, 0.5 * plume.lid_m):
            place = plume.mixed_by_m * (height_m - plume.release_m) / climb_m - downwind
            found = where(place > start, lesser(found, place), found)
    return found


@inlined
def _is_rough(crosswind: Cubic, x: Lanes) -> Mask:
    """Say where a cell holds a jump or a steep onset, of a size that matters."""
    return (magnitude(crosswind[3]) > _ROUGH * crosswind[0]) & (magnitude(crosswind[3]) * x > _MATTERS_S_M)


@inlined
def _reach(widest: Rows, hour: int, x: Lanes) -> Lanes:
    """Return a distance from its axis that the plume does not reach within x."""
    place = lesser(octaves(greater(x * (1 / _FIRST_WIDTH_M), 1.0)), WIDTH - 1.001)
    octave = floor(place)
    below, above = pick(widest, hour * WIDTH, octave), pick(widest, hour * WIDTH, octave + 1)
    return REACH_SIGMAS * (below + (place - octave) * (above - below))


@compiled
def add_area(
    sums: Sums,
    packs: Rows,
    flagpole_m: float,
    plumes: np.ndarray,
    profiles: np.ndarray,
    table: Rows,
    remaining: Rows,
    vertices: Array,
    widest: Rows,
) -> None:
    """Add a polygon's plume to ``sums``, for rates per square metre.

    The vertices and the packs are measured from its centroid. ``widest`` bounds σy by (hour, place in
    ``WIDTH_DISTANCES_M``).
    """
    corners, zero = len(vertices), single(0.0)
    along, across, crossings = np.empty(corners), np.empty(corners), np.empty((corners, 2))
    order, open_edges, pieces = np.arange(corners), np.empty(corners, np.int64), np.empty((corners, 6))
    for hour in range(len(plumes)):
        plume, air, count = plumes[hour], profiles[hour], 0
        farthest, leftmost, rightmost = turn_to_wind(vertices, plume.east, plume.north, along, across)
        for pack in range(len(packs) if emits(sums.rates, hour) else 0):
            downwind, aside = in_the_wind(packs, pack, plume)
            felt = downwind + farthest > NEAREST_M
            if not anywhere(felt):
                continue
            reach = _reach(widest, hour, downwind + farthest)
            felt = felt & (aside > leftmost - reach) & (aside < rightmost + reach)
            if not anywhere(felt):
                continue
            # AERMOD passes over a receptor that is far aside by the air at the release, whatever the layer's.
            unslowed, release = greater(downwind + farthest, 1.0) * plume.spread, single(plume.release_m)
            reach = _PASSED_OVER_SIGMAS * lateral_spread(plume, unslowed, release, plume.mixed > 0)
            felt = felt & (magnitude(aside) < reach + 0.5 * (rightmost - leftmost))
            if not count:
                sort_along_wind(along, order)
                while True:
                    count = slice_polygon(along, across, order, open_edges, crossings, pieces)
                    if count <= len(pieces):
                        break
                    pieces = np.empty((2 * count, 6))
            ground, hill = pack_row(packs, pack, GROUND), pack_row(packs, pack, HILL)

            # Distances are measured from the polygon's middle, so that a small one is not lost in rounding.
            start = greater(NEAREST_M - downwind, along[order[0]])
            last = where(felt, greater(start, farthest), start)
            dividing, total, longest = zero, zero, single(_LONGEST)
            if plume.stable:
                dividing = dividing_height(air, lesser(hill, ground + plume.release_m))
            while anywhere(start < last):
                nearest = greater(downwind + start, NEAREST_M)
                end = lesser(start + nearest * longest, lesser(last, _next_break(plume, downwind, start)))
                reach = _reach(widest, hour, downwind + end)
                felt = (end > start) & (aside > leftmost - reach) & (aside < rightmost + reach)
                if not anywhere(felt):
                    start, longest = end, single(_LONGEST)
                    continue
                half, longest_short = 0.5 * (end - start), nearest * (0.5 * _SHORT)
                short = half < longest_short
                crosswind = per_sigma = zero, zero, zero, zero
                for place_in_cell in range(3 if anywhere(felt & (half >= longest_short)) else 1, -1, -1):
                    x = nearest + half + half * section_place(place_in_cell, short)
                    section = on_level_ground(table, hour, x, ground, False)
                    if anywhere(felt & (section[1] < 0)):
                        direct = cross_section(plume, air, x, zero, ground, flagpole_m, dividing, False, True)
                        section = either(section, direct)
                    crosswind = section[0], crosswind[0], crosswind[1], crosswind[2]
                    per_sigma = section[1], per_sigma[0], per_sigma[1], per_sigma[2]
                crosswind, per_sigma = cubic_through(crosswind, short), cubic_through(per_sigma, short)
                # A rough cell is tried again at half its length, until it is short.
                rough = felt & _is_rough(crosswind, nearest)
                longest = where(rough, half / nearest, lesser(where(felt, 2 * longest, _LONGEST), _LONGEST))
                end = where(rough, start, end)
                part = over_cell(pieces, count, aside, (start, where(felt, end, start)), crosswind, per_sigma)
                if len(remaining):
                    part *= single(linear(remaining, hour, node_position(every(nearest + half))))
                total, start = total + part, end
            accumulate(sums, pack, hour, every(total))
