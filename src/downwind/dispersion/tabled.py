"""A plume that the kernel calculates from a scheme's tables."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from downwind.arrays import Array, IntArray
from downwind.dispersion.inputs import Area, Release
from downwind.dispersion.kernel.batches import Batches, batches_of
from downwind.dispersion.kernel.coherent import add_coherent
from downwind.dispersion.kernel.meander import add_meander
from downwind.dispersion.kernel.sums import Sums
from downwind.dispersion.tables import (
    DISTANCES_M,
    NODES_PER_E_FOLD,
    ROOT_DISTANCES_M,
    ROOTS_PER_E_FOLD,
    PlumeTables,
    Rows,
    holds_roots,
)

_MEANDERING = np.dtype([("hour", "i8"), ("row", "i8"), ("scale", "f8"), ("end", "i8")])
# A smaller share than this adds less, anywhere, than the coherent plume has at its reach.
_LEAST_MEANDER = 1e-5
# A source that emits in under this share of the hours gets batches of its own, if few others have.
_PART_TIME, _MOST_SCHEDULES = 0.7, 4


def _checked(table: Rows, rows: IntArray, distances_m: Array) -> Rows:
    """The kernel does not check its indices, so this does."""
    if table.shape[1:] != distances_m.shape or rows.min() < 0 or rows.max() >= len(table):
        raise ValueError(f"a table of shape {table.shape} does not fit its rows or the kernel's distances")
    return np.ascontiguousarray(table, np.float32)


def _meandering_hours(tables: PlumeTables) -> np.ndarray:
    """Return the hours, each with the node at which its meander has died away, as in most it soon does."""
    hours = np.zeros(len(tables.scale), _MEANDERING)
    hours["hour"], hours["row"], hours["scale"] = np.arange(len(hours)), tables.vertical_row, tables.scale
    if tables.meander is not None:
        felt = tables.meander > _LEAST_MEANDER**0.25 * tables.vertical
        last_root = (felt * np.arange(felt.shape[1], dtype=np.uint8)).max(axis=1)[tables.vertical_row]
        hours["end"] = last_root.astype(np.int64) * (NODES_PER_E_FOLD // ROOTS_PER_E_FOLD)
    return hours


class TabledPlume:
    """Serves every release that shares the tables, whatever its place and outline."""

    def __init__(self, tables: PlumeTables, wind_from_deg: Array) -> None:
        distances_m, meander = (
            ROOT_DISTANCES_M if holds_roots(tables.vertical) else DISTANCES_M,
            tables.meander,
        )
        self._tables = replace(
            tables,
            inverse_sigma_y=_checked(tables.inverse_sigma_y, tables.lateral_row, distances_m),
            vertical=_checked(tables.vertical, tables.vertical_row, distances_m),
            meander=None if meander is None else _checked(meander, tables.vertical_row, ROOT_DISTANCES_M),
        )
        self._wind_from_deg, self._meandering = wind_from_deg, _meandering_hours(tables)
        self._every_hour = self._in_order(np.arange(len(wind_from_deg)))
        narrowest = self._every_hour[0].narrowness.max(axis=(0, 2))
        self.least_sigma_y_m: Array | None = 1 / np.r_[narrowest[0], narrowest].astype(float)
        self._some_hours: dict[bytes, tuple[Batches, np.ndarray]] = {}

    @cached_property
    def nbytes(self) -> int:
        """The memory that it holds."""
        held = *vars(self._tables).values(), *self._every_hour[0]
        return sum(value.nbytes for value in held if isinstance(value, np.ndarray))

    def _in_order(self, hours: IntArray) -> tuple[Batches, np.ndarray]:
        meandering = self._meandering[hours]
        return batches_of(self._tables, self._wind_from_deg, hours), meandering[meandering["end"] > 0]

    def _while_emitting(self, rates: Array) -> tuple[Batches, np.ndarray]:
        """Return the hours for each kernel, without those in which a part-time source is idle."""
        emitting = rates.any(axis=0)
        if not 0 < np.count_nonzero(emitting) < _PART_TIME * rates.shape[1]:
            return self._every_hour
        key = np.packbits(emitting).tobytes()
        if key not in self._some_hours and len(self._some_hours) < _MOST_SCHEDULES:
            self._some_hours[key] = self._in_order(np.flatnonzero(emitting))
        return self._some_hours.get(key, self._every_hour)

    def add(self, sums: Sums, release: Release, packs: Array) -> None:
        """Add a release's concentrations at packs of receptors to ``sums``."""
        batches, meandering = self._while_emitting(sums.rates)
        if isinstance(release, Area):
            middle, sums = release.middle_m, sums._replace(rates=sums.rates / release.area_m2)
            vertices = np.ascontiguousarray(release.vertices_m - middle)
        else:
            middle, vertices = np.array(release.position_m, float), np.zeros((1, 2))
        common, tables = (sums, packs, middle, vertices), self._tables
        add_coherent(*common, batches, tables.inverse_sigma_y, tables.vertical)
        if tables.meander is not None and len(meandering):
            add_meander(*common, meandering, tables.meander)
