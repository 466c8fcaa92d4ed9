"""Validate a case, and read its files, without dispersing anything."""

from downwind.calculate.pipeline import Calculation
from downwind.case.model import Case
from downwind.dairy.with_a_run import farm_summary
from downwind.prepare.site import SiteModel
from downwind.prepare.weather.hours import weather_summary


def check_case(case: Case) -> tuple[list[str], list[str]]:
    """Return what the case holds, in a few lines, and its warnings. Raises ``InputError`` as a run would."""
    if not case.sources and (case.landfills or case.manure or case.ration):
        return _check_without_sources(case)
    calculation = Calculation(SiteModel(case))
    model, named = calculation.model, calculation.listed
    warnings = calculation.input_warnings + farm_summary(case, model.weather)[1]
    weather, grid = weather_summary(model.weather), case.receptors.grid
    totals = (
        f"{name} {one['total']:,.6g} {one['unit']}" for name, one in model.rates.summary["emissions"].items()
    )
    findings = [
        f"Sources: {len(case.sources)}, emitting {', '.join(totals)}",
        f"Hours: {weather.hours:,}, of which {weather.calm_hours:,} calm and "
        f"{weather.missing_hours:,} missing",
        f"Receptors: {len(named.stated):,} named"
        + (f", {len(named.grounds):,} of them areas" if named.grounds else "")
        + (f", and a grid of {grid.shape[1]} × {grid.shape[0]}" if grid else "")
        + "".join(f", with {one.shape[1]} × {one.shape[0]} inside" for one in (grid.inner if grid else ())),
        *(f"Criterion {criterion.name}: {criterion.describe()}" for criterion in case.criteria),
    ]
    if case.sweep or case.options or case.uncertainty:
        findings += _check_studies(case, len(named.names))
    return findings, warnings


def _check_without_sources(case: Case) -> tuple[list[str], list[str]]:
    farm, warnings = farm_summary(case, None)
    commands = list(farm)
    if case.landfills:
        from downwind.studies.gas.driver import forecast_gas

        warnings += forecast_gas(case).warnings
        commands.append("gas")
    return [
        f"It has no sources to disperse. Use it with: {', '.join(f'downwind {name}' for name in commands)}"
    ], warnings


def _check_studies(case: Case, receptors: int) -> list[str]:
    """Refuse any fault in the case's sweep, uncertainty and options, and return a line on each."""
    findings = []
    if case.sweep:
        from downwind.studies.run_sweep import plan_sweep

        findings.append(f"Sweep: {len(plan_sweep(case, None).jobs):,} runs")
    if case.uncertainty:
        from downwind.studies.draws import check_draws

        inputs = check_draws(case, case.uncertainty, receptors)
        findings.append(f"Uncertainty: {case.uncertainty.draws:,} draws of {inputs} inputs")
    if case.options:
        from downwind.studies.variants import option_case

        for number, option in enumerate(case.options.root, 1):
            option_case(case, option, f"options[{number}]")
        findings.append(f"Options: {', '.join(option.name for option in case.options.root)}")
    return findings
