"""Receptors in packs of sixteen, as the kernel takes them."""

from typing import Any

import numpy as np

from downwind.arrays import Array, IntArray
from downwind.dispersion.inputs import Points
from downwind.dispersion.kernel.jit import inlined
from downwind.dispersion.kernel.lanes import WIDTH, Lanes, load

# The rows of a pack. Its receptors are all at one height.
EAST, NORTH, ELEVATION, HEIGHT = range(4)
# The distance that counts as near.
_NEAR_M = 100.0


def neighbours_together(offset_m: Array, bearing_cost: float = 0.4) -> IntArray:
    """Order receptors, given from the middle of the site, so that each pack is cheap to calculate.

    A narrow range of bearings lets most winds miss the pack, and a narrow range of distances keeps it in
    few cells. The set is halved, again and again, across whichever range costs more. ``bearing_cost``
    is that of a radian, against a factor of e in distance.
    """
    east, north = offset_m.T
    place = np.column_stack([np.arctan2(east, north) * bearing_cost, np.log(np.hypot(east, north) + _NEAR_M)])
    order, starts = np.arange(len(place)), np.zeros(1, np.int64)
    while (sizes := np.diff(starts, append=len(place))).max() > WIDTH:
        extent = np.maximum.reduceat(place[order], starts) - np.minimum.reduceat(place[order], starts)
        part = np.repeat(np.arange(len(starts)), sizes)
        order = order[np.lexsort((place[order, extent.argmax(axis=1)[part]], part))]
        starts = np.union1d(starts, starts + WIDTH * (-(-sizes // WIDTH) // 2))
    return order


def pack_receptors(points: Points) -> Array:
    """Return an array by (pack, row, lane). The last receptor fills any spare lanes."""
    index = np.minimum(np.arange(-(-len(points) // WIDTH) * WIDTH), len(points) - 1)
    columns = np.column_stack([points.position_m, points.elevation_m, points.height_m])[index]
    return np.ascontiguousarray(columns.reshape(-1, WIDTH, 4).swapaxes(1, 2))


@inlined
def pack_row(packs: Array, pack: int, row: int) -> Lanes:
    """Return one row of one pack."""
    return load(packs, (4 * pack + row) * WIDTH)


@inlined
def along_and_across(east: Lanes, north: Lanes, group: Any) -> tuple[Lanes, Lanes]:
    """Return positions downwind and to the left, in a group's wind."""
    return east * group.east + north * group.north, north * group.east - east * group.north
