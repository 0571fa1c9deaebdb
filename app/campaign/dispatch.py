"""Keep a site busy with what a folder still lacks."""

import queue
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from schedcert.campaign.entries import Entry
from schedcert.campaign.folder import Folder
from schedcert.campaign.tasks import BoundTask, RunTask, Task, TaskOutcome
from schedcert.campaign.worker_pool import Site
from schedcert.heuristics.population import ENDLESS_ITERATIONS
from schedcert.solving.own.method import Own


@dataclass(frozen=True)
class Progress:
    """`seconds_left` is None while there is nothing to go by."""

    runs_done: int
    runs: int
    failed: int
    bounded: int
    instances: int
    seconds_left: float | None


@dataclass
class _Tally:
    """Of the boundings, or of one method's runs: how many are left, and how long they take."""

    left: int
    limit: float | None
    finished: int = 0
    seconds: float = 0.0

    def add(self, seconds: float) -> None:
        self.left -= 1
        self.finished += 1
        self.seconds += seconds

    def work_left(self) -> float | None:
        each = self.seconds / self.finished if self.finished else self.limit
        return 0.0 if not self.left else None if each is None else self.left * each


class TaskDispatcher:
    """An instance's runs start once it is bounded, and go before the bounding of further instances."""

    def __init__(
        self, folder: Folder, entries: Mapping[str, Entry], methods: Mapping[str, str | Own]
    ) -> None:
        self.folder = folder
        self.plan = folder.plan
        self.entries = entries
        self.methods = methods
        self._unbounded = deque(name for name in entries if name not in folder.references)
        self._ready = deque(self._runs_of(name) for name in entries if name in folder.references)
        self._bounds = _Tally(len(self._unbounded), self.plan.bound_time)
        lacking = (~folder.done).sum(axis=(0, 2)).tolist()
        self._runs = {
            label: _Tally(left, self.plan.time_limit) for label, left in zip(methods, lacking, strict=True)
        }
        self._failed = 0
        self._answers: queue.SimpleQueue[tuple[Task, Any, float]] = queue.SimpleQueue()

    @property
    def finished(self) -> bool:
        return not self._bounds.left and bool(self.folder.done.all())

    def _runs_of(self, name: str) -> Iterator[RunTask]:
        plan = self.plan
        folder = self.folder
        # Seed by seed, so that a slow spell of the machine falls on all methods alike.
        for seed in plan.seed_range:
            for label, method in self.methods.items():
                if folder.done[plan.place(name, label, seed)]:
                    continue
                if folder.references[name].bound is None:
                    outcome = TaskOutcome(0.0, failure="infeasible", message="the instance has no schedule")
                    folder.add_run((name, label, seed), outcome)
                    self._runs[label].left -= 1
                    continue
                entry = self.entries[name]
                runs_on = plan.whole_time and entry.paper_budget(method)
                iterations = ENDLESS_ITERATIONS if runs_on else plan.iterations
                record = folder.schedules.values.get((name, label))
                yield RunTask(
                    name,
                    entry.pickled,
                    plan.objective,
                    label,
                    method,
                    seed,
                    plan.time_limit,
                    iterations,
                    record,
                )

    def _next(self, bound_threads: int) -> Task | None:
        while self._ready:
            if task := next(self._ready[0], None):
                return task
            self._ready.popleft()
        if not self._unbounded:
            return None
        name = self._unbounded.popleft()
        return BoundTask(
            name, self.entries[name].pickled, self.plan.objective, self.plan.bound_time, bound_threads
        )

    def _perform(self, site: Site, task: Task) -> None:
        began = time.monotonic()
        try:
            answer: Any = site.perform(task)
        except BaseException as error:
            answer = error
        self._answers.put((task, answer, time.monotonic() - began))

    def _file(self, task: Task, answer: Any, seconds: float) -> None:
        if isinstance(answer, BaseException):
            raise answer
        content, environment = answer
        self.folder.add_environment(environment)
        if isinstance(task, BoundTask):
            self.folder.add_bound(task.name, content)
            self._ready.append(self._runs_of(task.name))
            self._bounds.add(seconds)
        else:
            self.folder.add_run((task.name, task.label, task.seed), content)
            self._failed += bool(content.failure)
            self._runs[task.label].add(seconds)

    def progress(self, slots: int, since_last: float) -> Progress:
        runs = self.plan.run_count
        instances = len(self.entries)
        work = [tally.work_left() for tally in (self._bounds, *self._runs.values())]
        left = None if None in work else max(0.0, sum(filter(None, work)) / slots - since_last)
        done = runs - sum(tally.left for tally in self._runs.values())
        return Progress(done, runs, self._failed, instances - self._bounds.left, instances, left)

    def run(self, site: Site, watch: Callable[[Progress], None], *, share_threads: bool) -> None:
        """With `share_threads`, a few instances at the very start are bounded on all of the slots."""
        busy = 0
        last = time.monotonic()
        is_start = share_threads and not self._ready
        bound_threads = max(1, site.slots() // len(self._unbounded)) if is_start else 1
        while True:
            slots = site.slots()
            while busy < slots and (task := self._next(bound_threads)):
                busy += task.threads
                threading.Thread(target=self._perform, args=(site, task), daemon=True).start()
            watch(self.progress(slots, time.monotonic() - last))
            if not busy:
                return
            try:
                task, answer, seconds = self._answers.get(timeout=0.2)
            except queue.Empty:
                continue
            busy -= task.threads
            last = time.monotonic()
            self._file(task, answer, seconds)
