"""Set Downwind beside EPA's AERMOD, on a year of AERMET weather.

    python benchmarks/aermod.py scheme AERMOD FOLDER
    python benchmarks/aermod.py distances AERMOD YEAR.SFC YEAR.PFL

AERMOD is the path of EPA's program. Both models get the same sources, weather and receptors.
`scheme` times the AERMOD scheme, on level ground and over hills. FOLDER holds one problem with a grid, as
case.toml and as a run.inp that writes period.plt and highest.plt. `distances` is of the similarity scheme.
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import rasterio
import tomli_w
import xarray as xr

import downwind
from downwind.arrays import Array
from downwind.prepare.site import SiteModel

# Name: corners, release height in metres, ou/m²/s.
SOURCES = {
    "cell": ([[-150, -100], [-170, 60], [-40, 130], [120, 110], [160, -30], [40, -120]], 0.0, 1.0),
    "face": ([[-20, 0], [-20, 30], [20, 30], [20, 0]], 2.0, 59.0),
}
RECEPTOR_HEIGHT_M = 1.5
THRESHOLDS_OU_M3 = (3.0, 1.0)
BEARINGS_DEG = np.arange(0, 360, 30)
RADII_M = np.geomspace(200, 8000, 24)


def run_aermod(program: Path, folder: Path, sources: list[str], receptors: Array, output: str) -> None:
    """Run AERMOD on year.sfc and year.pfl in ``folder``."""
    header, first_hour = (folder / "year.sfc").read_text(encoding="ascii").splitlines()[:2]
    upper_air, surface = (header.partition(label)[2].split()[0] for label in ("UA_ID:", "SF_ID:"))
    year = pd.to_datetime(first_hour.split()[0].zfill(2), format="%y").year
    cards = {
        "CO": [
            "TITLEONE comparison",
            "MODELOPT CONC FLAT",
            "AVERTIME 1 PERIOD",
            "POLLUTID OTHER",
            f"FLAGPOLE {RECEPTOR_HEIGHT_M}",
            "RUNORNOT RUN",
        ],
        "SO": [*(card for name in sources for card in _source_cards(name)), "SRCGROUP ALL"],
        "RE": [f"DISCCART {x:.2f} {y:.2f}" for x, y in receptors],
        "ME": [
            "SURFFILE year.sfc",
            "PROFFILE year.pfl",
            f"SURFDATA {surface} {year}",
            f"UAIRDATA {upper_air} {year}",
            "PROFBASE 0",
        ],
        "OU": [output],
    }
    lines = [f"{path} {card}\n" for path, own in cards.items() for card in ("STARTING", *own, "FINISHED")]
    (folder / "aermod.inp").write_text("".join(lines), encoding="ascii")
    subprocess.run([program], cwd=folder, stdout=subprocess.DEVNULL, check=True)
    listing = (folder / "aermod.out").read_text(encoding="latin-1")
    if "AERMOD Finishes Successfully" not in listing:
        sys.exit(f"AERMOD failed:\n{listing[-3000:]}")


def _source_cards(name: str) -> list[str]:
    corners, height_m, rate = SOURCES[name]
    return [
        f"LOCATION {name} AREAPOLY {corners[0][0]} {corners[0][1]}",
        # AERMOD turns grams into micrograms.
        f"SRCPARAM {name} {rate * 1e-6:.6E} {height_m} {len(corners)}",
        f"AREAVERT {name} {' '.join(str(value) for corner in corners for value in corner)}",
    ]


def write_case(folder: Path, sources: list[str], scheme: str, calms: str, **tables: object) -> Path:
    """Write the same problem as a case file."""
    case = {
        "weather": {"file": "year.sfc", "calms": calms, "spread_directions": False},
        "dispersion": {"scheme": scheme},
        "sources": [
            {
                "name": name,
                "type": "area",
                "vertices_m": corners,
                "height_m": height_m,
                "emissions": {"odour": f"{rate} ou/m2/s"},
            }
            for name, (corners, height_m, rate) in SOURCES.items()
            if name in sources
        ],
        **tables,
    }
    (folder / "case.toml").write_text(tomli_w.dumps(case), encoding="utf-8")
    return folder / "case.toml"


def distances(program: Path, folder: Path) -> None:
    """Print the polygon's 98th-percentile separation distances, found alike from each model's hours."""
    angles = np.radians(BEARINGS_DEG)[:, None]
    rays = np.stack([RADII_M * np.sin(angles), RADII_M * np.cos(angles)], axis=-1).reshape(-1, 2)
    run_aermod(program, folder, ["cell"], rays, "POSTFILE 1 ALL UNFORM hours.bin")
    record = np.dtype([("header", "V20"), ("values", "f8", len(rays)), ("end", "V4")])
    theirs = np.fromfile(folder / "hours.bin", record)["values"].T
    # AERMOD writes zeros for the calm and missing hours that it skips.
    ran = theirs.any(axis=0)
    hourly = {"AERMOD": theirs[:, ran]}
    for name, calms in [
        ("similarity", "exclude"),
        ("similarity", "model"),
        ("isc3", "exclude"),
        ("isc3", "model"),
    ]:
        model = SiteModel(downwind.load_case(write_case(folder, ["cell"], name, calms)))
        ours = model.hourly(model.points(rays, RECEPTOR_HEIGHT_M), [model.channel("odour")])[0]
        hourly[name if calms == "exclude" else f"{name}, with calms"] = ours
    print({name: values.shape[1] for name, values in hourly.items()}, "hours")
    for threshold in THRESHOLDS_OU_M3:
        table = pd.DataFrame(
            {name: _reach_m(values, threshold) for name, values in hourly.items()}, BEARINGS_DEG
        )
        table.loc["mean"] = table.mean(skipna=False)
        print(f"\nMetres from (0, 0) to {threshold:g} ou/m3, by bearing; inf is beyond {RADII_M[-1]:.0f} m")
        print(table.to_string(float_format="{:.0f}".format))


def _reach_m(hourly: Array, threshold: float) -> list[float]:
    """Return the farthest crossing of the threshold on each ray, interpolated in logarithms."""
    percentile = np.percentile(hourly, 98, axis=1, method="inverted_cdf").reshape(len(BEARINGS_DEG), -1)
    inward = np.log(np.maximum.accumulate(np.maximum(percentile[:, ::-1], 1e-30), axis=1))
    logs = [np.interp(np.log(threshold), ray, np.log(RADII_M[::-1]), np.inf, np.nan) for ray in inward]
    return np.exp(logs).tolist()


def write_hills(path: Path) -> None:
    """Write 44 km of rolling ground in cells of 30 m, with 250 m of relief and slopes up to one in four."""
    axis = np.arange(-22_000, 22_000, 30) + 15.0
    x, y = np.meshgrid(axis, axis[::-1])
    ground = 200 + 80 * np.sin(x / 900) * np.cos(y / 1300) + 45 * np.sin((x + 2 * y) / 600)
    corner = rasterio.Affine(30, 0, -22_000, 0, -30, axis[-1] + 15)
    with rasterio.open(path, "w", "GTiff", len(axis), len(axis), 1, None, corner, "float32") as raster:
        raster.write(ground.astype("float32"), 1)


def sampled_runstream(source: Path, model: SiteModel, xy: Array) -> str:
    """Return the folder's runstream for some of the receptors, on the case's ground."""
    points, text = model.points(xy), (source / "run.inp").read_text(encoding="ascii")
    text = re.sub(
        r"(SURFFILE|PROFFILE) +(\S+)", lambda card: f'{card[1]} "{(source / card[2]).resolve()}"', text
    )
    if model.case.terrain:
        elevations = iter(model.source_elevations_m)
        text = re.sub(r"(LOCATION(?: +\S+){4}).*", lambda card: f"{card[1]} {next(elevations):.3f}", text)
        text, xy = (
            text.replace("FLAT", "ELEV"),
            np.column_stack([xy, points.elevation_m, points.hill_height_m]),
        )
    cards = "".join(f"   DISCCART {' '.join(f'{value:.3f}' for value in row)}\n" for row in xy)
    return re.sub(r"(?s)(RE STARTING\n).*(RE FINISHED)", rf"\1{cards}\2", text)


_MEASURER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
"""


def measured(
    command: list[str | Path], folder: Path, env: dict[str, str] | None = None
) -> tuple[float, float, float]:
    """Return a process's seconds by the clock and of the processor, and its peak megabytes. Linux only."""
    # A child's peak starts from its parent's, so a small process stands between.
    done = subprocess.run(
        [sys.executable, "-c", _MEASURER, *command], cwd=folder, env=env, capture_output=True, check=False
    )
    if done.returncode:
        sys.exit(f"{command} failed:\n{done.stderr.decode(errors='replace')}")
    seconds, processor_s, peak_kb = map(float, done.stdout.split())
    return seconds, processor_s, peak_kb / 1024


def read_case(file: Path) -> dict[str, Any]:
    """Return a case's tables, with whole paths to its weather."""
    case = tomllib.loads(file.read_text(encoding="utf-8"))
    for key in case["weather"].keys() & {"file", "profile_file"}:
        case["weather"][key] = str((file.parent / case["weather"][key]).resolve())
    return case


def time_scheme(program: Path, source: Path, folder: Path, sample: int, hills: bool) -> tuple[float, float]:
    """Return the seconds of Downwind's whole process and of AERMOD, scaled from a sample, if they agree."""
    case = read_case(source / "case.toml")
    if hills:
        write_hills(folder / "hills.tif")
        case["terrain"] = {"file": "hills.tif"}
    (folder / "case.toml").write_text(tomli_w.dumps(case), encoding="utf-8")
    model = SiteModel(downwind.load_case(folder / "case.toml"))
    model.hourly(model.points([[0, 0]]), [model.channel(model.case.emitted[0])])  # Compiles the kernel.
    command: list[str | Path] = [sys.executable, "-m", "downwind", "run", "case.toml", "--out", "out"]
    ours = min(measured([*command, "--no-figures"], folder) for _ in range(2))
    grid = xr.load_dataset(folder / "out" / "grid.nc").stack(point=("y", "x"))
    chosen = grid.isel(point=np.random.default_rng(0).choice(grid.sizes["point"], sample, replace=False))
    runstream = sampled_runstream(source, model, np.column_stack([chosen["x"], chosen["y"]]))
    # AERMOD's time to read the weather and build its profiles does not grow with the receptors.
    (folder / "aermod.inp").write_text(re.sub(r"(   DISCCART.*\n)+", r"\1", runstream), encoding="ascii")
    for_one = np.array(measured([program], folder)[:2])
    (folder / "aermod.inp").write_text(runstream, encoding="ascii")
    theirs = for_one + (measured([program], folder)[:2] - for_one) * (grid.sizes["point"] - 1) / (sample - 1)
    gaps = [
        abs(
            chosen[f"{model.case.emitted[0]}_{name}"].values
            / np.loadtxt(folder / file, comments="*", usecols=2)
            - 1
        )
        for name, file in {"mean": "period.plt", "max": "highest.plt"}.items()
    ]
    print(f"{'Over hills' if hills else 'Level ground'}, {grid.sizes['point']:,} receptors")
    print(f"  AERMOD, scaled from {sample}: {theirs[0]:,.0f} s, or {theirs[1]:,.0f} s of the processor")
    print(f"  Downwind: {ours[0]:.1f} s, or {ours[1]:.1f} s of the processor, in {ours[2]:.0f} MB")
    print(f"  Gap in a mean or a highest hour: median {np.median(gaps):.3%}, largest {np.max(gaps):.2%}")
    if np.median(gaps) > 0.005:
        sys.exit("The two do not agree.")
    print(
        f"  {theirs[0] / ours[0]:,.0f} times as fast, or {theirs[1] / ours[1]:,.0f} by the processor's time"
    )
    return ours[0], theirs[0]


def main() -> None:
    """Run one of the comparisons."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("comparison", choices=["scheme", "distances"])
    parser.add_argument("aermod", type=Path)
    parser.add_argument("inputs", type=Path, nargs="+", help="the folder, or the two weather files")
    parser.add_argument("--sample", type=int, default=100, help="receptors that AERMOD runs for `scheme`")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if arguments.comparison == "scheme":
            for hills in (False, True):
                time_scheme(arguments.aermod.resolve(), arguments.inputs[0], folder, arguments.sample, hills)
            return
        for given, copy in zip(arguments.inputs, ("year.sfc", "year.pfl"), strict=True):
            shutil.copy(given, folder / copy)
        distances(arguments.aermod.resolve(), folder)


if __name__ == "__main__":
    main()
