"""The names on a Gantt chart's bars, and the key for those that do not fit."""

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from schedcert.output.charts.gantt.contents import Gantt, KeyEntry
from schedcert.output.charts.gantt.layout import MAX_BAR_NAMES, SMALLEST_POINTS, Size
from schedcert.output.charts.lettering import width_in_ems

KEY_POINTS = 7.5
KEY_LINE = 0.165


@dataclass(frozen=True)
class Label:
    row: int
    words: str
    points: float
    angle: int
    is_whole: bool


def _fitted(row: int, words: str, wide: float, high: float, *, is_whole: bool) -> Label | None:
    """Upright if it can be, and else on its side."""
    ems = width_in_ems(words) + 0.3
    for points, angle in ((min(8, high * 0.95, wide / ems), 0), (min(7, wide, high / ems), 90)):
        if points >= SMALLEST_POINTS:
            return Label(row, words, math.floor(2 * points) / 2, angle, is_whole)
    return None


def bar_labels(gantt: Gantt, size: Size, times: tuple[float, float]) -> list[Label]:
    """Each bar's name or else its tag, where that fits and no other stands."""
    bars = gantt.bars
    (left, right) = times
    scale = size.width * 72 / (right - left)
    wide = (bars.end - bars.start) * scale
    high = bars.height * size.height * 72 / int(gantt.edges[-1])
    rows = np.flatnonzero(wide > 0.64 * SMALLEST_POINTS)
    if gantt.bar_name is None or len(rows) > MAX_BAR_NAMES:
        return []
    middles = (bars.start + bars.end - 2 * left) / 2 * scale
    labels: list[Label] = []
    taken_until: dict[int, float] = {}
    for row in rows[np.argsort(middles[rows], kind="stable")].tolist():
        label = _fitted(row, gantt.bar_name(row), wide[row], high, is_whole=True)
        if label is None and gantt.key:
            label = _fitted(row, gantt.key[gantt.key_of_bar[row]].tag, wide[row], high, is_whole=False)
        if label is not None:
            half = label.points * (1 if label.angle else width_in_ems(label.words)) / 2
            if middles[row] - half >= taken_until.get(bars.lane[row], -math.inf) - 0.5:
                taken_until[bars.lane[row]] = middles[row] + half
                labels.append(label)
    return labels


def draw_labels(ax: Axes, gantt: Gantt, labels: list[Label]) -> None:
    bars = gantt.bars
    for label in labels:
        style = {"fontsize": label.points, "rotation": label.angle, "rotation_mode": "anchor"}
        middle = (bars.start[label.row] + bars.end[label.row]) / 2
        ax.text(middle, bars.lane[label.row], label.words, style, ha="center", va="center_baseline", zorder=6)


def key_columns(gantt: Gantt, labels: list[Label], size: Size) -> int:
    """0 if every bar bears its name, and no key is needed."""
    named = sum(label.is_whole for label in labels)
    says_more = not gantt.broken.any() or any(entry.tag != entry.name for entry in gantt.key)
    if not gantt.key or not says_more or named >= np.count_nonzero(gantt.bars.end > gantt.bars.start):
        return 0
    widest = (max(width_in_ems(_words(entry)) for entry in gantt.key) * 0.92 + 3) * KEY_POINTS / 72
    rows = math.ceil(len(gantt.key) / max(1, int(size.width / widest)))
    return math.ceil(len(gantt.key) / rows)


def _words(entry: KeyEntry) -> str:
    return (
        entry.name
        if re.findall(r"\d+", entry.name) == [entry.tag] or entry.tag == entry.name
        else f"{entry.tag}: {entry.name}"
    )


def draw_key(ax: Axes, gantt: Gantt, columns: int) -> list[Any]:
    """With violations the bars are grey, and only the tags tell them apart."""
    is_grey = bool(gantt.broken.any())
    handles = [Patch(color="none" if is_grey else entry.colour, linewidth=0) for entry in gantt.key]
    look: dict[str, Any] = {"borderaxespad": 0, "borderpad": 0, "columnspacing": 1.2, "handletextpad": 0.5}
    look |= {"handlelength": 0 if is_grey else 1.2, "fontsize": KEY_POINTS, "ncols": columns}
    legend = ax.legend(handles, ["-"] * len(handles), loc="upper left", **look)
    # A label that began with an underscore would be left out.
    for text, entry in zip(legend.get_texts(), gantt.key, strict=True):
        text.set_text(_words(entry))
    ax.set_axis_off()
    return []
