"""The similarity scheme's tables for the kernel."""

import numpy as np

from downwind.arrays import Array
from downwind.dispersion.engine import Plume, PlumeModel
from downwind.dispersion.grouping import distinct
from downwind.dispersion.inputs import Hours, Losses, Release
from downwind.dispersion.similarity.lateral import meander_share, sigma_y
from downwind.dispersion.similarity.layer import Layer
from downwind.dispersion.similarity.rise import initial_plume
from downwind.dispersion.similarity.vertical import vertical_plume
from downwind.dispersion.tabled import TabledPlume
from downwind.dispersion.tables import ROOT_DISTANCES_M, ROOTS_PER_E_FOLD, PlumeTables

# The solver starts well short of the tables' first metre, so that its first step has been forgotten by then.
_LEAD_IN = 16
SOLVED_AT_M: Array = np.r_[
    ROOT_DISTANCES_M[0] * np.exp(np.arange(-_LEAD_IN, 0) / ROOTS_PER_E_FOLD), ROOT_DISTANCES_M
]
_FIRST_METRE = int(np.searchsorted(ROOT_DISTANCES_M, 1.0))
# This many hours are prepared together, and stay in the processor's cache.
_BLOCK_HOURS = 256


def similarity_tables(
    release: Release, hours: Hours, receptor_height_m: float, losses: Losses
) -> PlumeTables:
    """Return a release's plume at one receptor height. Hours with the same weather share a row."""
    layer = Layer.of(hours)
    initial = initial_plume(release, layer, hours.temperature_k)
    examples, row = distinct(*layer.columns(), *initial)
    tables = np.empty((3, len(examples), len(ROOT_DISTANCES_M)), np.float32)
    for first in range(0, len(examples), _BLOCK_HOURS):
        block = examples[first : first + _BLOCK_HOURS]
        start = (column[block] for column in initial)
        values = _values(layer.take(block), receptor_height_m, losses, *start)
        tables[:, first : first + _BLOCK_HOURS] = np.sqrt(np.sqrt(values, dtype=np.float32)).swapaxes(1, 2)
    return PlumeTables(tables[0], row, tables[1], row, np.ones(len(hours)), tables[2])


def _values(
    layer: Layer,
    receptor_height_m: float,
    losses: Losses,
    height_m: Array,
    sigma_y0_m: Array,
    sigma_z0_m: Array,
) -> Array:
    """Return 1/σy and the coherent and meandering crosswind integrals, each by (distance, hour)."""
    levels_m = [receptor_height_m, *([losses.deposition_height_m] if losses.deposition_velocity_m_s else [])]
    plume = vertical_plume(layer, height_m, sigma_z0_m, SOLVED_AT_M, list(dict.fromkeys(levels_m)))
    time_s, crosswind = plume.travel_time_s[_LEAD_IN:], plume.crosswind_s_m2[:, _LEAD_IN:]
    width_m = np.sqrt(sigma_y(layer, height_m, time_s) ** 2 + sigma_y0_m**2)
    share, airborne = meander_share(layer, plume.speed_m_s[_LEAD_IN:]), crosswind[0]
    if losses.any:
        deposited = losses.deposition_velocity_m_s * _from_first_metre(crosswind[-1])
        airborne = airborne * np.exp(-losses.decay_per_s * time_s - deposited)
    return np.stack([1 / np.maximum.accumulate(width_m), airborne * (1 - share), airborne * share])


def _from_first_metre(values: Array) -> Array:
    """Integrate over distance, by the trapezoidal rule in its logarithm with the correction for the ends."""
    per_step = values * ROOT_DISTANCES_M[:, None] / ROOTS_PER_E_FOLD
    total = per_step.cumsum(axis=0) - per_step / 2 - np.gradient(per_step, axis=0) / 12
    return total - total[_FIRST_METRE]


class SimilarityPlumes(PlumeModel):
    """Every release is calculated from those tables."""

    is_smooth = True

    def plume(self, release: Release, hours: Hours, height_m: float, losses: Losses) -> Plume:
        return TabledPlume(similarity_tables(release, hours, height_m, losses), hours.wind_from_deg)
