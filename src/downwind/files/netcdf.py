"""Write and read netCDF files.

The netCDF library works in memory and Python moves the bytes, since the library cannot open every
Windows path and does not recover from a full disk.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from threading import RLock
from typing import TYPE_CHECKING, Any

import netCDF4
import xarray as xr

from downwind.errors import InputError
from downwind.files.cf import from_cf, to_cf

if TYPE_CHECKING:
    from pyproj import CRS

# The library crashes if two threads are in it at once, even with different files.
_LIBRARY = RLock()


class _ValuesToWrite(list[tuple[Any, Any]]):
    """Holds values back until every variable is defined, or the library rewrites its header for each."""

    def add(self, values: Any, variable: Any) -> None:
        self.append((values, variable))


def write_netcdf(
    file: Path,
    dataset: xr.Dataset,
    groups: Mapping[str, xr.Dataset] | None = None,
    *,
    crs: "CRS | None" = None,
    utc_offset_h: float | None = None,
) -> None:
    """Write a dataset, and others as named groups within it, by the CF conventions."""
    parts = [(None, dataset.assign_attrs(Conventions="CF-1.8")), *(groups or {}).items()]
    with _LIBRARY:
        root, waiting = netCDF4.Dataset("results", "w", memory=0), _ValuesToWrite()
        try:
            for group, part in parts:
                store = xr.backends.NetCDF4DataStore(root, group=group, mode="w")
                to_cf(part, crs, utc_offset_h).dump_to_store(store, writer=waiting)
            for values, variable in waiting:
                variable[...] = values
        finally:
            content = root.close()
    file.write_bytes(content)


@contextmanager
def open_netcdf(content: bytes) -> Iterator[netCDF4.Dataset]:
    """Open a file's bytes. Other threads wait, so read what is needed within the block."""
    with _LIBRARY, netCDF4.Dataset("content", memory=content) as root:
        yield root


def read_netcdf(file: Path) -> tuple[xr.Dataset, dict[str, xr.Dataset]]:
    """Read a file's dataset and its groups, as they were given to ``write_netcdf``."""

    def load(group: netCDF4.Dataset) -> xr.Dataset:
        store = xr.backends.NetCDF4DataStore(group)
        return from_cf(xr.open_dataset(store, decode_times=False, decode_timedelta=False).load().copy())

    try:
        with open_netcdf(file.read_bytes()) as root:
            return load(root), {name: load(group) for name, group in root.groups.items()}
    except (OSError, RuntimeError, ValueError, KeyError):
        raise InputError("this file is missing or damaged", "Run the case again", file) from None
