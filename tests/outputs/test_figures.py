from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.text import Text
from PIL import Image

from downwind.outputs.fields import contoured_fields, default_levels
from downwind.outputs.figures import fonts
from downwind.outputs.figures.fonts import font_warnings
from downwind.outputs.figures.lettering import width_pt, wrap
from downwind.outputs.maps.separation import draw_zones
from downwind.outputs.run_figures import draw_run_figures
from downwind.outputs.zones import places_of, zones_of

PNG_ONLY = {"formats": ["png"]}


def zone_map(result, title="Map", **settings):
    places = places_of(result, ["nuisance"])
    return draw_zones(result.layout, zones_of(result), title, "", places, settings)


def texts(figure):
    return [text for text in figure.findobj(Text) if text.get_visible() and text.get_text()]


def parts(figure, name):
    return figure.findobj(lambda artist: artist.get_gid() == name)


@pytest.mark.parametrize(("count", "spread_m"), [(12, 40), (28, 700), (500, 900)])
def test_labels_touch_no_label_marker_or_edge(made_result, count, spread_m):
    points = np.random.default_rng(count).normal((1400, 0), spread_m, (count, 2))
    names = [
        ("Farm", "北京村", "روستای کهریزک", "A very long name " * 6)[i % 4] + str(i) for i in range(count)
    ]
    result = made_result("EPSG:32756", (330_000, 6_250_000), dict(zip(names, points, strict=True)))
    figure = zone_map(result, "A title that goes on " * 9)
    figure.set_dpi(300)
    figure.draw_without_rendering()
    boxes = [(text.get_text(), text.get_window_extent()) for text in texts(figure)]
    assert [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)] == []
    assert all(figure.bbox.contains(*corner) for _, box in boxes for corner in box.corners())
    markers = figure.axes[0].transData.transform(points + np.array([330_000, 6_250_000]))
    labels = [text for text in figure.axes[0].texts if text.get_bbox_patch()]
    assert not any(label.get_window_extent().count_contains(markers) for label in labels)
    named = sum(label.get_text().startswith(("Farm", "北", "ر", "A very long name A")) for label in labels)
    assert named >= 8 or count == 500


def test_what_is_left_off_is_counted(made_result):
    crowd = {f"House {i}": (600 + i % 10 * 20, i // 10 * 20) for i in range(100)}
    figure = zone_map(made_result(receptors=crowd | {"town": (30_000, 0)}))
    named = sum(text.get_text().startswith("House") for text in texts(figure))
    small_print = " ".join(text.get_text() for text in figure.texts)
    assert f"no room to name {100 - named} receptors" in small_print
    assert "1 receptor lies off the map" in small_print


def test_a_huddle_of_failing_houses_leaves_a_name_for_a_lone_one(made_result):
    huddle = {f"House {i}": (600 + i % 6 * 15, i // 6 * 15) for i in range(36)}
    names = [text.get_text() for text in texts(zone_map(made_result(receptors=huddle | {"inn": (-900, 0)})))]
    assert "inn" in names and 1 <= sum(name.startswith("House") for name in names) <= 6


@pytest.mark.parametrize(
    ("crs", "origin"),
    [(None, (0, 0)), ("EPSG:3857", (1e6, 8.4e6)), ("EPSG:2263", (3e5, 6e4)), ("EPSG:2053", (5e4, 2.9e6))],
)
def test_the_scale_bar_measures_the_zone_truly_and_east_is_to_the_right(made_result, crs, origin):
    figure = zone_map(made_result(crs, origin, receptors={}))
    axes = figure.axes[0]
    bar_px = sum(part.get_window_extent().width for part in parts(figure, "scale"))
    assert axes.texts[1].get_text() == "500 m"
    edge = axes.transData.transform(parts(figure, "zone")[0].get_xydata()) - axes.transData.transform(origin)
    assert edge[[0, 18]] / bar_px * 500 == pytest.approx(np.array([[0, 1000], [1500, 0]]), abs=7)


def test_the_north_arrow_leans_with_the_meridian(made_result):
    figure = zone_map(made_result("EPSG:32633", (900_000, 7_700_000), receptors={}))
    tip, _, notch = parts(figure, "north")[0].get_xy()[:3]
    # 25.1° E, 69.1° N is 10.1° east of the central meridian: atan(tan 10.1° sin 69.1°) = 9.4°.
    assert np.degrees(np.arctan2(*(tip - notch))) == pytest.approx(-9.4, abs=0.1)


def test_an_unbounded_zone_is_left_open_and_reads_beyond(made_result):
    figure = zone_map(made_result(limit_m=1300))
    words = [text.get_text() for text in texts(figure)]
    assert "beyond 1,300 m" in words
    assert not any("1,300 m" in text and "beyond" not in text for text in words)
    edge = parts(figure, "zone")[0].get_xydata()
    assert np.isnan(edge[:, 0]).sum() == 20  # between the 21 bearings from 40° to 140°


def test_every_format_is_written_with_names_as_text(made_result, tmp_path):
    result = replace(made_result(source=r"<script> $x_1$ $\frac$ =1+1"), grid=None)
    (picture,), warnings = draw_run_figures(result, tmp_path)
    image = Image.open(picture.path)
    assert (image.width, round(image.info["dpi"][0]), warnings) == (1950, 300, [])
    assert picture.path.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
    drawing = picture.path.with_suffix(".svg").read_text("utf-8")
    assert "&lt;script&gt; $x_1$" in drawing
    assert "<script" not in drawing


def test_persian_letters_are_joined():
    letters = "کهریزک"
    assert width_pt(letters, 10) < 0.9 * width_pt("\u200c".join(letters), 10)


def test_a_missing_font_is_named(made_result, monkeypatch):
    monkeypatch.setattr(fonts, "_installed", dict)
    monkeypatch.setattr(fonts, "_family_with", fonts._family_with.__wrapped__)
    (warning,) = font_warnings(zone_map(made_result(receptors={"上海": (900, 0), "تهران": (0, 900)})))
    assert "'上海'" in warning
    assert "Noto Sans CJK" in warning


def test_the_extent_is_kept(made_result):
    axes = zone_map(made_result(), x_m=[-500, 2500], y_m=[-1000, 1000]).axes[0]
    assert (*axes.get_xlim(), *axes.get_ylim()) == pytest.approx((-500, 2500, -1000, 1000))


def test_settings_that_name_nothing_are_reported(made_result, tmp_path):
    settings = {"titles": {"seperation": "x"}, "levels": {"odor": [1]}}
    result = made_result(figures=PNG_ONLY | settings | {"contours": []})
    result.summary["layout"]["background"] = str(tmp_path / "gone.tif")
    _, warnings = draw_run_figures(result, tmp_path)
    assert "no background" in warnings[0]
    assert [warning.split("Did you mean ")[1] for warning in warnings[1:]] == ["'separation'?", "'odour'?"]


def test_the_background_lies_under_the_map(made_result, write_raster):
    bands = np.full((3, 60, 60), 255, "uint8")
    bands[1:, :30, :30] = 0  # red to the north-west
    figure = zone_map(made_result(receptors={}), background=write_raster(bands, (-3000, 3000), 100))
    figure.canvas.draw()
    pixels = np.asarray(figure.canvas.buffer_rgba())[::-1]
    places = figure.axes[0].transData.transform([(-700, 800), (-700, -800)]).astype(int)
    assert [pixels[y, x, 1] < 128 for x, y in places] == [True, False]


def test_a_peak_factor_gets_its_own_contours(made_result):
    result = made_result()
    assert [field.name for field in contoured_fields(result)] == ["odour_p98"]
    result.grid["criterion_ratio"] *= 2.3
    (field,) = contoured_fields(result)
    assert (field.name, field.limits) == ("odour_criterion_1", (("nuisance", 3.0),))
    assert field.values == pytest.approx(2.3 * result.grid["odour_p98"].values)


@given(st.floats(-12, 8), st.floats(0, 15), st.floats(0.01, 0.99))
def test_default_levels_rise_and_hold_the_limit(lowest, decades, share):
    values = np.logspace(lowest, lowest + decades, 200)
    limit = 10 ** (lowest + share * decades)
    levels = default_levels(values, [limit])
    assert 1 <= len(levels) <= 10
    assert (np.diff(levels) > 0).all()
    assert limit in levels or not values[0] < limit < values[-1]


@given(st.text("Wi 北", max_size=120), st.floats(20, 300))
def test_wrapped_lines_fit_and_lose_nothing(text, room_pt):
    lines = wrap(text, room_pt, 8)
    assert all(width_pt(line, 8) <= room_pt for line in lines)
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")
