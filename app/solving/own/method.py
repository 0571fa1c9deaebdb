"""What a user's function and a user's program have in common. The methods here run in a worker."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from schedcert.instances.base import Instance
from schedcert.instances.schedule import Schedule
from schedcert.solving.methods import name_and_settings
from schedcert.solving.own.improvements import Improvements, MethodFailed
from schedcert.solving.processes import serving
from schedcert.solving.schedule_reading import read_schedule

# For importing a user's module, which a campaign does outside the runs' time.
LOADING_SECONDS = 300.0


@dataclass(frozen=True)
class Survey:
    """The settings that a method takes, and its own files by their paths from the working folder."""

    settings: frozenset[str]
    files: Mapping[str, bytes]


@dataclass(frozen=True)
class Own(ABC):
    """A user's method, in a form that can be sent to another process or machine."""

    name: str
    settings: Mapping[str, Any] = field(default_factory=dict, kw_only=True)
    # What the user's label stands for, as they wrote it. The settings in that are no part of the label.
    spelling: str = field(default="", kw_only=True)

    @property
    def label(self) -> str:
        fixed = name_and_settings(self.spelling)[1] if self.spelling else {}
        listed = ",".join(f"{name}={value}" for name, value in self.settings.items() if name not in fixed)
        return f"{self.name}[{listed}]" if listed else self.name

    @abstractmethod
    def survey(self) -> Survey:
        """Raises `InputError` if no run of it could start."""

    @abstractmethod
    def prepared(self, instance: Instance, seed: int) -> Callable[[Improvements], None]:
        """The run itself, which hands over each schedule that the method gives."""

    def read(self, instance: Instance, answer: Any) -> Schedule:
        return read_schedule(instance, answer)

    def attempt(
        self,
        instance: Instance,
        objective: str,
        seed: int,
        limit: Callable[[], float],
        grace: float,
        handover: float,
        on_best: Callable[[Improvements], None],
    ) -> Improvements:
        """A run that ends with a verified schedule, or raises. `limit` is asked after the loading.

        It is killed `grace` seconds after that limit. `Improvements` explains `handover`.
        """
        serving.allow(LOADING_SECONDS)
        start = self.prepared(instance, seed)
        seconds = limit()
        serving.allow(seconds + grace)
        found = Improvements(instance, objective, seconds, partial(self.read, instance), on_best, handover)
        try:
            start(found)
        except MethodFailed as failure:
            # A fault after the limit counts as little as a schedule does.
            if not (found.is_over and (found.steps or found.late)):
                raise MethodFailed(failure.status, failure.message, found.seconds) from None
        if found.best is None:
            raise MethodFailed("timeout", found.left_out, found.seconds)
        return found


def end_of_run(found: Improvements) -> None:
    """The method has ended. Reading its last answer is our time, and has no limit."""
    found.stop_clock()
    serving.allow(math.inf)
