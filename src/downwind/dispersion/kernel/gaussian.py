"""ISC3's stacks and volumes, evaluated directly.

Tables do not suit them: a building's wake ends in a step, and terrain gives each receptor its own
plume height.
"""

import math
from typing import Any

import numpy as np

from downwind.arrays import Array
from downwind.dispersion.kernel.functions import (
    falling_exponential,
    fine_value,
    linear,
    node_position,
)
from downwind.dispersion.kernel.jit import compiled, inlined
from downwind.dispersion.kernel.lanes import (
    WIDTH,
    Lanes,
    anywhere,
    every,
    greater,
    lesser,
    load,
    magnitude,
    most,
    power,
    sin,
    sqrt,
    store,
    where,
)
from downwind.dispersion.kernel.packs import EAST, ELEVATION, HEIGHT, NORTH, along_and_across, pack_row
from downwind.dispersion.kernel.sums import Sums, accumulate
from downwind.dispersion.kernel.vertical import in_the_open, under_lid
from downwind.dispersion.tables import DISTANCES_M, Rows

# One hour of a plume. The zeros that it starts with describe a passive point.
PLUME_HOUR = np.dtype(
    [
        ("hour", "i8"),
        ("row", "i8"),  # Its class's row of the spread curves.
        ("scale", "f8"),  # 1/u, or 0 for a release above the lid.
        ("mixing_height_m", "f8"),  # A receptor above this gets nothing, with or without a lid.
        ("lid_m", "f8"),
        ("is_as_before", "i8"),  # 1 if all that follows is the same as in the group's previous plume.
        ("base_m", "f8"),  # The height from which the plume rises.
        ("nearest_m", "f8"),  # Nothing is calculated within this radius,
        ("nearest_downwind_m", "f8"),  # nor less far downwind than this.
        ("virtual_y_m", "f8"),
        ("virtual_z_m", "f8"),
        ("final_rise_m", "f8"),
        ("final_from_m", "f8"),
        ("gradual", "f8"),  # 1 if the plume's height follows its rise, 0 if it takes the final rise at once.
        ("spread_per_rise", "f8"),
        ("buoyant_growth", "f8"),  # The cube of the rise by buoyancy is this times distance squared,
        ("buoyant_most", "f8"),  # up to this.
        ("jet_growth", "f8"),  # The cube of the rise by momentum is this times distance,
        ("jet_bending_per_m", "f8"),  # bent over as a sine in stable air,
        ("jet_until_m", "f8"),  # as far as this,
        ("jet_most", "f8"),  # and up to this.
        ("diluted_square", "f8"),  # In a wake, rise³ + this·rise² + the next·rise equals that cube.
        ("diluted_linear", "f8"),
        ("wake_until_m", "f8"),  # Within the near wake, each σ is at least a straight line in distance.
        ("wake_y_m", "f8"),
        ("wake_y_slope", "f8"),
        ("wake_z_m", "f8"),
        ("wake_z_slope", "f8"),
    ]
)

_REACH_SIGMAS = 6.0
_WIDEST_TANGENT = math.tan(math.radians(50))
_MAX_SIGMA_Z_M = 5000.0


@inlined
def _rise(plume: Any, x: Lanes) -> Lanes:
    """Return the rise so far: the greater of that by buoyancy and that by momentum."""
    rising = x < plume.final_from_m
    if not anywhere(rising):
        return every(plume.final_rise_m)
    reach = lesser(x, plume.jet_until_m)
    if plume.jet_bending_per_m > 0:
        reach = sin(reach * plume.jet_bending_per_m) / plume.jet_bending_per_m
    buoyant = lesser(greater(x * x, 1.0) * plume.buoyant_growth, plume.buoyant_most)
    cube = greater(buoyant, lesser(reach * plume.jet_growth, plume.jet_most))
    rise = power(cube, 1 / 3)
    if plume.diluted_linear > 0:
        square, straight = plume.diluted_square, plume.diluted_linear
        rise = lesser(rise, cube / straight)
        # Newton's method from above; the start is within a factor of 3 of the root.
        for _ in range(6):
            rise -= (((rise + square) * rise + straight) * rise - cube) / (
                (3 * rise + 2 * square) * rise + straight
            )
    return where(rising, lesser(rise, plume.final_rise_m), plume.final_rise_m)


@inlined
def _curves(plume: Any, x: Lanes, curves_y: Array, curves_z: Array) -> tuple[Lanes, Lanes]:
    """Return σy and σz from the class's curves, at their virtual distances beyond any near wake."""
    in_wake = x < plume.wake_until_m
    return (
        fine_value(curves_y, plume.row, where(in_wake, x, x + plume.virtual_y_m)),
        fine_value(curves_z, plume.row, where(in_wake, x, x + plume.virtual_z_m)),
    )


@inlined
def _shape(plume: Any, x: Lanes, sigma_y: Lanes, sigma_z: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Widen the curves' σy and σz by any wake and by the rise, and add the height over flat ground."""
    in_wake = x < plume.wake_until_m
    if anywhere(in_wake):
        sigma_y = where(in_wake, greater(sigma_y, plume.wake_y_m + plume.wake_y_slope * x), sigma_y)
        sigma_z = where(in_wake, greater(sigma_z, plume.wake_z_m + plume.wake_z_slope * x), sigma_z)
    rise = _rise(plume, x)
    if plume.spread_per_rise > 0:
        added = rise * rise * plume.spread_per_rise**2
        sigma_y, sigma_z = (
            sqrt(sigma_y * sigma_y + added),
            lesser(sqrt(sigma_z * sigma_z + added), _MAX_SIGMA_Z_M),
        )
    return sigma_y, sigma_z, plume.base_m + (rise if plume.gradual else every(plume.final_rise_m))


@compiled
def add_gaussian(
    sums: Sums,
    packs: Array,
    source: Array,
    groups: np.ndarray,
    plumes: np.ndarray,
    curves_y: Array,
    curves_z: Array,
    remaining: Rows,
) -> None:
    """Add the plume to ``sums``.

    ``source`` is the release's east, north, ground elevation and height. ``remaining`` has a row per
    plume, or none if nothing is lost.
    """
    for pack in range(len(packs)):
        east, north = pack_row(packs, pack, EAST) - source[0], pack_row(packs, pack, NORTH) - source[1]
        receptor_m = packs[pack, HEIGHT, 0]
        radius = sqrt(east * east + north * north)
        # Ground above the release height is cut off there. An unknown elevation fails every comparison.
        ground = pack_row(packs, pack, ELEVATION) - source[2]
        ground = where(magnitude(ground) > 0, lesser(ground, source[3]), 0.0)
        for group in groups:
            x, y = along_and_across(east, north, group)
            y = magnitude(y)
            ahead = y <= _WIDEST_TANGENT * x
            if not anywhere(ahead):
                continue
            x = where(ahead, x, most(x))
            widest = fine_value(curves_y, group.row, x + group.extra_distance_m) + group.extra_spread_m
            if not anywhere(ahead & (y < _REACH_SIGMAS * widest)):
                continue
            position = node_position(x) if len(remaining) else x
            curves, curves_for = (x, x), (-1.0, -1.0, -1.0)
            flat_height, felt, lateral, vertical = x, ahead, x, (x, x, x, x, x, x)
            for index in range(group.first, group.end):
                plume = plumes[index]
                if not plume.is_as_before:
                    if curves_for != (plume.virtual_y_m, plume.virtual_z_m, plume.wake_until_m):
                        curves_for = plume.virtual_y_m, plume.virtual_z_m, plume.wake_until_m
                        curves = _curves(plume, x, curves_y, curves_z)
                    sigma_y, sigma_z, flat_height = _shape(plume, x, curves[0], curves[1])
                    felt = ahead & (y < _REACH_SIGMAS * sigma_y)
                    felt = felt & (radius >= plume.nearest_m) & (x >= plume.nearest_downwind_m)
                    if anywhere(felt):
                        inverse_sigma = 1 / sigma_y
                        lateral = (
                            falling_exponential(0.5 * y * y * inverse_sigma * inverse_sigma) * inverse_sigma
                        )
                        vertical = in_the_open(greater(flat_height - ground, 0.0), receptor_m, sigma_z)
                under = felt & (flat_height <= plume.lid_m)
                if plume.scale == 0 or receptor_m > plume.mixing_height_m or not anywhere(under):
                    continue
                value = lateral * under_lid(vertical, plume.lid_m)
                if len(remaining):
                    value *= linear(remaining, index, position)
                value = where(under, value * (plume.scale / math.sqrt(2 * math.pi)), 0.0)
                accumulate(sums, pack, plume.hour, value)


@compiled
def crosswind_rows(
    plumes: np.ndarray, curves_y: Array, curves_z: Array, receptor_m: float, rows: Rows
) -> None:
    """Fill a row per plume with its crosswind integral per unit rate over flat ground, at ``DISTANCES_M``."""
    for index, plume in enumerate(plumes):
        for node in range(0, len(DISTANCES_M), WIDTH):
            x = load(DISTANCES_M, node)
            curves = _curves(plume, x, curves_y, curves_z)
            _, sigma_z, height = _shape(plume, x, curves[0], curves[1])
            value = under_lid(in_the_open(height, receptor_m, sigma_z), plume.lid_m) * plume.scale
            value *= 0.0 if receptor_m > plume.mixing_height_m else 1.0
            store(
                rows,
                index * rows.shape[1] + node,
                where((height <= plume.lid_m) & (x >= plume.nearest_m), value, 0.0),
            )
