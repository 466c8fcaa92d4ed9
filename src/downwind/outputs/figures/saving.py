"""Write a figure as PNG, SVG and PDF."""

import struct
import zlib
from collections.abc import Iterable
from io import BytesIO
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, LogFormatter, LogLocator, NullFormatter
from PIL import Image

from downwind.outputs.figures.fonts import MAIN_FAMILY, fit_font
from downwind.outputs.figures.legend import number_label
from downwind.outputs.figures.recording import Recording, can_record, record
from downwind.outputs.figures.second_process import SecondProcess
from downwind.outputs.figures.style import DPI, FORMATS, styled

_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


@styled
def save_figure(
    figure: Figure,
    folder: Path,
    name: str,
    formats: Iterable[str] = FORMATS,
    second_process: SecondProcess | None = None,
) -> Path:
    """Write ``name.png`` at 300 dpi, and the other formats asked for. Return the path of the PNG.

    With a ``second_process``, the files are not sure to be there until it is asked to finish them.
    """
    _plain_ticks(figure)
    artists = figure.findobj()
    fonts = {font for text in artists if isinstance(text, Text) for font in fit_font(text).get_fontfamily()}
    folder.mkdir(parents=True, exist_ok=True)
    files = [folder / f"{name}.{suffix}" for suffix in FORMATS if suffix in ("png", *formats)]
    if not all(map(can_record, artists)):
        for file in files:
            _write(figure, file)
    # A font that was installed lately is known only to this process.
    elif second_process and fonts <= {MAIN_FAMILY}:
        second_process.add(write_recording, record(figure), files)
    else:
        recording = record(figure)
        for file in files:
            write_recording(recording, file)
    return files[0]


@styled
def write_recording(recording: Recording, file: Path) -> None:
    """Write a recorded figure in the format of the file's suffix."""
    _write(recording.as_figure(), file)


def _write(figure: Figure, file: Path) -> None:
    suffix = file.suffix[1:]
    if suffix == "png":
        # savefig would draw a figure twice to lay it out.
        figure.set_dpi(DPI)
        renderer = RendererAgg(*figure.canvas.get_width_height(), DPI)
        figure.draw(renderer)
        figure.set_layout_engine(None)
        file.write_bytes(_png(np.asarray(renderer.buffer_rgba())))
    else:
        figure.savefig(content := BytesIO(), format=suffix, dpi=DPI, metadata=_UNDATED[suffix])
        file.write_bytes(content.getvalue())


def _png(rgba: np.ndarray) -> bytes:
    """Return an opaque PNG in which each row is stored as its difference from the row above.

    Pillow tries every filter on every row, which takes three times as long and makes a figure no smaller.
    """
    height, width = rgba.shape[:2]
    rgb = np.frombuffer(Image.fromarray(rgba).tobytes("raw", "RGB"), np.uint8).reshape(height, -1)
    rows = np.empty((height, 1 + 3 * width), np.uint8)
    rows[:, 0], rows[0, 1:] = 2, rgb[0]  # 2 is PNG's number for that filter.
    np.subtract(rgb[1:], rgb[:-1], out=rows[1:, 1:])
    per_metre = round(DPI / 0.0254)
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0),  # 8-bit RGB, not interlaced
        b"pHYs" + struct.pack(">IIB", per_metre, per_metre, 1),
        b"IDAT" + zlib.compress(rows.data, 3),
        b"IEND",
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks
    )


def _plain_ticks(figure: Figure) -> None:
    """Write logarithmic ticks as plain numbers, since formulas are off."""
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if isinstance(axis.get_major_formatter(), LogFormatter):
                axis.set_major_formatter(FuncFormatter(lambda value, _: number_label(value)))
            if isinstance(axis.get_minor_formatter(), LogFormatter):
                low, high = sorted(axis.get_view_interval())
                axis.set_minor_formatter(axis.get_major_formatter() if high < 100 * low else NullFormatter())
                # Such a range may hold a single power of ten.
                if getattr(axis.get_transform(), "base", None) == 10 and 10 * low <= high < 100 * low:
                    axis.set_minor_locator(LogLocator(subs=(2, 5)))
