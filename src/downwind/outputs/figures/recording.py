"""Lay a figure out once, and keep its strokes and words for every format.

Most of matplotlib's time goes on ticks, text and transforms, which ``savefig`` works out afresh for each
file. A recording is also plain data, so another process can write the files.
"""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple, cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import FigureCanvasBase, GraphicsContextBase, RendererBase
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox, Transform, TransformedPath

from downwind.arrays import Array
from downwind.outputs.figures.lettering import text_size_px
from downwind.outputs.figures.style import DPI

Call = tuple[str, tuple[Any, ...], dict[str, Any]]
"""The name of a renderer's method, and its arguments. Positions are pixels from the lower left corner."""


@dataclass(frozen=True)
class Recording:
    """What a figure asked of its renderer."""

    size_in: tuple[float, float]
    calls: list[Call]

    def as_figure(self) -> Figure:
        """Return a figure that looks the same, and has nothing to work out."""
        figure = Figure(self.size_in, DPI, frameon=False)
        figure.add_artist(_Playback(self.calls))
        return figure


def can_record(artist: Artist) -> bool:
    """Return False for pixels, which each format treats in its own way."""
    return not (isinstance(artist, AxesImage) or artist.get_rasterized())


def record(figure: Figure) -> Recording:
    """Lay out and record a figure, all of whose artists ``can_record``."""
    figure.set_dpi(DPI)
    recorder = _RecordingCanvas(figure).get_renderer()
    figure.draw(recorder)
    width_in, height_in = figure.get_size_inches().tolist()
    return Recording((width_in, height_in), recorder.calls)


class _RecordingCanvas(FigureCanvasBase):
    """Gives the recorder to the layout engine too, which measures with its canvas's renderer."""

    def __init__(self, figure: Figure) -> None:
        super().__init__(figure)
        self._recorder = _Recorder(figure.bbox.width, figure.bbox.height)

    def get_renderer(self) -> "_Recorder":
        return self._recorder


class _Matrix(NamedTuple):
    """A transform to pixels. Those that a renderer is given are all affine."""

    values: Array


class _Pen(NamedTuple):
    """Colours and line styles, and apart from them the box and the outline that they are clipped to."""

    style: GraphicsContextBase
    box: tuple[float, ...] | None
    outline: tuple[Path, tuple[float, ...]] | None


def _frozen(argument: Any) -> Any:
    """Return an argument as it is now, with no ties to the figure."""
    if isinstance(argument, Transform):
        return _Matrix(argument.get_matrix().copy())
    if not isinstance(argument, GraphicsContextBase):
        return argument
    box = argument.get_clip_rectangle()
    path: Any
    path, transform = argument.get_clip_path()
    style: Any = copy(argument)
    style.set_clip_rectangle(None)
    style.set_clip_path(None)
    return _Pen(
        style,
        None if box is None else tuple(box.get_points().ravel().tolist()),
        None if transform is None else (path, Affine2D(transform.get_matrix()).to_values()),
    )


def _recorded(name: str) -> Callable[..., None]:
    def keep(self: "_Recorder", *arguments: Any, **options: Any) -> None:
        self.calls.append((name, tuple(map(_frozen, arguments)), options))

    return keep


class _Recorder(RendererBase):
    def __init__(self, width_px: float, height_px: float) -> None:
        super().__init__()
        self.calls: list[Call] = []
        self._size_px = width_px, height_px

    open_group = _recorded("open_group")
    close_group = _recorded("close_group")
    draw_path = _recorded("draw_path")
    draw_markers = _recorded("draw_markers")
    draw_path_collection = _recorded("draw_path_collection")
    draw_quad_mesh = _recorded("draw_quad_mesh")

    def draw_text(self, gc: Any, x: float, y: float, s: str, prop: Any, angle: float, **_: Any) -> None:  # type: ignore[override]
        self.calls.append(("draw_text", (_frozen(gc), x, y, s, prop, angle), {}))

    def get_text_width_height_descent(self, s: str, prop: Any, ismath: Any) -> tuple[float, float, float]:
        return text_size_px(s, prop.copy())

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self._size_px

    def points_to_pixels(self, points: Any) -> Any:
        return points * DPI / 72

    def flipy(self) -> bool:
        return False


class _Playback(Artist):
    def __init__(self, calls: list[Call]) -> None:
        super().__init__()
        self._calls = calls

    def draw(self, renderer: RendererBase) -> None:
        """Repeat the calls in the renderer's own unit, which is the point in SVG and PDF."""
        scale = cast("float", renderer.points_to_pixels(72)) / DPI
        to_page, height = np.diag([scale, scale, 1]), renderer.get_canvas_width_height()[1]

        # Artists that shared a clip still must, or a PDF would state it again for each.
        @cache
        def clip_box(*edges: float) -> Bbox:
            return Bbox.from_extents(*(scale * edge for edge in edges))

        @cache
        def clip_outline(path: Path, matrix: tuple[float, ...]) -> TransformedPath:
            return TransformedPath(path, Affine2D.from_values(*matrix).scale(scale))

        def on_page(argument: Any) -> Any:
            if isinstance(argument, _Matrix):
                return Affine2D(to_page @ argument.values)
            if not isinstance(argument, _Pen):
                return argument
            pen = renderer.new_gc()
            pen.copy_properties(argument.style)
            if argument.box:
                pen.set_clip_rectangle(clip_box(*argument.box))
            if argument.outline:
                pen.set_clip_path(clip_outline(*argument.outline))
            return pen

        for name, recorded, options in self._calls:
            arguments = list(map(on_page, recorded))
            if name == "draw_text":
                x, y = scale * arguments[1], scale * arguments[2]
                arguments[1:3] = x, height - y if renderer.flipy() else y
            getattr(renderer, name)(*arguments, **options)
