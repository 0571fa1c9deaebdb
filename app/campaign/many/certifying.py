"""`schedcert.certify_many`."""

import queue
import threading
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from schedcert.campaign.many.gaps import Gaps, ResultOrError
from schedcert.campaign.many.inputs import Policy, instances_in, policies_in
from schedcert.campaign.tasks import CertifyTask
from schedcert.campaign.worker_pool import WorkerPool
from schedcert.formats.decoding.choices import ScheduleChoices
from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError, located
from schedcert.instances.schedule import Schedule
from schedcert.numeric.cores import core_count
from schedcert.result import Interrupted, Result
from schedcert.solving.options import Options
from schedcert.solving.processes.worker import Died, Overran
from schedcert.solving.schedule_reading import read_schedule

# On Windows, Ctrl-C does not end a wait that has no limit.
POLL_SECONDS = 0.2


class _Certifier:
    """Calls the policies in the caller's thread, so they need not pickle, while processes seek the bounds."""

    def __init__(
        self, instances: list[Instance], policies: dict[Any, Policy], choices: ScheduleChoices
    ) -> None:
        self._instances = instances
        self._policies = policies
        self._choices = choices
        self._pool = WorkerPool()
        # The position of an instance and its schedules by policy. None ends a thread.
        self._waiting: queue.SimpleQueue[tuple[int, dict[Any, Schedule | str]] | None] = queue.SimpleQueue()
        self._faults: list[BaseException] = []
        # By the instance's position, an outcome for each policy.
        self.done: dict[int, dict[Any, ResultOrError]] = {}

    def _schedule(self, position: int, policy: Policy) -> Schedule | str:
        """Or why it cannot be read."""
        given = policy(position)
        source = given.schedule if isinstance(given, Result) else given
        try:
            return read_schedule(self._instances[position], source, self._choices)
        except InputError as error:
            return str(error)

    def _outcomes(
        self, position: int, read: dict[Any, Schedule | str], options: Options
    ) -> dict[Any, ResultOrError]:
        instance = self._instances[position]
        faults = {name: each for name, each in read.items() if isinstance(each, str)}
        schedules = {name: each for name, each in read.items() if isinstance(each, Schedule)}
        if not schedules:
            return {**faults}
        try:
            with located(f"instances[{position}]"):
                results = self._pool.call(CertifyTask(instance, list(schedules.values()), options))
        except (Died, Overran) as failure:
            cause = f"died ({failure})" if isinstance(failure, Died) else "passed its time limit"
            return {**dict.fromkeys(schedules, f"the process that sought the bound {cause}"), **faults}
        results = [replace(result, instance=instance) for result in results]
        return {**dict(zip(schedules, results, strict=True)), **faults}

    def _serve(self, options: Options, stop: threading.Event) -> None:
        try:
            while (item := self._waiting.get()) and not stop.is_set():
                outcomes = self._outcomes(*item, options)
                # A process that we ended ourselves has not failed.
                if not stop.is_set():
                    self.done[item[0]] = outcomes
        except BaseException as error:
            self._faults.append(error)

    def _raise_any_fault(self) -> None:
        if self._faults:
            raise self._faults[0]

    def run(self, options: Options, process_count: int) -> None:
        stop = threading.Event()
        threads = [
            threading.Thread(target=self._serve, args=(options, stop), daemon=True)
            for _ in range(process_count)
        ]
        try:
            for thread in threads:
                thread.start()
            for position in range(len(self._instances)):
                read = {name: self._schedule(position, policy) for name, policy in self._policies.items()}
                self._waiting.put((position, read))
                self._raise_any_fault()
            for _ in threads:
                self._waiting.put(None)
            for thread in threads:
                while thread.is_alive():
                    thread.join(POLL_SECONDS)
                    self._raise_any_fault()
            self._raise_any_fault()
        finally:
            stop.set()
            for _ in threads:
                self._waiting.put(None)
            self._pool.close()


def _common_objective(instances: list[Instance], objective: str | None) -> str:
    """Gaps under different objectives have no mean."""
    names = {}
    for position, instance in enumerate(instances):
        with located(f"instances[{position}]"):
            names[instance.objective_named(objective)] = position
    if len(names) > 1:
        raise InputError(f"the instances have different objectives ({', '.join(names)}): give objective")
    return next(iter(names))


def certify_many(
    instances: Any,
    schedules: Any,
    *,
    objective: str | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    seed: int = 0,
    schedule_columns: Any = None,
    schedule_form: str | None = None,
    schedule_sheet: str | None = None,
) -> Gaps:
    """Certify the schedules of one or more policies on many instances, against one bound for each instance.

    Parameters
    ----------
    instances
        A list of anything that `read` takes, or a pair of arrays of times and machines, each of shape
        instances x jobs x machines.
    schedules
        One for each instance, or a function from an instance to its schedule, or a dict from each policy's
        name to either.
    time_limit, iterations
        For each instance: 10 s by default. One that is proven ends sooner.
    workers
        How many instances are worked on at once, each on one core. All cores by default.

    The other options are those of `certify`.

    Raises
    ------
    Interrupted
        On Ctrl-C, with the instances that were done as its `result`.
    """
    options = Options("auto", None, objective, time_limit, iterations, workers, seed)
    choices = ScheduleChoices.parsed(schedule_columns, schedule_form, schedule_sheet)
    instances = instances_in(instances)
    objective = _common_objective(instances, objective)
    policies = policies_in(schedules, instances)
    certifier = _Certifier(instances, policies, choices)

    def gaps() -> Gaps:
        done = dict(certifier.done)
        outcomes = {name: {at: done[at][name] for at in sorted(done)} for name in policies}
        return Gaps(instances, objective, outcomes, is_by_policy=isinstance(schedules, Mapping))

    process_count = min(options.workers or core_count(), len(instances))
    try:
        certifier.run(replace(options, objective=objective, workers=1), process_count)
    except KeyboardInterrupt:
        raise Interrupted(gaps()) from None
    return gaps()
