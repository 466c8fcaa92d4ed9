"""A figure set out from the top down, in points: heading, plots, key and notes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.transforms import Affine2D, BboxTransformTo, ScaledTranslation

from downwind.outputs.figures.fonts import fit_font
from downwind.outputs.figures.legend import number_label
from downwind.outputs.figures.lettering import LINE_HEIGHT, shorten, width_pt
from downwind.outputs.figures.style import GREY, INK, WIDTH_IN, new_figure

_KEY_SIZE = 8
_SWATCH_PT = 18
_INDENT_PT = _SWATCH_PT + 6


@dataclass(frozen=True)
class Symbol:
    """A sample in the key: the settings of a filled ``patch``, a ``line`` or a ``marker``."""

    kind: str
    style: Mapping[str, Any]


class Sheet:
    """Grows downwards as things are added, so that no title or key can run into anything else."""

    def __init__(self, title: str, subtitle: str, left_pt: float) -> None:
        self.figure = new_figure()
        self.figure.set_layout_engine(None)
        self.left_pt, self.room_pt = left_pt, WIDTH_IN * 72 - left_pt - 10
        self.cursor_pt = 5.0
        self._plots: list[tuple[Axes, float, float, float]] = []
        self._from_top = (
            Affine2D().scale(1 / 72, -1 / 72)
            + self.figure.dpi_scale_trans
            + ScaledTranslation(0, 1, BboxTransformTo(self.figure.bbox))
        )
        self.write(title, 11.5, bold=True)
        self.write(subtitle, 8.5, colour=GREY)
        self.cursor_pt += 5

    def write(
        self, text: str, size: float, bold: bool = False, colour: str = INK, indent_pt: float = 0
    ) -> None:
        """Add a paragraph."""
        for line in shorten(text, self.room_pt - indent_pt, size, bold, most_lines=6):
            self._put(line, self.left_pt + indent_pt, size, bold, colour)
            self.cursor_pt += size * LINE_HEIGHT

    def note(self, sentences: Sequence[str]) -> None:
        """Add the small print."""
        self.cursor_pt += 3
        self.write(" ".join(sentences), 7, colour=GREY)

    def plot(self, height_pt: float, below_pt: float, wide_pt: float | None = None) -> Axes:
        """Add axes, by default of the sheet's full width, with room below for their labels."""
        axes = self.figure.add_axes((0, 0, 1, 1))
        self._plots.append((axes, self.cursor_pt, wide_pt or self.room_pt, height_pt))
        self.cursor_pt += height_pt + below_pt
        return axes

    def entry(self, symbol: Symbol, heading: str, detail: str, finding: str) -> None:
        """Add a row to the key. The detail follows the bold heading on its line if it fits."""
        self._swatch(symbol, self.left_pt)
        after_pt = _INDENT_PT + width_pt(heading, _KEY_SIZE, bold=True) + 7
        if detail and after_pt + width_pt(detail, _KEY_SIZE) < self.room_pt:
            self._put(detail, self.left_pt + after_pt, _KEY_SIZE)
            detail = ""
        self.write(heading, _KEY_SIZE, bold=True, indent_pt=_INDENT_PT)
        for line in (detail, finding):
            self.write(line, _KEY_SIZE, indent_pt=_INDENT_PT)
        self.cursor_pt += 4

    def symbols(self, items: Sequence[tuple[Symbol, str]]) -> None:
        """Add short items to the key, side by side."""
        x, step = 0.0, _KEY_SIZE * LINE_HEIGHT + 2.5
        for symbol, text in items:
            lines = shorten(text, self.room_pt - _INDENT_PT, _KEY_SIZE, most_lines=3)
            width = _INDENT_PT + max(width_pt(line, _KEY_SIZE) for line in lines)
            if x and (x + width > self.room_pt or len(lines) > 1):
                x, self.cursor_pt = 0.0, self.cursor_pt + step
            self._swatch(symbol, self.left_pt + x)
            for number, line in enumerate(lines):
                self.cursor_pt += _KEY_SIZE * LINE_HEIGHT if number else 0
                self._put(line, self.left_pt + x + _INDENT_PT, _KEY_SIZE)
            x += width + 9
        self.cursor_pt += step if items else 0

    def colour_scale(self, levels: Sequence[float], colours: Sequence[Any]) -> None:
        """Add the key to filled contours. Each colour starts at its level, and the last has no end."""
        step = min(self.room_pt / (len(levels) + 1), 60)
        texts = [number_label(level, 4) for level in levels]
        size = min(_KEY_SIZE, _KEY_SIZE * (step - 3) / max(width_pt(text, _KEY_SIZE) for text in texts))
        for index, colour in enumerate(["none", *colours]):
            corner = (self.left_pt + index * step, self.cursor_pt + 1)
            self._add(Rectangle(corner, step, 9, facecolor=colour, edgecolor=GREY, linewidth=0.4))
        self.cursor_pt += 12
        for index, text in enumerate(texts, 1):
            self._put(text, self.left_pt + index * step, size, align="center")
        self.cursor_pt += _KEY_SIZE * LINE_HEIGHT + 5

    def finish(self) -> Figure:
        """Cut the figure to its content, and return it."""
        width, height = WIDTH_IN * 72, self.cursor_pt + 5
        self.figure.set_size_inches(WIDTH_IN, height / 72)
        for axes, top, wide, tall in self._plots:
            axes.set_position((self.left_pt / width, 1 - (top + tall) / height, wide / width, tall / height))
        return self.figure

    def _put(
        self, line: str, x: float, size: float, bold: bool = False, colour: str = INK, align: str = "left"
    ) -> None:
        style: dict[str, Any] = {
            "size": size,
            "weight": "bold" if bold else "normal",
            "color": colour,
            "ha": align,
        }
        fit_font(self.figure.text(x, self.cursor_pt + size, line, transform=self._from_top, **style))

    def _swatch(self, symbol: Symbol, x: float) -> None:
        y = self.cursor_pt + _KEY_SIZE * 0.65
        if symbol.kind == "patch":
            self._add(Rectangle((x + 0.5, y - 4), _SWATCH_PT, 8, **symbol.style))
        elif symbol.kind == "line":
            self._add(Line2D([x, x + _SWATCH_PT], [y, y], **symbol.style))
        else:
            self._add(Line2D([x + _SWATCH_PT - 5], [y], **symbol.style))

    def _add(self, artist: Line2D | Rectangle) -> None:
        artist.set_transform(self._from_top)
        self.figure.add_artist(artist)
