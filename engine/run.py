"""What a method is given: the instance, its budget, and a board on which to post what it finds."""

import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Generic, Protocol, Self, TypeVar

from schedcert.instances.base import Instance
from schedcert.instances.bound import Bound, Certificate, Score
from schedcert.instances.schedule import Schedule
from schedcert.numeric.compiling import clock

AnyInstance = TypeVar("AnyInstance", bound=Instance, covariant=True)


class Board(Protocol):
    """Where the threads and processes of one call meet. `Run` explains each member."""

    best: Schedule | None
    score: Score | None
    bound: Fraction
    checked_bound: Fraction
    closed: bool
    halted: bool

    def offer(self, schedule: Schedule, iteration: int | None) -> None: ...
    def prove(self, bound: Bound) -> None: ...
    def derive(self, source: str, certificate: Certificate) -> None: ...
    def expect(self, value: Fraction) -> None: ...
    def refute(self, certificate: Certificate) -> None: ...
    def record(self, iteration: int, value: float) -> None: ...
    def warn(self, message: str) -> None: ...


@dataclass(frozen=True)
class Run(Generic[AnyInstance]):
    """One method's view of a call. Values and bounds are in the user's units. Safe to share among threads.

    With `iterations` set and one worker, a method must let nothing but `stopped` depend on the clock.
    """

    instance: AnyInstance
    objective: str
    board: Board
    # On `compiling.clock`. Infinite when only `iterations` limits the run.
    deadline: float = math.inf
    iterations: int | None = None
    workers: int = 1
    seed: int = 0
    # A cross-check must prove its bound alone: it is shown no bound, and goes on when the gap is closed.
    blind: bool = False
    # Whether to go on, when the gap is closed only on a solver's word, until a checked bound closes it.
    wants_check: bool = False
    # Whether solvers get a process of their own. Tests of thousands of tiny instances do without.
    isolate: bool = True
    # What the quick bounds leave for the method that follows them.
    kept: dict[str, Any] = field(default_factory=dict, compare=False)

    def time_left(self) -> float:
        return max(0.0, self.deadline - clock())

    def stopped(self) -> bool:
        """Whether to return now: the time is up, the user has interrupted, or the gap is closed."""
        is_done = self.board.closed and not (self.blind or self.is_checking)
        return self.board.halted or is_done or clock() >= self.deadline

    @property
    def is_checking(self) -> bool:
        """Whether all that is left to do is to check a bound that rests on a solver's word."""
        return self.wants_check and self.board.closed and self.board.checked_bound < self.board.bound

    @property
    def interrupted(self) -> bool:
        """Whether the caller is leaving, and will wait only a second for what is still to be posted."""
        return self.board.halted

    def part(self, seconds: float = math.inf, workers: int | None = None) -> Self:
        """A view of the same board that ends within `seconds`."""
        return replace(self, deadline=min(self.deadline, clock() + seconds), workers=workers or self.workers)

    @property
    def best(self) -> Schedule | None:
        """The best verified schedule so far, which may be the user's own and in a unit of its own."""
        return self.board.best

    @property
    def value(self) -> Fraction | None:
        """The objective of `best`, or the first term of a lexicographic one."""
        score = self.board.score
        return None if score is None else score[0]

    @property
    def bound(self) -> Fraction:
        """The best lower bound so far, on any evidence. While checking, it is the checked one."""
        if self.is_checking:
            return self.board.checked_bound
        return Fraction(0) if self.blind else self.board.bound

    @property
    def checked_bound(self) -> Fraction:
        """The best lower bound whose certificate has passed."""
        return Fraction(0) if self.blind else self.board.checked_bound

    def offer(self, schedule: Schedule, iteration: int | None = None) -> None:
        """Have a schedule verified, here and now, and kept if it is the best. It must be feasible."""
        self.board.offer(schedule, iteration)

    def prove(self, bound: Bound) -> None:
        """Post a bound. Its certificate is checked here and now, so leave time for that."""
        self.board.prove(bound)

    def derive(self, source: str, certificate: Certificate) -> None:
        """Post whatever bound a certificate proves. One too costly to check is left out, with a warning."""
        self.board.derive(source, certificate)

    def expect(self, value: Fraction) -> None:
        """Show on the live line a bound whose certificate is still to come. It enters no result."""
        self.board.expect(value)

    def refute(self, certificate: Certificate) -> None:
        """Post a proof that the instance has no schedule at all."""
        self.board.refute(certificate)

    def record(self, iteration: int, value: float) -> None:
        """Add an improvement to the convergence history, for less than an `offer` costs."""
        self.board.record(iteration, value)

    def warn(self, message: str) -> None:
        self.board.warn(message)

    def together(self, tasks: Sequence[Callable[[], object]]) -> None:
        """Run each task in a thread, and wait. The first error halts the others and is raised."""
        errors: list[BaseException] = []

        def guarded(task: Callable[[], object]) -> None:
            try:
                task()
            except BaseException as error:
                errors.append(error)
                self.board.halted = True

        threads = []
        unstarted = list(tasks[:1])
        for task in tasks[1:]:
            thread = threading.Thread(target=guarded, args=(task,), daemon=True)
            try:
                thread.start()
            except RuntimeError:  # The system has no room for another thread.
                unstarted.append(task)
            else:
                threads.append(thread)
        for task in unstarted:
            guarded(task)
        for thread in threads:
            thread.join()
        if errors:
            raise errors[0]


class SolverDied(RuntimeError):
    """A solver's own executable failed. The call goes on without it."""
