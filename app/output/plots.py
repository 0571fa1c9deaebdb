"""The way in to the charts. matplotlib is imported only once there is something to draw."""

from typing import TYPE_CHECKING

from schedcert.instances.errors import unknown
from schedcert.instances.files import PathLike
from schedcert.output.plotting_library import load_matplotlib
from schedcert.output.saving import checked_extension
from schedcert.solving.findings import Findings

if TYPE_CHECKING:
    from matplotlib.figure import Figure


EXTENSIONS = (".png", ".svg", ".pdf")


def check_plot_path(path: PathLike) -> None:
    """Refuse, before any work is done, a file that a chart could not be saved to."""
    checked_extension(path, EXTENSIONS)


def plot_result(result: Findings, path: PathLike | None, kind: str) -> "Figure":
    """Draw the "gantt" chart or the "convergence", and save it if there is a path."""
    load_matplotlib()
    from schedcert.output.charts.figures import save_figure
    from schedcert.output.charts.result_chart import KINDS, chart

    if not isinstance(kind, str) or kind not in KINDS:
        raise unknown("kind of plot", kind, KINDS)
    extension = None if path is None else checked_extension(path, EXTENSIONS)
    figure = chart(result, kind, viewer_has_fonts=extension == ".svg")
    if path is not None:
        save_figure(figure, path)
    return figure
