"""The chart of ranked hours and hours above the threshold, read as its reader would: against its scales."""

import numpy as np
import pytest
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PathCollection
from matplotlib.colors import Normalize

from downwind.outputs.charts import exposure
from downwind.outputs.figures.panel import Panel
from downwind.outputs.figures.style import new_figure


def places(figure):
    return {text.get_text(): text.get_transform().transform(text.get_position()) for text in figure.texts}


@pytest.mark.parametrize(
    ("highest", "threshold", "numbers"),
    [
        (27, None, ["1", "2", "5", "10", "20", "50"]),
        (27, 1.5, ["0.1", "1", "10"]),
        (2e-6, 30, ["1e-06", "0.0001", "0.01", "1"]),
    ],
)
def test_the_scale_of_values_has_enough_numbers_and_no_more_than_fit(highest, threshold, numbers):
    assert list(exposure._log_marks(exposure._span(highest, threshold)).values()) == numbers


def test_the_curve_and_the_percentiles_dot_lie_at_their_numbers():
    figure, span = new_figure(), (30, 40_000)
    panel = Panel(figure, (50, 200), 40, 72)
    exposure._draw_ranked(panel, np.array([0.1, 10, 50]), np.array([10_000, 1000, 0]), span)
    exposure._draw_threshold(panel, 1000, 99, span)
    panel.add_scales(exposure._log_marks(exposure._SHARES), exposure._log_marks(span))
    at = places(figure)
    curve, line, dot = (one.get_transform().transform(one.get_xydata()) for one in figure.artists[:3])
    expected = [(at["0.1"][0], at["10,000"][1]), (at["10"][0], at["1,000"][1])]
    assert curve[:2] == pytest.approx(np.array(expected))
    assert curve[2, 1] < 0
    assert line[:, 1] == pytest.approx(at["1,000"][1])
    assert dot[0] == pytest.approx((at["1"][0], at["1,000"][1]))


def test_a_count_colours_the_cell_of_its_month_and_hour():
    hours, scale = np.zeros((12, 24)), ScalarMappable(Normalize(0, 9), "viridis")
    hours[0, 18], hours[9, 6] = 2, 9
    panel = Panel(figure := new_figure(), (50, 200), 40, 72)
    exposure._draw_hours(panel, hours, scale)
    panel.add_scales(exposure._CLOCK, exposure._MONTHS)
    at, (cells,) = places(figure), figure.findobj(PathCollection)
    for path, month, time in zip(cells.get_paths(), ("Jan", "Oct"), ("18:00", "06:00"), strict=True):
        box = path.get_extents(cells.get_transform())
        assert (box.x0, box.intervaly.mean()) == pytest.approx((at[time][0], at[month][1]))
    assert np.array_equal(cells.get_facecolor(), scale.to_rgba(np.array([2, 9])))
