"""Pick the nth highest of many rows, most of whose values are zero.

numpy's ``partition`` takes a hundred times longer on so many equal values.
"""

import numpy as np

from downwind.arrays import Array
from downwind.dispersion.kernel.jit import compiled, inlined
from downwind.dispersion.kernel.lanes import WIDTH, anywhere, load


@inlined
def _select(values: Array, count: int, rank: int) -> float:
    """Return the ``rank``-th highest of the first ``count`` values, which it overwrites."""
    while True:
        pivot, above, equal = values[count // 2], 0, 0
        for index in range(np.uint64(count)):
            above += values[index] > pivot
            equal += values[index] == pivot
        if above < rank <= above + equal or not equal:
            return pivot
        sign = 1.0 if rank <= above else -1.0
        rank -= 0 if rank <= above else above + equal
        kept = np.uint64(0)
        for index in range(np.uint64(count)):
            value = values[kept] = values[index]
            kept += np.uint64(sign * value > sign * pivot)
        count = int(np.int64(kept))


@compiled
def select_highest(rows: Array, rank: int) -> Array:
    """Return the ``rank``-th highest of each row."""
    count = rows.shape[1]
    result, work, bins = np.empty(len(rows)), np.empty(count), min(2 * rank, count)
    for row in range(len(rows)):
        values = rows[row]
        # The rank-th highest of the bins' maxima is a floor, and few values lie above it.
        for index in range(np.uint64(bins)):
            work[index] = values[index]
        for start in range(bins, count, bins):
            part = values[start : start + bins]
            for index in range(len(part)):
                work[index] = max(work[index], part[index])
        floor, above = _select(work, bins, rank), np.uint64(0)
        for start in range(0, count, WIDTH):
            if start + WIDTH > count or anywhere(load(rows, row * count + start) > floor):
                for index in range(np.uint64(start), np.uint64(min(start + WIDTH, count))):
                    work[above] = values[index]
                    above += np.uint64(values[index] > floor)
        result[row] = floor if above < rank else _select(work, int(np.int64(above)), rank)
    return result
