"""The user's own words about jobs, steps and machines, for work lists and charts. They are no rule."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any, Self

from schedcert.instances.errors import InputError, checked_keys, located, shown

Entry = str | int | Decimal
_KEYS = ("jobs", "steps", "work_centres", "outside")


def _key(name: object) -> str:
    return str(name).strip()


def _named(given: Any) -> dict[str, Any]:
    """An object's entries, but for the empty ones."""
    if not isinstance(given, Mapping | None):
        raise InputError(f"expected an object, found {shown(given)}")
    return {_key(name): value for name, value in (given or {}).items() if value is not None}


def _entry(value: Any) -> Entry:
    if isinstance(value, Fraction):
        value = value.numerator if value.denominator == 1 else float(value)
    if isinstance(value, float):
        value = Decimal(repr(float(value)))
    is_number = type(value) is int or (isinstance(value, Decimal) and value.is_finite())
    if not is_number and not isinstance(value, str):
        raise InputError(f"expected text or a number, found {shown(value)}")
    entry: Entry = value
    return entry


def _entries(given: Any, known: Container[str]) -> dict[str, Entry]:
    return {name: _entry(value) for name, value in _named(given).items() if name in known}


@dataclass(frozen=True)
class Descriptions:
    """All goes by name, so it still fits an instance from which jobs or steps were taken away."""

    # By heading, then by job.
    jobs: Mapping[str, Mapping[str, Entry]] = field(default_factory=dict)
    # By heading, then by job, then by the step's label.
    steps: Mapping[str, Mapping[str, Mapping[str, Entry]]] = field(default_factory=dict)
    # By machine.
    work_centres: Mapping[str, str] = field(default_factory=dict)
    # Where capacity is unlimited, each job has a machine to itself. By such a machine, what it stands for.
    outside: Mapping[str, str] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.jobs or self.steps or self.work_centres or self.outside)

    def of_job(self, job: object) -> dict[str, Entry | None]:
        """A cell under each of the jobs' headings."""
        return {heading: column.get(_key(job)) for heading, column in self.jobs.items()}

    def of_step(self, job: object, step: object) -> dict[str, Entry | None]:
        """A cell under each of the steps' headings. A step with no label goes by its number, from 1."""
        return {heading: column.get(_key(job), {}).get(_key(step)) for heading, column in self.steps.items()}

    def work_centre(self, machine: object) -> str | None:
        return self.work_centres.get(_key(machine))

    def by_work_centre(self, machines: Sequence[Any]) -> list[Any]:
        """The machines in their order, but with those of a work centre together."""
        together: dict[object, list[Any]] = {}
        for at, machine in enumerate(machines):
            together.setdefault(self.work_centre(machine) or at, []).append(machine)
        return [machine for own in together.values() for machine in own]

    def is_outside(self, machine: object) -> bool:
        return _key(machine) in self.outside

    def machine_shown(self, machine: object) -> str:
        """The name that the floor knows, which all the machines of one outside supplier share."""
        return self.outside.get(_key(machine), str(machine))

    def to_json(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in _KEYS if getattr(self, key)}

    @classmethod
    def from_json(cls, data: Any, steps: Mapping[Any, Sequence[Any]], machines: Sequence[Any]) -> Self:
        """`steps` has each job's labels. Words about what the instance does not have are dropped."""
        labels = {_key(job): set(map(_key, own)) for job, own in steps.items()}
        known_machines = set(map(_key, machines))

        def by_step(column: Any) -> dict[str, dict[str, Entry]]:
            return {job: _entries(own, labels[job]) for job, own in _named(column).items() if job in labels}

        def by_machine(key: str) -> dict[str, str]:
            return {name: str(value) for name, value in _entries(data.get(key), known_machines).items()}

        with located("descriptions"):
            checked_keys(data, (), _KEYS)
            return cls(
                {heading: _entries(column, labels) for heading, column in _named(data.get("jobs")).items()},
                {heading: by_step(column) for heading, column in _named(data.get("steps")).items()},
                by_machine("work_centres"),
                by_machine("outside"),
            )
