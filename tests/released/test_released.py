"""What a release wrote, and what it offered, in today's Downwind.

The files beside this one only grow. A new format, or a release with new keys, gets a new folder, and a new
public name a new line.
"""

import inspect
import shutil
from dataclasses import fields
from fnmatch import fnmatch
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import typer
import xarray as xr

import downwind
from downwind.cli.main import app

HERE = Path(__file__).parent
PACKAGES = ("", ".assessment", ".dispersion", ".emissions", ".livestock", ".weather")
CORRECTED: dict[str, dict[str, float]] = {
    "format-1": {
        # Deposition no longer depletes statistics of a day or less.
        "receptors.nh3_max": 1.3,
        "shares.nh3_max": 1.3,
        "*.nh3_max_by_group": 0.62,
        "*.nh3_max_24h*": 0.6,
        "*.nh3_p98*": 0.5,
        "grid.nh3_max": 0.33,
        "section.nh3*": 0.35,
        "hourly.nh3": 1.3,
    }
}
"""Numbers that a deliberate correction has moved since a release, and by what share of their highest value.

An entry reads ``"grid.odour_p98*": 0.05``, with the reason beside it. Every other number is held to EXACT.
"""
EXACT = 1e-9
ROUNDED: dict[str, dict[str, float]] = {
    "format-1-assessment": {"cross_check.*": 0.01},
    "format-1-valley": {
        "receptors.*": 0.05,
        "separation.*": 0.05,
        "grid.*": 0.05,
        "shares.*": 0.05,
        "causes.*": 0.05,
        "exposure.*": 0.05,
        "terrain.*": 0.05,
    },
}
"""The same for what is summed in single precision, which each kind of processor rounds in its own way.

That can move a percentile's ragged edge, or decide whether two puffs merge.
"""
PARTS = {
    "format-1": [field.name for field in fields(downwind.Result)[:12]],
    "format-1-assessment": ["cross_check", "exposure", "inner_grids"],
    "format-1-valley": ["terrain"],
}


@pytest.fixture(params=sorted(HERE.glob("format-*")), ids=lambda folder: folder.name)
def released(request, tmp_path):
    """A case with its weather, and its results in ``results``."""
    folder = shutil.copytree(request.param, tmp_path / "site")
    shutil.unpack_archive(folder / "results.zip", folder / "results")
    return folder


def holds(today, then):
    """Say whether settings hold every earlier one, with the same value."""
    if isinstance(then, dict):
        return all(key in today and holds(today[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(today) == len(then) and all(map(holds, today, then))
    return today == then


def test_results_open_whole_and_can_be_drawn(released, cli, request):
    out = released / "results"
    result = downwind.load_result(out)
    assert [part for part in PARTS[request.node.callspec.id] if not getattr(result, part)] == []
    written = pd.read_csv(out / "separation.csv")["distance_m"]
    assert result.separation["distance_m"].values.ravel() == pytest.approx(written, abs=0.1)
    assert cli("draw", out)[0] == 0
    assert f"{written.max():,.0f}" in (out / "report.html").read_text(encoding="utf-8")


def datasets(result):
    found = {name: part for name, part in vars(result).items() if isinstance(part, xr.Dataset)}
    return found | {f"inner_grid_{number}": grid for number, grid in enumerate(result.inner_grids)}


def differences(today, then, corrected):
    """Give the name of each released variable that is missing or has moved."""
    for part, dataset in datasets(then).items():
        for key, old in dataset.variables.items():
            name, new = f"{part}.{key}", datasets(today)[part].variables.get(key)
            share = next((share for pattern, share in corrected.items() if fnmatch(name, pattern)), EXACT)
            if new is None or new.sizes != old.sizes or new.attrs.get("units") != old.attrs.get("units"):
                yield name
            elif old.dtype.kind == "f":
                highest = abs(old.values[np.isfinite(old.values)]).max(initial=0)
                if not np.allclose(new, old, rtol=0, atol=share * highest, equal_nan=True):
                    yield name
            # Of times, flags and verdicts, the share is of how many may differ. A derivation is only wording.
            elif key != "derivation" and (new.values.astype(str) != old.values.astype(str)).mean() > share:
                yield name


def test_a_case_means_the_same_gives_the_same_and_replaces_its_results(released, cli, request):
    out = released / "results"
    then = downwind.load_result(out)
    assert cli("run", released / "case.toml", "--out", out, "--no-figures")[0] == 0
    assert holds(downwind.load_result(out).summary["settings"], then.summary["settings"])
    today = downwind.run(downwind.load_case(released / "case.toml"))
    corrected = ROUNDED.get(request.node.callspec.id, {}) | CORRECTED.get(request.node.callspec.id, {})
    assert list(differences(today, then, corrected)) == []
    today.separation["distance_m"].values *= 1.5
    assert list(differences(today, then, corrected)) == ["separation.distance_m"]


def interface():
    """Give a line for each public name, parameter, command and flag."""
    for package in (import_module(f"downwind{name}") for name in PACKAGES):
        for name in package.__all__:
            yield (whole := f"{package.__name__}.{name}")
            # A case is made by load_case, and its keys are the file's.
            if callable(member := getattr(package, name)) and member is not downwind.Case:
                for place, one in enumerate(inspect.signature(member).parameters.values()):
                    yield f"{whole} {one.name}" + f" {place}" * (one.kind != one.KEYWORD_ONLY)
    for name, command in typer.main.get_command(app).commands.items():
        yield f"downwind {name}"
        yield from (
            f"downwind {name} {flag}" for one in command.params for flag in one.opts if flag[0] == "-"
        )


def test_the_public_interface_is_the_one_listed():
    assert set(interface()) == set((HERE / "interface.txt").read_text(encoding="utf-8").splitlines())
