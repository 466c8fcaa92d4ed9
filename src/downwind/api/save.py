"""Write a run's result, with the tables and the chapter of any dairy."""

import logging
from os import PathLike
from pathlib import Path

from downwind.api.standalone import work_and_save
from downwind.files.output_folder import staged_output
from downwind.outputs.figures.second_process import SecondProcess
from downwind.outputs.report.content import Picture, Section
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
    if not figures:
        _write_tables(result, folder)
        return write_gis_files(result, folder)
    from downwind.outputs.run_figures import draw_run_figures

    # The figures come first, so that a second process can write their files during all the rest.
    pictures, warnings = draw_run_figures(result, folder, second)
    _write_tables(result, folder)
    return warnings + write_gis_and_report(result, folder, pictures, warnings, second)


def _write_tables(result: Result, folder: Path) -> None:
    write_numbers(result, folder)
    if _has_dairy(result):
        from downwind.dairy.outputs.tables import write_dairy_tables

        write_dairy_tables(result.summary, folder)
    write_workbook(result, folder)


def write_gis_and_report(
    result: Result, folder: Path, pictures: list[Picture], warnings: list[str], second: SecondProcess | None
) -> list[str]:
    """Write all that follows the figures, whose ``warnings`` go in the report. Return any that are added."""
    from downwind.outputs.run_report import write_run_report

    added = write_gis_files(result, folder)
    farm: list[Section] = []
    if _has_dairy(result):
        from downwind.dairy.outputs.report import dairy_sections

        farm, of_farm = dairy_sections(result.summary, folder)
        added += of_farm
    if second:
        second.finish(".png")  # The report holds them.
    return added + write_run_report(result, folder, pictures, warnings + added, farm)
