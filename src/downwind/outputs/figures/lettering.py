"""Measure, wrap and shorten text, in points."""

import re
import unicodedata
from functools import lru_cache

from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties

from downwind.outputs.figures.fonts import families_for
from downwind.outputs.figures.style import DPI

LINE_HEIGHT = 1.32
"""In font sizes."""

_RULER = RendererAgg(1, 1, DPI)


@lru_cache(maxsize=4096)
def text_size_px(text: str, font: FontProperties) -> tuple[float, float, float]:
    """Return the width, height and descent of one line. Figures share most of their words."""
    return _RULER.get_text_width_height_descent(text, font, False)


@lru_cache(maxsize=4096)
def width_pt(text: str, size: float, bold: bool = False) -> float:
    """Return the width of one line."""
    font = FontProperties(family=families_for(text), size=size, weight="bold" if bold else "normal")
    return float(text_size_px(text, font)[0]) * 72 / DPI


def wrap(text: str, room_pt: float, size: float, bold: bool = False) -> list[str]:
    """Break text into lines that fit: between words where it can, and elsewhere in Chinese or a long word."""
    lines = []
    rest = " ".join(filter(None, re.split(r"[ \t\r\n]", text)))
    while len(rest) > 1 and (width := width_pt(rest, size, bold)) > room_pt:
        end = min(int(len(rest) * room_pt / width) + 4, len(rest) - 1)
        while True:
            space = rest.rfind(" ", end // 2, end + 1)
            end = space if space > 0 else max(end, 1)
            if end == 1 or width_pt(rest[:end], size, bold) <= room_pt:
                break
            end -= 1
        lines.append(rest[:end])
        rest = rest[end:].lstrip()
    return [*lines, rest] if rest else lines


def shorten(text: str, room_pt: float, size: float, bold: bool = False, most_lines: int = 1) -> list[str]:
    """Wrap text, and end it with an ellipsis if it needs more lines than it may have."""
    lines = wrap(text, room_pt, size, bold)
    return lines if len(lines) <= most_lines else [*lines[: most_lines - 1], f"{lines[most_lines - 1][:-1]}…"]


def joined(*parts: str, between: str = " · ") -> str:
    """Join texts so that a right-to-left name does not turn the numbers and words beside it round."""
    line = between.join(filter(None, parts))
    if any(unicodedata.bidirectional(character) in ("R", "AL") for character in line):
        return "\u200e" + f"\u200e{between}".join(f"\u2068{part}\u2069" for part in parts if part)
    return line
