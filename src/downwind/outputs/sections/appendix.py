"""The appendix of a run's report: what a reviewer needs to build the model again."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from downwind.case.editing.keys import NOT_CALCULATED
from downwind.case.sources.types import source_type
from downwind.files.dates import SHORT_MONTHS
from downwind.geo.crs import unit_name
from downwind.outputs.model_inputs import (
    as_written,
    flat_settings,
    outlines,
    surface_table,
    waste_table,
)
from downwind.outputs.report.content import DataTable, Paragraph, Section
from downwind.outputs.report.phrases import number
from downwind.outputs.sections.caveats import inputs_section
from downwind.outputs.workbook import WORKBOOK
from downwind.results.result import Result

_MOST_CORNERS = 24
_LONGEST_VALUE = 1500
_MINUS = re.compile(r"(?:^|(?<=[\[ ]))-(?=\d)")  # A line may break after a hyphen, and hide the sign.
# These are in tables of their own.
_SHOWN_ELSEWHERE = {
    "areas",
    "name",
    "vertices_m",
    "boundary_m",
    "points",
    "waste_t",
    "variation",
}
_IN_THE_TABLE_OF_SOURCES = (
    "type",
    "height_m",
    "elevation_m",
    "position_m",
    "path_m",
    "temperature_k",
    "temperature_c",
    "above_ambient_k",
)
_IN_DERIVATIONS = ("rate", "preset", "landfill", "throughput", "factor", "concentration", "air_flow")
_WITHOUT_EFFECT = frozenset(
    (
        "multiplier = 1",
        "subtract = false",
        "free_standing = false",
        "sigma_z0_m = 0",
        "keep_total = false",
        "outlet = vertical",
        "urban = true",  # which counts only in a town
    )
)


def appendix(result: Result) -> Section:
    """Return the tonnages, the outlines, the patterns in time, the ground, every setting and the files."""
    settings = result.summary["settings"]
    return Section(
        "Appendix: model inputs",
        [
            Paragraph(f"Keys are those of the case file. {WORKBOOK} holds these inputs and every result."),
            Section("Waste", [_waste(result)]),
            Section("Outlines", [_corners(result)]),
            Section("Variation in time", [_variation(settings["sources"])]),
            Section("Surface", [_surface(result)]),
            Section("Settings", [_settings(settings), _source_settings(settings["sources"])]),
            inputs_section(result.summary),
        ],
    )


def _waste(result: Result) -> DataTable:
    rows = [
        (name, f"{first}–{last}" if last > first else str(first), f"{yearly:,.0f}", f"{total:,.0f}")
        for name, first, last, yearly, total in waste_table(result).itertuples(index=False)
    ]
    return DataTable("Waste accepted.", ("Landfill", "Years", "Each year (t)", "In all (t)"), rows)


def _corners(result: Result) -> DataTable:
    def listed_corners(corners: np.ndarray) -> str:
        if len(corners) > _MOST_CORNERS:
            return f"{len(corners):,} corners, which are in {WORKBOOK}"
        return "; ".join(f"{x:z.1f},\u00a0{y:z.1f}" for x, y in corners).replace("-", "−")

    rows = [(name, listed_corners(corners)) for name, corners in outlines(result).items()]
    return DataTable("Corners, in order.", ("Outline", f"x, y ({unit_name(result.layout.crs)})"), rows)


def _keys(table: Mapping[str, Any], skip: frozenset[str] = frozenset()) -> str:
    """Return a table's keys and values on one line."""
    shown = {key: value for key, value in table.items() if key not in _SHOWN_ELSEWHERE}
    pairs = ((key, _MINUS.sub("−", as_written(value))) for key, value in flat_settings(shown))
    return "; ".join(
        f"{key} = {text if len(text) <= _LONGEST_VALUE else f'(see {WORKBOOK})'}"
        for key, text in pairs
        if f"{key.rpartition('.')[2]} = {text}" not in skip
        and not re.fullmatch(r"areas\..*\.vertices_m", key)
    )


def _grouped(rows: Iterator[tuple[str, str]]) -> list[tuple[str, str]]:
    """Give the sources whose text is the same one row."""
    names: dict[str, list[str]] = {}
    for name, text in rows:
        if text:
            names.setdefault(text, []).append(name)
    return [(", ".join(sharing), text) for text, sharing in names.items()]


def _variation(sources: list[dict[str, Any]]) -> DataTable:
    def keys(variation: dict[str, Any]) -> str:
        by_speed = variation.get("by_speed") or variation.get("by_class_and_speed")
        return _keys(variation if by_speed else variation | {"speed_bounds_m_s": None}, _WITHOUT_EFFECT)

    return DataTable(
        "Factors on the sources' rates.",
        ("Sources", "Pattern"),
        _grouped((source["name"], keys(source["variation"] or {})) for source in sources),
        "Times are local standard time. Factors by hour start with the hour that ends at 01:00, those by "
        "weekday with Monday, and those by season with December to February.",
    )


def _surface(result: Result) -> DataTable:
    rows = [
        (f"{ground}: {words}", *map(number, values))
        for ground, words, *values in surface_table(result).itertuples(index=False)
    ]
    note = "A weather file that gives its own Obukhov length keeps its own surface."
    return DataTable("The ground by month.", ("Ground", *SHORT_MONTHS), rows, note)


def _settings(settings: Mapping[str, Any]) -> DataTable:
    rows = []
    for name, table in settings.items():
        if name in (*NOT_CALCULATED, "sources"):
            continue
        if isinstance(table, list):
            items = enumerate(table, 1)
            rows += [(f"{name}: {item.get('name') or place}", _keys(item)) for place, item in items]
        elif isinstance(table, Mapping):
            rows.append((name, _keys(table)))
    note = "Defaults are included. “Sources and emissions” has the sources' own keys."
    return DataTable("The case's settings.", ("Table", "Keys"), [row for row in rows if row[1]], note)


def _other_keys(source: Mapping[str, Any]) -> str:
    """Return those of a source's keys that the tables of sources, rates and outlines do not show."""
    shown = {*source_type(source["type"]).shown_keys, *_IN_THE_TABLE_OF_SOURCES}
    rest = {key: value for key, value in source.items() if key not in shown}
    rest["emissions"] = {
        pollutant: {key: value for key, value in emission.items() if key not in _IN_DERIVATIONS}
        for pollutant, emission in source["emissions"].items()
    }
    return _keys(rest, _WITHOUT_EFFECT)


def _source_settings(sources: list[dict[str, Any]]) -> DataTable:
    rows = _grouped((source["name"], _other_keys(source)) for source in sources)
    return DataTable("The sources' other settings.", ("Sources", "Keys"), rows)
