"""Many sets of emission rates on one site, which share one pass of dispersion."""

from dataclasses import replace
from functools import partial

import numpy as np

from downwind.arrays import Array, BoolArray, IntArray
from downwind.assessment.mixtures import SourceParts, merged_parts, mixed_values
from downwind.assessment.statistics import Measure, Series
from downwind.assessment.zones.separation import NODES_PER_SEGMENT, farthest_exceedance
from downwind.calculate.criteria import Plume, criterion_basis, criterion_plume
from downwind.calculate.distances.separation import Search
from downwind.dispersion.field import Block, Channel
from downwind.dispersion.inputs import Points
from downwind.prepare.site import SiteModel

_MOST_VALUES_PER_SEGMENT = 1_000_000


def empty_parts(model: SiteModel) -> dict[Plume, list[SourceParts]]:
    """Return, for each plume that a criterion judges, somewhere to add each source's rates in each draw."""
    case = model.case
    return {criterion_plume(model, one): [SourceParts() for _ in case.sources] for one in case.criteria}


def constant_background(measure: Measure) -> float:
    """Return a measure's background if that is the same in every hour, and otherwise 0."""
    return 0.0 if isinstance(measure.background, np.ndarray) else measure.background


class Mixture:
    """Several draws' rates, as weights on channels that they share.

    ``backgrounds``, by (draw, criterion), takes the place of the case's constant ones.
    """

    def __init__(
        self, model: SiteModel, sources: dict[Plume, list[SourceParts]], backgrounds: Array | None = None
    ) -> None:
        self._model = model
        self._channels: list[Channel] = []
        self._parts: dict[Plume, tuple[slice, Array]] = {}
        for plume, parts in sources.items():
            rates, weights = merged_parts(parts)
            self._parts[plume] = slice(len(self._channels), len(self._channels) + len(rates)), weights
            self._channels += [replace(plume.channel(model), rates=one) for one in rates]
        self.draws = len(weights)
        self._bases = [criterion_basis(model, criterion) for criterion in model.case.criteria]
        stated = [constant_background(basis.measure) for basis in self._bases]
        self._added = np.tile(stated, (self.draws, 1)) if backgrounds is None else backgrounds
        self.measures = [
            replace(measure, background=measure.background - constant)
            for (_, measure), constant in zip(self._bases, stated, strict=True)
        ]
        self._thresholds = np.array([measure.threshold for measure in self.measures])
        self.background_exceeds: BoolArray = (self._added >= self._thresholds) | np.array(
            [measure.background_exceeds for measure in self.measures]
        )
        """By draw and criterion."""

    def _values(self, points: Points, point: IntArray, criterion: IntArray, draw: IntArray) -> Array:
        """Return the statistic, less any constant background, for each (point, criterion, draw) asked for."""
        result = np.empty(len(point))
        for plume in self._parts:
            wanted = np.flatnonzero(np.array([basis.plume == plume for basis in self._bases])[criterion])
            if len(wanted):
                used = np.bincount(point[wanted], minlength=len(points)) > 0
                renumbered = (np.cumsum(used) - 1)[point[wanted]]
                result[wanted] = self._of_plume(
                    plume, points.take(np.flatnonzero(used)), renumbered, criterion[wanted], draw[wanted]
                )
        return result

    def _of_plume(
        self, plume: Plume, points: Points, point: IntArray, criterion: IntArray, draw: IntArray
    ) -> Array:
        channels, weights = self._parts[plume]
        order, result = np.argsort(point, kind="stable"), np.empty(len(point))
        starts = np.searchsorted(point[order], np.arange(len(points) + 1))

        def judge(block: Block, receptors: IntArray) -> Array:
            asked = np.concatenate([order[starts[one] : starts[one + 1]] for one in receptors])
            row = np.repeat(np.arange(len(receptors)), starts[receptors + 1] - starts[receptors])
            series = Series(block)
            for index, measure in enumerate(self.measures):
                if (own := criterion[asked] == index).any():
                    result[asked[own]] = mixed_values(measure, series, weights, row[own], draw[asked[own]])
            return np.empty((len(receptors), 0))

        self._model.reduce(points, self._channels[channels], judge)
        return result

    def at(self, points: Points) -> Array:
        """Return the ratios by (draw, criterion, point)."""
        shape = self.draws, len(self.measures), len(points)
        draw, criterion, point = (index.ravel() for index in np.indices(shape))
        values = self._values(points, point, criterion, draw) + self._added[draw, criterion]
        return (values / self._thresholds[criterion]).reshape(shape)

    def distances(self, search: Search) -> tuple[Array, BoolArray]:
        """Return the distances by (draw, criterion, bearing), and which are bounded."""
        nodes, strides = search.grid.last_node.max() + 1, np.array([*map(search.stride, self.measures)])

        def ratios(first_draw: int, target: IntArray, bearing: IntArray, node: IntArray) -> Array:
            place = bearing * nodes + node
            used = np.bincount(place) > 0
            points = search.points(*np.divmod(np.flatnonzero(used), nodes))
            draw, criterion = np.divmod(target, len(self.measures))
            draw += first_draw
            found = self._values(points, (np.cumsum(used) - 1)[place], criterion, draw)
            for index, measure in enumerate(self.measures):
                own = criterion == index
                found[own] = measure.room_used(found[own])
            room_left = 1 - self._added[draw, criterion] / self._thresholds[criterion]
            return np.divide(found, room_left, out=np.full(len(found), np.inf), where=room_left > 0)

        per_draw = len(search.bearing_deg) * (NODES_PER_SEGMENT // strides).sum()
        at_once = max(_MOST_VALUES_PER_SEGMENT // per_draw, 1)
        found = [
            farthest_exceedance(
                search.grid, partial(ratios, first), np.tile(strides, min(at_once, self.draws - first))
            )
            for first in range(0, self.draws, at_once)
        ]
        distance_m, bounded = (
            np.concatenate(one).reshape(self.draws, len(strides), -1) for one in zip(*found, strict=True)
        )
        return distance_m, bounded
