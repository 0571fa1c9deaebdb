"""A simulation as a chart: the spread of the objective, and the jobs that are most at risk."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from schedcert.instances.files import PathLike
from schedcert.output.charts.figures import (
    AMBER,
    BLUE,
    GREEN,
    INK,
    MUTED,
    RED,
    house_style,
    new_figure,
    save_figure,
)
from schedcert.output.charts.lettering import Lettering
from schedcert.output.plots import check_plot_path
from schedcert.output.text import figure
from schedcert.simulation.estimate import Estimate, chance, rounded

MAX_DRAWN_JOBS = 40
MAX_BINS = 40
# Chances of being on time from which a bar is green, and amber.
SAFE = 0.95
DOUBTFUL = 0.5


def _draw_spread(ax: Axes, simulation: Estimate) -> None:
    values = simulation.values
    distinct, counts = np.unique(values, return_counts=True)
    if len(distinct) <= MAX_BINS:
        step = float(np.diff(distinct).min()) if len(distinct) > 1 else 1.0
        width = max(0.8 * step, float(np.ptp(distinct)) / 200)
        ax.bar(distinct, counts / len(values), width, color=BLUE)
    else:
        ax.hist(values, MAX_BINS, weights=np.full(len(values), 1 / len(values)), color=BLUE, rwidth=0.92)
    ax.axvline(float(simulation.planned), color=INK, label=f"planned {figure(simulation.planned)}")
    ax.axvline(simulation.mean, color=AMBER, linestyle="--", label=f"mean {rounded(simulation.mean)}")
    ax.set(xlabel=simulation.objective_name, ylabel="share of the draws")
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2)
    ax.grid(axis="y")


def _colour_of(share: float) -> str:
    if share >= SAFE:
        return GREEN
    return AMBER if share >= DOUBTFUL else RED


def _draw_chances(ax: Axes, names: list[str], shares: list[float], count: int) -> None:
    colours = list(map(_colour_of, shares))
    bars = ax.barh(range(len(shares)), shares, color=colours, height=0.75)
    ax.bar_label(bars, [chance(share) for share in shares], padding=3, fontsize=7, color=MUTED)
    ax.set_yticks(range(len(shares)), names, fontsize=8, color=INK)
    which = "" if count == len(shares) else f", for the {len(shares)} of {count:,} that are most at risk"
    ax.set(xlim=(0, 1.1), ylim=(len(shares) - 0.4, -0.6), xlabel=f"chance of being on time{which}")
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    ax.tick_params(axis="y", length=0)


def plot_simulation(simulation: Estimate, path: PathLike | None) -> Figure:
    if path is not None:
        check_plot_path(path)
    dated = simulation.by_risk()
    jobs = dated[:MAX_DRAWN_JOBS]
    names = [job["job"] if "job" in job else f"cycle {job['cycle']}, {job['machine']}" for job in jobs]
    instance_name = simulation.instance.name
    with house_style([instance_name, *names]):
        lettering = Lettering([instance_name, *names], viewer_has_fonts=False)
        chances_height = 0.7 + 0.16 * len(jobs) if jobs else 0
        chart = new_figure(8.6, 3.4 + chances_height)
        if jobs:
            spread, chances = chart.subplots(2, 1, height_ratios=[2.8, chances_height])
            labels = [lettering.name(names, at) for at in range(len(names))]
            _draw_chances(chances, labels, [job["on_time"] for job in jobs], len(dated))
        else:
            spread = chart.subplots()
        _draw_spread(spread, simulation)
        title = ": ".join(
            filter(None, [lettering.line(instance_name)[:30], f"an estimate from {simulation.method}"])
        )
        chart.suptitle(title, x=0.01, horizontalalignment="left", fontsize=10)
    if path is not None:
        save_figure(chart, path)
    return chart
