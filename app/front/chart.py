"""A front as a chart: our points, the given ones, and what the bounds rule out."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from schedcert.front.found import FrontFindings
from schedcert.front.summary import share_in_words
from schedcert.instances.files import PathLike
from schedcert.numeric.bundles import Float64s
from schedcert.output.charts.figures import (
    AMBER,
    BLUE,
    FAINT,
    GREEN,
    INK,
    MUTED,
    RED,
    house_style,
    new_figure,
    save_figure,
)
from schedcert.output.plots import check_plot_path
from schedcert.output.text import harmless
from schedcert.problems.single.front_plot import plot_front as plot_three_criteria
from schedcert.verify.fronts import geometry
from schedcert.verify.fronts.criteria import Criteria

# By verdict. An invalid schedule's values mean nothing, so it is not drawn.
_GIVEN_STYLES: dict[str, dict[str, Any]] = {
    "optimal": {"marker": "o", "facecolors": "none", "edgecolors": GREEN},
    "open": {"marker": "s", "facecolors": "none", "edgecolors": INK},
    "suboptimal": {"marker": "^", "facecolors": "none", "edgecolors": AMBER},
    "impossible": {"marker": "x", "color": RED},
}
MARGIN = 0.08
# A given point is drawn so many times as large as ours, which it may surround.
RING_SIZE = 2.6


def _table(rows: Sequence[Sequence[Any]], width: int) -> Float64s:
    return np.array(rows, dtype=np.float64).reshape(-1, width)


def _span(values: Float64s, unit: float) -> tuple[float, float]:
    margin = max(MARGIN * (values.max() - values.min()), unit / 2)
    return values.min() - margin, values.max() + margin


def _draw_bound(axes: Axes, steps: Float64s) -> None:
    """Shade all that is above none of the steps, which rise in x and fall in y."""
    left, right = axes.get_xlim()
    bottom, top = axes.get_ylim()
    xs = np.concatenate([[left], steps[:, 0].clip(left, right), [right]])
    ys = np.concatenate([[top], steps[:, 1].clip(bottom, top)])
    ys = np.append(ys, ys[-1])
    axes.fill_between(xs, bottom, ys, step="post", color=FAINT, linewidth=0, label="no schedule: ruled out")
    axes.plot(np.repeat(xs[1:], 2)[:-1], np.repeat(ys[:-1], 2)[1:], color=MUTED, linewidth=0.9)


def _draw_pair(axes: Axes, front: FrontFindings, criteria: Criteria, pair: tuple[int, int]) -> None:
    """With three objectives, the third is left free."""
    both = list(pair)
    limits = [criteria.in_units(bound.at_most) for bound in front.bounds]
    allowed = [(vector[pair[0]], vector[pair[1]]) for vector in geometry.least_allowed(limits, len(criteria))]
    units = np.array(criteria.units, dtype=np.float64)[both]
    steps = _table(geometry.undominated(allowed), 2) * units
    ours = _table([point.values for point in front.points], len(criteria))[:, both]
    given = {}
    for verdict in _GIVEN_STYLES:
        rows = [each.values for each in front.given if each.verdict == verdict]
        given[verdict] = _table(rows, len(criteria))[:, both]
    shown = np.vstack([ours, *given.values()])
    if len(shown):
        ideal = steps.min(axis=0, initial=np.inf).clip(max=shown.max(axis=0))
        shown = np.vstack([shown, ideal])
        axes.set(xlim=_span(shown[:, 0], units[0]), ylim=_span(shown[:, 1], units[1]))
    _draw_bound(axes, steps)
    # The more points there are, the smaller each is drawn.
    size = float(np.clip(2500 / (len(shown) + 1), 6, 26))
    if len(ours):
        axes.scatter(ours[:, 0], ours[:, 1], s=size, color=BLUE, linewidths=0, label="ours", zorder=3)
    for verdict, values in given.items():
        if len(values):
            axes.scatter(
                values[:, 0],
                values[:, 1],
                s=RING_SIZE * size,
                linewidths=0.9,
                label=f"given: {verdict}",
                zorder=4,
                **_GIVEN_STYLES[verdict],
            )
    axes.set(xlabel=criteria.names[pair[0]], ylabel=criteria.names[pair[1]])
    for axis, unit in zip((axes.xaxis, axes.yaxis), units, strict=True):
        axis.set_major_locator(MaxNLocator(5, integer=unit >= 1))


def _title(front: FrontFindings) -> str:
    title = ": ".join(filter(None, [harmless(front.instance.name)[:40], front.verdict]))
    if front.hypervolume is None or (front.evidence == "checked" and not front.given):
        return title
    _, ours, theirs = front.hypervolume
    given = "" if theirs is None else f"given {share_in_words(theirs)}, "
    return f"{title}\nhypervolume: {given}ours {share_in_words(ours)} of the most that the bounds allow"


def plot_front(front: FrontFindings, path: PathLike | None = None) -> Figure:
    criteria = Criteria(front.instance, front.objectives)
    if criteria.single and not front.given:
        return plot_three_criteria(
            [point.terms for point in front.points], front.instance.name, front.verdict, path
        )
    if path is not None:
        check_plot_path(path)
    pairs = list(combinations(range(len(criteria)), 2))
    with house_style([front.instance.name]):
        chart = new_figure(11, 4.3) if len(pairs) > 1 else new_figure(7, 5)
        for axes, pair in zip(chart.subplots(1, len(pairs), squeeze=False)[0], pairs, strict=True):
            _draw_pair(axes, front, criteria, pair)
        handles, labels = axes.get_legend_handles_labels()
        chart.legend(handles, labels, loc="outside lower left", ncols=6 if len(pairs) > 1 else 3)
        chart.suptitle(_title(front), x=0.01, horizontalalignment="left", fontsize=10)
    if path is not None:
        save_figure(chart, path)
    return chart
