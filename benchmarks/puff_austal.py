"""Set the puff scheme beside AUSTAL2000 in Grant Creek's valley, on the same sources and weather.

    python benchmarks/puff_austal.py time PROGRAMS SHARED FOLDER
    python benchmarks/puff_austal.py zones PROGRAMS SHARED FOLDER

PROGRAMS is the folder of austal2000 and taldia, and SHARED that of the test data. AUSTAL's inputs and results
are left in FOLDER, and its wind fields and finished zones are used again from there. It needs a POSIX system.
Run any puff case first, so that compiling is not timed.
"""

import argparse
import os
import re
import resource
import signal
import subprocess
import time
import tomllib
from pathlib import Path

import numpy as np
import shapely
import tomli_w
from scipy import ndimage

import downwind
from downwind.arrays import Array
from downwind.dispersion.inputs import Area, Stack
from downwind.prepare.site import SiteModel

ROOT = Path(__file__).resolve().parents[1]
CENTRE_M = np.array([726494, 5202929])
STATION_M = np.array([-2340, 120])  # On the upland to the west: TALdia refuses a sheltered one.
AXIS_M = np.arange(-3000, 3001, 60.0)
CELL_AXIS_M, CELL_HA = AXIS_M[::2], 1.44  # The zones are compared on cells of 120 m.
OCTOBER = {"start": "2001-10-01", "end": "2001-10-31"}
THRESHOLD_OU_M3 = 3.0
# AUSTAL counts the hours whose mean is over this, so its rates are scaled to make it stand for the threshold.
ODOUR_HOUR_OU_M3 = 0.25
# Its year would take hours, so it is stopped after this multiple of Downwind's time.
ALLOWED = 6
ROUGHNESS_M = 0.1


def site(shared: Path, folder: Path, scheme: str, days: dict[str, str], **options: float) -> SiteModel:
    """Return the benchmark's sources on the valley's floor, or on flat ground for a steady scheme."""
    case = tomllib.loads((shared / "reference/isc3/benchmark/case.toml").read_text(encoding="utf-8"))
    for source in case["sources"]:
        key = "vertices_m" if "vertices_m" in source else "position_m"
        source[key] = (source[key] + CENTRE_M).tolist()
    x_m, y_m = (CENTRE_M[:, None] + AXIS_M[[0, -1]]).tolist()
    case["receptors"]["grid"] |= {"x_m": x_m, "y_m": y_m}
    # The weather keeps its own sun, and the terrain is only a shape.
    case["site"] = {
        "latitude_deg": 36.1,
        "longitude_deg": -79.95,
        "utc_offset_h": -5,
        "roughness_m": ROUGHNESS_M,
    }
    case["weather"] = {"file": str(ROOT / "met_data/greensboro.csv"), "anemometer_height_m": 10} | days
    case["dispersion"] = {"scheme": scheme, **options}
    if scheme == "puff":
        raster = str(shared / "reference/terrain/missoula_grant_creek.tif")
        case["terrain"] = {"file": raster, "station_m": (CENTRE_M + STATION_M).tolist()}
    (folder / "case.toml").write_text(tomli_w.dumps(case), encoding="utf-8")
    return SiteModel(downwind.load_case(folder / "case.toml"))


def percentile(model: SiteModel) -> Array:
    """Return the 98th percentile on the grid, by (y, x)."""
    points = model.points(CENTRE_M + np.stack(np.meshgrid(AXIS_M, AXIS_M), axis=-1))
    rank = len(model.hours) // 50 + 1
    found = model.reduce(
        points, [model.channel("odour")], lambda block, _: np.partition(block.values[0], -rank)[:, -rank]
    )
    return found.reshape(len(AXIS_M), -1)


def _source_columns(model: SiteModel) -> dict[str, list[float]]:
    """AUSTAL's sources are boxes. An area becomes its bounding rectangle, shrunk to the same size."""
    rows = []
    for release, outline, rate in zip(
        model.releases, model.outlines_m, model.channel("odour").rates[:, 0], strict=True
    ):
        outline = model.frame.from_local(outline) - CENTRE_M
        row = dict.fromkeys(("aq", "bq", "cq", "wq", "vq", "dq", "qq"), 0.0) | {
            "hq": release.height_m,
            "odor": rate * ODOUR_HOUR_OU_M3 / THRESHOLD_OU_M3,
        }
        corner = outline[0]
        if isinstance(release, Stack):
            normal_m3_s = (
                np.pi
                * release.diameter_m**2
                / 4
                * release.exit_velocity_m_s
                * 273
                / release.exit_temperature_k
            )
            heat_mw = 1.36e-3 * normal_m3_s * (release.exit_temperature_k - 283)
            row |= {"vq": release.exit_velocity_m_s, "dq": release.diameter_m, "qq": heat_mw}
        else:
            row["cq"] = min(12**0.5 * release.sigma_z0_m, 2 * release.height_m)
            row["hq"] -= row["cq"] / 2
        if isinstance(release, Area):
            box = shapely.geometry.polygon.orient(shapely.Polygon(outline).minimum_rotated_rectangle)
            middle = np.array(box.centroid.coords[0])
            corner, second, third = (
                middle + (np.array(box.exterior.coords[:3]) - middle) * (release.area_m2 / box.area) ** 0.5
            )
            row |= {"aq": np.hypot(*(second - corner)), "bq": np.hypot(*(third - second))}
            row["wq"] = np.degrees(np.arctan2(*(second - corner)[::-1]))
        elif not isinstance(release, Stack):
            row["aq"] = row["bq"] = 12**0.5 * release.sigma_y0_m
            corner = corner - row["aq"] / 2
        rows.append(row | {"xq": corner[0], "yq": corner[1]})
    return {key: [float(row[key]) for row in rows] for key in rows[0]}


def write_austal(model: SiteModel, folder: Path, cell_m: int, quality: int) -> None:
    """Write the same sources, terrain and hours for AUSTAL. Each step of quality doubles its particles."""
    edges_m = np.arange(-3060, 3061, 60.0)
    ground_m = model.ground(CENTRE_M + np.stack(np.meshgrid(edges_m, edges_m[::-1]), axis=-1).reshape(-1, 2))
    west, south = CENTRE_M + np.array([32_000_000, 0]) + edges_m[0] - 30
    header = f"ncols {len(edges_m)}\nnrows {len(edges_m)}\nxllcorner {west}\nyllcorner {south}\n"
    header += "cellsize 60\nNODATA_value -9999"
    np.savetxt(folder / "ground.grid", ground_m.reshape(len(edges_m), -1), "%.1f", header=header, comments="")
    settings = {
        "ux": [CENTRE_M[0] + 32_000_000],
        "uy": [CENTRE_M[1]],
        "gh": ["ground.grid"],
        "z0": [ROUGHNESS_M],
        "qs": [quality],
    }
    settings |= {
        "dd": [cell_m],
        "x0": [-3000 - cell_m / 2],
        "y0": [-3000 - cell_m / 2],
        "nx": [6000 // cell_m + 1],
        "ny": [6000 // cell_m + 1],
        "ha": [10],
        "os": ['"SCINOTAT"'],
    }
    settings |= {"xa": [STATION_M[0]], "ya": [STATION_M[1]]} | _source_columns(model)
    lines = [" ".join([key, *map(str, values)]) for key, values in settings.items()]
    (folder / "austal2000.txt").write_text("\n".join([*lines, ""]), encoding="ascii")
    hours = model.hours
    assert hours.time is not None and hours.obukhov_length_m is not None
    stamps = np.char.replace(np.datetime_as_string(hours.time, "s"), "T", ".")
    series = zip(
        stamps,
        hours.wind_from_deg,
        hours.wind_speed_m_s,
        np.clip(hours.obukhov_length_m, -99999, 99999),
        strict=True,
    )
    lines = [
        'form "te%20lt" "ra%5.0f" "ua%5.1f" "lm%7.1f"',
        'mode "text"',
        'sequ "i"',
        "dims 1",
        "size 20",
        "lowb 1",
    ]
    lines += [
        f"hghb {len(hours)}",
        "*",
        *(f" {te} {round(ra) or 360} {ua:.1f} {lm:.1f}" for te, ra, ua, lm in series),
        "***",
    ]
    (folder / "series.dmna").write_text("\n".join([*lines, ""]), encoding="ascii")


def run_austal(programs: Path, folder: Path, most_s: int = resource.RLIM_INFINITY) -> tuple[float, float]:
    """Return AUSTAL's processor time, without its wind fields, and the share of the hours that it did."""
    if not (folder / "lib").is_dir():
        subprocess.run([programs / "taldia", folder], check=True, stdout=subprocess.DEVNULL)
    before = os.times()
    run = subprocess.run(
        [programs / "austal2000", "-D", folder],
        stdout=subprocess.PIPE,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (most_s, most_s)),
    )
    used_s, percents = sum(os.times()[2:4]) - sum(before[2:4]), re.findall(rb"([\d.]+) %\r", run.stdout)
    if not run.returncode:
        return used_s, 1.0
    if run.returncode != -signal.SIGKILL or not percents:
        raise SystemExit(f"AUSTAL2000 failed: see {folder / 'austal2000.log'}")
    return used_s, float(percents[-1]) / 100


def time_a_year(programs: Path, shared: Path, folder: Path) -> tuple[float, float, int]:
    """Return Downwind's processor time for the year's grid, AUSTAL's until it was stopped, and its days."""
    folder.mkdir(parents=True, exist_ok=True)
    start = time.process_time()
    model = site(shared, folder, "puff", {})
    percentile(model)
    ours_s = time.process_time() - start
    write_austal(model, folder, 60, -3)
    theirs_s, share = run_austal(programs, folder, round(ALLOWED * ours_s))
    return ours_s, theirs_s, round(share * len(model.hours) / 24)


def _share_of_hours(model: SiteModel, cells_m: Array) -> Array:
    """Return the percentage of hours over the threshold, in the mean of four points in each 120 m cell."""
    channel = model.channel("odour")
    quarters = [CENTRE_M + cells_m + (east, north) for east in (-30, 30) for north in (-30, 30)]
    hourly = np.mean([model.hourly(model.points(one), [channel])[0] for one in quarters], axis=0)
    return 100 * (hourly > THRESHOLD_OU_M3).mean(axis=-1).reshape(cells_m.shape[:2])


def _read_austal(file: Path) -> Array:
    """Return the lowest layer of a result, by (y, x)."""
    rows = re.split(r"^\*+\s*$", file.read_text(encoding="latin-1"), flags=re.MULTILINE)[1]
    return np.array(rows.split(), float).reshape(-1, len(CELL_AXIS_M), len(CELL_AXIS_M))[0, ::-1]


def _describe_zone(share: Array, austal: Array, cells_m: Array) -> str:
    """Lengths are those of the part that holds the site."""
    parts = ndimage.label(share > 2, np.ones((3, 3)))[0]
    x, y = cells_m[parts == parts[len(parts) // 2, len(parts) // 2]].T
    beside = x[np.abs(y) < 300]
    area, shared, often = (CELL_HA * one.sum() for one in (share > 2, (share > 2) & (austal > 2), share > 20))
    return (
        f"{area:,.0f} ha, {shared:,.0f} of them AUSTAL's too, and {often:,.0f} over 20 %; {-y.min():,.0f} m "
        f"south, {y.max():,.0f} m north, {-beside.min():,.0f} m west and {beside.max():,.0f} m east"
    )


def zones(programs: Path, shared: Path, folder: Path) -> None:
    """Print and draw where over 2 % of October's hours exceed the threshold, under each model."""
    from matplotlib.figure import Figure

    model = site(shared, folder, "puff", OCTOBER)
    if not (folder / "odor-y00a.dmna").is_file():
        write_austal(model, folder, 120, -2)
        run_austal(programs, folder)
    austal, error = (_read_austal(folder / f"odor-y00{kind}.dmna") for kind in "as")
    least, most = (CELL_HA * (austal + errors * error > 2).sum() for errors in (-2, 2))
    print(f"Within twice its sampling error, AUSTAL's zone has {least:,.0f} to {most:,.0f} ha")
    cells_m = np.stack(np.meshgrid(CELL_AXIS_M, CELL_AXIS_M), axis=-1)
    shares = {
        "puff": _share_of_hours(model, cells_m),
        "AUSTAL2000": austal,
        "puff, without drainage": _share_of_hours(
            site(shared, folder, "puff", OCTOBER, night_cooling_w_m2=0), cells_m
        ),
        "similarity, on flat ground": _share_of_hours(site(shared, folder, "similarity", OCTOBER), cells_m),
    }
    ground_m, km = model.ground(CENTRE_M + cells_m.reshape(-1, 2)).reshape(austal.shape), CELL_AXIS_M / 1000
    figure = Figure(figsize=(11, 3), layout="constrained")
    for axes, (name, share) in zip(figure.subplots(1, 4, sharey=True), shares.items(), strict=True):
        print(f"{name}: {_describe_zone(share, austal, cells_m)}")
        filled = axes.contourf(km, km, share + 1e-9, [2, 5, 10, 20, 50, 101], cmap="YlOrRd", norm="log")
        axes.contour(km, km, ground_m, np.arange(0, ground_m.max(), 50), colors="0.55", linewidths=0.5)
        axes.set(title=name, aspect=1, xlabel="km east of the site")
    figure.axes[0].set_ylabel("km north")
    figure.colorbar(
        filled, ax=figure.axes, label="Hours over 3 ou/m³, %", format="%g", ticks=[2, 5, 10, 20, 50]
    )
    figure.savefig(folder / "zones.png", dpi=90)


def main() -> None:
    """Print the two models' processor times, or their zones."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("what", choices=["time", "zones"])
    for name in ("programs", "shared", "folder"):
        parser.add_argument(name, type=Path)
    arguments = parser.parse_args()
    places = [one.resolve() for one in (arguments.programs, arguments.shared, arguments.folder)]
    places[-1].mkdir(parents=True, exist_ok=True)
    if arguments.what == "zones":
        zones(*places)
    else:
        ours_s, theirs_s, days = time_a_year(*places)
        print(f"Downwind: {ours_s:.0f} s for the year. AUSTAL2000: {theirs_s:.0f} s for {days} days of it.")


if __name__ == "__main__":
    main()
