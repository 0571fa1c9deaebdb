"""Draw what constraints add to a Gantt chart: arrows for precedences, and the load on each resource."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, Patch

from schedcert.output.charts.figures import INK, MUTED, RED
from schedcert.output.charts.gantt.contents import Arrow, LoadCurve

LOAD = "#8fb4de"
# In inches.
LOAD_HEIGHT = 0.42
LOAD_NAME_POINTS = 9
# The share of its lane that a resource's highest level fills.
_FILLED = 0.82
# More steps than this go into an SVG or PDF as a picture.
_MAX_VECTOR_STEPS = 4000


def draw_links(ax: Axes, links: Sequence[Arrow]) -> list[Any]:
    """Gives the entries of the legend."""
    handles = {}
    for link in links:
        style: dict[str, Any] = {"color": INK, "linewidth": 0.8, "linestyle": ":" if link.is_longest else "-"}
        tail = (link.from_time, link.from_lane)
        head = (link.to_time, link.to_lane)
        look: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": 7, "shrinkA": 0, "shrinkB": 0}
        ax.add_patch(FancyArrowPatch(tail, head, zorder=5.5, **look, **style))
        label = "longest wait reached" if link.is_longest else "precedence that binds"
        handles[label] = Line2D([], [], label=label, marker=">", markersize=3.5, markevery=[-1], **style)
    return list(handles.values())


def draw_loads(ax: Axes, loads: Sequence[LoadCurve], times: tuple[float, float]) -> list[Any]:
    """Each resource has a lane, with a scale of its own."""
    ax.set(xlim=times, ylim=(0, len(loads)), xlabel="time", ylabel="resource")
    bases = range(len(loads) - 1, -1, -1)
    names = [load.name for load in loads]
    ax.set_yticks(
        [base + 0.45 for base in bases], names, fontsize=LOAD_NAME_POINTS, color=INK, parse_math=False
    )
    ax.tick_params(axis="y", length=0, pad=5)
    ax.grid(axis="x")
    for base, load in zip(bases, loads, strict=True):
        _draw_load(ax, base, load, times)
    handles = [
        Patch(color=LOAD, linewidth=0, label="in use"),
        Line2D([], [], color=INK, linewidth=0.9, label="capacity"),
    ]
    if any((load.used > load.capacity).any() for load in loads):
        handles.append(Patch(color=RED, linewidth=0, label="over capacity"))
    return handles


def _draw_load(ax: Axes, base: int, load: LoadCurve, times: tuple[float, float]) -> None:
    moments = np.clip(np.append(load.times, times[1]), *times)
    highest = max(load.used.max(), load.capacity.max()) or 1.0
    used = base + _FILLED * np.append(load.used, load.used[-1]) / highest
    capacity = base + _FILLED * np.append(load.capacity, load.capacity[-1]) / highest
    look: dict[str, Any] = {"step": "post", "linewidth": 0, "rasterized": len(moments) > _MAX_VECTOR_STEPS}
    ax.fill_between(moments, base, used, color=RED, zorder=2, **look)
    ax.fill_between(moments, base, np.minimum(used, capacity), color=LOAD, zorder=3, **look)
    ax.step(moments, capacity, where="post", color=INK, linewidth=0.9, zorder=4)
    ax.axhline(base, color=MUTED, linewidth=0.5)
    place: dict[str, Any] = {"transform": ax.get_yaxis_transform(), "va": "center_baseline"}
    ax.text(1.005, base + _FILLED, f"{highest:.3g}", {"fontsize": 7, "color": MUTED}, **place)
