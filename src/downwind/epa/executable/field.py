"""EPA's executable as a field.

Concentration is proportional to the rate, so the program runs each source once at a rate of 1, as a group
of its own. Every pollutant, group and share is then a weighted sum of those.
"""

import math
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from pathlib import Path

import numpy as np

from downwind.arrays import Array, IntArray
from downwind.dispersion.field import Channel, Field, Reducer, Scene
from downwind.dispersion.inputs import Points
from downwind.epa.executable.launcher import POST_FILE, Job, Launcher
from downwind.epa.export.buildings import read_dimensions
from downwind.epa.export.cards import Cards, card, pathway, rows
from downwind.epa.export.site import AermodSite
from downwind.epa.export.weather_files import Calendar, write_weather

_PIECE_BYTES = 64_000_000
_KEPT_BYTES = 256_000_000
_MOST_RECEPTORS_IN_A_PIECE = 5000
_HOURLY_FILE = "hours.emi"
_POST_UNIT = 71

_Key = tuple[float, bytes]
"""A decay and a receptor."""


def keys_of(points: Points) -> list[bytes]:
    """Return what tells each receptor from any other."""
    hills = points.elevation_m if points.hill_height_m is None else points.hill_height_m
    table = np.column_stack([points.position_m, points.height_m, points.elevation_m, hills])
    return [row.tobytes() for row in np.nan_to_num(table, nan=math.inf)]


class ProgramField(Field):
    """The program has no depletion by a deposition velocity, so a channel's is not applied."""

    def __init__(self, scene: Scene, site: AermodSite, launcher: Launcher, work: Path) -> None:
        """Its files go under ``work``, which the caller removes."""
        super().__init__(scene)
        self.site, self.launcher, self._work = site, launcher, work
        self._folder = Path(tempfile.mkdtemp(dir=work))
        calendar = Calendar(scene.hours, scene.modelled, trim=True)
        weather = write_weather(self._folder, site.model.weather, scene.hours, calendar)
        self.cards = Cards(site, scene.releases, calendar, weather, read_dimensions(site))
        self._unit_rates = np.ones((len(scene.releases), 1))
        self.cards.write_hourly(self._folder / _HOURLY_FILE, self._unit_rates)
        self._groups = tuple(f"G{number + 1}" for number in range(len(scene.releases)))
        self._kept: dict[_Key, np.ndarray] = {}
        self.calculated = 0
        """The number of receptors so far."""
        self.keeps = True
        """Whether to keep what is calculated now, as far as there is room, because it will be asked again."""

    @property
    def piece(self) -> int:
        """The most receptors in one launch."""
        each = 8 * len(self._groups) * len(self.cards.calendar)
        return min(max(_PIECE_BYTES // each, 1), _MOST_RECEPTORS_IN_A_PIECE)

    @property
    def room(self) -> int:
        """The number of receptors that can be kept, each with one decay."""
        return _KEPT_BYTES // (4 * len(self._groups) * int(np.count_nonzero(self.scene.modelled)))

    def with_scene(self, scene: Scene) -> "ProgramField":
        """Return the field of the same site in other hours."""
        return ProgramField(scene, self.site, self.launcher, self._work)

    def in_hours(self, first: int, end: int) -> Field:
        return self.with_scene(self._scene_of(first, end))

    def reduce(
        self,
        points: Points,
        channels: Sequence[Channel],
        reducer: Reducer,
        progress: Callable[[float], None] | None = None,
    ) -> Array:
        decays = list(dict.fromkeys(channel.losses.decay_per_s for channel in channels))
        keys = keys_of(points)
        known = np.array([all((decay, key) in self._kept for decay in decays) for key in keys], bool)
        indices, parts = [], []

        def take(index: IntArray, by_decay: dict[float, np.ndarray]) -> None:
            block = np.array(
                [self._summed(channel, by_decay[channel.losses.decay_per_s]) for channel in channels]
            )
            indices.append(index)
            parts.append(reducer(block, index))

        for index in _split(np.flatnonzero(known), self.piece):
            take(
                index, {one: np.stack([self._kept[one, keys[at]] for at in index], axis=1) for one in decays}
            )
        pieces = list(self._pieces(points, np.flatnonzero(~known)))
        jobs = (self._job(points.take(index), decay) for index in pieces for decay in decays)
        total = len(decays) * int((~known).sum())
        with closing(
            self.launcher.results(jobs, progress and (lambda done: progress(done / total)))
        ) as results:
            for index in pieces:
                by_decay = {decay: next(results) for decay in decays}
                self.calculated += len(index)
                if self.keeps:
                    self._keep([keys[at] for at in index], by_decay)
                take(index, by_decay)
        return np.concatenate(parts)[np.argsort(np.concatenate(indices))]

    def _keep(self, keys: Sequence[bytes], by_decay: dict[float, np.ndarray]) -> None:
        for place, key in enumerate(keys[: max(self.room - len(self._kept), 0) // len(by_decay)]):
            self._kept |= {(decay, key): values[:, place].copy() for decay, values in by_decay.items()}

    def _summed(self, channel: Channel, by_source: np.ndarray) -> Array:
        total = np.zeros(by_source.shape[1:])
        for rates, values in zip(channel.rates_in(self.scene.modelled), by_source, strict=True):
            if rates.any():
                total += rates * values
        return total

    def _pieces(self, points: Points, index: IntArray) -> Iterator[IntArray]:
        """Share the receptors evenly between the cores. Level ground needs a runstream of its own."""
        level, cores = np.isnan(points.elevation_m[index]), self.launcher.cores
        for own in (index[level], index[~level]):
            count = min(cores * math.ceil(len(own) / (cores * self.piece)), len(own))
            # Neighbours cost alike, so each piece takes receptors from all over.
            yield from (own[first::count] for first in range(count))

    def _job(self, points: Points, decay_per_s: float) -> Job:
        level = bool(np.isnan(points.elevation_m[0]))
        sources = self.cards.sources(self._unit_rates, level, f"../{_HOURLY_FILE}")
        sources.append(card("EMISUNIT", "1.0", "UNIT/S", "UNIT/M3"))
        for index, group in enumerate(self._groups):
            sources += rows("SRCGROUP", [group], self.site.ids_of(index))
        posts = [card("POSTFILE", 1, group, "UNFORM", POST_FILE, _POST_UNIT) for group in self._groups]
        parts = [
            self.cards.control("OTHER", [1], decay_per_s),
            pathway("SO", sources),
            pathway("RE", self.cards.receptors(points, self.site.level_m)),
            self.cards.meteorology("../"),
            pathway("OU", posts),
        ]
        return Job("".join(parts), len(points), self._groups, self.cards.calendar, self._folder)


def _split(index: IntArray, size: int) -> Iterator[IntArray]:
    return (index[first : first + size] for first in range(0, len(index), size))
