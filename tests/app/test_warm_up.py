"""What the workbench compiles while the user draws."""

import subprocess
import sys

from small_cases import LIMIT, PAD, STACK, VENT, named, write_case, write_weather

import downwind
from downwind.app.warm_up import schemes_needed

AFTER_WARMING_UP = """
import sys
import downwind
from downwind.app.warm_up import compile_scheme, schemes_needed
from downwind.dispersion.kernel import jit

case = downwind.load_case(sys.argv[1])
for name in schemes_needed(case):
    compile_scheme(name)
jit._Cache.load_overload = lambda cache, *_: sys.exit(f"the run needs {cache}")
variants = downwind.run(case, cross_check=True).cross_check["variant"].values
assert {"isc3 scheme", "aermod scheme"} < set(variants)
"""


def test_a_run_and_its_cross_check_need_no_other_loop(tmp_path):
    case = write_case(
        tmp_path,
        weather=write_weather(tmp_path, 48, calm_share=0.1),
        site={"latitude_deg": 36, "longitude_deg": -80, "utc_offset_h": -5, "roughness_m": 0.3},
        dispersion={"scheme": "similarity"},
        sources=[PAD, VENT, STACK],
        receptors=named((300, 0)) | {"grid": {"half_width_m": 400, "spacing_m": 200}},
        criteria=[LIMIT | {"percentile": 90}],
        separation={"bearing_step_deg": 10},
    )
    done = subprocess.run([sys.executable, "-c", AFTER_WARMING_UP, case], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_the_cases_own_scheme_comes_first_and_others_only_for_a_cross_check(tmp_path):
    def needed(**tables):
        return schemes_needed(downwind.load_case(write_case(tmp_path, **tables)))

    assert needed(dispersion={"scheme": "aermod"}) == ["aermod", "isc3", "similarity"]
    assert needed(output={"cross_check": False}) == ["isc3"]
    assert schemes_needed(None)[0] == "similarity"
