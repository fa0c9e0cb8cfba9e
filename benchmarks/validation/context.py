"""What a section is given to measure with."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLOTS = "validation"


@dataclass(frozen=True)
class Context:
    reference_data: Path
    plots: dict[str, bytes] = field(default_factory=dict)
    """By their links from the page. They are written with the section, so that the two always agree."""

    def save_plot(self, figure: "Figure", name: str) -> str:
        """Returns the link to it."""
        from validation.plots import png  # matplotlib is slow to load, and not every section draws

        link = f"{PLOTS}/{name}.png"
        self.plots[link] = png(figure)
        return link
