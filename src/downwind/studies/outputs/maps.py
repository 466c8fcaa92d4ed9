"""The zones of several runs on one map."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from downwind.outputs.figures.lettering import joined
from downwind.outputs.maps.separation import draw_zones
from downwind.outputs.zones import ZONE_COLOURS, Places, frame_of
from downwind.results.records import Layout
from downwind.studies.outputs.answers import percent
from downwind.studies.outputs.zones import RunZone, percentile_zones, placed
from downwind.studies.result import Study

_SAME_SITE_M = 20_000.0


def _apart_m(own: Layout, other: Layout) -> float:
    """Return the distance between two runs' origins; infinite if only one of them is on the globe."""
    if (own.crs is None) != (other.crs is None):
        return np.inf
    local = frame_of(other).to_local(np.vstack([placed(own.origin_m, own, other), other.origin_m]))
    return float(np.hypot(*(local[0] - local[1])))


def _with_every_source(zones: Sequence[RunZone]) -> Layout:
    """Return the first run's layout, with the sources that the others move or add."""
    first = zones[0].layout
    sources, seen = list(first.sources), [np.array(source.outline_m) for source in first.sources]
    for zone in zones[1:]:
        for source in zone.layout.sources:
            outline = placed(source.outline_m, zone.layout, first)
            if not any(
                other.shape == outline.shape and np.abs(other - outline).max() < 0.5 for other in seen
            ):
                seen.append(outline)
                sources.append(
                    replace(source, name=f"{source.name} ({zone.name})", outline_m=outline.tolist())
                )
    return replace(first, sources=sources)


def _without_repeats(zones: Sequence[RunZone]) -> list[RunZone]:
    """Give equal zones one entry, since all but one of them would be hidden."""
    kept: list[RunZone] = []
    for zone in zones:
        for place, other in enumerate(kept):
            alike = (zone.layout, zone.remarks) == (other.layout, other.remarks)
            if alike and np.array_equal(zone.distance_m.round(1), other.distance_m.round(1)):
                kept[place] = replace(other, name=joined(other.name, zone.name, between="; "))
                break
        else:
            kept.append(zone)
    return kept


def overlaid(
    zones: Sequence[RunZone], title: str, subtitle: str, settings: Mapping[str, Any]
) -> Iterator[Figure]:
    """Give as few maps as hold the zones. Each shows one site, and repeats that site's first zone."""
    sites: list[list[RunZone]] = []
    for zone in _without_repeats(zones):
        site = next((site for site in sites if _apart_m(zone.layout, site[0].layout) <= _SAME_SITE_M), None)
        if site is None:
            sites.append([zone])
        elif (apart_m := _apart_m(zone.layout, site[0].layout)) < 0.5:
            site.append(zone)
        else:
            remark = f"measured from its own origin, {apart_m:,.0f} m from the one marked"
            site.append(replace(zone, remarks=(*zone.remarks, remark)))
    for number, (first, *others) in enumerate(sites):
        pages = max(-(-len(others) // (len(ZONE_COLOURS) - 1)), 1)
        for indices in np.array_split(np.arange(len(others)), pages):
            shown = [first, *(others[index] for index in indices)]
            layout = _with_every_source(shown)
            shown = [
                zone
                if zone.outline is None
                else replace(zone, outline=placed(zone.outline, zone.layout, layout))
                for zone in shown
            ]
            moved = len(layout.sources) > len(first.layout.sources)
            words = joined(subtitle, "the sources of every run are drawn" if moved else "")
            yield draw_zones(layout, shown, title, words, first.receptors, {} if number else settings)


def percentile_map(study: Study, index: int, settings: Mapping[str, Any]) -> Figure:
    """Draw one criterion's percentile zones, and name each receptor with its probability of failing."""
    own, criterion = study.dataset.isel(criterion=index), study.criteria[index]
    chances = own["probability_failing"].values
    names = [
        str(name) if np.isnan(chance) else f"{name}: {percent(chance)}"
        for name, chance in zip(own["receptor"].values, chances, strict=True)
    ]
    places = Places(
        names, np.column_stack([own["x_m"], own["y_m"]]), [""] * len(names), np.nan_to_num(chances)
    )
    subtitle = f"{criterion.description}. {study.draws:,} draws"
    subtitle += "" if criterion.converged else ", not converged"
    subtitle += "; receptors show their chance of failing." if np.isfinite(chances).any() else "."
    return draw_zones(
        study.layout,
        percentile_zones(study, index),
        f"Uncertainty of the zone: {criterion.name}",
        subtitle,
        places,
        settings,
    )
