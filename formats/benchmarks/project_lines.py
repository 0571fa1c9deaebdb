"""The lines of a project's layout, taken one at a time, so that each fault names its line."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from schedcert.instances.base import counted
from schedcert.instances.errors import InputError, shown
from schedcert.instances.limits import check_constraint_count, check_demand_count, check_size
from schedcert.instances.project import ProjectInstance

DOUBLY_CONSTRAINED = (
    "a doubly constrained resource has two limits, and this layout gives one: "
    "write it as a renewable and a nonrenewable resource"
)
_MOST_DIGITS = 30


class LineReader:
    """The lines that hold something.

    `number` is that of the line last taken. `is_cut` says that no line end or space follows that one.
    """

    def __init__(self, text: str, *, rules: str = "") -> None:
        """A line of nothing but the characters of `rules` is passed over."""
        self._lines = self._filled(text, rules)
        self._coming = next(self._lines, None)
        self.number = 0
        self.is_cut = False

    @staticmethod
    def _filled(text: str, rules: str) -> Iterator[tuple[int, str]]:
        for number, line in enumerate(io.StringIO(text, newline=None), 1):
            # Old files end in DOS's mark for the end of a file.
            if line.strip(f"{rules}\x1a").strip().strip(f"{rules}\x1a") and not line.lstrip().startswith("#"):
                yield number, line

    def fault(self, cause: str) -> InputError:
        return InputError(f"line {self.number}: {cause}")

    def peek(self) -> str:
        return self._coming[1].strip() if self._coming else ""

    def take(self, what: str) -> str:
        if self._coming is None:
            raise InputError(f"the file ends after line {self.number}, before {what}")
        self.number, line = self._coming
        self.is_cut = not line[-1].isspace()
        self._coming = next(self._lines, None)
        return line.strip()

    def whole(self, word: str, what: str, *, is_signed: bool = False) -> int:
        digits = word.removeprefix("-") if is_signed else word
        if not (digits.isascii() and digits.isdigit() and len(digits) <= _MOST_DIGITS):
            kind = "whole numbers" if is_signed else "whole numbers from 0"
            raise self.fault(f"expected {kind} for {what}, found {shown(word)}")
        return int(word)

    def numbers(self, what: str, count: int | None = None) -> list[int]:
        row = [self.whole(word, what) for word in self.take(what).split()]
        if count is not None and len(row) != count:
            raise self.fault(f"expected {counted(count, 'number')} for {what}, found {len(row)}")
        return row

    def finish(self, last: str) -> None:
        if self._coming is not None:
            raise self.fault_at_next(f"the file goes on after {last}")

    def fault_at_next(self, cause: str) -> InputError:
        self.take(cause)
        return self.fault(cause)


@dataclass
class Activity:
    number: int
    mode_count: int
    successors: list[int]
    line: int
    # Each mode's time, and then its demands.
    modes: list[list[int]] = field(default_factory=list)


def check_counts(activities: int, resources: int) -> None:
    check_size(activities, 0)
    check_demand_count(max(activities, 1) * resources)


def checked_successors(lines: LineReader, number: int, successors: Sequence[int], known: range) -> list[int]:
    check_constraint_count(len(successors))
    for each in successors:
        if each not in known:
            raise lines.fault(
                f"activity {number} has the successor {each}, but they run from {known[0]} to {known[-1]}"
            )
        if each == number:
            raise lines.fault(f"activity {number} is its own successor")
    return list(successors)


def linked_activity(lines: LineReader, row: Sequence[int], number: int, known: range) -> Activity:
    """From its number, its count of modes, its count of successors, and those."""
    if len(row) < 3 or row[0] != number:
        raise lines.fault(f"expected activity {number}, with its counts of modes and of successors")
    if not row[1]:
        raise lines.fault(f"activity {number} has no mode")
    if len(row) - 3 != row[2]:
        raise lines.fault(
            f"activity {number} states {counted(row[2], 'successor')}, but lists {len(row) - 3}"
        )
    return Activity(number, row[1], checked_successors(lines, number, row[3:], known), lines.number)


def read_modes(lines: LineReader, activity: Activity, resources: int) -> None:
    """A line for each mode. Those after the first may leave out the activity's number."""
    for mode in range(1, activity.mode_count + 1):
        what = f"mode {mode} of activity {activity.number}"
        row = lines.numbers(what)
        if mode > 1 and len(row) == resources + 2:
            row.insert(0, activity.number)
        if len(row) != resources + 3 or row[:2] != [activity.number, mode]:
            raise lines.fault(f"expected {what}, with its time and {counted(resources, 'demand')}")
        activity.modes.append(row[2:])


def read_capacities(lines: LineReader, names: Sequence[str]) -> tuple[dict[str, int], list[str]]:
    """The file's last line, and a warning if that may have been cut short."""
    if not names:
        lines.finish("the last activity")
        return {}, []
    capacities = dict(zip(names, lines.numbers("the capacities", len(names)), strict=True))
    doubt = f"line {lines.number} has no line end: if the file was cut short, {names[-1]} has more than this"
    warnings = [doubt] if lines.is_cut else []
    lines.finish("the capacities")
    return capacities, warnings


def resource_names(renewable: int, nonrenewable: int) -> list[str]:
    return [f"R{at + 1}" for at in range(renewable)] + [f"N{at + 1}" for at in range(nonrenewable)]


def project_of(
    activities: Sequence[Activity], capacities: dict[str, int], constraints: Any = None, release: int = 0
) -> ProjectInstance:
    """`capacities` are in the order of the demands. Those whose names begin with N are budgets."""
    jobs = [
        {
            "id": activity.number,
            "modes": [
                {"time": time, "uses": {name: use for name, use in zip(capacities, uses, strict=True) if use}}
                for time, *uses in activity.modes
            ],
            "successors": activity.successors,
            "release": release,
        }
        for activity in activities
    ]
    return ProjectInstance(
        jobs,
        resources={name: most for name, most in capacities.items() if not name.startswith("N")},
        budgets={name: most for name, most in capacities.items() if name.startswith("N")},
        constraints=constraints,
    )
