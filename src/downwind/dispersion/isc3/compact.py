"""ISC3's stacks and volume sources, hour by hour."""

from functools import cache

import numpy as np

from downwind.arrays import Array
from downwind.dispersion import plume_rise
from downwind.dispersion.grouping import group_hours
from downwind.dispersion.inputs import Area, Hours, Losses, Release, Stack, Volume
from downwind.dispersion.isc3 import curves
from downwind.dispersion.isc3.downwash import apply_wake
from downwind.dispersion.isc3.options import Isc3Options, reflecting_lid, wind_at_release
from downwind.dispersion.kernel.batches import CELL_ENDS_M
from downwind.dispersion.kernel.functions import FINE_DISTANCES_M
from downwind.dispersion.kernel.gaussian import PLUME_HOUR, add_gaussian, crosswind_rows
from downwind.dispersion.kernel.sums import Sums
from downwind.dispersion.losses import few_at_a_time, remaining_share
from downwind.dispersion.tables import DISTANCES_M, Rows

_NEAREST_M = 0.99
_FIRST_OF_THE_SHAPE = list(PLUME_HOUR.fields or ()).index("is_as_before") + 1
# A rising plume's own turbulence adds this share of its rise to each σ, in quadrature.
_SPREAD_PER_RISE = 1 / 3.5


@cache
def _fine_curves(urban: bool) -> tuple[Array, Array]:
    classes = np.arange(6)[:, None]
    lateral = np.maximum.accumulate(curves.sigma_y(FINE_DISTANCES_M, classes, urban), axis=1)
    return lateral, curves.sigma_z(FINE_DISTANCES_M, classes, urban)


def _start_volume(plumes: np.ndarray, volume: Volume, hours: Hours, options: Isc3Options) -> None:
    plumes["virtual_y_m"] = curves.lateral_virtual_distance(
        volume.sigma_y0_m, hours.stability_index, options.urban
    )
    plumes["virtual_z_m"] = curves.vertical_virtual_distance(
        volume.sigma_z0_m, hours.stability_index, options.urban
    )
    plumes["nearest_downwind_m"] = curves.HALF_WIDTH_SIGMAS * volume.sigma_y0_m
    plumes["nearest_m"] += plumes["nearest_downwind_m"]


def _start_stack(plumes: np.ndarray, stack: Stack, hours: Hours, wind: Array, options: Isc3Options) -> None:
    gradients = np.array(options.temperature_gradients_k_m or curves.by_class("temperature_gradient_k_m"))
    stable = hours.stability_index >= curves.FIRST_STABLE_CLASS
    gradient = np.where(stable, gradients[hours.stability_index], 0.0)
    gas = plume_rise.exhaust(
        stack.diameter_m,
        stack.exit_velocity_m_s,
        stack.exit_temperature_k,
        hours.temperature_k,
        wind,
        gradient,
    )
    if options.stack_tip_downwash:
        plumes["base_m"] = plume_rise.height_after_tip_downwash(stack.height_m, gas)
    buoyant_until, jet_until = plume_rise.buoyant_distance(gas), plume_rise.jet_distance(gas)
    plumes["final_rise_m"], plumes["final_from_m"] = (
        plume_rise.final_rise(gas),
        np.maximum(buoyant_until, jet_until),
    )
    plumes["gradual"] = options.gradual_rise
    plumes["spread_per_rise"] = _SPREAD_PER_RISE * options.buoyancy_dispersion
    plumes["buoyant_growth"] = gas.buoyancy_flux * (1.6 / wind) ** 3
    plumes["buoyant_most"] = plumes["buoyant_growth"] * np.maximum(buoyant_until, 1.0) ** 2
    plumes["jet_growth"], plumes["jet_most"] = plume_rise.jet_growth(gas), gas.neutral_jet_rise_m**3
    plumes["jet_bending_per_m"], plumes["jet_until_m"] = gas.frequency_per_s / wind, jet_until
    if stack.wake:
        apply_wake(plumes, stack.wake, stack.height_m, gas, hours, options.urban)


class GaussianPlume:
    """The plume of a stack or a volume source, wherever it stands and at any receptor height."""

    def __init__(self, release: Stack | Volume, hours: Hours, losses: Losses, options: Isc3Options) -> None:
        wind = wind_at_release(hours, release.height_m, options)
        plumes = np.zeros(len(hours), PLUME_HOUR)
        plumes["hour"], plumes["row"] = np.arange(len(hours)), hours.stability_index
        plumes["lid_m"], plumes["mixing_height_m"] = reflecting_lid(hours), hours.mixing_height_m
        plumes["base_m"], plumes["nearest_m"] = release.height_m, _NEAREST_M
        if isinstance(release, Volume):
            _start_volume(plumes, release, hours, options)
        else:
            _start_stack(plumes, release, hours, wind, options)
        if options.lid_above_plume:
            for key in ("lid_m", "mixing_height_m"):
                plumes[key] = np.maximum(plumes[key], plumes["base_m"] + plumes["final_rise_m"] + 1)
        plumes["scale"] = (release.height_m <= plumes["lid_m"]) / wind

        order, self._groups = group_hours(hours.wind_from_deg, hours.stability_index, wind)
        self._plumes = plumes = plumes.take(order)
        shape = plumes.view(np.int64).reshape(len(plumes), -1)[:, _FIRST_OF_THE_SHAPE:]
        plumes["is_as_before"][1:] = (shape[1:] == shape[:-1]).all(axis=1)
        plumes["is_as_before"][self._groups["first"]] = 0
        wake_spread = plumes["wake_y_m"] + plumes["wake_y_slope"] * plumes["wake_until_m"]
        widest = wake_spread + plumes["final_rise_m"] * plumes["spread_per_rise"]
        self._groups["extra_spread_m"] = np.maximum.reduceat(widest, self._groups["first"])
        self._groups["extra_distance_m"] = np.maximum.reduceat(plumes["virtual_y_m"], self._groups["first"])
        self._curves = _fine_curves(options.urban)
        narrowest = hours.stability_index.max()
        self.least_sigma_y_m: Array | None = curves.sigma_y(CELL_ENDS_M, narrowest, options.urban)
        self._remaining = self._remaining_rows(losses) if losses.any else np.empty((0, 0), np.float32)

    def _remaining_rows(self, losses: Losses) -> Rows:
        remaining = np.empty((len(self._plumes), len(DISTANCES_M)), np.float32)
        for run in few_at_a_time(len(remaining)):
            plumes, at_ground = self._plumes[run], None
            if losses.deposition_velocity_m_s:
                at_ground = np.empty_like(remaining[run])
                crosswind_rows(plumes, *self._curves, float(losses.deposition_height_m), at_ground)
            remaining[run] = remaining_share(losses, np.outer(plumes["scale"], DISTANCES_M), at_ground)
        return remaining

    @property
    def nbytes(self) -> int:
        """The memory that it holds."""
        return self._plumes.nbytes + self._groups.nbytes + self._remaining.nbytes

    def add(self, sums: Sums, release: Release, packs: Array) -> None:
        """Add the release's concentrations at packs of receptors to ``sums``."""
        assert not isinstance(release, Area)
        source = np.array([*release.position_m, release.elevation_m, release.height_m], float)
        add_gaussian(sums, packs, source, self._groups, self._plumes, *self._curves, self._remaining)
