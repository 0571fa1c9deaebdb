"""Draw any problem's Gantt chart."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.markers import CARETRIGHT
from matplotlib.patches import Patch

from schedcert.numeric.numbers import Floats
from schedcert.output.charts.figures import DPI, GREEN, INK, MUTED, RED
from schedcert.output.charts.gantt.contents import Gantt, Strips
from schedcert.output.charts.gantt.layout import (
    MAX_NAMED_LANES,
    SMALLEST_POINTS,
    TALL,
    Size,
    group_names,
)
from schedcert.output.charts.gantt.rules import draw_links

# More shapes than this go into an SVG or PDF as one picture, which keeps it small and quick to open.
MAX_VECTOR_SHAPES = 4000
MAX_RINGS = 300


def _distinct(ax: Axes, size: Size, spans: Strips) -> Strips:
    """One of all the spans that would cover the same pixels."""
    (left, right) = ax.get_xlim()
    lanes = ax.get_ylim()[0] + 0.5
    across = int(size.width * DPI)
    down = int(size.height * DPI)
    first, last = (
        ((ends - left) / (right - left) * across).astype(np.int64) for ends in (spans.start, spans.end)
    )
    row = (spans.lane * min(1, down / lanes)).astype(np.int64)
    return spans.where(np.unique((row * (across + 1) + first) * (across + 1) + last, return_index=True)[1])


def _points(ax: Axes, size: Size, spans: Strips) -> tuple[Floats, float]:
    """How wide each span is drawn, and how high."""
    (left, right) = ax.get_xlim()
    lanes = ax.get_ylim()[0] + 0.5
    return (spans.end - spans.start) / (
        right - left
    ) * size.width * 72, spans.height * size.height * 72 / lanes


def _draw_spans(ax: Axes, size: Size, spans: Strips, *, parted: bool = False, **style: Any) -> None:
    left, right = ax.get_xlim()
    spans = replace(spans, start=np.clip(spans.start, left, right), end=np.clip(spans.end, left, right))
    crowded = len(spans.lane) > MAX_VECTOR_SHAPES
    if crowded:
        spans = _distinct(ax, size, spans)
    else:
        lacking = np.maximum(
            spans.least_points / 72 / size.width * (right - left) - (spans.end - spans.start), 0
        )
        spans = replace(spans, start=spans.start - lacking / 2, end=spans.end + lacking / 2)
    top, bottom = (spans.lane + spans.shift + side * spans.height / 2 for side in (-1, 1))
    corners: Any = np.stack(
        [spans.start, top, spans.end, top, spans.end, bottom, spans.start, bottom], axis=1
    )
    # A white edge parts neighbours. Where bars are tiny, an edge of their own colour keeps them in sight.
    wide, high = _points(ax, size, spans)
    roomy = parted & (np.minimum(wide, high) > 1.5)
    edges = np.where(roomy[:, None], 1.0, to_rgba_array(spans.colour))
    outline = (0.45 if high > 1 else 1.5) if parted else 0.2
    style = {"edgecolors": edges, "linewidths": outline, "snap": not crowded, **style}
    shapes = PolyCollection(corners.reshape(-1, 4, 2), facecolors=spans.colour, rasterized=crowded, **style)
    ax.add_collection(shapes, autolim=False)


def _mark_due_dates(ax: Axes, size: Size, due: Floats) -> list[Any]:
    (left, right) = ax.get_xlim()
    lanes = np.arange(len(due))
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


def _mark_releases(ax: Axes, size: Size, release: Floats) -> Any:
    style: dict[str, Any] = {"marker": CARETRIGHT, "color": GREEN, "linestyle": "", "markeredgewidth": 0}
    points = min(max(0.8 * size.height * 72 / len(release), 1.5), 7)
    crowded = len(release) > MAX_VECTOR_SHAPES
    ax.plot(release, np.arange(len(release)), markersize=points, zorder=5, rasterized=crowded, **style)
    return Line2D([], [], markersize=7, label="release date", **style)


def _mark_violations(ax: Axes, size: Size, gantt: Gantt) -> Any:
    """Translucent, so that an overlap shows. A bar too small to notice gets a ring."""
    broken = replace(gantt.bars, colour=RED + "70").where(gantt.broken)
    _draw_spans(ax, size, replace(broken, colour="white"), zorder=3.5)
    _draw_spans(ax, size, broken, edgecolors=RED, linewidths=1.2, zorder=4)
    small = broken.where(np.minimum(*_points(ax, size, broken)) < 6)
    if 0 < len(small.lane) <= MAX_RINGS:
        ring: dict[str, Any] = {"markersize": 13, "markerfacecolor": "none", "color": RED, "clip_on": False}
        ax.plot((small.start + small.end) / 2, small.lane, "o", zorder=7, **ring)
    return Patch(facecolor=RED + "70", edgecolor=RED, label="violation")


def _draw_frame(ax: Axes, size: Size, gantt: Gantt, times: tuple[float, float]) -> None:
    ax.set(
        xlim=times,
        ylim=(gantt.edges[-1] - 0.5, -0.5),
        xlabel=gantt.time_is,
        ylabel=gantt.groups_are,
    )
    places, names, points = group_names(gantt, size)
    ax.set_yticks(places, names, fontsize=points, color=INK, parse_math=False)
    ax.tick_params(axis="y", length=0, pad=5)
    ax.tick_params(axis="x", labeltop=size.height > TALL)
    ax.grid(axis="x")
    points = min(7, 0.9 * size.height * 72 / int(gantt.edges[-1]))
    for lane, name in enumerate(gantt.lane_names if points >= SMALLEST_POINTS else ()):
        place = {"transform": ax.get_yaxis_transform(), "va": "center_baseline"}
        ax.text(1 + 0.04 / size.width, lane, name, {"fontsize": points, "color": MUTED}, **place)
    if len(gantt.edges) <= MAX_NAMED_LANES + 1:
        for top, bottom in zip(gantt.edges[1::2], gantt.edges[2::2], strict=False):
            ax.axhspan(top - 0.5, bottom - 0.5, color="#f3f5f8", linewidth=0, zorder=0)


def draw_gantt(ax: Axes, size: Size, gantt: Gantt, times: tuple[float, float]) -> list[Any]:
    """Gives the entries of the legend."""
    _draw_frame(ax, size, gantt, times)
    bars = gantt.bars
    if gantt.broken.any() and not isinstance(bars.colour, str):
        bars = replace(bars, colour="#cbd2d9")  # Among many colours, red would not stand out.
    handles: list[Any] = []
    for depth, layer in ((2, [bars]), (3, gantt.in_front), (1, gantt.behind)):
        for spans in layer:
            if len(spans.lane):
                _draw_spans(ax, size, spans, parted=depth > 1 and spans.height > 0.3, zorder=depth)
                if spans.legend:
                    handles.append(Patch(color=spans.colour, linewidth=0, label=spans.legend))
    handles += draw_links(ax, gantt.links)
    if not np.isnan(gantt.release_dates).all():
        handles.append(_mark_releases(ax, size, gantt.release_dates))
    if len(gantt.due_dates):
        handles += _mark_due_dates(ax, size, gantt.due_dates)
    for moment in gantt.moments:
        style: dict[str, Any] = {"color": moment.colour, "linestyle": moment.dashes, "label": moment.legend}
        handles.append(ax.axvline(float(moment.value), linewidth=1.4, zorder=5, **style))
    if gantt.broken.any():
        handles.append(_mark_violations(ax, size, gantt))
    return list({handle.get_label(): handle for handle in handles}.values())
