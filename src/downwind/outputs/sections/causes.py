"""Why each failing receptor fails, and what would make it pass."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from downwind.arrays import Array
from downwind.files.dates import SHORT_MONTHS
from downwind.outputs.report.content import Block, DataTable, Paragraph
from downwind.outputs.report.phrases import NONE, cut
from downwind.results.result import Result

MOST_FAILURES = 25
_COVERED_PERCENT = 70
_MOST_NAMED = 3


def cause_blocks(result: Result) -> Iterator[Block]:
    """Yield, for each criterion that is failed, the sources to blame and the times and weather."""
    if (causes := result.causes) is None:
        return
    if result.weather.attrs["kind"] == "screening":
        yield Paragraph("Shares are those of the worst condition that screening found at each receptor.")
    else:
        yield Paragraph(
            "A failure is shared equally among the hours, or longer averages, that exceed the threshold, "
            "and each of those among the sources that make it up. Only the larger shares are shown; "
            "causes.csv has them all."
        )
    if "background_percent" in causes:
        yield Paragraph("Where a background counts, the other shares are of the sources' part alone.")
    weather, several_hours = result.weather_summary, bool(result.weather["modelled"].sum() > 1)
    with_calms = weather.calms != "exclude" and weather.calm_hours > 0
    for criterion in result.criteria:
        if criterion.background_exceeds:
            yield Paragraph(
                "the background alone exceeds the limit, so no cut gives a pass.", lead=f"{criterion.name}:"
            )
            continue
        places = np.flatnonzero(causes["criterion"].values == criterion.name)[:MOST_FAILURES]
        failures = [causes.isel(failure=place) for place in places]
        count = len(criterion.receptors_failing)
        left_off = f"The worst {len(failures)} of {count:,} are shown. " if count > len(failures) else ""
        note = f"{left_off}A cut applies to every hour, and is rounded up."
        sources = [_sources_row(failure, criterion.background is not None) for failure in failures]
        times = [_conditions(failure, with_calms) for failure in failures] if several_hours else []
        if len(result.layout.sources) > 1:
            words = "the sources behind each failure, and the cut in emission that gives a pass"
            yield _table(f"{criterion.name}: {words}.", sources, note)
            yield _table(f"{criterion.name}: when each failure arises.", times)
        else:
            rows = [
                {key: row[key] for key in ("Receptor", "Background") if key in row}
                | {"Cut": row["Cut in every source"]}
                | time
                for row, time in zip(sources, times or [{}] * len(sources), strict=True)
            ]
            words = "the cut in emission that gives a pass"
            if several_hours:
                words += ", and when each failure arises"
            yield _table(f"{criterion.name}: {words}.", rows, note)


def _table(caption: str, rows: list[dict[str, str]], note: str = "") -> DataTable:
    # A narrow column must not part a share from its sign.
    cells = [[re.sub(r"(?m)(?<=\d) %$", "\u00a0%", cell) for cell in row.values()] for row in rows]
    return DataTable(caption, list(rows[0]) if rows else [], cells, note)


def _leading(shares: xr.DataArray, labels: Sequence[str] = ()) -> str:
    """Name the largest shares, until they cover most of the failure."""
    names, values = labels or shares[shares.dims[0]].values, np.nan_to_num(shares.values)
    order = np.argsort(-values, kind="stable")[:_MOST_NAMED]
    named = order[np.cumsum(values[order]) - values[order] < 90]
    return "\n".join(f"{names[place]}: {values[place]:.0f} %" for place in named)


def shortest_span(shares: Array) -> tuple[int, int, float]:
    """Return the first and last place, and the share, of the shortest run round a cycle that holds most.

    >>> shortest_span(np.array([40.0, 5, 10, 5, 40]))
    (4, 0, 80.0)
    """
    size = len(shares)
    running = np.r_[0, np.cumsum(np.tile(shares, 2))]
    for length in range(1, size + 1):
        held = running[length : length + size] - running[:size]
        if held.max() >= _COVERED_PERCENT:
            break
    first = int(held.argmax())
    return first, (first + length - 1) % size, float(held[first])


def _sources_row(failure: xr.Dataset, with_background: bool) -> dict[str, str]:
    cuts, names = failure["source_cut_percent"].values, failure["source"].values
    enough = [place for place in np.argsort(cuts)[:_MOST_NAMED] if np.isfinite(cuts[place])]
    # A source with a share but no cut was not tried alone, so nothing can be said of it.
    all_tried = not (np.isnan(cuts) & (failure["source_percent"].values > 0)).any()
    alone = "\n".join(f"{names[place]}: {cut(cuts[place])}" for place in enough)
    row = {"Receptor": str(failure["receptor"].item())}
    if with_background and "background_percent" in failure:
        row["Background"] = f"{failure['background_percent'].item():.0f} %"
    return row | {
        "Sources": _leading(failure["source_percent"]),
        "Cut in every source": cut(failure["cut_percent"].item()),
        "Or in one source alone": alone or ("No one source is enough" if all_tried else NONE),
    }


def _conditions(failure: xr.Dataset, with_calms: bool) -> dict[str, str]:
    def span(name: str, starts: list[str], ends: list[str]) -> str:
        first, last, share = shortest_span(failure[f"{name}_percent"].values)
        return f"{'–'.join(dict.fromkeys([starts[first], ends[last]]))}: {share:.0f} %"

    row, sectors = {"Receptor": str(failure["receptor"].item())}, failure["wind_from"].values.tolist()
    if "month" in failure.dims:
        clock = [f"{hour:02d}" for hour in range(25)]
        row["Time of day"] = span("hour_ending", clock[:-1], [f"{hour} h" for hour in clock[1:]])
        row["Months"] = _leading(failure["month_percent"], SHORT_MONTHS)
    row["Wind from"] = span("wind_from", sectors, sectors)
    row["Wind speed"] = _leading(failure["wind_speed_percent"])
    row["Class"] = _leading(failure["stability_class_percent"])
    if with_calms and "wind_status" in failure.dims:
        row["In calms"] = f"{failure['wind_status_percent'].sel(wind_status='calm').item():.0f} %"
    return row
