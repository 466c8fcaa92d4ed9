"""ISC3's plumes: tables for an area, and direct evaluation for a stack or a volume."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from downwind.arrays import IntArray
from downwind.dispersion.engine import Plume, PlumeModel
from downwind.dispersion.grouping import distinct
from downwind.dispersion.inputs import Area, Hours, Losses, Release
from downwind.dispersion.isc3.compact import GaussianPlume
from downwind.dispersion.isc3.curves import MAX_SIGMA_Z_M, sigma_y, sigma_z
from downwind.dispersion.isc3.options import Isc3Options, reflecting_lid, wind_at_release
from downwind.dispersion.kernel.vertical import profile_rows
from downwind.dispersion.losses import few_at_a_time, remaining_share
from downwind.dispersion.tabled import TabledPlume
from downwind.dispersion.tables import DISTANCES_M, PlumeTables, Rows

_CLASSES = np.arange(6)[:, None]


@dataclass(frozen=True)
class Isc3Plumes(PlumeModel):
    """ISC3 with a choice of its switches."""

    options: Isc3Options
    is_smooth = True

    def plume(self, release: Release, hours: Hours, height_m: float, losses: Losses) -> Plume:
        if isinstance(release, Area):
            return TabledPlume(
                area_tables(release, hours, height_m, losses, self.options), hours.wind_from_deg
            )
        return GaussianPlume(release, hours, losses, self.options)

    def shared_by(self, release: Release, height_m: float) -> Hashable:
        # Direct evaluation serves receptors at any height.
        return super().shared_by(release, height_m if isinstance(release, Area) else 0.0)

    def for_section(self, hours: Hours) -> Hours:
        # In stable air the plume has no lid, though ISC3 reports nothing above the mixing height.
        return replace(hours, mixing_height_m=reflecting_lid(hours))


def area_tables(
    area: Area, hours: Hours, receptor_height_m: float, losses: Losses, options: Isc3Options
) -> PlumeTables:
    """Return a lateral row per class, and a vertical row per class and lid (and wind, with losses)."""
    wind, lid = wind_at_release(hours, area.height_m, options), reflecting_lid(hours)
    ground_in_layer = losses.deposition_height_m <= hours.mixing_height_m
    spread = np.minimum(
        np.hypot(sigma_z(DISTANCES_M, _CLASSES, options.urban), area.sigma_z0_m), MAX_SIGMA_Z_M
    )

    with_lid, of_lid = distinct(hours.stability_index, lid)

    @cache
    def profiles(height_m: float) -> Rows:
        rows = np.empty((len(with_lid), len(DISTANCES_M)), np.float32)
        profile_rows(
            spread, hours.stability_index[with_lid], lid[with_lid], float(area.height_m), height_m, rows
        )
        return rows

    vertical, examples, row = profiles(float(receptor_height_m)), with_lid, of_lid
    if losses.any:
        examples, row = distinct(of_lid, wind, ground_in_layer)
        vertical = vertical[of_lid[examples]]
        for run in few_at_a_time(len(examples)):
            some, at_ground = examples[run], None
            slowness = (1 / wind[some, None]).astype(np.float32)
            if losses.deposition_velocity_m_s:
                at_ground = profiles(float(losses.deposition_height_m))[of_lid[some]] * slowness
                at_ground *= ground_in_layer[some, None]
            vertical[run] *= remaining_share(losses, DISTANCES_M.astype(np.float32) * slowness, at_ground)
    reached = (area.height_m <= lid) & (receptor_height_m <= hours.mixing_height_m)
    inverse_sigma_y = (1 / sigma_y(DISTANCES_M, _CLASSES, options.urban)).astype(np.float32)
    shared_nodes = _shared_nodes(vertical, hours.stability_index[examples])
    return PlumeTables(
        inverse_sigma_y, hours.stability_index, vertical, row, reached / wind, shared_nodes=shared_nodes
    )


def _shared_nodes(vertical: Rows, stability_index: IntArray) -> IntArray:
    """Count the nodes before each row parts from that of its class's highest lid. Rows are in that order."""
    counts = []
    for rows in np.split(vertical, np.flatnonzero(np.diff(stability_index)) + 1):
        differs = rows != rows[-1]
        differs[:, -1] = True
        counts.append(differs.argmax(axis=1))
    return np.concatenate(counts)
