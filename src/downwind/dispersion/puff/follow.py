"""Carry one puff through one step of weather."""

import math
from typing import Any, NamedTuple

import numpy as np

from downwind.arrays import Array
from downwind.dispersion.kernel.jit import compiled, inlined
from downwind.dispersion.puff.growth import Growth
from downwind.dispersion.puff.puffs import turn_to, variance_across
from downwind.dispersion.puff.wind.lookup import FADING_M, Maps, beyond_m, length, wind_at

# Plain integers would have every loop compiled again for each of them.
_KINDS: Any = np.arange(3)
OLD, NEW, MEANDERING = _KINDS
"""A puff from an earlier step; the step's own plume; and the share of that plume that has no direction."""

# σv is measured about an hour's mean wind, so the gusts of one hour owe nothing to those of the last.
_GUST_MEMORY_S = 3600.0
# A straight segment ends when the path strays from it by this share of the puff's spread, when the speed
# has changed by this share, or in drainage after this length.
_STRAYING, _SPEEDING, _LONGEST_M = 0.2, 0.3, 500.0
# It also ends when the puff has aged, grown or been squeezed by this ratio.
# An old puff is wide, and needs less detail.
_NEW_GROWTH, _OLD_GROWTH = 2**0.5, 1.8
_FIRST_M = 2.0
_STILL_M_S = 1e-6


class Limits(NamedTuple):
    """How finely puffs are followed, and how far."""

    step: float
    """The factor on the steps along a path."""
    spacing: float
    """The factor on the distance between puffs."""
    reach_m: float


@inlined
def value_at(table: Array, row: int, node: float) -> float:
    """Interpolate a row."""
    below = min(int(node), table.shape[1] - 2)
    return table[row, below] + (node - below) * (table[row, below + 1] - table[row, below])


@inlined
def node_of(table: Array, row: int, value: float, last: int) -> float:
    """Return where a rising row has a value, between its first node and ``last``."""
    low, high = 0, last
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if table[row, middle] <= value else (low, middle)
    return low + min(max((value - table[row, low]) / (table[row, high] - table[row, low]), 0.0), 1.0)


@inlined
def _calmness(speed_m_s: float, sigma_v: float) -> float:
    """Return the similarity scheme's meandering share, which is exactly 0 or 1 where it is nearly so."""
    return min(max(1.002 * math.exp(-0.5 * (speed_m_s / sigma_v) ** 2) - 0.001, 0.0), 1.0)


@inlined
def lasting_meander(tables: Growth, row: int, step: Any, source_m_s: float) -> float:
    """Return the share that still meanders after an hour. The rest joins the plume as it deepens."""
    node = node_of(tables.time_s, row, _GUST_MEMORY_S, tables.time_s.shape[1] - 1)
    return _calmness(source_m_s * value_at(tables.wind_share, row, node), step.sigma_v)


@inlined
def _calm_age(sigma_m: float, sigma_v: float) -> float:
    """Return the time in which a calm gives this spread: σv t for an hour, and then a random walk."""
    return sigma_m / sigma_v * max(sigma_m / sigma_v / _GUST_MEMORY_S, 1.0)


@inlined
def _place(puff: Any, tables: Growth, row: int) -> None:
    """Find the age at which this step's plume is as deep as the puff. A deeper puff keeps its depth."""
    puff.node = node_of(tables.depth_m, row, puff.depth, tables.mixed_node[row])
    puff.thinness = value_at(tables.depth_m, row, puff.node) / puff.depth


@inlined
def _velocity(
    maps: Maps, step: Any, x: float, y: float, height_m: float, wind_share: float, carried: float
) -> tuple[float, float]:
    east, north, cold_east, cold_north = wind_at(maps, step, x, y, height_m)
    # Drainage is fastest near the ground, so it gains nothing with height.
    cold_share = min(wind_share, 1.0)
    wind_share *= carried
    return wind_share * east + cold_share * cold_east, wind_share * north + cold_share * cold_north


@inlined
def _grow(puff: Any, tables: Growth, row: int, step: Any, seconds: float, becalmed: float) -> float:
    """Spread a puff for a time, and return the wind's share at its mean height halfway through."""
    last = tables.time_s.shape[1] - 1
    age = value_at(tables.time_s, row, puff.node)
    node = node_of(tables.time_s, row, age + seconds, last)
    exposure = value_at(tables.exposure_s_m, row, node) - value_at(tables.exposure_s_m, row, puff.node)
    puff.exposure += exposure * puff.thinness
    puff.depth = value_at(tables.depth_m, row, node) / puff.thinness
    halfway = node_of(tables.time_s, row, age + seconds / 2, last)
    start = node_of(tables.sigma_m, row, puff.sigma, last)
    end = node_of(tables.time_s, row, value_at(tables.time_s, row, start) + seconds, last)
    in_wind = puff.sigma + value_at(tables.sigma_m, row, end) - value_at(tables.sigma_m, row, start)
    if becalmed:
        age = _calm_age(puff.sigma, step.sigma_v) + seconds
        in_wind += becalmed * (step.sigma_v * math.sqrt(age * min(age, _GUST_MEMORY_S)) - in_wind)
    puff.sigma, puff.age = in_wind, puff.age + seconds
    return value_at(tables.wind_share, row, halfway)


@inlined
def _span_s(
    puff: Any, tables: Growth, row: int, step: Any, becalmed: float, limits: Limits, ratio: float
) -> float:
    """Return the time in which the puff's age or size grows by a ratio."""
    if not puff.age:
        first_m = limits.step * max(_FIRST_M, min(puff.length, puff.width) / 6)
        return first_m / step.speed
    last = tables.time_s.shape[1] - 1
    age = min(
        puff.age,
        value_at(tables.time_s, row, puff.node) if puff.node < tables.mixed_node[row] else puff.age,
        value_at(tables.time_s, row, node_of(tables.sigma_m, row, puff.sigma, last)),
        _calm_age(puff.sigma, step.sigma_v) / max(becalmed, 1e-9),
    )
    return (ratio**limits.step - 1) * max(age, 0.15 * puff.age)


@inlined
def _least_diluting_m_s(maps: Maps, step: Any, x: float, y: float) -> float:
    """Return the gusts' part in the speed by whose changes a puff is stretched.

    In a calm it dies away beyond the cells, as the drainage does. Puffs would else pile up where that ends.
    """
    share = 1.0 if step.east or step.north else max(1 - beyond_m(maps, x, y) / FADING_M, 1e-3)
    return math.sqrt(2) * step.sigma_v * share


@inlined
def _shear(puff: Any, tables: Growth, row: int) -> float:
    """Return the power of its depth to which a puff's speed is proportional."""
    node = int(puff.node)
    if node >= tables.mixed_node[row]:
        return 0.0
    faster = tables.wind_share[row, node + 1] / tables.wind_share[row, node] - 1
    return min(max(faster / (tables.depth_m[row, node + 1] / tables.depth_m[row, node] - 1), 0.0), 1.0)


@inlined
def _stretch(puff: Any, along: float, across: float, shear: float, exposed: float) -> float:
    """Deform a puff with the wind. It keeps its volume, so air that converges deepens and is no stronger.

    In deepening it meets a faster wind, which draws it out and so takes up a part of the squeeze. On
    average it had half this change of depth while it gained its latest exposure. Return that change.
    """
    along *= (along * across) ** (-shear / (1 + shear))
    puff.exposure += exposed * (along * across - 1) / 2
    puff.length, puff.blur_along = puff.length * along, puff.blur_along * along**2
    puff.width, puff.blur_across = puff.width * across, puff.blur_across * across**2
    puff.sigma, puff.depth = puff.sigma * across, puff.depth / (along * across)
    return 1 / (along * across)


@compiled
def follow(
    path: np.ndarray,
    maps: Maps,
    step: Any,
    tables: Growth,
    row: int,
    limits: Limits,
    kind: int,
    source_m_s: float,
    duration_s: float,
    pause_s: float,
) -> int:
    """Fill ``path`` with the states that its first puff passes through, and return their number.

    One of them is at ``pause_s``. ``source_m_s`` is the wind where a new puff starts.
    """
    puff, count, now = path[0], 1, 0.0
    _place(puff, tables, row)
    share, height_m = value_at(tables.wind_share, row, puff.node), value_at(tables.height_m, row, puff.node)
    meandering = 1.0 if kind == MEANDERING else 0.0
    east, north = _velocity(maps, step, puff.x, puff.y, height_m / puff.thinness, share, 1 - meandering)
    speed = length(east, north)
    if speed > _STILL_M_S:
        turn_to(puff, east / speed, north / speed)
    puff.calmness = 0.0 if kind == OLD else _calmness(source_m_s * share, step.sigma_v)
    undiluted, ratio = 0.0, _OLD_GROWTH if kind == OLD else _NEW_GROWTH
    while now < duration_s:
        path[count] = path[count - 1]
        start, puff = path[count - 1], path[count]
        if puff.lingering:
            # What meandered goes on doing so while its gust lasts, as far as the wind is still as light.
            east, north = _velocity(maps, step, puff.x, puff.y, height_m / puff.thinness, share, 1.0)
            speed, undiluted = length(east, north), 0.0
            puff.lingering = puff.lingering if puff.age < _GUST_MEMORY_S - 1 else 0.0
            meandering = min(puff.lingering * _calmness(speed, step.sigma_v), 1.0)
            puff.lingering = puff.lingering if meandering else 0.0
        first_speed, deepened = speed / share, 1.0
        becalmed = max(2 * (_calmness(speed, step.sigma_v) - puff.calmness) - 1, meandering)
        end = min(
            now + _span_s(puff, tables, row, step, becalmed, limits, ratio),
            pause_s if now < pause_s else duration_s,
            now + _GUST_MEMORY_S - puff.age if puff.lingering else duration_s,
        )
        is_last = count == len(path) - 1
        end = duration_s if is_last else end
        count += 1
        while now < end:
            spread_m, seconds = math.sqrt(variance_across(puff)), end - now
            outside_m = beyond_m(maps, puff.x, puff.y) - FADING_M
            if maps.cell_m:
                stride_m = max(limits.step * max(maps.cell_m, spread_m / 2), outside_m)
                seconds = min(seconds, stride_m / (step.gusts * speed + step.sigma_v))
            now = end if seconds == end - now else now + seconds
            gusts = step.gusts + (1 - step.gusts) * becalmed
            height_m = value_at(tables.height_m, row, puff.node) / puff.thinness
            before = puff.exposure
            share = _grow(puff, tables, row, step, seconds, becalmed)
            x, y = puff.x + gusts * east * seconds / 2, puff.y + gusts * north * seconds / 2
            east, north = _velocity(maps, step, x, y, height_m, share, 1 - meandering)
            if maps.cell_m and outside_m < 0:
                # Three points across the puff give its mean wind, and the rate at which it is squeezed.
                side_m = max(math.sqrt(3) * spread_m, maps.cell_m / 4)
                dx, dy = -puff.north * side_m, puff.east * side_m
                left = _velocity(maps, step, x + dx, y + dy, height_m, share, 1 - meandering)
                right = _velocity(maps, step, x - dx, y - dy, height_m, share, 1 - meandering)
                east, north = (4 * east + left[0] + right[0]) / 6, (4 * north + left[1] + right[1]) / 6
                widening = ((left[0] - right[0]) * dx + (left[1] - right[1]) * dy) / (2 * side_m**2)
                diluting = length(length(east, north) / share, _least_diluting_m_s(maps, step, x, y))
                along, across = diluting / undiluted if undiluted else 1.0, gusts * widening * seconds
                deepened *= _stretch(
                    puff, along, math.exp(across), _shear(puff, tables, row), puff.exposure - before
                )
                undiluted = diluting
            puff.x, puff.y = puff.x + gusts * east * seconds, puff.y + gusts * north * seconds
            speed = length(east, north)
            if speed > _STILL_M_S:
                puff.east, puff.north = east / speed, north / speed
            _place(puff, tables, row)
            gone_m = length(puff.x - start.x, puff.y - start.y)
            turned = length(puff.east - start.east, puff.north - start.north)
            if not is_last and max(deepened, 1 / deepened) - 1 > limits.step * (_NEW_GROWTH - 1):
                break
            if is_last or gone_m < 2 * limits.step * spread_m:
                continue
            if (
                gone_m * turned / 8 > limits.step * _STRAYING * spread_m
                or abs(speed / share - first_speed) > limits.step * _SPEEDING * (first_speed + step.sigma_v)
                or (step.drainage and outside_m < 0 and gone_m > limits.step * max(_LONGEST_M, 4 * spread_m))
            ):
                break
        if kind != OLD:
            puff.calmness = _calmness(source_m_s * value_at(tables.wind_share, row, puff.node), step.sigma_v)
        if kind == MEANDERING and not puff.calmness and not lasting_meander(tables, row, step, source_m_s):
            break
    return count
