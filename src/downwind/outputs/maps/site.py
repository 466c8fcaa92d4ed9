"""The base of every map: extent, background, sources, boundary, receptors, labels and key."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline
from shapely.geometry.polygon import orient
from shapely.ops import polylabel

from downwind.arrays import Array, BoolArray
from downwind.case.sources.types import SOURCE_TYPES
from downwind.geo.frame import Frame
from downwind.geo.imagery import read_image
from downwind.geo.rings import enclosed, polygons_in, rings_of
from downwind.outputs.figures.legend import PALETTE
from downwind.outputs.figures.sheet import Sheet, Symbol
from downwind.outputs.figures.style import INK
from downwind.outputs.maps.furniture import add_north_arrow, add_scale_bar, mark_coordinates
from downwind.outputs.maps.labels import Label, Labeller
from downwind.outputs.zones import Places
from downwind.results.records import Layout, SourceOutline

MOST_RECEPTOR_NAMES = 30
MOST_SOURCE_NAMES = 25
_FEW_NAMES, _MOST_NAMES_AMONG_MANY, _MOST_NAMES_TRIED = 12, 8, 100
_CLUSTER_PT, _MOST_NAMES_IN_A_CLUSTER = 20.0, 4
_SHORTEST_SIDE_PT, _TALLEST_PT, _TALLEST_EXACT_PT = 220.0, 385.0, 430.0
_IMAGE_PIXELS_PER_PT = 2.2

_MARKER: dict[str, Any] = {"linestyle": "none", "markeredgecolor": INK, "markeredgewidth": 0.7}
_RECEPTORS: dict[str, tuple[str, dict[str, Any]]] = {
    "": ("Receptor", _MARKER | {"marker": "s", "markersize": 4.2, "markerfacecolor": "#BBBBBB"}),
    "pass": ("Receptor passes", _MARKER | {"marker": "o", "markersize": 5.2, "markerfacecolor": "white"}),
    "fail": ("Receptor fails", _MARKER | {"marker": "^", "markersize": 7, "markerfacecolor": PALETTE[1]}),
}
_SOURCE = _MARKER | {"markerfacecolor": INK, "markeredgecolor": "white", "markeredgewidth": 0.5}
_AREA: dict[str, Any] = {"facecolor": "#77777780", "edgecolor": INK, "linewidth": 0.6}
_AREA_RECEPTOR: dict[str, Any] = {
    "facecolor": "none",
    "edgecolor": "#555555",
    "linewidth": 0.6,
    "hatch": "...",
}
_BOUNDARY: dict[str, Any] = {"color": INK, "linewidth": 0.8, "linestyle": (0, (6, 1.5, 1, 1.5))}


def site_points(layout: Layout) -> Array:
    """Return every corner of the sources and the boundary."""
    outlines = [source.outline_m for source in layout.sources]
    return np.vstack([*outlines, layout.boundary_m or np.empty((0, 2))])


class SiteMap:
    """A map in the case's coordinates, at one true scale both ways, that shows all of ``must_show``.

    Draw on ``axes``, add to ``labels``, ``sheet``, ``symbols`` and ``notes``, then call ``finish``.
    ``settings`` are the keys of ``[figures]``, whose extent overrides ``must_show``.
    """

    def __init__(
        self,
        layout: Layout,
        must_show: Array,
        title: str,
        subtitle: str,
        settings: Mapping[str, Any],
        margin: float = 0.07,
    ) -> None:
        self.layout = layout
        self.sheet = Sheet(title, subtitle, left_pt=28)
        self.labels: list[Label] = []
        self.minor_labels: list[Label] = []
        self.symbols: list[tuple[Symbol, str]] = []
        self.notes: list[str] = []
        if "x_m" in settings:
            must_show, margin = np.transpose([settings["x_m"], settings["y_m"]]), 0
        self._frame_view(must_show, margin)
        self.axes = self.sheet.plot(self.size_pt[1], below_pt=30, wide_pt=self.size_pt[0])
        self.axes.set(xlim=self._corners[:, 0], ylim=self._corners[:, 1], autoscale_on=False)
        self.labeller = Labeller(self.axes, tuple(self.size_pt))
        mark_coordinates(self.axes, layout.crs, self.size_pt[0])
        self.has_background = "background" in settings and self._add_background(settings)

    def _frame_view(self, must_show: Array, margin: float) -> None:
        centre = (must_show.min(axis=0) + must_show.max(axis=0)) / 2
        frame = Frame(self.layout.crs, (self.layout.origin_m[0], self.layout.origin_m[1]))
        true_per_unit = np.hypot(*frame.to_local(frame.centre + np.eye(2) * 10).T) / 10
        span_m = np.ptp(must_show, axis=0) * true_per_unit
        span_m = np.maximum(span_m + 2 * margin * span_m.max(), 20 if margin else 0)
        width = self.sheet.room_pt
        shape = span_m[1] / span_m[0]
        height = np.clip(width * shape, _SHORTEST_SIDE_PT, _TALLEST_PT if margin else _TALLEST_EXACT_PT)
        self.size_pt = np.array(
            [width if margin else np.clip(height / shape, _SHORTEST_SIDE_PT, width), height]
        )
        self.metres_per_pt = float((span_m / self.size_pt).max())
        north = frame.from_local(np.array([0.0, 10.0])) - frame.centre
        # Southern Africa's grids count west and south, and are turned round to put north at the top.
        half = self.size_pt / 2 * self.metres_per_pt / true_per_unit * (1 if north[1] >= 0 else -1)
        self._corners = np.array([centre - half, centre + half])
        self._north = self.on_page(frame.centre + north) - self.on_page(np.array(frame.centre))

    def on_page(self, points: Array) -> Array:
        """Return points of type from the map's lower left corner."""
        return (points - self._corners[0]) / (self._corners[1] - self._corners[0]) * self.size_pt

    def shows(self, points: Array) -> BoolArray:
        """Return which of (n, 2) points are on the map."""
        return (np.abs(self.on_page(points) / self.size_pt - 0.5) <= 0.5 + 1e-9).all(axis=1)

    def _add_background(self, settings: Mapping[str, Any]) -> bool:
        (west, south), (east, north) = np.sort(self._corners, axis=0).tolist()
        columns, rows = (self.size_pt * _IMAGE_PIXELS_PER_PT).astype(int).tolist()
        image = read_image(
            Path(settings["background"]), self.layout.crs, (west, south, east, north), (columns, rows)
        )
        if not image[..., 3].any():
            return False
        # Paled, so that lines and colours stand out from any photograph.
        paled = (255 - (255 - image[..., :3]) * (image[..., 3:] / 255 * 0.6)).astype(np.uint8)
        self.axes.imshow(
            paled, extent=(west, east, south, north), aspect="auto", interpolation="none", zorder=0
        )
        if "background_credit" in settings:
            self.notes.append(f"Background: {settings['background_credit'].rstrip('.')}.")
        return True

    def finish(self, places: Places | None, name_sources: bool = True) -> Figure:
        """Add the site and the receptors, place every label, and complete the key."""
        source_labels = self._add_sources()
        self._add_boundary()
        self._add_area_receptors()
        receptor_labels = self._add_receptors(places) if places and places.names else []
        add_scale_bar(self.axes, self.labeller, self.size_pt, self.metres_per_pt)
        add_north_arrow(self.axes, self.labeller, self.size_pt, self._north)
        for label in self.labels:
            self.labeller.place(label)
        self._name("receptor", receptor_labels, MOST_RECEPTOR_NAMES)
        if name_sources:
            # Where not all can be named, the largest must be.
            order = -1 if len(source_labels) > MOST_SOURCE_NAMES else 1
            self._name("source", source_labels[::order], MOST_SOURCE_NAMES)
        for label in self.minor_labels:
            self.labeller.place(label)
        self.sheet.symbols(self.symbols)
        self.sheet.note(self.notes)
        return self.sheet.finish()

    def _name(self, thing: str, labels: list[Label], most: int) -> None:
        """Place labels in order of importance. Among many, only the first few are worth reading."""
        most = most if len(labels) <= 2 * most else _MOST_NAMES_AMONG_MANY
        named = np.empty((0, 2))
        for label in labels[:_MOST_NAMES_TRIED]:
            # More lines into one cluster of markers could not be followed, and would hide the map.
            beside = (np.hypot(*(named - label.anchors).T) < _CLUSTER_PT).sum()
            has_turn = len(labels) <= _FEW_NAMES or (len(named) < most and beside < _MOST_NAMES_IN_A_CLUSTER)
            if has_turn and self.labeller.place(label):
                named = np.vstack([named, label.anchors])
        if unnamed := len(labels) - len(named):
            self.notes.append(f"There is no room to name {unnamed:,} {thing}{'s' if unnamed > 1 else ''}.")

    def _add_sources(self) -> list[Label]:
        sources = sorted(self.layout.sources, key=lambda source: -(source.area_m2 or 0))
        areas = [source for source in sources if source.area_m2]
        if areas:
            outlines = [_as_path(enclosed(source.outline_m)) for source in areas]
            self.axes.add_collection(PathCollection(outlines, zorder=4, **_AREA), autolim=False)
            kinds = " or ".join(sorted({source.type for source in areas}))
            self.symbols.append((Symbol("patch", _AREA), f"{kinds.capitalize()} source"))
        for name, kind in SOURCE_TYPES.items():
            points = [one.outline_m[0] for one in sources if one.type == name and not one.area_m2]
            style = _SOURCE | {"marker": kind.marker[0], "markersize": kind.marker[1]}
            self.mark(np.reshape(points, (-1, 2)), style, f"{name.capitalize()} source", zorder=5)
        return self._source_labels(sources[::-1])

    def _source_labels(self, smallest_first: list[SourceOutline]) -> list[Label]:
        """Small sources have the fewest places for a name, so they choose first."""
        labels, smaller = [], shapely.Polygon()
        for source in smallest_first:
            outline = self.on_page(np.array(source.outline_m))
            anchor, shape = outline.mean(axis=0), None
            if source.area_m2 and len(smallest_first) <= 200:
                shape = enclosed(outline).buffer(0.01)
                own = max(shapely.get_parts(shape.difference(smaller)), key=shapely.area, default=shape)
                own = own if own.area else max(shapely.get_parts(shape), key=shapely.area)
                anchor = np.array(polylabel(own, 1.0).coords[0])
                smaller = smaller.union(shape)
                for ring in rings_of(outline):
                    self.labeller.prefer_off(np.vstack([ring, ring[:1]]))
                if shape.area < 400:
                    self.labeller.keep_off(anchor[None], shape.area**0.5 / 2)
            if (anchor >= 0).all() and (anchor <= self.size_pt).all():
                labels.append(Label(source.name, anchor, size=7, italic=True, inside=shape))
        return labels

    def _add_boundary(self) -> None:
        if corners := self.layout.boundary_m:
            for ring in (np.vstack([ring, ring[:1]]) for ring in rings_of(corners)):
                self.axes.plot(*ring.T, zorder=4, **_BOUNDARY)
                self.labeller.prefer_off(self.on_page(ring))
            self.symbols.append((Symbol("line", _BOUNDARY), "Site boundary"))

    def _add_area_receptors(self) -> None:
        view, shown = shapely.box(0, 0, *self.size_pt), False
        for corners in (self.layout.areas or {}).values():
            ground = enclosed(self.on_page(np.array(corners)))
            shown |= ground.intersects(view)
            self.fill(ground, zorder=3.5, **_AREA_RECEPTOR)
        if shown:
            self.symbols.append((Symbol("patch", _AREA_RECEPTOR), "Area, judged at its worst point"))

    def _add_receptors(self, places: Places) -> list[Label]:
        shown, verdicts = self.shows(places.points), np.array(places.verdicts)
        shrink = float(np.clip((60 / max(shown.sum(), 1)) ** 0.25, 0.15, 1))
        layer = 6 if shown.sum() <= 2000 else 2.2  # Thousands would bury the zones' edges and the site.
        for verdict, (words, style) in _RECEPTORS.items():
            words = "Receptor not judged" if not verdict and any(places.verdicts) else words
            smaller = {key: style[key] * shrink for key in ("markersize", "markeredgewidth")}
            self.mark(places.points[shown & (verdicts == verdict)], style | smaller, words, zorder=layer)
        if hidden := int((~shown).sum()):
            failing = int((verdicts[~shown] == "fail").sum())
            self.notes.append(
                f"{hidden:,} receptor{'s lie' if hidden > 1 else ' lies'} off the map"
                + (f" ({failing:,} failing)." if failing else ".")
            )
        order = np.lexsort((-places.worst_ratio, verdicts != "fail"))
        on_page = self.on_page(places.points)
        return [Label(places.names[index], on_page[index]) for index in order[shown[order]]]

    def mark(self, points: Array, style: Mapping[str, Any], words: str, zorder: float) -> None:
        """Draw markers that labels keep off, and list them in the key if any is on the map."""
        points = points[self.shows(points)]
        if len(points):
            self.axes.plot(*points.T, zorder=zorder, rasterized=len(points) > 20_000, **style)
            self.labeller.keep_off(self.on_page(points), style["markersize"] / 2)
            legible = {**style, "markersize": max(style["markersize"], 3.5)}
            self.symbols += [(Symbol("marker", legible), words)] if words else []

    def fill(self, area_pt: Any, **style: Any) -> None:
        """Fill polygons, holes and all, given in points on the page."""
        visible = area_pt.intersection(shapely.box(-3, -3, *(self.size_pt + 3)))
        if visible.area:
            self.axes.add_artist(PathPatch(_as_path(visible), transform=self.labeller.transform, **style))


def _as_path(area: Any) -> Outline:
    rings = shapely.get_rings([orient(part) for part in polygons_in(area)])
    return Outline.make_compound_path(*(Outline(np.array(ring.coords), closed=True) for ring in rings))
