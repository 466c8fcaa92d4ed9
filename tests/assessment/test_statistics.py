import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from downwind.assessment.averaging import averaging_blocks, split_years
from downwind.assessment.statistics import Series, nth_highest, percentile_rank
from downwind.dispersion.field import Block


def hours_from(start, count):
    return np.datetime64(start, "ns") + np.arange(count) * np.timedelta64(1, "h")


@given(st.integers(0, 999), st.integers(1, 3000), st.floats(0, 1), st.floats(0, 1), st.integers(0, 6))
def test_nth_highest_is_what_sorting_gives(seed, count, place, zero_share, digits):
    random = np.random.default_rng(seed)
    values = random.normal(1, 1, (3, count)).round(digits) * (random.random((3, count)) > zero_share)
    values[2].sort()
    rank = 1 + int(place**3 * (count - 1))
    np.testing.assert_array_equal(nth_highest(values, rank), np.sort(values)[:, -rank])


@given(st.integers(0, 999), st.floats(0, 1), st.integers(1, 60))
def test_hours_that_are_left_out_count_as_zeros(seed, listed_share, rank):
    random = np.random.default_rng(seed)
    is_listed = random.random(100) < listed_share
    values = random.exponential(1, (3, 100)) * is_listed
    series = Series(Block(values[:, is_listed], np.flatnonzero(is_listed), 100, values.sum(axis=1)))
    np.testing.assert_array_equal(series.highest(rank, 20, 80), np.sort(values[:, 20:80])[:, -rank])
    np.testing.assert_array_equal(series.values, values)
    np.testing.assert_allclose(series.mean(), values.mean(axis=1))
    for limit in (-1.0, 0.0, 1.0):
        np.testing.assert_array_equal(series.above(limit), (values > limit).sum(axis=1))


@pytest.mark.parametrize(
    ("percentile", "count", "ascending"),
    [(98, 8192, 8029), (98, 100, 98), (99.9, 1000, 999), (7, 100, 7), (1, 1, 1)],
)
def test_a_percentile_is_the_nearest_rank(percentile, count, ascending):
    # In floating point 0.07 × 100 is a little over 7, and its ceiling would be a rank too high.
    assert nth_highest(np.arange(1.0, count + 1), percentile_rank(percentile, count)) == ascending


def test_a_rank_beyond_the_values_is_nan():
    assert math.isnan(nth_highest(np.ones(3), 4))


@pytest.mark.parametrize(("length", "fewest"), [(2, 2), (3, 3), (4, 3), (6, 5), (8, 6), (12, 9), (24, 18)])
def test_calms_lower_a_divisor_only_to_three_quarters(length, fewest):
    time, modelled = hours_from("2021-03-01T01", 2 * length), np.arange(2 * length) >= length - 1
    blocks = averaging_blocks(time, modelled, length)
    assert blocks.average(np.ones(length + 1)).tolist() == [1 / fewest, 1]
    assert (blocks.end_time == time[[length - 1, -1]]).all()


def test_midnight_ends_the_month_before():
    time = hours_from("2021-01-31T23", 4)
    assert averaging_blocks(time, np.ones(4, bool), "month").average(np.array([1.0, 3, 10, 30])).tolist() == [
        2,
        20,
    ]


def test_the_period_mean_leaves_calms_out():
    modelled = np.arange(100) < 2
    assert (
        averaging_blocks(hours_from("2021-01-01T01", 100), modelled, "period").average(np.array([2.0, 4]))
        == 3
    )


@pytest.mark.parametrize(
    ("start", "hours", "labels"),
    [
        ("2021-01-01T01", 2 * 8760, ("2021", "2022")),
        ("2020-12-31T19", 2 * 8760, ("2021", "2022")),
        ("2021-07-01T01", 8760, ("2021-07 to 2022-06",)),
        ("2021-01-01T01", 2 * 8760 + 2000, ("2021", "2022-01 to 2023-03")),
        ("2021-05-01T01", 48, ("2021",)),
    ],
)
def test_years_are_whole(start, hours, labels):
    assert split_years(hours_from(start, hours), np.ones(hours, bool)).labels == labels
