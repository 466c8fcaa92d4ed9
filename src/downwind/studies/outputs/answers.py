"""A study's answers as short tables, for the terminal and the report alike."""

import math
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
import xarray as xr

from downwind.assessment.wording import listed
from downwind.case.studies.values import value_label
from downwind.outputs.figures.legend import number_label, unit_label
from downwind.outputs.report.content import DataTable, Failing
from downwind.outputs.report.phrases import EVERYWHERE, NONE, distance, number
from downwind.results.records import CriterionAnswer, Layout
from downwind.studies.outputs.words import heading_of, setting
from downwind.studies.records import PercentileZone
from downwind.studies.result import Study

M2_PER_HA = 10_000
NOISE = 0.03
"""The share by which a distance can move with the way that directions are dealt to the hours."""
_NO_BREAK = "\u00a0"
_MAIN_INDICATORS = ("deposition_kg_n_ha_yr", "co2e_t_yr", "cost_yr")


def answer_tables(study: Study) -> list[DataTable]:
    """Return the tables that answer a study's question."""
    tables = {"sweep": _sweep, "uncertainty": _uncertainty, "compare": _compare}[study.kind](study)
    return [table for table in tables if table.rows]


def reach(answer: CriterionAnswer | PercentileZone) -> str:
    """Return a zone's greatest distance."""
    return EVERYWHERE if answer.background_exceeds else distance(answer.max_distance_m, answer.bounded)


def reach_in_words(answer: CriterionAnswer | PercentileZone) -> str:
    """Return that distance as it stands in a sentence."""
    return (
        "without end (the background alone exceeds the limit)"
        if answer.background_exceeds
        else f"{reach(answer)} m"
    )


def reach_from_boundary(answer: CriterionAnswer | PercentileZone) -> str:
    """Return a run's buffer, or a percentile zone's greatest distance from the boundary along a bearing."""
    length_m = answer.headline_m if isinstance(answer, CriterionAnswer) else answer.max_from_boundary_m
    return EVERYWHERE if answer.background_exceeds else distance(length_m, answer.bounded)


def area(answer: CriterionAnswer | PercentileZone) -> str:
    """Return a zone's area in hectares."""
    if answer.background_exceeds:
        return NONE
    return ("" if answer.bounded else "> ") + number(answer.zone_area_m2 / M2_PER_HA)


def failing(answer: CriterionAnswer) -> str:
    """Return how many receptors fail a criterion."""
    count, judged = len(answer.receptors_failing), answer.receptors_judged
    return (Failing if count else str)(f"{count:,} of {judged:,}") if judged else NONE


def percent(share: float) -> str:
    """Return a share in whole per cent, never rounded to none or all.

    >>> [percent(share) for share in (0, 0.002, 0.5, 0.998, 1)]
    ['0 %', '< 1 %', '50 %', '> 99 %', '100 %']
    """
    if math.isnan(share):
        return NONE
    return "< 1 %" if 0 < share < 0.01 else "> 99 %" if 0.99 < share < 1 else f"{100 * share:.0f} %"


def indicator_heading(indicator: xr.DataArray) -> str:
    """Return an indicator's name, with a unit that does not break across lines."""
    return f"{indicator.attrs['long_name']} ({indicator.attrs['units'].replace(' ', _NO_BREAK)})"


def indicator_text(value: float) -> str:
    """Return an indicator finely enough to tell apart options that change a small part of a large total."""
    return number_label(value, 5 if abs(value) >= 10_000 else 4) if abs(value) >= 1000 else number(value)


def run_labels(study: Study) -> tuple[str, list[str]]:
    """Return a heading for a sweep's runs, and each run's values, without the keys that have only one."""
    keys = [key for key in study.varied if len(key.values) > 1] or study.varied
    rows = product(*([*map(value_label, key.values)] for key in keys))
    return ", ".join(map(heading_of, keys)), [", ".join(row) for row in rows]


def run_in_words(study: Study, number: int) -> str:
    """Return the values of one of a sweep's runs, counted from 0."""
    keys = study.varied
    places = np.unravel_index(number, [len(key.values) for key in keys])
    return ", ".join(
        setting(key, int(place)) for key, place in zip(keys, places, strict=True) if key.values[1:]
    )


def _origin_note(layouts: Sequence[Layout]) -> str:
    if np.ptp([layout.origin_m for layout in layouts], axis=0).max() < 0.5:
        return ""
    return " The runs are measured from different origins. To use one, give origin_m under [separation]."


def _least_wind_note(study: Study, highest: xr.DataArray) -> str:
    """Explain a highest hour that the wind's speed leaves as it is."""
    for key in study.varied:
        steady = highest.max(key.dimension).equals(highest.min(key.dimension))
        if key.paths == ["weather.speed_factor"] and key.values[1:] and steady:
            return (
                " The factor leaves it as it is, as when it falls in the lightest wind that the scheme runs."
            )
    return ""


def _sweep(study: Study) -> Iterator[DataTable]:
    (heading, labels), runs, layout = run_labels(study), study.runs, study.layout
    for index, name in enumerate(study.dataset["criterion"].values.tolist()):
        rows = [
            [label, run.stability, reach(one), reach_from_boundary(one), area(one), failing(one)]
            for label, run in zip(labels, runs, strict=True)
            for one in [run.criteria[index]]
        ]
        headings = heading, "Stability", "Distance (m)", "Buffer (m)", "Area (ha)", "Receptors failing"
        note = _origin_note([run.layout or layout for run in runs])
        yield DataTable(f"Separation distances: {name}.", headings, rows, note.strip())
    for name, about in study.pollutants.items():
        own = study.dataset.sel(pollutant=name)
        columns = (own[key].values.ravel() for key in ("emission", "max", "max_x_m", "max_y_m"))
        rows = [
            [label, run.stability, number(emission), number(peak), f"{x_m:.0f}, {y_m:.0f}"]
            for label, run, emission, peak, x_m, y_m in zip(labels, runs, *columns, strict=True)
        ]
        units = f"Emission ({about.rate_unit})", f"Highest hour ({unit_label(about.unit)})"
        yield DataTable(
            f"Highest concentrations: {about.label}.",
            (heading, "Stability", *units, "At x, y (m)"),
            rows,
            "The highest is over the named receptors and the grid." + _least_wind_note(study, own["max"]),
        )


def change(answer: CriterionAnswer, first: CriterionAnswer | None) -> float | None:
    """Return the change in a distance as a share of the first's, if both are known and judged alike."""
    if first is None or first is answer or not (answer.bounded and first.bounded and first.max_distance_m):
        return None
    alike = answer.description == first.description
    return answer.max_distance_m / first.max_distance_m - 1 if alike else None


def answers_by_criterion(study: Study) -> dict[str, dict[str, CriterionAnswer]]:
    """Return a comparison's answers by criterion and option."""
    answers: dict[str, dict[str, CriterionAnswer]] = {}
    for option in study.options:
        for criterion in option.criteria:
            answers.setdefault(criterion.name, {})[option.name] = criterion
    return answers


def deposition_note(study: Study) -> str:
    """Say where a comparison's deposition is, since that need not be a habitat."""
    found = (option.indicators.get("deposition_kg_n_ha_yr") for option in study.options)
    names = dict.fromkeys(one["receptor"] for one in found if one)
    where = "the receptor that gets most, of those judged on ammonia if any are"
    return f" Deposition is at {where}: {listed(names)}." if names else ""


def _compare(study: Study) -> Iterator[DataTable]:
    shown, rows = [study.dataset[name] for name in _MAIN_INDICATORS if name in study.dataset], []
    for criterion, by_option in answers_by_criterion(study).items():
        first = by_option.get(study.options[0].name)
        for option, answer in by_option.items():
            share = change(answer, first)
            moved = "" if share is None else f" ({round(100 * share):+d} %)".replace("-", "−")
            if share is not None and abs(share) < NOISE:
                moved = f" (< {100 * NOISE:g} %)"
            others = [indicator_text(indicator.sel(option=option).item()) for indicator in shown]
            rows.append(
                [
                    criterion,
                    option,
                    reach_from_boundary(answer),
                    reach(answer) + moved,
                    area(answer),
                    failing(answer),
                    *others,
                ]
            )
    headings = ["Criterion", "Option", "Buffer (m)", "Distance (m)", "Area (ha)", "Receptors failing"]
    headings += map(indicator_heading, shown)
    note = (
        "The buffer is from the site's edge, and the distance the greatest from the origin. A change under "
        f"{100 * NOISE:g} % is within the noise of the method. The area is that of the whole zone, the site "
        "included."
    )
    note += deposition_note(study)
    note += _origin_note([option.layout for option in study.options])
    yield DataTable("The options side by side.", headings, rows, note)


def _uncertainty(study: Study) -> Iterator[DataTable]:
    dataset, criteria = study.dataset, study.criteria
    rows = [
        [
            one.name,
            EVERYWHERE
            if one.stated_background_exceeds
            else distance(one.stated_distance_m, one.stated_bounded),
            *map(reach, one.percentiles),
            "yes" if one.converged else Failing("no"),
        ]
        for one in criteria
    ]
    zones = [f"{percentile}th percentile (m)" for percentile in dataset["percentile"].values]
    yield DataTable(
        f"How far the zones reach, from {study.draws:,} draws.",
        ["Criterion", "As stated (m)", *zones, "Converged"],
        rows,
        "A percentile zone takes that percentile of the distance on each bearing.",
    )
    chances = dataset["probability_failing"].values
    rows = [
        [
            str(dataset["receptor"].values[place]),
            criteria[index].name,
            str(dataset["stated_verdict"].values[index, place]),
            percent(chances[index, place]),
        ]
        for index, place in zip(
            *np.unravel_index(np.argsort(-chances, None, "stable"), chances.shape), strict=True
        )
        if not np.isnan(chances[index, place])
    ]
    yield DataTable(
        "Probability of failing.", ["Receptor", "Criterion", "As stated", "Draws that fail"], rows
    )
    rows = [
        [one.name, name, percent(share)] for one in criteria for name, share in one.variance_shares.items()
    ]
    yield DataTable(
        "The inputs that matter.",
        ["Criterion", "Input", "Share of variance"],
        rows,
        "The share of the variance of the greatest distance that each input explains alone. What the shares "
        "leave of 100 % comes from inputs acting together, and from sampling.",
    )
