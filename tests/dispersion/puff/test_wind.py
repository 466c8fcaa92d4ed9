"""The wind over terrain, and what it does to puffs."""

import numpy as np
import pandas as pd
import pytest
from puff_scenes import CALM, LIGHT, STABLE, WINDY, hours_of, per_unit_rate, scene_of, valley, within
from scipy.integrate import solve_ivp
from scipy.interpolate import RegularGridInterpolator

from downwind.dispersion.inputs import Area, Losses, Volume
from downwind.dispersion.puff.field import PuffField
from downwind.dispersion.puff.paths import Resolution
from downwind.dispersion.puff.wind.cold_air import NIGHT_HOURS, cold_air
from downwind.dispersion.puff.wind.ground import Ground, cut_ground
from downwind.dispersion.puff.wind.mass_consistent import Mesh, unit_winds
from downwind.errors import InputError
from downwind.geo.frame import offsets
from downwind.geo.terrain import sample_elevations

ORIGIN = np.zeros((1, 2))
PAD = Area(np.array([[-60, -60], [60, -60], [60, 60], [-60, 60.0]]))
COARSE = Resolution(cell=2.5)


def ground_of(elevation_of, half_width_m=2000, cell_m=100.0):
    axis = np.arange(-half_width_m, half_width_m + 1, cell_m)
    return Ground(elevation_of(*np.meshgrid(axis, axis)), (axis[0], axis[0]), cell_m)


def hill(x, y):
    return 150 * np.exp(-(x**2 + y**2) / 500**2)


def wind_at(field, hour, position_m):
    wind = field.terrain_wind(hour)
    return RegularGridInterpolator((wind.position_m[:, 0, 1], wind.position_m[0, :, 0]), wind.wind_m_s)(
        np.flip(position_m)
    )[0]


@pytest.mark.parametrize("mobility", [1, 0.01])
def test_as_much_air_leaves_a_box_as_enters_it(mobility):
    mesh = Mesh(ground_of(hill), 0.1)
    layers, rows, columns = mesh.shape
    east, north, up = mesh.adjusted(1.0, 0.3, mobility)
    east_flow = (east * mesh.depths_m[0]).reshape(layers, rows, -1)
    north_flow = (north * mesh.depths_m[1]).reshape(layers, -1, columns)
    # The box stands on the windward slope. Its lid is the middle of the top layer, and slopes a little.
    j, i, share = slice(15, 28), slice(10, 21), np.r_[np.ones(layers - 1), 0.5]
    inflow = share @ (east_flow[:, j, 9] - east_flow[:, j, 20]).sum(axis=1)
    inflow += share @ (north_flow[:, 14, i] - north_flow[:, 27, i]).sum(axis=1)
    floor = np.pad(ground_of(hill).elevation_m, 1, "edge")
    lid_north, lid_east = np.gradient(floor * (1 - mesh.shares[-2:].mean()), mesh.cell_m)
    at_lid = [
        part.reshape(layers, count, -1)[-1, j, i]
        for part, count in ((east, rows), (north, rows - 1), (up, rows))
    ]
    outflow = (at_lid[2] - at_lid[0] * lid_east[j, i] - at_lid[1] * lid_north[j, i]).sum() * mesh.cell_m
    # Without the adjustment, the hill would take about this much of the inflow.
    blocked = (floor[j, 20] - floor[j, 9]).sum() * east.mean()
    assert abs(inflow - outflow) < 0.01 * blocked


def test_a_low_ridge_speeds_the_wind_up_as_potential_flow_does():
    # Over h / (1 + x²/a²), a uniform wind gains h a / (a + z)² at the crest. So smooth a ground has no shear.
    ridge = ground_of(lambda x, y: 30 / (1 + (x / 400) ** 2), 4000)
    gain = unit_winds(Mesh(ridge, 1e-200), 1.0)[0, 40, 40]
    assert gain[0, 0] - 1 == pytest.approx(30 * 400 / 410**2, rel=0.15)
    assert gain[1, 1] == pytest.approx(1, abs=0.005)


def test_askervein_is_met_as_closely_as_by_taldia(shared):
    folder, top_m = shared / "reference/terrain/askervein", np.array([598166, 6339562])
    ground = cut_ground(
        lambda xy: sample_elevations(folder / "terrain.tif", None, xy + top_m, allow_gaps=True), ORIGIN
    )
    profile, line = (
        pd.read_csv(folder / "profiles.csv").dropna(subset="reference_speed_m_s"),
        pd.read_csv(folder / "taldia_line_a.csv"),
    )
    upwind_m_s = np.interp(np.log(10), np.log(profile["height_m"]), profile["reference_speed_m_s"])
    wind = unit_winds(Mesh(ground, 0.03), 1.0)[0] @ offsets(upwind_m_s, 206 - 180)
    ours = np.hypot(
        *RegularGridInterpolator(ground.axes_m[::-1], wind)(offsets(line["distance_m"].values, 43)[:, ::-1]).T
    )
    ours_off, taldia_off = abs(ours - line["speed_m_s"]), abs(line["taldia_m_s"] - line["speed_m_s"])
    assert (ours_off < taldia_off)[line["distance_m"] == 0].item()
    assert ours_off.mean() < taldia_off.mean()


def thickening_flow_m_s(sine, crest_m):
    """The steady balance B u = cooling x and B (sine − H′) = drag u², integrated up the slope from afar."""
    cooling, half_n2 = 30 * 9.81 / (1229.9 * 288), 9.81 / 288 * 0.035 / 2

    def thickening(x, depth):
        return sine - 0.08 * (cooling * x) ** 2 / (half_n2 * depth**2) ** 3

    depth_m = solve_ivp(thickening, (20_000, 100), [150.0], "LSODA", dense_output=True, rtol=1e-8).sol(
        crest_m
    )
    return cooling * crest_m / (half_n2 * depth_m[0] ** 2)


@pytest.mark.parametrize(("slope", "down_deg"), [(0.05, 90), (0.2, 180), (0.1, 60)])
def test_drainage_on_a_plane_is_mahrts_slope_flow(slope, down_deg):
    down = offsets(1.0, down_deg)
    # A ridge through the origin, with a plane on each side.
    layer = cold_air(ground_of(lambda x, y: -slope * np.abs(x * down[0] + y * down[1]), 3000, 50.0), 30.0, 3)[
        -1
    ]
    crest_m = np.array([500, 1000, 2000.0])
    axis = np.arange(-3000, 3001, 50.0)
    sample = RegularGridInterpolator((axis, axis), layer)
    east, north, _ = sample(offsets(crest_m, down_deg)[:, ::-1]).T
    # CALMET's form, with its constants.
    sine, depth_m = np.sin(np.arctan(slope)), 0.05 * slope * crest_m
    exact = np.cbrt(30 * 9.81 * crest_m * sine / (1229.9 * 288 * 0.08) * -np.expm1(-crest_m * 0.08 / depth_m))
    # Mahrt leaves out the layer's own thickening, which holds it back near the crest of a gentle slope.
    assert np.hypot(east, north) == pytest.approx(thickening_flow_m_s(sine, crest_m), rel=0.04)
    steep = slope * crest_m >= 50
    assert steep.any() and np.hypot(east, north)[steep] == pytest.approx(exact[steep], rel=0.1)
    assert np.degrees(np.arctan2(east, north)) % 360 == pytest.approx(down_deg, abs=3)


def test_a_basin_keeps_its_cold_and_fills_to_a_level():
    basin = ground_of(lambda x, y: 400 * (1 - np.exp(-(x**2 + y**2) / 1200**2)), 3000)
    depth_m = cold_air(basin, 30.0, 4)[..., 2]
    assert (np.diff(depth_m[:, 30, 30]) > 0).all()
    assert np.ptp((depth_m[-1] + basin.elevation_m)[30, 24:37]) < 5
    lost_j_m2 = depth_m[-1] ** 2 / 2 * 0.035 * 1230
    assert lost_j_m2.mean() == pytest.approx(30 * 3600 * NIGHT_HOURS[len(depth_m) - 1], rel=0.01)


@pytest.mark.parametrize("down_deg", [0, 115, 225, 290])
def test_on_a_still_night_odour_goes_down_the_valley_and_not_up_or_across_it(down_deg):
    field = PuffField(
        scene_of([PAD], hours_of([CALM] * 3, down_deg), ground=within(2500, valley(down_deg))), COARSE
    )
    down, *others = per_unit_rate(field, offsets(1000.0, down_deg + np.array([0, 90, 180, 270])))[:, -1]
    on_flat = per_unit_rate(PuffField(scene_of([PAD], hours_of([CALM] * 3))), [(1000, 0)])[0, -1]
    assert down > 3 * on_flat
    assert max(others) < 0.01 * down


def test_stable_air_is_channelled_and_a_strong_wind_stops_the_drainage():
    scene = scene_of(
        [PAD],
        hours_of([WINDY, STABLE], 225.0),
        ground=within(2500, valley(0)),
        options={"night_cooling_w_m2": 0},
    )
    field = PuffField(scene, COARSE)
    neutral_deg, stable_deg = (np.degrees(np.arctan2(*wind_at(field, hour, (0, 0)))) for hour in (0, 1))
    assert abs(stable_deg) < 15 and 25 < neutral_deg < 45
    gale = (9.0, 0.7, 300.0, 600.0, 4)
    night = PuffField(scene_of([PAD], hours_of([CALM, CALM, gale]), ground=scene.ground), COARSE)
    first, second, third = (night.terrain_wind(hour).cold_air_m.max() for hour in range(3))
    assert second > first > third == 0


@pytest.mark.parametrize("station_m", [(0.0, -900.0), (1200.0, 300.0)])
def test_the_wind_at_the_station_is_the_one_measured(station_m):
    hours = hours_of([WINDY, STABLE, LIGHT], np.array([250.0, 100.0, 180.0]))
    field = PuffField(
        scene_of(
            [PAD],
            hours,
            ground=within(2500, valley(0)),
            station_m=station_m,
            options={"night_cooling_w_m2": 0},
        ),
        COARSE,
    )
    for hour, measured in enumerate(offsets(hours.wind_speed_m_s, hours.wind_from_deg + 180)):
        assert wind_at(field, hour, station_m) == pytest.approx(measured, abs=0.01)


def test_drainage_that_the_station_measures_is_not_counted_twice():
    def winds(hours):
        field = PuffField(
            scene_of([PAD], hours, ground=within(2500, valley(0)), station_m=(0.0, 500.0)), COARSE
        )
        return wind_at(field, 1, (0, 500)), wind_at(field, 1, (1900, 0))

    drainage, on_the_plateau = winds(hours_of([CALM, CALM]))
    at_station, elsewhere = winds(hours_of([CALM, (np.hypot(*drainage), *CALM[1:])], 180.0))
    assert drainage[1] > 0.5
    assert at_station == pytest.approx(drainage, abs=0.1)
    assert elsewhere == pytest.approx(on_the_plateau, abs=0.1)


def test_over_a_level_raster_the_wind_is_the_stations():
    hours = hours_of([STABLE, CALM, WINDY], np.array([270.0, 0, 180]))
    level = PuffField(scene_of([PAD], hours, ground=within(2000, lambda x, y: 0 * x + 120)), COARSE)
    for hour, measured in enumerate([(2, 0), (0, 0), (0, 5)]):
        assert np.abs(level.terrain_wind(hour).wind_m_s - measured).max() < 1e-4


def test_mass_is_conserved_over_terrain():
    losses = Losses(0, 0.004)
    scene = scene_of(
        [Volume((0, 0), 2, 10, 2)],
        hours_of([STABLE, CALM, CALM, LIGHT], 230.0),
        ground=within(2500, valley(100)),
    )
    field = PuffField(scene, Resolution(cell=2.5, lead_in_h=0))
    edges_m = np.r_[0, np.geomspace(1, 30_000, 180)]
    middles = offsets((edges_m[1:] + edges_m[:-1])[:, None] / 2, np.arange(0.5, 360))
    summed = per_unit_rate(field, middles, losses=losses).sum(axis=1).reshape(middles.shape[:2])
    deposited = 3600 * losses.deposition_velocity_m_s * np.pi * np.diff(edges_m**2) @ summed.mean(axis=1)
    assert deposited > 3600
    assert deposited + sum(field.paths.remaining_s(0, losses)) == pytest.approx(4 * 3600, rel=0.01)


def test_a_mound_is_ground_and_cold_air_runs_off_it():
    outline = PAD.vertices_m * 3
    ground = cut_ground(within(1500, lambda x, y: 0 * x + 100), outline, mounds=[(outline, 130.0)])
    row = RegularGridInterpolator(ground.axes_m[::-1], ground.elevation_m)([(0, 0), (0, 225), (0, 400)])
    assert row == pytest.approx([130, 115, 100], abs=1)
    east = RegularGridInterpolator(ground.axes_m[::-1], cold_air(ground, 30.0, 0.25)[1, ..., 0])(
        [(0, -230), (0, 230)]
    )
    assert east[0] < -0.05 and east[1] > 0.05


@pytest.mark.parametrize(
    ("ground", "station_m", "words"),
    [
        (within(600, hill), None, r"reaches only about 5\d\d m beyond the sources"),
        (
            within(3000, lambda x, y: np.where(np.hypot(x - 1500, y) < 100, np.nan, 0)),
            None,
            r"holes: about 3\.\d ha .* 1,4\d\d m east",
        ),
        (within(3000, hill), (4000, 0), "station is not on the terrain raster"),
    ],
)
def test_a_raster_that_will_not_do_is_refused(ground, station_m, words):
    with pytest.raises(InputError, match=words):
        cut_ground(ground, ORIGIN, station_m)


def test_a_raster_that_lies_askew_is_trimmed_to_its_data():
    askew = within(
        9000, lambda x, y: np.where(np.maximum(abs(x + y / 10), abs(y - x / 10)) < 3000, 0.0, np.nan)
    )
    assert 5200 < np.ptp(cut_ground(askew, ORIGIN).axes_m[0]) < 6000


def test_zeros_that_stand_for_no_data_are_refused_and_the_sea_is_not():
    site_m = np.zeros((1, 2))
    with pytest.raises(InputError, match="0 seems to stand for no data"):
        cut_ground(within(3000, lambda x, y: np.where(x + y > 5000, 0, valley(0)(x, y))), site_m)
    assert cut_ground(within(3000, lambda x, y: np.maximum(x / 10 + 200, 0)), site_m).elevation_m.min() == 0
