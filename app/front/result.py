"""The result of `pareto`."""

from pathlib import Path
from typing import Any

from schedcert.formats.atomic_writes import check_writable, write_text
from schedcert.front.found import FrontFindings
from schedcert.front.summary import summary
from schedcert.instances.errors import located, unknown
from schedcert.instances.files import PathLike
from schedcert.output.plotting_library import load_matplotlib


class Front(FrontFindings):
    """Verified points, bounds, and verdicts on the given points. docs/fronts.md lists the attributes."""

    def save(self, path: PathLike) -> None:
        """Write it atomically, as the .json or .csv that the extension names."""
        check_front_path(path)
        write_text(path, self.to_json() if Path(path).suffix.lower() == ".json" else self.to_csv())

    def plot(self, path: PathLike | None = None) -> Any:
        """Draw the points and return the matplotlib figure. A path (.png, .svg, .pdf) saves it too."""
        load_matplotlib()
        from schedcert.front.chart import plot_front

        return plot_front(self, path)

    def __str__(self) -> str:
        return "\n".join(summary(self))

    def __repr__(self) -> str:
        return f"Front(points={len(self.points)}, complete={self.complete})"


def check_front_path(path: PathLike) -> None:
    """Refuse, before any work is done, a file that `Front.save` could not write."""
    if Path(path).suffix.lower() not in (".json", ".csv"):
        with located(path):
            raise unknown("extension", Path(path).suffix, [".json", ".csv"])
    check_writable(path)
