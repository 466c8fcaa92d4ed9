"""The look that every figure shares. Nothing here touches pyplot."""

from collections.abc import Callable
from contextvars import ContextVar
from functools import wraps
from threading import RLock
from typing import Any, ParamSpec, TypeVar

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from downwind.outputs.figures.fonts import BOXES_FAMILY, MAIN_FAMILY
from downwind.outputs.figures.legend import PALETTE

FORMATS = ("png", "svg", "pdf")
DPI = 300
WIDTH_IN = 6.5
"""The text width of an A4 or Letter page, so that type prints at its stated size."""

LINE_STYLES = ("-", "--", "-.", ":")
INK = "#222222"
GREY = "#666666"

_SETTINGS: dict[Any, Any] = {
    "font.family": [MAIN_FAMILY, BOXES_FAMILY],
    "font.size": 8.5,
    "text.color": INK,
    "text.parse_math": False,
    "axes.titlesize": 10.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # or every plot's ticks would be measured, in case they lay above it
    "axes.labelcolor": INK,
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 9),
    "axes.prop_cycle": cycler(color=PALETTE),
    "figure.titlesize": 10.5,
    "figure.titleweight": "bold",
    "grid.color": "#DDDDDD",
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "text.hinting": "no_hinting",  # so that text measures the same at every resolution and in every format
    "svg.hashsalt": "downwind",
}

Arguments = ParamSpec("Arguments")
Drawn = TypeVar("Drawn")


_HOUSE_STYLE = {
    key: value for key, value in dict.items(matplotlib.rcParamsDefault) if not key.startswith("backend")
} | dict(matplotlib.RcParams(_SETTINGS))
_drawing = ContextVar("drawing", default=False)
_ONE_AT_A_TIME = RLock()  # matplotlib's caches are not made for threads


class _SettingsByThread(matplotlib.RcParams):
    """Answers with the house style inside a ``styled`` call, and with the host's own settings elsewhere.

    matplotlib has one table of settings, and takes some, such as hinting, from nowhere else. Writing to it,
    even for a moment, would restyle what other threads draw.
    """

    def __getitem__(self, key: Any) -> Any:
        return _HOUSE_STYLE[key] if _drawing.get() and key in _HOUSE_STYLE else super().__getitem__(key)


matplotlib.rcParams.__class__ = _SettingsByThread


def styled(draw: Callable[Arguments, Drawn]) -> Callable[Arguments, Drawn]:
    """Decorate a function that draws, so that it has the house style and ``$`` starts no formula."""

    @wraps(draw)
    def draw_in_style(*arguments: Arguments.args, **options: Arguments.kwargs) -> Drawn:
        outside = _drawing.set(True)
        try:
            with _ONE_AT_A_TIME:
                return draw(*arguments, **options)
        finally:
            _drawing.reset(outside)

    return draw_in_style


@styled
def new_figure(height_in: float = 4.0, width_in: float = WIDTH_IN) -> Figure:
    """Return an empty figure that lays itself out."""
    figure = Figure(figsize=(width_in, height_in), layout="constrained")
    FigureCanvasAgg(figure)
    return figure
