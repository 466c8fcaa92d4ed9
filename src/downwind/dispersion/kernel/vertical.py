"""The vertical profile of a Gaussian plume between the ground and a lid."""

import math

from downwind.arrays import Array, IntArray
from downwind.dispersion.kernel.functions import falling_exponential
from downwind.dispersion.kernel.jit import compiled, inlined
from downwind.dispersion.kernel.lanes import WIDTH, Lanes, anywhere, every, load, magnitude, store, where
from downwind.dispersion.tables import Rows

# Beyond this σz over the lid's height, the plume is evenly mixed to 1 part in 100,000.
_MIXED = 1.6
# A reflection whose exponent exceeds the direct plume's by this much adds under 1 part in 100,000.
_UNFELT_EXPONENT = 12.0
_ROWS_AT_ONCE = 32


@inlined
def _pair(scale: Lanes, one: Lanes, other: Lanes) -> Lanes:
    return falling_exponential(scale * one * one) + falling_exponential(scale * other * other)


Open = tuple[Lanes, Lanes, Lanes, Lanes, Lanes, Lanes]
"""A plume with no lid: σz, 1/σz, its distance from the receptor and its image's, their sum of Gaussians,
and the square of the distance within which another image would be felt."""


@inlined
def in_the_open(height_m: Lanes, receptor_m: float, sigma_z: Lanes) -> Open:
    """Return what is the same under every lid."""
    inverse_sigma, apart, together = 1 / sigma_z, magnitude(height_m - receptor_m), height_m + receptor_m
    total = _pair(0.5 * inverse_sigma * inverse_sigma, apart, together)
    felt_m2 = apart * apart + 2 * _UNFELT_EXPONENT * sigma_z * sigma_z
    return sigma_z, inverse_sigma, apart, together, total, felt_m2


@inlined
def under_lid(plume: Open, lid_m: float) -> Lanes:
    """Return the plume's share per metre of height, by images in the ground and in the lid."""
    sigma_z, inverse_sigma, apart, together, total, felt_m2 = plume
    unmixed, mirror = sigma_z < _MIXED * lid_m, 2 * lid_m
    while True:
        felt = unmixed & ((mirror - together) * (mirror - together) < felt_m2)
        if not anywhere(felt):
            break
        scale = 0.5 * inverse_sigma * inverse_sigma
        images = _pair(scale, mirror - together, mirror + together) + _pair(
            scale, mirror - apart, mirror + apart
        )
        total += where(felt, images, 0.0)
        mirror += 2 * lid_m
    return where(unmixed, total * inverse_sigma * (1 / math.sqrt(2 * math.pi)), 1 / lid_m)


@compiled
def profile_rows(
    sigma_z: Array, curve: IntArray, lid_m: Array, height_m: float, receptor_m: float, rows: Rows
) -> None:
    """Fill a row with the profile for each lid. ``curve`` names the row of ``sigma_z`` that goes with it."""
    nodes = rows.shape[1]
    for first in range(0, len(rows), _ROWS_AT_ONCE):
        for node in range(0, nodes, WIDTH):
            own = curve[first]
            plume = in_the_open(every(height_m), receptor_m, load(sigma_z, own * nodes + node))
            for row in range(first, min(first + _ROWS_AT_ONCE, len(rows))):
                if curve[row] != own:
                    own = curve[row]
                    plume = in_the_open(every(height_m), receptor_m, load(sigma_z, own * nodes + node))
                store(rows, row * nodes + node, under_lid(plume, lid_m[row]))
