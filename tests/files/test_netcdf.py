"""The netCDF files as other programs read them."""

import shutil
from dataclasses import fields
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import rasterio
import xarray as xr
from cf_units import Unit
from pyproj import CRS

import downwind
from downwind.files.netcdf import read_netcdf, write_netcdf


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """A result with every part, five hours behind UTC, and the folder in which it was saved."""
    folder = tmp_path_factory.mktemp("netcdf")
    shutil.unpack_archive(Path(__file__).parents[1] / "released/format-1/results.zip", folder / "released")
    result = downwind.load_result(folder / "released")
    result.weather.attrs["utc_offset_h"] = -5.0
    result.receptors["odour_max_time"].values[0] = np.datetime64("NaT")
    downwind.save_result(result, folder / "out", figures=False)
    return result, folder / "out"


def test_python_gets_back_what_it_saved(saved):
    result, opened = saved[0], downwind.load_result(saved[1])
    for name in (field.name for field in fields(result) if field.name != "summary"):
        given, got = getattr(result, name), getattr(opened, name)
        if not isinstance(given, xr.Dataset):  # A part that this case does not have.
            assert not given and not got
            continue
        xr.testing.assert_identical(got.assign_attrs(source=""), given.assign_attrs(source=""))
        assert [(key, got[key].dtype) for key in got] == [(key, given[key].dtype) for key in given]


def test_udunits_reads_every_unit_as_it_is_meant(saved):
    units = {}
    for file in saved[1].glob("*.nc"):
        with netCDF4.Dataset(file) as root:
            for group in (root, *root.groups.values()):
                assert np.dtype("int64") not in [one.dtype for one in group.variables.values()]
                units |= {
                    name: Unit(one.units) for name, one in group.variables.items() if "units" in one.ncattrs()
                }
    assert units["nh3_deposition"].convert(1, "g m-2 yr-1") == pytest.approx(0.1)
    assert units["nh3_mean"].convert(1, "g m-3") == pytest.approx(1e-6)
    assert units["heat_mwh"].convert(1, "GJ/yr") == pytest.approx(3.6)
    assert units["odour_mean"] == Unit("m-3")
    assert units["wind_speed_m_s"] == Unit("m/s")


def test_times_carry_their_offset(saved):
    in_utc = xr.load_dataset(saved[1] / "hourly.nc")["time"].values
    assert (in_utc - saved[0].hourly["time"].values == np.timedelta64(5, "h")).all()


def test_gdal_places_a_run_s_grid(saved):
    with rasterio.open(f'netcdf:"{saved[1] / "grid.nc"}":odour_mean') as raster:
        assert CRS(raster.crs).equals(saved[0].summary["layout"]["crs"])
        cell = saved[0].grid["odour_mean"][3, 7]
        assert next(raster.sample([(cell["x"].item(), cell["y"].item())])) == cell.item()


@pytest.mark.parametrize(("code", "unit_m"), [(32639, 1), (27700, 1), (2272, 1200 / 3937)])
def test_gdal_places_a_grid_in_its_system_s_unit(tmp_path, code, unit_m):
    metres = {"units": "m"}
    grid = xr.Dataset(
        {"odour": (("y", "x"), np.arange(6.0).reshape(2, 3))},
        {"x": ("x", [400000.0, 400100, 400200], metres), "y": ("y", [90000.0, 90100], metres)},
    )
    write_netcdf(tmp_path / "grid.nc", grid, crs=CRS(code))
    with rasterio.open(tmp_path / "grid.nc") as raster:
        assert raster.crs.to_epsg() == code
        assert np.multiply(raster.bounds, unit_m) == pytest.approx([399950, 89950, 400250, 90150], abs=0.01)
    assert read_netcdf(tmp_path / "grid.nc")[0].equals(grid)


@pytest.mark.parametrize("word", ["calm", "آرام"])
def test_a_text_for_every_hour_comes_back_as_text_here_and_in_xarray(tmp_path, word):
    status = np.resize(["valid", word, ""], 3000)
    write_netcdf(tmp_path / "hours.nc", written := xr.Dataset({"status": ("time", status)}))
    assert read_netcdf(tmp_path / "hours.nc")[0]["status"].identical(written["status"])
    with xr.open_dataset(tmp_path / "hours.nc") as plain:
        assert plain["status"].values.tolist() == status.tolist()
