"""Work that a command leaves undone, so that it starts quickly."""

import subprocess
import sys

import pytest
from small_cases import LIMIT, PAD, STACK, write_case, write_weather

import downwind
from downwind.api.check import check_case
from downwind.files.data import examples_folder
from downwind.prepare.weather import parts
from downwind.prepare.weather.hours import prepare_weather
from downwind.studies.draws import plan_draws

COMMAND = """
import sys
from importlib.machinery import PathFinder
from downwind.cli.startup import start
try:
    start()
finally:
    assert PathFinder in sys.meta_path
    assert not any("downwind" in finder.__module__ for finder in sys.meta_path)
    print(*(name for name, module in sys.modules.items() if module))
"""


def imported_by(*arguments):
    output = subprocess.check_output([sys.executable, "-c", COMMAND, *arguments], errors="replace")
    return set(output.splitlines()[-1].split())


def test_checking_the_default_example_imports_no_compiler_and_no_statistics():
    imported = imported_by("check", examples_folder() / "cases" / "landfill-compost.toml")
    assert "downwind.studies.draws" in imported
    assert not imported & {"numba", "scipy", "matplotlib", "dask", "pint"}


def test_a_run_loads_its_loops_without_the_compiler(tmp_path):
    tables = {"sources": [PAD, STACK], "criteria": [LIMIT | {"percentile": 90}]}
    case = write_case(tmp_path, weather=write_weather(tmp_path, 24), **tables)
    downwind.run(downwind.load_case(case))  # Compiles any that is not in the cache.
    imported = imported_by("run", case, "--out", tmp_path / "results", "--no-figures")
    assert "downwind.assessment.selection" in imported
    assert not imported & {"numba.np.arrayobj", "scipy.linalg", "matplotlib", "dask", "pint"}


def test_a_weather_file_is_read_again_only_if_it_or_its_reading_changes(tmp_path, monkeypatch):
    reads, read = [], parts.read_reports
    monkeypatch.setattr(parts, "read_reports", lambda *given: reads.append(given) or read(*given))

    def speeds(**keys):
        case = downwind.load_case(write_case(tmp_path, weather=table | keys))
        return prepare_weather(case)["observed_wind_speed_m_s"].values

    table = write_weather(tmp_path, 48)
    first = speeds()
    assert (speeds(calms="model", roughness_factor=2) == first).all() and len(reads) == 1
    assert speeds(units={"wind_speed": "km/h"}) == pytest.approx(first / 3.6)
    write_weather(tmp_path, 24)
    assert len(speeds(units={"wind_speed": "km/h"})) == 24


def refusal(work):
    try:
        work()
    except downwind.InputError as error:
        return str(error)
    return None


RATE = {"key": "sources[1].emissions.odour", "relative": True}


@pytest.mark.parametrize(
    ("stated", "refused"),
    [
        (RATE | {"distribution": "lognormal", "median": 1, "gsd": 2}, False),
        (RATE | {"distribution": "normal", "mean": 1, "sd": 0.2}, False),  # Could be negative, and is not.
        (RATE | {"distribution": "normal", "mean": 1, "sd": 0.8}, True),
        (RATE | {"distribution": "triangular", "low": -1, "mode": 1, "high": 2}, True),
        (RATE | {"distribution": "choice", "values": [1, -1]}, True),
        ({"key": "sources[1].height_m", "distribution": "uniform", "low": 1, "high": 2}, False),
        ({"key": "sources[1].hieght_m", "distribution": "uniform", "low": 1, "high": 2}, True),
    ],
)
def test_a_check_refuses_just_the_draws_that_the_study_would(tmp_path, stated, refused):
    uncertainty = {"draws": 32, "inputs": [stated]}
    case = downwind.load_case(write_case(tmp_path, criteria=[LIMIT], uncertainty=uncertainty))
    found = refusal(lambda: check_case(case))
    assert found == refusal(lambda: plan_draws(case, case.uncertainty))
    assert bool(found) == refused
