"""The result of a simulation."""

from pathlib import Path
from typing import Any

from schedcert.formats.atomic_writes import write_text
from schedcert.formats.grids.sheet_writing import write_sheets, write_table
from schedcert.instances.files import PathLike
from schedcert.output.plotting_library import load_matplotlib
from schedcert.output.saving import checked_extension
from schedcert.simulation.estimate import Estimate, as_stored

EXTENSIONS = (".json", ".csv", ".tsv", ".xlsx")


class Simulation(Estimate):
    """An estimate by Monte Carlo. docs/simulation.md lists the attributes."""

    def save(self, path: PathLike) -> None:
        """Write it atomically: all of it as .json, or its jobs as .csv, .tsv or .xlsx."""
        extension = checked_extension(path, EXTENSIONS)
        header = list(self.jobs[0])
        rows = [list(job.values()) for job in self.jobs]
        if extension == ".json":
            write_text(path, self.to_json())
        elif extension == ".xlsx":
            write_sheets(path, {"summary": (["item", "result"], self._facts()), "jobs": (header, rows)})
        else:
            write_table(Path(path), header, [list(map(as_stored, row)) for row in rows])

    def plot(self, path: PathLike | None = None) -> Any:
        """Draw the spread and the chances, and return the matplotlib figure. A path saves it too."""
        load_matplotlib()
        from schedcert.simulation.chart import plot_simulation

        return plot_simulation(self, path)


def check_simulation_path(path: PathLike) -> None:
    """Refuse, before any work is done, a file that `Simulation.save` could not write."""
    checked_extension(path, EXTENSIONS)
