"""Separation distances of a site, for its criteria or for any set of scenarios."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np
import xarray as xr

from downwind.arrays import Array, BoolArray, IntArray
from downwind.assessment.statistics import Measure, Series
from downwind.assessment.zones.between import LeadingHours
from downwind.assessment.zones.outlines import Outlines
from downwind.assessment.zones.separation import NODES_PER_SEGMENT, Finder, farthest_exceedance, polar_grid
from downwind.calculate.criteria import criterion_basis, criterion_measure
from downwind.dispersion.field import Block, Channel
from downwind.dispersion.inputs import Points
from downwind.geo.frame import offsets
from downwind.prepare.site import SiteModel

Target = tuple[int, Measure]
"""The index of a channel, and the statistic of it that is limited."""

# With fewer hours than this, single narrow plumes shape the zone.
_MANY_HOURS = 2000
# A statistic that fewer hours than this decide has lobes narrower than the wider step in bearing.
_MANY_DECIDING_HOURS = 100
_FINE_BEARING_STEP_DEG, _BEARING_STEP_DEG = 1.0, 5.0
# A valley's floor, 200 m wide at 5 km, must not slip between two bearings.
_VALLEY_BEARING_STEP_DEG = 2.0


def _deciding_hours(model: SiteModel, measure: Measure) -> float:
    """Return the fewest hours of a year that can put a statistic over its limit."""
    return min(rank for _, _, rank in measure.years) * len(model.hours) / measure.years[-1][1]


def _has_narrow_lobes(model: SiteModel) -> bool:
    if len(model.hours) < _MANY_HOURS:
        return True
    # Screening has its worst hour from every direction, so its zones are smooth.
    return not model.is_screening and any(
        _deciding_hours(model, criterion_measure(model, criterion)) < _MANY_DECIDING_HOURS
        for criterion in model.case.criteria
    )


def edge_outlines(model: SiteModel, group: str | None) -> list[Array]:
    """Return what a zone's width is measured from: the site's boundary, or else the sources judged."""
    case = model.case
    if case.site.boundary_m:
        return [model.frame.to_local(np.array(case.site.boundary_m))]
    pairs = zip(case.sources, model.outlines_m, strict=True)
    return [outline for source, outline in pairs if group is None or source.name in case.groups[group]]


def part_of(
    progress: Callable[[float], None] | None, done: int, count: int, expected: float
) -> Callable[[float], None] | None:
    """Return what reports the progress of some more points, in work whose size can only be guessed."""
    return None if progress is None else lambda share: progress(min((done + share * count) / expected, 0.99))


class Search:
    """The bearings and distances on which a site's separation distances are looked for."""

    def __init__(self, model: SiteModel, find: Finder | None = None) -> None:
        self._model, self._find, settings = model, find, model.case.separation
        self._follows_valleys = model.case.scheme.terrain_wind and model.case.terrain is not None
        usual = _VALLEY_BEARING_STEP_DEG if self._follows_valleys else _BEARING_STEP_DEG
        step = settings.bearing_step_deg or (_FINE_BEARING_STEP_DEG if _has_narrow_lobes(model) else usual)
        self.bearing_deg: Array = np.round(np.arange(round(360 / step)) * step, 6)
        self._origin_m, self._sources = model.frame.to_local(model.origin), Outlines(model.outlines_m)
        self.grid = polar_grid(self._origin_m, self.bearing_deg, settings.max_distance_m, self._sources)

    def points(self, bearing: IntArray, node: IntArray) -> Points:
        """Return the receptors at some nodes of the grid."""
        return self._model.points(self._model.frame.from_local(self.grid.position(bearing, node)))

    def stride(self, measure: Measure) -> int:
        """Return the step of the first scan, in nodes: short where a few hours' narrow plumes decide."""
        hours = len(self._model.hours)
        if self._follows_valleys and hours > 100:
            return 8  # About as far apart as the bearings.
        if hours < _MANY_HOURS:
            return 1 if hours <= 100 else 4
        if self._model.case.terrain:
            return 4  # A hill can be far narrower than its distance from the source.
        return NODES_PER_SEGMENT if _deciding_hours(self._model, measure) >= 20 else 8

    def leading_hours(self, channels: Sequence[Channel], measures: Sequence[Measure]) -> LeadingHours | None:
        """Return what spares a search most of its nodes, if the channels are smooth and memory allows."""
        field = self._model.field
        if math.isinf(field.smooth_beyond_m) or any((channel.rates < 0).any() for channel in channels):
            return None
        leading = LeadingHours(self.grid, self._sources, measures, field)
        return leading if leading.most_rounds else None

    def distances(
        self,
        channels: Sequence[Channel],
        targets: Sequence[Target],
        progress: Callable[[float], None] | None = None,
    ) -> tuple[Array, BoolArray]:
        """Return the distances by (target, bearing), and which of them are within the search limit."""
        nodes = self.grid.last_node.max() + 1
        row_of = np.full(len(self.bearing_deg) * nodes, -1)
        known = np.empty((0, len(targets)))
        strides = np.array([self.stride(measure) for _, measure in targets])
        # The first scan of every bearing, all the way in, is about as long as a search gets.
        expected = self.grid.last_node.sum() / strides.min()

        leading = None if self._find else self.leading_hours(channels, [measure for _, measure in targets])

        def judge(bearing: IntArray, node: IntArray, block: Block, some: IntArray) -> Array:
            series = [Series(block.channel(index)) for index in range(len(channels))]
            if leading:
                for target, (channel, measure) in enumerate(targets):
                    leading.note(measure, series[channel], target, bearing[some], node[some])
            return np.column_stack(
                [measure.room_used(measure.value(series[channel])) for channel, measure in targets]
            )

        def ratios(target: IntArray, bearing: IntArray, node: IntArray) -> Array:
            nonlocal known
            place = bearing * nodes + node
            new = np.sort(place[row_of[place] < 0])
            new = new[np.diff(new, prepend=-1) > 0]  # np.unique hashes, which is far slower here.
            if len(new):
                row_of[new] = len(known) + np.arange(len(new))
                places = np.divmod(new, nodes)
                points, reducer = self.points(*places), partial(judge, *places)
                advance = part_of(progress, len(known), len(new), expected)
                known = np.vstack([known, self._model.reduce(points, channels, reducer, advance)])
            return known[row_of[place], target]

        if self._find:
            return self._find(self.grid, ratios, strides)
        return farthest_exceedance(self.grid, ratios, strides, leading.may_exceed if leading else None)

    @cached_property
    def _edges(self) -> list[Outlines]:
        """By criterion."""
        groups = [criterion.group for criterion in self._model.case.criteria]
        edges = {group: Outlines(edge_outlines(self._model, group)) for group in set(groups)}
        return [edges[group] for group in groups]

    def dataset(self, names: Sequence[str], distance_m: Array, bounded: BoolArray) -> xr.Dataset:
        """Label distances by (criterion, bearing), and add their ends and their length from the boundary."""
        ends = self._model.frame.from_local(self._origin_m + offsets(distance_m, self.bearing_deg))
        beyond = [
            edge.beyond(self._origin_m, self.bearing_deg, row)
            for edge, row in zip(self._edges, distance_m, strict=True)
        ]
        edge = "site boundary" if self._model.case.site.boundary_m else "edge of the sources"
        dims = "criterion", "bearing_deg"
        lengths = {
            "distance_m": (distance_m, "separation distance from the origin"),
            "from_boundary_m": (np.reshape(beyond, distance_m.shape), f"separation distance from the {edge}"),
            "x_m": (ends[..., 0], "easting of the farthest exceedance"),
            "y_m": (ends[..., 1], "northing of the farthest exceedance"),
        }
        return xr.Dataset(
            {
                name: (dims, values, {"long_name": words, "units": "m"})
                for name, (values, words) in lengths.items()
            }
            | {"bounded": (dims, bounded, {"long_name": "false if still exceeded at the search limit"})},
            coords={
                "criterion": np.array(names, str),
                "bearing_deg": ("bearing_deg", self.bearing_deg, {"units": "degree"}),
            },
        )


def separation(
    model: SiteModel, find: Finder | None = None, progress: Callable[[float], None] | None = None
) -> xr.Dataset:
    """Return the separation distances of the case's criteria."""
    search, criteria = Search(model, find), model.case.criteria
    if not criteria:
        none = np.empty((0, len(search.bearing_deg)))
        return search.dataset([], none, none.astype(bool))
    bases = [criterion_basis(model, criterion) for criterion in criteria]
    plumes = list(dict.fromkeys(basis.plume for basis in bases))
    channels = [plume.channel(model) for plume in plumes]
    targets = [(plumes.index(plume), measure) for plume, measure in bases]
    return search.dataset(
        [criterion.name for criterion in criteria], *search.distances(channels, targets, progress)
    )
