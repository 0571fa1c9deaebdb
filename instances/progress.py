"""What a table says of work that has begun: its status, and its actual times and machine."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction
from typing import Any, Literal

# "begun" is under way now, "started" may be over already, and "unfinished" may not have begun.
State = Literal["open", "unfinished", "started", "begun", "done", "cancelled"]


@dataclass(frozen=True)
class ProgressReport:
    """On one step of a job, by their positions. With no step it is on the whole job.

    Attributes
    ----------
    start, end
        A date, or a number in `unit`. With no unit, it counts as the instance's times do.
    place
        Where it stands in the file.
    """

    job: int
    step: int | None
    place: str
    state: State | None = None
    start: datetime | Fraction | None = None
    end: datetime | Fraction | None = None
    machine: str | None = None
    unit: str | None = None


class Rereading:
    """Reads an instance's source again, with the work that is done and the reports on it.

    That stands only for the very `instance` that was read, and for none that was made of it.
    """

    def __init__(self, instance: object = None, read: Callable[[], Any] | None = None) -> None:
        self.instance = instance
        self.read = read

    def __reduce__(self) -> tuple[Any, ...]:
        """A solver's process has no use for the source, which may not pickle."""
        return Rereading, ()
