"""Run a solver in a process of its own, which can be killed at the deadline and may die without us.

Solvers overrun their time limits, and HiGHS fixes its thread count for the life of a process.
"""

import math
import time
from dataclasses import replace
from functools import partial
from typing import Any

from schedcert.engine.pace import SECONDS_PER_ITERATION, Pace
from schedcert.engine.run import Run, SolverDied
from schedcert.numeric.compiling import clock
from schedcert.solving.methods import MethodFunction
from schedcert.solving.processes.worker import Died, Overran, Worker
from schedcert.solving.remote_board import RemoteBoard, state_of

# The child aims to finish this long before the deadline, and is killed this long after a stop.
HANDOVER_SECONDS = 0.15
PATIENCE_SECONDS = 0.3


def _call_over_there(
    target: MethodFunction, settings: dict[str, Any], run: Run[Any], ends_at: float, state: dict[str, Any]
) -> str | None:
    """Returns what the solver died of, if it did."""
    # A repeatable run must not depend on when news of its own posts comes back.
    board = RemoteBoard(state, follows=run.iterations is None)
    try:
        target(replace(run, board=board, deadline=clock() + ends_at - time.time()), **settings)
    except (MemoryError, SolverDied) as error:
        return str(error) or "out of memory"
    return None


class _Attendant:
    """Keeps the child's board up to date, and says when to stop waiting for it."""

    def __init__(self, run: Run[Any], worker: Worker) -> None:
        self.run = run
        self.worker = worker
        # The board as the child last heard of it.
        self.told = state_of(run.board)
        self.give_up = math.inf

    def post(self, kind: str, *content: Any) -> None:
        getattr(self.run.board, kind)(*content)

    def has_waited_enough(self) -> bool:
        run = self.run
        state = state_of(run.board)
        if state != self.told:
            self.worker.tell({name: value for name, value in state.items() if value != self.told[name]})
            self.told = state
        if run.stopped():
            # Once the gap is closed, the child has nothing left to hand over.
            is_pointless = run.board.closed and not run.blind
            patience = 0 if is_pointless else PATIENCE_SECONDS
            self.give_up = min(self.give_up, time.monotonic() + patience)
        return time.monotonic() >= self.give_up


def call_isolated(target: MethodFunction, run: Run[Any], **settings: Any) -> None:
    """Call a function in a child process, whose `Run` mirrors this one."""
    if not run.isolate:
        target(run, **settings)
        return
    if run.stopped():
        return
    # Two processes share the wall clock, but not `clock`.
    ends_at = time.time() + run.time_left() - HANDOVER_SECONDS
    # The board holds a lock and cannot be sent. The child gets a `RemoteBoard` in its place.
    bare = replace(run, board=None, isolate=False, kept={})  # type: ignore[arg-type]
    with Worker(in_crowd=True) as worker:
        attendant = _Attendant(run, worker)
        work = partial(_call_over_there, target, settings, bare, ends_at, attendant.told)
        try:
            cause = worker.call(work, attendant.has_waited_enough, attendant.post)
        except Overran:
            return
        except Died as death:
            cause = str(death)
    if cause:
        run.warn(f"a solver's process died ({cause}); the result is the best that had been verified by then")


def call_for(target: MethodFunction, run: Run[Any], pace: Pace, seconds: float, workers: int = 1) -> None:
    """Give a solver so many of the pace's seconds, which a run that must repeat counts as iterations."""
    run = replace(run, wants_check=False)
    if run.iterations is None:
        share = run.part(seconds, workers)
    else:
        share = replace(run, workers=workers, iterations=math.ceil(seconds / SECONDS_PER_ITERATION))
    call_isolated(target, share)
    pace.charge(seconds)
