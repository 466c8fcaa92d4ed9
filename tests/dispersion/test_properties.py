"""What must hold for any release."""

from dataclasses import replace

import numpy as np
import pytest
from plumes import concentrations, field_of, hours_of, points_at, random_hours, random_polygon
from scipy.integrate import simpson

from downwind.dispersion import engine
from downwind.dispersion.field import Channel
from downwind.dispersion.inputs import Area, Losses, Stack, Volume, Wake
from downwind.dispersion.isc3.options import Isc3Options
from downwind.dispersion.isc3.plumes import Isc3Plumes

SQUARE = np.array([[-20.0, -20], [-20, 20], [20, 20], [20, -20]])
RELEASES = {
    "area": Area(SQUARE, 1.0, 1.0),
    "volume": Volume((0.0, 0.0), 4.0, 5.0, 3.0),
    "stack": Stack((0.0, 0.0), 10.0, 0.5, 8.0, 320.0),
    "stack in a wake": Stack((0.0, 0.0), 10.0, 0.5, 8.0, 320.0, wake=Wake((9.0,) * 36, (30.0,) * 36)),
}
every_release = pytest.mark.parametrize("release", RELEASES.values(), ids=RELEASES)


def flux_through(release, hours, distance, losses=None):
    across, up = (
        np.linspace(-0.7, 0.7, 161) * distance,
        np.linspace(0, 1, 41) ** 2 * min(hours.mixing_height_m[0], 250),
    )
    points = points_at([(distance, y) for _ in up for y in across], np.repeat(up, len(across)))
    plane = concentrations(release, hours, points, losses=losses).reshape(len(up), len(across))
    return hours.wind_speed_m_s[0] * simpson(simpson(plane, x=across), x=up)


@every_release
@pytest.mark.parametrize(("stability", "lid"), [(1, 120), (3, 45), (5, 1000)])
def test_all_that_is_emitted_passes_downwind(release, stability, lid):
    assert flux_through(release, hours_of(stability=stability, mixing_height=lid), 1200) == pytest.approx(
        1, abs=0.002
    )


@every_release
@pytest.mark.parametrize(("stability", "lid"), [(2, 100), (5, 1000)])
def test_what_deposits_is_what_the_plume_loses(release, stability, lid):
    hours, losses = hours_of(2.0, stability=stability, mixing_height=lid), Losses(0, 0.03, 1.5)
    x = np.r_[np.linspace(-20, 120, 561), np.geomspace(121, 1500, 100)]
    y = np.linspace(-1, 1, 241) * (30 + 0.6 * abs(x[:, None]))
    ground = concentrations(
        release, hours, points_at(np.stack(np.broadcast_arrays(x[:, None], y), -1)), losses=losses
    )
    deposited = 0.03 * np.trapezoid(np.trapezoid(ground.reshape(y.shape), y), x)
    assert deposited > 0.1
    assert deposited + flux_through(release, hours, 1500, losses) == pytest.approx(1, abs=0.005)


@pytest.mark.parametrize("name", ["volume", "stack"])
def test_one_half_life_halves_the_concentration(name):
    hours, points = hours_of(4.0), points_at((2000, 30))
    decayed = concentrations(RELEASES[name], hours, points, losses=Losses(np.log(2) / 500))
    assert decayed / concentrations(RELEASES[name], hours, points) == pytest.approx(0.5, rel=1e-4)


def test_a_point_on_the_ground_follows_the_textbook_formula():
    # Class D at 1 km: σy = 68.1 m and σz = 32.1 m.
    value = concentrations(Volume((0.0, 0.0), 0.0), hours_of(5.0), points_at((1000, 0), 0.0))
    assert value == pytest.approx(1 / (np.pi * 5 * 68.1 * 32.1), rel=1e-3)


@every_release
def test_a_wind_from_the_west_blows_to_the_east(release):
    east, *others = concentrations(
        release, hours_of(), points_at([(500, 0), (-500, 0), (0, 500), (0, -500)])
    )[:, 0]
    assert east > 0
    assert others == [0, 0, 0]


@pytest.mark.parametrize("seed", range(4))
def test_turning_and_moving_everything_changes_nothing(seed):
    random = np.random.default_rng(seed)
    hours, receptors, turn = random_hours(random, 60), random.normal(0, 700, (40, 2)), random.uniform(0, 360)
    cos, sin = np.cos(np.radians(turn)), np.sin(np.radians(turn))

    def moved(xy):
        return np.array(xy) @ [[cos, -sin], [sin, cos]] + (612_345.0, 9_876_543.0)

    polygon, stack = random_polygon(random), replace(RELEASES["stack"], position_m=(30.0, -70.0))
    for before, after in (
        (Area(polygon), Area(moved(polygon))),
        (stack, replace(stack, position_m=tuple(moved(stack.position_m)))),
    ):
        want = concentrations(before, hours, points_at(receptors))
        got = concentrations(
            after, replace(hours, wind_from_deg=hours.wind_from_deg + turn), points_at(moved(receptors))
        )
        assert want.max() > 0
        np.testing.assert_allclose(got, want, rtol=1e-5, atol=1e-7 * want.max())


def test_channels_are_sums_of_rates_times_unit_plumes():
    random = np.random.default_rng(1)
    releases, hours, points = (
        list(RELEASES.values()),
        random_hours(random, 50),
        points_at(random.normal(0, 400, (20, 2))),
    )
    unit = np.array([concentrations(release, hours, points) for release in releases])
    rates = [random.uniform(0, 9, (4, 1)), random.uniform(0, 9, (4, 50)) * [[1], [0], [1], [1]]]
    got = field_of(releases, hours, Isc3Plumes(Isc3Options())).hourly(
        points, [Channel(rate) for rate in rates]
    )
    np.testing.assert_allclose(got, [(unit * rate[:, None]).sum(axis=0) for rate in rates], rtol=1e-12)


@every_release
def test_a_value_depends_on_neither_threads_nor_neighbours_nor_memory(release, monkeypatch):
    random = np.random.default_rng(2)
    hours, points = (
        random_hours(random, 1500),
        points_at(random.normal(0, 600, (300, 2)), random.choice([1.5, 8], 300)),
    )
    together = concentrations(release, hours, points)
    assert together.max() > 0
    np.testing.assert_array_equal(concentrations(release, hours, points, threads=3), together)
    np.testing.assert_array_equal(
        concentrations(release, hours, points.take(slice(0, None, 97))), together[::97]
    )
    monkeypatch.setattr(engine, "_KEPT_BYTES", -1)
    np.testing.assert_array_equal(concentrations(release, hours, points), together)


def test_hours_that_miss_a_receptor_are_left_out_unless_a_rate_is_negative():
    hours, points = random_hours(np.random.default_rng(2), 500), points_at([[2000, 300]])
    field = field_of([Area(SQUARE)], hours, Isc3Plumes(Isc3Options()))

    def listed(rate):
        return field.reduce(points, [Channel(np.array([[rate]]))], lambda block, _: block.hours[None])[0]

    reached = np.flatnonzero(concentrations(Area(SQUARE), hours, points)[0])
    assert len(reached) < 200 and listed(1.0).tolist() == reached.tolist()
    assert len(listed(-1.0)) == 500


def test_a_polygon_is_the_sum_of_its_parts():
    random = np.random.default_rng(3)
    hours, points = random_hours(random, 80), points_at(random.normal(0, 60, (30, 2)))
    halves = sum(
        concentrations(Area(SQUARE[corners]), hours, points, 0.5) for corners in ([0, 1, 2], [0, 2, 3])
    )
    np.testing.assert_allclose(
        halves, concentrations(Area(SQUARE), hours, points), rtol=2e-3, atol=1e-5 * halves.max()
    )


@every_release
def test_nothing_crosses_the_lid(release):
    assert concentrations(release, hours_of(mixing_height=60), points_at((3000, 0), 61.0)) == 0
    assert (
        concentrations(replace(release, height_m=61.0), hours_of(mixing_height=60), points_at((3000, 0))) == 0
    )


def test_screening_traps_a_plume_that_would_pass_the_lid():
    flare, hours, far = (
        Stack((0.0, 0.0), 10.0, 2.0, 20.0, 1100.0),
        hours_of(1.0, stability=0, mixing_height=320),
        points_at((5000, 0)),
    )
    assert concentrations(flare, hours, far) == 0
    # A buoyancy flux of 145 m⁴/s³ gives a rise of 766 m. At 5 km the plume fills the layer, and σy is 851 m.
    mixed = 1 / (np.sqrt(2 * np.pi) * np.hypot(851, 766 / 3.5) * (10 + 766 + 1))
    assert concentrations(flare, hours, far, lid_above_plume=True) == pytest.approx(mixed, rel=2e-3)


def test_terrain_lowers_the_plume_as_far_as_the_release_height():
    def at(release_m, ground_m):
        return concentrations(
            Volume((0.0, 0.0), release_m, elevation_m=100.0),
            hours_of(),
            points_at((400, 0), elevation=ground_m),
        ).item()

    assert at(9.0, 106) == pytest.approx(at(3.0, 100))
    assert at(9.0, 150) == pytest.approx(at(0.0, 100))
    assert at(3.0, 94) == pytest.approx(at(9.0, np.nan))
    assert at(9.0, 106) > at(9.0, 100)
