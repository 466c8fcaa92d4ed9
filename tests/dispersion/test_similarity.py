"""The similarity scheme against closed forms, an independent solver and its own conservation laws."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from plumes import field_of
from scipy import integrate, special

from downwind.dispersion.field import Channel
from downwind.dispersion.inputs import Area, Hours, Losses, Points, Stack, Volume
from downwind.dispersion.similarity.lateral import meander_share
from downwind.dispersion.similarity.layer import Layer
from downwind.dispersion.similarity.rise import initial_plume
from downwind.dispersion.similarity.tables import SOLVED_AT_M, SimilarityPlumes, similarity_tables
from downwind.dispersion.similarity.vertical import vertical_plume
from downwind.dispersion.tables import DISTANCES_M, values_at

SQUARE = np.array([[-20.0, -20], [20, -20], [20, 20], [-20, 20]])
RELEASES = {
    "ground": Area(SQUARE),
    "heap": Area(SQUARE, 2.0, 1.4),
    "shed": Volume((0, 0), 4.0, 7.0, 3.7),
    "stack": Stack((0, 0), 12.0, 0.8, 10.0, 330.0),
}
WEATHER = {
    "convective": {"speed": 2.0, "friction": 0.25, "obukhov": -8.0, "lid": 1200.0},
    "neutral": {},
    "stable": {"speed": 2.0, "friction": 0.1, "obukhov": 12.0, "lid": 75.0},
    "calm": {"speed": 0.5, "friction": 0.02, "obukhov": 2.0, "lid": 50.0},
}
every_release = pytest.mark.parametrize("release", RELEASES.values(), ids=RELEASES)
every_weather = pytest.mark.parametrize("weather", WEATHER.values(), ids=WEATHER)


def hours(speed=5.0, friction=0.43, obukhov=np.inf, lid=650.0, roughness=0.1, sigma_theta=np.nan):
    """Hours of west wind, measured at 10 m."""
    columns = np.array(
        np.broadcast_arrays(speed, 270, 288, 3, lid, friction, obukhov, roughness, sigma_theta)
    )
    columns = columns.astype(float).reshape(9, -1)
    return Hours(*columns[:3], columns[3].astype(int), columns[4], 10.0, *columns[5:])


def at_nodes(table):
    return values_at(table, np.arange(len(DISTANCES_M)))


def crosswind(release, weather, height_m=1.5, **losses):
    tables = similarity_tables(release, weather, height_m, Losses(**losses))
    return (at_nodes(tables.vertical) + at_nodes(tables.meander))[tables.vertical_row].astype(float)


def concentration(release, weather, positions):
    count = len(positions)
    points = Points(np.array(positions, float), np.full(count, 1.5), np.zeros(count))
    return field_of([release], weather, SimilarityPlumes()).hourly(points, [Channel(np.ones((1, 1)))])[0]


def airborne_flux(release, weather, **losses):
    """∫ u C dz at each of the tables' distances, from the tables of many receptor heights."""
    heights = np.concatenate([[0], np.geomspace(0.01, weather.mixing_height_m[0], 120)])
    profile = np.array([crosswind(release, weather, height, **losses)[0] for height in heights])
    return integrate.simpson(profile * Layer.of(weather).wind_m_s(heights[:, None]), x=heights, axis=0)


def node(distance_m):
    return np.searchsorted(DISTANCES_M, distance_m)


class PowerLaws(Layer):
    """u = 3 z^m and K = 0.2 z^n, for which the equation has a closed solution."""

    m, n, sigma_w = 0.2, 0.8, 1e3

    def wind_m_s(self, height_m):
        return 3 * height_m**self.m

    def diffusivity_m2_s(self, height_m, top_m):
        return 0.2 * height_m**self.n

    def sigma_w_m_s(self, height_m, top_m):
        return np.full_like(height_m, self.sigma_w)


class Uniform(PowerLaws):
    m, n, sigma_w = 0.0, 0.0, 0.05


@pytest.mark.parametrize("source_m", [0.0, 2.0, 20.0])
@pytest.mark.parametrize("level_m", [1.5, 10.0])
def test_power_law_profiles_give_the_bessel_solution(source_m, level_m):
    layer = PowerLaws.of(hours(lid=3000.0))
    found = vertical_plume(layer, np.array([source_m]), np.zeros(1), SOLVED_AT_M, [level_m]).crosswind_s_m2
    power, height = 2 + layer.m - layer.n, max(source_m, 1e-9)
    rate = 3 / (0.2 * power**2 * SOLVED_AT_M)
    exact = (
        (level_m * height) ** ((1 - layer.n) / 2)
        / (0.2 * power * SOLVED_AT_M)
        * np.exp(-rate * (level_m ** (power / 2) - height ** (power / 2)) ** 2)
        * special.ive(-(1 - layer.n) / power, 2 * rate * (level_m * height) ** (power / 2))
    )
    judged = (np.maximum.accumulate(exact) > 0.5 * exact.max()) & (SOLVED_AT_M < 20_000)
    assert found[0, judged, 0] == pytest.approx(exact[judged], rel=0.03)


def test_uniform_turbulence_gives_taylor_s_spread():
    found = vertical_plume(Uniform.of(hours(lid=400.0)), np.array([50.0]), np.ones(1), SOLVED_AT_M, [50.0])
    time, scale = SOLVED_AT_M / 3, 0.2 / 0.05**2
    variance = 1 + 2 * 0.2 * (time - scale * (1 - np.exp(-time / scale)))
    near = SOLVED_AT_M < 3000
    assert found.crosswind_s_m2[0, near, 0] == pytest.approx(
        1 / (3 * np.sqrt(2 * np.pi * variance[near])), rel=0.02
    )
    assert found.travel_time_s[:, 0] == pytest.approx(time)


@pytest.mark.parametrize("obukhov", [-20.0, np.inf, 6.0])
def test_the_wind_profile_is_the_integral_of_its_gradient(obukhov):
    def gradient(height):
        zeta = height / obukhov
        return ((1 - 16 * zeta) ** -0.25 if zeta < 0 else 1 + 5 * zeta if zeta < 1 else 5 + zeta) / height

    heights = np.array([10.0, 1.0, 60.0])
    expected = np.array([integrate.quad(gradient, 0.1, height + 0.1)[0] for height in heights])
    wind = Layer.of(hours(obukhov=obukhov)).wind_m_s(heights[:, None])[:, 0]
    assert wind / wind[0] == pytest.approx(expected / expected[0], rel=1e-6)


@every_release
@every_weather
def test_the_flux_through_every_plane_is_the_emission(release, weather):
    flux = airborne_flux(release, hours(**weather))
    assert flux[node(100) :] == pytest.approx(1, rel=0.02)


@pytest.mark.parametrize("name", ["neutral", "stable"])
def test_the_kernel_spreads_the_whole_crosswind_integral(name):
    release, weather, across = Volume((0, 0), 1.0), hours(**WEATHER[name]), np.arange(-400.0, 401, 2)
    line = concentration(release, weather, [(DISTANCES_M[node(400)], y) for y in across])[:, 0]
    assert np.trapezoid(line, across) == pytest.approx(crosswind(release, weather)[0, node(400)], rel=0.002)


@every_weather
def test_what_is_deposited_leaves_the_plume(weather):
    release, losses = RELEASES["heap"], {"deposition_velocity_m_s": 0.01}
    at_ground = crosswind(release, hours(**weather), **losses)[0, 1:]
    deposited = integrate.cumulative_trapezoid(0.01 * at_ground, DISTANCES_M[1:])[node(2000) - 2]
    assert deposited > 0.03
    assert airborne_flux(release, hours(**weather), **losses)[node(2000)] + deposited == pytest.approx(
        1, abs=0.02
    )


def test_a_mixed_plume_decays_at_the_layer_s_mean_wind():
    weather, far = hours(**WEATHER["convective"]), [node(30_000), node(60_000)]
    speed = Layer.of(weather).wind_m_s(np.linspace(0, 1200, 5000)[:, None]).mean()
    assert crosswind(RELEASES["ground"], weather)[0, far] == pytest.approx(1 / (speed * 1200), rel=0.01)
    near, farther = crosswind(RELEASES["ground"], weather, decay_per_s=1e-4)[0, far]
    assert farther / near == pytest.approx(np.exp(-1e-4 * np.ptp(DISTANCES_M[far]) / speed), rel=0.01)


@every_release
def test_nothing_jumps_as_the_obukhov_length_changes_sign(release):
    found = concentration(release, hours(obukhov=[-1e9, -np.inf, np.inf, 1e9]), [(300, 20), (5000, 0)])
    assert found.min() > 0
    assert found == pytest.approx(np.repeat(found[:, :1], 4, axis=1), rel=1e-3)


@every_release
@pytest.mark.parametrize("obukhov", [-5.0, np.inf, 5.0])
def test_concentrations_settle_smoothly_as_the_wind_dies(release, obukhov):
    speed = np.linspace(0, 1.5, 151)
    weather = hours(speed, friction=0.06 * speed, obukhov=obukhov, lid=100.0)
    found = concentration(release, weather, [(1000, 0)])[0]
    assert found[0] > 0
    assert np.abs(np.diff(found)).max() < 0.04 * found.max()


@pytest.mark.parametrize("name", ["ground", "shed"])
def test_a_little_reaches_upwind_in_a_calm_and_none_in_a_wind(name):
    downwind, upwind = concentration(RELEASES[name], hours(**WEATHER["calm"]), [(200, 0), (-200, 0)])[:, 0]
    assert 0.01 < upwind / downwind < 0.5
    downwind, upwind = concentration(RELEASES[name], hours(), [(200, 0), (-200, 0)])[:, 0]
    assert upwind < 1e-4 * downwind


def test_the_meander_share_is_the_density_of_gusts_across_the_wind():
    layer = Layer.of(hours(**WEATHER["calm"]))
    east, north = np.random.default_rng(0).normal(0, 0.2, (2, 1_000_000))
    across = np.abs(np.abs(np.degrees(np.arctan2(north, east + 0.3))) - 90) < 3
    share = meander_share(layer, 0.3 * layer.dilution_speed_m_s / layer.speed_m_s)
    assert share == pytest.approx(across.mean() * 360 / 12, rel=0.02)


def test_a_measured_sigma_theta_sets_the_width_near_the_source():
    weather = hours(sigma_theta=[6.0, 12.0, np.nan])
    tables = similarity_tables(Volume((0, 0), 10.0), weather, 1.5, Losses())
    angle = 1 / at_nodes(tables.inverse_sigma_y)[tables.lateral_row, node(10)] / DISTANCES_M[node(10)]
    assert angle == pytest.approx([np.radians(6), np.radians(12), 1.9 * 0.43 / 5], rel=0.07)


def test_a_stack_rises_by_briggs_s_formulas():
    flare = Stack((0, 0), 10.0, 1.0, 12.0, 600.0)
    layer = Layer.of(hours([5.0, 2.0], [0.43, 0.1], [np.inf, 10.1], 500.0))
    flux, wind = 9.80616 * 12 * (1 - 288 / 600) / 4, layer.wind_m_s(np.full(2, 10.0))
    stability = 0.1**2 * 6 / (0.4 * 10.1) ** 2
    expected = [21.425 * flux**0.75 / wind[0], 2.6 * (flux / (wind[1] * stability)) ** (1 / 3)]
    assert initial_plume(flare, layer, np.full(2, 288.0))[0] - 10 == pytest.approx(expected)


def test_a_release_above_the_lid_still_reaches_the_ground():
    assert crosswind(Volume((0, 0), 150.0), hours(obukhov=-30.0, lid=100.0))[0, node(5000)] > 5e-4


def test_an_hour_does_not_depend_on_the_others():
    speed = np.linspace(1, 9, 300)
    year = crosswind(RELEASES["stack"], hours(speed, speed / 12))
    assert year[200] == pytest.approx(
        crosswind(RELEASES["stack"], hours(speed[200], speed[200] / 12))[0], rel=1e-4
    )


def powers_of_ten(low, high):
    return st.floats(low, high).map(lambda power: 10**power)


@given(
    weather=st.builds(
        hours,
        st.floats(0, 40),
        st.floats(0, 3),
        st.floats(allow_nan=False),
        powers_of_ten(0, 4),
        powers_of_ten(-5, 0.5),
        st.floats(0, 104),
    ),
    release=st.one_of(
        st.builds(Area, st.just(SQUARE), st.floats(0, 1000), st.floats(0, 2000)),
        st.builds(
            Stack, st.just((0, 0)), *(st.floats(0, high) for high in (300, 20, 100)), st.floats(250, 1500)
        ),
    ),
    height_m=st.floats(0, 100),
)
def test_any_input_gives_usable_tables(weather, release, height_m):
    tables = similarity_tables(release, weather, height_m, Losses(1e-4, 0.01))
    for rows in (tables.vertical, tables.meander, tables.inverse_sigma_y):
        assert np.isfinite(rows).all() and (rows >= 0).all()
    assert (np.diff(tables.inverse_sigma_y) <= 0).all() and tables.inverse_sigma_y.min() > 0
