"""The answer under each other defensible method, to show how far it can be relied on."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from downwind.assessment.zones.similar_zone import from_similar_zone
from downwind.calculate.areas import at_worst_points
from downwind.calculate.criteria import criterion_ratios
from downwind.calculate.distances.buffer import with_buffers, within_search
from downwind.calculate.distances.separation import separation
from downwind.case.checks.scheme import check_scheme
from downwind.case.model import Case
from downwind.case.tables.dispersion import Dispersion
from downwind.dispersion.scheme import Scheme
from downwind.dispersion.schemes import SCHEMES
from downwind.errors import InputError
from downwind.prepare.receptors import named_receptors
from downwind.prepare.site import Progress, SiteModel

AS_RUN = "as run"
_STAGE = "Cross-check"
_BY_CLASS = ("modelled", "stability_class", "mixing_height_m")
_BY_SURFACE_LAYER = ("friction_velocity_m_s", "obukhov_length_m", "roughness_m")


class Variant(NamedTuple):
    """Another way to run a case: its name, and the key that it changes."""

    name: str
    table: str
    key: str
    value: Any

    @property
    def setting(self) -> str:
        """The change, as a case would write it."""
        value = f'"{self.value}"' if isinstance(self.value, str) else str(self.value).lower()
        return f"{self.table}.{self.key} = {value}"


def _leaves_terrain(case: Case, scheme: Scheme) -> bool:
    """Say whether a scheme that takes no terrain is tried without it, to show what the valleys change."""
    return case.terrain is not None and case.scheme.terrain_wind and not scheme.terrain


def _variants(case: Case, weather: xr.Dataset) -> Iterator[Variant]:
    assert case.weather
    for name, scheme in SCHEMES.items():
        if scheme.steady and scheme is not case.scheme:
            flat = ", on flat ground" if _leaves_terrain(case, scheme) else ""
            yield Variant(f"{name} scheme{flat}", "dispersion", "scheme", name)
    if case.weather.calms == "model":
        yield Variant("calms excluded", "weather", "calms", "exclude")
    else:
        yield Variant("calms modelled", "weather", "calms", "model")
    adjust = not weather.attrs.get("adjusted_friction_velocity")
    yield Variant(
        "u* adjusted" if adjust else "u* not adjusted", "weather", "adjust_friction_velocity", adjust
    )
    for name, factor in (("half the roughness", 0.5), ("twice the roughness", 2)):
        yield Variant(name, "weather", "roughness_factor", factor * case.weather.roughness_factor)


def _changed(case: Case, variant: Variant, bearing_step_deg: float) -> Case:
    changes, terrain = {variant.key: variant.value}, case.terrain
    if variant.key == "scheme":
        terrain = None if _leaves_terrain(case, SCHEMES[variant.value]) else terrain
        changes |= _without_options(SCHEMES[variant.value])
    return case.model_copy(
        update={
            "terrain": terrain,
            variant.table: getattr(case, variant.table).model_copy(update=changes),
            "separation": case.separation.model_copy(update={"bearing_step_deg": bearing_step_deg}),
        }
    )


def _without_options(scheme: Scheme) -> dict[str, Any]:
    """Return the defaults of the options that only other schemes take."""
    others = {key for other in SCHEMES.values() for key in other.options} - set(scheme.options)
    return {key: field.default for key, field in Dispersion.model_fields.items() if key in others}


def _is_same_weather(scheme: Scheme, one: xr.Dataset, other: xr.Dataset) -> bool:
    names = (*_BY_CLASS, *_BY_SURFACE_LAYER) if scheme.uses_surface_layer else _BY_CLASS
    return all(one[name].equals(other[name]) for name in names)


def _model_of(
    case: Case, weather: xr.Dataset, variant: Variant, changed: Case, threads: int | None
) -> SiteModel:
    """Return a variant made ready, or raise ``InputError`` with the reason that it is not worth running."""
    scheme = changed.scheme
    if not scheme.steady:
        raise InputError(f"under {scheme.label} each would take as long as the run itself", "")
    check_scheme(changed)
    if scheme is not case.scheme and max(one.height_m for one in case.sources) > scheme.highest_release_m:
        raise InputError(f"{scheme.label} is for releases up to {scheme.highest_release_m:g} m", "")
    model = SiteModel(changed, threads)
    if scheme is case.scheme and _is_same_weather(scheme, weather, model.weather):
        raise InputError("this would change no hour of the weather", "")
    return model


def _answers(case: Case, distances: xr.Dataset, ratio: np.ndarray) -> xr.Dataset:
    return xr.Dataset(
        {
            "buffer_m": distances["buffer_m"].variable,
            "distance_m": distances["distance_m"].variable,
            "bounded": within_search(case, distances).variable,
            "criterion_ratio": (
                ("criterion", "receptor"),
                ratio,
                {"long_name": "judged statistic over its threshold", "units": "1"},
            ),
        }
    )


def cross_check(
    case: Case,
    weather: xr.Dataset,
    distances: xr.Dataset,
    receptors: xr.Dataset,
    threads: int | None = None,
    progress: Progress | None = None,
) -> xr.Dataset:
    """Return a run's buffers, distances and ratios by ``variant``, the run's own first.

    Each variant changes one thing. The attribute ``left_out`` has a line for each reason to skip one.
    """
    answers = {AS_RUN: _answers(case, distances, receptors["criterion_ratio"].values)}
    settings, variants = [""], list(_variants(case, weather))
    left_out: dict[str, list[str]] = {}
    # A zone that bends with a valley says nothing of where a steady plume's ends.
    bent = "corner" in distances.dims
    find = None if bent else partial(from_similar_zone, distances["distance_m"].values)
    for place, variant in enumerate(variants):
        if progress:
            progress(_STAGE, place / len(variants))
        try:
            changed = _changed(case, variant, float(distances["bearing_deg"][1]))
            model = _model_of(case, weather, variant, changed, threads)
            named = at_worst_points(model, named_receptors(model))
            ratio = named.under_each_criterion(criterion_ratios(model, case.criteria, named.spots))
            answers[variant.name] = _answers(case, with_buffers(model, separation(model, find)), ratio)
            settings.append(variant.setting)
        except InputError as error:
            left_out.setdefault(error.cause, []).append(variant.name)
    found = xr.concat(list(answers.values()), "variant").assign_coords(
        variant=np.array(list(answers), str),
        setting=("variant", np.array(settings, str)),
        criterion=distances["criterion"].variable,
        bearing_deg=distances["bearing_deg"].variable,
        receptor=receptors["receptor"].variable,
    )
    applies = receptors["verdict"].values != ""
    verdict = np.where(applies, np.where(found["criterion_ratio"].values > 1, "fail", "pass"), "")
    found["verdict"] = ("variant", "criterion", "receptor"), verdict
    lines = (f"{', '.join(names)}: {cause}" for cause, names in left_out.items())
    return found.assign_attrs(left_out="\n".join(lines))
