"""The way in to the chart of a day. matplotlib is imported only once there is something to draw."""

from typing import TYPE_CHECKING, Any

from schedcert.instances.files import PathLike
from schedcert.output.days import day_asked_for
from schedcert.output.plots import EXTENSIONS
from schedcert.output.plotting_library import load_matplotlib
from schedcert.output.saving import checked_extension
from schedcert.solving.findings import Findings

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_day(result: Findings, path: PathLike | None, day: Any) -> "Figure":
    """Draw one day of the plan, and save it if there is a path. "all" saves a page for each day."""
    chosen = day_asked_for(result.instance, day, [path])
    extension = None if path is None else checked_extension(path, EXTENSIONS)
    load_matplotlib()
    from schedcert.output.charts.figures import save_figure
    from schedcert.problems.operations.charts.day import day_chart, save_every_day

    if chosen is None:
        assert path is not None
        return save_every_day(result, path)
    figure = day_chart(result, chosen, viewer_has_fonts=extension == ".svg")
    if path is not None:
        save_figure(figure, path)
    return figure
