"""Find a zone from a similar one, such as that of the same site under another method.

Following the edge costs a small part of a whole search. It would miss an island farther out, as under a
stack's plume, so the ground beyond is sampled, and any sign of one brings on the whole search.
"""

from dataclasses import replace

import numpy as np

from downwind.arrays import Array, BoolArray, IntArray
from downwind.assessment.zones.edge import follow_edge
from downwind.assessment.zones.separation import NODES_PER_SEGMENT, PolarGrid, Ratios, farthest_exceedance

# Scans with a shorter step than this are for hills or a few hours' plumes, whose zones have many islands.
_LEAST_STRIDE = 8
_SAMPLED_BEARINGS = 12
_SAMPLED_NODES = 2 * NODES_PER_SEGMENT
_SUSPECT_RATIO = 0.5
_WITHIN_NODES = 12


def from_similar_zone(
    similar_m: Array, grid: PolarGrid, ratios: Ratios, strides: IntArray
) -> tuple[Array, BoolArray]:
    """Return what ``farthest_exceedance`` does, starting from distances by (target, bearing)."""
    if strides.min() < _LEAST_STRIDE:
        return farthest_exceedance(grid, ratios, strides)
    some = np.arange(0, len(grid.bearing_deg), max(len(grid.bearing_deg) // _SAMPLED_BEARINGS, 1))
    part = replace(grid, bearing_deg=grid.bearing_deg[some], segment_ends_m=grid.segment_ends_m[some])

    def on_part(target: IntArray, bearing: IntArray, node: IntArray) -> Array:
        return ratios(target, some[bearing], node)

    sampled_m, _ = follow_edge(part, on_part, similar_m[:, some], NODES_PER_SEGMENT)
    if _may_have_an_island(part, on_part, sampled_m):
        return farthest_exceedance(grid, ratios, strides)
    growth = (sampled_m + 1) / (similar_m[:, some] + 1)
    scale = [np.interp(grid.bearing_deg, part.bearing_deg, row, period=360) for row in growth]
    return follow_edge(grid, ratios, (similar_m + 1) * np.array(scale), _WITHIN_NODES)


def _may_have_an_island(grid: PolarGrid, ratios: Ratios, edge_m: Array) -> bool:
    """Say whether, beyond the edges, a limit is exceeded, or is approached again on the way out."""
    nodes = np.arange(0, grid.last_node.max(), _SAMPLED_NODES)
    target, bearing, step = np.indices((*edge_m.shape, len(nodes)))
    beyond = grid.distance(bearing, nodes[step]) > edge_m[..., None]
    ratio = np.full(beyond.shape, np.inf)
    if beyond.any():
        ratio[beyond] = ratios(target[beyond], bearing[beyond], nodes[step[beyond]])
    outer, inner = ratio[..., :-1], ratio[..., 1:]
    return bool((ratio[beyond] > 1).any() or ((outer > inner) & (outer > _SUSPECT_RATIO)).any())
