"""``downwind run``."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from downwind.cli.console import (
    CaseArgument,
    NoFiguresOption,
    OutOption,
    ThreadsOption,
    progress_bar,
    show_warnings,
)
from downwind.cli.study_options import SchedulerOption


def _announce(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def command(
    case_file: CaseArgument,
    out: OutOption,
    weather: Annotated[
        Path | None,
        typer.Option("--weather", metavar="FILE", help="Use this weather in place of the case's."),
    ] = None,
    no_figures: NoFiguresOption = False,
    threads: ThreadsOption = None,
    scheduler: SchedulerOption = None,
    aermod: Annotated[
        Path | None,
        typer.Option("--aermod", metavar="PROGRAM", help="Take the concentrations from your own AERMOD."),
    ] = None,
) -> None:
    """Run a case: concentrations, separation distances, figures and a report."""
    from downwind.api.run import grid_calculator, whole_result
    from downwind.api.save import write_result
    from downwind.calculate.pipeline import Calculation
    from downwind.case.load import load_with_weather
    from downwind.cli.answers import show_answers
    from downwind.dispersion.engine import usable_cores
    from downwind.files.output_folder import staged_output
    from downwind.outputs.figures.second_process import second_process
    from downwind.outputs.write import ALWAYS_WRITTEN
    from downwind.outputs.zones import whereabouts
    from downwind.prepare.site import SiteModel
    from downwind.results.cross_checked import with_cross_check

    if aermod:
        from downwind.api.aermod import run_with_aermod
        from downwind.epa.executable.launcher import find_program
        from downwind.epa.export.handover import load_for_aermod

        if scheduler:
            raise typer.BadParameter(
                "it runs on this computer, so it takes no --scheduler", param_hint="--aermod"
            )
        program, (case, lost) = find_program(aermod), load_for_aermod(case_file, weather)
    else:
        case = load_with_weather(case_file, weather)
    with (
        staged_output(out, case.input_files(), writes=ALWAYS_WRITTEN) as folder,
        progress_bar() as progress,
        # It starts now, to load its libraries while the weather leaves a core idle.
        second_process(not no_figures and (threads or usable_cores()) > 1) as second,
    ):
        progress("Weather and emissions", 0.0)
        model = SiteModel(case, threads)
        if aermod:
            result = run_with_aermod(model, lost, program, _announce, progress, not no_figures)
        else:
            with grid_calculator(scheduler, out, threads) as on_grid:
                result = whole_result(Calculation(model, progress, on_grid), not no_figures)
        if not (no_figures or aermod) if case.output.cross_check is None else case.output.cross_check:
            result = with_cross_check(result, case, threads, progress)
        progress("Writing tables" if no_figures else "Drawing figures and the report", 0.0)
        late_warnings = write_result(result, folder, not no_figures, second)
    show_answers(result)
    show_warnings([*result.warnings, *late_warnings])
    print(f"\n{whereabouts(result.layout)}")
    print(f"Results are in {out}" + ("" if no_figures else f". Start with {out / 'report.html'}"))
