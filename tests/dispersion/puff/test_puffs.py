"""Puffs on level ground: against the steady plume, closed forms and the conservation of mass."""

from dataclasses import replace

import numpy as np
import pytest
from puff_scenes import (
    CALM,
    LIGHT,
    STABLE,
    SULTRY,
    SUNNY,
    WINDY,
    hours_of,
    per_unit_rate,
    points_at,
    scene_of,
)
from scipy.special import erfc, exp1

from downwind.dispersion.field import Channel
from downwind.dispersion.inputs import Area, Losses, Stack, Volume
from downwind.dispersion.puff import paths
from downwind.dispersion.puff.field import PuffField
from downwind.dispersion.puff.patches import patches_of
from downwind.dispersion.puff.paths import Resolution
from downwind.dispersion.similarity.scheme import Similarity
from downwind.geo.frame import offsets

VENT = Volume((0, 0), 0.5)
RELEASES = {
    "vent": VENT,
    "shed": Volume((0, 0), 4, 7, 3.7),
    "square": Area(np.array([[-300, -150], [0, -150], [0, 150], [-300, 150.0]])),
    "diamond": Area(np.array([[-400, 0], [-200, -200], [0, 0], [-200, 200.0]]), 2, 1.4),
    "strip": Area(np.array([[-500, -300], [-490, -310], [0, 290], [-10, 300.0]])),
    "stack": Stack((0, 0), 12, 0.8, 10.0, 303.0),
}
CLEAN_START = Resolution(lead_in_h=0)
CHANGING = hours_of([SUNNY, WINDY, STABLE, CALM, LIGHT, CALM], np.array([270, 300, 200, 0, 90, 0]))


@pytest.mark.parametrize("weather", [WINDY, STABLE, LIGHT, SUNNY, SULTRY])
@pytest.mark.parametrize("name", RELEASES)
def test_a_steady_wind_gives_the_steady_plume(name, weather):
    scene, line = scene_of([RELEASES[name]], hours_of([weather])), offsets(np.geomspace(100, 5000, 25), 90)
    puffs, plume = (
        per_unit_rate(field, line)[:, 0] for field in (PuffField(scene), Similarity().field(scene))
    )
    # A stack's plume is compared from where it has reached the ground.
    landed = np.maximum.accumulate(plume) > 0.1 * plume.max()
    assert puffs[landed] == pytest.approx(plume[landed], rel=0.1)


@pytest.mark.parametrize("weather", [LIGHT, SULTRY])
def test_what_meanders_does_not_stop_at_the_end_of_a_short_step(weather):
    steps = {"step_wind_speed_m_s": np.full((1, 6), weather[0]), "step_wind_from_deg": np.full((1, 6), 270.0)}
    scene, line = scene_of([VENT], hours_of([weather], **steps)), offsets(np.geomspace(200, 5000, 25), 90)
    plume = per_unit_rate(Similarity().field(scene), line)
    assert per_unit_rate(PuffField(scene), line) == pytest.approx(plume, rel=0.1)


@pytest.mark.parametrize("name", ["vent", "square"])
def test_the_plume_is_as_wide_and_as_depleted_as_the_steady_one(name):
    scene, losses = scene_of([RELEASES[name]], hours_of([STABLE])), Losses(2e-4, 0.005)
    across = [(1000, y) for y in range(0, 400, 10)]
    puffs, plume = (
        per_unit_rate(field, across, losses=losses) for field in (PuffField(scene), Similarity().field(scene))
    )
    assert plume.max() < 0.6 * per_unit_rate(Similarity().field(scene), across).max()
    assert puffs == pytest.approx(plume, abs=0.06 * plume.max())


def test_a_calm_matches_the_closed_form_for_growing_puffs():
    # Released through the whole layer, every puff is 1/h per metre of height and σv t wide.
    lid_m, sigma_v, hour_s = CALM[3], 0.2, 3600.0
    field = PuffField(scene_of([Volume((0, 0), 10, 0, 100)], hours_of([CALM], 123.0)), CLEAN_START)
    radius_m = np.array([20, 50, 100, 200, 400, 700.0])
    scaled = radius_m / (np.sqrt(2) * sigma_v * hour_s)
    # The integral of (1 − t/T) exp(−r²/2σv²t²) / (2π σv² t² h) over the first hour, T.
    exact = (np.sqrt(np.pi) * erfc(scaled) / scaled - exp1(scaled**2)) / (
        4 * np.pi * sigma_v**2 * hour_s * lid_m
    )
    for bearing_deg in (0, 50, 123, 303):
        assert per_unit_rate(field, offsets(radius_m, bearing_deg))[:, 0] == pytest.approx(exact, rel=0.03)


def test_a_calm_has_no_direction_and_its_odour_builds_up():
    ring = offsets(600.0, np.arange(0, 360, 30))
    one, other = (
        per_unit_rate(PuffField(scene_of([VENT], hours_of([CALM] * 4, from_deg)), CLEAN_START), ring)
        for from_deg in (10.0, 200.0)
    )
    assert np.array_equal(one, other)
    assert one == pytest.approx(np.tile(one.mean(axis=0), (len(ring), 1)), rel=0.01)
    assert (np.diff(one[0]) > 0).all()


def test_odour_comes_back_when_the_wind_turns():
    field = PuffField(scene_of([VENT], hours_of([LIGHT] * 2, np.array([270.0, 90.0]))), CLEAN_START)
    first_hour_only = Channel(np.array([[1.0, 0.0]]))
    going, returning = field.hourly(points_at([(500, 0)]), [first_hour_only])[0, 0]
    assert 0.05 * going < returning < going


def test_steps_within_an_hour_each_have_their_own_wind():
    steps = {
        "step_wind_speed_m_s": np.full((1, 6), 5.0),
        "step_wind_from_deg": np.array([[270.0] * 4 + [180.0] * 2]),
    }
    east, north = per_unit_rate(
        PuffField(scene_of([VENT], hours_of([WINDY], **steps))), [(100, 0), (0, 100)]
    )[:, 0]
    whole = per_unit_rate(Similarity().field(scene_of([VENT], hours_of([WINDY]))), [(100, 0)]).item()
    assert [east, north] == pytest.approx([whole * 2 / 3, whole / 3], rel=0.06)


@pytest.mark.parametrize("name", ["shed", "square"])
def test_what_is_emitted_is_airborne_or_deposited_or_gone(name):
    # The deposit is added up from the concentrations on the ground, which the puffs' account does not use.
    losses, reach_m = Losses(0, 0.004), 8000.0
    field = PuffField(scene_of([RELEASES[name]], CHANGING, reach_m=reach_m), CLEAN_START)
    edges_m, bearing_deg = np.r_[0, np.geomspace(1, 40_000, 180)], np.arange(0.5, 360)
    middles = offsets((edges_m[1:] + edges_m[:-1])[:, None] / 2, bearing_deg)
    summed = per_unit_rate(field, middles, losses=losses).sum(axis=1).reshape(middles.shape[:2])
    deposited = 3600 * losses.deposition_velocity_m_s * np.pi * np.diff(edges_m**2) @ summed.mean(axis=1)
    airborne, gone = field.paths.remaining_s(0, losses)
    emitted = 3600 * len(CHANGING)
    assert min(airborne, deposited, gone) > 0.05 * emitted
    assert airborne + deposited + gone == pytest.approx(emitted, rel=0.01)


def test_results_repeat_exactly_on_any_threads_for_any_neighbours_and_from_a_file(monkeypatch):
    random = np.random.default_rng(1)
    kinds = [[WINDY, STABLE, CALM, SUNNY][index] for index in random.integers(0, 4, 260)]
    scene = scene_of([VENT, RELEASES["stack"]], hours_of(kinds, random.uniform(0, 360, 260)), reach_m=3000.0)
    places = random.uniform(-2000, 2000, (300, 2))
    first = per_unit_rate(PuffField(scene), places)
    monkeypatch.setattr(paths, "_KEPT_BYTES", 100_000)
    field = PuffField(replace(scene, threads=3))
    assert np.array_equal(per_unit_rate(field, places), first)
    assert np.array_equal(per_unit_rate(field, places[::7]), first[::7])
    assert np.array_equal(per_unit_rate(field.in_hours(110, 125), places), first[:, 110:125])


def test_the_field_is_linear_in_each_hours_rate_and_turns_with_the_wind():
    random, places = np.random.default_rng(2), offsets(np.array([[300.0], [1500.0]]), np.arange(0, 360, 10.0))
    field, rates = PuffField(scene_of([VENT], CHANGING)), random.random((2, 1, len(CHANGING)))
    one, other, both = field.hourly(
        points_at(places), [*map(Channel, rates), Channel(2 * rates[0] - rates[1])]
    )
    assert both == pytest.approx(2 * one - other, abs=1e-3 * one.max())
    turned = PuffField(scene_of([VENT], replace(CHANGING, wind_from_deg=CHANGING.wind_from_deg + 90)))
    assert per_unit_rate(turned, np.roll(places, -9, axis=1)) == pytest.approx(
        per_unit_rate(field, places), rel=0.02, abs=1e-7
    )


def test_an_excluded_calm_still_emits_and_a_gap_clears_the_air():
    hours, rates, place = hours_of([CALM, LIGHT]), Channel(np.array([[1.0, 0.0]])), points_at([(600, 0)])
    unknown = replace(hours, wind_speed_m_s=np.array([np.nan, 1.0]), wind_from_deg=np.array([np.nan, 270.0]))
    whole = PuffField(scene_of([VENT], hours)).hourly(place, [rates])[0, 0, 1]
    assert whole > 0
    second = np.array([False, True])
    assert PuffField(scene_of([VENT], unknown, modelled=second)).hourly(place, [rates]).item() == whole
    missing = replace(unknown, calm=np.zeros(2, bool))
    assert PuffField(scene_of([VENT], missing, modelled=second)).hourly(place, [rates]).item() == 0
    apart = replace(hours, time=np.array(["2021-01-01T01", "2021-01-01T03"], "datetime64[s]"))
    assert PuffField(scene_of([VENT], apart)).hourly(place, [rates])[0, 0, 1] == 0


def test_patches_keep_an_areas_mass_centre_and_spread():
    ell = np.array([[0, 0], [900, 0], [900, 300], [300, 300], [300, 600], [0, 600.0]])
    puffs, starts = patches_of(Area(ell), 1.0)
    x, y = np.meshgrid(np.arange(2.5, 900, 5), np.arange(2.5, 600, 5))
    x = x[(x < 300) | (y < 300)]
    for level in (puffs[starts[:-1]], np.delete(puffs, starts[:-1])):
        own = ((level["length"] * level["east"]) ** 2 + (level["width"] * level["north"]) ** 2) / 12
        assert level["mass"].sum() == pytest.approx(1)
        assert level["mass"] @ level["x"] == pytest.approx(x.mean())
        assert level["mass"] @ ((level["x"] - x.mean()) ** 2 + own) == pytest.approx(x.var(), rel=0.01)
