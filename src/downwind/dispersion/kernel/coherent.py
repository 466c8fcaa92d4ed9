"""The coherent plume of a polygon or a point, from any scheme's tables.

Upwind distance is cut into fixed cells, and the polygon into trapezoids. For one wind direction and one row
of σy, these reduce to seven moments in each cell, where a vertical row is a polynomial. Every hour that
shares that wind then costs one short sum with its own row, so lids, decay and depletion are exact by hour.

A receptor takes sixteen similar winds at once. They reach it or miss it together, however the receptors lie.
A short record has no such winds, so there each wind takes a pack of sixteen receptors.
"""

from typing import Any

import numpy as np

from downwind.arrays import Array
from downwind.dispersion.kernel.batches import CELL_ENDS_M, CELLS, Batches
from downwind.dispersion.kernel.cells import Cells, concentration, described, narrowness
from downwind.dispersion.kernel.functions import (
    REACH_SIGMAS,
)
from downwind.dispersion.kernel.jit import compiled, inlined
from downwind.dispersion.kernel.lanes import (
    WIDTH,
    Lanes,
    anywhere,
    every,
    gather,
    greater,
    like,
    load,
    magnitude,
    store,
)
from downwind.dispersion.kernel.overlap import with_overlap, with_point
from downwind.dispersion.kernel.packs import EAST, NORTH
from downwind.dispersion.kernel.polygon import NEAR
from downwind.dispersion.kernel.sums import Sums, accumulate
from downwind.dispersion.kernel.trapezoids import LENGTH, piece_column, sliced
from downwind.dispersion.tables import NEAREST_M, Rows, holds_roots

_EACH_RECEPTOR = WIDTH * np.arange(WIDTH, dtype=float)
# The rows of a pack's circles: a place, measured from the release; the room to allow round it; and the
# farthest cell that can lie upwind. Each lane has one, and after the last lane comes one for the whole pack.
_X, _Y, _RADIUS, _OUTERMOST = range(4)


@inlined
def _in_the_winds(batches: Batches, batch: int, x: Lanes, y: Lanes) -> tuple[Lanes, Lanes]:
    east, north = load(batches.east, batch * WIDTH), load(batches.north, batch * WIDTH)
    return east * x + north * y, east * y - north * x


@inlined
def _may_reach(batches: Batches, batch: int, circles: Array, pack: int, lane: int) -> bool:
    downwind, aside = _in_the_winds(batches, batch, circles[pack, _X, lane], circles[pack, _Y, lane])
    radius_m, cell = circles[pack, _RADIUS, lane], int(circles[pack, _OUTERMOST, lane])
    sigmas = (magnitude(aside) - radius_m) * every(narrowness(batches, batch, cell))
    return anywhere((downwind > -radius_m) & (sigmas < REACH_SIGMAS))


@inlined
def _add_receptor(
    totals: Array,
    layers: int,
    lane: int,
    place: tuple[Lanes, Lanes, int],
    batches: Batches,
    batch: int,
    cells: Cells,
    polygon: tuple[Array, ...],
) -> None:
    """Add up the cells from a receptor's outermost inwards, for as long as the plumes reach the polygon."""
    pieces, bounds, cuts = polygon
    zero, exactly = like(load(bounds, 0), 0.0), _in_the_winds(batches, batch, place[0], place[1])
    downwind, aside = like(zero, exactly[0]), like(zero, exactly[1])
    nearest, farthest = downwind + load(bounds, 0), downwind + load(bounds, WIDTH)
    clear_m = greater(load(bounds, 2 * WIDTH) - aside, aside - load(bounds, 3 * WIDTH))
    last = len(pieces) - 1
    for cell in range(place[2], -1, -1):
        start_m, end_m = CELL_ENDS_M[cell], CELL_ENDS_M[cell + 1]
        near = clear_m * like(zero, narrowness(batches, batch, cell)) < REACH_SIGMAS
        near = near & (nearest < end_m) & (farthest >= NEAREST_M)
        if not anywhere(near):
            return
        if not anywhere(near & (farthest >= start_m)):
            continue
        ready = described(cells, batches, batch, cell)
        moments = zero, zero, zero, zero, zero, zero, zero
        if not len(pieces):
            moments = with_point(moments, ready, downwind, aside)
        while last > 0 and not anywhere(near & (downwind + piece_column(pieces, last, NEAR) < end_m)):
            last -= 1
        for piece in range(last, -1, -1):
            far_m = downwind + piece_column(pieces, piece, NEAR) + piece_column(pieces, piece, LENGTH)
            if not anywhere(near & (far_m > start_m)):
                break
            moments = with_overlap(moments, cuts, ready, pieces, piece, downwind, aside)
        first = concentration(cells, cell, 0, moments)
        for layer in range(layers):
            at, is_own = (layer * WIDTH + lane) * WIDTH, 0 < layer < batches.layers[batch, cell]
            store(
                totals,
                at,
                load(totals, at) + (concentration(cells, cell, layer, moments) if is_own else first),
            )


@inlined
def _hand_over(sums: Sums, pack: int, batches: Batches, batch: int, totals: Array, layers: int) -> None:
    """Move a pack's totals to their hours. They stop at 0, as a tail can undershoot."""
    last_place, value, felt = -1, every(0.0), False
    for index in range(batches.first_hour[batch], batches.first_hour[batch + 1]):
        hour = batches.hours[np.uint64(index)]
        place = (hour.layer if hour.layer < layers else 0) * WIDTH * WIDTH + hour.lane
        if place != last_place:
            if batches.one_wind_each:
                value = every(load(totals, place))
            else:
                value = gather(totals, place, load(_EACH_RECEPTOR, 0))
            last_place, value, felt = place, greater(value, 0.0), anywhere(value > 0)
        if felt:
            accumulate(sums, pack, hour.hour, value * hour.scale)
    for row in range(0, layers * WIDTH, WIDTH if batches.one_wind_each else 1):
        store(totals, row * WIDTH, every(0.0))


@compiled
def _add_batches(
    sums: Sums,
    circles: Array,
    vertices: Array,
    batches: Batches,
    cells: Cells,
    work: tuple[Any, ...],
) -> None:
    order, reached, bounds, cuts, totals = work
    for batch in range(len(batches.east)):
        found = 0
        for pack in range(len(circles)):
            if _may_reach(batches, batch, circles, pack, WIDTH):
                for lane in range(1 if batches.one_wind_each else WIDTH):
                    reached[np.uint64(found)] = pack * WIDTH + lane
                    found += batches.one_wind_each or _may_reach(batches, batch, circles, pack, lane)
        if not found:
            continue
        pieces = sliced(vertices, order, batches.east[batch], batches.north[batch], bounds)
        for index in range(found):
            pack, lane = reached[index] // WIDTH, reached[index] % WIDTH
            layers = batches.layers[batch, int(circles[pack, _OUTERMOST, WIDTH])]
            x, y = every(circles[pack, _X, lane]), every(circles[pack, _Y, lane])
            if batches.one_wind_each:
                x, y = (
                    load(circles, (4 * pack + _X) * (WIDTH + 1)),
                    load(circles, (4 * pack + _Y) * (WIDTH + 1)),
                )
            place = x, y, int(circles[pack, _OUTERMOST, WIDTH if batches.one_wind_each else lane])
            _add_receptor(totals, layers, lane, place, batches, batch, cells, (pieces, bounds, cuts))
            if index == found - 1 or reached[index + 1] // WIDTH != pack:
                _hand_over(sums, pack, batches, batch, totals, layers)


def _circles(offsets_m: Array, radius_m: float) -> Array:
    """Return those by (pack, row, lane), from receptors by (pack, x or y, lane)."""
    circles = np.empty((len(offsets_m), 4, WIDTH + 1))
    circles[:, :2, :-1], circles[:, _RADIUS] = offsets_m, radius_m + 1e-6
    farthest_m = (np.hypot(offsets_m[:, 0], offsets_m[:, 1]) + radius_m) * (
        1 + 1e-6
    )  # With room for rounding.
    ends = np.searchsorted(CELL_ENDS_M[1:-1], farthest_m)
    circles[:, _OUTERMOST, :-1], circles[:, _OUTERMOST, -1] = ends, ends.max(axis=1)
    circles[:, :2, -1] = middles = (offsets_m.min(axis=2) + offsets_m.max(axis=2)) / 2
    circles[:, _RADIUS, -1] += np.linalg.norm(offsets_m - middles[..., None], axis=1).max(axis=1)
    return circles


def add_coherent(
    sums: Sums,
    packs: Array,
    middle: Array,
    vertices: Array,
    batches: Batches,
    inverse_sigma_y: Rows,
    vertical: Rows,
) -> None:
    """Add the plume of a polygon about ``middle``, for rates per m², or of one vertex."""
    precision = np.float32 if holds_roots(vertical) else np.float64
    circles = _circles(packs[:, [EAST, NORTH]] - middle[:, None], np.hypot(*vertices.T).max())
    layers = int(batches.layers.max())
    lateral_terms: Any = np.empty((CELLS, 4, WIDTH), precision)
    vertical_terms: Any = np.empty((CELLS, layers, 7, WIDTH), precision)
    cells = Cells(
        inverse_sigma_y, vertical, np.full(CELLS, -1), lateral_terms, vertical_terms, np.empty((7, WIDTH))
    )
    order, reached = np.arange(len(vertices)), np.empty(len(packs) * WIDTH, np.int64)
    bounds, cuts = np.empty((2, 4, WIDTH), precision)
    totals = np.zeros((layers, WIDTH, WIDTH), precision)  # By (layer, receptor of a pack, wind).
    _add_batches(sums, circles, vertices, batches, cells, (order, reached, bounds, cuts, totals))
