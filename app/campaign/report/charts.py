"""The plots of a campaign's report."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from markupsafe import Markup
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from schedcert.campaign.report.measures import Measures
from schedcert.numeric.numbers import Floats
from schedcert.output.charts.figures import (
    AMBER,
    BLUE,
    GREEN,
    INK,
    RED,
    figure_bytes,
    house_style,
    new_figure,
    svg_element,
)
from schedcert.output.charts.lettering import shortened

COLOURS = (BLUE, AMBER, GREEN, RED, "#8a5bb8", INK)
DASHES = ("-", "--", ":", "-.")
MAX_LINES = 12
MAX_STEPS = 300


Curve = tuple[Floats, Floats]


@dataclass(frozen=True)
class Chart:
    svg: bytes
    pdf: bytes
    inline: Markup


def _percent(share: float, _: object) -> str:
    return f"{100 * share:.4g}%"


def _chart(
    title: str, labels: Sequence[str], curves: Sequence[Curve], *, across: str, up: str, timed: bool
) -> Chart:
    with house_style(labels):
        figure = new_figure(7.5, 3)
        axes = figure.add_subplot()
        lines: list[Any] = []
        for at, (x, y) in enumerate(curves):
            style: dict[str, Any] = {
                "color": COLOURS[at % len(COLOURS)],
                "linestyle": DASHES[at % len(DASHES)],
            }
            ends = [len(x) - 1] if len(x) else []
            lines += axes.plot(
                x, y, drawstyle="steps-post", marker="o", markersize=3, markevery=ends, **style
            )
        axes.set(xlabel=across, ylabel=up)
        axes.grid()
        axes.yaxis.set_major_formatter(FuncFormatter(_percent))
        axes.set_ylim(bottom=-0.03 * axes.get_ylim()[1])
        if not timed:
            axes.xaxis.set_major_formatter(FuncFormatter(_percent))
        elif any(len(x) for x, _ in curves):
            axes.set_xscale("log")
            first, last = axes.get_xlim()
            axes.set_xlim(min(first, last / 10), last)
            axes.xaxis.set_major_locator(LogLocator(subs=(1, 3) if last < 1e4 * first else (1,)))
            axes.xaxis.set_major_formatter(FuncFormatter(lambda seconds, _: f"{seconds:g}"))
            axes.xaxis.set_minor_formatter(NullFormatter())
        figure.legend(lines, [shortened(label, 30) for label in labels], loc="outside right upper")
        svg = figure_bytes(figure, "svg")
        figure.set_layout_engine("none")  # It is laid out now, which takes most of the time.
        return Chart(svg, figure_bytes(figure, "pdf"), svg_element(svg, title))


def ecdf(figures: Floats, least: float, most: float) -> Curve:
    """The share of runs at or below each figure. One with no figure is below none."""
    known = np.sort(figures[~np.isnan(figures)])
    steps = np.unique(known[np.linspace(0, len(known) - 1, min(len(known), MAX_STEPS)).astype(int)])
    shares = np.searchsorted(known, [*steps, most], "right") / max(1, figures.size)
    return np.array([least, *steps, most]), np.array([0, *shares])


def charts(measures: Measures, order: Sequence[str]) -> dict[str, Chart]:
    """Of the first few methods in `order`. None if no run gave a schedule."""
    if np.isnan(measures.value).all():
        return {}
    labels = order[:MAX_LINES]
    moments = measures.moments
    shown = [measures.methods.index(label) for label in labels]
    begun = ~np.isnan(measures.convergence)
    convergence = [(moments[begun[at]], measures.convergence[at][begun[at]]) for at in shown]
    times = np.maximum(measures.time_to_target[measures.solvable], moments[0])
    first = min(float(np.nanmin(times, initial=np.inf)) / 1.5, moments[-1] / 10)
    gaps = measures.gap[measures.solvable]
    widest = 1.05 * float(np.nanmax(measures.gap)) or 0.01
    return {
        "convergence": _chart(
            "Convergence: the mean certified gap over time",
            labels,
            convergence,
            across="seconds",
            up="mean certified gap",
            timed=True,
        ),
        "time-to-target": _chart(
            "ECDF of the time to target",
            labels,
            [ecdf(times[:, at], first, moments[-1]) for at in shown],
            across="seconds",
            up="runs that have reached the target",
            timed=True,
        ),
        "final-gap": _chart(
            "ECDF of the final certified gap",
            labels,
            [ecdf(gaps[:, at], 0, widest) for at in shown],
            across="certified gap",
            up="runs within this gap",
            timed=False,
        ),
    }
