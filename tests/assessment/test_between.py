"""The bound that spares the search most nodes, against the hours at every node."""

from dataclasses import replace

import numpy as np
import pytest
from small_cases import LIMIT, PAD, STACK, VENT, write_case, write_weather

import downwind
from downwind.assessment.statistics import Measure, Series
from downwind.assessment.zones.between import LeadingHours, greatest_rise
from downwind.assessment.zones.outlines import Outlines
from downwind.assessment.zones.separation import polar_grid
from downwind.calculate.distances.separation import Search
from downwind.calculate.distances.site_life import site_life
from downwind.prepare.site import SiteModel

HOURS = 2400
SOURCES = [
    PAD | {"position_m": [-300, 100], "size_m": [12, 40]},
    VENT | {"position_m": [250, -200], "sigma_y0_m": 3, "emissions": {"odour": "9000 ou/s"}},
    STACK | {"position_m": [100, 350], "emissions": {"odour": "300000 ou/s"}},
]
SITE = {"latitude_deg": 36.1, "longitude_deg": -80, "utc_offset_h": 0, "land_cover": "cultivated"}


def site(folder, scheme="isc3", **tables):
    usual = {"site": SITE, "weather": write_weather(folder, HOURS), "sources": SOURCES, "criteria": [LIMIT]}
    usual |= {
        "dispersion": {"scheme": scheme},
        "separation": {"bearing_step_deg": 10, "max_distance_m": 6000},
    }
    return SiteModel(downwind.load_case(write_case(folder, **usual | tables)))


def along(model, search, bearing):
    node = np.arange(search.grid.last_node[bearing] + 1)
    bearings = np.full(len(node), bearing)
    hourly = model.hourly(search.points(bearings, node), [model.channel("odour")])[0]
    return search.grid.distance(bearings, node), search.grid.position(bearings, node), hourly


@pytest.mark.parametrize("scheme", ["isc3", "similarity"])
def test_no_leading_hour_rises_by_more_than_the_bound(tmp_path, scheme):
    model, rises = site(tmp_path, scheme), []
    search, sources = Search(model), Outlines(model.outlines_m)
    aside_m = sources.farthest_aside(search.grid.origin_m, search.bearing_deg)
    for bearing in (1, 13, 29):
        distance_m, position_m, hourly = along(model, search, bearing)
        for step in (1, 4, 16):
            at = np.arange(step, len(hourly) - step, 2 * step)
            length_m = distance_m[at - step] - distance_m[at + step]
            clearance_m = np.maximum(sources.clearance(position_m[at]) - length_m / 2, 1)
            bound = greatest_rise(
                length_m, clearance_m, aside_m[bearing], model.field.least_sigma_y_m(clearance_m)
            )
            leads = hourly[at] > np.percentile(hourly[at], 95, axis=1, keepdims=True)
            rise = leads * hourly[at] / np.maximum(np.maximum(hourly[at - step], hourly[at + step]), 1e-30)
            rises += list(
                (np.log(rise.max(axis=1)) / np.log(bound))[clearance_m > model.field.smooth_beyond_m]
            )
    assert 0 < max(rises) < 1


@pytest.mark.parametrize("scheme", ["isc3", "similarity"])
@pytest.mark.parametrize("background", [0.0, "by hour"])
def test_an_island_that_barely_exceeds_is_found_with_fewer_nodes(tmp_path, scheme, background):
    model, targets, farthest_m = site(tmp_path, scheme), [], []
    background = background and np.random.default_rng(0).uniform(0, 0.05, HOURS)
    search = Search(model)
    distance_m, _, hourly = along(model, search, 13)
    for rank in (5, 25, 49):
        halves = ((0, HOURS // 2, rank), (HOURS // 2, HOURS, rank))
        value = np.sort((hourly + background).reshape(-1, 2, HOURS // 2))[..., -rank].max(axis=1)
        # A peak that is higher than all the ground beyond it, and than the next node within.
        peaks = np.flatnonzero((value[:-1] == np.maximum.accumulate(value)[:-1]) & (value[:-1] > value[1:]))
        for peak in peaks[[0, len(peaks) // 2]]:
            targets.append((0, Measure(value[peak] * (1 - 1e-9), halves, background=background)))
            farthest_m.append(distance_m[peak])
    counts, points = [], search.points
    search.points = lambda bearing, node: counts.append(len(node)) or points(bearing, node)
    found, _ = search.distances([model.channel("odour")], targets)
    assert found[:, 13] == pytest.approx(farthest_m, rel=0.006)

    with_bound, model.field.smooth_beyond_m = sum(counts), np.inf
    np.testing.assert_array_equal(search.distances([model.channel("odour")], targets)[0], found)
    assert with_bound < 0.8 * (sum(counts) - with_bound)


def test_hours_that_lead_at_different_ends_count_together_but_only_within_a_year(tmp_path):
    model = site(tmp_path)
    model.hourly(model.points([[900, 0]]), [model.channel("odour")])
    sources, measure = Outlines(model.outlines_m), Measure(1.0, ((0, 5, 3), (5, 10, 3)))
    grid, bearing = polar_grid(np.zeros(2), np.zeros(1), 5000, sources), np.zeros(2, int)

    def in_doubt(outer_hours, inner_hours):
        values, leading = np.full((2, 10), 0.5), LeadingHours(grid, sources, [measure], model.field)
        values[0, outer_hours] = values[1, inner_hours] = 2
        leading.note(measure, Series(values), 0, bearing, np.array([0, 2]))
        return leading.may_exceed(bearing[:1], bearing[:1], np.array([0]), np.array([2]), np.array([0.5]))[0]

    assert in_doubt([0, 1], [2]) and in_doubt([7], [5, 9])
    assert not in_doubt([0, 1], [0, 1]) and not in_doubt([0, 1], [5, 6])


def test_the_bound_is_not_trusted_where_plumes_have_steps_or_are_subtracted(tmp_path):
    def is_used(model, sign=1):
        channel = model.channel("odour")
        measure = Measure(1.0, ((0, HOURS, 49),))
        return (
            Search(model).leading_hours([replace(channel, rates=sign * channel.rates)], [measure]) is not None
        )

    assert is_used(site(tmp_path)) and not is_used(site(tmp_path), sign=-1)
    assert not is_used(site(tmp_path, "aermod"))
    assert not is_used(site(tmp_path, sources=[STACK | {"building": {"height_m": 25, "width_m": 40}}]))


def test_years_give_the_same_distances_on_any_threads_and_in_little_memory(tmp_path, monkeypatch):
    sources = [one | {"variation": {"last_year": 2030 + place}} for place, one in enumerate(SOURCES)]
    emissions = {"assessment_year": 2030, "assessment_years": [2030, 2031, 2032]}
    case = site(tmp_path, sources=sources, emissions=emissions, criteria=[LIMIT | {"percentile": 98}]).case
    together = site_life(SiteModel(case, 1))["distance_m"].values
    assert len(np.unique(together.sum(axis=(1, 2)))) == 3
    np.testing.assert_array_equal(site_life(SiteModel(case, 3))["distance_m"], together)
    for rounds in (0, 2):
        monkeypatch.setattr(LeadingHours, "most_rounds", rounds)
        np.testing.assert_allclose(site_life(SiteModel(case))["distance_m"], together, rtol=1e-10)
