"""A run's criteria with their sources, and its separation distances by direction."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from downwind.assessment.regulations.presets import presets
from downwind.assessment.wording import listed
from downwind.case.tables.criteria import Criterion
from downwind.outputs.figures.legend import unit_label
from downwind.outputs.report.content import Block, DataTable
from downwind.outputs.report.phrases import distance, number
from downwind.outputs.sections.answer import edge_words
from downwind.results.result import Result
from downwind.weather.frequencies import COMPASS_POINTS, sector_of

_CRITERIA_PER_TABLE = 4


def criteria_table(result: Result) -> DataTable:
    """Return each criterion in full, with its source and scope."""
    rows = []
    for judged, stated in zip(result.criteria, result.settings.criteria, strict=True):
        limit = f"{result.pollutants[judged.pollutant].label}: {judged.description}."
        if "pp" in str(stated.threshold) or stated.contribution_percent:
            state = " at 25 °C" if "pp" in str(stated.threshold) else ""
            limit += f" The threshold is {number(judged.threshold)} {unit_label(judged.unit)}{state}."
        if stated.sensitivity:
            limit += f" For receptors of {listed(stated.sensitivity).replace(' and ', ' or ')} sensitivity."
        elif stated.sensitivity is not None:
            limit += " For the receptors that name it."
        rows.append((judged.name, limit, _source(stated)))
    return DataTable("The criteria.", ("Criterion", "Limit", "Source and scope"), rows)


def _source(stated: Criterion) -> str:
    preset = presets().get(stated.preset or "")
    if not preset:
        return "Set in the case."
    if not Criterion.model_validate(dict(stated) | {"significance_file": None}).departs_from_preset():
        return f"{preset.citation} {preset.note}".strip()
    published = Criterion.model_validate({"preset": preset.name}).describe()
    return f"Altered in the case from {published}. {preset.citation}"


def _by_sector(found: xr.Dataset, with_edge: bool) -> list[str]:
    """Each sector's greatest distance, so that the table can hide no peak between its rows."""
    sector, cells = sector_of(found["bearing_deg"].values, len(COMPASS_POINTS)), []
    for inside in (sector == place for place in range(len(COMPASS_POINTS))):
        bounded = bool(found["bounded"].values[inside].all())
        from_origin, from_edge = (
            found[name].values[inside].max() for name in ("distance_m", "from_boundary_m")
        )
        cells.append(distance(from_origin, bounded))
        if from_origin and with_edge:
            cells[-1] += f" ({distance(from_edge, bounded)})"
    return cells


def distance_tables(result: Result) -> Iterator[Block]:
    """Yield the distances of each criterion that is exceeded anywhere."""
    names = [
        criterion.name
        for criterion in result.criteria
        if criterion.max_distance_m and not criterion.background_exceeds
    ]
    if not names:
        return
    with_edge = bool(
        (abs(result.separation["distance_m"] - result.separation["from_boundary_m"]) > 0.5).any()
    )
    brackets = f" and, in brackets, from the {edge_words(result)}" if with_edge else ""
    for part in np.array_split(names, -(-len(names) // _CRITERIA_PER_TABLE)):
        some = part.tolist()
        columns = [_by_sector(result.separation.sel(criterion=name), with_edge) for name in some]
        yield DataTable(
            f"Separation distance in metres from the origin{brackets}.",
            ("Towards", *some),
            list(zip(COMPASS_POINTS, *columns, strict=True)),
            "Each is the greatest in a sector of 22.5°. separation.csv has every bearing.",
        )


def site_life_tables(result: Result) -> Iterator[Block]:
    """Yield the greatest distance in each assessment year."""
    if (life := result.site_life) is None:
        return
    life = life.drop_sel(criterion=[one.name for one in result.criteria if one.background_exceeds])
    reach = life["distance_m"].max("bearing_deg").transpose("year", "criterion")
    bounded = life["bounded"].all("bearing_deg").transpose("year", "criterion").values
    for first in range(0, life.sizes["criterion"], _CRITERIA_PER_TABLE):
        some = slice(first, first + _CRITERIA_PER_TABLE)
        yield DataTable(
            "Greatest distance in metres from the origin, by year of the site's life.",
            ("Year", *life["criterion"].values[some].tolist()),
            [
                (str(year), *map(distance, reach.values[row, some], bounded[row, some]))
                for row, year in enumerate(life["year"].values)
            ],
        )
