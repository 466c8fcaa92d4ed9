"""The worst night over the terrain: its wind, and the plume hour by hour."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

from downwind.arrays import Array
from downwind.outputs.figures.fonts import fit_font
from downwind.outputs.figures.legend import band_colours, unit_label
from downwind.outputs.figures.style import INK, styled
from downwind.outputs.maps.relief import add_relief
from downwind.outputs.maps.site import SiteMap
from downwind.outputs.zones import places_of
from downwind.results.result import Result

_ARROWS_ACROSS = 34
_FRAME_MS, _FRAME_DPI = 600, 120
_DEPTHS_M = (25, 50, 100, 150, 200)
_LABEL_BOX = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 2.5}


def _hour_words(result: Result, hour: xr.Dataset) -> str:
    weather = result.weather.sel(time=hour["time"])
    wind = (
        "calm"
        if weather["status"] == "calm"
        else f"{float(weather['wind_speed_m_s']):.1f} m/s from {float(weather['wind_from_deg']):.0f}°"
    )
    when = str(np.datetime_as_string(hour["time"].values, "m")).replace("T", " ")
    return f"Hour ending {when}; the station has {wind}".replace("has calm", "is calm")


def _terrain_map(
    result: Result, title: str, subtitle: str, settings: Mapping[str, Any]
) -> tuple[SiteMap, Array, Array]:
    assert result.terrain is not None
    x, y = result.terrain["easting_m"].values, result.terrain["northing_m"].values
    site_map = SiteMap(
        result.layout, np.column_stack([x.ravel(), y.ravel()]), title, subtitle, settings, margin=0
    )
    add_relief(site_map, result.terrain)
    return site_map, x, y


def _add_arrows(site_map: SiteMap, x: Array, y: Array, hour: xr.Dataset, fastest_m_s: float) -> Any:
    every = max(
        round(site_map.shows(np.column_stack([x.ravel(), y.ravel()])).sum() ** 0.5 / _ARROWS_ACROSS), 1
    )
    cells = np.s_[every // 2 :: every, every // 2 :: every]
    # The cells run east and north, which on some grids are not along the page.
    east, north = (np.array([x[end] - x[0, 0], y[end] - y[0, 0]]) for end in ((0, 1), (1, 0)))
    east, north = (np.diff(site_map.on_page(np.array([[0, 0], one])), axis=0)[0] for one in (east, north))
    speeds = np.stack([hour["wind_east_m_s"].values[cells], hour["wind_north_m_s"].values[cells]], axis=-1)
    wind = speeds @ np.array([east / np.hypot(*east), north / np.hypot(*north)])
    scale = fastest_m_s * _ARROWS_ACROSS / 1.5
    return site_map.axes.quiver(
        x[cells],
        y[cells],
        wind[..., 0],
        wind[..., 1],
        scale=scale,
        width=0.0022,
        color=INK,
        alpha=0.75,
        minlength=0.5,
        zorder=3,
    )


def _fastest_m_s(hours: xr.Dataset) -> float:
    return max(float(np.percentile(np.hypot(hours["wind_east_m_s"], hours["wind_north_m_s"]), 97)), 0.5)


@styled
def draw_night_wind(result: Result, title: str, settings: Mapping[str, Any]) -> Figure:
    """Draw the wind near the ground and the depth of cold air, in the worst night's worst hour."""
    assert result.terrain is not None
    hour = result.terrain.isel(time=int(result.terrain.attrs["worst_hour"]))
    site_map, x, y = _terrain_map(result, title, _hour_words(result, hour), settings)
    if hour["cold_air_m"].max() > _DEPTHS_M[0]:
        colours = [to_rgba("#0072B2", opacity) for opacity in np.linspace(0.1, 0.55, len(_DEPTHS_M))]
        site_map.axes.contourf(x, y, hour["cold_air_m"], [*_DEPTHS_M, 1e5], colors=colours, zorder=1)
        site_map.sheet.write("Depth of the cold air (m)", 8, bold=True)
        site_map.sheet.colour_scale(_DEPTHS_M, colours)
    fastest_m_s = _fastest_m_s(hour)
    arrows = _add_arrows(site_map, x, y, hour, fastest_m_s)
    key_m_s = max(round(fastest_m_s), 0.5)
    site_map.axes.quiverkey(
        arrows, 0.93, 1.015, key_m_s, f"{key_m_s:g} m/s", labelpos="W", fontproperties={"size": 7}
    )
    site_map.notes.insert(
        0, "Arrows show the modelled wind near the ground. No field data test the drainage."
    )
    return site_map.finish(places_of(result, []), name_sources=False)


@styled
def write_night(result: Result, title: str, subtitle: str, settings: Mapping[str, Any], file: Path) -> None:
    """Write the night as an animated PNG. A program that shows only its first frame shows the worst hour."""
    night = result.terrain
    assert night is not None
    site_map, x, y = _terrain_map(result, title, subtitle, settings)
    values = night["concentration"]
    middle = result.criteria[0].threshold if result.criteria else float(values.max()) / 100 or 1.0
    levels = [float(f"{middle * factor:.2g}") for factor in (1 / 10, 1 / 3, 1, 10 / 3, 10)]
    colours = [to_rgba(colour, 0.75) for colour in band_colours(len(levels))]
    site_map.sheet.write(
        f"{values.attrs['long_name']}, hourly mean ({unit_label(values.attrs['units'])})", 8, bold=True
    )
    site_map.sheet.colour_scale(levels, colours)
    site_map.notes.insert(0, "Arrows show the modelled wind near the ground.")
    figure = site_map.finish(places_of(result, []), name_sources=False)
    figure.set_dpi(_FRAME_DPI)
    canvas, axes, frames = FigureCanvasAgg(figure), site_map.axes, []
    for index in range(night.sizes["time"]):
        hour = night.isel(time=index)
        top = 2 * max(float(hour["concentration"].max()), levels[-1])
        drawn = [
            axes.contourf(x, y, hour["concentration"], [*levels, top], colors=colours, zorder=1),
            _add_arrows(site_map, x, y, hour, _fastest_m_s(night)),
            axes.text(
                0.015,
                0.98,
                _hour_words(result, hour),
                transform=axes.transAxes,
                va="top",
                size=8,
                bbox=_LABEL_BOX,
                zorder=9,
            ),
        ]
        for text in figure.findobj(Text):
            fit_font(text)
        canvas.draw()
        frames.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"))
        for artist in drawn:
            artist.remove()
    # One palette for all keeps the file small. Without greys of its own, the relief would be tinted.
    palette = frames[int(night.attrs["worst_hour"])].quantize(192, Image.Quantize.MAXCOVERAGE)
    palette.putpalette(
        [*np.repeat(np.arange(3, 256, 4), 3).tolist(), *(palette.getpalette() or [])[: 3 * 192]]
    )
    frames = [frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames]
    worst = frames[int(night.attrs["worst_hour"])].copy()
    file.parent.mkdir(parents=True, exist_ok=True)
    worst.save(
        file,
        save_all=True,
        append_images=frames,
        default_image=True,
        duration=_FRAME_MS,
        loop=0,
        dpi=(_FRAME_DPI, _FRAME_DPI),
    )
