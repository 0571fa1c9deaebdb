"""What the sheets and files about a plant say, before it is laid on an instance."""

from dataclasses import dataclass, field
from datetime import datetime
from fractions import Fraction
from typing import NamedTuple

from schedcert.formats.grids.grid import Grid


class DownTime(NamedTuple):
    """Dates, or plain times from the plan's start. With no `start`, it is down from the first."""

    start: datetime | Fraction | None
    end: datetime | Fraction
    pauses: bool = True


@dataclass
class MachineRow:
    """One machine, or with no `name` all of a stage or work centre. `hours` is the text of a calendar."""

    name: str | None
    centre: str | None
    place: str
    hours: str | None = None
    # Rules of a calendar, for what comes again each week.
    weekly_breaks: list[str] = field(default_factory=list)
    down: list[DownTime] = field(default_factory=list)
    # The unit of plain times, where a heading gives one.
    unit: str | None = None

    @property
    def has_hours(self) -> bool:
        return bool(self.hours or self.weekly_breaks)


@dataclass(frozen=True)
class ResourceRow:
    name: str
    capacity: Fraction
    hours: str | None = None


def folded_resource_name(name: str) -> str:
    """The same for names that differ only in case and spacing."""
    return " ".join(name.casefold().split())


@dataclass
class Plant:
    """`resources` are by their folded names. `sheets` are the workbook's own that were read."""

    machines: list[MachineRow] = field(default_factory=list)
    resources: dict[str, ResourceRow] = field(default_factory=dict)
    transport: Grid | None = None
    constraints: Grid | None = None
    sheets: list[str | None] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)

    @property
    def has_hours(self) -> bool:
        """Whether a machine or a resource keeps other hours than the plant's."""
        machines_do = any(row.has_hours for row in self.machines)
        return machines_do or any(row.hours for row in self.resources.values())
