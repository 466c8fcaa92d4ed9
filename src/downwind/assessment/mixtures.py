"""Statistics of many weighted sums of the same few hourly series.

Concentration is linear in the rate. So when draws differ only in their rates, each draw's hours are a
weighted sum of a few parts, and the parts are dispersed once.
"""

import math

import numpy as np

from downwind.arrays import Array, IntArray
from downwind.assessment.selection import select_highest
from downwind.assessment.statistics import Measure, Series
from downwind.dispersion.field import Block
from downwind.dispersion.kernel.jit import compiled, inlined

_SAME = 1e-11
_MOST_GUESSES, _MOST_STEPS, _NEAR = 6, 12, 3


def _rounded(values: Array) -> Array:
    """Drop the last few bits, so that numbers that differ only by round-off are nearly always equal."""
    mantissa, exponent = np.frexp(values)
    return np.ldexp(np.round(mantissa, 12), exponent)


class SourceParts:
    """Splits one source's hours into the fewest parts within which every draw is a multiple of one shape."""

    def __init__(self) -> None:
        self.shape: Array = np.zeros(1)
        self.part_of_hour: IntArray = np.zeros(1, np.int64)
        self.weights: list[Array] = []
        """By draw and part."""
        self._first_hour: IntArray = np.zeros(1, np.int64)

    def __len__(self) -> int:
        return len(self._first_hour)

    def add(self, rates: Array) -> None:
        """Take the next draw's rates: by hour, or one for all hours."""
        if len(rates) > len(self.shape):
            self.shape, self.part_of_hour = np.repeat(self.shape, len(rates)), np.zeros(len(rates), np.int64)
        weights = (
            np.broadcast_to(rates, self.shape.shape)[self._first_hour] / self._divisor()[self._first_hour]
        )
        expected = self.shape * (weights if len(self) == 1 else weights[self.part_of_hour])
        if not (np.abs(expected - rates) <= _SAME * np.abs(rates)).all():
            weights = self._split(rates)
        self.weights.append(weights)

    def _divisor(self) -> Array:
        return np.where(self.shape == 0, np.inf, self.shape)

    def _split(self, rates: Array) -> Array:
        fresh = (self.shape == 0) & (rates != 0)
        self.shape = np.where(fresh, rates, self.shape)
        ratio = rates / self._divisor()
        kinds = np.column_stack([self.part_of_hour, fresh, _rounded(ratio)])
        _, first, part = np.unique(kinds, axis=0, return_index=True, return_inverse=True)
        self.weights = [weights[self.part_of_hour[first]] for weights in self.weights]
        self._first_hour, self.part_of_hour = first, part.ravel()
        return ratio[first]


def merged_parts(sources: list[SourceParts]) -> tuple[list[Array], Array]:
    """Return each part's rates by (source, hour), and the weights by (draw, part).

    Parts that move together in every draw, or not at all, become one.
    """
    hours, draws = max(len(source.shape) for source in sources), len(sources[0].weights)
    rates: list[Array] = []
    columns: list[Array] = []
    for place, source in enumerate(sources):
        for part, column in enumerate(np.transpose(source.weights)):
            if not (size := np.abs(column).max()):
                continue
            alike = (np.allclose(column / size, other, _SAME, 0) for other in columns)
            if (index := next((index for index, same in enumerate(alike) if same), len(columns))) == len(
                columns
            ):
                columns.append(column / size)
                rates.append(np.zeros((len(sources), hours)))
            rates[index][place] += size * source.shape * (source.part_of_hour == part)
    if not rates:
        return [np.zeros((len(sources), 1))], np.zeros((draws, 1))
    return [one[:, :1] if (one == one[:, :1]).all() else one for one in rates], np.column_stack(columns)


def weighted_sums(parts: Block, weights: Array, receptor: IntArray) -> Series:
    """Return the hours under each row of ``weights``, at its own receptor."""
    listed = _weighted(np.ascontiguousarray(parts.listed), weights, receptor)
    totals = (weights * parts.totals.T[receptor]).sum(axis=1)
    return Series(Block(listed, parts.hours, parts.count, totals))


@compiled
def _weighted(parts: Array, weights: Array, receptor: IntArray) -> Array:
    """A library's product of matrices would round an hour according to its place among the others."""
    sums = np.zeros((len(receptor), parts.shape[2]))
    for row in range(len(receptor)):
        for part in range(len(parts)):
            weight, values, own = weights[row, part], parts[part, receptor[row]], sums[row]
            for hour in range(np.uint64(len(own) if weight else 0)):
                own[hour] += weight * values[hour]
    return sums


def mixed_values(
    measure: Measure, parts: Series, weights: Array, receptor: IntArray, draw: IntArray
) -> Array:
    """Return a measure at each (receptor, draw), sorted by receptor, from parts by (part, receptor, hour)."""
    varies = isinstance(measure.background, np.ndarray)
    if weights.shape[1] == 1 and (weights >= 0).all() and not varies:
        return measure.contribution(parts)[0, receptor] * weights[draw, 0] + measure.background
    averages = parts.averaged(measure.blocks, measure.factor_by_hour)
    if varies:  # It is then one more part, with the same weight in every draw.
        background = np.broadcast_to(measure.background / measure.factor, (1, *averages.values.shape[1:]))
        averages = Series(np.concatenate([averages.values, background]))
        weights = np.column_stack([weights, np.ones(len(weights))])
    elif (weights < 0).any():  # The hours that are left out may then not be the lowest.
        averages = Series(averages.values)
    listed = np.ascontiguousarray(averages.listed.swapaxes(0, 1))
    starts = np.searchsorted(receptor, np.arange(len(listed) + 1))
    by_year = np.zeros((len(measure.years), len(draw)))
    for year, (first, end, rank) in enumerate(measure.years):
        if (span := averages.span(first, end)).stop - span.start >= rank:
            by_year[year] = _ranked_sums(listed, weights, starts, draw, span.start, span.stop, rank)
    return measure.factor * np.max(by_year, axis=0) + (0.0 if varies else measure.background)


@inlined
def _contenders(parts: Array, first: int, end: int, shares: Array, rank: int) -> Array:
    """Return, by (part, hour), the hours that can reach the top ranks under some row of ``shares``."""
    bounds = np.zeros((2, end - first))
    lowest, highest = bounds[0], bounds[1]
    for part in range(len(parts)):
        least, most, values = math.inf, -math.inf, parts[part, first:end]
        for row in range(len(shares)):
            least, most = min(least, shares[row, part]), max(most, shares[row, part])
        for hour in range(np.uint64(len(values))):
            lowest[hour] += min(least * values[hour], most * values[hour])
            highest[hour] += max(least * values[hour], most * values[hour])
    floor = select_highest(bounds[:1], rank)[0]
    # An hour that cannot pass the floor matters only as one of the first few that stand on it.
    hours, count, spare = np.empty(len(lowest), np.int64), 0, rank
    for hour in range(len(lowest)):
        if highest[hour] > floor or (spare > 0 and lowest[hour] >= floor):
            spare -= highest[hour] <= floor
            hours[count] = first + hour
            count += 1
    kept = np.empty((len(parts), count))
    for part in range(len(parts)):
        for index in range(count):
            kept[part, index] = parts[part, hours[index]]
    return kept


@inlined
def _weigh(parts: Array, shares: Array, totals: Array, sums: Array) -> float:
    """Fill ``sums`` with the weighted sum of the parts in each hour, and return its total."""
    total = shares[0] * totals[0]
    for hour in range(np.uint64(len(sums))):
        sums[hour] = shares[0] * parts[0, hour]
    for part in range(1, len(parts)):
        share, values = shares[part], parts[part]
        total += share * totals[part]
        for hour in range(np.uint64(len(sums))):
            sums[hour] += share * values[hour]
    return total


@inlined
def _highest_near(sums: Array, rank: int, guess: float) -> float:
    """Return the ``rank``-th highest of one row, exactly.

    Counting is far cheaper than sorting. So counts move a guess to just above it, and steps do the rest.
    """
    values, low, high, above_low, above_high = sums[0], 0.0, np.inf, 0, 0
    for _ in range(_MOST_GUESSES):
        if rank - above_high <= _NEAR or not low < guess < high:
            break
        above = 0
        for hour in range(np.uint64(len(values))):
            above += values[hour] > guess
        if above < rank:
            high, above_high = guess, above
        else:
            low, above_low = guess, above
        if low > 0 and high < np.inf:
            guess = low + (high - low) * (above_low - rank + _NEAR / 2) / (above_low - above_high)
        else:
            guess *= (above + _NEAR / 2) / rank
    # Positive floats are in the order of their bits, and integers can be compared many at a time.
    bits, limit = values.view(np.int64), np.float64(high).view(np.int64) + 1
    for _ in range(_MOST_STEPS):
        below, reached = np.int64(0), 0
        for hour in range(np.uint64(len(bits))):
            reached += bits[hour] >= limit
            below = max(below, bits[hour] if bits[hour] < limit else np.int64(0))
        if reached >= rank:
            return np.int64(limit).view(np.float64)
        if not below:
            break
        limit = below
    return select_highest(sums, rank)[0]


@compiled
def _ranked_sums(
    parts: Array, weights: Array, starts: IntArray, draw: IntArray, first: int, end: int, rank: int
) -> Array:
    result = np.empty(len(draw))
    for receptor in range(len(parts)):
        start, count = starts[receptor], starts[receptor + 1] - starts[receptor]
        if not count:
            continue
        # Draws that differ only in size rank the hours alike, so the bounds are on shares.
        shares, sizes = np.empty((count, weights.shape[1])), np.full(count, 1e-300)
        for row in range(count):
            for weight in weights[draw[start + row]]:
                sizes[row] += abs(weight)
            for part in range(weights.shape[1]):
                shares[row, part] = weights[draw[start + row], part] / sizes[row]
        kept = _contenders(parts[receptor], first, end, shares, rank)
        sums, totals, last_share = np.empty((1, kept.shape[1])), np.zeros(len(kept)), 1 / kept.shape[1]
        # numba takes seconds to compile numpy's own sums and extremes.
        for part in range(len(kept)):
            for hour in range(np.uint64(kept.shape[1])):
                totals[part] += kept[part, hour]
        for row in range(count):
            total = _weigh(kept, shares[row], totals, sums[0])
            value = _highest_near(sums, rank, last_share * total)
            result[start + row], last_share = sizes[row] * value, value / total
    return result
