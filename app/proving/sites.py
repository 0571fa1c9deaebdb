"""Where the tasks of a long proof are worked on."""

from collections.abc import Callable
from typing import Any, Protocol

from schedcert.proving.prover import Work


class Lost(Exception):
    """A task gave no outcome. The message says why."""


class ProofSite(Protocol):
    # Whether the work is done on other machines, from which anything may come back.
    is_remote: bool

    def capacity(self) -> tuple[int, int]:
        """How many tasks are worked on at once, and how many should be under way. It may raise `Lost`."""

    def perform(self, work: Work, stopped: Callable[[], bool], seconds_left: float) -> Any:
        """The outcome. Many threads call it at once. It may raise `Lost`."""


class ThreadSite:
    """This machine, where each task runs in the thread that took it."""

    is_remote = False

    def __init__(self, workers: int) -> None:
        self._workers = workers

    def capacity(self) -> tuple[int, int]:
        return self._workers, self._workers

    def perform(self, work: Work, stopped: Callable[[], bool], seconds_left: float) -> Any:
        return work(stopped)
