"""Every figure of a run, with its caption."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from matplotlib.figure import Figure

from downwind.errors import InputError, suggest
from downwind.geo.imagery import read_image
from downwind.outputs.charts.profiles import describe_hour, draw_along_wind, draw_section
from downwind.outputs.exposure import worst_pairs
from downwind.outputs.fields import all_fields, contoured_fields, figure_settings
from downwind.outputs.figure_saver import FigureSaver
from downwind.outputs.figures.legend import unit_label
from downwind.outputs.figures.lettering import joined, wrap
from downwind.outputs.figures.second_process import SecondProcess
from downwind.outputs.figures.style import FORMATS, styled
from downwind.outputs.maps.contours import draw_contours
from downwind.outputs.maps.separation import close_view, draw_zones
from downwind.outputs.maps.site import site_points
from downwind.outputs.report.content import Picture
from downwind.outputs.zones import ZONE_COLOURS, places_of, zones_of
from downwind.results.result import Result

FIGURES_FOLDER = "figures"
_PANELS_PER_FIGURE = 3
_RECEPTORS_PER_FIGURE = 6

Item = TypeVar("Item")
Drawing = tuple[str, Figure, str]
"""A figure between its name and its caption."""


@dataclass
class _Titles:
    """The user's titles by figure name, and the names that have been asked for."""

    stated: Mapping[str, str]
    asked: list[str] = field(default_factory=list)

    def __call__(self, name: str, default: str) -> str:
        self.asked.append(name)
        return self.stated.get(name, default)


def draw_run_figures(
    result: Result, folder: Path, second_process: SecondProcess | None = None
) -> tuple[list[Picture], list[str]]:
    """Write the figures under ``folder/figures``, and return their pictures and any warnings."""
    settings = figure_settings(result)
    warnings = _drop_unusable_background(result, settings)
    titles = _Titles(settings.get("titles", {}))
    saver = FigureSaver(folder, settings.get("formats", FORMATS), second_process, warnings)
    pictures = [
        saver.picture(figure, name, caption)
        for draw in (_separation_maps, _contour_maps, _profiles, _exposure, _night_wind, _other_figures)
        for name, figure, caption in draw(result, settings, titles)
    ]
    if result.terrain is not None:
        pictures.append(_night(result, settings, titles, folder / FIGURES_FOLDER / "night.png"))
    return pictures, list(dict.fromkeys(saver.warnings + _unused_settings(result, settings, titles.asked)))


def _drop_unusable_background(result: Result, settings: dict[str, Any]) -> list[str]:
    """A picture that has moved or lies elsewhere must not cost the user a finished run."""
    if "background" not in settings:
        return []
    path, layout = Path(settings["background"]), result.layout
    site = site_points(layout)
    bounds_m = (*(site.min(axis=0) - 500).tolist(), *(site.max(axis=0) + 500).tolist())
    try:
        if read_image(path, layout.crs, bounds_m, (200, 200))[..., 3].any():
            return []
        return [f"The background {path.name} does not cover the site. Check its coordinate system."]
    except (InputError, OSError) as error:
        del settings["background"]
        reason = error.cause if isinstance(error, InputError) else "it cannot be opened"
        return [f"The maps have no background, because of {path}: {reason}."]


def _unused_settings(result: Result, settings: Mapping[str, Any], figures: Sequence[str]) -> list[str]:
    fields = list(all_fields(result))
    choices = {"titles": figures, "levels": [*result.pollutants, *fields], "contours": fields}
    return [
        f"figures.{key} names {name!r}, which this run does not have. "
        + (suggest(name, known) if known else "Contours need [receptors.grid].")
        for key, known in choices.items()
        for name in settings.get(key, ())
        if name not in known
    ]


def _pages(stem: str, items: Sequence[Item], most: int) -> Iterator[tuple[str, list[Item]]]:
    """Share items evenly among as few figures as will hold them, named ``stem``, ``stem_2`` and so on."""
    for number, indices in enumerate(np.array_split(range(len(items)), max(-(-len(items) // most), 1)), 1):
        yield stem if number == 1 else f"{stem}_{number}", [items[index] for index in indices]


def _subtitle(result: Result) -> str:
    """Name the case and the weather, so that a map cannot be taken for more than it is."""
    weather = result.weather
    hours = int(weather["modelled"].sum())
    if weather.attrs["kind"] == "screening":
        basis = "worst-case screening"
    elif hours == 1:
        basis = "one hour of weather"
    else:
        basis = f"{hours:,} hours modelled"
    title = result.title
    return joined(title, "" if basis in title.lower() else basis)


def _separation_maps(result: Result, settings: Mapping[str, Any], titles: _Titles) -> Iterator[Drawing]:
    layout, subtitle, last_view = result.layout, _subtitle(result), np.empty(0)
    for name, zones in _pages("separation", zones_of(result), len(ZONE_COLOURS)):
        places = places_of(result, [zone.name for zone in zones])
        title, caption = "Separation distances", "Separation distances by bearing."
        if any(zone.outline is not None for zone in zones):
            caption = "The ground on which each criterion is exceeded."
        if places.names:
            caption += (
                " A receptor is judged on the concentration where it stands, and only on the criteria that "
                "apply to it, so one inside a zone can pass."
            )
        if not zones:
            name, title, caption = "site", "Sources and receptors", "The sources and receptors."
        figure = draw_zones(
            layout, zones, titles(name, title), subtitle, places, settings, terrain=result.terrain
        )
        yield name, figure, caption
        view = close_view(layout, zones, places)
        if view is not None and not np.array_equal(view, last_view):
            last_view = view
            near = {key: value for key, value in settings.items() if key not in ("x_m", "y_m")}
            title = titles(f"{name}_close", f"{title}, near the site")
            figure = draw_zones(layout, zones, title, subtitle, places, near, view, result.terrain)
            yield f"{name}_close", figure, "A closer view of the site and its sources."


def _contour_maps(result: Result, settings: Mapping[str, Any], titles: _Titles) -> Iterator[Drawing]:
    for contoured in contoured_fields(result):
        title = titles(contoured.name, contoured.title)
        figure = draw_contours(result, contoured, title, _subtitle(result), settings)
        yield contoured.name, figure, f"{contoured.title} ({unit_label(contoured.unit)})."


def _profiles(result: Result, settings: Mapping[str, Any], titles: _Titles) -> Iterator[Drawing]:
    if result.section is None:
        return
    hour = describe_hour(result.section, dated=result.weather.attrs["kind"] == "record")
    judged = [criterion.pollutant for criterion in result.criteria]
    in_order = list(dict.fromkeys([*judged, *result.pollutants]))
    for stem, draw, title in (
        ("along_wind", draw_along_wind, "Concentration along the wind"),
        ("section", draw_section, "Vertical section along the wind"),
    ):
        for name, pollutants in _pages(stem, in_order, _PANELS_PER_FIGURE):
            yield name, draw(result, pollutants, titles(name, title), hour), f"{title}. {hour}."


def _exposure(result: Result, settings: Mapping[str, Any], titles: _Titles) -> Iterator[Drawing]:
    most, pairs = result.summary.get("report", {}).get("receptor_figures"), worst_pairs(result)
    shown = pairs[: 2 * _RECEPTORS_PER_FIGURE if most is None else most]
    if not shown:
        return
    from downwind.outputs.charts.exposure import draw_exposure

    title = "Ranked hours, and when the threshold is exceeded"
    caption = (
        "Each receptor under its tightest criterion, over the whole record. Left: values as they are judged, "
        "from the highest down; the dashed line is the threshold, and a curve that passes above the dot "
        "exceeds the percentile. Right: hours above the threshold, by month and time of day."
    )
    if len(shown) < len(pairs):
        caption += f" The worst {len(shown)} are shown; ranked_hours.csv and hours_above.csv have more."
    for name, some in _pages("exposure", shown, _RECEPTORS_PER_FIGURE):
        yield name, draw_exposure(result, some, titles(name, title)), caption
        caption = "Ranked hours and hours above the threshold, continued."


def _night_wind(result: Result, settings: Mapping[str, Any], titles: _Titles) -> Iterator[Drawing]:
    if result.terrain is not None:
        from downwind.outputs.maps.night import draw_night_wind

        figure = draw_night_wind(result, titles("night_wind", "The night's wind"), settings)
        yield "night_wind", figure, f"The wind and the cold air in {result.terrain.attrs['chosen']}."


def _night(result: Result, settings: Mapping[str, Any], titles: _Titles, file: Path) -> Picture:
    from downwind.outputs.maps.night import write_night

    assert result.terrain is not None
    chosen = result.terrain.attrs["chosen"]
    write_night(result, titles("night", f"{chosen[0].upper()}{chosen[1:]}"), result.title, settings, file)
    return Picture(file, f"Each hour of {chosen}. It moves in a browser, and elsewhere shows the worst hour.")


def _other_figures(result: Result, settings: Mapping[str, Any], titles: _Titles) -> Iterator[Drawing]:
    if result.weather.attrs["kind"] == "record":
        from downwind.outputs.charts.wind_rose import draw_wind_rose

        caption = "Wind rose: the share of hours by speed and by the direction that the wind blows from."
        yield "wind_rose", _retitled(draw_wind_rose(result.weather), titles("wind_rose", "")), caption
    if result.gas is not None:
        from downwind.outputs.charts.gas import draw_gas

        yield "gas", _retitled(draw_gas(result.gas), titles("gas", "")), "Landfill gas by year."
    zoned = [criterion.name for criterion in result.criteria if not criterion.background_exceeds]
    if result.site_life is not None and zoned:
        from downwind.outputs.charts.site_life import draw_site_life

        figure = _retitled(draw_site_life(result.site_life.sel(criterion=zoned)), titles("site_life", ""))
        yield "site_life", figure, "Separation distances over the life of the site."


@styled
def _retitled(figure: Figure, title: str) -> Figure:
    if not title:
        return figure
    if not figure.get_suptitle():
        for place in ("left", "center"):
            figure.axes[0].set_title("", loc=place)
    figure.suptitle("\n".join(wrap(title, figure.get_figwidth() * 72 - 20, 10.5, bold=True)))
    return figure
