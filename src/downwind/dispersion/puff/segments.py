"""A puff's path as straight segments, which are all that is kept of it; and the puffs that a plume leaves."""

import math
from typing import Any

import numpy as np

from downwind.dispersion.kernel.jit import compiled, inlined
from downwind.dispersion.puff.follow import MEANDERING, NEW, OLD, Limits
from downwind.dispersion.puff.puffs import absorb, two_boxes, variance_along
from downwind.dispersion.puff.wind.lookup import length
from downwind.dispersion.tables import ROOTS_PER_E_FOLD

SEGMENT = np.dtype(
    [
        ("step", "i4"),  # counted within its block of steps
        ("emitted", "i4"),
        ("x", "f4"),  # its start
        ("y", "f4"),
        ("east", "f4"),
        ("north", "f4"),
        ("length", "f4"),
        ("width", "f4"),
        ("along", "f4", 2),  # the blur's standard deviation; every pair is for the start and the end
        ("across", "f4", 2),
        ("weight", "f4", 2),  # the seconds of emission in each metre of it, as a mean over the hour
        ("node", "f4", 2),
        ("age", "f4", 2),
        ("exposure", "f4", 2),
    ]
)

_HOUR_S = 3600.0
# Along a plume the eddies' spread cancels out, so only enough is kept to round the joints of its segments.
_JOINT = 0.15
# A plume's first segment starts from nothing, so its profile is read from this many nodes before its end.
_FIRST_NODES = 2 * ROOTS_PER_E_FOLD
_YOUNGEST_S = 45.0
# A puff is straight, so a long one is smeared across a valley at each bend. Drainage turns in a few cells.
_LONGEST_PUFF_M = 200.0


@inlined
def _weight(puff: Any, kind: int, duration_s: float) -> float:
    """A plume has material of a given age for all of the step but its first part, of that length."""
    share = puff.calmness if kind == MEANDERING else 1 - puff.calmness
    present_s = 1.0 if kind == OLD else share * max(duration_s - puff.age, 0.0)
    return puff.mass * present_s * puff.thinness / _HOUR_S


@inlined
def _fill_end(segment: Any, end: int, puff: Any, weight: float, along2: float) -> None:
    segment.along[end], segment.weight[end] = math.sqrt(along2 + 1e-4), weight
    segment.across[end] = math.sqrt(
        puff.blur_across + puff.sigma**2 + max(puff.width**2 - segment.width**2, 0) / 12
    )
    segment.node[end], segment.age[end], segment.exposure[end] = puff.node, puff.age, puff.exposure


@compiled
def add_segments(
    segments: np.ndarray,
    count: int,
    path: np.ndarray,
    kind: int,
    step: int,
    duration_s: float,
    from_s: float,
    reach_m: float,
) -> int:
    """Append the segments of a path, from an age on, and return the new count."""
    travelled_m = 0.0
    for index in range(1, len(path)):
        one, other, segment = path[index - 1], path[index], segments[count]
        long_m, seconds = length(other.x - one.x, other.y - one.y), other.age - one.age
        travelled_m += long_m
        weights = _weight(one, kind, duration_s), _weight(other, kind, duration_s)
        nearest_m = length(one.x, one.y) - long_m - 4 * other.sigma - one.length - one.width
        if other.age <= from_s * (1 + 1e-9) or weights[0] + weights[1] <= 0 or nearest_m > reach_m:
            continue
        segment.step, segment.emitted, segment.width = step, one.emitted, min(one.width, other.width)
        if kind != MEANDERING and long_m**2 > variance_along(other) / 16:
            segment.x, segment.y, segment.length = one.x, one.y, long_m
            segment.east, segment.north = (other.x - one.x) / long_m, (other.y - one.y) / long_m
            for end, (puff, from_source_m) in enumerate(((one, travelled_m - long_m), (other, travelled_m))):
                eddies_m = min(puff.sigma, _JOINT * from_source_m) if kind == NEW else puff.sigma
                along2 = puff.length**2 / 12 + puff.blur_along + eddies_m**2
                _fill_end(segment, end, puff, weights[end] * seconds / long_m, along2)
            if not one.age:
                segment.node[0] = max(one.node, other.node - _FIRST_NODES)
        else:
            _fill_standing(segment, one, other, long_m, (weights[0] + weights[1]) / 2 * seconds)
        count += 1
    return count


@inlined
def _fill_standing(segment: Any, one: Any, other: Any, long_m: float, dose: float) -> None:
    """A puff that moves little for its size is taken as it is halfway through, all along its segment."""
    sigma2 = ((one.sigma + other.sigma) / 2) ** 2 + (one.blur_along + other.blur_along) / 2
    box_m, blur = two_boxes(long_m, (one.length + other.length) / 2)
    long_m = max(box_m, math.sqrt(sigma2) / 4)
    along2 = sigma2 + blur + (box_m**2 - long_m**2) / 12
    segment.east, segment.north, segment.length = other.east, other.north, long_m
    segment.x = (one.x + other.x - other.east * long_m) / 2
    segment.y = (one.y + other.y - other.north * long_m) / 2
    _fill_end(segment, 0, one, dose / long_m, along2)
    _fill_end(segment, 1, other, dose / long_m, along2)
    segment.node[0] = segment.node[1] = middle_node(one.node, other.node)
    for pair in (segment.across, segment.age, segment.exposure):
        pair[0] = pair[1] = (pair[0] + pair[1]) / 2


@inlined
def middle_node(one: float, other: float) -> float:
    """Return the node halfway in distance between two, since nodes are even in its logarithm."""
    return one + ROOTS_PER_E_FOLD * math.log((1 + math.exp((other - one) / ROOTS_PER_E_FOLD)) / 2)


@compiled
def leave_puffs(
    puffs: np.ndarray, count: int, path: np.ndarray, kind: int, meandering: float, limits: Limits, step: Any
) -> int:
    """Cut the plume that stands at the end of a step into puffs, append them, and return the new count.

    ``meandering`` is the share of the emission that goes on meandering.
    """
    share = meandering if kind == MEANDERING else 1 - meandering
    if not share:
        return count
    youngest_s = limits.spacing * max(_YOUNGEST_S, path[-1].age / 32)
    first = 0
    for last in range(1, len(path)):
        start, end = path[first], path[last]
        long_m = length(end.x - start.x, end.y - start.y)
        bends = step.drainage > 0 and long_m > limits.spacing * _LONGEST_PUFF_M
        is_short = not bends and end.age < max(1.95**limits.spacing * start.age, youngest_s)
        if end.age <= start.age or (is_short and last < len(path) - 1):
            continue
        _gather(puffs[count : count + 2], path[first : last + 1])
        puff = puffs[count]
        if long_m > 1e-3 * end.sigma:
            puff.east, puff.north = (end.x - start.x) / long_m, (end.y - start.y) / long_m
        puff.length, blur = two_boxes(long_m, puff.length)
        puff.blur_along, puff.calmness = (start.blur_along + end.blur_along) / 2 + blur, 0.0
        puff.mass *= share
        # What a calm leaves has no wind to lag behind, and goes with the next that blows.
        puff.lingering = 1 / share if kind == MEANDERING and (step.east or step.north) else 0.0
        count, first = count + 1, last
    return count


@inlined
def _gather(spare: np.ndarray, path: np.ndarray) -> None:
    """Put the mean of a stretch of plume in the first of two spare puffs."""
    for index in range(1, len(path)):
        one, other, place = path[index - 1], path[index], min(index - 1, 1)
        spare[place] = other
        part = spare[place]
        part.mass, part.x, part.y = (
            one.mass * (other.age - one.age),
            (one.x + other.x) / 2,
            (one.y + other.y) / 2,
        )
        part.sigma, part.depth = (one.sigma + other.sigma) / 2, (one.depth + other.depth) / 2
        part.age, part.exposure = (one.age + other.age) / 2, (one.exposure + other.exposure) / 2
        if place:
            absorb(spare[0], part)
