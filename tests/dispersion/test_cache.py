"""The cache of compiled loops."""

import os
import shutil
import subprocess
import sys

from downwind.dispersion.kernel import coherent, jit
from downwind.dispersion.similarity import march

JIT = "from downwind.dispersion.kernel.jit import compiled, inlined\n"
LOOP = "from .step import step\n@compiled\ndef loop(x):\n    return step(x)\n"
FILES = {
    "constants.py": "FACTOR = 2\n",
    "step.py": f"{JIT}from toy.constants import (\n    FACTOR,\n)\n"
    "@inlined\ndef step(x):\n    return FACTOR * x\n",
    "first.py": JIT + LOOP,
    "second.py": JIT + LOOP,
}


def run(folder):
    """Return each loop's answer, and whether it came from the cache."""
    code = "from toy import first, second\n"
    code += "for m in first, second: print(m.loop(1), len(m.loop.stats.cache_hits))"
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    command = [sys.executable, "-B", "-c", code]
    return subprocess.check_output(command, cwd=folder, env=environment, text=True).splitlines()


def test_a_loop_is_compiled_again_when_any_of_its_sources_changes_and_only_then(tmp_path):
    (toy := tmp_path / "here" / "toy").mkdir(parents=True)
    for name, text in FILES.items():
        (toy / name).write_text(text)
    assert run(toy.parent) == ["2 0", "2 0"]
    toy = shutil.copytree(toy, tmp_path / "moved" / "toy", copy_function=shutil.copy)
    (toy / "second.py").write_text(JIT + LOOP.replace("step(x)", "step(x) + 1"))
    assert run(toy.parent) == ["2 1", "3 0"]
    (toy / "constants.py").write_text("FACTOR = 4\n")
    assert run(toy.parent) == ["4 0", "5 0"]
    assert len(list(toy.glob("__pycache__/*.nbc"))) == 2


def test_the_kernel_depends_on_its_helpers_and_on_no_scheme():
    sources = {name.removeprefix("downwind.dispersion.") for name in jit._sources(coherent.__name__)}
    assert {"kernel.functions", "kernel.lanes", "kernel.polygon", "kernel.jit", "tables"} <= sources
    assert not any(name.startswith(("isc3", "similarity")) for name in sources)
    assert coherent.__name__ not in jit._sources(march.__name__)
