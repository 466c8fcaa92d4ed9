"""Find the farthest point on each bearing at which a limit is exceeded.

Each bearing has fixed nodes, numbered from the search limit inwards. They are at most 0.6 % of the distance
to the nearest source apart, as that distance sets how fast a concentration can change.
The search evaluates every few nodes, and those between two only if the limit could be exceeded there.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from downwind.arrays import Array, BoolArray, IntArray
from downwind.assessment.zones.outlines import Outlines
from downwind.geo.frame import offsets

NODES_PER_SEGMENT = 32
_SEGMENT_SHARE = 0.19
# A bearing that runs across the plumes of a source takes segments down to this share as long.
_CROSSING_SHARE = 1 / 3
_SHORTEST_SEGMENT_M = 4.0
_SHORTEST_SEGMENT_SHARE = 0.01
# The most by which a statistic's logarithm is taken to change from node to node: seven times the rate
# at which a plume thins with distance. With 0.05, small islands of exceedance can be missed.
_CHANGE_PER_NODE = 0.07
_SEGMENTS_PER_BATCH = 4

Ratios = Callable[[IntArray, IntArray, IntArray], Array]
"""Gives statistic / limit for each (target, bearing, node)."""
MayExceed = Callable[[IntArray, IntArray, IntArray, IntArray, Array], BoolArray]
"""Says whether a limit may be exceeded within each (target, bearing, outer node, inner node, ratio)."""


@dataclass(frozen=True)
class PolarGrid:
    """The distances at which each bearing can be examined."""

    origin_m: Array
    bearing_deg: Array
    segment_ends_m: Array
    """By (bearing, segment): falling to 0 and padded with 0. Nodes divide each segment evenly."""

    def distance(self, bearing: IntArray, node: IntArray) -> Array:
        """Return the distance of each node from the origin."""
        segment, step = np.divmod(node, NODES_PER_SEGMENT)
        outer, inner = self.segment_ends_m[bearing, segment], self.segment_ends_m[bearing, segment + 1]
        return outer + (inner - outer) * step / NODES_PER_SEGMENT

    def position(self, bearing: IntArray, node: IntArray) -> Array:
        """Return the position of each node, (n, 2)."""
        return self.origin_m + offsets(self.distance(bearing, node), self.bearing_deg[bearing])

    @property
    def last_node(self) -> IntArray:
        """The node at the origin, by bearing."""
        return NODES_PER_SEGMENT * np.count_nonzero(self.segment_ends_m, axis=1)


Finder = Callable[[PolarGrid, Ratios, IntArray], tuple[Array, BoolArray]]
"""A quicker search, with the first arguments and the results of ``farthest_exceedance``."""


def polar_grid(origin_m: Array, bearing_deg: Array, limit_m: float, sources: Outlines) -> PolarGrid:
    """Lay out the nodes round the sources."""
    ends, site_m = [np.full(len(bearing_deg), float(limit_m))], max(sources.reach(origin_m), 1e-9)
    while ends[-1].any():
        distance, clearance = ends[-1], np.zeros(len(bearing_deg))
        active = distance > 0
        clearance[active] = sources.clearance(origin_m + offsets(distance[active], bearing_deg[active]))
        length = (
            _SEGMENT_SHARE * clearance * np.clip(_CROSSING_SHARE * clearance / site_m, _CROSSING_SHARE, 1)
        )
        shortest = np.maximum(_SHORTEST_SEGMENT_SHARE * distance, _SHORTEST_SEGMENT_M)
        ends.append(np.maximum(distance - np.maximum(length, shortest), 0))
    return PolarGrid(origin_m, bearing_deg, np.column_stack([*ends, ends[-1]]))


def farthest_exceedance(
    grid: PolarGrid, ratios: Ratios, strides: IntArray, may_exceed: MayExceed | None = None
) -> tuple[Array, BoolArray]:
    """Return the distances by (target, bearing), 0 where the limit is never exceeded, and which are bounded.

    A target is one statistic against one limit; its stride, a power of two up to a segment, is the
    number of nodes between those of the first scan. Targets do not affect each other's results.
    ``may_exceed`` is asked about the gaps that their ratios alone leave in doubt.
    """
    shape = len(strides), len(grid.bearing_deg)
    target, bearing = (index.ravel() for index in np.indices(shape))

    def evaluate(line: IntArray, node: IntArray) -> Array:
        return ratios(target[line], bearing[line], node)

    def in_doubt(gaps: _Gaps) -> _Gaps:
        line, outer, inner, outer_ratio, inner_ratio = gaps
        ratio = np.maximum(outer_ratio, inner_ratio)
        keep, asked = np.ones(len(line), bool), np.flatnonzero(ratio <= 1)
        if may_exceed and len(asked):
            own = line[asked]
            keep[asked] = may_exceed(target[own], bearing[own], outer[asked], inner[asked], ratio[asked])
        return tuple(column[keep] for column in gaps)

    gaps, outermost = _scan_inwards(evaluate, strides[target], grid.last_node[bearing])
    line, outer, inner, outer_ratio, inner_ratio = _narrow(evaluate, in_doubt, gaps, outermost)
    distance = np.where(outermost == 0, grid.segment_ends_m[bearing, 0], 0.0)
    distance[line] = crossing_distance(grid, bearing[line], outer, inner, outer_ratio, inner_ratio)
    return distance.reshape(shape), (outermost > 0).reshape(shape)


def crossing_distance(
    grid: PolarGrid,
    bearing: IntArray,
    outer: IntArray,
    inner: IntArray,
    outer_ratio: Array,
    inner_ratio: Array,
) -> Array:
    """Return where the ratio is 1, between a node that meets the limit and the next, which exceeds it."""
    outer_m, inner_m = grid.distance(bearing, outer), grid.distance(bearing, inner)
    with np.errstate(divide="ignore", invalid="ignore"):
        share = np.where(outer_ratio > 0, np.log(inner_ratio) / np.log(inner_ratio / outer_ratio), 1.0)
    return inner_m + share * (outer_m - inner_m)


# Gaps between examined nodes, as columns: line, outer node, inner node, and the ratio at each.
_Gaps = tuple[np.ndarray, ...]
_Evaluate = Callable[[IntArray, IntArray], Array]


def _worth_narrowing(gaps: _Gaps, outermost: IntArray) -> _Gaps:
    line, outer, inner, outer_ratio, inner_ratio = gaps
    could_exceed = np.maximum(outer_ratio, inner_ratio) > np.exp(-_CHANGE_PER_NODE * (inner - outer) / 2)
    keep = could_exceed & (outer < outermost[line]) & ((inner - outer > 1) | (inner == outermost[line]))
    return tuple(column[keep] for column in gaps)


def _scan_inwards(evaluate: _Evaluate, stride: IntArray, last_node: IntArray) -> tuple[_Gaps, IntArray]:
    """Step inwards on each line until the limit is exceeded; return the gaps, and that node."""
    line = np.arange(len(stride))
    previous = evaluate(line, np.zeros_like(line))
    outermost = np.where(previous > 1, 0, last_node + 1)
    found: list[_Gaps] = [(line[:0], line[:0], line[:0], previous[:0], previous[:0])]
    batch = _SEGMENTS_PER_BATCH * NODES_PER_SEGMENT
    for start in range(0, last_node.max(), batch):
        active = np.flatnonzero((outermost > last_node) & (start < last_node))
        if not len(active):
            break
        count = np.minimum(batch, last_node[active] - start) // stride[active]
        line, first = np.repeat(active, count), np.cumsum(count) - count
        node = start + (np.arange(len(line)) - np.repeat(first, count) + 1) * stride[line]
        ratio = evaluate(line, node)
        outer_ratio = np.roll(ratio, 1)
        outer_ratio[first], previous[active] = previous[active], ratio[first + count - 1]
        np.minimum.at(outermost, line[ratio > 1], node[ratio > 1])
        found.append(_worth_narrowing((line, node - stride[line], node, outer_ratio, ratio), outermost))
    return tuple(map(np.concatenate, zip(*found, strict=True))), outermost


def _narrow(
    evaluate: _Evaluate, in_doubt: Callable[[_Gaps], _Gaps], gaps: _Gaps, outermost: IntArray
) -> _Gaps:
    """Halve the gaps until each line is left with the two nodes between which it last crosses the limit."""
    gaps = in_doubt(gaps)
    while (wide := gaps[2] - gaps[1] > 1).any():
        line, outer, inner, outer_ratio, inner_ratio = (column[wide] for column in gaps)
        middle = (outer + inner) // 2
        ratio = evaluate(line, middle)
        np.minimum.at(outermost, line[ratio > 1], middle[ratio > 1])
        halves = (line, outer, middle, outer_ratio, ratio), (line, middle, inner, ratio, inner_ratio)
        narrow = tuple(column[~wide] for column in gaps)
        gaps = _worth_narrowing(tuple(map(np.concatenate, zip(narrow, *halves, strict=True))), outermost)
        gaps = in_doubt(gaps)
    return gaps
