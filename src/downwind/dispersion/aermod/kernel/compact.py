"""Stacks and volumes: a Gaussian plume, blended with one that meanders round the whole compass."""

import math

import numpy as np

from downwind.dispersion.aermod.kernel.functions import decayed
from downwind.dispersion.aermod.kernel.packs import GROUND, HILL, RADIUS, emits, in_the_wind, pack_row
from downwind.dispersion.aermod.kernel.rise import rise_at
from downwind.dispersion.aermod.kernel.section import cross_section
from downwind.dispersion.aermod.kernel.tables import either, on_level_ground
from downwind.dispersion.aermod.kernel.terrain import dividing_height
from downwind.dispersion.kernel.functions import REACH_SIGMAS, linear, node_position
from downwind.dispersion.kernel.jit import compiled
from downwind.dispersion.kernel.lanes import anywhere, every, greater, lesser, magnitude, single, where
from downwind.dispersion.kernel.sums import Sums, accumulate
from downwind.dispersion.tables import Rows


@compiled
def add_compact(
    sums: Sums,
    packs: Rows,
    flagpole_m: float,
    plumes: np.ndarray,
    profiles: np.ndarray,
    table: Rows,
    remaining: Rows,
    nearest_m: float,
) -> None:
    """Add a release's plume to ``sums``, at the receptors that are no nearer than ``nearest_m``.

    ``table`` has a row for each hour and then one for each penetrated plume, or none. ``remaining`` has a
    row for each hour, or none if nothing is deposited.
    """
    penetrated_row = len(plumes) - 1
    for hour in range(len(plumes)):
        plume, air = plumes[hour], profiles[hour]
        penetrated_row += plume.penetrated > 0
        for pack in range(len(packs) if emits(sums.rates, hour) else 0):
            (x, y), ground = in_the_wind(packs, pack, plume), pack_row(packs, pack, GROUND)
            radius = greater(pack_row(packs, pack, RADIUS), 1.0)
            meandering = gaussian = random = dividing = single(0.0)
            for above_lid in range(1 if plume.penetrated == 1 else 0, 2 if plume.penetrated > 0 else 1):
                share, row = (plume.penetrated, penetrated_row) if above_lid else (1 - plume.penetrated, hour)
                # The meandering plume is taken at the radius, and then the Gaussian one downwind.
                distance, felt, has_streamline = radius, x >= 1, False
                for downwind in range(2):
                    section = on_level_ground(table, row, distance, ground, not downwind)
                    if anywhere(section[1] < 0):
                        rise = single(plume.penetrated_rise_m) if above_lid else rise_at(plume, air, distance)
                        if plume.stable and (not has_streamline or anywhere(distance < plume.rising_until_m)):
                            hill = lesser(pack_row(packs, pack, HILL), ground + plume.base_m + rise)
                            dividing = dividing_height(air, hill)
                            has_streamline = True
                        direct = cross_section(
                            plume, air, distance, rise, ground, flagpole_m, dividing, above_lid == 1, False
                        )
                        section = either(section, direct)
                    crosswind, sigmas = share * section[0], y * section[1]
                    if downwind:
                        gaussian += where(felt, crosswind * section[1] * decayed(0.5 * sigmas * sigmas), 0.0)
                        break
                    meandering, random = meandering + crosswind, random + share * section[2]
                    felt = felt & (magnitude(sigmas) < REACH_SIGMAS)
                    if not anywhere(felt):
                        break
                    distance = where(felt, x, radius)
            if len(remaining):
                meandering *= single(linear(remaining, hour, node_position(every(radius))))
                if anywhere(gaussian > 0):
                    gaussian *= single(linear(remaining, hour, node_position(every(x))))
            total = random * meandering / (2 * math.pi * radius)
            total += (1 - random) * gaussian * (1 / math.sqrt(2 * math.pi))
            outside = pack_row(packs, pack, RADIUS) >= nearest_m
            accumulate(sums, pack, hour, every(where(outside, total, 0.0)))
