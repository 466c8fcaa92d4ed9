"""A figure that is recorded, or written by a second process, is the one that matplotlib would save."""

import re
import sys
from io import BytesIO
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.patches import Circle
from PIL import Image

from downwind.outputs.figures.saving import save_figure
from downwind.outputs.figures.second_process import second_process
from downwind.outputs.figures.style import new_figure, styled

NUMBER = re.compile(r"-?\d+\.?\d*(?:e-?\d+)?")


@styled
def chart(title="Odour (ou/m³)", pixels=False):
    """One of each thing that a renderer is asked for."""
    figure = new_figure(2, 3)
    figure.set_layout_engine(None)
    axes = figure.add_axes((0.2, 0.2, 0.7, 0.6), title=title, xlim=(0, 4), ylim=(0, 4))
    values = np.arange(9.0).reshape(3, 3)
    axes.pcolormesh(values)
    axes.contourf([2, 3, 5], [2, 3, 5], values, alpha=0.5)
    axes.scatter([1, 2, 3], [3, 1, 2], [10, 40, 90], rasterized=pixels)
    axes.add_patch(circle := Circle((2, 2), 1.5, hatch="///", fill=False))
    axes.plot([-1, 2, 6], [0, 2, 3], "o--")[0].set_clip_path(circle)
    axes.text(0.5, 0.5, "school", rotation=30, bbox={"facecolor": "white"})
    return figure


@styled
def by_matplotlib(figure, suffix):
    figure.savefig(content := BytesIO(), format=suffix, dpi=300)
    return BytesIO(content.getvalue())


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.mark.parametrize("pixels", [False, True])
def test_the_png_has_matplotlibs_pixels(tmp_path, pixels):
    with Image.open(save_figure(chart(pixels=pixels), tmp_path, "chart")) as ours:
        assert (ours.mode, ours.info["dpi"]) == ("RGB", pytest.approx((300, 300), abs=0.01))
        theirs = Image.open(by_matplotlib(chart(pixels=pixels), "png")).convert("RGB")
        assert np.array_equal(ours, theirs)
    assert (b"<image" in (tmp_path / "chart.svg").read_bytes()) == pixels


def test_the_svg_has_matplotlibs_shapes_in_their_places(tmp_path):
    def shapes(file):
        keys = ("d", "transform", "x", "y", "width", "height", "style")
        found = [
            (element.tag, "clip-path" in element.attrib, " ".join(element.get(key, "") for key in keys))
            for element in ElementTree.parse(file).iter()
        ]
        return [(tag, clipped, words) for tag, clipped, words in found if words.strip()]

    save_figure(chart(), tmp_path, "chart")
    ours, theirs = shapes(tmp_path / "chart.svg"), shapes(by_matplotlib(chart(), "svg"))
    assert len(ours) > 80
    for (*kind, words), (*their_kind, their_words) in zip(ours, theirs, strict=True):
        assert (kind, NUMBER.sub("", words)) == (their_kind, NUMBER.sub("", their_words))
        numbers, their_numbers = ([float(n) for n in NUMBER.findall(text)] for text in (words, their_words))
        assert numbers == pytest.approx(their_numbers, abs=0.05)


def test_a_second_process_writes_the_same_bytes_and_ends(tmp_path):
    save_figure(chart(), tmp_path / "here", "chart")
    with second_process(True) as second:
        save_figure(chart(), tmp_path / "there", "chart", second_process=second)
        assert [offer.result(60) for offer, *_ in second._owed.values()] == [True] * 3
    assert second._child.returncode == 0
    assert contents(tmp_path / "there") == contents(tmp_path / "here")


@pytest.mark.parametrize("fault", ["killed", "missing"])
def test_without_its_second_process_a_figure_is_still_written(tmp_path, monkeypatch, fault):
    if fault == "missing":
        monkeypatch.setattr(sys, "executable", str(tmp_path / "no python"))
    save_figure(chart(), tmp_path / "here", "chart")
    with second_process(True) as second:
        if fault == "killed":
            second._child.kill()
        save_figure(chart(), tmp_path / "there", "chart", second_process=second)
    assert contents(tmp_path / "there") == contents(tmp_path / "here")


def test_a_file_that_the_second_process_cannot_write_is_an_error_here(tmp_path, capfd):
    def save():
        with second_process(True) as second:
            save_figure(chart(), tmp_path, "chart", second_process=second)
            assert [offer.result(60) for offer, *_ in second._owed.values()] == [True, False, False]

    (tmp_path / "chart.svg").mkdir()
    with pytest.raises(OSError, match=r"chart\.svg"):
        save()
    assert capfd.readouterr() == ("", "")


def test_an_interruption_leaves_no_process(tmp_path):
    with pytest.raises(KeyboardInterrupt), second_process(True) as second:
        save_figure(chart(), tmp_path, "chart", second_process=second)
        raise KeyboardInterrupt
    assert second._child.poll() is not None
