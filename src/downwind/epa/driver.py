"""Run a runstream of ISCST3 or AERMOD on the engine that runs every case, or convert it to a case file."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from downwind.arrays import Array, IntArray
from downwind.calculate.warnings.cautions import source_cautions
from downwind.dispersion.field import Block
from downwind.dispersion.inputs import Points
from downwind.epa.blocks import Averaging, plan_averaging, years_of
from downwind.epa.collector import Collector
from downwind.epa.reading.cards import Card
from downwind.epa.reading.control import LONG_TERMS
from downwind.epa.reading.runstream import Runstream
from downwind.epa.writing.aermod_files import AermodLayout
from downwind.epa.writing.convert import case_text, conversion_warnings
from downwind.epa.writing.destinations import check_destinations, drafts
from downwind.epa.writing.listing import write_listing
from downwind.epa.writing.plot_files import Layout
from downwind.epa.writing.results import Results
from downwind.errors import InputError
from downwind.prepare.site import Progress, SiteModel

MAX_CONCURRENT_VALUES = 250_000_000
_MOST_SOURCES_NAMED = 5


def run_runstream(
    run: Runstream, listing: Path, threads: int | None = None, progress: Progress | None = None
) -> tuple[Results | None, list[str]]:
    """Write a runstream's listing and files. Return its results (none with RUNORNOT NOT) and warnings."""
    case = run.case_to_run()
    files = run.requests.files if run.control.run else []
    if any(file.path.resolve() == listing.resolve() for file in files):
        raise InputError("the runstream writes this file itself", "Give the listing another name", listing)
    targets: dict[Path, Card | None] = {listing: None, **{file.path: file.card for file in reversed(files)}}
    check_destinations(targets, [*case.input_files(), *run.included], run.output_folder)
    with run.located(), drafts(targets) as draft:
        model = SiteModel(case, threads)
        x_m, y_m, height_m, elevation_m = map(run.receptors.column, ("x_m", "y_m", "height_m", "elevation_m"))
        ground = [elevation_m, run.receptors.column("hill_height_m")] if run.elevated else []
        points = model.points(np.c_[x_m, y_m], height_m, *ground[: 2 if run.program.is_aermod else 1])
        results = calculate(run, model, points, progress) if run.control.run else None
        warnings = [*run.warnings, *_hour_warnings(run, model), *model.rates.warnings]
        warnings += _receptor_warnings(run, model, points)
        if results:
            warnings += dict.fromkeys(results.warnings)
            layout = (AermodLayout if run.program.is_aermod else Layout)(run, results)
            for path in dict.fromkeys(file.path for file in files):
                layout.write(draft[path], [file for file in files if file.path == path])
        write_listing(draft[listing], run, results, warnings)
    return results, warnings


def convert_runstream(run: Runstream, path: Path) -> list[str]:
    """Write a runstream as a new case file, and return the warnings."""
    run.case(for_aermod=run.program.is_aermod)
    if path.exists():
        raise InputError("this file exists, and may hold your own work", "Give --to-case a new name", path)
    with drafts([path]) as draft:
        draft[path].write_text(case_text(run, path.parent), encoding="utf-8")
    return [*run.warnings, *conversion_warnings(run)]


def calculate(run: Runstream, model: SiteModel, points: Points, progress: Progress | None = None) -> Results:
    """Disperse every source group in one pass, and keep what the OU pathway asks for."""
    warnings: list[str] = []
    plans = {average: plan_averaging(run, model, average, warnings) for average in run.control.averages}
    _check_size(run, plans)
    collectors = {
        (average, group): Collector(run, average, group, plan, _years(run, model, average, plan, warnings))
        for average, plan in plans.items()
        for group in run.groups
    }
    channels = [model.channel(run.units.pollutant, set(members)) for members in run.groups.values()]
    channels = [replace(channel, rates=channel.rates * run.units.output_scale) for channel in channels]
    backgrounds = _backgrounds(run, model)

    def collect(block: Block, receptors: IntArray) -> Array:
        for group, own in zip(run.groups, block.values, strict=True):
            hourly = own + backgrounds[group] if group in backgrounds else own
            for average in plans:
                collectors[average, group].add(hourly, receptors)
        return np.empty((len(receptors), 0))

    model.reduce(points, channels, collect, progress and (lambda done: progress("Dispersing", done)))
    calm, missing = _hours_left_out(model)
    return Results(
        timelines={average: plan.timeline for average, plan in plans.items()},
        summaries={key: collector.summary() for key, collector in collectors.items()},
        hours=len(model.modelled),
        calm_hours=calm,
        missing_hours=missing,
        warnings=warnings,
    )


def _backgrounds(run: Runstream, model: SiteModel) -> dict[str, Array]:
    """Return the background by modelled hour, for each group that has it."""
    if run.background is None:
        return {}
    time, hours = model.weather["time"].values[model.modelled], model.hours
    hourly = run.background.by_hour(time, hours.wind_speed_m_s, hours.wind_from_deg) * run.units.per_ug_m3
    return dict.fromkeys(run.background.groups, hourly)


def _years(
    run: Runstream, model: SiteModel, average: str, plan: Averaging, warnings: list[str]
) -> IntArray | None:
    if not run.control.averages_years or average in LONG_TERMS:
        return None
    years = years_of(run, model)[np.searchsorted(model.weather["time"].values, plan.timeline.end_time)]
    if run.program.is_aermod:
        if (years < 0).all():
            warnings.append("The weather is less than a year, which AERMOD refuses for this standard.")
            return np.zeros_like(years)
        if (years < 0).any():
            warnings.append("The high values leave out the hours after the last whole year.")
        return years
    # Over a year or less there is nothing to average, and the values keep their dates.
    return years if years.any() and (years >= 0).any() else None


def _hours_left_out(model: SiteModel) -> tuple[int, int]:
    """Return the numbers of calm and of missing hours."""
    status = model.weather["status"].values[~model.modelled]
    return int((status == "calm").sum()), int((status != "calm").sum())


def _hour_warnings(run: Runstream, model: SiteModel) -> list[str]:
    missing = _hours_left_out(model)[1]
    if not missing or "MSGPRO" in run.control.options or run.program.is_aermod:
        return []
    return [f"Hours that are missing or have no mixing height are left out, as with MSGPRO: {missing:,}."]


def _receptor_warnings(run: Runstream, model: SiteModel, points: Points) -> list[str]:
    """Name the receptors that are too close to a source to get anything from it, as EPA's listings do."""
    places = [f"({point.x_m:z.0f}, {point.y_m:z.0f})" for point in run.receptors.points]
    found = list(source_cautions(model, points, places))
    if (more := len(found) - _MOST_SOURCES_NAMED) > 1:
        found[_MOST_SOURCES_NAMED:] = [f"The same holds for receptors at {more:,} more sources."]
    return found


def _check_size(run: Runstream, plans: dict[str, Averaging]) -> None:
    count = len(run.receptors.points) * sum(
        len(plan.timeline)
        for average, plan in plans.items()
        for group in run.groups
        if run.requests.wants_every_block(average, group)
    )
    if count > MAX_CONCURRENT_VALUES:
        posts = [file.card for file in run.requests.files if file.keyword == "POSTFILE"]
        raise [*run.requests.concurrent.values(), *posts][0].error(
            f"POSTFILE and DAYTABLE ask for {count:,} values, and the limit is {MAX_CONCURRENT_VALUES:,}",
            "Use fewer receptors, or convert with --to-case and ask for percentiles there",
        )
