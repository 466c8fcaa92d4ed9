"""How sure the separation distances are."""

from collections.abc import Iterator
from os import PathLike
from typing import Any

import numpy as np
import xarray as xr

from downwind.arrays import Array, BoolArray
from downwind.assessment.sampling import PERCENTILES, late_change, percentiles_of, variance_shares
from downwind.assessment.zones.outlines import zone_area
from downwind.calculate.distances.zone_shapes import follows_valleys, zone_outline
from downwind.calculate.jobs.execute import do_jobs
from downwind.calculate.pipeline import Calculation
from downwind.case.model import Case
from downwind.case.studies.tables import FEWEST_DRAWS, MAX_DRAWS, Uncertainty
from downwind.case.studies.values import value_label
from downwind.dairy.with_a_run import farm_summary
from downwind.errors import InputError
from downwind.files.records import to_plain
from downwind.geo.frame import Frame
from downwind.geo.rings import enclosed
from downwind.prepare.site import Progress, SiteModel
from downwind.prepare.weather.hours import weather_summary
from downwind.results import summary
from downwind.results.provenance import provenance
from downwind.studies.bent_zones import percentile_outlines
from downwind.studies.draws import Drawn, DrawPlan, plan_draws
from downwind.studies.records import PercentileZone, UncertainCriterion
from downwind.studies.result import Study
from downwind.studies.variants import hashes_of

_FEWEST_TO_RANK, _DRAWS_AN_INPUT = 128, 16
_DRAWS_A_CHOICE = 8
_CONVERGENCE_STEPS = 24


def _settings(case: Case, draws: int | None, seed: int | None) -> Uncertainty:
    if case.uncertainty is None:
        fix = "Add [[uncertainty.inputs]] with a key and a distribution; the default example has some"
        raise case.error("uncertainty", "the case does not say what is uncertain", fix)
    if draws is not None and not FEWEST_DRAWS <= draws <= MAX_DRAWS:
        raise InputError(
            f"{draws:,} draws are asked for", f"Give {FEWEST_DRAWS} to {MAX_DRAWS:,}", key="--draws"
        )
    if seed is not None and seed < 0:
        raise InputError(f"{seed} is negative", "Give 0 or more", key="--seed")
    given = {"draws": draws, "seed": seed}
    return case.uncertainty.model_copy(
        update={key: int(value) for key, value in given.items() if value is not None}
    )


def uncertainty(
    case: Case,
    *,
    draws: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    resume_in: str | PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Study:
    """Sample the case's ``[uncertainty]``, with another number of ``draws`` or another ``seed`` if given.

    The other keywords are those of ``sweep``.
    """
    settings = _settings(case, draws, seed)
    plan = plan_draws(case, settings)
    model = plan.model
    calculation = Calculation(model)
    warnings = calculation.input_warnings + farm_summary(case, model.weather)[1]
    outcomes, resumed = do_jobs(
        plan.jobs, f"{settings.draws:,} draws", threads, scheduler, resume_in, progress
    )
    stated, order = outcomes[0], np.argsort(plan.order)
    lattices = [outcome.pop("lattices", []) for outcome in outcomes]
    drawn = {name: np.concatenate([outcome[name] for outcome in outcomes[1:]])[order] for name in stated}
    dataset = _dataset(plan, stated, **drawn)
    if of_draws := [lattice for of_job in lattices[1:] for lattice in of_job]:
        dataset = dataset.assign(percentile_outlines(model, of_draws, dataset))
    zones = plan.search.dataset(
        dataset["criterion"].values.tolist(), stated["distance_m"][0], stated["bounded"][0]
    )
    warnings += calculation.zone_warnings(zones, stated["ratio"][0])
    criteria = list(_criteria(model, dataset, settings, stated["background_exceeds"][0]))
    opening = provenance(case)
    parts = {
        **opening,
        "study": "uncertainty",
        "inputs": opening["inputs"] | hashes_of(case, plan.jobs),
        "warnings": list(dict.fromkeys([*warnings, *_cautions(plan, dataset, criteria)])),
        **{key: getattr(settings, key) for key in ("draws", "seed", "tolerance_percent", "resample_weather")},
        "resumed_runs": resumed,
        "distributions": {one.name: one.distribution for one in plan.inputs},
        "criteria": criteria,
        "weather": weather_summary(model.weather),
        "layout": summary.layout(model),
    }
    return Study(to_plain(parts), dataset)


def _labelled(dims: str, values: Any, words: str, units: str = "") -> xr.Variable:
    return xr.Variable(dims.split(), values, {"long_name": words} | ({"units": units} if units else {}))


def _dataset(
    plan: DrawPlan,
    stated: dict[str, Any],
    distance_m: Array,
    bounded: BoolArray,
    ratio: Array,
    background_exceeds: BoolArray,
) -> xr.Dataset:
    case, names = plan.model.case, [criterion.name for criterion in plan.model.case.criteria]
    ratios = xr.Dataset({"criterion_ratio": (("criterion", "point"), stated["ratio"][0])})
    judged = plan.named.judge(case, ratios)
    applies = judged["verdict"].values != ""
    fails, reach_m = (ratio > 1) & applies, distance_m.max(axis=-1)
    # An unbounded distance is the limit of the search, and so ranks above every bounded one.
    zone_m, zone_bounded = percentiles_of(distance_m), ~percentiles_of(~bounded)
    edges = [
        plan.search.dataset(names, *zone)["from_boundary_m"]
        for zone in zip(zone_m, zone_bounded, strict=True)
    ]
    used = np.unique(np.geomspace(FEWEST_DRAWS, len(ratio), _CONVERGENCE_STEPS).round().astype(int))
    each, zone = "draw criterion bearing_deg", "percentile criterion bearing_deg"
    variables = {
        "distance_m": _labelled(each, distance_m, "separation distance from the origin", "m"),
        "bounded": _labelled(each, bounded, "false if still exceeded at the search limit"),
        "background_exceeds": _labelled(
            "draw criterion", background_exceeds, "true if the background alone exceeds the limit"
        ),
        "criterion_ratio": _labelled(
            "draw criterion receptor", ratio, "judged statistic over its threshold", "1"
        ),
        "zone_m": _labelled(zone, zone_m, "percentile of the distance on each bearing", "m"),
        "zone_from_boundary_m": _labelled(
            zone, np.array(edges), "the same from the boundary, or the sources' edge", "m"
        ),
        "zone_bounded": _labelled(zone, zone_bounded, "false if still exceeded at the search limit"),
        "stated_distance_m": _labelled(
            "criterion bearing_deg", stated["distance_m"][0], "as the case stands", "m"
        ),
        "stated_bounded": _labelled("criterion bearing_deg", stated["bounded"][0], "as the case stands"),
        "stated_verdict": _labelled("criterion receptor", judged["verdict"].values, "as the case stands"),
        "probability_failing": _labelled(
            "criterion receptor",
            np.where(applies, fails.mean(axis=0), np.nan),
            "share of draws that fail",
            "1",
        ),
        "probability_failing_any": _labelled(
            "receptor",
            np.where(applies.any(axis=0), fails.any(axis=1).mean(axis=0), np.nan),
            "share of draws that fail on any criterion",
            "1",
        ),
        "running_reach_m": _labelled(
            "draws_used percentile criterion",
            np.array([percentiles_of(distance_m[:count]).max(axis=-1) for count in used]),
            "reach of each percentile zone after the first draws",
            "m",
        ),
        "variance_share": _labelled(
            "criterion input",
            np.array([_shares(plan.inputs, column) for column in reach_m.T]),
            "first-order Sobol' index of the greatest distance",
            "1",
        ),
        "input_value": _labelled(
            "draw input",
            np.column_stack([one.sample for one in plan.inputs]).astype(float),
            "the number drawn, or for a choice its place in the list from 0",
        ),
        "input_text": _labelled(
            "draw input",
            np.transpose([[*map(value_label, one.values)] for one in plan.inputs]),
            "the value drawn",
        ),
    }
    coords = {
        "draw": np.arange(1, len(ratio) + 1),
        "criterion": np.array(names, str),
        "bearing_deg": _labelled("bearing_deg", plan.search.bearing_deg, "bearing from the origin", "degree"),
        "percentile": list(PERCENTILES),
        "input": np.array([one.name for one in plan.inputs], str),
        "draws_used": used,
        **{name: judged[name].variable for name in ("receptor", "x_m", "y_m")},
    }
    return xr.Dataset(variables, coords)


def _too_few_draws(drawn: Drawn) -> bool:
    """A choice with too few draws for each value would seem to explain everything, so it gets no figure."""
    return drawn.sample.dtype.kind == "i" and len(set(drawn.sample)) * _DRAWS_A_CHOICE > len(drawn.sample)


def _shares(inputs: list[Drawn], reach_m: Array) -> Array:
    shares = np.full(len(inputs), np.nan)
    if np.ptp(reach_m) and (ranked := [at for at, drawn in enumerate(inputs) if not _too_few_draws(drawn)]):
        shares[ranked] = variance_shares([inputs[at].sample for at in ranked], reach_m)
    return shares


def _criteria(
    model: SiteModel, dataset: xr.Dataset, settings: Uncertainty, stated_exceeds: BoolArray
) -> Iterator[UncertainCriterion]:
    case, distance_m = model.case, dataset["distance_m"].values
    # Beside a valley's ribbon a bearing's distance leaps with the least change, so only the reach can settle.
    changes = 100 * late_change(distance_m.max(-1, keepdims=True) if follows_valleys(model) else distance_m)
    for index, criterion in enumerate(case.criteria):
        own = dataset.isel(criterion=index)
        reach_m, unbounded = own["distance_m"].values.max(axis=-1), ~own["bounded"].all("bearing_deg").values
        circles = zip(PERCENTILES, percentiles_of(reach_m), ~percentiles_of(unbounded), strict=True)
        shares = own["variance_share"].to_series().sort_values(ascending=False, kind="stable")
        yield UncertainCriterion(
            name=criterion.name,
            pollutant=criterion.pollutant,
            description=criterion.describe(case.pollutant(criterion.pollutant)),
            stated_distance_m=float(own["stated_distance_m"].max()),
            stated_bounded=bool(own["stated_bounded"].all()),
            percentiles=[_zone(own, model.frame, *circle) for circle in circles],
            unbounded_draws=int(unbounded.sum()),
            late_change_percent=float(changes[index]),
            converged=bool(changes[index] <= settings.tolerance_percent),
            variance_shares={str(name): float(share) for name, share in shares.items()},
            stated_background_exceeds=bool(stated_exceeds[index]),
            background_exceeds_draws=int(own["background_exceeds"].sum()),
        )


def _zone(
    own: xr.Dataset, frame: Frame, percentile: int, circle_m: float, circle_bounded: bool
) -> PercentileZone:
    zone = own.sel(percentile=percentile)
    outline = zone_outline(zone)
    return PercentileZone(
        percentile=percentile,
        max_distance_m=float(zone["zone_m"].max()),
        max_bearing_deg=float(zone["zone_m"].idxmax()),
        max_from_boundary_m=float(zone["zone_from_boundary_m"].max()),
        bounded=bool(zone["zone_bounded"].all()),
        zone_area_m2=zone_area(zone["zone_m"].values)
        if outline is None
        else enclosed(frame.to_local(outline)).area,
        circle_m=float(circle_m),
        circle_bounded=bool(circle_bounded),
        background_exceeds=bool(
            percentiles_of(own["background_exceeds"].values)[PERCENTILES.index(percentile)]
        ),
    )


def _cautions(plan: DrawPlan, dataset: xr.Dataset, criteria: list[UncertainCriterion]) -> Iterator[str]:
    draws = dataset.sizes["draw"]
    for criterion in criteria:
        if not criterion.converged:
            yield (
                f"{criterion.name!r} has not converged: the second half of the draws moved a zone by "
                f"{criterion.late_change_percent:.1f} % of its reach. Try {2 * draws:,} draws."
            )
        if count := criterion.background_exceeds_draws:
            yield (
                f"In {count:,} of {draws:,} draws the background alone exceeds {criterion.name!r}. No "
                "distance meets it then, and those draws rank above all the others."
            )
        if count := criterion.unbounded_draws - criterion.background_exceeds_draws:
            yield (
                f"In {count:,} of {draws:,} draws {criterion.name!r} is still exceeded at the search "
                f"limit of {plan.model.case.separation.max_distance_m:,.0f} m, which then stands for the "
                "distance in the ranking. Raise max_distance_m under [separation]."
            )
    for drawn in filter(_too_few_draws, plan.inputs):
        yield f"{drawn.name!r} is not ranked: that needs {_DRAWS_A_CHOICE} draws for each of its values."
    if len(plan.inputs) > 1 and draws < (enough := max(_FEWEST_TO_RANK, _DRAWS_AN_INPUT * len(plan.inputs))):
        yield f"With fewer than {enough:,} draws, the ranking of the inputs is rough."
    if all((dataset[name] == dataset[name][0]).all() for name in ("distance_m", "criterion_ratio")):
        yield "Every draw gives the same results. Check that this case uses the inputs that are drawn."
