"""Show, from the hours at two nodes of a bearing, that a limit is met all the way between them.

A percentile is ragged along a bearing, so its own values at two nodes say little about the ground between.
But each hour is a sum of smooth plumes, and can rise only a little above the greater of its two values. If
too few hours come that near the threshold at either node, none of the nodes between need be calculated.
"""

from collections.abc import Sequence

import numpy as np

from downwind.arrays import Array, BoolArray, IntArray
from downwind.assessment.statistics import Measure, Series
from downwind.assessment.zones.outlines import Outlines
from downwind.assessment.zones.separation import PolarGrid
from downwind.dispersion.field import Field

# A raised plume's arrival at the ground is at least this wide, in the logarithm of distance.
_SHORTEST_TOUCHDOWN = 0.25
# Where a plume stops rising, it can turn at a corner from growing as distance² to thinning as fast.
_SHARPEST_CORNER = 2 + 2
# For the kernels' quadrature.
_ROUGHNESS = 0.004
# A plume is cut off at 5 σy. That step is under this share of a node's highest hour.
_CUT_OFF = 1e-4
# Nodes with less of their limit than this seldom end a gap that is in doubt. One that they do end stays so.
_LEAST_RATIO = 0.1
_BYTES_AN_HOUR, _NODES_A_LINE, _MOST_BYTES = 8, 35, 400 * 2**20


def greatest_rise(length_m: Array, clearance_m: Array, aside_m: Array, sigma_y_m: Array) -> Array:
    """Return the factor by which an hour's value along a step can pass the greater of those at its ends.

    The sources are at least ``clearance_m`` from the step and at most ``aside_m`` from its line, and no plume
    is narrower there than ``sigma_y_m``. A bell curve that is crossed for n standard deviations peaks at most
    exp(n²/8) above the ends, and so does any sum of them.

    >>> greatest_rise(np.array([10.0, 100.0]), *np.array([1000.0, 300.0, 25.0])).round(2)
    array([1.02, 1.53])
    """
    across = length_m * np.minimum(aside_m / clearance_m, 1) / sigma_y_m
    along = length_m / clearance_m
    bend = (across + along / _SHORTEST_TOUCHDOWN) ** 2 / 8
    return np.exp(np.minimum(bend + _SHARPEST_CORNER * along / 4 + _ROUGHNESS, 50))


class LeadingHours:
    """The hours that rank above the judged one, at each node that a search has examined.

    Targets take the measures in turn, and round again. The field is the one that gives the concentrations.
    """

    def __init__(self, grid: PolarGrid, sources: Outlines, measures: Sequence[Measure], field: Field) -> None:
        self._grid, self._sources, self._measures, self._field = grid, sources, measures, field
        self._aside_m = sources.farthest_aside(grid.origin_m, grid.bearing_deg)
        self._shape = len(grid.bearing_deg), grid.last_node.max() + 1
        self._noted: dict[int, np.ndarray] = {}

    @property
    def most_rounds(self) -> int:
        """How many targets of each measure there is memory for."""
        hours = sum(rank for measure in self._measures for _, _, rank in measure.years)
        return _MOST_BYTES // (self._shape[0] * _NODES_A_LINE * hours * _BYTES_AN_HOUR)

    def clear(self) -> None:
        """Forget the nodes of the last search."""
        self._noted.clear()

    def _keys(self, target: IntArray | int, bearing: IntArray, node: IntArray) -> list[int]:
        return ((target * self._shape[0] + bearing) * self._shape[1] + node).tolist()

    def note(
        self, measure: Measure, series: Series, target: IntArray | int, bearing: IntArray, node: IntArray
    ) -> None:
        """Keep the leading hours of some nodes, whose concentrations are the series' rows."""
        ratio = measure.room_used(measure.value(series))
        if (wanted := (ratio > _LEAST_RATIO) & (ratio <= 1)).any():
            keys = np.compress(wanted, self._keys(target, bearing, node)).tolist()
            hours, values = measure.leading(series, wanted)
            # Single precision holds an hour's number exactly.
            rows = np.stack([hours, measure.room_used(values)], axis=1, dtype=np.float32)
            self._noted.update(zip(keys, rows, strict=True))

    def may_exceed(
        self, target: IntArray, bearing: IntArray, outer: IntArray, inner: IntArray, ratio: Array
    ) -> BoolArray:
        """Say which gaps between two nodes remain in doubt. ``ratio`` is the greater of those at the ends."""
        length_m = self._grid.distance(bearing, outer) - self._grid.distance(bearing, inner)
        middle_m = (self._grid.position(bearing, outer) + self._grid.position(bearing, inner)) / 2
        clearance_m = np.maximum(self._sources.clearance(middle_m) - length_m / 2, 1.0)
        sigma_y_m = self._field.least_sigma_y_m(clearance_m)
        safe = 1 / greatest_rise(length_m, clearance_m, self._aside_m[bearing], sigma_y_m)
        ends = [self._keys(target, bearing, node) for node in (outer, inner)]
        is_noted = np.all([[key in self._noted for key in keys] for keys in ends], axis=0)
        in_doubt = ~is_noted | (ratio > safe) | (clearance_m <= self._field.smooth_beyond_m)
        for index, measure in enumerate(self._measures):
            if len(gaps := np.flatnonzero(~in_doubt & (target % len(self._measures) == index))):
                both = np.array([[self._noted[keys[gap]] for gap in gaps] for keys in ends])
                least = safe[gaps] - _CUT_OFF * both[:, :, 1].max(axis=(0, 2))
                near = np.where(both[:, :, 1] > least[:, None], both[:, :, 0], -1)
                in_doubt[gaps] = (ratio[gaps] > least) | _too_many(
                    near, [rank for _, _, rank in measure.years]
                )
        return in_doubt


def _too_many(hours: Array, ranks: list[int]) -> BoolArray:
    """Say where a year has its rank of different hours. They are by (end, gap, slot), and -1 for none."""
    found = np.zeros(hours.shape[1], bool)
    for of_year, rank in zip(np.split(hours, np.cumsum(ranks)[:-1], axis=-1), ranks, strict=True):
        together = np.sort(np.hstack(tuple(of_year)), axis=1)
        found |= np.count_nonzero(np.diff(together, prepend=np.float32(-1)), axis=1) >= rank
    return found
