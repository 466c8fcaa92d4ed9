"""The compiled solver of u(z) ∂C/∂x = ∂/∂z (K(z) ∂C/∂z) between a reflecting ground and lid.

Finite volumes conserve the flux exactly. Steps in x use the two-stage, second-order, L-stable diagonally
implicit Runge–Kutta method, whose stages share one tridiagonal matrix. Sixteen hours are solved at once, in
single precision.
"""

import math
from typing import Any

import numpy as np

from downwind.arrays import Array
from downwind.dispersion.kernel.jit import compiled, inlined
from downwind.dispersion.kernel.lanes import WIDTH, Lanes, every, lesser, load, single, store
from downwind.dispersion.tables import Rows

_GAMMA = 1 - math.sqrt(0.5)
# A plume rises at the rate that the eddies have at this multiple of its mean height (van Ulden 1978).
_RISING_HEIGHT = 1.55
# A plume this many time scales old feels the whole diffusivity.
_OLD = 1000.0
# This is added to every cell, because denormal numbers would slow the solver.
_FAINTEST = 1e-24
# The columns of a cell in the solver's work space. The probes follow them.
_CAPACITY, _CONDUCTANCE, _FORGETTING, _NOW, _STAGE, _KEPT, _FROM_BELOW, _FROM_ABOVE, _PROBES = range(9)


def convective_gain(instability: Any) -> Any:
    """Return the factor by which convection raises the diffusivity at −z/L (Flesch et al. 2004)."""
    return np.cbrt(1 + 3 * instability) * np.sqrt(np.sqrt(1 + 6 * instability))


_convective_gain = inlined(convective_gain)


@compiled
def march(
    capacity: Array,
    conductance: Array,
    forgetting_per_s: Array,
    instability_per_m: Array,
    start: Array,
    steps_m: Array,
    probes: Array,
) -> tuple[Array, Array]:
    """Return, after each step, the travel time and the sums over the cells of ``probes`` × concentration.

    ``capacity`` is u Δz and ``start`` the first concentration, by (cell, hour). At the faces between cells,
    ``conductance`` is K/Δz without convection and ``forgetting_per_s`` is one over the eddies' time scale.
    The first two probes are Δz and z Δz. They give the plume's mean height, and the mass in a metre of it,
    which is the time that it takes over that metre.
    """
    cells, hours = capacity.shape
    sums, times = np.empty((len(probes), len(steps_m), hours)), np.empty((len(steps_m), hours))
    work, found = np.zeros((cells, _PROBES + len(probes), WIDTH), np.float32), np.empty((len(probes), WIDTH))
    time_s, age_s, reach_m, height_m = np.empty(WIDTH), np.empty(WIDTH), np.empty(WIDTH), np.empty(WIDTH)
    for first in range(0, hours, WIDTH):
        for cell in range(cells):
            for lane in range(WIDTH):
                hour = min(first + lane, hours - 1)
                work[cell, _CAPACITY, lane], work[cell, _NOW, lane] = (
                    capacity[cell, hour],
                    start[cell, hour] + _FAINTEST,
                )
                if cell < cells - 1:
                    work[cell, _CONDUCTANCE, lane] = conductance[cell, hour]
                    work[cell, _FORGETTING, lane] = forgetting_per_s[cell, hour]
                for probe in range(len(probes)):
                    work[cell, _PROBES + probe, lane] = probes[probe, cell, hour]
        _add_up(work, found)
        store(time_s, 0, every(0.0))
        store(height_m, 0, load(found, WIDTH) / load(found, 0))
        for step in range(len(steps_m)):
            step_m = steps_m[step]
            for lane in range(WIDTH):
                age_s[lane], reach_m[lane] = time_s[lane] + found[0, lane] * step_m / 2, step_m
                now_m, instability = (
                    found[1, lane] / found[0, lane],
                    instability_per_m[min(first + lane, hours - 1)],
                )
                if instability > 0:
                    # The mean height half a step on, if it keeps growing in the same ratio.
                    halfway_m = now_m * math.sqrt(now_m / height_m[lane])
                    reach_m[lane] = step_m * _convective_gain(_RISING_HEIGHT * halfway_m * instability)
                height_m[lane] = now_m
            _take_step(work, single(load(age_s, 0)), single(load(reach_m, 0)))
            _add_up(work, found)
            store(time_s, 0, load(age_s, 0) + load(found, 0) * (step_m / 2))
            for lane in range(min(WIDTH, hours - first)):
                times[step, first + lane] = time_s[lane]
                for probe in range(len(probes)):
                    sums[probe, step, first + lane] = found[probe, lane]
    return times, sums


@inlined
def _get(work: Rows, cell: int, column: int) -> Lanes:
    return load(work, (cell * work.shape[1] + column) * WIDTH)


@inlined
def _put(work: Rows, cell: int, column: int, value: Lanes) -> None:
    store(work, (cell * work.shape[1] + column) * WIDTH, value)


@inlined
def _add_up(work: Rows, found: Array) -> None:
    for probe in range(len(found)):
        total = single(0.0)
        for cell in range(len(work)):
            total += _get(work, cell, _PROBES + probe) * _get(work, cell, _NOW)
        store(found, probe * WIDTH, total)


@inlined
def _felt_share(time_scales: Lanes) -> Lanes:
    """A plume younger than the eddies' time scale T feels 1 − exp(−t/T) of the diffusivity (Taylor 1921)."""
    ratio = lesser(time_scales, _OLD)
    # exp(ratio) − 1 as a series; the share is then right to 0.6 %.
    grown = ratio * (1 + ratio * (1 / 2 + ratio * (1 / 6 + ratio * (1 / 24 + ratio * (1 / 120)))))
    return grown / (1 + grown)


@inlined
def _take_step(work: Rows, age_s: Lanes, reach_m: Lanes) -> None:
    """Factorise the matrix on the first sweep upwards, and solve both stages with it."""
    # ``rest`` is a pivot less its upper link, kept apart so that nothing is subtracted when links are huge.
    below = rest = carried = single(0.0)
    for cell in range(len(work)):
        above = _GAMMA * reach_m * _get(work, cell, _CONDUCTANCE)
        above *= _felt_share(age_s * _get(work, cell, _FORGETTING))
        own = _get(work, cell, _CAPACITY) + below * rest
        per_pivot = 1 / (own + above)
        kept, from_below = _get(work, cell, _CAPACITY) * per_pivot, below * per_pivot
        carried = kept * _get(work, cell, _NOW) + from_below * carried
        _put(work, cell, _STAGE, carried)
        _put(work, cell, _KEPT, kept)
        _put(work, cell, _FROM_BELOW, from_below)
        _put(work, cell, _FROM_ABOVE, above * per_pivot)
        below, rest = above, own * per_pivot
    for cell in range(len(work) - 1, -1, -1):
        carried, now = (
            _get(work, cell, _STAGE) + _get(work, cell, _FROM_ABOVE) * carried,
            _get(work, cell, _NOW),
        )
        _put(work, cell, _STAGE, (now + (1 / _GAMMA - 1) * (carried - now)) * _get(work, cell, _KEPT))
    for cell in range(len(work)):
        carried = _get(work, cell, _STAGE) + _get(work, cell, _FROM_BELOW) * carried
        _put(work, cell, _STAGE, carried)
    for cell in range(len(work) - 1, -1, -1):
        carried = _get(work, cell, _STAGE) + _get(work, cell, _FROM_ABOVE) * carried
        _put(work, cell, _NOW, carried)
