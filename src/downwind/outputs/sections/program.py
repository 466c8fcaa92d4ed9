"""What a report says when the concentrations came from EPA's own program."""

from collections.abc import Iterator

from downwind.dispersion.aermod.scheme import Aermod
from downwind.dispersion.scheme import Options
from downwind.outputs.figures.legend import unit_label
from downwind.outputs.report.content import Block, Bullets, DataTable, Paragraph, Section
from downwind.outputs.report.phrases import NONE, number
from downwind.results.records import Compared, ProgramRun
from downwind.results.result import Result


def program_credit(result: Result) -> list[Block]:
    """Return the sentence under the findings that names the program, if one was run."""
    if (program := result.program) is None:
        return []
    return [
        Paragraph(
            f"The concentrations are from US EPA's {program.title}. The statistics, distances and verdicts "
            f"are Downwind's, from its hourly values. “{_heading(program)}” gives Downwind's own figures "
            "beside them."
        )
    ]


class ProgramScheme(Aermod):
    """The scheme as the method and the limits describe it, where EPA's program took its place."""

    def __init__(self, program: ProgramRun) -> None:
        self._program, self.label = program, program.name

    def describe(self, options: Options) -> str:
        program = self._program
        words = (
            f"Each hour is a steady plume, calculated by US EPA's {program.title} (Cimorelli et al. 2005) "
            f"with the options {' '.join(program.options)}. Downwind wrote its input, the weather files "
            "included. Each source was run at a rate of 1, and its hours were multiplied by its own rates. "
            "Calm or missing hours that the program skips are left out of every statistic, not counted as "
            "zeros."
        )
        population = options.get("population")
        return words + (f" The urban option is for {population:,.0f} people." if population else "")

    def limits(self) -> list[str]:
        return [
            "EPA's program was given weather files that Downwind wrote. A regulator may require AERMET's "
            "own, and a protocol agreed beforehand."
        ]


def _heading(program: ProgramRun) -> str:
    return f"{program.name} and the built-in scheme"


def program_sections(result: Result) -> list[Section]:
    """Return the chapter that sets the built-in scheme's figures beside the program's, if one was run."""
    return [Section(_heading(program), list(_blocks(program)))] if (program := result.program) else []


def _blocks(program: ProgramRun) -> Iterator[Block]:
    yield Paragraph(
        f"{program.title} calculated {program.receptors:,} receptors. It is the file {program.file}, whose "
        f"SHA-256 is {program.sha256}. Downwind's own implementation of its equations was given the same "
        "sources and weather"
        + (", but has no building downwash, so the two differ near a building." if program.buildings else ".")
    )
    columns = (program.title, "Built-in scheme", "Difference")
    if program.distances:
        note = "On each bearing, the built-in scheme showed where the limit is near, and the program decided."
        rows = [[one.subject, one.quantity, *_cells(one)] for one in program.distances]
        yield DataTable(
            "Separation distances by each.",
            ("Criterion", "Measure", *columns),
            rows,
            "" if program.buildings else note,
        )
    if program.values:
        rows = [[one.subject, one.quantity, unit_label(one.unit), *_cells(one)] for one in program.values]
        yield DataTable(
            "The most exposed receptors by each.", ("Receptor", "Measure", "Unit", *columns), rows
        )
    if program.notes:
        yield from (Paragraph("Where the program's run departs from the case:"), Bullets(program.notes))
    if program.messages:
        yield from (Paragraph("The program's own warnings, each at its first:"), Bullets(program.messages))


def _cells(one: Compared) -> list[str]:
    figures = [
        f"{value:,.0f} m" if one.unit == "m" else number(value) for value in (one.program, one.built_in)
    ]
    return [*figures, NONE if one.difference_percent is None else f"{one.difference_percent:+z.1f} %"]
