"""Many sets of emission rates on one site, which share one pass of dispersion."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from downwind.arrays import Array, BoolArray, IntArray
from downwind.assessment.mixtures import SourceParts, merged_parts, mixed_values, weighted_sums
from downwind.assessment.statistics import Measure, Series
from downwind.assessment.zones.between import LeadingHours
from downwind.assessment.zones.separation import NODES_PER_SEGMENT, farthest_exceedance
from downwind.calculate.criteria import Plume, criterion_basis, criterion_plume
from downwind.calculate.distances.separation import Search
from downwind.dispersion.field import Block, Channel
from downwind.dispersion.inputs import Points
from downwind.prepare.site import SiteModel

_MOST_VALUES_PER_SEGMENT = 1_000_000
_MOST_HOURS_SUMMED = 1_000_000
# Smaller groups of points than this are dispersed together, since each call has a cost of its own.
_FEWEST_POINTS = 64
# More draws than this, of one zone, ask for nearly every node between them, however few each needs.
_MOST_DRAWS_BOUNDED = 20

_Note = Callable[[int, Series, IntArray], None]


def empty_parts(model: SiteModel) -> dict[Plume, list[SourceParts]]:
    """Return, for each plume that a criterion judges, somewhere to add each source's rates in each draw."""
    case = model.case
    return {criterion_plume(model, one): [SourceParts() for _ in case.sources] for one in case.criteria}


def constant_background(measure: Measure) -> float:
    """Return a measure's background if that is the same in every hour, and otherwise 0."""
    return 0.0 if isinstance(measure.background, np.ndarray) else measure.background


def _by_parts_needed(weights: Array, point: IntArray, draw: IntArray) -> list[tuple[IntArray, BoolArray]]:
    """Group (point, draw) pairs, in order of point, by the parts that any of a point's draws has.

    Most of a site's sources emit in only some of its years. Each group gives its parts, and its pairs.
    """
    if not len(point):
        return []
    if weights.all() or not weights.any(axis=1).all():
        return [(np.arange(weights.shape[1]), np.ones(len(point), bool))]
    is_first = np.diff(point, prepend=-1) > 0
    needed = np.logical_or.reduceat(weights[draw] != 0, np.flatnonzero(is_first))
    _, group, sizes = np.unique(needed, axis=0, return_inverse=True, return_counts=True)
    group = np.where(sizes[group] < _FEWEST_POINTS, -1, group)
    of_pair = group[np.cumsum(is_first) - 1]
    return [(np.flatnonzero(needed[group == one].any(axis=0)), of_pair == one) for one in np.unique(group)]


def _sums_in_turn(parts: Block, weights: Array, receptor: IntArray) -> Iterator[tuple[slice, Series]]:
    """Yield ``weighted_sums`` for a few rows at a time, so that they take little memory."""
    at_once = max(_MOST_HOURS_SUMMED // parts.count, 1)
    for first in range(0, len(receptor), at_once):
        rows = slice(first, first + at_once)
        yield rows, weighted_sums(parts, weights[rows], receptor[rows])


class Mixture:
    """Several draws' rates, as weights on channels that they share.

    ``backgrounds``, by (draw, criterion), takes the place of the case's constant ones.
    """

    def __init__(
        self, model: SiteModel, sources: dict[Plume, list[SourceParts]], backgrounds: Array | None = None
    ) -> None:
        self._model = model
        self._parts: dict[Plume, tuple[list[Channel], Array]] = {}
        for plume, parts in sources.items():
            rates, weights = merged_parts(parts)
            self._parts[plume] = [replace(plume.channel(model), rates=one) for one in rates], weights
        self.draws = len(weights)
        self._bases = [criterion_basis(model, criterion) for criterion in model.case.criteria]
        stated = [constant_background(basis.measure) for basis in self._bases]
        self._added = np.tile(stated, (self.draws, 1)) if backgrounds is None else backgrounds
        self._backgrounds_vary = bool((self._added != stated).any())
        self.measures = [
            replace(measure, background=measure.background - constant) if constant else measure
            for (_, measure), constant in zip(self._bases, stated, strict=True)
        ]
        self._thresholds = np.array([measure.threshold for measure in self.measures])
        self.background_exceeds: BoolArray = (self._added >= self._thresholds) | np.array(
            [measure.background_exceeds for measure in self.measures]
        )
        """By draw and criterion."""

    def _values(
        self, points: Points, point: IntArray, criterion: IntArray, draw: IntArray, note: _Note | None = None
    ) -> Array:
        """Return the statistic, less any constant background, for each (point, criterion, draw) asked for."""
        result = np.empty(len(point))

        def judge(weights: Array, asked: IntArray, starts: IntArray, block: Block, some: IntArray) -> Array:
            asked = np.concatenate([asked[starts[one] : starts[one + 1]] for one in some])
            row, series = np.repeat(np.arange(len(some)), starts[some + 1] - starts[some]), Series(block)
            for index, measure in enumerate(self.measures):
                is_own = criterion[asked] == index
                own, receptor = asked[is_own], row[is_own]
                if note:
                    for part, sums in _sums_in_turn(block, weights[draw[own]], receptor):
                        result[own[part]] = measure.value(sums)
                        note(index, sums, own[part])
                elif len(own):
                    result[own] = mixed_values(measure, series, weights, receptor, draw[own])
            return np.empty((len(some), 0))

        for plume, (channels, weights) in self._parts.items():
            wanted = np.flatnonzero(np.array([basis.plume == plume for basis in self._bases])[criterion])
            wanted = wanted[np.argsort(point[wanted], kind="stable")]
            for parts, of_group in _by_parts_needed(weights, point[wanted], draw[wanted]):
                asked = wanted[of_group]
                starts = np.flatnonzero(np.diff(point[asked], prepend=-1, append=len(points)))
                reducer = partial(judge, np.ascontiguousarray(weights[:, parts]), asked, starts)
                own = [channels[part] for part in parts]
                self._model.reduce(points.take(point[asked[starts[:-1]]]), own, reducer)
        return result

    def at(self, points: Points) -> Array:
        """Return the ratios by (draw, criterion, point)."""
        shape = self.draws, len(self.measures), len(points)
        draw, criterion, point = (index.ravel() for index in np.indices(shape))
        values = self._values(points, point, criterion, draw) + self._added[draw, criterion]
        return (values / self._thresholds[criterion]).reshape(shape)

    def _leading_hours(self, search: Search) -> LeadingHours | None:
        if self._backgrounds_vary or any((weights < 0).any() for _, weights in self._parts.values()):
            return None
        channels = [channel for own, _ in self._parts.values() for channel in own]
        return search.leading_hours(channels, [basis.measure for basis in self._bases])

    def distances(self, search: Search, far_apart: bool = False) -> tuple[Array, BoolArray]:
        """Return the distances by (draw, criterion, bearing), and which are bounded.

        ``far_apart`` says that the draws' zones differ widely, as those of a site's years do.
        """
        nodes_a_segment = sum(NODES_PER_SEGMENT // search.stride(measure) for measure in self.measures)
        at_once = max(_MOST_VALUES_PER_SEGMENT // (len(search.bearing_deg) * nodes_a_segment), 1)
        leading = self._leading_hours(search) if far_apart or self.draws <= _MOST_DRAWS_BOUNDED else None
        if leading:
            at_once = min(at_once, leading.most_rounds)
        found = [
            self._search(search, np.arange(self.draws)[first : first + at_once], leading)
            for first in range(0, self.draws, at_once)
        ]
        distance_m, bounded = (
            np.concatenate(one).reshape(self.draws, len(self.measures), -1)
            for one in zip(*found, strict=True)
        )
        return distance_m, bounded

    def _search(
        self, search: Search, draws: IntArray, leading: LeadingHours | None
    ) -> tuple[Array, BoolArray]:
        nodes = search.grid.last_node.max() + 1
        if leading:
            leading.clear()

        def ratios(target: IntArray, bearing: IntArray, node: IntArray) -> Array:
            def note(criterion: int, series: Series, own: IntArray) -> None:
                if leading:
                    leading.note(self._bases[criterion].measure, series, target[own], bearing[own], node[own])

            place = bearing * nodes + node
            used = np.bincount(place) > 0
            points = search.points(*np.divmod(np.flatnonzero(used), nodes))
            draw, criterion = draws[target // len(self.measures)], target % len(self.measures)
            found = self._values(
                points, (np.cumsum(used) - 1)[place], criterion, draw, note if leading else None
            )
            for index, measure in enumerate(self.measures):
                own = criterion == index
                found[own] = measure.room_used(found[own])
            room_left = 1 - self._added[draw, criterion] / self._thresholds[criterion]
            return np.divide(found, room_left, out=np.full(len(found), np.inf), where=room_left > 0)

        strides = np.tile([*map(search.stride, self.measures)], len(draws))
        return farthest_exceedance(search.grid, ratios, strides, leading.may_exceed if leading else None)
