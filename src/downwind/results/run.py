"""Gather a calculation into the result of a run."""

from downwind.calculate.distances.site_life import site_life_warnings
from downwind.calculate.pipeline import Calculation
from downwind.files.records import to_plain
from downwind.prepare.weather.summary import weather_summary
from downwind.results import summary
from downwind.results.provenance import provenance
from downwind.results.result import Result


def run_result(calculation: Calculation, with_section: bool = True) -> Result:
    """Work out all that a run gives. The section and the worst night serve only figures, and are optional."""
    model, case = calculation.model, calculation.model.case
    receptors, distances = calculation.receptors, calculation.distances
    grid, inner_grids, life = calculation.grid(), calculation.inner_grids(), calculation.site_life()
    opening = provenance(case)
    settings = opening.pop("settings")
    parts = {
        **opening,
        "warnings": list(dict.fromkeys(calculation.warnings(grid) + site_life_warnings(life, distances))),
        "criteria": summary.criteria_answers(model, distances, receptors),
        "maxima": summary.maxima(case, receptors, grid, *inner_grids),
        **model.rates.summary,
        "weather": weather_summary(model.weather),
        "pollutants": summary.describe_pollutants(case),
        "layout": summary.layout(model),
        "scheme_is_default": "scheme" not in case.dispersion.model_fields_set,
        "settings": settings,
    }
    return Result(
        summary=to_plain(parts),
        weather=model.weather,
        emissions=model.rates.table,
        receptors=receptors,
        separation=distances,
        grid=grid,
        inner_grids=inner_grids,
        hourly=calculation.hourly() if case.output.hourly else None,
        shares=calculation.shares(),
        section=calculation.section() if with_section else None,
        terrain=calculation.terrain() if with_section else None,
        gas=model.rates.gas,
        causes=calculation.causes(),
        site_life=life,
        exposure=calculation.exposure(),
    )
