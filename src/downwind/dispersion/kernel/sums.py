"""Where the kernels add up a tile's concentrations, and how those are taken out again."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from downwind.arrays import Array, IntArray
from downwind.dispersion.kernel.jit import compiled, inlined
from downwind.dispersion.kernel.lanes import WIDTH, Lanes, every, load, prefetch, store

_HOURS_AT_ONCE, _HOURS_AHEAD = 64, 16


class Sums(NamedTuple):
    """A tile's concentrations so far, and what one release feeds them with."""

    values: Array
    """By (pack of receptors, channel, hour, lane)."""
    reached: NDArray[np.uint8]
    """By (pack, hour), 1 where anything has been added. Most winds miss most packs."""
    channels: IntArray
    rates: Array
    """A row for each of ``channels``, with one column if the rates are constant."""


@inlined
def accumulate(sums: Sums, pack: int, hour: int, value: Lanes) -> None:
    """Add a concentration per unit rate to each channel that the release feeds."""
    values, column = sums.values, np.uint64(hour if sums.rates.shape[1] > 1 else 0)
    sums.reached[np.uint64(pack), np.uint64(hour)] = 1
    for row in range(len(sums.channels)):
        place = ((pack * values.shape[1] + sums.channels[row]) * values.shape[2] + hour) * WIDTH
        prefetch(values, place + _HOURS_AHEAD * WIDTH)
        prefetch(values, place + _HOURS_AHEAD * WIDTH + WIDTH // 2)
        store(values, place, load(values, place) + value * sums.rates[row, column])


@inlined
def _take_hour(values: Array, steps: IntArray, hour: int) -> Lanes:
    """Return the mean of an hour's steps, and leave them zero."""
    total = every(0.0)
    for step in range(steps.shape[1]):
        place = steps[np.uint64(hour), step] * WIDTH
        total += load(values, place)
        store(values, place, every(0.0))
    return total * (1 / steps.shape[1])


@compiled
def unpack(
    values: Array, reached: NDArray[np.uint8], steps: IntArray, receptors: int
) -> tuple[Array, IntArray, Array]:
    """Empty some packs' sums. ``steps`` gives the place there of each (hour, step), in order of time.

    Return the concentrations by (channel, receptor, hour) in the hours that reach any of the packs, those
    hours, and their totals. The totals are added in order, so they owe nothing to what is left out.
    """
    hours, count = np.empty(len(steps), np.int64), np.uint64(0)
    either = reached[0]
    for pack in range(1, len(reached)):
        for place in range(len(either)):
            either[place] |= reached[pack, place]
    for hour in range(len(steps)):
        hours[count], found = hour, either[np.uint64(steps[hour, 0])]
        for step in range(1, steps.shape[1]):
            found |= either[np.uint64(steps[hour, step])]
        count += np.uint64(found)

    hours, channels = hours[:count], values.shape[1]
    block, totals = np.empty((channels, receptors, len(hours))), np.empty((channels, len(values) * WIDTH))
    some = np.empty((_HOURS_AT_ONCE, WIDTH))
    for pack in range(len(values)):
        for channel in range(channels):
            own, total = values[pack, channel], every(0.0)
            for first in range(0, len(hours), _HOURS_AT_ONCE):
                size = min(_HOURS_AT_ONCE, len(hours) - first)
                for index in range(size):
                    coming = steps[hours[min(first + index + _HOURS_AHEAD, len(hours) - 1)], 0] * WIDTH
                    prefetch(own, coming)
                    prefetch(own, coming + WIDTH // 2)
                    value = _take_hour(own, steps, hours[first + index])
                    store(some, index * WIDTH, value)
                    total += value
                for lane in range(min(WIDTH, receptors - pack * WIDTH)):
                    row = block[channel, pack * WIDTH + lane, first:]
                    for index in range(np.uint64(size)):
                        row[index] = some[index, lane]
            store(totals, (channel * len(values) + pack) * WIDTH, total)
    return block, hours, totals
