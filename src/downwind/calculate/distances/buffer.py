"""Each criterion's buffer round the site."""

import numpy as np
import xarray as xr

from downwind.arrays import Array, BoolArray, IntArray
from downwind.assessment.zones.buffer import SiteEdge, widen
from downwind.calculate.criteria import criterion_ratios
from downwind.calculate.distances.separation import edge_outlines
from downwind.calculate.distances.zone_shapes import zone_outline
from downwind.case.model import Case
from downwind.prepare.site import SiteModel

# A lobe's tip is looked for where a bearing on either side gets at least this share of the way to it.
_NEARLY = 0.7
_FARTHEST_M = 80_000.0


def with_buffers(model: SiteModel, separation: xr.Dataset) -> xr.Dataset:
    """Return separation distances with each criterion's buffer, and where and which way it is widest."""
    groups, origin_m = [one.group for one in model.case.criteria], model.frame.to_local(model.origin)
    edges = {group: SiteEdge(edge_outlines(model, group)) for group in groups}
    distance_m, bearing_deg = separation["distance_m"].values, separation["bearing_deg"].values
    ends = np.stack([separation["x_m"].values, separation["y_m"].values], axis=-1)
    # There is nothing to look for between the bearings of a zone that has no end, or that has been outlined.
    buffers, settled = {}, ~separation["bounded"].all("bearing_deg").values
    for index, reached in enumerate(distance_m > 0):
        edge = edges[groups[index]]
        exceeded = (
            model.frame.to_local(ends[index, reached]) if reached.any() else edge.nearest(origin_m[None])
        )
        if (outline := zone_outline(separation, index)) is not None:
            exceeded, settled[index] = model.frame.to_local(outline), True
        buffers[index] = edge.widest(exceeded)
    # Bearings from an origin outside the sources can miss a zone altogether.
    among_sources = np.hypot(*origin_m) <= max(np.hypot(*outline.T).max() for outline in model.outlines_m)

    def could_exceed(index: int, positions: Array) -> BoolArray:
        east, north = (positions - origin_m).T
        before = np.searchsorted(bearing_deg, np.degrees(np.arctan2(east, north)) % 360, "right") - 1
        beside_m = np.maximum(distance_m[index], np.roll(distance_m[index], -1))[before]
        return (beside_m >= _NEARLY * np.hypot(east, north)) | (not among_sources)

    def ratios(index: IntArray, positions: Array) -> Array:
        wanted, row = np.unique(index, return_inverse=True)
        criteria, points = (
            [model.case.criteria[at] for at in wanted],
            model.points(model.frame.from_local(positions)),
        )
        return criterion_ratios(model, criteria, points)[row, np.arange(len(index))]

    # A lobe that every bearing misses can pass the search limit. A steady plume can be followed to its end.
    limit_m = _FARTHEST_M if model.case.scheme.steady else model.case.separation.max_distance_m
    for group, edge in edges.items():
        closed = {at: one for at, one in buffers.items() if groups[at] == group and not settled[at]}
        buffers |= widen(edge, closed, ratios, could_exceed, limit_m)
    x_m, y_m = model.frame.from_local(np.reshape([one.end_m for one in buffers.values()], (-1, 2))).T
    found = {
        "buffer_m": (
            [one.width_m for one in buffers.values()],
            "greatest shortest distance from the site's edge to the zone's",
        ),
        "buffer_x_m": (x_m, "easting of the point that sets the buffer"),
        "buffer_y_m": (y_m, "northing of the point that sets the buffer"),
        "buffer_bearing_deg": ([one.bearing_deg for one in buffers.values()], "its bearing from the edge"),
    }
    return separation.assign(
        {
            name: (
                "criterion",
                np.array(values, float),
                {"long_name": words, "units": "m" if name.endswith("_m") else "degree"},
            )
            for name, (values, words) in found.items()
        }
    )


def within_search(case: Case, separation: xr.Dataset) -> xr.DataArray:
    """Say which criteria's zones end before the search does, on the bearings and between them."""
    bounded = separation["bounded"].all("bearing_deg", keep_attrs=True)
    if "buffer_m" not in separation:
        return bounded
    return bounded.copy(
        data=bounded.values & (separation["buffer_m"].values < case.separation.max_distance_m)
    )
