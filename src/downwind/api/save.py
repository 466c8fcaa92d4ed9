"""Write a run's result, with the tables and the chapter of any dairy."""

import logging
from os import PathLike
from pathlib import Path

from downwind.api.standalone import work_and_save
from downwind.files.output_folder import staged_output
from downwind.outputs.figures.second_process import SecondProcess
from downwind.outputs.workbook import write_workbook
from downwind.outputs.write import ALWAYS_WRITTEN, write_gis_files, write_numbers
from downwind.results.result import Result
from downwind.results.standalone import StandaloneResult


def save_result(
    result: Result | StandaloneResult, folder: str | PathLike[str], *, figures: bool = True
) -> None:
    """Write a result as its command does. Earlier results are replaced whole or not at all."""
    if isinstance(result, StandaloneResult):
        saved = work_and_save(type(result), lambda: result, result.input_files(), Path(folder), figures)
        added = saved.warnings[len(result.warnings) :]
    else:
        with staged_output(Path(folder), writes=ALWAYS_WRITTEN) as staging:
            added = write_result(result, staging, figures)
    for warning in added:
        logging.getLogger("downwind").warning("Warning: %s", warning)


def _has_dairy(result: Result) -> bool:
    return "manure" in result.summary or "ration" in result.summary


def write_result(
    result: Result, folder: Path, figures: bool, second: SecondProcess | None = None
) -> list[str]:
    """Write into an empty folder, and return any warnings that drawing adds."""
    write_numbers(result, folder)
    if _has_dairy(result):
        from downwind.dairy.outputs.tables import write_dairy_tables

        write_dairy_tables(result.summary, folder)
    write_workbook(result, folder)
    return write_presentation(result, folder, second) if figures else write_gis_files(result, folder)


def write_presentation(result: Result, folder: Path, second: SecondProcess | None = None) -> list[str]:
    """Write the figures, the GIS files and the report, and return any warnings that they add."""
    from downwind.outputs.report.content import Section
    from downwind.outputs.run_figures import draw_run_figures
    from downwind.outputs.run_report import write_run_report

    pictures, warnings = draw_run_figures(result, folder, second)
    warnings += write_gis_files(result, folder)
    farm: list[Section] = []
    if _has_dairy(result):
        from downwind.dairy.outputs.report import dairy_sections

        farm, added = dairy_sections(result.summary, folder)
        warnings += added
    if second:
        second.finish(".png")  # The report holds them.
    return warnings + write_run_report(result, folder, pictures, warnings, farm)
