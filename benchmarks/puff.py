"""Measure the puff scheme against itself: what finer numerics change, and what a year costs.

    python benchmarks/puff.py resolution [SHARED]
    python benchmarks/puff.py year SHARED

SHARED is the folder of the test data. The year's peak memory needs a POSIX system.
"""

import argparse
import runpy
import tempfile
import time
from functools import partial
from pathlib import Path

import downwind
from downwind.calculate.distances.zone_shapes import zone_outline
from downwind.calculate.pipeline import Calculation
from downwind.case.load import case_from_document
from downwind.dispersion.puff.field import PuffField
from downwind.dispersion.puff.paths import Resolution
from downwind.geo.rings import enclosed
from downwind.prepare.site import SiteModel

HERE = Path(__file__).resolve().parent
HALVED = {"nothing": {}, "step": {"step": 0.5}, "spacing": {"spacing": 0.5}, "cells": {"cell": 0.5}}


def resolution(shared: Path | None) -> None:
    """Print the valley example's answers, or Grant Creek's, with each of the three sizes halved in turn."""
    case, first = downwind.load_case(HERE.parent / "cases/valley.toml"), None
    if shared:
        beside = runpy.run_path(str(HERE / "puff_austal.py"))
        with tempfile.TemporaryDirectory() as folder:
            document = beside["site"](shared, Path(folder), "puff", {"months": [4]}).case.origin.document
        criteria = [
            {"name": f"{ou}", "pollutant": "odour", "threshold": f"{ou} ou/m3", "percentile": 98}
            for ou in (10, 20)
        ]
        case = case_from_document(document | {"criteria": criteria, "separation": {"max_distance_m": 6000}})
    for name, factors in HALVED.items():
        model = SiteModel(case)
        model.field = field = PuffField(model.scene, Resolution(**factors))
        if first and "cell" not in factors:
            field.paths.weather = first.paths.weather
        first = first or field
        distances = Calculation(model).distances
        for index, criterion in enumerate(case.criteria):
            outline = zone_outline(distances, index)
            assert outline is not None
            print(
                f"Halving {name}, {criterion.name!r}: buffer {distances['buffer_m'].values[index]:,.0f} m, "
                f"area {enclosed(outline).area / 1e4:,.1f} ha",
                flush=True,
            )


def year(shared: Path) -> None:
    """Print what the five sources cost on the grid in Grant Creek, for a year and for every third month."""
    import resource

    beside = runpy.run_path(str(HERE / "puff_austal.py"))
    for days in ({}, {"months": [1, 4, 7, 10]}):
        with tempfile.TemporaryDirectory() as folder:
            model = beside["site"](shared, Path(folder), "puff", days)
        stages = {
            "wind": partial(model.field.terrain_wind, 0),
            "paths": partial(model.field.prepare, lambda fraction: None),
            "grid": partial(beside["percentile"], model),
        }
        for name, work in stages.items():
            start = time.process_time()
            work()
            used_s, peak_kb = time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
            print(
                f"{len(model.hours):,} hours, {name}: {used_s:.1f} s, {peak_kb / 1024:,.0f} MB at the peak",
                flush=True,
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("what", choices=["resolution", "year"])
    parser.add_argument("shared", type=Path, nargs="?")
    arguments = parser.parse_args()
    if arguments.what == "year":
        year(arguments.shared.resolve())
    else:
        resolution(arguments.shared and arguments.shared.resolve())
