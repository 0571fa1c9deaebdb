"""What the instances of every problem have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, ClassVar, Self

import numpy as np

from schedcert.instances.descriptions import Descriptions
from schedcert.instances.errors import InputError, shown, unknown
from schedcert.instances.features import Feature
from schedcert.instances.limits import MAX_CELLS, check_cell_count
from schedcert.instances.provenance import Provenance
from schedcert.instances.schedule import Schedule
from schedcert.instances.timeline import Timeline
from schedcert.numeric.numbers import Int64s, Ints, Scaled, instance_numbers, narrow, text

Name = int | str


class Instance(ABC):
    """A validated problem. Its times are held as whole multiples of `unit`."""

    problem: ClassVar[str]
    objectives: ClassVar[tuple[str, ...]]
    # Other names for them.
    spellings: ClassVar[Mapping[str, str]] = {}
    # Whether a schedule's rows may name a machine beside their keys.
    has_machines: ClassVar[bool] = False
    # What the rows call it.
    machine_field: str = "machine"
    # The columns of a schedule that say which operation a row is about.
    key_fields: ClassVar[tuple[str, ...]]
    # The relative difference that is put down to floats. Only a claim that was rounded is judged by it.
    tolerance: ClassVar[Fraction] = Fraction(0)

    unit: Fraction
    name: str = ""
    # The names in a schedule's column of machines, where they do not just count from 1.
    machine_labels: Sequence[Name] | None = None
    # The unit of its times, and the date from which they count, where those are known.
    timeline: Timeline | None = None
    # What was understood or assumed in reading it, and what looks like a mistake.
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    # What its table's columns were taken for, and what was left unread.
    provenance: Provenance = Provenance()
    # The user's own columns, for work lists. Only a job shop has any.
    descriptions: Descriptions = Descriptions()
    # The routing that results on its file's layout are published for, if the user named none.
    published_routing: str | None = None

    @property
    def feature_set(self) -> frozenset[Feature]:
        """All that it has beyond its problem's plain form. Every part of the program must declare these."""
        return frozenset()

    @property
    @abstractmethod
    def labels(self) -> tuple[Sequence[Name], ...]:
        """The user's names along each of `key_fields`."""

    @abstractmethod
    def durations_of(self, keys: tuple[Int64s, ...], machine: Int64s | None = None) -> Ints:
        """The lengths of these operations, on these machines, in `unit`."""

    def lengths_of(self, schedule: Schedule, unit: Fraction) -> Ints:
        """Each row's time from its start to its end, in a unit that divides the schedule's and our own."""
        return Scaled(narrow(self.durations_of(schedule.keys, schedule.machine)), self.unit).in_unit(unit)

    @property
    def unconstrained(self) -> Self:
        """The instance without its `constraints`. A lower bound on that one holds for this one."""
        return self

    @abstractmethod
    def describe(self) -> str:
        """The problem and its size, in a few words."""

    @abstractmethod
    def to_json(self) -> dict[str, Any]:
        """The JSON form, for `jsontext.dumps`."""

    @classmethod
    @abstractmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        """The instance that `to_json` describes."""

    def schedule_from_order(self, order: Sequence[int] | Int64s) -> Schedule:
        """The schedule that a job order stands for. Jobs are positions, from 0."""
        raise InputError(f"a job order is not a schedule of a {self.problem} instance: give start times")

    def completed(self, schedule: Schedule) -> Schedule:
        """A feasible schedule with whatever its rows may leave out filled in."""
        return schedule

    @property
    def default_objective(self) -> str:
        return self.objectives[0]

    def objective_named(self, name: object) -> str:
        """The objective's own name if this problem has it, or the default for None."""
        if name is None:
            return self.default_objective
        name = self.spellings.get(name, name) if isinstance(name, str) else name
        if not isinstance(name, str) or name not in self.objectives:
            raise unknown(f"{self.problem} objective", name, self.objectives)
        return name

    def __repr__(self) -> str:
        return f"<{self.describe()}>"


def counted(count: int, noun: str) -> str:
    """'1 job', '2 jobs'."""
    return f"{count} {noun}" + ("" if count == 1 else "s")


def listed(values: Any, what: str) -> list[Any]:
    """A list from a list, tuple, range, array or series."""
    if type(values) is list:
        return values.copy()
    # These can stand for far more numbers than they take room.
    if isinstance(values, np.ndarray):
        check_cell_count(values.size)
    elif isinstance(values, range):
        check_cell_count(len(values[: MAX_CELLS + 1]))
    if isinstance(values, np.ndarray) and values.dtype.kind == "f" and values.itemsize < 8 and values.ndim:
        return list(values)  # Widening a float32 would add digits that nobody typed.
    if hasattr(values, "to_numpy"):
        return listed(values.to_numpy(), what)
    if hasattr(values, "tolist"):
        values = values.tolist()
    if not isinstance(values, list | tuple | range):
        raise InputError(f"{what} must be a list, not {shown(values)}")
    return list(values)


def one_for_each_job(given: Any, jobs: Sequence[Name], what: str) -> list[Any]:
    values = listed(given, what)
    if len(values) != len(jobs):
        raise InputError(f"{what} has {counted(len(values), 'value')} for {counted(len(jobs), 'job')}")
    return values


def extent(rows: Any, what: str) -> tuple[int, int]:
    """How many rows there are, and how long the longest is, without copying any."""
    if getattr(rows, "ndim", 0) > 1:
        return rows.shape[0], rows.shape[1]
    rows = listed(rows, what)
    return len(rows), max((len(row) for row in rows if is_list(row)), default=0)


def names(given: Any, count: int, kind: str) -> tuple[Name, ...]:
    """Distinct names for `count` things; 1, 2, ... if none are given."""
    if given is None:
        return tuple(range(1, count + 1))
    found: dict[str, Name] = {}
    for label in listed(given, f"the {kind} names"):
        if isinstance(label, float | Decimal | np.integer):
            label = int(label) if isinstance(label, np.integer) else str(label)
        if isinstance(label, bool) or not isinstance(label, int | str) or not str(label).strip():
            raise InputError(f"{kind} {len(found) + 1}: a name must be text or a number, not {shown(label)}")
        if str(label).strip() in found:
            raise InputError(f"two {kind}s are named {shown(label)}")
        found[str(label).strip()] = label
    if len(found) != count:
        raise InputError(f"{counted(len(found), kind + ' name')} for {counted(count, kind)}")
    return tuple(found.values())


def amounts(values: Sequence[Any], place: Callable[[int], str], noun: str) -> Scaled:
    """Numbers of an instance that cannot be negative."""
    numbers = instance_numbers(values, place)
    if (negative := numbers.ints < 0).any():
        at = int(np.argmax(negative))
        raise InputError(f"{place(at)}: the {noun} {text(int(numbers.ints[at]) * numbers.unit)} is negative")
    return numbers


def frozen(values: Ints) -> Ints:
    """The array, guarded against a method that would change the instance under the verifier."""
    values = np.ascontiguousarray(values)
    values.flags.writeable = False
    return values


def is_list(value: Any) -> bool:
    """Whether `listed` would take it."""
    return isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0
