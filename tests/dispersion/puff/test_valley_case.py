"""The puff scheme from the case file to the report."""

import json
import re
import runpy
import tomllib
from pathlib import Path

import numpy as np
import pytest
import rasterio
import shapely
from PIL import Image
from small_cases import HOUR, LIMIT, PAD, named, run_case, write_case, write_weather

import downwind
from downwind.calculate.criteria import criterion_ratios
from downwind.calculate.cross_check import cross_check
from downwind.calculate.distances.zone_shapes import zone_outline
from downwind.calculate.pipeline import Calculation
from downwind.case.load import case_from_document
from downwind.dispersion.puff.field import PuffField
from downwind.dispersion.puff.paths import Resolution
from downwind.geo.rings import enclosed
from downwind.outputs.zones import zones_of
from downwind.prepare.site import SiteModel
from downwind.studies.outputs.zones import option_zones, percentile_zones

ROOT = Path(__file__).parents[3]
VALLEY = ROOT / "cases" / "valley.tif"
SITE = {"roughness_m": 0.1}
PUFF = {"scheme": "puff", "refinement": 0.5}
NIGHT = [
    HOUR
    | {"time": f"2021-10-01T{hour}:00", "wind_speed_m_s": 0, "stability_class": "F", "mixing_height_m": 30}
    for hour in (21, 22, 23)
]


def example(**changes):
    document = tomllib.loads((ROOT / "cases" / "valley.toml").read_text(encoding="utf-8"))
    document["weather"]["file"], document["terrain"]["file"] = (
        str(ROOT / "met_data/greensboro.csv"),
        str(VALLEY),
    )
    return case_from_document(
        {key: table for key, table in (document | changes).items() if table is not None}
    )


def warnings_of(case):
    return " ".join(Calculation(SiteModel(case)).input_warnings)


def test_the_shipped_terrain_is_what_its_script_makes():
    elevation_m = runpy.run_path(str(VALLEY.with_name("valley_terrain.py")))["elevation_m"]
    with rasterio.open(VALLEY) as raster:
        rows, columns = np.mgrid[:120:7, :120:7].reshape(2, -1)
        stored_m = raster.read(1)[rows, columns] * raster.scales[0]
        assert stored_m == pytest.approx(elevation_m(*np.array(raster.xy(rows, columns))), abs=0.06)


@pytest.fixture(scope="module")
def valley():
    return Calculation(SiteModel(example()))


def test_the_examples_village_passes_on_flat_ground_and_fails_in_the_valley(valley):
    flat = Calculation(SiteModel(example(dispersion={"scheme": "similarity"}, terrain=None)))
    verdicts = [one.receptors["verdict"].values[0].tolist() for one in (flat, valley)]
    assert verdicts == [["pass", "pass"], ["fail", "pass"]]


def test_the_cross_check_has_the_flat_answer(valley):
    model, flat = (
        valley.model,
        Calculation(SiteModel(example(dispersion={"scheme": "similarity"}, terrain=None))),
    )
    found = cross_check(model.case, model.weather, valley.distances, valley.receptors)
    buffer_m = found["buffer_m"].sel(variant="similarity scheme, on flat ground").item()
    assert buffer_m == pytest.approx(flat.distances["buffer_m"].item())


def test_the_buffer_ends_at_the_tip_of_the_drawn_zone_which_is_where_a_fine_grid_has_it(valley):
    model, found = valley.model, valley.distances
    tip = np.array([found["buffer_x_m"].item(), found["buffer_y_m"].item()])
    assert enclosed(zone_outline(found, 0)).boundary.distance(shapely.Point(tip)) < 1
    assert found["distance_m"].max() == pytest.approx(np.hypot(*(tip - model.origin)), rel=1e-3)
    grid = tip + np.mgrid[-400:400:10, -200:200:10].reshape(2, -1).T
    exceeded = grid[criterion_ratios(model, model.case.criteria, model.points(grid))[0] > 1]
    site = shapely.Polygon(model.case.sources[0].outline_m)
    assert found["buffer_m"].item() == pytest.approx(site.distance(shapely.points(exceeded)).max(), rel=0.01)


def test_closer_puffs_leave_the_concentration_on_the_valleys_floor_as_it_is(valley):
    model, across = SiteModel(example()), np.mgrid[2500:2501, -2100:-1700:10].reshape(2, -1).T
    model.field = PuffField(model.scene, Resolution(spacing=0.5))
    model.field.paths.weather = valley.model.field.paths.weather
    usual, closer = (
        criterion_ratios(one, one.case.criteria, one.points(across)).max() for one in (valley.model, model)
    )
    # The zone's tip moves by twice as much as the concentration.
    assert usual == pytest.approx(closer, rel=0.02)


def test_a_plume_grows_no_stronger_as_it_spreads_out_over_the_valleys_head(valley):
    model, lines = valley.model, np.mgrid[2000:3500:300, -900:600:15][::-1].transpose(1, 2, 0)
    hourly = model.hourly(model.points(lines), [model.channel("odour")])[0].reshape(*lines.shape[:2], -1)
    peaks = hourly.max(axis=1)
    peaks = peaks[:, peaks[0] > 4]
    assert peaks.shape[1] > 10
    assert (np.median(peaks[1:] / peaks[:-1], axis=1) < 1).all()


def test_odour_does_not_pile_up_where_the_drainage_ends_beyond_the_raster(valley):
    model, lines = valley.model, np.mgrid[4400:5700:200, -3600:-2000:20].transpose(1, 2, 0)
    peaks = criterion_ratios(model, model.case.criteria, model.points(lines)).reshape(lines.shape[:2]).max(1)
    assert peaks.max() < 1.1 * peaks[0]


def test_a_steady_scheme_says_when_the_site_calls_for_puffs(tmp_path):
    advice = 'use scheme = "puff"'
    assert f"cannot show. To see where, {advice}" in warnings_of(example(dispersion={"scheme": "isc3"}))
    assert advice not in warnings_of(example(dispersion={"scheme": "isc3"}, terrain=None))
    weather = write_weather(tmp_path, 100, calm_share=0.4)
    assert f"from hour to hour, {advice}" in warnings_of(
        downwind.load_case(write_case(tmp_path, weather=weather))
    )


def night_case(folder, **changes):
    tables = {
        "site": SITE | {"crs": "local", "latitude_deg": 36, "longitude_deg": -80, "utc_offset_h": -5},
        "weather": {"hours": NIGHT},
        "dispersion": PUFF,
        "terrain": {"file": str(VALLEY)},
        "sources": [PAD | {"emissions": {"odour": "2.6 ou/m2/s"}}],
        "receptors": named((900, -1600), (500, -900)),
        "criteria": [LIMIT | {"percentile": 100}],
        "separation": {"bearing_step_deg": 2, "max_distance_m": 15000},
        "figures": {"formats": ["png"]},
    }
    return downwind.load_case(write_case(folder, **tables | changes))


@pytest.fixture(scope="module")
def night(tmp_path_factory):
    folder, stages = tmp_path_factory.mktemp("night"), []
    result = downwind.run(night_case(folder), progress=lambda *stage: stages.append(stage))
    return result, folder / "out", stages


def test_a_zone_that_bends_is_drawn_as_it_lies(night):
    result, _, stages = night
    for words in ("paths", "distances", "outlines"):
        fractions = [fraction for stage, fraction in stages if words in stage]
        assert fractions == sorted(fractions) and fractions[-1] > 0.3
    # The second receptor is on the spur between the site and the first.
    assert result.receptors["verdict"].values.tolist() == [["fail", "pass"]]
    zone = enclosed(zone_outline(result.separation, 0))
    by_bearing = shapely.Polygon(
        np.column_stack([result.separation["x_m"][0], result.separation["y_m"][0]])
    ).buffer(0)
    assert shapely.contains_xy(by_bearing, [900, 500], [-1600, -900]).tolist() == [True, True]
    assert shapely.contains_xy(zone, [900, 500], [-1600, -900]).tolist() == [True, False]
    assert result.criteria[0].zone_area_m2 == pytest.approx(zone.area, rel=1e-3)
    reach_m = np.hypot(*shapely.get_coordinates(zone).T).max()
    assert reach_m == pytest.approx(result.criteria[0].max_distance_m, rel=0.01)


def holds_the_bend_but_not_the_spur(zone):
    return shapely.contains_xy(enclosed(zone.outline), [900, 500], [-1600, -900]).tolist() == [True, False]


def test_a_zone_that_the_search_cuts_off_is_drawn_as_it_lies(tmp_path):
    [zone] = zones_of(downwind.run(night_case(tmp_path, separation={"max_distance_m": 2500})))
    assert not zone.bounded.all() and holds_the_bend_but_not_the_spur(zone)
    assert np.hypot(*zone.outline.T).max() == pytest.approx(2500, rel=0.01)


def test_a_comparison_keeps_the_bent_zone_beside_a_steady_one(tmp_path):
    steady = night_case(tmp_path, title="steady", dispersion={"scheme": "isc3"})
    study = downwind.compare(steady, night_case(tmp_path, title="puffs"))
    straight, bent = option_zones(study, LIMIT["name"])
    assert straight.outline is None and holds_the_bend_but_not_the_spur(bent)


def test_an_uncertain_zone_is_drawn_as_it_lies(tmp_path, night):
    rate = {
        "key": "sources.*.emissions.odour",
        "relative": True,
        "distribution": "uniform",
        "low": 0.8,
        "high": 1.2,
    }
    study = downwind.uncertainty(night_case(tmp_path, uncertainty={"draws": 32, "inputs": [rate]}))
    zones = percentile_zones(study, 0)
    assert all(map(holds_the_bend_but_not_the_spur, zones))
    low, middle, high = (one.zone_area_m2 for one in study.criteria[0].percentiles)
    assert low < middle < high
    assert middle == pytest.approx(night[0].criteria[0].zone_area_m2, rel=0.05)


def test_the_report_shows_the_night_and_owns_to_the_drainage(night):
    result, out, _ = night
    downwind.save_result(result, out)
    report = (out / "report.html").read_text(encoding="utf-8")
    assert "No field data test the drainage" in report
    assert "straight and steady" not in report and "section along the wind" not in report
    assert "no less than 0.5 m/s" not in report and "J. Atmos. Sci. 39" in report
    assert "Each hour of the worst night at r1" in report
    with Image.open(out / "figures" / "night.png") as animation:
        assert animation.n_frames == 1 + len(NIGHT)
    again = downwind.load_result(out)
    assert again.terrain["concentration"].equals(result.terrain["concentration"])
    assert zone_outline(again.separation, 0).tolist() == zone_outline(result.separation, 0).tolist()
    features = [one for file in out.rglob("*.geojson") for one in json.loads(file.read_bytes())["features"]]
    areas = [one["properties"]["area_m2"] for one in features if "finding" in one["properties"]]
    assert areas == [pytest.approx(result.criteria[0].zone_area_m2, rel=1e-3)]


def test_breaks_in_the_weather_are_counted(tmp_path):
    hours = [HOUR | {"time": f"2021-10-01T{hour:02}:00"} for hour in (1, 2, 5, 6, 9)]
    result = run_case(tmp_path, site=SITE, weather={"hours": hours}, dispersion=PUFF, output={"hourly": True})
    assert "The weather has 2 breaks" in " ".join(result.warnings)
    values = result.hourly["odour"].values[:, 0]
    assert values == pytest.approx(values[1], rel=0.01)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"weather": {"screening": True}}, "screening's hours are in no real order"),
        ({"sources": [PAD | {"elevation_m": 20}]}, "takes the ground from a raster"),
        ({"dispersion": {"scheme": "isc3", "night_cooling_w_m2": 10}}, 'use scheme = "puff"'),
        ({"terrain": {"file": str(VALLEY), "station_m": [9000, 0]}}, "terrain.station_m.*not on the terrain"),
        (
            {"terrain": {"file": str(VALLEY)}, "sources": [PAD | {"position_m": [-2300, 0]}]},
            "terrain.file.*reaches only",
        ),
    ],
)
def test_what_puffs_cannot_do_is_refused_by_check(tmp_path, cli, tables, words):
    status, _, message = cli("check", write_case(tmp_path, **{"site": SITE, "dispersion": PUFF} | tables))
    assert status == 2
    assert re.search(words, " ".join(message.split()))
