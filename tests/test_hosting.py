"""Downwind inside another program's process, and on a full disk."""

import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Event

import matplotlib
import pytest

import downwind
from downwind.outputs.figures.saving import save_figure
from downwind.outputs.figures.style import new_figure, styled

RELEASED = Path(__file__).parent / "released" / "format-1"


@pytest.fixture
def results(tmp_path):
    shutil.unpack_archive(RELEASED / "results.zip", tmp_path / "released")
    return tmp_path / "released"


def python(code, *arguments):
    """Run code in a process of its own, which may crash."""
    return subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True)


def test_threads_save_and_open_results_at_once(results):
    code = """
import sys, downwind
from concurrent.futures import ThreadPoolExecutor
result = downwind.load_result(sys.argv[1])
def again(number):
    downwind.save_result(result, folder := f"{sys.argv[1]}-نتایج-{number}", figures=False)
    assert downwind.load_result(folder).grid.equals(result.grid)
list(ThreadPoolExecutor(4).map(again, range(4)))
"""
    done = python(code, results)
    assert done.returncode == 0, done.stderr


def test_only_the_command_changes_the_process():
    changes = re.compile(
        r"chdir|rc_context|rcdefaults|rcParams(\.update|\[.*\] =)|import.*pyplot"
        r"|basicConfig|setLevel|addHandler"
        r"|addFilter|catch_warnings|filterwarnings|simplefilter|setlocale|seterr\(|set_options"
        r"|putenv|os\.environ(\[|\.(?!get\()| \|=)"
    )
    package = Path(downwind.__file__).parent
    found = [file for file in package.rglob("*.py") if changes.search(file.read_text(encoding="utf-8"))]
    assert found == [package / "cli" / "startup.py"]


def test_the_house_style_stays_in_the_thread_that_draws():
    drawing, seen = Event(), Event()

    @styled
    def draw():
        drawing.set()
        seen.wait(30)
        return new_figure().text(0, 0, "ours").get_size()

    with matplotlib.rc_context({"font.size": 31}), ThreadPoolExecutor() as pool:
        ours = pool.submit(draw)
        drawing.wait(30)
        theirs = matplotlib.figure.Figure().text(0, 0, "theirs").get_size()
        seen.set()
        assert (ours.result(), theirs) == (8.5, 31)


@pytest.mark.filterwarnings("error")
def test_the_hosts_settings_do_not_change_a_picture(tmp_path):
    @styled
    def picture():
        figure = new_figure(1, 2)
        figure.add_subplot(title="No font has \U0010fffd").plot([1, 2])
        save_figure(figure, tmp_path, "line")
        return [file.read_bytes() for file in sorted(tmp_path.iterdir())]

    plain = picture()
    with matplotlib.rc_context({"lines.linewidth": 9, "axes.grid": True, "savefig.bbox": "tight"}):
        assert picture() == plain


_LIMITED = "import resource, sys; resource.setrlimit(resource.RLIMIT_FSIZE, ({0}, {0}))\n"


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_full_disk_leaves_the_earlier_results(tmp_path, cli):
    out = tmp_path / "out"
    assert cli("run", RELEASED / "case.toml", "--out", out, "--no-figures")[0] == 0
    before = {file: file.read_bytes() for file in out.rglob("*") if file.is_file()}
    command = _LIMITED.format(100 * 1024) + "from downwind.cli.startup import start; start()"
    done = python(command, "run", RELEASED / "case.toml", "--out", out)
    assert done.returncode == 2
    assert f"{out}: there is no room" in done.stderr
    assert "Traceback" not in done.stderr
    assert {file: file.read_bytes() for file in out.rglob("*") if file.is_file()} == before


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_every_kind_of_file_reports_a_full_disk_and_nothing_else(results, tmp_path):
    """GDAL and zipfile, left to themselves, would print their faults and go on."""
    code = """
import errno, resource, sys
from pathlib import Path
import downwind
from downwind.api.examples import examples, write_example
result, folder = downwind.load_result(sys.argv[1]), Path(sys.argv[2])
from downwind.outputs.figures.saving import save_figure
from downwind.outputs.figures.style import new_figure
from downwind.outputs.report.write import write_report
from downwind.outputs.gis.write import _write_geotiff
from types import SimpleNamespace
x, y, values = (result.grid[name].values for name in ("x", "y", "odour_mean"))
field = SimpleNamespace(x=x, y=y, values=values, title="Odour", unit="ou/m3")
for room, write in [
    (300, lambda: save_figure(new_figure(1, 1), folder, "picture")),
    (900, lambda: save_figure(new_figure(0.1, 0.1), folder, "picture", ["pdf"])),
    (20_000, lambda: write_report(folder, "Title", [])),
    (600, lambda: _write_geotiff(folder / "grid.tif", field, "EPSG:27700")),
    (100, lambda: write_example(next(iter(examples())), folder / "example")),
]:
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, resource.getrlimit(resource.RLIMIT_FSIZE)[1]))
    try:
        write()
    except OSError as error:
        print(errno.errorcode[error.errno])
"""
    done = python(code, results, tmp_path)
    assert (done.stdout.split(), done.stderr) == (["EFBIG"] * 5, "")
    assert list((tmp_path / "example").iterdir()) == []
