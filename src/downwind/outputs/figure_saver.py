"""Save a report's figures."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from matplotlib.figure import Figure

from downwind.outputs.figures.fonts import font_warnings
from downwind.outputs.figures.saving import save_figure
from downwind.outputs.figures.second_process import SecondProcess
from downwind.outputs.figures.style import FORMATS
from downwind.outputs.report.content import Picture


@dataclass
class FigureSaver:
    """Saves figures under a results folder, and gathers the warnings about their fonts."""

    folder: Path
    formats: Sequence[str] = FORMATS
    second_process: SecondProcess | None = None
    warnings: list[str] = field(default_factory=list)

    def picture(self, figure: Figure, name: str, caption: str) -> Picture:
        """Save a figure, and return it as a block of the report."""
        path = save_figure(figure, self.folder / "figures", name, self.formats, self.second_process)
        self.warnings += [warning for warning in font_warnings(figure) if warning not in self.warnings]
        return Picture(path, caption)
