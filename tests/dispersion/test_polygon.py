"""The rings into which the meander cuts a polygon."""

import numpy as np
import pytest
import shapely
from plumes import random_polygon

from downwind.dispersion.kernel.polygon import area_within, seen_from


def within(vertices, x, y, radius):
    angles = np.empty(len(vertices))
    seen_from.py_func(vertices, x, y, angles)
    return area_within.py_func(vertices, x, y, radius, angles)


@pytest.mark.parametrize("seed", range(10))
def test_the_area_within_a_circle_is_shapely_s(seed):
    random = np.random.default_rng(seed)
    vertices = np.ascontiguousarray(random_polygon(random))
    polygon, size = shapely.Polygon(vertices), np.ptp(vertices, axis=0).max()
    # On a corner, on an edge, and anywhere.
    for place in (vertices[0], vertices[:2].mean(axis=0), *random.normal(0, size, (3, 2))):
        for radius in size * np.array([0.05, 0.4, 1, 9]):
            want = polygon.intersection(shapely.Point(place).buffer(radius, quad_segs=2000)).area
            assert within(vertices, *place, radius) == pytest.approx(want, abs=1e-5 * polygon.area)
