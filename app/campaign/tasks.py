"""The kinds of work that go to a pool of workers. A task holds all that it needs, and a worker calls it."""

import contextlib
import math
import pickle
import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

from schedcert import calls
from schedcert.instances.base import Instance
from schedcert.instances.bound import Score
from schedcert.instances.errors import InputError
from schedcert.instances.rows import schedule_table
from schedcert.instances.schedule import Schedule
from schedcert.numeric import jsontext
from schedcert.numeric.compiling import clock
from schedcert.numeric.jsontext import number_fields
from schedcert.numeric.numbers import Number
from schedcert.result import Result
from schedcert.solving.board import Step
from schedcert.solving.choosing import choose
from schedcert.solving.options import DEFAULT_SECONDS, Options
from schedcert.solving.own.improvements import Improvements, MethodFailed, handover_for
from schedcert.solving.own.method import LOADING_SECONDS, Own
from schedcert.solving.processes import serving
from schedcert.verify.checkers import evaluate

# A user's method is stopped this long after its limit.
GRACE_SECONDS = 1.0
GRACE_SHARE = 0.1
WARM_UP_SECONDS = 3.0
# Of the improvements within this share of each other's time, a trace keeps the last.
TRACE_RESOLUTION = 0.02

Trace = tuple[tuple[float, float], ...]
_warm: set[tuple[str, ...]] = set()


@dataclass(frozen=True)
class TaskOutcome:
    """How a run ended: with a verified `score`, or with the kind of `failure` and a message."""

    seconds: float
    score: Score | None = None
    trace: Trace = ()
    # As JSON, and only if it is worth keeping.
    schedule: str | None = None
    failure: str = ""
    message: str = ""


@lru_cache(maxsize=2)
def _instance(pickled: bytes) -> Instance:
    return pickle.loads(pickled)


@contextlib.contextmanager
def _contained(options: Options) -> Iterator[None]:
    # It holds its own limit. This one is for a fault, and leaves time for a first compilation.
    serving.allow(2 * options.limit + LOADING_SECONDS)
    try:
        yield
    finally:
        # A method that overran must not take a core from the next run.
        for thread in threading.enumerate():
            if thread.name == "schedcert":
                thread.join(0.5)
                if thread.is_alive():
                    serving.retire()


def _solved(instance: Instance, options: Options) -> Result:
    with _contained(options):
        return calls.solve(instance, options)


def _warm_up(instance: Instance, spec: str, objective: str | None) -> None:
    """Imports and the loading of kernels are no part of a method's time."""
    method = choose(instance.problem, spec).method
    key = (
        instance.problem,
        getattr(instance, "routing", ""),
        *getattr(instance, "features", ()),
        str(objective),
        method.name,
    )
    if key not in _warm and not method.isolated:
        _warm.add(key)
        with contextlib.suppress(InputError):
            _solved(instance, Options(spec, None, objective, WARM_UP_SECONDS, iterations=2, workers=1))


def _thinned(history: tuple[Step, ...], seconds: float, value: float) -> Trace:
    last: dict[int, tuple[float, float]] = {}
    best = math.inf
    for moment, found in [*((step.seconds, step.objective) for step in history), (seconds, value)]:
        if found is not None and max(found, value) < best:
            best = max(found, value)
            last[math.floor(math.log(max(moment, 1e-4)) / TRACE_RESOLUTION)] = min(moment, seconds), best
    return tuple(last.values())


@dataclass(frozen=True)
class BoundTask:
    name: str
    instance: bytes
    objective: str | None
    seconds: float
    threads: int = 1

    def __call__(self) -> str:
        instance = _instance(self.instance)
        if 0 < self.seconds < WARM_UP_SECONDS:  # Loading could take all of so short a budget.
            _warm_up(instance, "auto", self.objective)
        options = Options(objective=self.objective, time_limit=self.seconds, workers=self.threads)
        return _solved(instance, options).to_json()


@dataclass(frozen=True)
class CertifyTask:
    """For `certify_many`: some schedules of one instance."""

    instance: Instance
    schedules: list[Schedule]
    options: Options

    def __call__(self) -> list[Result]:
        if 0 < self.options.limit < WARM_UP_SECONDS:
            _warm_up(self.instance, "auto", self.options.objective)
        options = replace(self.options, began=clock())
        with _contained(options):
            return calls.certify_schedules(self.instance, options, self.schedules)


@dataclass(frozen=True)
class RunTask:
    name: str
    instance: bytes
    objective: str | None
    label: str
    method: str | Own
    seed: int
    time_limit: float | None
    iterations: int | None
    # The value that a schedule must beat to be sent back.
    record: Number | None
    threads = 1

    @property
    def own_limit(self) -> float:
        """A user's method knows nothing of iterations, so it never goes without a time limit."""
        return DEFAULT_SECONDS if self.time_limit is None else self.time_limit

    def __call__(self) -> TaskOutcome:
        instance = _instance(self.instance)
        try:
            if isinstance(self.method, Own):
                return self._own(instance, self.method)
            return self._ours(instance)
        except MethodFailed as failure:
            return TaskOutcome(failure.seconds, failure=failure.status, message=failure.message)
        except InputError as refusal:
            return TaskOutcome(0.0, failure="refused", message=str(refusal))

    def _own(self, instance: Instance, own: Own) -> TaskOutcome:
        grace = max(GRACE_SECONDS, GRACE_SHARE * self.own_limit)
        objective = instance.objective_named(self.objective)
        limit = partial(float, self.own_limit)

        def outcome(found: Improvements) -> TaskOutcome:
            assert found.best is not None
            best = self._outcome(instance, found.best, found.score, found.seconds, tuple(found.steps))
            return replace(best, message="; ".join(found.remarks))

        def post(found: Improvements) -> None:
            """Each improvement is sent at once, to count if the run has to be stopped."""
            serving.post(outcome(found))

        handover = handover_for(self.own_limit)
        return outcome(own.attempt(instance, objective, self.seed, limit, grace, handover, post))

    def _ours(self, instance: Instance) -> TaskOutcome:
        _warm_up(instance, str(self.method), self.objective)
        options = Options(self.method, None, self.objective, self.time_limit, self.iterations, 1, self.seed)
        result = _solved(instance, options)
        seconds = max([result.runtime, *(step.seconds for step in result.history[-1:])])
        if result._schedule is None:
            message = "; ".join(["found no schedule", *result.warnings[len(instance.warnings) :]])
            return TaskOutcome(seconds, failure="unknown", message=message)
        score = evaluate(instance, result.objective_name, result._schedule).score
        assert score is not None
        return self._outcome(instance, result._schedule, score, seconds, result.history)

    def _outcome(
        self, instance: Instance, schedule: Schedule, score: Score, seconds: float, history: tuple[Step, ...]
    ) -> TaskOutcome:
        kept = None
        if self.record is None or score[0] < self.record:
            rows = schedule_table(instance, instance.completed(schedule))
            about: dict[str, Any] = {"instance_name": self.name, "method": self.label, "seed": self.seed}
            kept = jsontext.dumps(about | number_fields("objective", score[0]) | {"schedule": rows}) + "\n"
        return TaskOutcome(seconds, score, _thinned(history, round(seconds, 4), float(score[0])), kept)


Task = BoundTask | RunTask
