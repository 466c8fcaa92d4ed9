"""Show how time and memory grow with receptors, hours and sources.

Usage: python benchmarks/scaling.py

Each case is one `downwind run --no-figures` on the shipped weather. Peak memory is reported where the system
gives it, which Windows does not.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
import tomli_w

import downwind
from downwind.api.examples import examples
from downwind.prepare.weather.hours import prepare_weather


def write_weather(file: Path, years: int) -> None:
    """Repeat the default example's hours, with slightly different lids so that no year repeats another."""
    columns = ["wind_speed_m_s", "wind_from_deg", "temperature_k", "stability_class", "mixing_height_m"]
    year = prepare_weather(downwind.load_case(examples()["landfill-compost"].file))[columns].to_pandas()
    record = pd.concat(
        year.assign(
            mixing_height_m=year["mixing_height_m"] + index,
            wind_from_deg=(year["wind_from_deg"] + index) % 360,
        )
        for index in range(years)
    )
    record.index = pd.date_range("2001-01-01 01:00", periods=len(record), freq="h", name="time")
    record.assign(temperature_c=record.pop("temperature_k") - 273.15).to_csv(file)


def five_sources(copy: int) -> list[dict[str, object]]:
    """Three areas, a volume and a stack. Each copy has heights of its own, so that copies share no tables."""
    x, lift, rate = 10 * copy, 0.1 * copy, {"odour": "10000 ou/s"}
    kinds: list[dict[str, object]] = [
        {"type": "area", "position_m": [x, 0], "size_m": [300, 240], "height_m": lift},
        {"type": "area", "position_m": [x, 15], "size_m": [40, 30], "height_m": 2 + lift},
        {"type": "area", "position_m": [290 + x, 25], "size_m": [40, 80], "height_m": 3 + lift},
        {"type": "volume", "position_m": [250 + x, -150], "height_m": 4, "width_m": 30, "depth_m": 8},
        {
            "type": "point",
            "position_m": [320 + x, -150],
            "height_m": 12,
            "diameter_m": 0.8,
            "exit_velocity_m_s": 10,
            "temperature_c": 30,
        },
    ]
    return [{"name": f"{copy}-{index}", "emissions": rate, **kind} for index, kind in enumerate(kinds)]


def measure(folder: Path, side: int, years: int, copies: int) -> tuple[float, str]:
    """Return a run's seconds and its peak memory."""
    write_weather(folder / "weather.csv", years)
    case = {
        "weather": {"file": "weather.csv", "anemometer_height_m": 10},
        "sources": [source for copy in range(copies) for source in five_sources(copy)],
        "receptors": {"grid": {"x_m": [-3000, 3000], "y_m": [-3000, 3000], "spacing_m": 6000 / (side - 1)}},
        "output": {"percentiles": [98]},
    }
    (folder / "case.toml").write_text(tomli_w.dumps(case), encoding="utf-8")
    command = [sys.executable, "-m", "downwind", "run", "case.toml", "--out", "out", "--no-figures"]
    start = time.perf_counter()
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    if hasattr(os, "wait4"):
        _, status, usage = os.wait4(process.pid, 0)
        memory = f"{usage.ru_maxrss / (2**20 if sys.platform == 'darwin' else 2**10):,.0f} MB"
    else:
        status, memory = process.wait(), "unknown"
    if status:
        sys.exit("The run failed.")
    return time.perf_counter() - start, memory


def main() -> None:
    sizes = {
        "base": (101, 1, 1),
        "10 x receptors": (320, 1, 1),
        "10 x hours": (101, 10, 1),
        "10 x sources": (101, 1, 10),
    }
    with tempfile.TemporaryDirectory() as folder:
        measure(Path(folder), 3, 1, 1)  # Fills the compile cache.
        base = 0.0
        for name, size in sizes.items():
            seconds, memory = measure(Path(folder), *size)
            base = base or seconds
            print(f"{name:20}{seconds:7.1f} s{seconds / base:7.1f} x base  {memory:>9}", flush=True)


if __name__ == "__main__":
    main()
