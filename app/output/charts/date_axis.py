"""A time axis in dates. It runs in working time, so a line marks where each working day begins."""

import math
from datetime import datetime, timedelta
from fractions import Fraction

from matplotlib.axes import Axes

from schedcert.instances.calendar_rules import DAY
from schedcert.instances.timeline import Timeline
from schedcert.output.charts.figures import MUTED

# In inches, for a label of the hour and for one of the day.
_HOUR_ROOM = 0.45
_DAY_ROOM = 0.75
_STEPS = [60 * minutes for minutes in (1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720)]
_MOST_DAYS = 5000


def _day_starts(timeline: Timeline, first: datetime, last: datetime) -> list[datetime]:
    days = range(first.toordinal(), last.toordinal() + 1)
    opened = ((day, timeline.hours.hours(day)) for day in days[:: math.ceil(len(days) / _MOST_DAYS)])
    return [
        max(datetime.fromordinal(day) + timedelta(seconds=hours[0][0]), first)
        for day, hours in opened
        if hours
    ]


def _round_hours(timeline: Timeline, day: datetime, step: int) -> list[datetime]:
    midnight = datetime.fromordinal(day.toordinal())
    hours = timeline.hours.hours(day.toordinal())
    seconds = (second for second in range(0, DAY, step) if any(low <= second < high for low, high in hours))
    return [midnight + timedelta(seconds=second) for second in seconds]


def draw_dates(ax: Axes, timeline: Timeline, width: float) -> None:
    """`width` is the axis's, in inches. Times beyond any calendar keep their numbers."""
    left, right = ax.get_xlim()
    first = timeline.moment(Fraction(0 if left < 0 < right and -left < 0.05 * right else left))
    last = timeline.moment(Fraction(right))
    if first is None or last is None:
        return
    inch = (right - left) / width
    ticks: dict[float, str] = {}
    days = {float(timeline.time_at(day)): day for day in _day_starts(timeline, first, last)}
    least = _HOUR_ROOM * inch * timeline.seconds_in(timeline.time_unit)
    step = next((step for step in _STEPS if step >= least), None)
    # The first day may be nearly over, and then yields its room to the next.
    for time, day in reversed(days.items()):
        if time <= right and all(other - time >= _DAY_ROOM * inch for other in ticks):
            year = f" {day.year}" if (last - first).days > 300 else ""
            ticks[time] = (
                f"{day:%H:%M}\n{day:%a} {day.day} {day:%b}" if step else f"{day:%a}\n{day.day} {day:%b}{year}"
            )
    for moment in (
        (each for day in days.values() for each in _round_hours(timeline, day, step)) if step else ()
    ):
        time = float(timeline.time_at(moment))
        if left <= time <= right and all(abs(time - other) >= 0.99 * _HOUR_ROOM * inch for other in ticks):
            ticks[time] = f"{moment:%H:%M}"
    ax.set_xticks(sorted(ticks), [ticks[time] for time in sorted(ticks)])
    ax.set(xlim=(left, right), xlabel="")
    for time in list(days)[1:] if len(days) < 6 * width else ():
        ax.axvline(time, color=MUTED, linewidth=0.6, alpha=0.6, zorder=1)
