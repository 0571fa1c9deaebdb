"""Draw any problem's Gantt chart, at a size that suits what it holds."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from schedcert.output.figures import DPI, INK, RED
from schedcert.output.gantt import Gantt, Spans
from schedcert.output.lettering import width_in_ems

# With more lanes than this, names are given up for a view of the whole.
MAX_NAMED_LANES = 250
SAMPLED_NAMES = 25
MAX_BAR_NAMES = 2500
# More shapes than this go into an SVG or PDF as one picture, which keeps it small and quick to open.
MAX_VECTOR_SHAPES = 4000
MAX_RINGS = 300
SMALLEST_POINTS = 5.5


@dataclass(frozen=True)
class Size:
    """The room for the lanes, in inches."""

    width: float
    height: float

    @classmethod
    def of(cls, gantt: Gantt) -> "Size":
        lanes, fullest = int(gantt.edges[-1]), int(np.bincount(gantt.bars.lane).max())
        named = gantt.bar_name is not None and len(gantt.broken) <= MAX_BAR_NAMES
        width = min(max(0.2 * fullest, 8.6), 18) if named else 8.6 if fullest < 40 else 12
        if lanes > MAX_NAMED_LANES:
            return cls(width, 6.5)
        return cls(width, max(min(0.3 * lanes, 3 + 0.11 * lanes, 9), 0.095 * lanes, 1.2))


def group_names(gantt: Gantt, size: Size) -> tuple[list[float], list[str], float]:
    """Where the groups' names go, the names, and their size in points. Crowded ones are left out."""
    count, lanes = len(gantt.edges) - 1, int(gantt.edges[-1])
    pitch = 72 * size.height / lanes
    room = pitch * int(np.diff(gantt.edges).min())
    middles = ((gantt.edges[:-1] + gantt.edges[1:] - 1) / 2).tolist()
    groups = list(range(count))
    if room < SMALLEST_POINTS * 1.1:
        groups = []
        for group in range(0, count, math.ceil(count / SAMPLED_NAMES)):
            if not groups or (middles[group] - middles[groups[-1]]) * pitch >= 10:
                groups.append(group)
    points = 8 if room < SMALLEST_POINTS * 1.1 else min(9, room * 0.9)
    return [middles[group] for group in groups], [gantt.group_name(group) for group in groups], points


def _view(gantt: Gantt) -> tuple[float, float]:
    """The bars, and what else lies near them. A due date at "never" must not squeeze them flat."""
    first, last = float(gantt.bars.start.min()), float(gantt.bars.end.max())
    length = last - first or max(abs(first) * 1e-6, 1.0)
    others = [[first, last], gantt.due_dates, [float(moment.value) for moment in gantt.moments]]
    others += [ends for spans in gantt.behind if spans.widens for ends in (spans.start, spans.end)]
    times = np.concatenate(others)
    near = times[(times >= first - length) & (times <= last + length)]
    left, right = float(near.min()), float(near.max())
    margin = max(0.012 * max(right - left, length), abs(right) * 1e-12)
    return (left if left == 0 and not len(gantt.due_dates) else left - margin), right + margin


def _distinct(ax: Axes, size: Size, spans: Spans) -> Spans:
    """One of all the spans that would cover the same pixels."""
    (left, right), lanes = ax.get_xlim(), ax.get_ylim()[0] + 0.5
    across, down = int(size.width * DPI), int(size.height * DPI)
    first, last = (
        ((ends - left) / (right - left) * across).astype(np.int64) for ends in (spans.start, spans.end)
    )
    row = (spans.lane * min(1, down / lanes)).astype(np.int64)
    return spans.where(np.unique((row * (across + 1) + first) * (across + 1) + last, return_index=True)[1])


def _draw_spans(ax: Axes, size: Size, spans: Spans, *, parted: bool = False, **style: Any) -> None:
    left, right = ax.get_xlim()
    spans = replace(spans, start=np.clip(spans.start, left, right), end=np.clip(spans.end, left, right))
    typical = float(np.median(spans.end - spans.start)) / (right - left) * size.width * 72
    thickness = spans.height * size.height * 72 / (ax.get_ylim()[0] + 0.5)
    crowded = len(spans.lane) > MAX_VECTOR_SHAPES
    spans = _distinct(ax, size, spans) if crowded else spans
    top, bottom = (spans.lane + spans.shift + side * spans.height / 2 for side in (-1, 1))
    corners = np.stack([spans.start, top, spans.end, top, spans.end, bottom, spans.start, bottom], axis=1)
    # A white edge parts neighbours. Where bars are tiny, an edge of their own colour keeps them in sight.
    edge = "white" if parted and min(typical, thickness) > 2.5 else "face"
    style = {"edgecolors": edge, "linewidths": 0.45 if parted else 0.2, **style}
    shapes = PolyCollection(corners.reshape(-1, 4, 2), facecolors=spans.colour, rasterized=crowded, **style)  # type: ignore[arg-type]
    ax.add_collection(shapes, autolim=False)


def _name_bars(ax: Axes, size: Size, gantt: Gantt) -> None:
    """Each name that fits its bar: upright if it can be, and else on its side."""
    bars, (left, right) = gantt.bars, ax.get_xlim()
    high = bars.height * size.height * 72 / int(gantt.edges[-1])
    wide = (bars.end - bars.start) / (right - left) * size.width * 72
    if gantt.bar_name is None or high < SMALLEST_POINTS:
        return
    rows = np.flatnonzero(wide > 0.64 * SMALLEST_POINTS).tolist()
    for row in rows if len(rows) <= MAX_BAR_NAMES else []:
        name = gantt.bar_name(row)
        ems = width_in_ems(name) + 0.1
        upright, sideways = min(8, high * 0.95, wide[row] / ems), min(7, wide[row], high / ems)
        if max(upright, sideways) >= SMALLEST_POINTS:
            points, angle = (upright, 0) if upright >= SMALLEST_POINTS else (sideways, 90)
            style = {"fontsize": math.floor(2 * points) / 2, "rotation": angle, "rotation_mode": "anchor"}
            middle = (bars.start[row] + bars.end[row]) / 2
            ax.text(middle, bars.lane[row], name, style, ha="center", va="center_baseline", zorder=6)


def _mark_due_dates(ax: Axes, size: Size, due: Any) -> list[Any]:
    (left, right), lanes = ax.get_xlim(), np.arange(len(due))
    points = min(max(0.6 * size.height * 72 / len(due), 1.0), 5.5)
    handles = []
    for marker, kept in (("D", (left <= due) & (due <= right)), ("<", due < left), (">", due > right)):
        if kept.any():
            style: dict[str, Any] = {"marker": marker, "color": INK, "linestyle": "", "markeredgewidth": 0}
            places = np.clip(due[kept], left, right), lanes[kept]
            crowded = len(due) > MAX_VECTOR_SHAPES
            ax.plot(
                *places,
                markersize=points / (1 + crowded),
                clip_on=False,
                zorder=5,
                rasterized=crowded,
                **style,
            )
            label = "due date" if marker == "D" else "due date off the chart"
            handles.append(Line2D([], [], markersize=5, label=label, **style))
    return handles


def _mark_violations(ax: Axes, size: Size, gantt: Gantt) -> Any:
    """Translucent, so that an overlap shows. A bar too small to notice gets a ring."""
    broken = replace(gantt.bars, colour=RED + "70").where(gantt.broken)
    _draw_spans(ax, size, broken, edgecolors=RED, linewidths=1.2, zorder=4)
    left, right = ax.get_xlim()
    wide = (broken.end - broken.start) / (right - left) * size.width * 72
    small = broken.where(np.minimum(wide, broken.height * size.height * 72 / int(gantt.edges[-1])) < 6)
    if 0 < len(small.lane) <= MAX_RINGS:
        ring: dict[str, Any] = {"markersize": 13, "markerfacecolor": "none", "color": RED, "clip_on": False}
        ax.plot((small.start + small.end) / 2, small.lane, "o", zorder=7, **ring)
    return Patch(facecolor=RED + "70", edgecolor=RED, label="violation")


def _draw_frame(ax: Axes, size: Size, gantt: Gantt) -> None:
    ax.set(
        xlim=_view(gantt), ylim=(gantt.edges[-1] - 0.5, -0.5), xlabel=gantt.time_is, ylabel=gantt.groups_are
    )
    places, names, points = group_names(gantt, size)
    ax.set_yticks(places, names, fontsize=points, color=INK, parse_math=False)
    ax.tick_params(axis="y", length=0)
    ax.tick_params(axis="x", labeltop=size.height > 9)
    ax.grid(axis="x")
    if len(gantt.edges) <= MAX_NAMED_LANES + 1:
        for top, bottom in zip(gantt.edges[1::2], gantt.edges[2::2], strict=False):
            ax.axhspan(top - 0.5, bottom - 0.5, color="#f3f5f8", linewidth=0, zorder=0)


def draw_gantt(ax: Axes, size: Size, gantt: Gantt) -> list[Any]:
    """Gives the entries of the legend."""
    _draw_frame(ax, size, gantt)
    bars = gantt.bars
    if gantt.broken.any() and not isinstance(bars.colour, str):
        bars = replace(bars, colour="#cbd2d9")  # Among many colours, red would not stand out.
    handles = []
    for depth, layer in ((2, [bars]), (3, gantt.in_front), (1, gantt.behind)):
        for spans in layer:
            if len(spans.lane):
                _draw_spans(ax, size, spans, parted=depth > 1, zorder=depth)
                if spans.legend:
                    handles.append(Patch(color=spans.colour, linewidth=0, label=spans.legend))
    _name_bars(ax, size, gantt)
    if len(gantt.due_dates):
        handles += _mark_due_dates(ax, size, gantt.due_dates)
    for moment in gantt.moments:
        style: dict[str, Any] = {"color": moment.colour, "linestyle": moment.dashes, "label": moment.legend}
        handles.append(ax.axvline(float(moment.value), linewidth=1.4, zorder=5, **style))
    if gantt.broken.any():
        handles.append(_mark_violations(ax, size, gantt))
    return list({handle.get_label(): handle for handle in handles}.values())
