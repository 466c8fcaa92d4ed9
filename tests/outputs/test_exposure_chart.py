"""The panels of the chart of ranked hours and hours above the threshold."""

import numpy as np
import pytest
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize

from downwind.outputs.charts.exposure import _draw_hours, _draw_ranked
from downwind.outputs.figures.style import new_figure


@pytest.mark.parametrize(
    ("threshold", "numbers"), [(None, ["1", "2", "5", "10", "20", "50"]), (1.5, ["0.1", "1", "10"])]
)
def test_the_scale_of_values_has_numbers_enough_to_read(threshold, numbers):
    axes = new_figure().add_subplot()
    assert _draw_ranked(axes, np.array([0.01, 1, 50]), np.array([27, 10, 0.1]), threshold) == numbers


def test_a_count_colours_the_cell_of_its_month_and_hour():
    hours, scale = np.zeros((12, 24)), ScalarMappable(Normalize(0, 9), "viridis")
    hours[1, 20], hours[10, 3] = 2, 9
    _draw_hours(axes := new_figure().add_subplot(), hours, scale)
    (cells,) = axes.collections
    assert [path.get_extents().bounds for path in cells.get_paths()] == [(20, 1, 1, 1), (3, 10, 1, 1)]
    assert np.array_equal(cells.get_facecolor(), scale.to_rgba(np.array([2, 9])))
