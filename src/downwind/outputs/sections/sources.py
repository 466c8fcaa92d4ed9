"""A run's sources, and how each rate was derived."""

import re
from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import Any

import numpy as np

from downwind.assessment.wording import listed
from downwind.assessment.zones.outlines import centroid
from downwind.case.sources.types import source_type
from downwind.geo.crs import crs_label
from downwind.outputs.figures.legend import unit_label
from downwind.outputs.report.content import Block, DataTable
from downwind.outputs.report.coordinates import grid_columns
from downwind.outputs.report.phrases import NONE, number, typeset
from downwind.results.result import Result

# As describe_preset words it. The source is in brackets, and may hold brackets of its own.
_PRESET = re.compile(r"preset (\w+) is [^(]*\((?:[^()]|\([^()]*\))*\)")


def source_blocks(result: Result) -> Iterator[Block]:
    """Yield the table of sources, and a table of rates for each pollutant."""
    layout = result.layout
    sources, stated = layout.sources, result.settings.sources
    columns = {
        "Source": [source.name for source in sources],
        "Type": [source.type for source in sources],
        **grid_columns(layout, np.array([centroid(np.array(each.outline_m, float)) for each in sources])),
        "Height (m)": [f"{source.height_m:g}" for source in sources],
        "Release": list(map(_release, stated, (source.area_m2 for source in sources))),
    }
    system = f" Coordinates: {crs_label(layout.crs)}." if layout.crs else ""
    note = f"x and y are those of each source's centre.{system or ' x is east and y north.'}"
    yield DataTable("The sources.", list(columns), list(zip(*columns.values(), strict=True)), note)
    yield from (_rates(result, pollutant) for pollutant in result.pollutants)


def _release(source: Mapping[str, Any], area_m2: float | None) -> str:
    words = [f"{area_m2:,.0f} m²" if area_m2 >= 100 else f"{number(area_m2)} m²"] if area_m2 else []
    return ", ".join(words + source_type(source["type"]).describe_size(source))


def is_steady(source: Mapping[str, Any], pollutant: str | None = None) -> bool:
    """Tell from a source's settings whether it emits a pollutant, or all of its own, at a constant rate."""
    emissions = [source["emissions"][pollutant]] if pollutant else source["emissions"].values()
    return not source["variation"] and not any(each["file"] or each["manure_stage"] for each in emissions)


def _cited_once(derivation: str, cited: set[str]) -> str:
    """Return a derivation without the source of a preset that a row above has given."""
    if found := _PRESET.search(derivation):
        if found[0] in cited:
            return derivation.replace(found[0], f"preset {found[1]}, as above")
        cited.add(found[0])
    return derivation


def _rates(result: Result, pollutant: str) -> DataTable:
    known, table = result.pollutants[pollutant], result.emissions.sel(pollutant=pollutant)
    means, unit = table["mean_rate"].values, unit_label(known.rate_unit)
    rows = []
    cited: set[str] = set()
    each = zip(table["source"].values.tolist(), means, table["derivation"].values.tolist(), strict=True)
    emitting = (one for one in each if one[2])
    for (_, derivation), alike in groupby(emitting, key=lambda one: (number(one[1]), one[2])):
        names, (mean, *_), _ = zip(*alike, strict=True)
        share = f"{100 * mean / means.sum():z.1f}" if means.sum() else NONE
        label = names[0] if len(names) == 1 else f"Each of {listed(names, len(names))}"
        rows.append((label, number(mean), share, typeset(_cited_once(derivation, cited))))
    if np.count_nonzero(table["derivation"].values) > 1:
        rows.append(("All sources", number(means.sum()), "100.0" if means.sum() else NONE, ""))
    year = result.assessment_year
    stated = result.settings.sources
    varies = not all(is_steady(source, pollutant) for source in stated if pollutant in source["emissions"])
    return DataTable(
        f"{known.label} emission{f' in {year}' if year else ''}.",
        ("Source", f"{'Mean rate' if varies else 'Rate'} ({unit})", "Share (%)", "Derivation"),
        rows,
        "Rates vary in time, and the mean is over the hours modelled." if varies else "",
    )
