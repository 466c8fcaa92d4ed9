"""The plume of the part of a trapezoid that lies in one cell of upwind distance, in sixteen winds at once.

Gauss's rule integrates the plume's share between the trapezoid's sides against powers of the distance. Each
wind takes the number of points that it would take alone.
"""

import math

import numpy as np

from downwind.arrays import Array
from downwind.dispersion.kernel.functions import REACH_SIGMAS, falling_exponential, normal_share
from downwind.dispersion.kernel.jit import inlined
from downwind.dispersion.kernel.lanes import (
    WIDTH,
    Lanes,
    Mask,
    anywhere,
    floor,
    greater,
    is_single,
    lesser,
    like,
    load,
    magnitude,
    store,
    where,
)
from downwind.dispersion.kernel.polygon import LEFT, LEFT_SLOPE, NEAR
from downwind.dispersion.kernel.trapezoids import BREADTH, LENGTH, WIDENING, piece_column
from downwind.dispersion.tables import NEAREST_M

# An overlap's roughness is the number of σy that a side crosses, plus this allowance for how fast the
# tables can change, per unit of log distance.
_TABLE_ROUGHNESS = 10.0
_MOST_POINTS = 13
# In single precision the share in a narrower strip than this would be lost in rounding, so it comes from the
# plume's density, to 2 parts in 100,000.
_NARROW_SIGMAS = 0.3


def _gauss_rules() -> Array:
    """Return Gauss–Legendre points and weights on [0, 1], by (number of points, point)."""
    rules = np.zeros((_MOST_POINTS + 1, _MOST_POINTS, 2))
    for count in range(1, _MOST_POINTS + 1):
        points, weights = np.polynomial.legendre.leggauss(count)
        rules[count, :count] = np.column_stack([(points + 1) / 2, weights / 2])
    return rules


_GAUSS = _gauss_rules()

Cell = tuple[float, float, Lanes, Lanes, Lanes, Lanes, Lanes]
"""Its ends, the plume's reach at the far one, and 1/σy as a cubic in a distance that runs from -1 to 1."""
Sides = tuple[Lanes, Lanes, Lanes, Lanes, Lanes]
"""A trapezoid's distance, its left side's offset there and slope, and its breadth there and widening."""
Moments = tuple[Lanes, Lanes, Lanes, Lanes, Lanes, Lanes, Lanes]
"""The integrals against the powers 0 to 6 of that distance."""


@inlined
def _density(sigmas: Lanes) -> Lanes:
    density = falling_exponential(sigmas * sigmas * 0.5) * (1 / math.sqrt(2 * math.pi))
    return where(magnitude(sigmas) < REACH_SIGMAS, density, 0.0)


@inlined
def _with_term(moments: Moments, term: Lanes, local: Lanes) -> Moments:
    square = local * local
    second = term * square
    fourth = second * square
    return (
        moments[0] + term,
        moments[1] + term * local,
        moments[2] + second,
        moments[3] + second * local,
        moments[4] + fourth,
        moments[5] + fourth * local,
        moments[6] + fourth * square,
    )


@inlined
def _local(cell: Cell, distance_m: Lanes) -> Lanes:
    """Return a distance as it runs from -1 to 1."""
    return distance_m * (2 / (cell[1] - cell[0])) - (cell[0] + cell[1]) / (cell[1] - cell[0])


@inlined
def _inverse_sigma(cell: Cell, local: Lanes) -> Lanes:
    return cell[3] + local * (cell[4] + local * (cell[5] + local * cell[6]))


@inlined
def with_point(moments: Moments, cell: Cell, downwind: Lanes, aside: Lanes) -> Moments:
    """Return the moments with a release at one point, in the winds that put it in the cell."""
    inside = (downwind >= max(cell[0], NEAREST_M)) & (downwind < cell[1])
    local = _local(cell, where(inside, downwind, cell[0]))
    inverse_sigma = _inverse_sigma(cell, local)
    return _with_term(moments, where(inside, _density(aside * inverse_sigma) * inverse_sigma, 0.0), local)


@inlined
def _with_gauss_rule(
    moments: Moments, cell: Cell, sides: Sides, start: Lanes, length: Lanes, points: Lanes, narrow: Mask
) -> Moments:
    near, left, slope, breadth, widening = sides
    felt = length > 0
    any_narrow, any_wide = anywhere(felt & narrow), anywhere(where(narrow, 0.0, length) > 0)
    first_local, local_step = _local(cell, near + start), length * (2 / (cell[1] - cell[0]))
    left, breadth = left + start * slope, breadth + start * widening
    slope, widening = slope * length, widening * length
    fewest = greatest = 2
    while anywhere(felt & (points > greatest)):
        fewest += not anywhere(felt & (points <= greatest))
        greatest += 1
    for point in range(greatest):
        place, weight = like(length, _GAUSS[fewest, point, 0]), like(length, _GAUSS[fewest, point, 1])
        for count in range(max(fewest, point) + 1, greatest + 1):
            place = where(points >= count, _GAUSS[count, point, 0], place)
            weight = where(points >= count, _GAUSS[count, point, 1], weight)
        local = first_local + place * local_step
        inverse_sigma = _inverse_sigma(cell, local)
        lowest, span = (left + place * slope) * inverse_sigma, (breadth + place * widening) * inverse_sigma
        share = span
        if any_wide or not is_single(span):
            share = normal_share(lowest + span) - normal_share(lowest)
        if any_narrow and is_single(span):
            middle = lowest + 0.5 * span
            curving = 1 + span * span * (middle * middle - 1) * (1 / 24)
            share = where(narrow, _density(middle) * span * curving, share)
        moments = _with_term(moments, share * (length * weight), local)
    return moments


@inlined
def _crossing(offset: Lanes, slope: Lanes, reach_m: Lanes, start: Lanes, end: Lanes) -> tuple[Lanes, Lanes]:
    """Return the part of an overlap in which a side is within the plume's reach."""
    per_slope = 1 / where(magnitude(slope) > 1e-9, slope, 1e-9)
    one, other = (reach_m - offset) * per_slope, (0 - reach_m - offset) * per_slope
    return lesser(greater(lesser(one, other), start), end), lesser(greater(greater(one, other), start), end)


@inlined
def with_overlap(
    moments: Moments, cuts: Array, cell: Cell, pieces: Array, piece: int, downwind: Lanes, aside: Lanes
) -> Moments:
    """Return the moments with one more overlap. ``cuts`` is work space."""
    near, whole = downwind + piece_column(pieces, piece, NEAR), piece_column(pieces, piece, LENGTH)
    start, end = greater(max(cell[0], NEAREST_M) - near, 0.0), lesser(cell[1] - near, whole)
    left, slope = piece_column(pieces, piece, LEFT) - aside, piece_column(pieces, piece, LEFT_SLOPE)
    breadth, widening = piece_column(pieces, piece, BREADTH), piece_column(pieces, piece, WIDENING)
    right, right_slope, reach_m = left + breadth, slope + widening, cell[2]
    leftmost = left + lesser(start * slope, end * slope)
    rightmost = right + greater(start * right_slope, end * right_slope)
    felt = (end > start) & (leftmost < reach_m) & (rightmost > 0 - reach_m)
    if not anywhere(felt):
        return moments
    near, start, end = where(felt, near, cell[0]), where(felt, start, 0.0), where(felt, end, 0.0)
    narrow = (breadth + greater(start * widening, end * widening)) * cell[3] < _NARROW_SIGMAS

    # The number of points depends on the cell and the trapezoid alone, and not on the receptor.
    steepest = greater(magnitude(slope), magnitude(right_slope))
    roughness = lesser(whole, cell[1] - cell[0]) * (
        steepest * (cell[3] - cell[4]) + _TABLE_ROUGHNESS / cell[0]
    )
    points, parts = where(roughness < 0.45, 2.0, floor(2.8 + 0.75 * roughness)), 1
    swept = felt & (points > _MOST_POINTS)
    if anywhere(swept):
        # A side sweeps right across the plume, so the stretches in which each does are taken apart.
        parts, swept_from = 5, where(swept, start, end)
        left_in, left_out = _crossing(left, slope, reach_m, swept_from, end)
        right_in, right_out = _crossing(right, right_slope, reach_m, swept_from, end)
        last_in, first_out = greater(left_in, right_in), lesser(left_out, right_out)
        store(cuts, 0, lesser(left_in, right_in))
        store(cuts, WIDTH, lesser(last_in, first_out))
        store(cuts, 2 * WIDTH, greater(last_in, first_out))
        store(cuts, 3 * WIDTH, greater(left_out, right_out))
    sides, points = (near, left, slope, breadth, widening), lesser(points, _MOST_POINTS)
    for part in range(parts):
        stop = end if part == parts - 1 else load(cuts, part * WIDTH)
        if parts == 1 or anywhere(stop > start):
            moments = _with_gauss_rule(moments, cell, sides, start, stop - start, points, narrow)
        start = stop
    return moments
