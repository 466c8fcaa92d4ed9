"""The opening of a run's report: the distances, and who passes or fails."""

from collections.abc import Iterator

import numpy as np

from downwind.assessment.wording import listed
from downwind.outputs.cross_check import range_words, rounded
from downwind.outputs.figures.legend import unit_label
from downwind.outputs.report.content import Block, DataTable, Failing, Paragraph
from downwind.outputs.report.coordinates import point_words
from downwind.outputs.report.phrases import EVERYWHERE, NONE, counted, cut, distance, number
from downwind.outputs.sections.certainty import (
    NOT_APPROVED,
    depletion_sentence,
    firmness_sentence,
    range_sentence,
)
from downwind.outputs.sections.judging import effect_words, no_distance_words
from downwind.outputs.sections.receptors import overall_verdicts
from downwind.outputs.zones import Zone, whereabouts, zones_of
from downwind.results.records import CriterionAnswer
from downwind.results.result import Result
from downwind.weather.frequencies import COMPASS_POINTS, sector_of

_MOST_IN_WORDS = 4
_MOST_WARNINGS = 4
_NARROW_PERCENT = 10


def answer_blocks(result: Result) -> Iterator[Block]:
    """Yield the findings in words, then what should give the reader pause, then the findings as tables."""
    warnings = result.warnings
    yield from _findings(result) if result.criteria else _highest_values(result)
    yield from (Paragraph(text, "warning", "Warning:") for text in warnings[:_MOST_WARNINGS])
    if len(warnings) > _MOST_WARNINGS:
        yield Paragraph(f"“Warnings and assumptions” lists all {len(warnings)} warnings.", "warning")
    if result.criteria:
        yield from (_overview(result), overall_verdicts(result))
    if result.description:
        yield Paragraph(result.description)


def edge_words(result: Result) -> str:
    """Name what the shorter separation distance is measured from."""
    return "site boundary" if result.layout.boundary_m else "edge of the sources"


def _basis(result: Result) -> str:
    weather, year = result.weather, result.assessment_year
    hours = counted(int(weather["modelled"].sum()), "hour")
    basis = {
        "screening": "screening, in which the worst possible hour stands in for every statistic",
        "hours": f"{hours} of stated weather, which cannot stand for a year",
        "record": f"{hours} of weather",
    }[weather.attrs["kind"]]
    if "year" in result.receptors.coords:
        basis += f", judged on the worst of {result.receptors.sizes['year']} years"
    return f"The results are for {f'the emissions of {year}, and for ' if year else ''}{basis}."


def _findings(result: Result) -> Iterator[Block]:
    criteria = result.criteria
    pairs = list(zip(criteria, zones_of(result), strict=True))
    others = []
    if len(pairs) > _MOST_IN_WORDS:
        pairs.sort(key=lambda pair: (-pair[0].headline_m, -pair[1].reach_m))
        pairs, others = pairs[: _MOST_IN_WORDS - 1], pairs[_MOST_IN_WORDS - 1 :]
        yield Paragraph(f"Of the {len(criteria)} criteria, these {len(pairs)} reach farthest.")
    for criterion, zone in pairs:
        sentences = (
            _reach(result, criterion, zone),
            range_sentence(result, criterion),
            _verdicts(result, criterion),
            _narrow(result, criterion),
            firmness_sentence(criterion),
            depletion_sentence(result, criterion),
        )
        words = " ".join(filter(None, (*sentences, effect_words(result, criterion))))
        yield Paragraph(words, "answer", f"{criterion.name}:")
    if failed := [criterion.name for criterion, _ in others if criterion.receptors_failing]:
        yield Paragraph(f"Among the other criteria, receptors fail {listed(failed)}.", "answer")
    for criterion, _ in others:
        if effects := effect_words(result, criterion):
            yield Paragraph(effects, "answer", f"{criterion.name}:")
    if unsure := [criterion.name for criterion, _ in others if criterion.receptors_not_firm]:
        yield Paragraph(
            f"Among the other criteria, some verdicts are not firm under {listed(unsure)}.", "answer"
        )
    yield Paragraph(f"{_basis(result)} {NOT_APPROVED}")


def _reach(result: Result, criterion: CriterionAnswer, zone: Zone) -> str:
    if criterion.background_exceeds:
        return no_distance_words(result, criterion)
    if not zone.reach_m:
        words = "the limit is not exceeded on any bearing."
        if result.grid is None:
            return words
        highest = 100 * max(
            grid["criterion_ratio"].sel(criterion=criterion.name).max().item()
            for grid in (result.grid, *result.inner_grids)
        )
        return f"{words} The highest value on the grid is {number(highest, 100)} % of it."
    finding, edge = zone.reach_words(), edge_words(result)
    words = f"the separation zone {finding[0].lower()}{finding[1:]}"
    if not criterion.bounded and np.all(zone.bounded):  # A lobe between two bearings runs past the limit.
        return (
            f"the buffer is beyond the search limit, {distance(criterion.headline_m)}\u00a0m from the {edge}."
        )
    if not criterion.bounded:
        return f"{words}."
    if criterion.headline_m < 0.5:
        return f"{words}, and stays within the {edge}."
    if criterion.buffer_bearing_deg is None:  # The results were saved without a buffer.
        return f"{words}, and up to {distance(criterion.headline_m)}\u00a0m past the {edge} along a bearing."
    point = COMPASS_POINTS[int(sector_of(np.array(criterion.buffer_bearing_deg), len(COMPASS_POINTS)))]
    side = "much the same all round" if zone.is_round else f"set by the zone's reach to the {point}"
    return f"the buffer is about {rounded(criterion.headline_m)}\u00a0m from the {edge}, {side}."


def _verdicts(result: Result, criterion: CriterionAnswer) -> str:
    failing, judged = criterion.receptors_failing, criterion.receptors_judged
    if not judged:
        return "It applies to none of the named receptors." if result.receptors.sizes["receptor"] else ""
    one = result.receptors.sel(criterion=criterion.name)
    if not failing:
        names = one["receptor"].values[one["verdict"].values == "pass"]
        if judged == 1:
            return f"Its one receptor, {names[0]}, passes."
        return f"{'Both' if judged == 2 else f'All {judged:,}'} receptors that it applies to pass."
    ratio = np.where(one["verdict"].values == "fail", one["criterion_ratio"].values, 0)
    worst_first = np.argsort(-ratio, kind="stable")[: len(failing)]
    failing = one["receptor"].values[worst_first].tolist()
    one_fails = len(failing) == 1
    who = f"{len(failing):,} of {judged:,} receptors {'fails' if one_fails else 'fail'}: {listed(failing)}"
    words = f"{who}." if judged > 1 else f"Its one receptor, {failing[0]}, fails."
    if criterion.background_exceeds or (causes := result.causes) is None:
        return words
    needed = causes["cut_percent"].values[causes["criterion"].values == criterion.name].max()
    label, whose = (
        result.pollutants[criterion.pollutant].label,
        f" from {criterion.group}" if criterion.group else "",
    )
    who = "it" if one_fails else "all"
    return f"{words} {label} emission{whose} must fall by {cut(needed)} for {who} to pass."


def _narrow(result: Result, criterion: CriterionAnswer) -> str:
    one = result.receptors.sel(criterion=criterion.name)
    close = (one["verdict"].values == "pass") & (one["criterion_ratio"].values > 1 - _NARROW_PERCENT / 100)
    names = one["receptor"].values[close].tolist()
    return f"The pass is by less than {_NARROW_PERCENT} % at {listed(names)}." if names else ""


def _overview(result: Result) -> DataTable:
    rows, with_range = [], any(criterion.buffer_range_m for criterion in result.criteria)
    for criterion, zone in zip(result.criteria, zones_of(result), strict=True):
        bounded, failing = criterion.bounded, len(criterion.receptors_failing)
        verdicts = f"{failing:,} of {criterion.receptors_judged:,}" if criterion.receptors_judged else NONE
        extent = (
            distance(criterion.headline_m, bounded),
            *([range_words(result, criterion)] if with_range else []),
            distance(criterion.max_distance_m, bounded),
            f"{criterion.max_bearing_deg:g}°" if bounded and not zone.is_round else NONE,
            f"{'' if bounded else '> '}{number(criterion.zone_area_m2 / 1e4)}",
        )
        rows.append(
            (
                criterion.name,
                f"{result.pollutants[criterion.pollutant].label}: {criterion.description}",
                *([EVERYWHERE, *(NONE for _ in extent[1:])] if criterion.background_exceeds else extent),
                Failing(verdicts) if failing else verdicts,
            )
        )
    has_buffer = result.criteria[0].buffer_m is not None
    buffer = ["Buffer (m)" if has_buffer else "From the edge (m)", *(["Range (m)"] if with_range else [])]
    measures = *buffer, "From origin (m)", "Bearing", "Zone (ha)"
    headings = ("Criterion", "Limit", *measures, "Receptors failing")
    layout = result.layout
    notes = [
        f"A buffer is the width round the {edge_words(result)} that holds the whole zone."
        if has_buffer
        else "",
        "The range is that of the cross-check." if with_range else "",
        f"{whereabouts(layout)} That is" if layout.crs else "The origin is at",
        f"{point_words(layout, layout.origin_m)}. Bearings run from it, clockwise from true north.",
    ]
    note = " ".join(filter(None, notes))
    return DataTable("Buffer and greatest separation distance under each criterion.", headings, rows, note)


def _highest_values(result: Result) -> Iterator[Block]:
    for name, highest in result.maxima.items():
        pollutant = result.pollutants[name]
        words = (
            f"{pollutant.label}: the highest hourly mean is {number(highest.value)} "
            f"{unit_label(pollutant.unit)}"
        )
        values = result.receptors[f"{name}_max"].values
        if len(values) and np.isclose(values.max(), highest.value):
            place = str(result.receptors["receptor"].values[values.argmax()])
        else:
            place = point_words(result.layout, (highest.x_m, highest.y_m))
        yield Paragraph(f"{words}, at {place}." if highest.value else f"{words} at every receptor.", "answer")
    yield Paragraph(
        f"{_basis(result)} The case has no criteria, so there are no separation distances or verdicts. "
        f"{NOT_APPROVED}"
    )
