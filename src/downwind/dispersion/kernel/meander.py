"""The share of a plume that wanders evenly round the compass.

It depends on distance alone, so a receptor's weights on the tables' distances serve every hour.
"""

import math

import numpy as np

from downwind.arrays import Array
from downwind.dispersion.kernel.functions import cubic_weights, from_root
from downwind.dispersion.kernel.jit import compiled, inlined
from downwind.dispersion.kernel.lanes import (
    WIDTH,
    Lanes,
    anywhere,
    every,
    greater,
    load,
    magnitude,
    single,
    store,
)
from downwind.dispersion.kernel.packs import EAST, NORTH
from downwind.dispersion.kernel.polygon import area_within, seen_from
from downwind.dispersion.kernel.sums import Sums, accumulate
from downwind.dispersion.tables import DISTANCES_M, NEAREST_M, NODES_PER_E_FOLD, Rows, root_weights

_FEWEST_RINGS = 12
_NODES, _ROOTS = len(DISTANCES_M), 6
_FIRST_ROOT, _ROOT_WEIGHTS = root_weights(np.arange(_NODES).reshape(-1, WIDTH), _ROOTS)


@inlined
def _add_at(weights: Rows, lane: int, radius_m: float, amount: float) -> None:
    """Weigh the nodes round a radius for an amount of source that is spread round that circle."""
    position = min(1 + NODES_PER_E_FOLD * math.log(radius_m), len(weights) - 3.0)
    node = int(position)
    shares = cubic_weights(position - node)
    for step in range(4):
        weights[node - 1 + step, lane] += shares[step] * amount / (2 * math.pi * radius_m)


@inlined
def _add_rings(weights: Rows, lane: int, vertices: Array, x: float, y: float, angles: Array) -> None:
    """Cut the polygon into rings round the receptor, and weigh each by its exact area."""
    nearest, farthest = seen_from(vertices, x, y, angles)
    on_source = area_within(vertices, x, y, nearest, angles) > nearest * nearest
    inner = NEAREST_M if on_source else max(nearest, NEAREST_M)
    if farthest <= inner:
        return
    rings = max(_FEWEST_RINGS, int(NODES_PER_E_FOLD * math.log(farthest / inner)))
    growth = (farthest / inner) ** (1 / rings)
    covered = area_within(vertices, x, y, inner, angles)
    for _ in range(rings):
        area = area_within(vertices, x, y, inner * growth, angles)
        _add_at(weights, lane, inner * (1 + growth) / 2, area - covered)
        inner, covered = inner * growth, area


@inlined
def _read_row(row: Rows, roots: Rows, index: int, first: int, end: int) -> None:
    """Interpolate part of a row of roots to the nodes."""
    for run in range(first // WIDTH, (end + WIDTH - 1) // WIDTH):
        root = every(0.0)
        for term in range(_ROOTS):
            root += load(_ROOT_WEIGHTS, (run * _ROOTS + term) * WIDTH) * roots[index, _FIRST_ROOT[run] + term]
        store(row, run * WIDTH, from_root(root))


@inlined
def _weighted_sum(weights: Rows, pack: int, row: Rows, first: int, end: int) -> Lanes:
    """Sum part of a row with a pack's weights. It stops at 0, as a tail can undershoot."""
    even = odd = single(0.0)
    # The two chains start from an even node, so that a receptor's rounding owes nothing to its neighbours.
    for node in range(first - first % 2, end, 2):
        place = (pack * weights.shape[1] + node) * WIDTH
        even += load(weights, place) * row[np.uint64(node)]
        odd += load(weights, place + WIDTH) * row[np.uint64(node + 1)]
    return every(greater(even + odd, 0.0))


@compiled
def add_meander(
    sums: Sums,
    packs: Array,
    middle: Array,
    vertices: Array,
    hours: np.ndarray,
    meander: Rows,
) -> None:
    """Add the meandering share to ``sums``: of a polygon about ``middle``, or of one vertex."""
    row, nearest, farthest = np.zeros(_NODES, np.float32), _NODES, 0
    angles = np.empty(len(vertices))
    weights, spans = np.zeros((len(packs), _NODES, WIDTH), np.float32), np.zeros((len(packs), 2), np.int64)
    for pack in range(len(packs)):
        for lane in range(WIDTH):
            x, y = packs[pack, EAST, lane] - middle[0], packs[pack, NORTH, lane] - middle[1]
            if len(vertices) > 1:
                _add_rings(weights[pack], lane, vertices, x, y, angles)
            elif math.hypot(x, y) >= NEAREST_M:
                _add_at(weights[pack], lane, math.hypot(x, y), 1.0)
        for node in range(_NODES):
            if anywhere(magnitude(load(weights, (pack * _NODES + node) * WIDTH)) > 0):
                spans[pack, 0], spans[pack, 1] = spans[pack, 0] if spans[pack, 1] else node, node + 1
                nearest, farthest = min(nearest, node), max(farthest, node + 1)
    for index in range(len(hours)):
        hour = hours[index]
        _read_row(row, meander, hour.row, nearest, min(farthest, hour.end))
        for pack in range(len(packs)):
            first, end = spans[pack, 0], min(spans[pack, 1], hour.end)
            if first < end:
                value = _weighted_sum(weights, pack, row, first, end)
                accumulate(sums, pack, hour.hour, value * hour.scale)
