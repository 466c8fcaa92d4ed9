"""The exponential, the normal distribution and table look-ups, for sixteen receptors at once."""

import math

import numpy as np

from downwind.arrays import Array
from downwind.dispersion.kernel.jit import inlined
from downwind.dispersion.kernel.lanes import (
    Lanes,
    anywhere,
    floor,
    gather,
    greater,
    is_single,
    lesser,
    like,
    octaves,
    two_to_the,
    where,
)
from downwind.dispersion.tables import DISTANCES_M, NEGLIGIBLE_ROOT, NODES_PER_E_FOLD, Rows

# A plume is followed to this many σy from its axis, where it has fallen to 4 millionths.
REACH_SIGMAS = 5.0
_FAINTEST_EXPONENT = 50.0

# Fine tables have even steps within each octave of distance, so a float's own bits index them.
_STEPS_PER_OCTAVE, _LOWEST_OCTAVE, _HIGHEST_OCTAVE = 512, -10, 24
_octave, _step = np.divmod(
    np.arange((_HIGHEST_OCTAVE - _LOWEST_OCTAVE) * _STEPS_PER_OCTAVE + 2), _STEPS_PER_OCTAVE
)
FINE_DISTANCES_M: Array = 2.0 ** (_LOWEST_OCTAVE + _octave) * (1 + _step / _STEPS_PER_OCTAVE)
_FINE_POSITIONS = np.clip(1 + NODES_PER_E_FOLD * np.log(FINE_DISTANCES_M), 1.0, len(DISTANCES_M) - 3.0)[None]

# The terms are tuples, which the compiler takes as constants.
_EXPONENTIAL = tuple(1 / math.factorial(order) for order in range(10))


def _normal_polynomial(terms: int) -> Array:
    """Fit (Φ(t) − ½) / t, within the plume's reach, as a polynomial in 2 (t / reach)² − 1.

    The fit is good to 2e-9, since across a thin source it is the function's slope that counts.
    """
    nodes = np.cos(np.pi * (np.arange(terms) + 0.5) / terms)
    sigmas = REACH_SIGMAS * np.sqrt((nodes + 1) / 2)
    values = [math.erf(t / math.sqrt(2)) / (2 * t) for t in sigmas]
    return np.linalg.solve(np.vander(nodes, increasing=True), values)


_NORMAL = tuple(_normal_polynomial(16).tolist())


@inlined
def _eight_terms(terms: tuple[float, ...], x: Lanes) -> Lanes:
    """Sum a polynomial in short chains, which the processor can work on together."""
    square = x * x
    low = terms[0] + terms[1] * x + square * (terms[2] + terms[3] * x)
    return low + square * square * (terms[4] + terms[5] * x + square * (terms[6] + terms[7] * x))


@inlined
def _eighth_power(x: Lanes) -> Lanes:
    fourth = (x * x) * (x * x)
    return fourth * fourth


@inlined
def falling_exponential(exponent: Lanes) -> Lanes:
    """Return exp(−exponent) for an exponent of 0 or more; 0 beyond 50, as in ISC3."""
    bounded = lesser(exponent, _FAINTEST_EXPONENT)
    halvings = floor(bounded * (1 / math.log(2)) + 0.5)
    rest = halvings * math.log(2) - bounded
    value = _eight_terms(_EXPONENTIAL, rest)
    if not is_single(rest):
        value += _eighth_power(rest) * (_EXPONENTIAL[8] + _EXPONENTIAL[9] * rest)
    return where(exponent < _FAINTEST_EXPONENT, value * two_to_the(0 - halvings), 0.0)


@inlined
def normal_share(sigmas: Lanes) -> Lanes:
    """Return the standard normal distribution function less a half: exactly ±½ beyond the plume's reach."""
    x = sigmas * sigmas * (2 / REACH_SIGMAS**2) - 1
    beyond = greater(lesser(sigmas, 0.5), -0.5)
    if not anywhere(x < 1):
        return beyond
    square, even, odd = x * x, like(x, _NORMAL[-2]), like(x, _NORMAL[-1])
    for order in range(len(_NORMAL) - 4, -1, -2):
        even, odd = even * square + _NORMAL[order], odd * square + _NORMAL[order + 1]
    return where(x < 1, sigmas * (even + odd * x), beyond)


@inlined
def from_root(root: Lanes) -> Lanes:
    """Return the value that an interpolated fourth root stands for."""
    return where(root < NEGLIGIBLE_ROOT, 0.0, (root * root) * (root * root))


@inlined
def linear(table: Array | Rows, row: int, position: Lanes) -> Lanes:
    """Interpolate a row at positions counted in nodes."""
    node, start = floor(position), row * table.shape[1]
    below = gather(table, start, node)
    return below + (position - node) * (gather(table, start + 1, node) - below)


@inlined
def fine_value(table: Array, row: int, distance_m: Lanes) -> Lanes:
    """Interpolate a row that is given at ``FINE_DISTANCES_M``."""
    bounded = lesser(greater(distance_m, 2.0**_LOWEST_OCTAVE), 2.0**_HIGHEST_OCTAVE)
    return linear(table, row, (octaves(bounded) - _LOWEST_OCTAVE) * _STEPS_PER_OCTAVE)


@inlined
def node_position(distance_m: Lanes) -> Lanes:
    """Return where distances lie among ``DISTANCES_M``, counted in nodes."""
    return fine_value(_FINE_POSITIONS, 0, distance_m)


@inlined
def node_beyond(distance_m: float) -> int:
    """Return the first node of ``DISTANCES_M`` past a distance."""
    return min(int(NODES_PER_E_FOLD * math.log(max(distance_m, 1.0))) + 2, len(DISTANCES_M) - 1)


@inlined
def cubic_weights(t: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Return Lagrange's weights on the nodes before, at, after and second after a fraction of a step."""
    inner, outer = t * (t - 1) * (1 / 6), (t + 1) * (t - 2) * 0.5
    return inner * (2 - t), outer * (t - 1), 0 - outer * t, inner * (t + 1)
