"""The coherent plume of a polygon or a point, from any scheme's tables.

Upwind distance is cut into fixed cells, and the polygon into trapezoids. For one wind direction and one row
of σy, these reduce to seven moments in each cell, where a vertical row is a polynomial. Every hour that
shares that wind then costs one short sum with its own row, so lids, decay and depletion are exact by hour.

A receptor takes sixteen similar winds at once. They reach it or miss it together, however the receptors lie.
A short record has no such winds, so there each wind takes a pack of sixteen receptors.
"""

import math
from typing import Any

import numpy as np

from downwind.arrays import Array, IntArray
from downwind.dispersion.kernel.batches import CELL_ENDS_M, CELL_STEPS, CELLS, Batches
from downwind.dispersion.kernel.cells import Cells, concentration, described, narrowness
from downwind.dispersion.kernel.functions import REACH_SIGMAS, accumulate, node_beyond
from downwind.dispersion.kernel.jit import compiled, inlined
from downwind.dispersion.kernel.lanes import (
    WIDTH,
    Lanes,
    anywhere,
    every,
    gather,
    greater,
    least,
    like,
    load,
    magnitude,
    most,
    prefetch,
    store,
)
from downwind.dispersion.kernel.overlap import with_overlap, with_point
from downwind.dispersion.kernel.packs import EAST, NORTH, pack_row
from downwind.dispersion.kernel.polygon import NEAR
from downwind.dispersion.kernel.trapezoids import LENGTH, piece_column, sliced
from downwind.dispersion.tables import NEAREST_M, Rows

_EACH_RECEPTOR = WIDTH * np.arange(WIDTH, dtype=float)
# A place, measured from the release; the room to allow round it; and the farthest cell that can lie upwind.
_CIRCLE = np.dtype([("x", "f8"), ("y", "f8"), ("radius", "f8"), ("outermost", "i8")])


@inlined
def _in_the_winds(batches: Batches, batch: int, x: Lanes, y: Lanes) -> tuple[Lanes, Lanes]:
    east, north = load(batches.east, batch * WIDTH), load(batches.north, batch * WIDTH)
    return east * x + north * y, east * y - north * x


@inlined
def _circles(packs: Array, middle: Array, radius: float) -> np.ndarray:
    """Return one for each receptor by (pack, lane), and after a pack's last lane one for it all."""
    circles = np.empty((len(packs), WIDTH + 1), _CIRCLE)
    for pack in range(len(packs)):
        east, north = pack_row(packs, pack, EAST), pack_row(packs, pack, NORTH)
        whole = circles[pack, WIDTH]
        whole.x = (least(east) + most(east)) / 2 - middle[0]
        whole.y = (least(north) + most(north)) / 2 - middle[1]
        whole.radius, whole.outermost = radius, 0
        for lane in range(WIDTH):
            one = circles[pack, lane]
            one.x, one.y = packs[pack, EAST, lane] - middle[0], packs[pack, NORTH, lane] - middle[1]
            farthest_m = math.hypot(one.x, one.y) + radius + 1e-6
            one.radius, one.outermost = radius, min((node_beyond(farthest_m) - 2) // CELL_STEPS, CELLS - 1)
            whole.radius = max(whole.radius, radius + math.hypot(one.x - whole.x, one.y - whole.y) + 1e-6)
            whole.outermost = max(whole.outermost, one.outermost)
    return circles


@inlined
def _may_reach(batches: Batches, batch: int, circle: Any) -> bool:
    downwind, aside = _in_the_winds(batches, batch, circle.x, circle.y)
    sigmas = (magnitude(aside) - circle.radius) * every(narrowness(batches, batch, circle.outermost))
    return anywhere((downwind > -circle.radius) & (sigmas < REACH_SIGMAS))


@inlined
def _add_receptor(
    totals: Array,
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
    last, layers = len(pieces) - 1, batches.first_layer[batch + 1] - batches.first_layer[batch]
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
        for layer in range(layers):
            at = (layer * WIDTH + lane) * WIDTH
            store(totals, at, load(totals, at) + concentration(cells, cell, layer, moments))


@inlined
def _fetch_hours(out: Array, pack: int, channels: IntArray, batches: Batches, batch: int) -> None:
    """A batch's hours lie all over ``out``, so they are fetched while the pack is being worked out."""
    for row in range(len(channels)):
        first = (pack * out.shape[1] + channels[row]) * out.shape[2]
        for index in range(batches.first_hour[batch], batches.first_hour[batch + 1]):
            prefetch(out, (first + batches.hours[index].hour) * WIDTH)
            prefetch(out, (first + batches.hours[index].hour) * WIDTH + WIDTH // 2)


@inlined
def _hand_over(
    out: Array, pack: int, channels: IntArray, rates: Array, batches: Batches, batch: int, totals: Array
) -> None:
    """Move a pack's totals to their hours. They stop at 0, as a tail can undershoot."""
    last_place, value = -1, every(0.0)
    for index in range(batches.first_hour[batch], batches.first_hour[batch + 1]):
        hour = batches.hours[index]
        place = hour.layer * WIDTH * WIDTH + hour.lane
        if place != last_place:
            if batches.one_wind_each:
                value = every(load(totals, place))
            else:
                value = gather(totals, place, load(_EACH_RECEPTOR, 0))
            last_place, value = place, greater(value, 0.0)
        if anywhere(value > 0):
            accumulate(out, pack, hour.hour, channels, rates, value * hour.scale)
    layers = batches.first_layer[batch + 1] - batches.first_layer[batch]
    for row in range(0, layers * WIDTH, WIDTH if batches.one_wind_each else 1):
        store(totals, row * WIDTH, every(0.0))


@compiled
def add_coherent(
    out: Array,
    channels: IntArray,
    rates: Array,
    packs: Array,
    middle: Array,
    vertices: Array,
    batches: Batches,
    inverse_sigma_y: Rows,
    vertical: Rows,
    precision: np.dtype,
) -> None:
    """Add the plume of a polygon about ``middle``, for rates per m², or of one vertex."""
    radius, layers, order = 0.0, 0, np.arange(len(vertices))
    for corner in range(len(vertices)):
        radius = max(radius, math.hypot(vertices[corner, 0], vertices[corner, 1]))
    for batch in range(len(batches.east)):
        layers = max(layers, batches.first_layer[batch + 1] - batches.first_layer[batch])
    terms = np.empty((CELLS, 4, WIDTH), precision), np.empty((CELLS, layers, 7, WIDTH), precision)
    cells = Cells(inverse_sigma_y, vertical, np.full(CELLS, -1), *terms, np.empty((7, WIDTH)))
    bounds, cuts = np.empty((4, WIDTH), precision), np.empty((4, WIDTH), precision)
    totals = np.zeros((layers, WIDTH, WIDTH), precision)  # By (layer, receptor of a pack, wind).
    circles, reached = _circles(packs, middle, radius), np.empty(len(packs) * WIDTH, np.int64)
    for batch in range(len(batches.east)):
        found = 0
        for pack in range(len(packs)):
            if _may_reach(batches, batch, circles[pack, WIDTH]):
                for lane in range(1 if batches.one_wind_each else WIDTH):
                    reached[np.uint64(found)] = pack * WIDTH + lane
                    found += batches.one_wind_each or _may_reach(batches, batch, circles[pack, lane])
        if not found:
            continue
        pieces = sliced(vertices, order, batches.east[batch], batches.north[batch], bounds)
        for index in range(found):
            pack, lane = reached[index] // WIDTH, reached[index] % WIDTH
            if not index or reached[index - 1] // WIDTH != pack:
                _fetch_hours(out, pack, channels, batches, batch)
            place = every(circles[pack, lane].x), every(circles[pack, lane].y), circles[pack, lane].outermost
            if batches.one_wind_each:
                east, north = (
                    pack_row(packs, pack, EAST) - middle[0],
                    pack_row(packs, pack, NORTH) - middle[1],
                )
                place = east, north, circles[pack, WIDTH].outermost
            _add_receptor(totals, lane, place, batches, batch, cells, (pieces, bounds, cuts))
            if index == found - 1 or reached[index + 1] // WIDTH != pack:
                _hand_over(out, pack, channels, rates, batches, batch, totals)
