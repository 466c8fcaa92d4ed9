"""Every figure of a study, with its caption."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from downwind.errors import InputError
from downwind.geo.imagery import read_image
from downwind.outputs.figure_saver import FigureSaver
from downwind.outputs.figures.style import FORMATS
from downwind.outputs.report.content import Picture
from downwind.outputs.zones import ZONE_COLOURS
from downwind.studies.outputs.answers import answers_by_criterion, deposition_note
from downwind.studies.outputs.charts import MOST_PANELS, draw_comparison, draw_convergence, draw_shares
from downwind.studies.outputs.curves import draw_by_distance, draw_by_value, others_held, spread
from downwind.studies.outputs.maps import overlaid, percentile_map
from downwind.studies.outputs.words import name_of, setting
from downwind.studies.outputs.zones import option_zones, sweep_zone
from downwind.studies.records import VariedKey
from downwind.studies.result import Study

Drawings = Iterator[tuple[str, Figure, str]]
"""Figures, each between the stem of its name and its caption."""

_MAP_SETTINGS = ("x_m", "y_m", "background_credit")


def draw_study(study: Study, folder: Path) -> tuple[list[Picture], list[str]]:
    """Write the figures under ``folder/figures``, and return their pictures and any warnings."""
    stated = study.settings.figures
    settings = {key: stated[key] for key in _MAP_SETTINGS if stated.get(key) is not None}
    warnings = _add_background(study, settings)
    draw = {"sweep": _sweep, "uncertainty": _uncertainty, "compare": _compare}[study.kind]
    saver = FigureSaver(folder, stated.get("formats") or FORMATS, warnings=warnings)
    pictures, stems = [], []
    for stem, figure, caption in draw(study, settings):
        stems.append(stem)
        name = stem if stems.count(stem) == 1 else f"{stem}_{stems.count(stem)}"
        pictures.append(saver.picture(figure, name, caption))
    return pictures, saver.warnings


def _add_background(study: Study, settings: dict[str, Any]) -> list[str]:
    layout = study.layout
    if not layout.background:
        return []
    x, y = layout.origin_m
    try:
        read_image(Path(layout.background), layout.crs, (x - 500, y - 500, x + 500, y + 500), (20, 20))
    except (InputError, OSError) as error:
        return [f"The maps have no background. {error}"]
    settings["background"] = layout.background
    return []


def _sweep(study: Study, settings: Mapping[str, Any]) -> Drawings:
    varied = study.varied
    keys = [key for key in varied if len(key.values) > 1] or varied[:1]
    for key in keys:
        caption = (
            "The greatest separation distance" if study.dataset.sizes["criterion"] else "The highest hour"
        )
        yield "by_value", draw_by_value(study, key), f"{caption} against {name_of(key)}."
        for name, about in study.pollutants.items():
            caption = f"{about.label} against distance, for each value of {name_of(key)}."
            yield f"by_distance_{name}", draw_by_distance(study, key, name), caption
        for index in range(min(study.dataset.sizes["criterion"], MOST_PANELS)):
            yield from _sweep_maps(study, key, index, settings)


def _sweep_maps(study: Study, key: VariedKey, index: int, settings: Mapping[str, Any]) -> Drawings:
    held, subtitle = others_held(study, [key])
    zones = [
        sweep_zone(study, held | {key.dimension: place}, index, setting(key, place))
        for place in spread(len(key.values), len(ZONE_COLOURS))
    ]
    name = study.dataset["criterion"].values[index]
    some = (
        "each value" if len(zones) == len(key.values) else f"{len(zones)} of the {len(key.values):,} values"
    )
    for figure in overlaid(zones, f"Separation zones: {name}", subtitle, settings):
        yield "zones", figure, f"The zone of {name} for {some} of {name_of(key)}."


def _uncertainty(study: Study, settings: Mapping[str, Any]) -> Drawings:
    for index, criterion in enumerate(study.criteria):
        caption = f"The 10th, 50th and 90th percentile zones of {criterion.name}."
        yield "zones", percentile_map(study, index, settings), caption
    for stem, variable, title in (
        ("probabilities", "probability_failing", "Probability of failing"),
        ("ranking", "variance_share", "Share of the variance of the greatest distance"),
    ):
        if study.dataset[variable][:MOST_PANELS].notnull().any():
            yield stem, draw_shares(study, variable, title), f"{title}, highest first."
    caption = "The reach of each zone as draws are added. Level lines have converged."
    yield "convergence", draw_convergence(study), caption


def _compare(study: Study, settings: Mapping[str, Any]) -> Drawings:
    caption = "The options side by side. The first, in grey, is the one compared with."
    yield "comparison", draw_comparison(study), caption + deposition_note(study)
    for criterion, answers in answers_by_criterion(study).items():
        zones = option_zones(study, criterion)
        subtitle = "; or ".join(dict.fromkeys(answer.description for answer in answers.values()))
        for figure in overlaid(zones, f"Separation zones: {criterion}", subtitle, settings):
            yield "zones", figure, f"The zone of {criterion} under each option."
