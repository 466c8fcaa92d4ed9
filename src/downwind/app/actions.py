"""All that the page can ask for. Each action takes the request's JSON, and gives plain values."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from downwind.app.editing import drawing, dropped, forms, starts
from downwind.app.editing.trial import option_table, tried_case
from downwind.app.editing.uploads import MAX_UPLOAD_BYTES
from downwind.app.live import identity
from downwind.app.project import Snapshot
from downwind.app.saved import COMPARISON, RESULTS
from downwind.app.views import answers, inputs
from downwind.app.views.plain import fault_view
from downwind.app.views.site import rings, site_view
from downwind.app.workbench import Workbench
from downwind.calculate.distances.zone_shapes import follows_valleys
from downwind.calculate.jobs.job import weather_of
from downwind.case.editing.changes import value_at, with_items
from downwind.case.editing.keys import Place
from downwind.case.geography.positions import Raw
from downwind.case.model import Case
from downwind.errors import InputError
from downwind.prepare.receptor_file import read_receptors
from downwind.results.summary import criteria_answers

Request = dict[str, Any]
Action = Callable[[Workbench, Request], Any]

ACTIONS: dict[str, Action] = {}


def _action(function: Action) -> Action:
    ACTIONS[function.__name__] = function
    return function


def _case(bench: Workbench) -> Case:
    return bench.project.snapshot().valid()


def _points(request: Request, key: str) -> Any:
    return np.array(request.get(key, ()), float)


@_action
def pulse(bench: Workbench, request: Request) -> Any:
    """Say whether there is anything new, and how the running command stands."""
    job = bench.jobs.view()  # First, so that a command is never seen done before its results are.
    return {"stamp": bench.stamp(), "job": job}


@_action
def state(bench: Workbench, request: Request) -> Any:
    """Give the case and its saved results."""
    project, stamp = bench.project, bench.stamp()
    now = project.snapshot()
    view: dict[str, Any] = {
        "stamp": stamp,
        "revision": now.revision,
        "file": project.path.name,
        "folder": project.folder.name,
    }
    view |= {"text": now.text, "history": project.history, "upload_limit": MAX_UPLOAD_BYTES}
    if now.content is None:
        return view | {"start": starts.choices(project)}
    try:
        case = now.valid()
        site = site_view(case, now.tables())
    except InputError as fault:
        return view | {"fault": fault_view(fault, project)}
    bench.warm_up.follow(case)
    result, comparison = bench.results.latest(), bench.results.comparison_of(case)
    if result and bench.live.last_distances is None:
        bench.live.last_distances = result.separation
    return view | {
        "site": site,
        "identity": identity(case),
        "option_identities": [one.model_dump_json() for one in case.options.root] if case.options else [],
        "result": result and answers.result_view(result) | _about_results(bench, case),
        "comparison": comparison and [one["criteria"] for one in comparison["options"]],
    }


def _about_results(bench: Workbench, case: Case) -> dict[str, Any]:
    folder, result = bench.results.folder, bench.results.latest()
    return {
        "stamp": bench.results.stamp(),
        "current": bench.results.of(case) is not None,
        "same_grid": result is not None and result.layout.crs == case.site.crs,
        "files": sorted(file.name for file in folder.iterdir() if not file.name.startswith(".")),
    }


@_action
def start(bench: Workbench, request: Request) -> Any:
    """Start a case in a folder that has none."""
    if bench.project.snapshot().content is not None:
        raise InputError(f"{bench.project.path.name} is there already", "Reload the page")
    if "files" in request:
        return {"warnings": starts.from_files(bench.project, request["files"])}
    if "example" in request:
        starts.from_example(bench.project, request["example"])
    else:
        starts.from_place(bench.project, request["place"])
    return {"warnings": []}


def _with_draft(document: Raw, request: Request) -> Raw:
    """Add the table that a form is filling in, which is not yet in the case."""
    if request.get("draft") is None:
        return document
    *place, index = request["place"]
    if index != len(value_at(document, tuple(place)) or ()):
        raise InputError("The case has changed since this was started", "Cancel it, and add it again")
    return with_items(document, tuple(place), request["draft"])


@_action
def form(bench: Workbench, request: Request) -> Any:
    """Give the form of a table."""
    document = _with_draft(bench.project.snapshot().tables(), request)
    return forms.form(document, tuple(request["place"]), request.get("pollutants", []))


@_action
def presets(bench: Workbench, request: Request) -> Any:
    """Give the published criteria."""
    return forms.criterion_presets()


@_action
def draft(bench: Workbench, request: Request) -> Any:
    """Give the start of a new table, and the place that it would have."""
    now = bench.project.snapshot()
    if "feature" in request:
        place: Place = ("sources",)
        table = {"name": request["feature"], "type": request["tool"], "file": request["file"]}
    else:
        place, table = drawing.new_table(
            now.valid(), now.tables(), request["tool"], _points(request, "points")
        )
    return {"place": [*place, len(value_at(now.tables(), place) or ())], "draft": table}


def _edited(now: Snapshot, request: Request) -> Raw:
    document, place = now.tables(), tuple(request.get("place", ()))
    if "changes" in request:
        return forms.with_typed(_with_draft(document, request), request["changes"])
    if "remove" in request:
        return drawing.removed(document, place)
    if "shift" in request:
        return drawing.with_shift(now.valid(), document, place, _points(request, "shift"))
    if "corner" in request:
        return drawing.with_corner_at(now.valid(), document, place, _points(request, "corner"))
    if "corners" in request:
        return drawing.with_corners(now.valid(), document, place, _points(request, "corners"))
    if "trial" in request:
        option = {"name": request["name"], **option_table(now.valid(), request["trial"])}
        return with_items(document, ("options",), option)
    if "use" in request:
        document = dropped.with_dropped(document, request["use"], request["files"], request.get("feature"))
    return dropped.with_answers(document, request.get("answers", []))


def _read_its_files(request: Request) -> Callable[[Case], Any] | None:
    """A file is taken into the case only once it can be read."""
    if request.get("use") == "weather" or "answers" in request:
        return weather_of
    return read_receptors if request.get("use") == "receptors" else None


@_action
def edit(bench: Workbench, request: Request) -> Any:
    """Change the case, if the change leaves it valid and nobody else has changed it."""
    project, revision = bench.project, request["revision"]
    if "text" in request:
        project.save_text(revision, request["text"])
    elif "back" in request:
        project.step(revision, request["back"])
    else:
        project.change(revision, lambda now: _edited(now, request), _read_its_files(request))
    return state(bench, request)


@_action
def validate(bench: Workbench, request: Request) -> Any:
    """Refuse a text that is not a valid case, and save nothing."""
    bench.project.load(request["text"])
    return {}


@_action
def uses(bench: Workbench, request: Request) -> Any:
    """Say what some dropped files could be."""
    return dropped.possible_uses(bench.project, request["files"])


@_action
def weather(bench: Workbench, request: Request) -> Any:
    """Give the rose, the counts and the warnings."""
    return inputs.weather_view(_case(bench))


@_action
def gas(bench: Workbench, request: Request) -> Any:
    """Give a landfill's gas curve."""
    case = _case(bench)
    if not 0 <= request["index"] < len(case.landfills):
        raise InputError("The case no longer has this landfill")
    return inputs.gas_view(case, request["index"])


@_action
def zones(bench: Workbench, request: Request) -> Any:
    """Give the zones of the case or of a trial: followed from the last ones or, if ``thorough``, searched."""
    stated, live = _case(bench), bench.live
    case = tried_case(stated, request)
    with live.calculation(case, "zones", request["tab"]) as calculation:
        searched = live.searched.get(identity(case))
        # An edge that bends with a valley cannot be followed along the bearings.
        if searched is None and (request.get("thorough") or follows_valleys(calculation.model)):
            live.keep_searched(case, searched := calculation.searched_distances())
        distances = live.last_distances = calculation.distances if searched is None else searched
        receptors = calculation.receptors
        criteria = criteria_answers(calculation.model, distances, receptors)
        return answers.answer_view(criteria, distances, receptors) | {
            "identity": identity(stated),
            "searched": searched is not None,
            "warnings": calculation.input_warnings,
            "sources": [{"name": one.name, "rings": rings(one.outline_m)} for one in case.sources],
        }


@_action
def abandon(bench: Workbench, request: Request) -> Any:
    """Stop working out the zones that a tab asked for."""
    bench.live.abandon(request["tab"])
    return {}


@_action
def causes(bench: Workbench, request: Request) -> Any:
    """Say why a receptor fails, and what would pass it."""
    case = tried_case(_case(bench), request)
    if result := bench.results.of(case):
        return answers.causes_view(result.causes, request["receptor"])
    with bench.live.calculation(case, "points", request["tab"]) as calculation:
        return answers.causes_view(calculation.causes(), request["receptor"])


@_action
def point(bench: Workbench, request: Request) -> Any:
    """Give the values at a point."""
    with bench.live.calculation(tried_case(_case(bench), request), "points", request["tab"]) as calculation:
        return answers.point_view(calculation, _points(request, "position"))


@_action
def contours(bench: Workbench, request: Request) -> Any:
    """Give the contours of a statistic in the saved results."""
    result = bench.results.latest()
    return result and answers.contour_view(result, request["name"])


@_action
def run(bench: Workbench, request: Request) -> Any:
    """Run the case, or compare its options."""
    _case(bench)
    kind, out = ("compare", COMPARISON) if request.get("compare") else ("run", RESULTS)
    bench.project.inside(out)
    name = bench.project.path.relative_to(bench.project.folder)
    bench.jobs.start(kind, [f"./{name.as_posix()}", "--out", out])
    return pulse(bench, request)


@_action
def download(bench: Workbench, request: Request) -> Any:
    """Fetch weather for the site. This is the server's only use of the network, and the user asks for it."""
    project, site = bench.project, _case(bench).site
    years, source = request["years"].strip().replace("–", "-"), request["source"]
    if site.latitude_deg is None or site.longitude_deg is None:
        raise InputError(
            "The case does not say where the site is", "Give its latitude and longitude under Site"
        )
    if not re.fullmatch(r"\d{4}(-\d{4})?", years) or not source.isalnum():
        raise InputError(f"{years!r} is not a span of years", "Write it as 2020-2024")
    name = f"weather-{source}-{years}.csv"
    project.inside(name)

    def take() -> None:
        project.change(
            project.snapshot().revision,
            lambda now: dropped.with_dropped(now.tables(), "weather", [name], None),
        )

    place = [f"--latitude={site.latitude_deg}", f"--longitude={site.longitude_deg}"]
    bench.jobs.start("download", [*place, "--years", years, "--source", source, "--out", name], take)
    return pulse(bench, request)


@_action
def cancel(bench: Workbench, request: Request) -> Any:
    """Stop the running command."""
    bench.jobs.cancel()
    return pulse(bench, request)
