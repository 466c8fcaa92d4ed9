"""Keeps the latest calculations, and drops any work that a newer request has overtaken."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock

import xarray as xr

from downwind.calculate.live import AbandonedError, LiveCalculation, LiveModel
from downwind.case.editing.keys import NOT_CALCULATED
from downwind.case.model import Case

_MOST_ZONES_KEPT = 64
_MOST_TABS = 100


def identity(case: Case) -> str:
    """Return a text that two cases share only if they give the same numbers."""
    own = case.origin.path and case.origin.path.resolve()
    files = [(file, file.stat().st_mtime_ns) for file in case.input_files() if file != own]
    tables = case.model_dump_json(exclude=set(NOT_CALCULATED))
    return hashlib.sha256(f"{tables} {files}".encode()).hexdigest()[:16]


class _Lane:
    """One calculation at a time, kept until another case is asked for."""

    def __init__(self) -> None:
        self.lock = Lock()
        self.identity = ""
        self.calculation: LiveCalculation | None = None


class LiveAnswers:
    """Zones and single points are worked out apart, so that a click need not wait for a search."""

    def __init__(self) -> None:
        self._lanes = {"zones": _Lane(), "points": _Lane()}
        self._newest: dict[tuple[str, str], object] = {}
        self._closed = False
        self.last_distances: xr.Dataset | None = None
        """Where the next zones are followed from."""
        self.searched: dict[str, xr.Dataset] = {}
        """The distances that a whole search has given, by the identity of their case."""

    def close(self) -> None:
        """Abandon all work."""
        self._closed = True

    def abandon(self, tab: str) -> None:
        """Abandon the zones that a tab has asked for."""
        self._newest.pop(("zones", tab), None)

    def keep_searched(self, case: Case, distances: xr.Dataset) -> None:
        """Remember the answer of a whole search, for undo and for options that are shown again."""
        self.searched = dict([*self.searched.items(), (identity(case), distances)][-_MOST_ZONES_KEPT:])

    @contextmanager
    def calculation(self, case: Case, lane_name: str, tab: str) -> Iterator[LiveCalculation]:
        """Give a case's calculation, which raises ``AbandonedError`` if the tab asks for another."""
        lane, ticket = self._lanes[lane_name], object()
        if len(self._newest) > _MOST_TABS:
            self._newest = {}
        self._newest[lane_name, tab] = ticket

        def is_wanted() -> bool:
            return self._newest.get((lane_name, tab)) is ticket and not self._closed

        with lane.lock:
            if not is_wanted():
                raise AbandonedError
            wanted = identity(case)
            if lane.calculation is None or lane.identity != wanted:
                earlier = lane.calculation or self._lanes["zones"].calculation
                model = LiveModel(case, earlier.model if earlier else None)
                lane.calculation = LiveCalculation(model, self.last_distances)
                lane.identity = wanted
            lane.calculation.model.is_wanted = is_wanted
            yield lane.calculation
