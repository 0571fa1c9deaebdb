"""What a user's function and a user's program have in common. The methods here run in a worker."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from schedcert.formats.schedules import read_schedule
from schedcert.instances.base import Instance
from schedcert.instances.bound import Score
from schedcert.instances.errors import InputError
from schedcert.instances.schedule import Schedule
from schedcert.solving.processes import serving
from schedcert.verify.checkers import evaluate

# For importing a user's module, which a campaign does outside the runs' time.
LOADING_SECONDS = 300.0


class MethodFailed(InputError):
    """A user's method gave no feasible schedule. `status` is "crashed", "timeout" or "invalid"."""

    def __init__(self, status: str, message: str, seconds: float = 0.0) -> None:
        super().__init__(status, message, seconds)
        self.status, self.message, self.seconds = status, message, seconds

    def __str__(self) -> str:
        return self.message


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

    @property
    def label(self) -> str:
        listed = ",".join(f"{name}={value}" for name, value in self.settings.items())
        return f"{self.name}[{listed}]" if listed else self.name

    @abstractmethod
    def survey(self) -> Survey:
        """Raises `InputError` if no run of it could start."""

    @abstractmethod
    def prepared(self, instance: Instance, seed: int) -> Callable[[float], Any]:
        """The run itself, which takes a time limit and returns anything that `read_schedule` reads."""

    def read(self, instance: Instance, answer: Any) -> Schedule:
        return read_schedule(instance, answer)

    def attempt(
        self, instance: Instance, objective: str, seed: int, limit: Callable[[], float], grace: float
    ) -> tuple[Schedule, Score, float]:
        """A verified schedule, its value and the seconds taken. `limit` is asked after the loading."""
        serving.allow(LOADING_SECONDS)
        start = self.prepared(instance, seed)
        seconds = limit()
        serving.allow(seconds + grace)
        began = time.perf_counter()
        try:
            answer = start(seconds)
        except MethodFailed as failure:
            raise MethodFailed(failure.status, failure.message, time.perf_counter() - began) from None
        spent = time.perf_counter() - began
        serving.allow(math.inf)
        try:
            schedule = self.read(instance, answer)
        except InputError as error:
            raise MethodFailed("invalid", f"gave no schedule that can be read: {error}", spent) from None
        evaluation = evaluate(instance, objective, schedule)
        if evaluation.violations or evaluation.score is None:
            first, *others = evaluation.violations
            more = f" (and {len(others)} more)" if others else ""
            raise MethodFailed("invalid", f"gave an infeasible schedule: {first.message}{more}", spent)
        return schedule, evaluation.score, spent
