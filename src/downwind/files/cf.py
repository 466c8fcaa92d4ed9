"""Put a dataset into the form that the CF conventions (1.8) ask of a file, and take it back."""

import json
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

if TYPE_CHECKING:
    from pyproj import CRS

_ORIGINAL = "downwind_original"
"""An attribute, in JSON: the variables in order, each with what was changed in it."""
_GRID_MAPPING = "spatial_ref"
# More texts than this, such as one an hour, are stored as characters, which is quicker and smaller.
_MANY_TEXTS = 1000
_EPOCH = np.datetime64("1970-01-01T00:00:00")

# UDUNITS has no odour unit, which is a count, and no Wh, and it reads N as the newton.
_UDUNITS = {"ou/m3": "m-3", "ou/s": "s-1", "kg N/ha/yr": "kg ha-1 yr-1", "MWh/yr": "MW h yr-1"}
_UNITS_BY_ENDING = {
    "_m_s": "m s-1",
    "_k_m": "K m-1",
    "_w_m2": "W m-2",
    "_m": "m",
    "_deg": "degree",
    "_k": "K",
    "_hpa": "hPa",
    "_percent": "percent",
}


def to_cf(dataset: xr.Dataset, crs: "CRS | None", utc_offset_h: float | None) -> xr.Dataset:
    """Return the dataset to write. Its positions are in metres in ``crs``, and its times are local."""
    variables, original = {}, {}
    for name, given in dataset.variables.items():
        values, changes = given.values, _unit_attributes(str(name), given)
        was: dict[str, Any] = {}
        if values.dtype.kind == "M":
            values, was["dtype"] = (values - _EPOCH) / np.timedelta64(1, "s"), str(values.dtype)
            changes = _time_attributes(given, utc_offset_h)
        elif values.dtype == np.int64:
            values, was["dtype"] = _without_int64(values), "int64"
        elif values.dtype.kind == "U" and values.size > _MANY_TEXTS and (text := _ascii(values)) is not None:
            values, was["dtype"], changes["_Encoding"] = text, str(values.dtype), "utf-8"
        if crs and name in dataset.coords and name in ("x", "y", "x_m", "y_m"):
            changes["standard_name"] = f"projection_{str(name)[0]}_coordinate"
            # GDAL takes a grid's coordinates to be in its system's own unit.
            if name in ("x", "y") and (unit_m := crs.axis_info[0].unit_conversion_factor) != 1:
                values, was["values"], changes["units"] = values / unit_m, values.tolist(), f"{unit_m!r} m"
        elif crs and name in dataset.data_vars:
            places = set(dataset[name].coords)
            if {"x", "y"} <= places or {"x_m", "y_m"} <= places:
                changes["grid_mapping"] = _GRID_MAPPING
        original[name] = was | {"attrs": {key: given.attrs.get(key) for key in changes}}
        encoding = {"_FillValue": None} if name in dataset.coords else {}
        variables[name] = xr.Variable(given.dims, values, _changed(given.attrs, changes), encoding)
    if crs and any("grid_mapping" in variable.attrs for variable in variables.values()):
        variables[_GRID_MAPPING] = xr.Variable((), np.int32(0), crs.to_cf())
    attrs = {key: _without_int64(value) for key, value in dataset.attrs.items()}
    return xr.Dataset(variables, attrs=attrs | {_ORIGINAL: json.dumps(original)}).set_coords(dataset.coords)


def from_cf(dataset: xr.Dataset) -> xr.Dataset:
    """Undo ``to_cf``, given a dataset that was read without decoding its times."""
    if _ORIGINAL not in dataset.attrs:  # as release 1 wrote it
        return xr.decode_cf(dataset, decode_timedelta=False).load()
    attrs = {
        key: np.int64(value) if isinstance(value, np.int32) else value for key, value in dataset.attrs.items()
    }
    variables = {}
    for name, was in json.loads(str(attrs.pop(_ORIGINAL))).items():
        stored = dataset.variables[name]
        values = np.asarray(was.get("values", stored.values))
        if "dtype" in was:
            is_time = np.dtype(was["dtype"]).kind == "M"
            values = (_EPOCH + values * np.timedelta64(1, "s") if is_time else values).astype(was["dtype"])
        variables[name] = xr.Variable(stored.dims, values, _changed(stored.attrs, was["attrs"]))
    return xr.Dataset(variables, attrs=attrs).set_coords(dataset.coords)


def _changed(attrs: dict[Any, Any], changes: dict[str, Any]) -> dict[Any, Any]:
    return {key: value for key, value in (attrs | changes).items() if value is not None}


def _ascii(texts: np.ndarray) -> np.ndarray | None:
    """Return texts as bytes, if they are all ASCII."""
    codes = np.ascontiguousarray(texts).view(np.uint32)
    return codes.astype(np.uint8).view(f"S{texts.itemsize // 4}") if codes.max() < 128 else None


def _without_int64(value: Any) -> Any:
    """CF-1.8 has no 64-bit integers."""
    array = np.asarray(value)
    if array.dtype != np.int64:
        return value
    return array.astype(np.int32 if (abs(array) < 2**31).all() else float)


def _unit_attributes(name: str, variable: xr.Variable) -> dict[str, Any]:
    units = variable.attrs.get("units")
    if units is None and variable.dtype.kind == "f":
        return next(({"units": unit} for end, unit in _UNITS_BY_ENDING.items() if name.endswith(end)), {})
    # A variable whose unit depends on the pollutant has none that a program could use.
    if units in _UDUNITS or " or " in (units or ""):
        return {"units": _UDUNITS.get(units or ""), "units_in_words": units}
    return {}


def _time_attributes(variable: xr.Variable, utc_offset_h: float | None) -> dict[str, Any]:
    attrs = {"units": "seconds since 1970-01-01 00:00:00", "calendar": "proleptic_gregorian"}
    if variable.dims == ("time",):
        attrs |= {"standard_name": "time", "long_name": "end of the hour"}
    if utc_offset_h is None:
        return attrs | {"comment": "On the weather's own clock, whose offset from UTC is not known"}
    hours, minutes = divmod(round(abs(utc_offset_h) * 60), 60)
    return attrs | {"units": f"{attrs['units']} {'-' if utc_offset_h < 0 else '+'}{hours:02}:{minutes:02}"}
