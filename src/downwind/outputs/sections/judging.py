"""What a run says of backgrounds, deposition, groups of sources and the significance of effects."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from downwind.assessment.regulations.habitats import habitats
from downwind.assessment.regulations.significance import SENSITIVITIES, EffectTable
from downwind.assessment.wording import listed
from downwind.dispersion.losses import annual_deposition
from downwind.outputs.figures.legend import unit_label
from downwind.outputs.report.content import Block, DataTable, Failing
from downwind.outputs.report.phrases import NONE, number
from downwind.results.records import CriterionAnswer
from downwind.results.result import Result

_MOST_ROWS = 100
_MOST_GROUPS = 4


def no_distance_words(result: Result, criterion: CriterionAnswer) -> str:
    """Say that the background alone takes up a limit, and the most that the sources add at a receptor."""
    limit, background, unit = criterion.threshold, criterion.background or 0.0, unit_label(criterion.unit)
    words = (
        f"the background alone is {number(background, limit)} {unit}, against a limit of {number(limit)} "
        f"{unit}, so there is no separation distance and no cut in emission can meet it."
    )
    one = result.receptors.sel(criterion=criterion.name)
    if not (judged := one["verdict"].values != "").any():
        return words
    added = np.where(judged, one["criterion_contribution"].values, -np.inf)
    return (
        f"{words} The sources add most at {one['receptor'].values[added.argmax()]}: {number(added.max())} "
        f"{unit}, or {number(100 * added.max() / limit)} % of the limit."
    )


def effect_words(result: Result, criterion: CriterionAnswer) -> str:
    """Say how many receptors have each effect, worst first, and where it is significant."""
    if not criterion.significance:
        return ""
    one = result.receptors.sel(criterion=criterion.name)
    order = np.argsort(-one["criterion_value"].values, kind="stable")
    effects, significant = one["effect"].values[order], one["significant"].values[order].astype(bool)
    counts = Counter(effects[np.argsort(~significant, kind="stable")].tolist())
    parts = [f"{effect} at {count:,}" for effect, count in counts.items() if effect]
    if not parts:
        return ""
    words = f"By receptor, the effect is {listed(parts)}."
    if significant.any():
        return f"{words} It is significant at {listed(one['receptor'].values[order][significant].tolist())}."
    return f"{words} It is significant at none." if criterion.significance.marks_any else words


def effect_tables(result: Result, criterion: CriterionAnswer) -> Iterator[Block]:
    """Yield the effect at each receptor, and the descriptors that it was read from."""
    if not (table := criterion.significance):
        return
    one, unit = result.receptors.sel(criterion=criterion.name), unit_label(criterion.unit)
    values, described = one["criterion_value"].values, np.flatnonzero(one["effect"].values != "")
    rows = []
    for place in described[np.argsort(-values[described], kind="stable")][:_MOST_ROWS]:
        nearest = min(table.from_values[1:], key=lambda edge: abs(edge - values[place]))
        row = [
            str(one["receptor"].values[place]),
            str(one["sensitivity"].values[place]) or "high (assumed)",
            number(values[place], nearest),
            str(one["effect"].values[place]),
        ]
        significant = Failing("yes") if one["significant"].values[place] else "no"
        rows.append([*row, significant] if table.marks_any else row)
    headings = ["Receptor", "Sensitivity", f"Value ({unit})", "Effect"]
    yield DataTable(
        f"{criterion.name}: the effect at each receptor.",
        [*headings, "Significant"] if table.marks_any else headings,
        rows,
        "The highest are shown; verdicts.csv has them all." if len(described) > len(rows) else "",
    )
    if next(other for other in result.criteria if other.significance == table).name == criterion.name:
        yield _descriptors(table, unit)


def _descriptors(table: EffectTable, unit: str) -> DataTable:
    bands = [f"{number(low)} to under {number(high)}" for low, high in pairwise(table.from_values)]
    bands = [f"under {number(table.from_values[1])}", *bands[1:], f"{number(table.from_values[-1])} or more"]
    marks = "An asterisk marks a significant effect. " if table.marks_any else ""
    return DataTable(
        "Descriptors of the effect, by the sensitivity of the receptor.",
        (f"Value ({unit})", *map(str.capitalize, SENSITIVITIES)),
        list(zip(bands, *(table.descriptors[name] for name in SENSITIVITIES), strict=True))[::-1],
        f"{marks}From {table.source}.",
    )


def group_tables(result: Result) -> Iterator[Block]:
    """Set side by side the criteria that judge one limit on different sources."""
    alike: dict[object, list[CriterionAnswer]] = {}
    for criterion, stated in zip(result.criteria, result.settings.criteria, strict=True):
        peaks = repr((stated.peak_factor, stated.peak_exponent))
        alike.setdefault((criterion.pollutant, criterion.threshold, criterion.statistic, peaks), []).append(
            criterion
        )
    for criteria in alike.values():
        if len({criterion.group for criterion in criteria}) > 1:
            for first in range(0, len(criteria), _MOST_GROUPS):
                yield _side_by_side(result, criteria[first : first + _MOST_GROUPS])


def _side_by_side(result: Result, criteria: list[CriterionAnswer]) -> DataTable:
    first, found = criteria[0], result.receptors.sel(criterion=[criterion.name for criterion in criteria])
    values, verdicts = found["criterion_value"].values, found["verdict"].values
    judged = np.flatnonzero((verdicts != "").any(axis=0))
    rows = [
        (
            str(found["receptor"].values[place]),
            *(
                (Failing if verdict == "fail" else str)(number(value, first.threshold)) if verdict else NONE
                for value, verdict in zip(values[:, place], verdicts[:, place], strict=True)
            ),
        )
        for place in judged[np.argsort(-values.max(axis=0)[judged], kind="stable")][:_MOST_ROWS]
    ]
    headings = [
        f"{one.group or 'All sources'}{', with background' if one.background else ''}" for one in criteria
    ]
    unit = unit_label(first.unit)
    return DataTable(
        f"{result.pollutants[first.pollutant].label} by group of sources: the {first.statistic}, in {unit}.",
        ("Receptor", *headings),
        rows,
        f"The limit is {number(first.threshold)} {unit}, and a value in bold fails it.",
    )


def judging_method(result: Result) -> Iterator[str]:
    """Yield a paragraph on each of these that the run uses."""
    yield from _background_method(result)
    yield from _deposition_method(result)
    used = dict.fromkeys(criterion.group for criterion in result.criteria if criterion.group)
    if groups := [f"“{name}” is {listed(result.settings.groups[name], 20)}." for name in used]:
        edge = "" if result.layout.boundary_m else ", and its zone's width is measured from their edge"
        yield f"A criterion for a group counts that group's sources alone{edge}. {' '.join(groups)}"
    if any(criterion.significance for criterion in result.criteria):
        yield (
            "The effect at a receptor is read from the judged value and the receptor's sensitivity, which is "
            "taken as high where none is given. The significance of the scheme as a whole is a matter of "
            "professional judgement, which these descriptors inform."
        )


def _background_method(result: Result) -> Iterator[str]:
    pairs = zip(result.criteria, result.settings.criteria, strict=True)
    if not (counted := [(one, stated) for one, stated in pairs if one.background is not None]):
        return
    words = [
        "A background is the same at every place. It is added after any peak factor, and the total is "
        "judged; the contribution is the same statistic from the sources alone."
    ]
    for name in dict.fromkeys(one.pollutant for one, stated in counted if stated.background in (None, True)):
        known = result.settings.pollutants[name]
        if known.hourly_background or known.background_variation:
            words.append(
                f"The background of {result.pollutants[name].label} changes from hour to hour, and is added "
                "before the hours are averaged and ranked. So a ranked total need not be the sum of the "
                "contribution and the background, whose high hours may differ."
            )
    yield " ".join(words)


def _deposition_method(result: Result) -> Iterator[str]:
    words = []
    for stated in result.settings.criteria:
        if velocity := stated.velocity_m_s:
            own = stated.deposition_velocity_m_s or not stated.habitat
            source = (
                "set in the case" if own else f"{stated.habitat}: {habitats()[str(stated.habitat)].source}"
            )
            per_ug_m3 = annual_deposition(np.ones(1), velocity, as_nitrogen=True).item()
            words.append(f"At {velocity:g} m/s ({source}), 1 µg/m³ gives {per_ug_m3:.2f} kg N/ha/yr.")
    if words:
        yield (
            "Nitrogen deposition against a critical load is the mean concentration of NH₃ at the receptor's "
            "height, times the habitat's deposition velocity, counted as nitrogen. That velocity takes "
            "nothing from the plume, and the sources' wet deposition is left out. "
            + " ".join(dict.fromkeys(words))
        )
