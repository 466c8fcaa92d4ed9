"""A puff's state, and the changes to its shape.

Seen from above, a puff is a rectangle with its length along the wind, blurred by a normal distribution. The
rectangle keeps the sharp edges of an area, and of the stretch of plume that the puff was cut from.
"""

import math
from typing import Any

import numpy as np

from downwind.dispersion.kernel.jit import inlined

PUFF = np.dtype(
    [
        ("x", "f8"),
        ("y", "f8"),
        ("east", "f8"),  # the unit vector along its length
        ("north", "f8"),
        ("length", "f8"),
        ("width", "f8"),
        ("blur_along", "f8"),  # variances in m² that turbulence did not make
        ("blur_across", "f8"),
        ("sigma", "f8"),  # the spread that it did make
        ("depth", "f8"),  # as ``Growth.depth_m``
        ("mass", "f8"),  # in seconds of emission
        ("age", "f8"),
        ("exposure", "f8"),  # as ``Growth.exposure_s_m``
        ("emitted", "i8"),  # the hour whose rate it carries
        ("node", "f8"),  # its place in the present step's tables
        ("thinness", "f8"),  # the tables' depth there over its own
        ("calmness", "f8"),  # of new material, the share that meanders with no direction
        ("lingering", "f8"),  # of old material that meandered in a wind, 1 over the share that did; or else 0
    ]
)

# Puffs are merged when they are this many of their spreads apart, and alike to within this ratio.
_NEAR, _ALIKE = 1.2, 1.6


@inlined
def two_boxes(one: float, other: float) -> tuple[float, float]:
    """Return the width and the blur that match the sum of two uniform distributions, to its kurtosis."""
    width2 = math.sqrt(one**4 + other**4)
    return math.sqrt(width2), max(one * one + other * other - width2, 0.0) / 12


@inlined
def turn_to(puff: Any, east: float, north: float) -> None:
    """Describe the same puff along a new direction."""
    cos, sin = puff.east * east + puff.north * north, puff.east * north - puff.north * east
    long, along = two_boxes(puff.length * cos, puff.width * sin)
    wide, across = two_boxes(puff.length * sin, puff.width * cos)
    moved = (puff.blur_across - puff.blur_along) * sin * sin
    puff.blur_along += along + moved
    puff.blur_across += across - moved
    puff.length, puff.width, puff.east, puff.north = long, wide, east, north


@inlined
def variance_across(puff: Any) -> float:
    """Return the whole variance across its length."""
    return puff.width**2 / 12 + puff.blur_across + puff.sigma**2


@inlined
def variance_along(puff: Any) -> float:
    """Return the whole variance along its length."""
    return puff.length**2 / 12 + puff.blur_along + puff.sigma**2


@inlined
def _offset(one: Any, other: Any) -> tuple[float, float]:
    x, y = other.x - one.x, other.y - one.y
    return x * one.east + y * one.north, y * one.east - x * one.north


@inlined
def _are_alike(one: float, other: float) -> bool:
    return one < _ALIKE * other and other < _ALIKE * one


@inlined
def overlap(one: Any, other: Any, spacing: float) -> bool:
    """Say whether two puffs are so alike and so near that one can stand for both."""
    if not (
        _are_alike(one.age, other.age)
        and _are_alike(one.sigma, other.sigma)
        and _are_alike(one.depth, other.depth)
    ):
        return False
    along, across = _offset(one, other)
    apart2 = along**2 / variance_along(one) + across**2 / (one.blur_across + one.sigma**2)
    return apart2 < (_NEAR * spacing) ** 2


@inlined
def absorb(one: Any, other: Any) -> None:
    """Merge a puff into another, keeping their mass, their centre and their variance."""
    turn_to(other, one.east, one.north)
    along, across = _offset(one, other)
    share = other.mass / (one.mass + other.mass) if other.mass else 0.0
    rest = 1 - share
    one.blur_along = rest * one.blur_along + share * other.blur_along + share * rest * along**2
    one.blur_across = rest * one.blur_across + share * other.blur_across + share * rest * across**2
    one.length = math.sqrt(rest * one.length**2 + share * other.length**2)
    one.width = math.sqrt(rest * one.width**2 + share * other.width**2)
    one.sigma = math.sqrt(rest * one.sigma**2 + share * other.sigma**2)
    one.x, one.y = rest * one.x + share * other.x, rest * one.y + share * other.y
    one.depth = 1 / (rest / one.depth + share / other.depth)
    one.age, one.exposure = rest * one.age + share * other.age, rest * one.exposure + share * other.exposure
    one.lingering = rest * one.lingering + share * other.lingering
    one.mass += other.mass
