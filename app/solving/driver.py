"""Run a method against the clock, in a thread that the caller can walk away from."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from schedcert.engine.run import Run
from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError
from schedcert.numeric.compiling import clock
from schedcert.solving.board import INDEPENDENT_SOLVERS, VerifyingBoard
from schedcert.solving.choosing import choose_for
from schedcert.solving.isolated import call, call_isolated
from schedcert.solving.methods import Choice, problem_for
from schedcert.solving.options import Options, core_count

# How long a method is waited for after its deadline, and after Ctrl-C.
GRACE_SECONDS = 0.5
GRACE_SHARE = 0.06
INTERRUPT_SECONDS = 1.1
FINISH_SECONDS_PER_ROW, FINISH_SHARE = 1e-5, 0.25
# What the method itself gets of the time limit when two solvers are to follow it.
SHARE_BEFORE_CROSS_CHECK = 1 / 3


def _deadline(instance: Instance, options: Options) -> float:
    """When the method must stop, for a large result to be put together and written within the limit."""
    rows = math.prod(len(labels) for labels in instance.labels)
    return options.began + options.limit - min(FINISH_SECONDS_PER_ROW * rows, FINISH_SHARE * options.limit)


def new_run(instance: Instance, options: Options) -> tuple[Run[Any], VerifyingBoard]:
    objective = instance.objective_named(options.objective)
    board = VerifyingBoard(instance, objective, options.began)
    run = Run(
        instance,
        objective,
        board,
        deadline=_deadline(instance, options),
        iterations=options.iterations,
        workers=options.workers or core_count(),
        seed=options.seed,
        isolate=options.isolate,
    )
    return run, board


def run_method(run: Run[Any], choice: Choice | None, *, cross_check: bool = False) -> None:
    """The quick bounds, then the method if there is one, then the cross-check."""
    problem = problem_for(run.instance, run.objective)
    call(problem.quick_bounds, run)
    if choice is None or (run.board.closed and run.best is None):
        return
    if choice.method.warm:
        call(problem.construct, run)
    if not cross_check:
        _call(choice, run)
        return
    solvers = {name: choose_for(run.instance, run.objective, name) for name in INDEPENDENT_SOLVERS}
    if choice.method.name in solvers:
        solvers[choice.method.name] = choice
    else:
        _call(choice, run.part(run.time_left() * SHARE_BEFORE_CROSS_CHECK))
    _cross_check(replace(run, blind=True), list(solvers.values()))


def _call(choice: Choice, run: Run[Any]) -> None:
    (call_isolated if choice.method.isolated else call)(choice.method.target, run, **choice.settings)


def _cross_check(run: Run[Any], solvers: list[Choice]) -> None:
    def attempt(choice: Choice, share: Run[Any]) -> None:
        try:
            _call(choice, share)
        except InputError as refusal:
            run.warn(f"{choice.label} cannot cross-check this instance: {refusal}")

    if run.workers >= len(solvers):
        share = run.part(workers=run.workers // len(solvers))
        run.together([partial(attempt, choice, share) for choice in solvers])
    else:
        for position, choice in enumerate(solvers):
            attempt(choice, run.part(run.time_left() / (len(solvers) - position)))


def supervise(work: Callable[[], None], board: VerifyingBoard, options: Options) -> bool:
    """Do the work in a thread, and return when it ends or overruns. True if the user interrupted it."""
    errors: list[BaseException] = []
    done = threading.Event()

    def guarded() -> None:
        try:
            work()
        except BaseException as error:
            errors.append(error)
        finally:
            done.set()

    give_up = _deadline(board.instance, options) + max(GRACE_SECONDS, GRACE_SHARE * options.limit)
    thread = threading.Thread(target=guarded, name="schedcert", daemon=True)
    interrupted = False
    try:
        thread.start()
        # However short the limit, there is no leaving without a first schedule.
        while not done.wait(0.05) and (clock() < give_up or board.best is None):
            if options.watch:
                options.watch(board)
    except KeyboardInterrupt:
        interrupted = True
    finally:
        board.halted = True
    if interrupted:
        _wait_briefly(done)
    if done.is_set():
        thread.join()
    if errors:
        raise errors[0]
    return interrupted


def _wait_briefly(done: threading.Event) -> None:
    until = time.monotonic() + INTERRUPT_SECONDS
    while not done.is_set() and time.monotonic() < until:
        try:
            done.wait(0.02)
        except KeyboardInterrupt:  # A second Ctrl-C must not lose the result.
            continue
