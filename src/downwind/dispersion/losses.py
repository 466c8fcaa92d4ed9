"""What decay and dry deposition take from a plume on its way."""

import numpy as np

from downwind.arrays import Array
from downwind.dispersion.inputs import Losses
from downwind.dispersion.tables import DISTANCES_M, NODES_PER_E_FOLD, Rows

_NITROGEN_SHARE_OF_AMMONIA = 14.007 / 17.031
_KG_HA_YR_PER_UG_M2_S = 1e-9 * 1e4 * 365 * 86_400
_HOURS_AT_ONCE = 256


def few_at_a_time(hours: int) -> list[slice]:
    """Cut hours into runs, so that the work on their rows takes little memory."""
    return [slice(first, first + _HOURS_AT_ONCE) for first in range(0, hours, _HOURS_AT_ONCE)]


def remaining_share(losses: Losses, travel_time_s: Array | Rows, at_ground_s_m2: Array | Rows | None) -> Rows:
    """Return the share of the emission still airborne at each of ``DISTANCES_M``, a row per hour.

    Source depletion: the plume keeps its shape and loses exactly what it deposits.
    ``at_ground_s_m2`` is the undepleted crosswind integral per unit rate at the deposition height,
    and is needed only if there is deposition.
    """
    exponent = np.asarray(losses.decay_per_s * travel_time_s, np.float32)
    if losses.deposition_velocity_m_s and at_ground_s_m2 is not None:
        per_node = losses.deposition_velocity_m_s * DISTANCES_M / NODES_PER_E_FOLD
        taken = (at_ground_s_m2 * per_node.astype(np.float32))[..., 1:]
        exponent = np.broadcast_to(exponent, at_ground_s_m2.shape).copy()
        # The trapezoidal rule in log distance, from 1 m.
        exponent[..., 1:] += taken.cumsum(axis=-1) - (taken + taken[..., :1]) / 2
    return np.exp(-exponent)


def annual_deposition(mean_ug_m3: Array, deposition_velocity_m_s: float, as_nitrogen: bool) -> Array:
    """Return dry deposition in kg/ha/yr: of the gas itself, or of the nitrogen in ammonia.

    >>> round(annual_deposition(1.0, 0.02, as_nitrogen=True), 2)
    5.19
    """
    share = _NITROGEN_SHARE_OF_AMMONIA if as_nitrogen else 1.0
    return mean_ug_m3 * deposition_velocity_m_s * _KG_HA_YR_PER_UG_M2_S * share
