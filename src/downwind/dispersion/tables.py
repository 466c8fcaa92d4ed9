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

Rows = NDArray[np.float32]


@dataclass(frozen=True)
class PlumeTables:
    """One release's plume as seen at one receptor height: rows of values at ``DISTANCES_M``.

    In hour h, unit emission from a point gives, x downwind, y across and r away,

        scale[h] * (vertical(x) * exp(-y² / 2σy²) / (√(2π) σy) + meander(r) / (2π r))

    Hours that share a row share the work done on it.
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
    precision: type[np.floating] = np.float64
    """That of the kernel's sums. Single precision is twice as quick, and rounds to a few parts in 100,000."""
