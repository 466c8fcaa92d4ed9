"""A study's separation zones, for its maps and its GIS files."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr

from downwind.arrays import Array
from downwind.calculate.distances.zone_shapes import zone_outline
from downwind.geo.crs import convert
from downwind.outputs.zones import Places, Zone
from downwind.results.records import CriterionAnswer, Layout
from downwind.studies.outputs.answers import answers_by_criterion
from downwind.studies.result import Study


def placed(points: Any, own: Layout, onto: Layout) -> Array:
    """Return one run's points in another's coordinates."""
    points = np.reshape(np.array(points, float), (-1, 2))
    return convert(points, own.crs, onto.crs) if own.crs and onto.crs and own.crs != onto.crs else points


@dataclass(frozen=True)
class RunZone(Zone):
    """One run's zone, about that run's own origin."""

    layout: Layout = field(kw_only=True)
    receptors: Places | None = None

    def points(self, layout: Layout) -> Array:
        """Return the end of each bearing in another run's coordinates."""
        return placed(super().points(self.layout), self.layout, layout)


def _run_zone(name: str, numbers: xr.Dataset, answer: CriterionAnswer, layout: Layout) -> RunZone:
    own = numbers[["distance_m", "bounded"]].dropna("bearing_deg")
    judged, failing = answer.receptors_judged, len(answer.receptors_failing)
    remarks = (
        (f"{failing:,} of {judged:,} receptors {'fails' if failing == 1 else 'fail'}",) if judged else ()
    )
    present = numbers.isel(receptor=np.isfinite(numbers["receptor_x_m"].values))
    places = Places(
        present["receptor"].values.tolist(),
        np.column_stack([present["receptor_x_m"], present["receptor_y_m"]]),
        [""] * present.sizes["receptor"],
        present["criterion_ratio"].values,
    )
    lines = own["bearing_deg"].values, own["distance_m"].values, own["bounded"].values
    everywhere = answer.background_exceeds
    return RunZone(
        name,
        "",
        *lines,
        answer.max_bearing_deg,
        remarks,
        everywhere,
        receptors=places,
        layout=layout,
        outline=zone_outline(numbers),
    )


def sweep_zone(study: Study, places: Mapping[str, int], criterion: int, name: str) -> RunZone:
    """Return the zone of the run that has, along each of a sweep's dimensions, the value at a place."""
    dims = [key.dimension for key in study.varied]
    number = np.ravel_multi_index([places[dim] for dim in dims], [study.dataset.sizes[dim] for dim in dims])
    run, numbers = study.runs[number], study.dataset.isel({**places, "criterion": criterion})
    return _run_zone(name, numbers, run.criteria[criterion], run.layout or study.layout)


def option_zones(study: Study, criterion: str) -> list[RunZone]:
    """Return the zone of each option of a comparison that has the criterion."""
    answers = answers_by_criterion(study)[criterion]
    return [
        _run_zone(name, study.dataset.sel(option=name, criterion=criterion), answers[name], option.layout)
        for option in study.options
        if (name := option.name) in answers
    ]


def percentile_zones(study: Study, criterion: int) -> list[RunZone]:
    """Return a criterion's zones in an uncertainty study."""
    own = study.dataset.isel(criterion=criterion)
    return [
        RunZone(
            f"{percentile}th percentile",
            f"On each bearing, {100 - percentile} % of the draws reach farther",
            own["bearing_deg"].values,
            own["zone_m"].sel(percentile=percentile).values,
            own["zone_bounded"].sel(percentile=percentile).values,
            everywhere=zone.background_exceeds,
            layout=study.layout,
            outline=zone_outline(own.sel(percentile=percentile)),
        )
        for zone in study.criteria[criterion].percentiles
        for percentile in [zone.percentile]
    ]
