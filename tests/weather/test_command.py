"""``downwind weather`` and its figures."""

import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from downwind.outputs.charts.wind_rose import draw_wind_rose

SITE = ("--latitude", 36.1, "--longitude", -79.95, "--utc-offset", -5, "--land-cover", "grassland")


@pytest.fixture
def file(june, tmp_path):
    june = june.astype({"wind_from_deg": object})
    june.loc[june.index[june.wind_speed_m_s > 0][5], "wind_from_deg"] = "VRB"
    june.drop([*range(50, 60), 100])[3:].to_csv(tmp_path / "mast.csv", index=False)
    return tmp_path / "mast.csv"


def test_the_command_writes_tables_figures_and_a_report(cli, file, tmp_path):
    status, printed, _ = cli(
        "weather", file, "--out", tmp_path / "out", *SITE, "--set", 'figures.formats=["png"]'
    )
    summary = json.loads((tmp_path / "out/summary.json").read_text(encoding="utf-8"))
    assert (status, summary["weather"]["hours"], summary["weather"]["missing_hours"]) == (0, 501, 10)
    assert f"Prevailing wind: from {summary['weather']['prevailing_direction']}" in printed
    assert {path.stem for path in (tmp_path / "out/figures").iterdir()} == {
        "stability",
        "wind_rose",
        "wind_rose_day_night",
    }
    assert "Blowing from" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    totals = pd.read_csv(tmp_path / "out/wind_frequency.csv").groupby("period").percent.sum()
    np.testing.assert_allclose(totals, [100, 100, 100], atol=0.01)
    assert pd.read_csv(tmp_path / "out/stability_by_hour.csv", index_col=0).values.sum() == 491


def test_the_hourly_table_and_the_isc_file_read_back(cli, prepare, file, tmp_path):
    cli("weather", file, "--out", tmp_path / "out", "--no-figures", *SITE)
    first = prepare(
        file, {"latitude_deg": 36.1, "longitude_deg": -79.95, "utc_offset_h": -5, "land_cover": "grassland"}
    )
    for name, keys in (("hourly.csv", {}), ("isc.met", {"calm_direction": "file"})):
        again = prepare(tmp_path / "out" / name, {}, **keys).sel(time=first["time"])
        np.testing.assert_array_equal(again["modelled"], first["modelled"])
        again, expected = (weather.isel(time=first["modelled"].values) for weather in (again, first))
        np.testing.assert_array_equal(again["stability_class"], expected["stability_class"])
        np.testing.assert_array_equal(again["status"] == "calm", expected["status"] == "calm")
        for key in ("wind_speed_m_s", "wind_from_deg", "temperature_k", "mixing_height_m"):
            np.testing.assert_allclose(again[key], expected[key], atol=0.051)


def test_an_assumption_travels_with_the_table(cli, june, tmp_path):
    june.iloc[:, :4].to_csv(tmp_path / "bare.csv", index=False)
    status, _, errors = cli("weather", tmp_path / "bare.csv", "--out", tmp_path / "a", *SITE)
    assert (status, "--assume-cloud" in errors) == (2, True)
    cli(
        "weather", tmp_path / "ba*.csv", "--out", tmp_path / "a", "--no-figures", "--assume-cloud", 0.5, *SITE
    )
    assert (
        "assumed cloud"
        in cli("weather", tmp_path / "a/hourly.csv", "--out", tmp_path / "b", "--no-figures")[2]
    )


def test_a_west_wind_is_drawn_to_the_left_with_its_share(prepare, hours):
    figure = draw_wind_rose(prepare(hours([4, 4, 4, 0], 270)))
    axes = figure.axes[0]
    (petal,) = axes.collections[-1].get_paths()
    tip = petal.vertices[petal.vertices[:, 0].argmin()]
    east, north = axes.transData.transform(tip) - axes.transData.transform((0, 0))
    assert east < 0
    assert north == pytest.approx(0, abs=1e-6)
    outer_ring_percent = float(axes.texts[-1].get_text().rstrip(" %"))
    assert outer_ring_percent * np.hypot(*petal.vertices.T).max() / axes.get_ylim()[1] == pytest.approx(75)
    words = " ".join(text.get_text() for text in figure.texts)
    assert all(phrase in words for phrase in ("blowing from", "Calm: 25.0 %", "Prevailing: from W"))


def test_reading_weather_needs_no_heavy_library():
    script = "import sys, downwind.prepare.weather.hours, downwind.weather.formats.tables.tabular"
    script += "; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout.split()
    assert not {"pvlib", "scipy", "matplotlib", "charset_normalizer"}.intersection(loaded)


def test_a_file_without_a_place_still_gives_its_wind(cli, prepare, file, tmp_path):
    status, _, errors = cli("weather", file, "--out", tmp_path / "out", "--no-figures")
    assert (status, "Only the wind is described" in errors, "--latitude" in errors) == (0, True, True)
    assert {"hourly.csv", "wind_frequency.csv", "isc.met"} & {
        p.name for p in (tmp_path / "out").iterdir()
    } == {
        "hourly.csv",
        "wind_frequency.csv",
    }
    again, first = prepare(tmp_path / "out/hourly.csv"), prepare(file)
    np.testing.assert_array_equal(again["stability_class"], first["stability_class"])


def test_wind_roses_alone_need_no_stability(cli, june, tmp_path):
    june.iloc[:, :3].to_csv(tmp_path / "wind.csv", index=False)
    command = (
        "weather",
        tmp_path / "wind.csv",
        "--out",
        tmp_path / "out",
        "--set",
        'figures.formats=["png"]',
    )
    status, _, errors = cli(*command)
    assert (status, "--wind-only" in errors) == (2, True)
    assert cli(*command, "--wind-only")[0] == 0
    assert {path.stem for path in (tmp_path / "out/figures").iterdir()} == {
        "wind_rose",
        "wind_rose_day_night",
    }
    weather = json.loads((tmp_path / "out/summary.json").read_text(encoding="utf-8"))["weather"]
    assert (weather["calm_hours"], weather["modelled_hours"]) == ((june.wind_speed_m_s == 0).sum(), 0)
