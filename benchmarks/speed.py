"""Print the table of docs/method/speed.md from one run.

    python benchmarks/speed.py SHARED [--iscst3 PROGRAM] [--aermod PROGRAM] [--austal PROGRAMS FOLDER]

SHARED is the folder of the test data. The ratios to a program that is not given are left out. --austal takes
the folder of austal2000 and taldia, and one for their files. --large adds five years on 250,000 receptors
under each steady scheme. It needs Linux.
"""

import argparse
import itertools
import os
import statistics
import sys
import tempfile
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import aermod
import iscst3
import numpy as np
import tomli_w

from downwind.api.examples import examples

DOWNWIND = sys.executable, "-m", "downwind"
ROUNDS = 3
Document = dict[str, Any]


def changed(case: Document, **tables: Document) -> Document:
    """Return a case with some keys of its tables replaced."""
    return case | {name: case.get(name, {}) | keys for name, keys in tables.items()}


def five_years_of_isc(case: Document, file: Path) -> Document:
    """Repeat a year's ISC file. The wind turns and the lids rise a little each year, so no hour recurs."""
    head, *lines = Path(case["weather"]["file"]).read_text(encoding="ascii").splitlines()
    rows = [head[:6] + f"{1:7}" + head[13:20] + f"{1:7}"]
    starts = np.arange("2001-01-01T00", "2006-01-01T00", dtype="datetime64[h]").tolist()
    for start, line in zip(starts, 5 * lines, strict=False):
        year, towards = start.year - 2001, float(line[8:17])
        lids = "".join(f"{float(line[at : at + 7]) + year:7.1f}" for at in (34, 41))
        stamp = f"{start.year % 100:2}{start.month:2}{start.day:2}{start.hour + 1:2}"
        rows.append(f"{stamp}{(towards + 7 * year - 1) % 360 + 1:9.4f}{line[17:34]}{lids}")
    file.write_text("\n".join([*rows, ""]), encoding="ascii")
    return changed(case, weather={"file": str(file)})


def five_years_of_aermet(case: Document, work: Path) -> Document:
    """Do the same with AERMET's two files."""
    files = {}
    for key, name, heads, wind, lids in (
        ("file", "five.sfc", 1, 16, (9, 10)),
        ("profile_file", "five.pfl", 0, 6, ()),
    ):
        lines = Path(case["weather"][key]).read_text(encoding="ascii").splitlines()
        rows = lines[:heads]
        for year, line in itertools.product(range(5), lines[heads:]):
            fields = line.split()
            fields[0] = str(int(fields[0]) + year)
            if 0 < float(fields[wind]) <= 360:
                fields[wind] = f"{(float(fields[wind]) + 7 * year - 1) % 360 + 1:.1f}"
            for lid in (lid for lid in lids if float(fields[lid]) > 0):
                fields[lid] = f"{float(fields[lid]) + year:.0f}."
            rows.append(" ".join(fields))
        files[key] = str(work / name)
        (work / name).write_text("\n".join([*rows, ""]), encoding="ascii")
    return changed(case, weather=files)


def command(work: Path, name: str, case: Document, *flags: str, verb: str = "run") -> list[Any]:
    """Write a case, and return the command that runs it into a folder of its own."""
    (file := work / f"{name}.toml").write_text(tomli_w.dumps(case), encoding="utf-8")
    return [*DOWNWIND, verb, file, *(["--out", name] if verb == "run" else []), *flags]


def commands(shared: Path, work: Path) -> dict[str, list[Any]]:
    """Return each of Downwind's problems."""
    isc3, of_aermod = (
        aermod.read_case(shared / "reference" / name / "benchmark/case.toml") for name in ("isc3", "aermod")
    )
    example, life = (
        aermod.read_case(examples()[name].file) for name in ("landfill-compost", "phased-landfill")
    )
    under_isc3 = changed(example, dispersion={"scheme": "isc3"}, output={"cross_check": False})
    fine = {"grid": {"half_width_m": 2500, "spacing_m": 50}}
    without_figures = {
        "results": isc3,
        "five years": five_years_of_isc(isc3, work / "five.met"),
        "similarity": changed(of_aermod, dispersion={"scheme": "similarity"}),
        "example": under_isc3,
        "fine example": changed(under_isc3, receptors=fine),
        "one year": life | {"emissions": {"assessment_year": 2040}},
        "six years": life,
        "every year": changed(life, emissions={"assessment_years": {"first": 2026, "last": 2070}}),
    }
    return {name: command(work, name, case, "--no-figures") for name, case in without_figures.items()} | {
        "figures": command(work, "figures", under_isc3),
        "check": command(work, "check", under_isc3, verb="check"),
        "as shipped": command(work, "as shipped", example),
    }


def row(work: str, seconds: float, ratio: str, target: str = "") -> None:
    print(f"| {work} | {seconds:.1f} s | {ratio} | {target} |", file=sys.__stdout__, flush=True)


def own_rows(shared: Path, work: Path, program: Path | None) -> None:
    """Time Downwind's problems in turn, round after round, so that a slow minute falls on all alike."""
    problems = commands(shared, work)
    times: dict[str, list[float]] = {name: [] for name in problems}
    for number in range(ROUNDS + 1):  # The first fills the compile cache.
        for name, one in problems.items():
            times[name].append(aermod.measured(one, work)[0])
        if program and number == ROUNDS // 2:
            iscst3.given_problem(shared / "reference/isc3/benchmark", work)
            theirs_s = iscst3.timed([str(program), "run.inp", "run.out"], work)
    took = {name: statistics.median(seconds[1:]) for name, seconds in times.items()}
    if program and not iscst3.agrees(work):
        sys.exit("ISCST3 and Downwind disagree, so their times cannot be compared.")
    print("| Work | Time | Ratio | Target |\n|---|---|---|---|", file=sys.__stdout__)
    for words, name, years, target in (
        ("The ISC3 benchmark, one year", "results", 1, "60 ×"),
        ("The same over five years", "five years", 5, "150 ×"),
    ):
        ratio = f"{years * theirs_s / took[name]:.0f} × ISCST3 ({years * theirs_s:.0f} s)" if program else ""
        row(words, took[name], ratio, target)
    for words, seconds, target in (
        ("`similarity` on the AERMOD benchmark", took["similarity"], "2 ×"),
        ("The default example under `isc3`, no figures", took["example"], "1.5 ×"),
        ("That example on 101 × 101 receptors", took["fine example"], ""),
        ("Its figures and report, the cross-check aside", took["figures"] - took["example"], "1.5 ×"),
        ("`downwind check` on it", took["check"], "0.8 ×"),
        ("The default example as shipped, with its cross-check and report", took["as shipped"], ""),
    ):
        row(words, seconds, f"{seconds / took['results']:.2f} × the ISC3 benchmark", target)
    for words, name in (("Distances in 6 years of a site's life", "six years"), ("In all 45", "every year")):
        row(
            words,
            took[name] - took["one year"],
            f"{took[name] / took['one year'] - 1:.1f} × a run",
            "One pass",
        )
    for words, name in (("`isc3`", "results"), ("the default example as shipped", "as shipped")):
        with tempfile.TemporaryDirectory() as cache:
            first_s = aermod.measured(problems[name], work, os.environ | {"NUMBA_CACHE_DIR": cache})[0]
        row(f"Compiling, once, for {words}", first_s - took[name], "")


def large_rows(shared: Path, work: Path) -> None:
    """Give the time and the memory of five years on 500 × 500 receptors."""
    case = five_years_of_aermet(aermod.read_case(shared / "reference/aermod/benchmark/case.toml"), work)
    grid = {"x_m": [-2994, 2994], "y_m": [-2994, 2994], "spacing_m": 12}
    for scheme in ("isc3", "similarity", "aermod"):
        large = changed(case, dispersion={"scheme": scheme}, receptors={"grid": grid})
        seconds, _, peak_mb = aermod.measured(command(work, "large", large, "--no-figures"), work)
        row(f"Five years on 250,000 receptors, `{scheme}`", seconds, f"{peak_mb:,.0f} MB at the peak", "2 GB")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("shared", type=lambda text: Path(text).resolve())
    for name, count in (("--iscst3", None), ("--aermod", None), ("--austal", 2)):
        parser.add_argument(name, type=lambda text: Path(text).resolve(), nargs=count)
    parser.add_argument("--large", action="store_true")
    arguments = parser.parse_args()
    # What the comparisons say of their agreement is kept out of the table.
    with tempfile.TemporaryDirectory() as name, redirect_stdout(sys.stderr):
        shared, work = arguments.shared, Path(name)
        own_rows(shared, work, arguments.iscst3)
        for hills in (False, True) if arguments.aermod else ():
            ours_s, theirs_s = aermod.time_scheme(
                arguments.aermod, shared / "reference/aermod/benchmark", work, 40, hills
            )
            words = f"`aermod` on its benchmark, {'over hills' if hills else 'level ground'}"
            row(words, ours_s, f"{theirs_s / ours_s:.0f} × AERMOD ({theirs_s:,.0f} s)")
        if arguments.austal:
            import puff_austal

            valley = examples()["valley"].file
            aermod.measured([*DOWNWIND, "run", valley, "--out", "valley", "--no-figures"], work)  # Compiles.
            ours_s, theirs_s, days = puff_austal.time_a_year(arguments.austal[0], shared, arguments.austal[1])
            ratio = f"AUSTAL2000 had done {days} days in {theirs_s / ours_s:.0f} × as long"
            row("`puff` over terrain for a year, processor time", ours_s, ratio, "5 × for the year")
        if arguments.large:
            large_rows(shared, work)


if __name__ == "__main__":
    main()
