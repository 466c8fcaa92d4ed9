"""A result as layers of shapes in WGS 84, whatever file they go to."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np
import shapely
from contourpy import contour_generator
from shapely.geometry.polygon import orient

from downwind.arrays import Array
from downwind.assessment.zones.outlines import zone_area
from downwind.geo.crs import WGS84, convert
from downwind.geo.frame import offsets
from downwind.geo.rings import enclosed
from downwind.outputs.fields import Field
from downwind.outputs.figures.legend import PALETTE, band_colours, number_label, unit_label
from downwind.outputs.zones import ZONE_COLOURS, Zone, frame_of, places_of, zones_of
from downwind.results.records import Layout
from downwind.results.result import Result

_LONGEST_EDGE_M = 250.0
"""A line that is straight on the ground bends in degrees; over this length, by a few millimetres."""
_PRECISION_DEG = 1e-8
_VERDICT_COLOURS = {"fail": PALETTE[1], "pass": "#FFFFFF", "": "#BBBBBB"}


@dataclass(frozen=True)
class Shape:
    """A named geometry in longitude and latitude."""

    name: str
    geometry: Any
    colour: str
    properties: dict[str, Any]
    filled: bool = True


def zone_shapes(result: Result) -> list[Shape]:
    """Return the zone of each criterion that is exceeded anywhere."""
    shapes = []
    for zone, criterion, colour in zip(zones_of(result), result.criteria, cycle(ZONE_COLOURS)):
        if zone.reach_m:
            about: dict[str, Any] = {"criterion": zone.name, "description": zone.detail}
            about |= {
                "pollutant": criterion.pollutant,
                "threshold": criterion.threshold,
                "unit": criterion.unit,
            }
            shapes.append(zone_shape(zone, result.layout, colour, about))
    return shapes


def zone_shape(zone: Zone, layout: Layout, colour: str, about: Mapping[str, Any]) -> Shape:
    """Return a zone with its measures, after the properties in ``about``."""
    bounded = bool(np.all(zone.bounded))
    measures = {
        "finding": zone.finding(),
        "max_distance_m": zone.reach_m,
        "bounded": bounded,
        "area_m2": zone_area(np.asarray(zone.distance_m)),
    }
    if zone.outline is not None:
        measures["area_m2"] = enclosed(frame_of(layout).to_local(zone.outline)).area
    name = zone.name if bounded else f"{zone.name} ({zone.distance_label})"
    return Shape(name, _on_globe(_zone_outline(zone, layout), layout.crs), colour, {**about, **measures})


def _zone_outline(zone: Zone, layout: Layout) -> Any:
    if zone.outline is not None:
        return enclosed(zone.outline)
    frame = frame_of(layout)
    outline = shapely.make_valid(shapely.Polygon(offsets(zone.distance_m, zone.bearing_deg)))
    # A bearing that is exceeded between two that are not encloses nothing, but must not vanish.
    parts = [part if part.area else part.buffer(0.1, quad_segs=1) for part in _simple_parts(outline)]
    origin = frame.to_local(np.array(layout.origin_m))
    return shapely.transform(
        shapely.union_all(parts).segmentize(_LONGEST_EDGE_M), lambda points: frame.from_local(points + origin)
    )


def contour_shapes(result: Result, field: Field) -> Iterator[Shape]:
    """Give the area above each level, lowest first, so that each lies on top of the one before."""
    layout = result.layout
    contours = contour_generator(
        field.x, field.y, np.ma.masked_invalid(field.values), fill_type="OuterOffset"
    )
    colours = dict(zip(field.levels, band_colours(len(field.levels)), strict=True))
    colours |= {limit: PALETTE[1] for _, limit in field.limits}
    for level in sorted(colours):
        filled: Any = contours.filled(level, np.inf)
        polygons = [_polygon(points, starts) for points, starts in zip(*filled, strict=True)]
        if not polygons:
            continue
        area = shapely.make_valid(shapely.MultiPolygon(polygons))
        properties = {
            "statistic": field.name,
            "description": field.title,
            "level": level,
            "unit": field.unit,
            "criterion": "; ".join(name for name, limit in field.limits if limit == level),
            "area_m2": round(shapely.transform(area, frame_of(layout).to_local).area, 1),
            "cut_by_grid": bool(field.highest_at_edge > level),
        }
        name = f"Above {number_label(level, 4)} {unit_label(field.unit)}"
        if not (geometry := _on_globe(area, layout.crs)).is_empty:
            yield Shape(name, geometry, colours[level], properties)


def _polygon(points: Array, starts: Array) -> shapely.Polygon:
    outer, *holes = np.split(points, starts[1:-1].tolist())
    return shapely.Polygon(outer, holes)


def site_shapes(result: Result) -> list[Shape]:
    """Return the boundary, the sources and the origin of distances."""
    layout = result.layout

    def placed(outline: Any) -> Any:
        return _on_globe(enclosed(outline) if len(outline) > 1 else shapely.Point(outline[0]), layout.crs)

    shapes = []
    if layout.boundary_m:
        shapes.append(
            Shape("Site boundary", placed(layout.boundary_m), "#000000", {"role": "boundary"}, False)
        )
    for source in layout.sources:
        properties = {
            "role": "source",
            "type": source.type,
            "height_m": source.height_m,
            "area_m2": source.area_m2,
        }
        shapes.append(Shape(source.name, placed(source.outline_m), "#555555", properties))
    return [*shapes, Shape("Origin of distances", placed([layout.origin_m]), "#000000", {"role": "origin"})]


def receptor_shapes(result: Result) -> list[Shape]:
    """Return the receptors with their verdict on all criteria."""
    criteria, crs = result.criteria, result.layout.crs
    assert crs
    places = places_of(result, [criterion.name for criterion in criteria])
    failing = {criterion.name: set(criterion.receptors_failing) for criterion in criteria}
    points = shapely.points(convert(places.points, crs, WGS84).round(8))
    return [
        Shape(
            name,
            point,
            _VERDICT_COLOURS[verdict],
            {
                "verdict": verdict,
                "fails": "; ".join(criterion for criterion, names in failing.items() if name in names),
                "highest_ratio_to_limit": float(f"{ratio:.6g}") if verdict else None,
            },
        )
        for name, point, verdict, ratio in zip(
            places.names, points, places.verdicts, places.worst_ratio, strict=True
        )
    ]


def area_shapes(result: Result) -> list[Shape]:
    """Return each area receptor once for each criterion that judges it, or once if none does."""
    shapes = []
    for name, corners in (result.layout.areas or {}).items():
        own, geometry = result.receptors.sel(receptor=name), _on_globe(enclosed(corners), result.layout.crs)
        size: dict[str, Any] = {"area_m2": round(float(own["area_m2"]), 1)}
        verdicts = [
            {
                "criterion": criterion.name,
                "verdict": str(own["verdict"].values[place]),
                "value": float(f"{own['criterion_value'].values[place]:.6g}"),
                "threshold": criterion.threshold,
                "unit": criterion.unit,
                "in_zone_percent": float(f"{own['in_zone_percent'].values[place]:.6g}"),
            }
            for place, criterion in enumerate(result.criteria)
            if own["verdict"].values[place]
        ]
        for about in verdicts or [{"verdict": ""}]:
            shapes.append(Shape(name, geometry, _VERDICT_COLOURS[str(about["verdict"])], size | about, False))
    return shapes


def _on_globe(geometry: Any, crs: str | None) -> Any:
    """Return a point, or valid polygons whose outer rings run anticlockwise, as RFC 7946 and KML ask."""
    assert crs

    def to_degrees(points: Array) -> Array:
        degrees = convert(points, crs, WGS84)
        # Across the antimeridian, longitudes run on past 180° so that the shape stays in one piece.
        degrees[:, 0] -= 360 * np.round((degrees[:, 0] - degrees[0, 0]) / 360)
        return degrees.round(8)

    moved = shapely.transform(geometry.segmentize(_LONGEST_EDGE_M), to_degrees)
    if isinstance(moved, shapely.Point):
        return moved
    valid = moved if moved.is_valid else shapely.set_precision(shapely.make_valid(moved), _PRECISION_DEG)
    polygons = [orient(part) for part in _simple_parts(valid) if part.area]
    return polygons[0] if len(polygons) == 1 else shapely.MultiPolygon(polygons)


def _simple_parts(geometry: Any) -> Any:
    """Take apart a collection, whose members may themselves have several parts."""
    return shapely.get_parts(shapely.get_parts(geometry))
