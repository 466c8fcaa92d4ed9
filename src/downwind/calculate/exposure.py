"""How each named receptor's hours are spread: from the highest down, and over the year and the day."""

import numpy as np
import xarray as xr

from downwind.arrays import Array, IntArray
from downwind.assessment.causes import judged_averages
from downwind.assessment.statistics import Measure
from downwind.calculate.criteria import criterion_basis
from downwind.case.tables.criteria import Criterion
from downwind.dispersion.field import Block
from downwind.dispersion.inputs import Points
from downwind.prepare.receptors import NamedReceptors
from downwind.prepare.site import SiteModel

MAX_RECEPTORS = 100
"""The most that are examined under one criterion; the worst are taken."""

TIME_PERCENT = np.array(
    [0, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 4, 5, 7, 10, 15, 20, 30, 50, 70]
)
_CELLS = 12 * 24


def _hour_by_hour(measure: Measure, hourly: Array) -> Array:
    """Return the judged average that each hour is in. A running mean goes to the hour that it ends with."""
    averages = judged_averages(measure, hourly) + measure.background
    if measure.blocks is None:
        return averages
    return np.repeat(averages, measure.blocks.hours_each(hourly.shape[-1]).astype(np.int64), axis=-1)


def _cells(model: SiteModel, measure: Measure) -> IntArray:
    """Return the month and the hour of the day of each of those values, as one index."""
    end = model.weather["time"].values[model.modelled]
    if measure.blocks and (measure.blocks.hours_each(len(end)) == 1).all():
        end = measure.blocks.end_time
    start = (end - np.timedelta64(1, "h")).astype("datetime64[h]")
    return 24 * (start.astype("datetime64[M]").astype(np.int64) % 12) + start.astype(np.int64) % 24


def _examine(model: SiteModel, criterion: Criterion, points: Points) -> Array:
    """Return a row for each point: its ranked values, then its hours above the threshold in each cell."""
    plume, measure = criterion_basis(model, criterion)
    # A monthly or yearly mean has no hours of its own to count, so the sources' plain hours are ranked.
    short = isinstance(criterion.averaging_h, int)
    cells = _cells(model, measure)

    def spread(block: Block, _: IntArray) -> Array:
        values = _hour_by_hour(measure, block.values[0]) if short else block.values[0]
        from_top = np.floor(TIME_PERCENT / 100 * values.shape[-1] + 1e-9).astype(np.int64)
        above = np.full((len(values), _CELLS), np.nan)
        if short:
            above[:] = [np.bincount(cells[row > measure.threshold], minlength=_CELLS) for row in values]
        return np.hstack([np.sort(values, axis=-1)[:, -1 - from_top], above])

    return model.reduce(points, [plume.channel(model)], spread)


def find_exposure(model: SiteModel, named: NamedReceptors, receptors: xr.Dataset) -> xr.Dataset | None:
    """Return those by ``pair``, which is a receptor and a criterion that applies to it. It needs a record."""
    if model.weather.attrs["kind"] != "record":
        return None
    rows, criteria, names = [], [], []
    for place, criterion in enumerate(model.case.criteria):
        judged = np.flatnonzero(receptors["verdict"].values[place] != "")
        worst = np.argsort(-receptors["criterion_ratio"].values[place, judged], kind="stable")
        if len(index := judged[worst[:MAX_RECEPTORS]]):
            rows.append(_examine(model, criterion, named.points_under(criterion.name).take(index)))
            criteria += [criterion.name] * len(index)
            names += receptors["receptor"].values[index].tolist()
    if not rows:
        return None
    ranked, above = np.split(np.vstack(rows), [len(TIME_PERCENT)], axis=1)
    of_ranked = {"long_name": "value exceeded for this share of the time"}
    return xr.Dataset(
        {
            "ranked": (("pair", "time_percent"), ranked, receptors["criterion_value"].attrs | of_ranked),
            "hours_above": (
                ("pair", "month", "hour_ending"),
                above.reshape(-1, 12, 24),
                {"long_name": "hours above the threshold in the whole record", "units": "1"},
            ),
        },
        {
            "criterion": ("pair", np.array(criteria, str)),
            "receptor": ("pair", np.array(names, str)),
            "time_percent": ("time_percent", TIME_PERCENT, {"units": "percent"}),
            "month": np.arange(1, 13),
            "hour_ending": np.arange(1, 25),
        },
    )
