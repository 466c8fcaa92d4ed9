"""What each criterion is judged on. The statistics, the search, the draws and the causes all ask here."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from downwind.arrays import Array, IntArray
from downwind.assessment.averaging import Blocks
from downwind.assessment.statistics import Measure, Series, allowance_rank, percentile_rank
from downwind.case.model import Case
from downwind.case.schema.units import Quantity
from downwind.case.tables.criteria import Criterion
from downwind.dispersion.field import Block, Channel
from downwind.dispersion.inputs import Losses, Points
from downwind.dispersion.losses import annual_deposition
from downwind.prepare.site import SiteModel


class Plume(NamedTuple):
    """One pollutant, from a group of sources or from them all. Equal plumes are dispersed once."""

    pollutant: str
    group: str | None = None
    undepleted: bool = False
    """Whether it keeps what the pollutant's deposition velocity would take from it."""

    def sources(self, case: Case) -> list[str]:
        """Return the names of the sources that emit it."""
        emitting = [source.name for source in case.sources if self.pollutant in source.emissions]
        return [name for name in emitting if name in case.groups[self.group]] if self.group else emitting

    def channel(
        self, model: SiteModel, sources: Collection[str] | None = None, year: int | None = None
    ) -> Channel:
        """Return its channel, or that of some of its sources, in a given year."""
        if sources is None and self.group:
            sources = model.case.groups[self.group]
        channel = model.channel(self.pollutant, sources, year)
        return replace(channel, losses=Losses(channel.losses.decay_per_s)) if self.undepleted else channel


def short_term_plume(case: Case, pollutant: str, group: str | None = None) -> Plume:
    """Return the plume for statistics of a day or less.

    One deposition velocity is a long-term mean. It would strip the shallow plume of a still night, when real
    deposition is slowest and the highest hours occur.
    """
    known = case.pollutant(pollutant)
    return Plume(pollutant, group, bool(known.deposition_velocity_m_s) and not known.deplete_short_term)


class Basis(NamedTuple):
    """The hours that a criterion judges, and the statistic of them that it limits."""

    plume: Plume
    measure: Measure


def criterion_basis(model: SiteModel, criterion: Criterion) -> Basis:
    """Return what a criterion is judged on."""
    return Basis(criterion_plume(model, criterion), criterion_measure(model, criterion))


def criterion_plume(model: SiteModel, criterion: Criterion) -> Plume:
    """Return the plume that a criterion judges."""
    if model.is_screening or isinstance(criterion.averaging_h, int):
        return short_term_plume(model.case, criterion.pollutant, criterion.group)
    return Plume(criterion.pollutant, criterion.group)


def by_plume(plumes: Iterable[Plume], block: Block) -> dict[Plume, Series]:
    """Return the series of the plumes whose channels were dispersed."""
    return {plume: Series(block.channel(index)) for index, plume in enumerate(plumes)}


def criterion_ratios(model: SiteModel, criteria: Iterable[Criterion], points: Points) -> Array:
    """Return statistic over threshold by (criterion, point)."""
    bases = [criterion_basis(model, criterion) for criterion in criteria]
    plumes = list(dict.fromkeys(basis.plume for basis in bases))

    def judge(block: Block, _: IntArray) -> Array:
        series = by_plume(plumes, block)
        return np.column_stack([measure.ratio(series[plume]) for plume, measure in bases])

    if not len(points):
        return np.empty((len(bases), 0))
    return model.reduce(points, [plume.channel(model) for plume in plumes], judge).T


def criterion_measure(model: SiteModel, criterion: Criterion) -> Measure:
    """Return what a criterion limits. Screening has no frequencies, so there it is always the worst hour."""
    length = 1 if model.is_screening else criterion.averaging_h
    blocks = None if length == 1 else model.blocks(length, criterion.running)
    year = blocks.year_of(model.years, model.modelled) if blocks else model.years.of_hour[model.modelled]
    edges = [0, *(np.flatnonzero(np.diff(year)) + 1).tolist(), len(year)]
    spans = tuple(
        (first, end, 1 if model.is_screening else _rank(criterion, end - first))
        for first, end in pairwise(edges)
    )
    threshold = criterion.limit(model.case.pollutant(criterion.pollutant))
    background, factors = _background(model, criterion, blocks), np.array(criterion.peak_factors, float)
    if velocity_m_s := criterion.velocity_m_s:
        factors = annual_deposition(factors, velocity_m_s, as_nitrogen=True)
    if (factors == factors[0]).all():
        return Measure(threshold, spans, blocks, float(factors[0]), background=background)
    return Measure(threshold, spans, blocks, 1.0, factors[model.hours.stability_index], background)


def have_a_distance(model: SiteModel) -> list[int]:
    """Return the places of the criteria that the background alone does not exceed."""
    measures = (criterion_measure(model, criterion) for criterion in model.case.criteria)
    return [place for place, measure in enumerate(measures) if not measure.background_exceeds]


def _background(model: SiteModel, criterion: Criterion, blocks: Blocks | None) -> float | Array:
    if isinstance(criterion.background, Quantity):
        return model.case.pollutant(criterion.pollutant).in_own_unit(criterion.background)
    hourly = model.background(criterion.pollutant) if criterion.takes_pollutants_background else None
    if hourly is None:
        return 0.0
    if (hourly == hourly[0]).all():
        return float(hourly[0])
    # The rule for calms must not thin the background, which is there whether or not the wind blows.
    return blocks.average(hourly) / blocks.average(np.ones(len(hourly))) if blocks else hourly


def _rank(criterion: Criterion, count: int) -> int:
    if criterion.percentile is not None:
        return percentile_rank(criterion.percentile, count)
    if criterion.allowed_per_year is None:
        return 1
    return allowance_rank(criterion.allowed_per_year, count, criterion.averages_a_year)
