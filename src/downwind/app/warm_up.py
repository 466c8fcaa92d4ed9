"""Compiles what a run will need while the user draws, by running the smallest case that needs the same."""

import subprocess
import sys
from importlib import import_module
from threading import Lock, Thread

from downwind.app.editing.forms import first_example
from downwind.calculate.pipeline import Calculation
from downwind.case.load import case_from_document
from downwind.case.model import Case
from downwind.dispersion.schemes import SCHEMES
from downwind.prepare.site import SiteModel

_HOUR = {"wind_speed_m_s": 3, "wind_from_deg": 270, "mixing_height_m": 800}
_SOURCE = {"position_m": [0, 0], "height_m": 2, "emissions": {"odour": "1000 ou/s", "nh3": "1 g/s"}}
_EXHAUST = {"diameter_m": 1, "exit_velocity_m_s": 5, "temperature_c": 30}
_SMALLEST_CASE = {
    "site": {"latitude_deg": 45, "longitude_deg": 0, "roughness_m": 0.1},
    "weather": {"hours": [_HOUR | {"stability_class": letter} for letter in "BDF"]},
    "pollutants": {"nh3": {"deposition_velocity_m_s": 0.01}},
    "sources": [
        {"name": "pad", "type": "area", "size_m": [10, 10], **_SOURCE},
        {"name": "hall", "type": "volume", "width_m": 5, "depth_m": 4, **_SOURCE},
        {"name": "stack", "type": "point", **_EXHAUST, **_SOURCE},
    ],
    "receptors": {"points": [{"name": "house", "position_m": [100, 0]}]},
    "criteria": [{"name": "limit", "pollutant": "odour", "threshold": "1 ou/m3", "percentile": 50}],
}


def compile_scheme(name: str) -> None:
    """Compile a scheme's loops, or load them."""
    case = case_from_document(_SMALLEST_CASE | {"dispersion": {"scheme": name}})
    _ = Calculation(SiteModel(case, 1)).receptors


def schemes_needed(case: Case | None) -> list[str]:
    """Return a case's own scheme, and then those of its cross-check."""
    own = case.scheme.name if case else first_example()["dispersion"]["scheme"]
    if case and case.output.cross_check is False:
        return [own]
    return [own, *(name for name, scheme in SCHEMES.items() if scheme.steady and name != own)]


class WarmUp:
    """The live zones' scheme is made ready here, and the rest in another process, to spare the page."""

    def __init__(self) -> None:
        self._wanted, self._lock = False, Lock()
        self._asked: set[str] = set()
        self._process: subprocess.Popen[bytes] | None = None

    def start(self, case: Case | None) -> None:
        """Begin with the case that is open, if there is a sound one."""
        self._wanted = True
        self.follow(case)

    def follow(self, case: Case | None) -> None:
        """Add any scheme that the case has come to need."""
        needed = schemes_needed(case)
        if self._wanted and (names := [name for name in needed if name not in self._asked]):
            self._asked.update(names)
            Thread(target=self._compile, args=(names, needed[0]), daemon=True).start()

    def close(self) -> None:
        """Abandon the work."""
        self._wanted = False
        if self._process:
            self._process.terminate()

    def _compile(self, names: list[str], own: str) -> None:
        with self._lock:
            if own in names and SCHEMES[own].steady:
                compile_scheme(names.pop(0))
            if names and self._wanted:
                command, nowhere = [sys.executable, "-P", "-m", __name__, *names], subprocess.DEVNULL
                self._process = subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere)
                self._process.wait()


if __name__ == "__main__":
    for _name in sys.argv[1:]:
        compile_scheme(_name)
    import_module("matplotlib.font_manager")  # Its first import surveys the machine's fonts.
