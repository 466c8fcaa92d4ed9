"""Receptors that are areas: the worst point of each, and the share of it that lies in each zone."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np
import xarray as xr

from downwind.arrays import Array, IntArray
from downwind.assessment.statistics import Series
from downwind.assessment.zones.outlines import Outlines
from downwind.assessment.zones.worst_point import Scan, scan, worst_points
from downwind.calculate.criteria import Plume, by_plume, criterion_basis, have_a_distance
from downwind.calculate.distances.separation import Search
from downwind.calculate.distances.zone_shapes import zone_outline
from downwind.dispersion.field import Block
from downwind.dispersion.inputs import Points
from downwind.geo.frame import offsets
from downwind.geo.rings import enclosed, polygons_in
from downwind.prepare.receptors import NamedReceptors
from downwind.prepare.site import SiteModel

_OF_THE_BEARING_STEP = 0.7
"""An area is scanned a little more finely than the zones are."""


def _scans(model: SiteModel, named: NamedReceptors) -> list[Scan]:
    angle_rad = _OF_THE_BEARING_STEP * math.radians(Search(model).bearing_deg[1])
    return [scan(ground, Outlines(model.outlines_m), angle_rad) for ground in named.grounds]


def _highest(series: Series) -> Array:
    return series.highest(1)


def at_worst_points(model: SiteModel, named: NamedReceptors) -> NamedReceptors:
    """Return the receptors with each area at its worst point for each criterion and each pollutant.

    A pollutant's point is that of its tightest criterion; with none, that of its highest mean.
    """
    if not named.grounds:
        return named
    case, first = model.case, named.first_area
    bases = [criterion_basis(model, criterion) for criterion in case.criteria]
    targets: list[tuple[Plume, Callable[[Series], Array]]] = [(plume, one.ratio) for plume, one in bases]
    unjudged = [name for name in case.emitted if all(plume.pollutant != name for plume, _ in bases)]
    targets += [(Plume(name), _highest if model.is_screening else Series.mean) for name in unjudged]
    plumes = list(dict.fromkeys(plume for plume, _ in targets))
    channels = [plume.channel(model) for plume in plumes]

    def reducer(block: Block, _: IntArray) -> Array:
        series = by_plume(plumes, block)
        return np.column_stack([of(series[plume]) for plume, of in targets])

    def evaluate(area: IntArray, points_m: Array) -> Array:
        return model.reduce(
            named.like(model, first + area, model.frame.from_local(points_m)), channels, reducer
        )

    highest, places_m = worst_points(_scans(model, named), evaluate)
    areas = np.arange(len(named.grounds))
    owner = np.r_[np.arange(first), np.repeat(first + areas, len(targets))]
    positions = np.vstack([named.positions[:first], model.frame.from_local(places_m).reshape(-1, 2)])
    # A criterion that applies comes before one that does not, and that before a pollutant's mean.
    applies = np.pad(named.applies(case)[:, first:].T, ((0, 0), (0, len(unjudged))))
    rank = 2.0 * applies + np.where(np.arange(len(targets)) < len(bases), highest / (1 + abs(highest)), -1)

    def tightest(among: Collection[int]) -> IntArray:
        chosen = np.where(np.isin(np.arange(len(targets)), list(among)), rank, -np.inf).argmax(axis=1)
        return np.r_[np.arange(first), first + areas * len(targets) + chosen]

    return replace(
        named,
        positions=positions,
        spots=named.like(model, owner, positions),
        own=tightest(range(len(targets))),
        of_criterion={one.name: tightest([place]) for place, one in enumerate(case.criteria)},
        of_pollutant={
            name: tightest([place for place, (plume, _) in enumerate(targets) if plume.pollutant == name])
            for name in case.emitted
        },
    )


def every_likely_point(model: SiteModel, named: NamedReceptors) -> tuple[Points, IntArray]:
    """Return the points among which each receptor's worst is found when the sources' shares change.

    They are in the receptors' order, and the second array has the place of each receptor's first.
    """
    if not named.grounds:
        return named.points, np.arange(len(named.names))
    named, first = at_worst_points(model, named), named.first_area
    worst = np.array(list(named.of_criterion.values()), int).reshape(-1, len(named.names))
    of_areas = [
        np.vstack([named.positions[worst[:, first + index]], model.frame.from_local(one.points)])
        for index, one in enumerate(_scans(model, named))
    ]
    counts = np.r_[np.ones(first, int), [len(positions) for positions in of_areas]]
    owner = np.repeat(np.arange(len(counts)), counts)
    return named.like(model, owner, np.vstack([named.positions[:first], *of_areas])), np.cumsum(
        counts
    ) - counts


def as_points(model: SiteModel, named: NamedReceptors) -> tuple[list[str], Points]:
    """Return names and points for a program that takes no areas: each area as the points of its scan."""
    first = named.first_area
    scans = [model.frame.from_local(one.points) for one in _scans(model, named)] if named.grounds else []
    counts = [len(positions) for positions in scans]
    numbered = zip(named.names[first:], counts, strict=True)
    names = [f"{name} {number + 1}" for name, count in numbered for number in range(count)]
    owner = np.r_[np.arange(first), first + np.repeat(np.arange(len(scans)), counts)]
    return named.names[:first] + names, named.like(model, owner, np.vstack([named.positions[:first], *scans]))


def area_cautions(model: SiteModel, named: NamedReceptors) -> list[str]:
    """Name the areas that hold a source, as a site's own fence does when it is taken for a receptor."""
    if not named.grounds:
        return []
    import shapely

    sources = [enclosed(one) if len(one) > 1 else shapely.Point(one[0]) for one in model.outlines_m]
    return [
        f"The receptor {name!r} overlaps the source {model.case.sources[found[0]].name!r}, so it is judged "
        "on the site itself. Cut the site out of it, or leave it out of the receptors."
        for name, ground in zip(named.names[named.first_area :], named.grounds, strict=True)
        if len(found := np.flatnonzero(shapely.relate_pattern(ground, sources, "T********")))
    ]


def area_variables(model: SiteModel, named: NamedReceptors, distances: xr.Dataset) -> dict[str, xr.Variable]:
    """Return where each criterion is judged, and the share of each area that is in its zone."""
    import shapely

    origin_m, zoned = model.frame.to_local(model.origin), have_a_distance(model)
    percent = np.full((len(model.case.criteria), len(named.names)), np.nan)
    for place, distance_m in enumerate(distances["distance_m"].values):
        outline = shapely.Polygon(origin_m + offsets(distance_m, distances["bearing_deg"].values))
        zone = shapely.union_all(polygons_in(shapely.make_valid(outline)))
        if (bent := zone_outline(distances, place)) is not None:
            zone = enclosed(model.frame.to_local(bent))
        # Where the background alone exceeds the limit, the zone is everywhere.
        shares = [one.intersection(zone).area / one.area if place in zoned else 1 for one in named.grounds]
        percent[place, named.first_area :] = np.round(100 * np.array(shares), 9)
    worst = np.reshape([named.positions[index] for index in named.of_criterion.values()], (*percent.shape, 2))
    area_m2 = np.r_[np.full(named.first_area, np.nan), shapely.area(named.grounds)]

    def by_criterion(values: Array, words: str, units: str) -> xr.Variable:
        return xr.Variable(("criterion", "receptor"), values, {"long_name": words, "units": units})

    of_pollutants = {
        f"{name}_{axis}_m": xr.Variable(
            "receptor", values, {"long_name": f"{axis} of the {name} statistics", "units": "m"}
        )
        for name, spots in named.of_pollutant.items()
        for axis, values in zip("xy", named.positions[spots].T, strict=True)
    }
    return of_pollutants | {
        "area_m2": xr.Variable("receptor", area_m2, {"long_name": "size of an area", "units": "m2"}),
        "in_zone_percent": by_criterion(percent, "share of an area in the separation zone", "percent"),
        "worst_x_m": by_criterion(worst[..., 0], "easting of the point that is judged", "m"),
        "worst_y_m": by_criterion(worst[..., 1], "northing of the point that is judged", "m"),
    }
