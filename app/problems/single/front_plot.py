"""The front as a chart: each pair of criteria, with the third as colour."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from schedcert.instances.files import PathLike
from schedcert.output.charts.figures import RED, house_style, new_figure, save_figure
from schedcert.output.plots import check_plot_path
from schedcert.output.text import figure, harmless
from schedcert.solving.findings import Term


def plot_front(
    points: Sequence[Sequence[Term]], name: str, verdict: str, path: PathLike | None = None
) -> Figure:
    if path is not None:
        check_plot_path(path)
    names = [term.name for term in points[0]]
    values = np.array([[term.value for term in point] for point in points], dtype=np.float64)
    sums = [sum(term.value for term in point) for point in points]
    best = sums.index(min(sums))
    # The more points there are, the smaller each is drawn.
    size = float(np.clip(3000 / len(values), 5, 36))
    with house_style([name]):
        chart = new_figure(11, 4.3)
        for axes, (x, y, colour) in zip(chart.subplots(1, 3), ((0, 1, 2), (0, 2, 1), (1, 2, 0)), strict=True):
            dots = axes.scatter(values[:, x], values[:, y], size, values[:, colour], linewidths=0)
            ring = axes.scatter(values[best, x], values[best, y], 130, facecolors="none", edgecolors=RED)
            axes.set(xlabel=names[x], ylabel=names[y])
            axes.xaxis.set_major_locator(MaxNLocator(4))
            axes.grid(visible=True)
            chart.colorbar(dots, location="bottom", label=names[colour], aspect=35, ticks=MaxNLocator(4))
        chart.legend([ring], [f"least sum: {figure(sums[best])}"], loc="outside lower right")
        title = ": ".join(filter(None, [harmless(name)[:60], verdict]))
        chart.suptitle(title, x=0.01, horizontalalignment="left", fontsize=10)
    if path is not None:
        save_figure(chart, path)
    return chart
