"""Workers on this machine, kept from one task to the next."""

import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Protocol

from schedcert.campaign.environment import environment
from schedcert.campaign.tasks import RunTask, Task, TaskOutcome
from schedcert.instances.errors import InternalError
from schedcert.solving.processes.worker import Answer, Died, Overran, Worker


class Site(Protocol):
    """Where a campaign's tasks are done. `perform` is called from many threads."""

    def slots(self) -> int:
        """How many threads' worth of tasks to keep under way."""

    def perform(self, task: Task) -> tuple[Any, dict[str, str]]:
        """The task's answer, and the environment in which it was found."""

    def close(self) -> None: ...


class WorkerPool:
    def __init__(self, size: int = 1) -> None:
        self._size = size
        self._closed = False
        self._idle: list[Worker] = []
        self._busy: set[Worker] = set()
        self._lock = threading.Lock()

    def slots(self) -> int:
        return self._size

    def _take(self) -> Worker:
        with self._lock:
            if self._closed:
                raise InternalError("the campaign has ended")
            while self._idle and not self._idle[-1].alive:
                self._idle.pop().close()
            worker = self._idle.pop() if self._idle else Worker(in_crowd=True)
            self._busy.add(worker)
            return worker

    def call(self, work: Callable[[], Answer], on_post: Callable[..., None] = lambda *_: None) -> Answer:
        worker = self._take()
        try:
            return worker.call(work, on_post=on_post)
        except KeyboardInterrupt:
            worker.close()
            raise
        finally:
            with self._lock:
                self._busy.discard(worker)
                if worker.alive:
                    self._idle.append(worker)

    def answer(self, task: Task, work: Callable[[], Any], *, again: bool = True) -> Any:
        """A run that fails has that as its outcome. A campaign cannot do without a bound."""
        began = time.perf_counter()
        so_far: deque[TaskOutcome] = deque(maxlen=1)
        try:
            return self.call(work, so_far.append)
        except Died as death:
            # A shutdown may reach a worker before it reaches us. That must not count against a method.
            if again and death.from_outside:
                return self.answer(task, work, again=False)
            failure = "crashed"
            message = f"died ({death})"
        except Overran:
            if so_far:
                stopped = "was stopped after the time limit, and its best schedule until then counts"
                message = "; ".join(filter(None, [stopped, so_far[0].message]))
                return replace(
                    so_far[0], seconds=max(so_far[0].seconds, getattr(task, "own_limit", 0)), message=message
                )
            failure = "timeout"
            message = "gave no schedule within the time limit, and was stopped"
        except InternalError as error:
            failure = "crashed"
            message = f"internal error: {error}"
        if self._closed or not isinstance(task, RunTask):
            raise InternalError(f"bounding {task.name}: {message}")
        return TaskOutcome(time.perf_counter() - began, failure=failure, message=message)

    def perform(self, task: Task) -> tuple[Any, dict[str, str]]:
        return self.answer(task, task), environment()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            workers = [*self._idle, *self._busy]
        for worker in workers:
            worker.close()
