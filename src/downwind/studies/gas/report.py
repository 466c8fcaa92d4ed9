"""The report of a gas forecast."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from downwind.emissions.ranges import PERCENTILES
from downwind.outputs.charts.gas import draw_fate, draw_gas, draw_models, years_shown
from downwind.outputs.figure_saver import FigureSaver
from downwind.outputs.figures.legend import number_label
from downwind.outputs.report.content import Block, Bullets, DataTable, Paragraph, Section
from downwind.outputs.report.write import title_page, write_report
from downwind.outputs.sections.caveats import inputs_section
from downwind.studies.gas.result import GasResult

_VOLUMES = "Volumes are at 293 K and 101.325 kPa, and a year has 365 days."


def write_own_report(result: GasResult, folder: Path) -> list[str]:
    """Draw the figures and write the report. Return warnings about fonts."""
    saver, (low, high) = FigureSaver(folder), PERCENTILES
    caption = f"Methane generated. The probable range is percentiles {low} to {high}."
    generated = saver.picture(draw_gas(result.gas), "gas", caption)
    caption = "The same waste under six models of gas generation."
    models = saver.picture(draw_models(result.models), "gas_models", caption)
    site = result.gas.sum("landfill")
    sections = [
        Section("Summary", [*_answer(result, site), generated]),
        Section("Landfills", list(_landfills(result.landfills))),
        Section("Collection, energy and climate", list(_fate(result, site, saver))),
        Section(f"Gases in {result.year}", [_inventory(result)]),
        Section("Checks", [models, *_checks(result.landfills)]),
        Section("Defaults used", [_defaults(result.defaults)]),
        inputs_section(result.provenance),
    ]
    write_report(folder, result.case.title, sections, title_page(result.provenance))
    return saver.warnings


def _answer(result: GasResult, site: xr.Dataset) -> Iterator[Block]:
    now = {name: number_label(float(values)) for name, values in site.sel(year=result.year).items()}
    peak = result.peak_year
    when = (
        f"In {peak}, its peak year," if result.year == peak else f"In {result.year} (its peak is in {peak})"
    )
    yield Paragraph(
        f"{when} the site generates {now['ch4_m3']} m³ of methane, with a probable range of "
        f"{now['site_ch4_low_m3']} to {now['site_ch4_high_m3']} m³. Of that, "
        f"{now['ch4_collected_m3']} m³ is collected, {now['ch4_oxidised_m3']} m³ is oxidised and "
        f"{now['ch4_emitted_m3']} m³ leaves the surface.",
        "answer",
    )
    if result.case.description:
        yield Paragraph(result.case.description)
    yield from (Paragraph(text, "warning") for text in result.warnings)


def _landfills(landfills: Mapping[str, Any]) -> Iterator[Block]:
    rows = [
        (
            name,
            f"{each['opening_year']}–{each['closure_year']}",
            f"{each['waste_t']:,.0f}",
            *(number_label(each[key]) for key in ("half_time_years", "potential_ch4_m3", "peak_ch4_m3")),
            str(each["peak_year"]),
            number_label(each["odour_ou_m3"]),
        )
        for name, each in landfills.items()
    ]
    headings = ("Landfill", "Filled", "Waste (t)", "Half-time (years)", "Methane potential (m³)")
    estimated = [name for name, each in landfills.items() if each["odour_estimated"]]
    odour = f" Odour is estimated from sulphur compounds for {', '.join(estimated)}." if estimated else ""
    yield DataTable(
        "The landfills.",
        (*headings, "Peak methane (m³/yr)", "Peak year", "Gas odour (ou/m³)"),
        rows,
        _VOLUMES + odour,
    )
    yield Bullets([f"{name}: {each['description']}." for name, each in landfills.items()])


def _fate(result: GasResult, site: xr.Dataset, saver: FigureSaver) -> Iterator[Block]:
    if (result.gas["ch4_emitted_m3"] < result.gas["ch4_m3"]).any():
        yield saver.picture(draw_fate(result.gas), "gas_fate", "What becomes of the methane.")
    columns = {
        "ch4_m3": "Generated (m³)",
        "ch4_collected_m3": "Collected (m³)",
        "ch4_emitted_m3": "Through the surface (m³)",
        "electricity_mwh": "Electricity (MWh)",
        "heat_mwh": "Heat (MWh)",
        "co2e_emitted_t": "CO₂e emitted (t)",
        "co2e_avoided_t": "CO₂e avoided (t)",
    }
    shown, always = years_shown(site["ch4_m3"]), (result.year, result.peak_year)
    step = 5 if len(shown) <= 100 else 10
    rows = [
        (str(year), *(number_label(float(site[name].sel(year=year))) for name in columns))
        for year in shown
        if year % step == 0 or len(shown) <= 30 or year in always
    ]
    rows.append(("All years", *(number_label(float(site[name].sum())) for name in columns)))
    note = (
        "Electricity and heat are what an engine could recover from all the collected gas. CO₂e counts "
        "methane only, and is avoided against the same site without wells. Every year is in gas.csv."
    )
    yield DataTable(
        "Methane of the whole site in a year, and its use.", ("Year", *columns.values()), rows, note
    )


def _inventory(result: GasResult) -> DataTable:
    columns = {
        "generated_m3": "m³/yr",
        "generated_t": "t/yr",
        "generated_short_ton": "short tons/yr",
        "generated_ft3_min": "ft³/min",
        "emitted_t": "Emitted (t/yr)",
    }
    year = result.inventory[result.inventory["year"] == result.year]
    totals = year.groupby("label", sort=False)[list(columns)].sum()
    whole = year[year["gas"].isin(("ch4", "co2"))][list(columns)].sum()
    rows = [
        (str(label), *map(number_label, values))
        for label, values in [("Total landfill gas", whole), *totals.iterrows()]
    ]
    note = "Emitted is what reaches the air, through the surface and from the flare or engine."
    return DataTable("Gas generated by the whole site.", ("Gas", *columns.values()), rows, note)


def _checks(landfills: Mapping[str, Any]) -> Iterator[Block]:
    fits = {name: each["fit"] for name, each in landfills.items() if each["fit"]}
    if fits:
        rows = [
            (
                name,
                key,
                *map(number_label, found.values()),
                str(fit["years"]),
                f"{100 * fit['relative_error']:.1f} %",
            )
            for name, fit in fits.items()
            for key, found in fit["parameters"].items()
        ]
        headings = ("Landfill", "Parameter", "Fitted", "Low", "High", "Years", "Scatter")
        note = "The limits are 95 % intervals. They take the collection efficiency and the tonnage as exact."
        yield DataTable("Fit to measured collection.", headings, rows, note)
    covers = {name: each["cover_check"] for name, each in landfills.items() if each["cover_check"]}
    if covers:
        columns = {
            "forecast": "Forecast",
            "total": "Soil",
            "diffusion_alone": "Diffusion alone",
            "flow_alone": "Flow alone",
        }
        rows = [
            (name, str(cover["year"]), *(number_label(cover[f"{key}_g_m2_d"]) for key in columns))
            for name, cover in covers.items()
        ]
        note = "Forecast is the uncollected methane over the area. Soil is what diffusion and flow carry."
        yield DataTable(
            "Methane flux into the cover, in g/m²/d.", ("Landfill", "Year", *columns.values()), rows, note
        )


def _defaults(defaults: Mapping[str, Any]) -> DataTable:
    rows = [(name, f"{each['value']:g}", each["source"]) for name, each in defaults.items()]
    return DataTable("Values that the case leaves to Downwind.", ("Quantity", "Value", "Source"), rows)
