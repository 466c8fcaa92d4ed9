"""The similarity scheme's tables for the kernel."""

from functools import cache

import numpy as np

from downwind.arrays import Array, IntArray
from downwind.dispersion.engine import Plume, PlumeModel
from downwind.dispersion.grouping import distinct
from downwind.dispersion.inputs import Hours, Losses, Release
from downwind.dispersion.kernel.jit import compiled
from downwind.dispersion.kernel.lanes import WIDTH, every, load, store, where
from downwind.dispersion.losses import remaining_share
from downwind.dispersion.similarity.lateral import meander_share, sigma_y
from downwind.dispersion.similarity.layer import Layer
from downwind.dispersion.similarity.rise import initial_plume
from downwind.dispersion.similarity.vertical import vertical_plume
from downwind.dispersion.tabled import TabledPlume
from downwind.dispersion.tables import DISTANCES_M, PlumeTables, Rows

STEPS_PER_E_FOLD = 6
# The solver starts well short of the tables' first metre, so that its first step has been forgotten by then.
_STEPS = np.arange(-3 * STEPS_PER_E_FOLD, STEPS_PER_E_FOLD * np.log(DISTANCES_M[-1]) + 2)
SOLVED_AT_M: Array = np.exp(_STEPS / STEPS_PER_E_FOLD)
# This many hours are prepared together, and stay in the processor's cache.
_BLOCK_HOURS = 256
# Sixteen of the tables' distances are interpolated from this many that are solved.
_SPAN = 6
# Fourth roots below this become zero, because denormal numbers would slow the kernel.
_NEGLIGIBLE_ROOT = 1e-5


def similarity_tables(
    release: Release, hours: Hours, receptor_height_m: float, losses: Losses
) -> PlumeTables:
    """Return a release's plume at one receptor height. Hours with the same weather share a row."""
    layer = Layer.of(hours)
    initial = initial_plume(release, layer, hours.temperature_k)
    examples, row = distinct(*layer.columns(), *initial)
    tables = np.empty((3, len(examples), len(DISTANCES_M)), np.float32)
    for first in range(0, len(examples), _BLOCK_HOURS):
        block = examples[first : first + _BLOCK_HOURS]
        start = (column[block] for column in initial)
        _fill(tables[:, first : first + _BLOCK_HOURS], layer.take(block), receptor_height_m, losses, *start)
    return PlumeTables(tables[0], row, tables[1], row, np.ones(len(hours)), tables[2], np.float32)


def _fill(
    tables: Rows,
    layer: Layer,
    receptor_height_m: float,
    losses: Losses,
    height_m: Array,
    sigma_y0_m: Array,
    sigma_z0_m: Array,
) -> None:
    """Fill in 1/σy and the crosswind integrals of the coherent and the meandering plume."""
    levels_m = [receptor_height_m, *([losses.deposition_height_m] if losses.deposition_velocity_m_s else [])]
    plume = vertical_plume(layer, height_m, sigma_z0_m, SOLVED_AT_M, levels_m)
    width_m = np.hypot(sigma_y(layer, height_m, plume.travel_time_s), sigma_y0_m)
    share = meander_share(layer, plume.speed_m_s)
    _tabled(1 / width_m, tables[0], never_rising=True)
    _tabled(plume.crosswind_s_m2[0] * (1 - share), tables[1])
    _tabled(plume.crosswind_s_m2[0] * share, tables[2])
    if losses.any:
        time_s, at_ground = np.empty_like(tables[:2])
        _tabled(plume.travel_time_s, time_s)
        _tabled(plume.crosswind_s_m2[-1], at_ground)
        tables[1:] *= remaining_share(losses, time_s, at_ground)


def _tabled(values: Array, rows: Rows, never_rising: bool = False) -> None:
    """Turn (solved distance, hour) into (hour, table distance).

    The fourth root is interpolated: it is nearly as smooth as the logarithm, and may be zero.
    """
    _interpolate(np.sqrt(np.sqrt(values)), *_cubic_weights(), never_rising, rows)


@compiled
def _interpolate(roots: Array, first: IntArray, weights: Array, never_rising: bool, rows: Rows) -> None:
    # A matrix product would do, but its threads would fight the engine's.
    for hour in range(len(rows)):
        for block in range(len(first)):
            root = every(0.0)
            for term in range(_SPAN):
                root += load(weights, (block * _SPAN + term) * WIDTH) * roots[first[block] + term, hour]
            value = where(root < _NEGLIGIBLE_ROOT, 0.0, (root * root) * (root * root))
            store(rows, hour * rows.shape[1] + block * WIDTH, value)
        lowest = rows[hour, 0]
        for node in range(np.uint64(rows.shape[1] if never_rising else 0)):
            lowest = rows[hour, node] = min(lowest, rows[hour, node])


@cache
def _cubic_weights() -> tuple[IntArray, Array]:
    """For each sixteen of ``DISTANCES_M``, return the first solved distance used, and the weights on each."""
    place = (STEPS_PER_E_FOLD * np.log(DISTANCES_M) - _STEPS[0]).reshape(-1, WIDTH)
    own = np.floor(place).astype(np.int64) - 1
    first = np.minimum(own[:, 0], len(SOLVED_AT_M) - _SPAN)
    weights, (block, lane) = np.zeros((len(place), _SPAN, WIDTH)), np.indices(place.shape)
    for term in range(4):
        factors = [(place - own - other) / (term - other) for other in range(4) if other != term]
        weights[block, own - first[:, None] + term, lane] = np.prod(factors, axis=0)
    return first, weights


class SimilarityPlumes(PlumeModel):
    """Every release is calculated from those tables."""

    def plume(self, release: Release, hours: Hours, height_m: float, losses: Losses) -> Plume:
        return TabledPlume(similarity_tables(release, hours, height_m, losses), hours.wind_from_deg)
