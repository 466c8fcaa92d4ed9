"""The inputs of a run as tables, from which a reviewer could build the model again."""

from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from downwind.files.dates import SHORT_MONTHS
from downwind.geo.crs import metres_per_unit, unit_name
from downwind.geo.rings import rings_of
from downwind.results.result import Result
from downwind.weather.land_cover import PROPERTIES, monthly_surface
from downwind.weather.record import month_of

_PROPERTY_WORDS = {"roughness_m": "roughness (m)", "albedo": "albedo", "bowen_ratio": "Bowen ratio"}


def flat_settings(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """Yield every key that has a value, with its whole name.

    >>> list(flat_settings({"a": {"b": 1, "c": None}, "d": [{"name": "x", "e": [1, 2]}]}))
    [('a.b', 1), ('d.x.e', [1, 2])]
    """
    if isinstance(value, Mapping):
        for name, item in value.items():
            yield from flat_settings(item, f"{key}.{name}" if key else name)
    elif isinstance(value, list) and value and all(isinstance(item, Mapping) for item in value):
        for place, item in enumerate(value, 1):
            rest = {name: one for name, one in item.items() if name != "name"}
            yield from flat_settings(rest, f"{key}.{item.get('name') or place}")
    elif value not in (None, "", []):
        yield key, value


def as_written(value: Any) -> str:
    """Return a value as a case file would give it, but without quotes.

    >>> as_written([[0.0, 1.25], [True, "a"]])
    '[[0, 1.25], [true, a]]'
    """
    if isinstance(value, list):
        return f"[{', '.join(map(as_written, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def settings_table(result: Result) -> pd.DataFrame:
    """Return every setting, defaults included."""
    rows = [(key, as_written(value)) for key, value in flat_settings(result.summary["settings"])]
    return pd.DataFrame(rows, columns=["key", "value"])


def outlines(result: Result) -> dict[str, np.ndarray]:
    """Return the corners of the boundary, sources and area receptors, in the unit of the maps' axes."""
    layout = result.layout
    named = {source.name: source.outline_m for source in layout.sources if len(source.outline_m) > 1}
    if layout.boundary_m:
        named = {"(site boundary)": layout.boundary_m} | named
    named |= {f"{name} (receptor)": corners for name, corners in (layout.areas or {}).items()}
    rings = {name: rings_of(np.array(outline, float)) for name, outline in named.items()}
    return {
        f"{name}, ring {place}" if len(own) > 1 else name: ring / metres_per_unit(layout.crs)
        for name, own in rings.items()
        for place, ring in enumerate(own, 1)
    }


def corner_table(result: Result) -> pd.DataFrame:
    """Return a row for each of those corners."""
    rows = [
        (name, place, *corner)
        for name, corners in outlines(result).items()
        for place, corner in enumerate(corners.round(3).tolist(), 1)
    ]
    unit = unit_name(result.layout.crs)
    return pd.DataFrame(rows, columns=["name", "corner", f"x ({unit})", f"y ({unit})"])


def waste_table(result: Result) -> pd.DataFrame:
    """Return each landfill's waste, with a row for each span of years in which it is the same."""
    rows = []
    for name in () if result.gas is None else result.gas["landfill"].values.tolist():
        assert result.gas is not None
        by_year = result.gas["waste_t"].sel(landfill=name).to_series().round(1)
        for tonnes, span in groupby(by_year.items(), key=lambda item: item[1]):
            years = [year for year, _ in span]
            if tonnes > 0:
                rows.append((name, years[0], years[-1], tonnes, tonnes * len(years)))
    return pd.DataFrame(rows, columns=["landfill", "first_year", "last_year", "waste_t_yr", "total_t"])


def surface_table(result: Result) -> pd.DataFrame:
    """Return the ground's properties by month: as the case gives them, and the roughness as modelled."""
    site, weather, rows = result.summary["settings"]["site"], result.weather, []
    if "roughness_m" in weather:
        latitude = site["latitude_deg"] or result.weather_summary.station.get("latitude_deg") or 0
        sectors = {f"Wind from {one['from_deg']:g}° to {one['to_deg']:g}°": one for one in site["sectors"]}
        for name, ground in ({"Site": site} | sectors).items():
            cover = ground["land_cover"] and monthly_surface(
                ground["land_cover"], latitude < 0, site["snow_months"]
            )
            for key in PROPERTIES:
                values = ground[key] if ground[key] is not None else cover[key] if cover else None
                if values is not None:
                    rows.append((name, _PROPERTY_WORDS[key], *np.broadcast_to(values, 12)))
        if weather.attrs["dated"]:
            by_month = pd.Series(weather["roughness_m"].values).groupby(month_of(weather["time"].values))
            modelled = by_month.mean().reindex(range(1, 13)).to_numpy()
            if not (rows and np.allclose(rows[0][2:], modelled)):
                rows.append(("Mean of the hours", _PROPERTY_WORDS["roughness_m"], *modelled))
    return pd.DataFrame(rows, columns=["ground", "property", *SHORT_MONTHS])
