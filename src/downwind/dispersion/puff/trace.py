"""Follow everything that one release emits through a block of steps."""

import math
from typing import Any

import numpy as np

from downwind.arrays import IntArray
from downwind.dispersion.kernel.jit import compiled, inlined
from downwind.dispersion.puff.follow import MEANDERING, NEW, OLD, Limits, follow, lasting_meander, value_at
from downwind.dispersion.puff.growth import Growth
from downwind.dispersion.puff.puffs import PUFF, absorb, overlap
from downwind.dispersion.puff.segments import SEGMENT, add_segments, leave_puffs
from downwind.dispersion.puff.wind.lookup import Maps, length, wind_at
from downwind.dispersion.similarity.tables import SOLVED_AT_M
from downwind.dispersion.tables import ROOTS_PER_E_FOLD

OLDEST_S = 24 * 3600.0
_MOST_STATES = 1000
_FIRST_NODE_M = float(SOLVED_AT_M[0])


@inlined
def _with_room(records: np.ndarray, count: int) -> np.ndarray:
    """Return the records, moved to a larger array if one more path might not fit."""
    if count + _MOST_STATES + 2 <= len(records):
        return records
    larger = np.empty(2 * (count + _MOST_STATES), records.dtype)
    for index in range(count):
        larger[index] = records[index]
    return larger


@inlined
def _start(path: np.ndarray, patch: Any, step: Any, tables: Growth, row: int) -> None:
    path[0] = patch
    puff = path[0]
    puff.emitted, puff.sigma, puff.depth = step.hour, tables.sigma_m[row, 0], tables.depth_m[row, 0]
    puff.blur_across = puff.blur_along = tables.first_sigma_m[row] ** 2


@inlined
def _mean_speed(patches: np.ndarray, maps: Maps, step: Any, height_m: float) -> float:
    total = 0.0
    for patch in patches:
        east, north, cold_east, cold_north = wind_at(maps, step, patch.x, patch.y, height_m)
        total += length(east + cold_east, north + cold_north)
    return total / len(patches)


@inlined
def _time_to_cross(size_m: float, speed_m_s: float, step: Any, tables: Growth, row: int) -> float:
    node = ROOTS_PER_E_FOLD * math.log(max(size_m / _FIRST_NODE_M, 1.0))
    return min(
        value_at(tables.time_s, row, node) * step.speed / max(speed_m_s, step.sigma_v), step.duration_s
    )


@inlined
def _merged(puffs: np.ndarray, count: int, spacing: float) -> int:
    """Merge the puffs that overlap and carry one hour's rate, and return how many are left."""
    kept = 0
    for index in range(count):
        other = kept - 1
        while other >= 0 and puffs[other].emitted == puffs[index].emitted:
            if overlap(puffs[other], puffs[index], spacing):
                absorb(puffs[other], puffs[index])
                break
            other -= 1
        else:
            puffs[kept] = puffs[index]
            kept += 1
    return kept


@compiled
def trace(
    puffs: np.ndarray,
    patches: np.ndarray,
    starts: IntArray,
    maps: Maps,
    steps: np.ndarray,
    tables: Growth,
    limits: Limits,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the segments, the puffs that are airborne at the end, and those that were given up.

    A puff is given up when it is out of reach or a day old, and at a gap in the weather.
    """
    segments, gone, path = np.empty(0, SEGMENT), np.empty(0, PUFF), np.empty(_MOST_STATES, PUFF)
    airborne, made, lost = len(puffs), len(segments), len(gone)
    puffs = puffs.copy()
    for index, step in enumerate(steps):
        row, whole_s, kept = tables.row[index], step.duration_s, 0
        # Steps that are not reported leave no segments.
        from_s = 0.0 if step.column >= 0 else np.inf
        for old in range(airborne):
            puff = puffs[old]
            if (
                step.clean
                or puff.age > OLDEST_S
                or length(puff.x, puff.y) > limits.reach_m + 2 * puff.sigma + puff.length
            ):
                gone = _with_room(gone, lost)
                gone[lost] = puff
                lost += 1
                continue
            path[0] = puff
            states = follow(path, maps, step, tables, row, limits, OLD, 0.0, whole_s, 0.0)
            segments = _with_room(segments, made)
            made = add_segments(segments, made, path[:states], OLD, index, whole_s, from_s, limits.reach_m)
            puffs[kept] = path[states - 1]
            kept += 1
        for patch in range(len(starts) - 1):
            first, end = starts[patch], starts[patch + 1]
            speed = _mean_speed(patches[first:end], maps, step, tables.height_m[row, 0])
            parts_s = (
                _time_to_cross(patches[first].length, speed, step, tables, row) if end > first + 1 else 0.0
            )
            is_calm = speed * tables.wind_share[row, 0] < 4 * step.sigma_v
            meandering = lasting_meander(tables, row, step, speed) if is_calm else 0.0
            # The patch's own plume, then those of its parts, and last the share that meanders.
            for piece in range(first, end + is_calm):
                is_part, kind = first < piece < end, NEW if piece < end else MEANDERING
                _start(path, patches[piece if is_part else first], step, tables, row)
                pause_s = parts_s if piece == first else 0.0
                states = follow(
                    path,
                    maps,
                    step,
                    tables,
                    row,
                    limits,
                    kind,
                    speed,
                    parts_s if is_part else whole_s,
                    pause_s,
                )
                segments = _with_room(segments, made)
                made = add_segments(
                    segments, made, path[:states], kind, index, whole_s, from_s + pause_s, limits.reach_m
                )
                if not is_part:
                    puffs = _with_room(puffs, kept)
                    kept = leave_puffs(puffs, kept, path[:states], kind, meandering, limits, step)
        airborne = _merged(puffs, kept, limits.spacing)
    return segments[:made].copy(), puffs[:airborne].copy(), gone[:lost].copy()
