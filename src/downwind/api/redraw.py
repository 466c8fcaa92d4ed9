"""Draw saved results again, with other figure settings."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from downwind.api.save import write_gis_and_report
from downwind.case.load import load_case
from downwind.case.model import Case
from downwind.case.schema.faults import first_fault
from downwind.case.tables.figures import Figures
from downwind.dispersion.engine import usable_cores
from downwind.errors import InputError
from downwind.files.output_folder import staged_output
from downwind.geo.crs import metres_per_unit
from downwind.outputs.fields import figure_settings
from downwind.outputs.figures.second_process import second_process
from downwind.outputs.gis.write import GIS_FOLDER
from downwind.outputs.maps.site import site_points
from downwind.outputs.report.write import REPORT_FILES
from downwind.outputs.run_figures import FIGURES_FOLDER, draw_run_figures
from downwind.outputs.zones import places_of, zones_of
from downwind.results.provenance import report_part
from downwind.results.result import Result
from downwind.results.saved import load_result

_OPTIONS = {"levels": "--levels", "titles": "--title", "background": "--background", "formats": "--format"}


def redraw(
    folder: Path, case_file: Path | None, extent: tuple[float, ...] | None, changes: dict[str, Any]
) -> list[str]:
    """Replace a run's figures, GIS files and report, and return any warnings. Its numbers stay as they are.

    ``extent`` is (west, south, east, north) in the unit of the site's system, and ``changes`` are keys of
    ``[figures]``. Both override the table of ``case_file`` or, without one, that of the run. The
    ``[report]`` of ``case_file`` replaces that of the run too.
    """
    result = load_result(folder)
    case = load_case(case_file) if case_file else None
    settings = _settings_of_case(case, result) if case else figure_settings(result)
    if extent:
        edges_m = [edge * metres_per_unit(result.layout.crs) for edge in extent]
        changes = changes | {"x_m": edges_m[::2], "y_m": edges_m[1::2]}
    for key, value in _checked(changes).items():
        settings[key] = settings.get(key, {}) | value if isinstance(value, dict) else value
    if extent:
        _refuse_empty_view(settings, result)
    background = settings.pop("background", None)
    summary = result.summary | {
        "settings": result.summary["settings"] | {"figures": settings},
        "layout": result.summary["layout"] | {"background": background},
    }
    if case:
        summary |= {"report": {}} | report_part(case)
    report = summary.get("report", {})
    inputs = [
        Path(file) for file in (case_file, background, report.get("logo"), report.get("template")) if file
    ]
    with (
        staged_output(folder, inputs, only=(FIGURES_FOLDER, GIS_FOLDER, *REPORT_FILES)) as staging,
        second_process(usable_cores() > 1) as second,
    ):
        restyled = replace(result, summary=summary)
        pictures, warnings = draw_run_figures(restyled, staging, second)
        return warnings + write_gis_and_report(restyled, staging, pictures, warnings, second)


def _settings_of_case(case: Case, result: Result) -> dict[str, Any]:
    if case.figures.x_m and case.site.crs != result.layout.crs:
        raise case.error("site.crs", "the results are in another coordinate system", "Run the case again")
    return case.figures.model_dump(mode="json", exclude_none=True)


def _checked(changes: dict[str, Any]) -> dict[str, Any]:
    try:
        return Figures.model_validate(changes).model_dump(mode="json", exclude_unset=True)
    except ValidationError as error:
        fault = first_fault(error)
        if fault.key in ("x_m", "y_m"):
            raise InputError(fault.cause, "Give west, south, east and north", key="--extent") from None
        key = re.split(r"[.\[]", fault.key or "")[0]
        fix = "Check its path" if "there is no file" in fault.cause else fault.fix
        raise InputError(fault.cause, fix, fault.file, key=_OPTIONS.get(key)) from None


def _refuse_empty_view(settings: dict[str, Any], result: Result) -> None:
    """Refuse an extent that is far from everything, as one in degrees or in the wrong order would be."""
    layout = result.layout
    known = [
        site_points(layout),
        places_of(result, []).points,
        *(zone.points(layout) for zone in zones_of(result)),
    ]
    if result.grid is not None:
        known.append(np.column_stack([result.grid[name][[0, -1]] for name in ("x", "y")]))
    points, (low, high) = np.vstack(known), np.transpose([settings["x_m"], settings["y_m"]])
    if (high < points.min(axis=0)).any() or (low > points.max(axis=0)).any():
        x, y = np.divide(layout.origin_m, metres_per_unit(layout.crs))
        raise InputError(
            "this extent does not hold any of the results",
            f"Give west, south, east and north; the site is at ({x:.0f}, {y:.0f})",
            key="--extent",
        )
