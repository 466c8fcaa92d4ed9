"""The tables that a scheme hands the kernel, and the distances that they are given at."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from downwind.arrays import Array, IntArray

# Ground nearer than this upwind of a receptor does not count, as in ISC3.
NEAREST_M = 1.01
FARTHEST_M = 200_000.0
NODES_PER_E_FOLD = 48
# The kernel reads rows 16 nodes at a time.
_NODES = 16 * math.ceil((NODES_PER_E_FOLD * math.log(FARTHEST_M) + 8) / 16)

# Node 1 is at 1 m. One node below it and a few beyond the end let cubic interpolation run to both limits.
DISTANCES_M: Array = np.exp((np.arange(_NODES) - 1) / NODES_PER_E_FOLD)

ROOTS_PER_E_FOLD = 6
ROOT_DISTANCES_M: Array = np.exp(
    np.arange(-2, ROOTS_PER_E_FOLD * math.log(DISTANCES_M[-1]) + 2) / ROOTS_PER_E_FOLD
)
"""Where a smooth plume's tables are given. They hold fourth roots, which are nearly as smooth as logarithms
and may be zero."""
NEGLIGIBLE_ROOT = 1e-5
"""Roots below this count as zero, because denormal numbers would slow the kernel."""

Rows = NDArray[np.float32]


def root_weights(nodes: IntArray, span: int) -> tuple[IntArray, Array]:
    """Return how to interpolate roots, by cubics, to each of some runs of nodes of ``DISTANCES_M``.

    Each run takes ``span`` roots. This gives the first of those, and the weights by (run, root, node).
    """
    place = (nodes - 1) * ROOTS_PER_E_FOLD / NODES_PER_E_FOLD + 2
    own = np.floor(place).astype(np.int64) - 1
    first = np.minimum(own[:, 0], len(ROOT_DISTANCES_M) - span)
    weights, (run, node) = np.zeros((len(nodes), span, nodes.shape[1])), np.indices(nodes.shape)
    for term in range(4):
        factors = [(place - own - other) / (term - other) for other in range(4) if other != term]
        weights[run, own - first[:, None] + term, node] = np.prod(factors, axis=0)
    return first, weights


def holds_roots(table: Rows) -> bool:
    """Say whether a table is given at ``ROOT_DISTANCES_M``, and not at ``DISTANCES_M``."""
    return table.shape[-1] == len(ROOT_DISTANCES_M)


def values_at(table: Rows, nodes: IntArray) -> Rows:
    """Return a table of either kind at some nodes of ``DISTANCES_M``."""
    if not holds_roots(table):
        return table[:, nodes]
    first, weights = root_weights(nodes[:, None], 4)
    roots = sum(table[:, first + term] * weights[:, term, 0].astype(np.float32) for term in range(4))
    return np.square(np.square(np.where(roots < NEGLIGIBLE_ROOT, np.float32(0), roots)))


@dataclass(frozen=True)
class PlumeTables:
    """One release's plume as seen at one receptor height: rows of values at ``DISTANCES_M``.

    In hour h, unit emission from a point gives, x downwind, y across and r away,

        scale[h] * (vertical(x) * exp(-y² / 2σy²) / (√(2π) σy) + meander(r) / (2π r))

    Hours that share a row share the work done on it. A plume that changes smoothly with distance gives
    roots at ``ROOT_DISTANCES_M`` instead, in an eighth of the memory, and is summed in single precision,
    which is twice as quick. Only such a plume can meander.
    """

    inverse_sigma_y: Rows
    """1/σy in 1/m. σy must not fall with distance."""
    lateral_row: IntArray
    """Each hour's row of ``inverse_sigma_y``."""
    vertical: Rows
    """Times ``scale``: the coherent plume's crosswind integral per unit rate in s/m², after any losses."""
    vertical_row: IntArray
    """Each hour's row of ``vertical`` and of ``meander``."""
    scale: Array
    """Each hour's factor, such as 1/u."""
    meander: Rows | None = None
    """Like ``vertical``, for the share of the plume that spreads evenly round the compass."""
    shared_nodes: IntArray | None = None
    """By row of ``vertical``, at how many nodes from the first it equals the last row that has its σy.

    Until a plume feels its lid, hours that differ only in their lids can then share their work too.
    """
