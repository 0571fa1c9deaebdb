"""A project as the public layouts hold it: whole numbers, and activities that are known by their places."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from schedcert.formats.benchmarks.layout import cannot_hold
from schedcert.instances.base import Instance
from schedcert.instances.features import ACTIVITIES, PRECEDENCES, RESOURCES, Feature, Support
from schedcert.instances.project import ProjectInstance


@dataclass(frozen=True)
class NumberedProject:
    project: ProjectInstance
    # By job and mode: the time, and then the demands.
    modes: list[list[list[int]]]
    # Those of the resources, and then those of the budgets.
    capacities: list[int]

    def mode_lines(self, first: int) -> Iterator[list[Any]]:
        for number, modes in enumerate(self.modes, first):
            for mode, row in enumerate(modes, 1):
                yield [number if mode == 1 else " " * len(str(number)), mode, *row]

    def link_lines(self) -> Iterator[list[Any]]:
        for number, (modes, later) in enumerate(zip(self.modes, self.project.successors, strict=True), 1):
            yield [number, len(modes), len(later), *(job + 1 for job in later)]


def wholes(numbers: list[Any], format: str) -> list[int]:
    if any(number != int(number) for number in numbers):
        raise cannot_hold(format, "whole numbers")
    return [int(number) for number in numbers]


def numbered(instance: Instance, format: str, *holds: Feature, has_lags: bool = False) -> NumberedProject:
    """The project, once it is known that the layout loses none of it."""
    if not isinstance(instance, ProjectInstance):
        raise cannot_hold(format, "projects")
    Support({ACTIVITIES, PRECEDENCES, RESOURCES, *holds}).require(
        instance, f"the format {format}", verb="has no place for", advice="write this instance as json"
    )
    if any(not has_lags or each["type"] != "precedence" for each in instance.constraints):
        raise cannot_hold(format, "successors, lags and resources" if has_lags else "successors, and no lags")
    first = 0 if has_lags else 1
    if tuple(instance.jobs) != tuple(range(first, first + instance.job_count)):
        raise cannot_hold(format, f"activities that are numbered from {first}, and no names")
    shared = {**instance.resources, **instance.budgets}
    times = iter(wholes(instance.mode_times, format))
    modes = [
        [[next(times), *wholes([mode.uses.get(name, 0) for name in shared], format)] for mode in modes]
        for modes in instance.modes
    ]
    return NumberedProject(instance, modes, wholes(list(shared.values()), format))
