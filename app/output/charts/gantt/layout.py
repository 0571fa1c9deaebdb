"""How large a Gantt chart is, which stretch of time it shows, and which lanes are named."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from schedcert.output.charts.gantt.contents import Gantt

# With more lanes than this, names are given up for a view of the whole.
MAX_NAMED_LANES = 250
SAMPLED_NAMES = 25
MAX_BAR_NAMES = 2500
SMALLEST_POINTS = 5.5
# A chart of more inches than this repeats its time axis on top.
TALL = 9


@dataclass(frozen=True)
class Size:
    """The room for the lanes, in inches."""

    width: float
    height: float

    @classmethod
    def of(cls, gantt: Gantt) -> "Size":
        lanes = int(gantt.edges[-1])
        fullest = int(np.bincount(gantt.bars.lane).max())
        named = gantt.bar_name is not None and len(gantt.broken) <= MAX_BAR_NAMES
        width = min(max(0.2 * fullest, 8.6), 18) if named else 8.6 if fullest < 40 else 12
        if lanes > MAX_NAMED_LANES:
            return cls(width, 6.5)
        return cls(width, max(min(0.3 * lanes, 3 + 0.11 * lanes, 9), 0.095 * lanes, 1.2))

    def below(self, gantt: Gantt) -> "Size":
        """Its bars bear no names, so its lanes can be lower."""
        lanes = int(gantt.edges[-1])
        return Size(
            self.width, 4 if lanes > MAX_NAMED_LANES else max(min(0.17 * lanes, 4), 0.095 * lanes, 0.5)
        )


def group_names(gantt: Gantt, size: Size) -> tuple[list[float], list[str], float]:
    """Where the groups' names go, the names, and their size in points. Crowded ones are left out."""
    count = len(gantt.edges) - 1
    lanes = int(gantt.edges[-1])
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


def time_shown(gantt: Gantt) -> tuple[float, float]:
    """The bars, and what else lies near them. A due date at "never" must not squeeze them flat."""
    first = float(gantt.bars.start.min())
    last = float(gantt.bars.end.max())
    length = last - first or max(abs(first) * 1e-6, 1.0)
    dated = gantt.below or gantt
    others: list[Any] = [[first, last], dated.due_dates, dated.release_dates]
    others.append([float(moment.value) for moment in gantt.moments])
    others += [ends for spans in gantt.behind if spans.widens for ends in (spans.start, spans.end)]
    times = np.concatenate(others)
    # Dates that were past when the shop began must not push its lanes aside.
    near = times[
        (times >= min(first, 0) - length / 10 if gantt.below else times >= first - length)
        & (times <= last + length)
    ]
    left = float(near.min())
    right = float(near.max())
    margin = max(0.012 * max(right - left, length), abs(right) * 1e-12)
    return (left if left == 0 and np.isnan(dated.due_dates).all() else left - margin), right + margin
