"""One project, with its saved results, its live answers and its running command."""

from pathlib import Path

from downwind.app.jobs import Jobs
from downwind.app.live import LiveAnswers
from downwind.app.project import Project
from downwind.app.saved import SavedResults
from downwind.app.warm_up import WarmUp
from downwind.errors import InputError


class Workbench:
    """What every tab shares. All of it but the undo history can be made again from the folder."""

    def __init__(self, place: Path) -> None:
        self.project = Project(place)
        self.results = SavedResults(self.project)
        self.jobs = Jobs(self.project.folder)
        self.live = LiveAnswers()
        self.warm_up = WarmUp()

    def start_compiling(self) -> None:
        """Compile in the background what the case needs, from now on."""
        try:
            self.warm_up.start(self.project.snapshot().valid())
        except (InputError, OSError):
            self.warm_up.start(None)

    def stamp(self) -> str:
        """Return a text that changes whenever the page has something new to show."""
        return f"{self.project.path.name} {self.project.stamp()} {self.results.stamp()}"
