"""The separation-distance map."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress, cycle
from typing import Any

import numpy as np
import shapely
import xarray as xr
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from downwind.arrays import Array
from downwind.geo.frame import offsets
from downwind.geo.rings import enclosed, rings_of
from downwind.outputs.figures.sheet import Symbol
from downwind.outputs.figures.style import GREY, INK, styled
from downwind.outputs.maps.furniture import length_label, round_length
from downwind.outputs.maps.labels import Label
from downwind.outputs.maps.relief import add_relief
from downwind.outputs.maps.site import SiteMap, site_points
from downwind.outputs.zones import ZONE_COLOURS, Places, Zone, around_origin
from downwind.results.records import Layout

_DASHES = ("-", (0, (5, 1.6)), (0, (1.2, 1.2)), (0, (5, 1.4, 1.2, 1.4)), (0, (9, 2)))
_ORIGIN: dict[str, Any] = {"linestyle": "none", "marker": "+", "markersize": 7, "color": INK, "mew": 0.9}
_ARROW = Path([(1, 0), (-0.5, 0.7), (-0.1, 0), (-0.5, -0.7), (1, 0)], closed=True)
_OPACITY = 0.22
_BY_BEARING = "A zone ends at the farthest point on each bearing where its criterion is exceeded."
_AS_IT_LIES = "A zone is the ground on which its criterion is exceeded. No field data test the drainage."
_WIDEST_BAND = 3
_SMALL_ZONE, _SMALL_SITE = 0.15, 0.35
"""A zone, or a site of several sources, that spans less of the map than this needs a closer view."""


@styled
def draw_zones(
    layout: Layout,
    zones: Sequence[Zone],
    title: str,
    subtitle: str = "",
    places: Places | None = None,
    settings: Mapping[str, Any] | None = None,
    close_up: Array | None = None,
    terrain: xr.Dataset | None = None,
) -> Figure:
    """Draw zones over the site. ``close_up`` holds the points to show in place of the whole of each zone."""
    zones = _as_drawn(zones)
    must_show = _whole_view(layout, zones, places) if close_up is None else close_up
    site_map = SiteMap(layout, must_show, title, subtitle, settings or {})
    if terrain is not None:
        add_relief(site_map, terrain)
    _fill_zones(site_map, zones)
    for zone, colour, dashes in zip(zones, cycle(ZONE_COLOURS), cycle(_DASHES)):
        style: dict[str, Any] = {"facecolor": "none", "edgecolor": "#CCCCCC", "linewidth": 0.6}
        if zone.reach_m:
            _outline_zone(site_map, zone, colour, dashes)
            style = {
                "facecolor": (colour, _OPACITY),
                "edgecolor": colour,
                "linestyle": dashes,
                "linewidth": 1.3,
            }
        site_map.sheet.entry(Symbol("patch", style), zone.name, zone.detail, zone.finding())
    if banded := _banded(zones):
        _draw_band(
            site_map,
            banded,
            ZONE_COLOURS[[zone.name for zone in zones].index(banded.name) % len(ZONE_COLOURS)],
        )
    if zones:
        _add_rings(site_map)
        site_map.mark(np.array([layout.origin_m]), _ORIGIN, "Origin of distances", zorder=5)
        as_it_lies = any(zone.outline is not None for zone in zones)
        site_map.notes.insert(0, _AS_IT_LIES if as_it_lies else _BY_BEARING)
    if any(zone.buffer and zone.buffer.width_m >= 0.5 for zone in zones):
        site_map.notes.insert(
            1, "Its label is the buffer, measured from the site's edge along the straight line."
        )
    if not all(np.all(zone.bounded) for zone in zones):
        site_map.notes.insert(1, "Arrows mark where it goes on beyond the search.")
    if not all(site_map.shows(zone.points(layout)).all() for zone in zones if zone.reach_m):
        site_map.notes.append("Zones run off this view.")
    named_closer = close_up is None and _is_cramped(layout, must_show)
    return site_map.finish(places, name_sources=not named_closer)


def _as_drawn(zones: Sequence[Zone]) -> list[Zone]:
    """A zone that is everywhere gets words and no outline, as a circle at the search limit means nothing."""
    return [
        replace(zone, distance_m=np.zeros_like(zone.distance_m), bounded=np.ones_like(zone.bounded))
        if zone.everywhere
        else zone
        for zone in zones
    ]


def _banded(zones: Sequence[Zone]) -> Zone | None:
    """Return the zone whose band is drawn: that of the widest buffer. Several would hide each other."""
    widths = {
        place: zone.buffer.width_m
        for place, zone in enumerate(zones)
        # A band by bearing would cover the hills that a bent zone goes round.
        if zone.buffer and zone.buffer.band_m is not None and zone.outline is None
    }
    return zones[max(widths, key=widths.__getitem__)] if widths else None


def _band_edges(layout: Layout, zone: Zone) -> list[Array]:
    assert zone.buffer and zone.buffer.band_m is not None
    return [around_origin(layout, offsets(distance_m, zone.bearing_deg)) for distance_m in zone.buffer.band_m]


def _draw_band(site_map: SiteMap, zone: Zone, colour: str) -> None:
    """Hatch the ground between the nearest and the farthest that any method puts a zone's edge."""
    inner, outer = (
        shapely.make_valid(shapely.Polygon(site_map.on_page(edge))).buffer(0)
        for edge in _band_edges(site_map.layout, zone)
    )
    style: dict[str, Any] = {
        "facecolor": "none",
        "edgecolor": tuple(np.add(to_rgb(colour), 1) / 2),  # Paled, since a PDF's hatching is always opaque.
        "linewidth": 0.5,
        "hatch": "///",
    }
    site_map.fill(outer.difference(inner), zorder=2.2, gid="band", **style)
    site_map.sheet.entry(
        Symbol("patch", style), "Cross-check", f"Where other methods put the edge of {zone.name}", ""
    )


def _span(points: Array) -> float:
    return float(np.ptp(points, axis=0).max())


def _is_cramped(layout: Layout, view: Array) -> bool:
    """Return whether the sources are too close together in a view for their names to be told apart."""
    return len(layout.sources) > 2 and 0 < _span(site_points(layout)) < _SMALL_SITE * _span(view)


def _whole_view(layout: Layout, zones: Sequence[Zone], places: Places | None) -> Array:
    """The site, the zones and the failing receptors, with the others unless they would dwarf the zones."""
    core = np.vstack([site_points(layout), layout.origin_m, *(zone.points(layout) for zone in zones)])
    if banded := _banded(zones):
        # A band that runs to the search limit would dwarf the zones.
        outer = _band_edges(layout, banded)[1]
        core = np.vstack([core, outer]) if _span(outer) < _WIDEST_BAND * _span(core) else core
    if places is not None and places.names:
        distances = np.abs(places.points - core.mean(axis=0)).max(axis=1)
        wanted = (distances < 1.25 * _span(core)) | (np.array(places.verdicts) == "fail")
        wanted |= not any(zone.reach_m for zone in zones)
        # An area is shown whole, unless it is larger than all the rest.
        areas = (np.array((layout.areas or {}).get(name, core)) for name in compress(places.names, wanted))
        near = [corners for corners in areas if _span(corners) < _span(core)] if layout.areas else []
        core = np.vstack([core, places.points[wanted], *near])
    return core if _span(core) else np.vstack([core - 100, core + 100])


def close_view(layout: Layout, zones: Sequence[Zone], places: Places | None) -> Array | None:
    """Return what a second, closer map must show: the site and the zones that are too small on the first."""
    zones = _as_drawn(zones)
    whole = _whole_view(layout, zones, places)
    outlines = [zone.points(layout) for zone in zones if zone.reach_m]
    small = [points for points in outlines if _span(points) < _SMALL_ZONE * _span(whole)]
    view = np.vstack([site_points(layout), *small])
    if _is_cramped(layout, whole) or (small and _span(view) < _span(whole) / 2):
        return np.vstack([view - 0.08 * _span(view), view + 0.08 * _span(view)])
    return None


def _fill_zones(site_map: SiteMap, zones: Sequence[Zone]) -> None:
    """Tint each place for the smallest zone that holds it, since overlaid tints would match no key."""
    areas = [
        shapely.Polygon(site_map.on_page(zone.points(site_map.layout)))
        if zone.outline is None
        else enclosed(site_map.on_page(zone.outline))
        for zone in zones
    ]
    taken = shapely.Polygon()
    for area, colour in sorted(zip(areas, cycle(ZONE_COLOURS)), key=lambda pair: pair[0].area):
        area = shapely.make_valid(area).buffer(0)
        site_map.fill(area.difference(taken), facecolor=(colour, _OPACITY), edgecolor="none", zorder=2)
        taken = taken.union(area)


def _outline_zone(site_map: SiteMap, zone: Zone, colour: str, dashes: Any) -> None:
    points = zone.points(site_map.layout)
    ring, bounded = np.vstack([points, points[:1]]), np.append(zone.bounded, zone.bounded[0]).astype(bool)
    # No line joins two unbounded bearings: the zone does not end there.
    edge = np.insert(ring, np.flatnonzero(~bounded[:-1] & ~bounded[1:]) + 1, np.nan, axis=0)
    if zone.outline is not None:
        edge = np.vstack([part for one in rings_of(zone.outline) for part in (one, one[:1], [[np.nan] * 2])])
        ring = zone.outline
    if site_map.has_background:
        site_map.axes.plot(*edge.T, color="white", linewidth=2.8, zorder=2.5)
    site_map.axes.plot(*edge.T, color=colour, linestyle=dashes, linewidth=1.4, zorder=3, gid="zone")
    site_map.labeller.prefer_off(site_map.on_page(ring))
    farthest, words = points[[zone.farthest]], zone.distance_label
    if zone.outline is not None:  # Its tip can lie between two bearings.
        farthest = zone.outline[[np.hypot(*(zone.outline - farthest).T).argmin()]]
    if zone.buffer and zone.buffer.width_m >= 0.5:
        farthest, words = zone.buffer.line[1:], f"{zone.buffer.width_m:,.0f} m"
        site_map.axes.plot(*zone.buffer.line.T, color=colour, linewidth=0.8, zorder=3, gid="buffer")
    if bounded.all():
        dot = {
            "linestyle": "none",
            "marker": "o",
            "markersize": 4.5,
            "color": colour,
            "mec": "white",
            "mew": 0.6,
        }
        site_map.mark(farthest, dot, "", zorder=5)
    else:
        _add_arrows(site_map, zone, points, colour)
    if site_map.shows(farthest)[0]:
        dark = to_hex(tuple(np.multiply(to_rgb(colour), 0.7)))
        site_map.labels.append(Label(words, site_map.on_page(farthest), 9, bold=True, colour=dark))


def _add_arrows(site_map: SiteMap, zone: Zone, points: Array, colour: str) -> None:
    """Point outwards about every 12° along each run of unbounded bearings."""
    open_ended = np.flatnonzero(np.logical_not(zone.bounded))
    origin = site_map.on_page(np.array(site_map.layout.origin_m))
    style = {"markersize": 11, "color": colour, "markeredgecolor": "white", "markeredgewidth": 0.5}
    for run in np.split(open_ended, np.flatnonzero(np.diff(open_ended) > 1) + 1):
        count = min(max(round(len(run) / len(zone.bounded) * 360 / 12), 1), len(run))
        for stretch in np.array_split(run, count):
            point = points[[stretch[len(stretch) // 2]]]
            x, y = site_map.on_page(point[0]) - origin
            arrow = MarkerStyle(_ARROW, transform=Affine2D().rotate(np.arctan2(y, x)))
            site_map.mark(point, style | {"marker": arrow}, "", zorder=5)


def _add_rings(site_map: SiteMap) -> None:
    """Draw faint circles of true distance from the origin."""
    step_m = round_length(site_map.metres_per_pt * 100)
    bearings_deg = np.arange(135, 496, 3.0)
    for radius_m in step_m * np.arange(1, 9):
        ring = around_origin(site_map.layout, offsets(radius_m, bearings_deg))
        if (shown := site_map.shows(ring)).any():
            site_map.axes.plot(*ring.T, color=GREY, alpha=0.4, linewidth=0.4, zorder=1)
            anchors = site_map.on_page(ring[shown])
            site_map.minor_labels.append(
                Label(length_label(radius_m), anchors, 6.5, colour=GREY, centred=True)
            )
