"""Exact statistics of hourly concentrations."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from downwind.arrays import Array, BoolArray, IntArray
from downwind.assessment.averaging import Blocks
from downwind.dispersion.field import Block


def percentile_rank(percentile: float, count: int) -> int:
    """Return the place, counted from the highest, of the nearest-rank percentile of ``count`` values.

    >>> percentile_rank(98, 8760), percentile_rank(100, 8760)
    (176, 1)
    """
    return count + 1 - max(math.ceil(Fraction(str(percentile)) * count / 100), 1)


def allowance_rank(allowed_per_year: int, count: int, per_year: float) -> int:
    """Return the place of the first value that may not exceed a limit, with the allowance taken pro rata.

    >>> allowance_rank(175, 8760, 8760), allowance_rank(175, 8784, 8760), allowance_rank(175, 4380, 8760)
    (176, 176, 89)
    """
    years = count / per_year
    return min(round(allowed_per_year * (1 if 1 < years < 1.003 else years)) + 1, count)


def nth_highest(values: Array, rank: int) -> Array:
    """Return the ``rank``-th highest along the last axis; NaN if there are too few values.

    >>> nth_highest(np.array([[3.0, 9.0, 5.0]]), 2)
    array([5.])
    """
    count = values.shape[-1]
    if rank > count:
        return np.full(values.shape[:-1], np.nan)
    if rank == 1:
        return values.max(axis=-1)
    from downwind.assessment.selection import select_highest

    rows = np.ascontiguousarray(values, float).reshape(-1, count)
    return select_highest(rows, rank).reshape(values.shape[:-1])


class Series:
    """Concentrations by (receptor, hour), which remember what has been worked out from them."""

    def __init__(self, values: Array | Block) -> None:
        self._block = Block.of(values)
        self.listed = self._block.listed
        """The values, without some of the hours in which all are 0."""
        self._derived: dict[tuple[float, ...], Series] = {}
        self._highest: dict[tuple[int, int, int], Array] = {}

    @property
    def values(self) -> Array:
        """In every hour."""
        return self._block.values

    def mean(self) -> Array:
        """Return the mean of every hour."""
        return self._block.totals / self._block.count

    def span(self, first: int, end: int) -> slice:
        """Return where a span of the hours lies in ``listed``."""
        return slice(*self._block.hours.searchsorted((first, end)).tolist())

    def above(self, limit: float | Array) -> Array:
        """Return how many of the values exceed a limit."""
        values = self.values if isinstance(limit, np.ndarray) or limit < 0 else self.listed
        return np.array([np.count_nonzero(row) for row in values > limit], float)

    def averaged(self, blocks: Blocks | None, factor_by_hour: Array | None = None) -> "Series":
        """Return the block averages, of each hour times its factor if there is one."""
        if blocks is None and factor_by_hour is None:
            return self
        key = id(blocks), id(factor_by_hour)
        if key not in self._derived:
            values = self.values if factor_by_hour is None else self.values * factor_by_hour
            self._derived[key] = Series(blocks.average(values) if blocks else values)
        return self._derived[key]

    def plus(self, background: Array, factor: float) -> "Series":
        """Return the values times a factor, with a background that differs from one value to the next."""
        key = id(background), factor, 0
        if key not in self._derived:
            self._derived[key] = Series(factor * self.values + background)
        return self._derived[key]

    def highest(self, rank: int, first: int = 0, end: int | None = None) -> Array:
        """Return the ``rank``-th highest of a span of the values."""
        key = rank, first, self._block.count if end is None else end
        if key not in self._highest:
            listed = self.listed[..., self.span(*key[1:])]
            is_left_out = listed.shape[-1] < rank <= key[2] - first
            self._highest[key] = np.zeros(listed.shape[:-1]) if is_left_out else nth_highest(listed, rank)
        return self._highest[key]

    def leading(self, rank: int, first: int, end: int, rows: BoolArray) -> tuple[IntArray, Array]:
        """Return the hours of a span that are above the ``rank``-th highest, and their values, in some rows.

        Each row is filled up to ``rank`` with hour -1 and value 0.
        """
        span, least = self.span(first, end), np.where(rows, self.highest(rank, first, end), np.inf)
        above = self.listed[:, span] > least[:, None]
        row, column = np.divmod(np.flatnonzero(above), max(above.shape[1], 1))
        slot = np.arange(len(row)) - row.searchsorted(np.arange(len(rows)))[row]
        hours, values = np.full((len(rows), rank), -1), np.zeros((len(rows), rank))
        hours[row, slot] = self._block.hours[span][column]
        values[row, slot] = self.listed[:, span][row, column]
        return hours[rows], values[rows]


@dataclass(frozen=True)
class Measure:
    """The statistic that a criterion limits: in each year, a ranked value of the peak-corrected averages."""

    threshold: float
    years: tuple[tuple[int, int, int], ...]
    """Each year's first block, the block after its last, and the rank that is judged, from the highest."""
    blocks: Blocks | None = None
    """None for single hours."""
    factor: float = 1.0
    factor_by_hour: Array | None = None
    background: float | Array = 0.0
    """Added to every average, or to each its own, after the factors."""

    def _ranked(self, averages: Series) -> Array:
        return np.stack([averages.highest(rank, first, end) for first, end, rank in self.years], axis=-1)

    def _judged(self, series: Series) -> tuple[Series, float, float]:
        """Return the averages that are ranked, and the factor and the background that are yet to come."""
        averaged = series.averaged(self.blocks, self.factor_by_hour)
        if isinstance(self.background, np.ndarray):
            return averaged.plus(self.background, self.factor), 1.0, 0.0
        return averaged, self.factor, self.background

    def by_year(self, series: Series) -> Array:
        """Return the statistic by (receptor, year), background included."""
        averages, factor, background = self._judged(series)
        return factor * self._ranked(averages) + background

    def leading(self, series: Series, rows: BoolArray) -> tuple[IntArray, Array]:
        """Return ``Series.leading`` of the judged averages, for one year after another."""
        averages, factor, background = self._judged(series)
        by_year = [averages.leading(rank, first, end, rows) for first, end, rank in self.years]
        hours, values = (np.hstack(parts) for parts in zip(*by_year, strict=True))
        return hours, factor * values + background

    def value(self, series: Series) -> Array:
        """Return the statistic of each receptor's worst year."""
        return self.by_year(series).max(axis=-1)

    def ratio(self, series: Series) -> Array:
        """Return that statistic over the threshold: above 1 fails."""
        return self.value(series) / self.threshold

    def contribution(self, series: Series) -> Array:
        """Return that statistic without the background."""
        return replace(self, background=0.0).value(series)

    @cached_property
    def background_alone(self) -> float:
        """The statistic where the sources add nothing."""
        if isinstance(self.background, np.ndarray):
            return float(self._ranked(Series(self.background)).max())
        return self.background

    @cached_property
    def _least_background(self) -> float:
        return float(np.min(self.background))

    @property
    def background_exceeds(self) -> bool:
        """Whether the background leaves no room under the threshold, so that no distance is far enough."""
        return self.background_alone > self.threshold or math.isclose(self.background_alone, self.threshold)

    def room_used(self, value: Array) -> Array:
        """Return the share that a statistic takes of the room between the least background and the threshold.

        Like the ratio, it fails above 1. Unlike it, it fades with the plume, which the search relies on.
        """
        if self.background_exceeds:
            return np.full(value.shape, np.inf)
        return (value - self._least_background) / (self.threshold - self._least_background)

    def hours_above(self, series: Series) -> Array:
        """Return the number of modelled hours, in the whole record, whose average exceeds the threshold."""
        room = (self.threshold - self.background) / self.factor
        averaged = series.averaged(self.blocks, self.factor_by_hour)
        if self.blocks:
            return (averaged.values > room) @ self.blocks.hours_each(series.values.shape[-1])
        return averaged.above(room)
