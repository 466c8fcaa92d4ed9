"""The report of an evaluation against measurements."""

from collections.abc import Iterator
from pathlib import Path

from downwind._version import __version__
from downwind.evaluation.charts import MOST_GROUPS, draw_quantiles, draw_scatter
from downwind.evaluation.result import SCORE_HEADINGS, Evaluation
from downwind.outputs.figure_saver import FigureSaver
from downwind.outputs.figures.legend import number_label, unit_label
from downwind.outputs.report.content import Bullets, DataTable, Paragraph, Picture, Section
from downwind.outputs.report.write import title_page, write_report

_MEANINGS = (
    "FAC2 is the share of pairs that agree within a factor of two. A perfect model has 1.",
    "MG is the geometric mean of observed over modelled. Above 1, the model is too low.",
    "VG is the geometric variance, which is 1 at best and 1.6 if every pair is out by a factor of two.",
    "FB is the fractional bias of the means, from −2 to 2. Above 0, the model is too low.",
    "NMSE is the normalised mean square error, which is 0 at best. The highest values rule it.",
)


def write_own_report(evaluation: Evaluation, folder: Path) -> list[str]:
    """Draw the figures and write the report. Return warnings about fonts."""
    saver = FigureSaver(folder)
    note = f"In brackets: 95 % intervals, from resampling whole {evaluation.block_kind}."
    table = DataTable("Scores of the case as it stands.", SCORE_HEADINGS, evaluation.score_rows, note)
    warnings = [Paragraph(warning, "warning") for warning in evaluation.warnings]
    inputs = DataTable("Input files.", ("File", "SHA-256"), list(evaluation.provenance["inputs"].items()))
    sections = [
        Section(
            "Summary", [_agreement(evaluation), Paragraph(evaluation.estimate_text, "answer"), *warnings]
        ),
        Section("Scores", [table, Bullets(_MEANINGS), *_pictures(evaluation, saver)]),
        Section("Method", [*_method(evaluation), inputs]),
    ]
    write_report(
        folder,
        f"{evaluation.case.title}: model and measurements",
        sections,
        title_page(evaluation.provenance),
    )
    return saver.warnings


def _pictures(evaluation: Evaluation, saver: FigureSaver) -> Iterator[Picture]:
    used = evaluation.pairs.query("status == 'used'")
    label, unit = evaluation.case.pollutant(evaluation.pollutant).label, unit_label(evaluation.unit)
    parts = used.groupby("group", sort=False) if used["group"].nunique() <= MOST_GROUPS else [("", used)]
    groups = {name or "No group": (part["observed"].values, part["modelled"].values) for name, part in parts}
    figure = draw_scatter(groups, f"{label}: paired in time and place", unit)
    caption = "Each measurement against the model's mean for the same place and period."
    yield saver.picture(figure, "scatter", caption)
    figure = draw_quantiles(used["observed"].values, used["modelled"].values, f"{label}: ranked", unit)
    caption = "The same values, each side ranked. This is the agreement that percentile criteria rely on."
    yield saver.picture(figure, "quantiles", caption)


def _agreement(evaluation: Evaluation) -> Paragraph:
    overall, unit = evaluation.groups[0], unit_label(evaluation.unit)
    return Paragraph(
        f"The model is within a factor of two of {100 * overall.scores['FAC2'].value:.0f} % of the "
        f"{overall.pairs:,} measurements used. Their mean, less any background, is "
        f"{number_label(overall.mean_observed)} {unit}, and the model's is "
        f"{number_label(overall.mean_modelled)} {unit}.",
        "answer",
    )


def _method(evaluation: Evaluation) -> list[Paragraph]:
    limit, unit = evaluation.detection_limit, unit_label(evaluation.unit)
    scheme = evaluation.case.dispersion.scheme
    floor = (
        f" For FAC2, MG and VG, values below {number_label(limit)} {unit} were raised to it." if limit else ""
    )
    return [
        Paragraph(
            f"Downwind {__version__} modelled each hour with its {scheme} scheme, and "
            "averaged the hours over each sample's period. No peak factor is applied. The scores follow "
            f"Chang and Hanna (2004).{floor}"
        ),
        Paragraph(
            "The estimated rate is the one at which the modelled concentrations add up to the measured ones, "
            "after the background and any other sources are taken off. Its interval reflects the scatter of "
            "these measurements alone: any bias of the model, the weather or the instruments passes straight "
            "into it."
        ),
    ]
