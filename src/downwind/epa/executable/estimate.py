"""How long EPA's program will take, from a short trial on this computer."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from downwind.dispersion.field import Channel
from downwind.dispersion.inputs import Points, in_hours
from downwind.epa.executable.field import ProgramField

_TRIAL_HOURS = 500
_TRIAL_WORK = 200_000
"""Receptors × hours × sources on each core: a second or so."""


def seconds_for(field: ProgramField, batches: Sequence[Points]) -> float:
    """Return the time to calculate each batch of receptors in turn."""
    scene, cores = field.scene, field.launcher.cores
    modelled = np.flatnonzero(scene.modelled)
    # A step that shares no factor with 24 samples every hour of the day.
    step = next(
        step for step in range(max(len(modelled) // _TRIAL_HOURS, 1), 10**9) if math.gcd(step, 24) == 1
    )
    hours = modelled[::step]
    trial = field.with_scene(
        replace(
            scene,
            releases=[in_hours(release, hours) for release in scene.releases],
            hours=replace(scene.hours.take(hours), time=None),
            modelled=np.ones(len(hours), bool),
        )
    )
    trial.keeps = False
    every = Points(
        *(
            np.concatenate([getattr(one, name) for one in batches])
            for name in ("position_m", "height_m", "elevation_m")
        )
    )
    each = min(max(_TRIAL_WORK // (len(hours) * len(scene.releases)), 3), max(len(every) // (4 * cores), 3))

    def timed(count: int) -> float:
        sample = every.take(np.random.default_rng(0).integers(len(every), size=count))
        start = time.perf_counter()
        trial.reduce(
            sample, [Channel(np.ones((len(scene.releases), 1)))], lambda _, some: np.empty((len(some), 0))
        )
        return (time.perf_counter() - start) * len(modelled) / len(hours)

    launch_s = timed(1)
    receptor_s = max(timed(cores * each) - launch_s, 0) / (each - 1)
    rounds = sum(math.ceil(len(batch) / (cores * field.piece)) for batch in batches)
    return rounds * launch_s + sum(math.ceil(len(batch) / cores) for batch in batches) * receptor_s


def in_words(seconds: float) -> str:
    """Return a time as roughly as it is known.

    >>> [in_words(seconds) for seconds in (20, 100, 1400, 9000)]
    ['under a minute', 'about 2 minutes', 'about 25 minutes', 'about 2.5 hours']
    """
    if seconds < 60:
        return "under a minute"
    if seconds >= 5400:
        return f"about {float(f'{seconds / 3600:.2g}'):,g} hours"
    minutes = math.ceil(seconds / 60) if seconds < 900 else 5 * round(seconds / 300)
    return f"about {minutes} minutes" if minutes > 1 else "about a minute"
