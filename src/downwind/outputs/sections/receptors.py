"""A run's named receptors: where they are, their verdicts and their concentrations."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from downwind.arrays import IntArray
from downwind.assessment.wording import listed
from downwind.outputs.cross_check import NOT_FIRM, is_firm
from downwind.outputs.exposure import from_edge, highest_hour
from downwind.outputs.figures.legend import unit_label
from downwind.outputs.report.content import Block, DataTable, Failing, Paragraph
from downwind.outputs.report.coordinates import degree_columns, grid_columns
from downwind.outputs.report.phrases import NONE, counted, number
from downwind.outputs.sections.areas import area_tables
from downwind.outputs.sections.judging import effect_tables, group_tables
from downwind.results.records import CriterionAnswer
from downwind.results.result import Result

MOST_ROWS = 100
_MOST_ON_FIRST_PAGE = 12
_MOST_COLUMNS = 6


def _left_off(count: int, which: str, file: str) -> str:
    return (
        f"The {MOST_ROWS} {which} of {count:,} are shown; {file} has them all." if count > MOST_ROWS else ""
    )


def _highest_first(values: np.ndarray) -> IntArray:
    return np.argsort(-values, kind="stable")[:MOST_ROWS]


def overall_verdicts(result: Result) -> DataTable:
    """Return the receptors that come off worst, each under its tightest criterion."""
    receptors, criteria = result.receptors, result.criteria
    ratio = np.where(receptors["verdict"].values != "", receptors["criterion_ratio"].values, -np.inf)
    judged = np.count_nonzero(np.isfinite(ratio).any(axis=0))
    rows = []
    for place in _highest_first(ratio.max(axis=0))[: min(judged, _MOST_ON_FIRST_PAGE)]:
        tightest = ratio[:, place].argmax()
        criterion, value = criteria[tightest], receptors["criterion_value"].values[tightest, place]
        limit, unit = criterion.threshold, unit_label(criterion.unit)
        verdict = _verdict(receptors["verdict"].values[tightest, place], is_firm(receptors)[tightest, place])
        name = str(receptors["receptor"].values[place])
        rows.append((name, verdict, criterion.name, number(value, limit), number(limit, value), unit))
    note = f"The worst {len(rows)} of {judged:,} are shown." if judged > len(rows) else ""
    headings = ("Receptor", "Verdict", "Tightest criterion", "Value", "Limit", "Unit")
    return DataTable("Who passes and who fails.", headings, rows, note)


def _verdict(verdict: str, firm: bool) -> str:
    words = str(verdict) if firm else f"{verdict}, {NOT_FIRM}"
    return Failing(words) if verdict == "fail" else words


def place_blocks(result: Result) -> Iterator[Block]:
    """Yield where the receptors are, and name any that nothing judges."""
    receptors, layout = result.receptors, result.layout
    if not (count := receptors.sizes["receptor"]):
        return
    positions, (away, bearing_deg) = np.column_stack([receptors["x_m"], receptors["y_m"]]), from_edge(result)
    edge = "boundary" if layout.boundary_m else "sources"
    shown = np.sort(_highest_first(-away))
    columns = {
        "Receptor": receptors["receptor"].values[shown].tolist(),
        **grid_columns(layout, positions[shown]),
        **degree_columns(layout, positions[shown]),
        "Height (m)": [f"{value:g}" for value in receptors["height_m"].values[shown]],
        f"From {edge} (m)": [f"{value:,.0f}" for value in away[shown]],
        "Bearing": [NONE if np.isnan(value) else f"{round(value) % 360}°" for value in bearing_deg[shown]],
    }
    if "sensitivity" in receptors and any(receptors["sensitivity"].values):
        columns["Sensitivity"] = [str(value) or NONE for value in receptors["sensitivity"].values[shown]]
    rows = list(zip(*columns.values(), strict=True))
    note = f"Distances and bearings are from the nearest point of the {edge}."
    if layout.areas:
        note += " For an area, they are to its nearest point, and the coordinates are of its worst."
    note = f"{note} {_left_off(count, 'nearest', 'receptors.csv')}".strip()
    yield DataTable("The named receptors.", list(columns), rows, note)
    described = receptors["effect"].values != "" if "effect" in receptors else False
    unjudged = receptors["receptor"].values[~((receptors["verdict"].values != "") | described).any(axis=0)]
    if result.criteria and len(unjudged):
        yield Paragraph(f"No criterion applies to {listed(unjudged.tolist())}.", "warning")


def verdict_tables(result: Result) -> Iterator[Block]:
    """Yield each criterion's verdicts, worst first, and each year's values where there are several."""
    if not result.receptors.sizes["receptor"]:
        return
    hours = int(result.weather["modelled"].sum())
    for criterion, stated in zip(result.criteria, result.settings.criteria, strict=True):
        found = result.receptors.sel(criterion=criterion.name)
        found = found.isel(receptor=np.flatnonzero(found["verdict"].values != ""))
        found = found.isel(receptor=_highest_first(found["criterion_ratio"].values))
        # Hours within longer averages could not be held against an allowance, which counts the averages.
        yield _verdicts(
            criterion, found, hours if stated.averaging_h == 1 else 0, stated.contribution_percent
        )
        if "criterion_by_year" in found and np.isfinite(found["criterion_by_year"]).any():
            yield from _by_year(criterion, found)
        yield from effect_tables(result, criterion)
    yield from area_tables(result)
    yield from group_tables(result)


def _verdicts(
    criterion: CriterionAnswer, found: xr.Dataset, hours: int, allowed_percent: float | None
) -> DataTable:
    limit, unit, several = criterion.threshold, unit_label(criterion.unit), "year" in found.coords
    columns = {"Receptor": found["receptor"].values.tolist()}
    value, share = "Value", "Share of limit (%)"
    if criterion.background is not None:
        value, share, added = "Total", "Total, % of limit", found["criterion_contribution"].values
        columns |= {
            f"Contribution ({unit})": [number(one) for one in added],
            "Contribution, % of limit": [number(100 * one / limit) for one in added],
            f"Background ({unit})": [number(criterion.background, limit)] * len(added),
        }
    against, full = f"{number(limit)} {unit}", allowed_percent or 100
    if allowed_percent:
        value, share = "Contribution", "Contribution, % of limit"
        against = f"{allowed_percent:g} % of a limit of {number(100 * limit / allowed_percent)} {unit}"
    columns[f"{value} ({unit})"] = [number(one, limit) for one in found["criterion_value"].values]
    columns[share] = [number(full * one, full) for one in found["criterion_ratio"].values]
    if hours > 1 and np.isfinite(above := found["hours_above"].values).any():
        columns["Hours above, all years" if several else "Hours above"] = [f"{count:,.0f}" for count in above]
        if criterion.background is None:  # There is no room for both.
            columns["Share of hours (%)"] = [f"{100 * count / hours:.2f}" for count in above]
    columns["Verdict"] = list(map(_verdict, found["verdict"].values, is_firm(found)))
    return DataTable(
        f"{criterion.name}: the {criterion.statistic}{' (worst year)' if several else ''}, "
        f"against {against}.",
        list(columns),
        list(zip(*columns.values(), strict=True)),
        _left_off(criterion.receptors_judged, "highest", "verdicts.csv"),
    )


def _by_year(criterion: CriterionAnswer, found: xr.Dataset) -> Iterator[Block]:
    limit, years = criterion.threshold, found["year"].values.tolist()
    values = found["criterion_by_year"].transpose("receptor", "year").values
    for some in np.array_split(range(len(years)), -(-len(years) // _MOST_COLUMNS)):
        rows = [
            (
                str(name),
                *((Failing if value > limit else str)(number(value, limit)) for value in row[some]),
                years[row.argmax()] if row.any() else NONE,
            )
            for name, row in zip(found["receptor"].values, values, strict=True)
        ]
        yield DataTable(
            f"{criterion.name}: each year's value, in {unit_label(criterion.unit)}.",
            ("Receptor", *(years[place] for place in some), "Worst year"),
            rows,
            "Values in bold are over the limit." if (values[:, some] > limit).any() else "",
        )


def statistic_tables(result: Result) -> Iterator[Block]:
    """Yield every statistic of each pollutant, without peak factors."""
    receptors = result.receptors
    for name, pollutant in result.pollutants.items() if receptors.sizes["receptor"] else ():
        variables = [each for each in receptors.data_vars.values() if each.attrs.get("pollutant") == name]
        hours = int(result.weather["modelled"].sum())
        if hours == 1:
            variables = [receptors[f"{name}_max"]]
        shown = np.sort(_highest_first(receptors[f"{name}_max"].values))
        columns = {
            _heading(each, pollutant.label): list(map(number, each.values[shown])) for each in variables
        }
        if hours > 1 and not np.isnat(ends := highest_hour(result, name)[shown]).all():
            columns["End of the highest hour"] = [
                NONE if np.isnat(end) else str(np.datetime_as_string(end, "m")).replace("T", "\u00a0")
                for end in ends
            ]
        for first in range(0, len(columns), _MOST_COLUMNS):
            some = list(columns)[first : first + _MOST_COLUMNS]
            screening = result.weather.attrs["kind"] == "screening"
            when = "in screening" if screening else f"over {counted(hours, 'hour')}"
            yield DataTable(
                f"{pollutant.label} at the receptors {when}, without peak factors or background.",
                ("Receptor", *some),
                list(
                    zip(
                        receptors["receptor"].values[shown].tolist(),
                        *map(columns.__getitem__, some),
                        strict=True,
                    )
                ),
                _left_off(receptors.sizes["receptor"], "highest", "receptors.csv"),
            )


def _heading(variable: xr.DataArray, label: str) -> str:
    words = variable.attrs["long_name"].removeprefix(f"{label}, ")
    return f"{words[0].upper()}{words[1:]} ({unit_label(variable.attrs['units'])})"
