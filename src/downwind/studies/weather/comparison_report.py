"""The figures and the section of the report for two records side by side."""

from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from downwind.outputs.charts.weather_periods import Rose
from downwind.outputs.charts.wind_rose import draw_wind_roses
from downwind.outputs.figure_saver import FigureSaver
from downwind.outputs.figures.legend import PALETTE
from downwind.outputs.figures.style import LINE_STYLES, new_figure, styled
from downwind.outputs.report.content import Block, Bullets, DataTable, Paragraph, Section
from downwind.studies.weather.comparison import LIGHT_M_S, SideBySide, agreement_rows, winds_rows
from downwind.weather.record import hour_of

_LONGEST_NAME = 36


def comparison_section(both: SideBySide, saver: FigureSaver) -> Section:
    """Return the tables, the roses and the speeds of two records."""
    comparison = both.comparison
    first, second = comparison.first, comparison.second
    period = (
        f"In the {first.hours:,} hours that both have" if comparison.agreement else "Each over its own period"
    )
    words = (
        f"{period}, the wind averages {first.mean_speed_m_s:.1f} m/s in {first.name} and "
        f"{second.mean_speed_m_s:.1f} m/s in {second.name} ({both.second_facts.format}). It is under "
        f"{LIGHT_M_S:g} m/s, when odour usually carries farthest, in {first.light_percent:.1f} % and "
        f"{second.light_percent:.1f} % of the hours."
    )
    roses = [
        replace(Rose.of(hours), name=name) for hours, name in zip(both.hours, _labels(both), strict=True)
    ]
    heights = " and ".join(dict.fromkeys(f"{winds.anemometer_height_m:g}" for winds in (first, second)))
    blocks: list[Block] = [
        Paragraph(words),
        DataTable("The two records.", ("", first.name, second.name), winds_rows(comparison)),
        saver.picture(
            draw_wind_roses(both.hours[0], roses, "Two records", f"Speed at {heights} m (m/s)"),
            "comparison_roses",
            "Wind roses of the two records, on one scale.",
        ),
        saver.picture(draw_speeds(both), "comparison_speeds", "Wind speeds of the two records."),
    ]
    if comparison.agreement:
        note = f"A bias is {first.name} less {second.name}."
        blocks.append(
            DataTable(
                "Agreement hour by hour.", ("Measure", "Value"), agreement_rows(comparison.agreement), note
            )
        )
    if notes := both.second_facts.notes:
        blocks += [Paragraph(f"How {second.name} was read:"), Bullets(notes)]
    return Section("Two records side by side", blocks)


def _labels(both: SideBySide) -> list[str]:
    names = (both.comparison.first.name, both.comparison.second.name)
    return [name if len(name) <= _LONGEST_NAME else f"{name[:20]}…{name[-15:]}" for name in names]


@styled
def draw_speeds(both: SideBySide) -> Figure:
    """Return how often each record's wind is under each speed, and its mean through the day."""
    figure = new_figure(3.2)
    below, daily = figure.subplots(1, 2)
    speeds = [hours["observed_wind_speed_m_s"].values for hours in both.hours]
    levels = np.linspace(0, max(np.percentile(np.concatenate(speeds), 99), 2), 200)
    for place, (hours, speed) in enumerate(zip(both.hours, speeds, strict=True)):
        style = {"color": PALETTE[place], "linestyle": LINE_STYLES[place]}
        below.plot(levels, 100 * np.searchsorted(np.sort(speed), levels, "right") / len(speed), **style)
        hour = hour_of(hours["time"].values)
        daily.plot(np.unique(hour), [speed[hour == each].mean() for each in np.unique(hour)], **style)
    below.set(
        xlabel="Wind speed (m/s)",
        ylabel="Hours at or under this speed (%)",
        xlim=(0, levels[-1]),
        ylim=(0, 100),
    )
    daily.set(
        xlabel="Hour ending, local standard time",
        ylabel="Mean wind speed (m/s)",
        xticks=range(0, 25, 6),
        xlim=(0, 24),
    )
    daily.set_ylim(0, 1.1 * daily.get_ylim()[1])
    figure.legend(below.lines, _labels(both), loc="outside upper center", ncols=2)
    return figure
