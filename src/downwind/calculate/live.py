"""Answers for a case that keeps changing, as on a page where sources are dragged and rates are slid."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
import xarray as xr

from downwind.arrays import Array, BoolArray, IntArray
from downwind.assessment.zones.edge import follow_edge
from downwind.assessment.zones.separation import PolarGrid, Ratios
from downwind.calculate.distances.buffer import with_buffers
from downwind.calculate.distances.separation import separation
from downwind.calculate.distances.zone_shapes import with_shapes
from downwind.calculate.jobs.job import weather_of
from downwind.calculate.pipeline import Calculation
from downwind.case.model import Case
from downwind.dispersion.field import BlockReducer, Channel
from downwind.dispersion.inputs import Points
from downwind.prepare.site import SiteModel

_FIRST_GUESS_M = 1000.0
# A followed edge is interpolated over at most a tenth of its distance from the sources.
_NODES_APART = 16


class AbandonedError(Exception):
    """The answer that was being worked out is no longer wanted."""


def _setting(case: Case) -> tuple[object, ...]:
    return case.dispersion, case.terrain, case.receptors.height_m


class LiveModel(SiteModel):
    """A site that shares an earlier one's weather and plumes, and whose work can be abandoned at any tile."""

    def __init__(self, case: Case, earlier: SiteModel | None = None) -> None:
        super().__init__(case, None, weather_of(case))
        self.is_wanted: Callable[[], bool] = lambda: True
        if earlier and earlier.weather is self.weather and _setting(earlier.case) == _setting(case):
            self.field.borrow(earlier.field)

    def reduce(
        self,
        points: Points,
        channels: Sequence[Channel],
        reducer: BlockReducer,
        progress: Callable[[float], None] | None = None,
    ) -> Array:
        """As ``SiteModel.reduce``. Raises ``AbandonedError`` once ``is_wanted`` says no."""

        def check(fraction: float) -> None:
            if not self.is_wanted():
                raise AbandonedError
            if progress:
                progress(fraction)

        check(0.0)
        return super().reduce(points, channels, reducer, check)


class LiveCalculation(Calculation):
    """A run's own calculation, but for zones that are followed from those ``before``, which is quick."""

    model: LiveModel

    def __init__(self, model: LiveModel, before: xr.Dataset | None = None) -> None:
        super().__init__(model)
        self._before = before

    @cached_property
    def distances(self) -> xr.Dataset:
        """Nearly a run's distances, but for any island of exceedance beyond the edge that is followed."""
        return with_buffers(self.model, separation(self.model, self._follow))

    def searched_distances(self) -> xr.Dataset:
        """Return a run's distances exactly."""
        return with_buffers(self.model, with_shapes(self.model, separation(self.model)))

    def _follow(self, grid: PolarGrid, ratios: Ratios, _: IntArray) -> tuple[Array, BoolArray]:
        start_m = [self._start_m(criterion.name, grid.bearing_deg) for criterion in self.model.case.criteria]
        return follow_edge(grid, ratios, np.array(start_m), _NODES_APART)

    def _start_m(self, criterion: str, bearing_deg: Array) -> Array:
        before = self._before
        if before is None or criterion not in before["criterion"].values:
            return np.full(len(bearing_deg), _FIRST_GUESS_M)
        distance_m = before["distance_m"].sel(criterion=criterion).values
        # Where there was no zone, one that now appears is met on the way in from outside.
        distance_m = np.where(distance_m > 0, distance_m, distance_m.max() or _FIRST_GUESS_M)
        return np.interp(bearing_deg, before["bearing_deg"].values, distance_m, period=360)
