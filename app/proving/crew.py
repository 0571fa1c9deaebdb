"""The threads that take a prover's tasks, have them worked on, and check what comes back."""

import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from schedcert.engine.run import Run
from schedcert.instances.errors import InternalError
from schedcert.proving.folder import CannotWrite, OverLimit
from schedcert.proving.keeper import Keeper
from schedcert.proving.ordinary import OrdinaryMethods
from schedcert.proving.prover import ProofBudget, ProofTask, Prover
from schedcert.proving.resuming import discard_damaged
from schedcert.proving.sites import Lost, ProofSite
from schedcert.verify.fields import CertificateError
from schedcert.verify.proof_folders import remembering

POLL_SECONDS = 0.05
# The proving stops once so many tasks in a row have failed, beside those that were under way together.
MAX_FAULTS = 5
MAX_WARNINGS = 5


class TaskRunner:
    """Each thread takes a task of the prover, or a stint of the ordinary method when one is due."""

    def __init__(
        self, run: Run[Any], keeper: Keeper, prover: Prover, site: ProofSite, ordinary: OrdinaryMethods
    ) -> None:
        self._run = run
        self._keeper = keeper
        self._prover = prover
        self._site = site
        self._ordinary = ordinary
        self._turn = keeper.turn
        self._checking = threading.Semaphore(run.workers)
        self._workers = 0
        self._slots = 0
        self._under_way = 0
        self._is_stint_running = False
        self._is_finished = False
        self._faults = 0
        self._faults_in_a_row = 0
        self._errors: list[BaseException] = []

    def _is_over(self) -> bool:
        return self._is_finished or self._keeper.obstacle is not None or self._run.stopped()

    def prove(self) -> None:
        """Until the run stops, the prover can do no more, or there is an obstacle."""
        threads: list[threading.Thread] = []
        while not self._is_over():
            try:
                self._workers, self._slots = self._site.capacity()
            except Lost as loss:
                self._keeper.stop(loss)
            self._start_threads(threads)
            time.sleep(POLL_SECONDS)
        if self._keeper.obstacle is not None:
            # That ends a stint of the ordinary method too.
            self._run.board.halted = True
        for thread in threads:
            thread.join()
        if self._errors:
            raise self._errors[0]

    def _start_threads(self, threads: list[threading.Thread]) -> None:
        """Beside a cluster, the ordinary method has a thread of its own."""
        while len(threads) < self._slots + self._site.is_remote:
            thread = threading.Thread(target=self._serve, daemon=True)
            try:
                thread.start()
            except RuntimeError:  # The system has no room for another thread.
                if not threads:
                    raise
                self._slots = len(threads)
                self._workers = min(self._workers, self._slots)
                return
            threads.append(thread)

    def _serve(self) -> None:
        try:
            with remembering(self._keeper.passed):
                while action := self._next_action():
                    action()
        except CannotWrite as obstacle:
            self._keeper.stop(obstacle)
        except BaseException as error:
            self._errors.append(error)
            self._run.board.halted = True

    def _next_action(self) -> Callable[[], None] | None:
        with self._turn:
            while not self._is_over():
                if self._prover.is_finished:
                    self._is_finished = True
                elif action := self._due_stint() or self._due_task():
                    return action
                else:
                    self._turn.wait(POLL_SECONDS)
        return None

    def _due_stint(self) -> Callable[[], None] | None:
        if self._is_stint_running:
            return None
        stint = self._ordinary.due_stint(is_ahead=not self._keeper.has_led)
        self._is_stint_running = stint is not None
        return stint and partial(self._run_stint, stint)

    def _run_stint(self, stint: Callable[[], None]) -> None:
        stint()
        self._is_stint_running = False

    def _due_task(self) -> Callable[[], None] | None:
        slots = self._slots
        if self._is_stint_running and not self._site.is_remote:
            slots -= 1
        if self._under_way >= slots:
            return None
        try:
            task = self._prover.next_task(ProofBudget(self._workers, slots, self._run.time_left()))
        except CertificateError as fault:
            return partial(self._recover, fault)
        if task is None:
            return None
        self._under_way += 1
        return partial(self._carry_out, task)

    def _should_stop(self, task: ProofTask) -> bool:
        return self._is_over() or (not self._site.is_remote and self._prover.is_wanted_back(task))

    def _checked(self, task: ProofTask, outcome: Any) -> Any:
        try:
            return self._prover.checked(task, outcome)
        except OverLimit:
            # A save deletes the files that are no longer needed.
            self._keeper.save()
            return self._prover.checked(task, outcome)

    def _checked_outcome(self, task: ProofTask) -> Any:
        """Any error in what another machine sent back counts as a failed check."""
        outcome = self._site.perform(task.work, partial(self._should_stop, task), self._run.time_left())
        with self._checking:
            try:
                return self._checked(task, outcome)
            except (CannotWrite, CertificateError):
                raise
            except Exception as error:
                if not self._site.is_remote:
                    raise
                raise CertificateError(f"it is garbled ({type(error).__name__}: {error})") from None

    def _carry_out(self, task: ProofTask) -> None:
        try:
            checked = self._checked_outcome(task)
        except (CannotWrite, CertificateError, Lost) as fault:
            self._settle(partial(self._prover.give_back, task))
            if isinstance(fault, CannotWrite):
                raise
            self._recover(fault)
            return
        self._settle(partial(self._prover.accept, task, checked))
        self._faults_in_a_row = 0
        try:
            self._keeper.post(self._prover)
        except CertificateError as fault:
            raise InternalError(f"the proof in {self._keeper.folder.name} does not hold: {fault}") from fault

    def _settle(self, tell_the_prover: Callable[[], None]) -> None:
        with self._turn:
            tell_the_prover()
            self._keeper.folder.hand_over()
            self._under_way -= 1
            self._turn.notify_all()

    def _recover(self, fault: Exception) -> None:
        """A task has failed. Its work is done again, unless that keeps happening."""
        if self._is_over():
            return
        self._faults_in_a_row += 1
        if self._faults_in_a_row >= MAX_FAULTS + self._slots:
            self._keeper.stop(f"its parts keep failing ({fault})")
            return
        self._faults += 1
        if self._faults <= MAX_WARNINGS:
            self._run.warn(f"a part of the proof was dropped, and is made again: {fault}")
        if isinstance(fault, CertificateError):
            discard_damaged(self._keeper, self._prover)
