"""The schedules found so far that no other found schedule beats or equals in every objective."""

import threading
from collections.abc import Iterable
from dataclasses import dataclass
from operator import le

from schedcert.instances.schedule import Schedule

# A whole number for each objective, in that objective's unit.
Values = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class ArchivedPoint:
    values: Values
    schedule: Schedule


def is_at_most(values: Values, others: Values) -> bool:
    """In every objective."""
    return all(map(le, values, others))


class Archive:
    """Safe to share among threads: `points` is replaced as a whole, and never changed. It checks no schedule.

    Attributes
    ----------
    points
        Sorted by their values.
    gains
        How many points have ever entered.
    """

    def __init__(self, objectives: Iterable[str]) -> None:
        self.objectives = tuple(objectives)
        self.points: tuple[ArchivedPoint, ...] = ()
        self.gains = 0
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self.points)

    def covers(self, values: Values) -> bool:
        """Whether some point is at least as good in every objective."""
        return any(is_at_most(point.values, values) for point in self.points)

    def add(self, values: Iterable[int], schedule: Schedule) -> bool:
        """Keep a feasible schedule unless it is covered, and drop those that it beats. True if it is kept."""
        new = ArchivedPoint(tuple(map(int, values)), schedule)
        with self._lock:
            if self.covers(new.values):
                return False
            kept = [point for point in self.points if not is_at_most(new.values, point.values)]
            self.points = tuple(sorted([*kept, new], key=lambda point: point.values))
            self.gains += 1
        return True
