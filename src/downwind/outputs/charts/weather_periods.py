"""The parts of a weather record that get a wind rose: all of it, each season, each month, day and night."""

import itertools
from dataclasses import dataclass
from typing import Self

import numpy as np
import xarray as xr

from downwind.arrays import Array, BoolArray, IntArray
from downwind.files.dates import MONTHS
from downwind.weather.frequencies import SPEED_BOUNDS_M_S, frequency_table, prevailing_point
from downwind.weather.record import CLASSES, hour_of, month_of

SPEED_BANDS = (
    f"under {SPEED_BOUNDS_M_S[1]:g}",
    *(f"{low:g} to {high:g}" for low, high in itertools.pairwise(SPEED_BOUNDS_M_S[1:])),
    f"{SPEED_BOUNDS_M_S[-1]:g} or more",
)


@dataclass(frozen=True)
class Rose:
    """The winds of one period. Every share is of its hours with data."""

    name: str
    from_deg: Array
    speed_m_s: Array
    calm_hours: int
    variable_hours: int

    @classmethod
    def of(cls, weather: xr.Dataset, name: str = "All hours", chosen: BoolArray | bool = True) -> Self:
        """Return the winds of some hours. Directions are spread, since steps of 10° bias 16 sectors."""
        valid, calm, variable = (
            (weather["status"].values == status) & chosen for status in ("valid", "calm", "variable")
        )
        from_deg, speed = (weather[key].values[valid] for key in ("wind_from_deg", "observed_wind_speed_m_s"))
        return cls(name, from_deg, speed, int(calm.sum()), int(variable.sum()))

    @property
    def hours(self) -> int:
        """The hours with data."""
        return len(self.from_deg) + self.calm_hours + self.variable_hours

    @property
    def percent(self) -> Array:
        """The share of hours by (compass point, speed band)."""
        return 100 * frequency_table(self.from_deg, self.speed_m_s) / self.hours

    @property
    def calm_percent(self) -> float:
        """The share of calm hours."""
        return 100 * self.calm_hours / self.hours

    @property
    def variable_percent(self) -> float:
        """The share of hours with a wind but no steady direction."""
        return 100 * self.variable_hours / self.hours

    @property
    def prevailing(self) -> str:
        """The commonest compass point, or nothing if no hour has a direction."""
        return prevailing_point(self.from_deg)[0] if len(self.from_deg) else ""


def rose_groups(weather: xr.Dataset) -> dict[str, list[Rose]]:
    """Return the roses by ``day_night``, ``seasons`` and ``months``, where the record has several."""
    month = month_of(weather["time"].values)
    if "solar_elevation_deg" in weather:
        day, names = weather["solar_elevation_deg"].values > 0, ("Day (sun up)", "Night (sun down)")
    else:
        hour = hour_of(weather["time"].values)
        day, names = (hour > 6) & (hour <= 18), ("Day (06:00 to 18:00)", "Night (18:00 to 06:00)")
    # Seasons go by their months, whose meaning is the same in both hemispheres.
    periods = {
        "day_night": dict(zip(names, (day, ~day), strict=True)),
        "seasons": {
            f"{MONTHS[3 * at - 1]} to {MONTHS[3 * at + 1]}": month % 12 // 3 == at for at in range(4)
        },
        "months": {name: month == number for number, name in enumerate(MONTHS, 1)},
    }
    if "solar_elevation_deg" not in weather and weather.attrs.get("utc_offset_h") == 0:
        del periods["day_night"]  # Hours left in UTC say nothing of daylight.
    groups = {
        group: [rose for name, chosen in parts.items() if (rose := Rose.of(weather, name, chosen)).hours]
        for group, parts in periods.items()
    }
    return {group: roses for group, roses in groups.items() if len(roses) > 1}


def classes_by_hour(weather: xr.Dataset) -> IntArray:
    """Return the modelled hours by (hour of the day, class)."""
    modelled = weather["modelled"].values
    hour, letters = hour_of(weather["time"].values[modelled]) - 1, weather["stability_class"].values[modelled]
    return np.array([np.bincount(hour[letters == letter], minlength=24) for letter in CLASSES]).T
