"""Hours in batches of sixteen similar winds, as the kernel takes them.

A wind is a direction with a row of σy. It serves one or more vertical rows, and each row one or more hours.
"""

import math
from typing import NamedTuple

import numpy as np

from downwind.arrays import Array, IntArray
from downwind.dispersion.grouping import distinct
from downwind.dispersion.kernel.lanes import WIDTH
from downwind.dispersion.tables import DISTANCES_M, PlumeTables, Rows, values_at

CELL_STEPS = 6
"""A cell of upwind distance is this many steps of the tables long."""
CELLS = (len(DISTANCES_M) - 2) // CELL_STEPS
CELL_ENDS_M: Array = DISTANCES_M[1::CELL_STEPS][: CELLS + 1].copy()

_HOUR = np.dtype([("hour", "i8"), ("layer", "i4"), ("lane", "i4"), ("scale", "f8")])
# A wind with more vertical rows than this takes several lanes, so that the kernel's work space stays small.
_MOST_LAYERS = 64
# Winds are put in bands by their plumes' widths at about 1 km. More bands make a batch's widths more alike
# and its directions less so, and the balance was found by timing: this many winds take one band.
_SORTING_CELL, _WINDS_FOR_A_BAND = 55, 190
# Fewer winds than this are too far apart to reach a receptor together.
_FEW_WINDS = 400


class Batches(NamedTuple):
    """A batch has a lane for each wind, and its nth layer holds each wind's nth vertical row."""

    east: Array
    """By (batch, lane), the unit vector along which the wind blows."""
    north: Array
    narrowness: Rows
    """By (batch, cell, lane), 1/σy at the cell's far end."""
    lateral_start: Array
    """By (batch, lane), where the wind's row starts in the flattened table."""
    vertical_start: Array
    """The same by (layer, lane), for the layers of one batch after another."""
    first_layer: IntArray
    """Where each batch starts among those."""
    layers: IntArray
    """By (batch, cell), how many layers it takes. The others are still the same as the first."""
    hours: np.ndarray
    first_hour: IntArray
    one_wind_each: bool
    """Whether each batch has one wind in all its lanes, which then serve sixteen receptors."""


def _similar_together(direction_deg: Array, narrowness: Rows) -> IntArray:
    """Return an order of winds, given by rising direction, in which each sixteen are alike."""
    width, bands = np.log(narrowness), round(math.sqrt(len(narrowness) / _WINDS_FOR_A_BAND))
    band = np.digitize(width, np.linspace(width.min(), width.max(), bands + 1)[1:-1])
    # Every other band runs backwards, so that a batch that straddles two is still of one direction.
    order = np.lexsort((direction_deg * (band % 2 - 0.5), band))
    # Within a batch, winds of one direction stand together, and share the slicing of a polygon.
    return order[np.lexsort((order, np.arange(len(order)) // WIDTH))]


def batches_of(tables: PlumeTables, wind_from_deg: Array, wanted: IntArray) -> Batches:
    """Return some of a plume's hours in batches. How they are shared out changes no result."""
    examples, of_hour = distinct(
        wind_from_deg[wanted], tables.lateral_row[wanted], tables.vertical_row[wanted]
    )
    with_row = wanted[examples]
    direction, lateral_row = wind_from_deg[with_row], tables.lateral_row[with_row]
    is_new = np.r_[True, (np.diff(direction) != 0) | (np.diff(lateral_row) != 0)]
    index = np.arange(len(with_row))
    starts_wind = (index - np.maximum.accumulate(index * is_new)) % _MOST_LAYERS == 0
    first, wind = np.flatnonzero(starts_wind), np.cumsum(starts_wind) - 1
    # A wind's last row is its first layer, since that is the row that the others start out the same as.
    last, row = np.r_[first[1:], len(index)][wind] - 1, tables.vertical_row[with_row]
    layer = np.where(index == last, 0, index - first[wind] + 1)
    shared_nodes = np.zeros_like(row) if tables.shared_nodes is None else tables.shared_nodes[row]
    first_own_cell = (np.minimum(shared_nodes, shared_nodes[last]) - 2) // CELL_STEPS

    at_ends = values_at(tables.inverse_sigma_y, 1 + CELL_STEPS * np.arange(1, CELLS + 1))
    one_wind_each = len(first) < _FEW_WINDS
    if one_wind_each:
        batch, lane, in_lane = wind, np.zeros_like(wind), np.repeat(first[:, None], WIDTH, axis=1)
    else:
        order = _similar_together(direction[first], at_ends[lateral_row[first], _SORTING_CELL])
        batch, lane = np.divmod(np.argsort(order)[wind], WIDTH)
        # The last wind fills any spare lanes.
        in_lane = first[np.pad(order, (0, -len(order) % WIDTH), "edge").reshape(-1, WIDTH)]

    layers = np.ones((len(in_lane), CELLS + 1), np.int64)
    np.maximum.at(layers, (batch, np.clip(first_own_cell, 0, CELLS)), layer + 1)
    layers = np.maximum.accumulate(layers, axis=1)
    first_layer = np.r_[0, np.cumsum(layers[:, -1])]
    vertical_row = np.zeros((first_layer[-1], WIDTH))
    vertical_row[first_layer[batch] + layer, lane] = row
    if one_wind_each:
        vertical_row[:] = vertical_row[:, :1]

    hours = np.zeros(len(of_hour), _HOUR)
    hours["hour"], hours["scale"] = wanted, tables.scale[wanted]
    hours["layer"], hours["lane"] = layer[of_hour], lane[of_hour]
    angle, nodes = np.radians(direction[in_lane]), float(tables.vertical.shape[1])
    return Batches(
        -np.sin(angle),
        -np.cos(angle),
        np.ascontiguousarray(at_ends[lateral_row[in_lane]].swapaxes(1, 2)),
        nodes * lateral_row[in_lane].astype(float),
        nodes * vertical_row,
        first_layer,
        layers,
        hours[np.lexsort((of_hour, batch[of_hour]))],
        np.r_[0, np.cumsum(np.bincount(batch[of_hour]))],
        one_wind_each,
    )
