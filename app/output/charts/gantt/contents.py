"""What a Gantt chart shows. Each problem describes its own, and `drawing.py` draws them all."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schedcert.numeric.numbers import Floats, Int64s, Ints, Number
from schedcert.output.charts.lettering import Lettering
from schedcert.solving.findings import Findings
from schedcert.solving.methods import problem_named
from schedcert.verify.evaluation import TimedRows

Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Strips:
    """Stretches of time, each in a lane. Lanes count from 0 at the top, and are 1 high."""

    lane: Int64s
    start: Floats
    end: Floats
    # One colour, or a row of red, green, blue and alpha for each span.
    colour: Any
    legend: str = ""
    height: float = 0.74
    shift: float = 0.0
    # Whether the time axis should grow to show them.
    widens: bool = True
    # How wide even a span of no length is drawn.
    least_points: float = 0.4

    def where(self, kept: Mask | Int64s) -> "Strips":
        colour = self.colour if isinstance(self.colour, str) else self.colour[kept]
        return replace(self, lane=self.lane[kept], start=self.start[kept], end=self.end[kept], colour=colour)


@dataclass(frozen=True)
class Landmark:
    """A value that is a time, and so a line across all lanes."""

    value: Number
    legend: str
    colour: str
    dashes: str


@dataclass(frozen=True)
class KeyEntry:
    """`tag` stands on the bars that are too small for the name."""

    tag: str
    name: str
    colour: Any


@dataclass(frozen=True)
class Arrow:
    """A precedence that holds with nothing to spare. `is_longest` if what binds is its longest wait."""

    from_lane: int
    from_time: float
    to_lane: int
    to_time: float
    is_longest: bool


@dataclass(frozen=True, eq=False)
class LoadCurve:
    """How much of a resource is used, and how much there is, from each of `times` on."""

    name: str
    times: Floats
    used: Floats
    capacity: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Gantt:
    """`bars` has a span for each row of the schedule, and `broken` says which of them break a rule."""

    bars: Strips
    broken: Mask
    bar_name: Callable[[int], str] | None = None
    key: Sequence[KeyEntry] = ()
    key_of_bar: Int64s = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    # Lanes are named in groups: group k reaches from lane `edges[k]` up to lane `edges[k + 1]`.
    edges: Int64s
    group_name: Callable[[int], str]
    groups_are: str
    # Each group's work centre, if the groups are machines that have one.
    work_centres: Sequence[str | None] = ()
    # Short ones, which go on the right.
    lane_names: Sequence[str] = ()
    behind: Sequence[Strips] = ()
    in_front: Sequence[Strips] = ()
    # One for each lane, or NaN.
    due_dates: Floats = field(default_factory=lambda: np.zeros(0))
    release_dates: Floats = field(default_factory=lambda: np.zeros(0))
    moments: Sequence[Landmark] = ()
    links: Sequence[Arrow] = ()
    loads: Sequence[LoadCurve] = ()
    time_is: str = "time"
    # A second chart on the same stretch of time.
    below: "Gantt | None" = None


def gantt_of(result: Findings, lettering: Lettering) -> Gantt | None:
    """None if there is nothing to draw."""
    return problem_named(result.instance.problem).gantt(result, lettering)


def floats(counts: Ints, unit: Fraction, origin: Fraction = Fraction(0)) -> Floats:
    """Multiples of `unit` as times after `origin`, which must be such a multiple too."""
    if origin:
        counts = counts.astype(object) - int(origin / unit)
    return counts.astype(np.float64) * float(unit)


def timed_rows_of(result: Findings) -> TimedRows | None:
    schedule = result._schedule
    return None if schedule is None or not len(schedule) else TimedRows.of(result.instance, schedule)


def broken_rows(result: Findings, count: int) -> Mask:
    broken = np.zeros(count, dtype=np.bool_)
    broken[list(result._violating_rows)] = True
    return broken
