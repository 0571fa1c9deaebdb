"""Run a method against the clock, in a thread that the caller can walk away from."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from schedcert.engine.run import Run
from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError
from schedcert.instances.features import BUDGETS, CONSTRAINT_FEATURES, MACHINE_LIMITS
from schedcert.numeric.cores import core_count
from schedcert.solving.allowance import Allowance
from schedcert.solving.board import INDEPENDENT_SOLVERS, VerifyingBoard
from schedcert.solving.choosing import choose_for
from schedcert.solving.isolated import call_isolated
from schedcert.solving.methods import ChosenMethod, problem_for
from schedcert.solving.options import Options
from schedcert.solving.saved_proofs import Recall

# How often the caller's thread looks at the clock and shows progress.
POLL_SECONDS = 0.05
# How long a method is waited for after Ctrl-C.
INTERRUPT_SECONDS = 1.1
# What the method itself gets of the time limit when two solvers are to follow it.
SHARE_BEFORE_CROSS_CHECK = 1 / 3

OUT_OF_MEMORY = "the method ran out of memory; the result is the best that had been verified by then"


def new_run(instance: Instance, options: Options) -> tuple[Run[Any], VerifyingBoard]:
    objective = instance.objective_named(options.objective)
    board = VerifyingBoard(instance, objective, options.began)
    run = Run(
        instance,
        objective,
        board,
        deadline=Allowance(instance, options).deadline,
        iterations=options.iterations,
        workers=options.workers or core_count(),
        seed=options.seed,
        isolate=options.isolate,
    )
    return run, board


def run_call(
    run: Run[Any], board: VerifyingBoard, choice: ChosenMethod, options: Options, *, tidy: bool
) -> bool:
    """All the work of a user's call, within its time limit. True if the user interrupted it.

    With `tidy`, time that `auto` or `search` leaves over goes on choosing among equally good schedules.
    """
    allowance = Allowance(run.instance, options)
    problem = problem_for(run.instance, run.objective)

    prepared = threading.Event()
    recall = Recall(options.proofs, board)

    def may_leave() -> bool:
        """However short the limit, a first schedule is waited for. But constraints may allow none."""
        may_lack_one = _may_have_no_schedule(run.instance) or bool(recall.unchecked)
        return board.best is not None or (prepared.is_set() and may_lack_one)

    def work() -> None:
        if not _prepare(run, choice):
            return
        prepared.set()
        allowance.begin_search()
        recall.check_certificates()
        search = replace(run, deadline=allowance.deadline)
        _search(search, choice, cross_check=options.cross_check)
        if tidy and problem.tidy and choice.method.name in ("auto", "search") and board.best is not None:
            problem.tidy(search, board=board)

    interrupted = _in_thread(work, board, options, allowance, may_leave)
    recall.warn_of_unused(interrupted=interrupted)
    warning = allowance.start_up_warning()
    if warning and not interrupted and not board.closed:
        board.warn(warning)
    return interrupted


def run_checks(run: Run[Any], board: VerifyingBoard, options: Options) -> bool:
    """In the place of a method, check the saved proofs in time. True if the user interrupted it."""
    allowance = Allowance(run.instance, options)
    allowance.begin_search()
    recall = Recall(options.proofs, board)
    interrupted = _in_thread(recall.check_certificates, board, options, allowance, lambda: True)
    if recall.unchecked:
        run_method(run, None)
    recall.warn_of_unused(interrupted=interrupted)
    return interrupted


def _may_have_no_schedule(instance: Instance) -> bool:
    return bool(instance.feature_set & (CONSTRAINT_FEATURES | MACHINE_LIMITS | {BUDGETS}))


def run_method(run: Run[Any], choice: ChosenMethod | None, *, cross_check: bool = False) -> None:
    """In this thread: the quick bounds, then the method if there is one, then the cross-check."""
    if choice is None:
        problem_for(run.instance, run.objective).quick_bounds(run)
    elif _prepare(run, choice):
        _search(run, choice, cross_check=cross_check)


def _prepare(run: Run[Any], choice: ChosenMethod) -> bool:
    """Post the quick bounds, and a first schedule if the method starts from one. False if there is none."""
    problem = problem_for(run.instance, run.objective)
    problem.quick_bounds(run)
    is_infeasible = run.board.closed and run.best is None
    if is_infeasible:
        return False
    if choice.method.warm:
        problem.construct(run)
    return True


def _search(run: Run[Any], choice: ChosenMethod, *, cross_check: bool) -> None:
    if not cross_check:
        _call(choice, run)
        return
    if choice.method.name not in INDEPENDENT_SOLVERS:
        _call(choice, run.part(run.time_left() * SHARE_BEFORE_CROSS_CHECK))
    _cross_check(replace(run, blind=True), choice)


def _call(choice: ChosenMethod, run: Run[Any]) -> None:
    if choice.method.isolated:
        call_isolated(choice.method.target, run, **choice.settings)
    else:
        choice.method.target(run, **choice.settings)


def _cross_check(run: Run[Any], chosen: ChosenMethod) -> None:
    """Have each independent solver prove the bound. One that the user chose keeps the user's settings."""

    def attempt(name: str, share: Run[Any]) -> None:
        is_chosen = name == chosen.method.name
        try:
            _call(chosen if is_chosen else choose_for(run.instance, run.objective, name), share)
        except InputError as refusal:
            run.warn(f"{chosen.label if is_chosen else name} cannot cross-check this instance: {refusal}")

    count = len(INDEPENDENT_SOLVERS)
    if run.workers >= count:
        share = run.part(workers=run.workers // count)
        run.together([partial(attempt, name, share) for name in INDEPENDENT_SOLVERS])
    else:
        for position, name in enumerate(INDEPENDENT_SOLVERS):
            still_to_run = count - position
            attempt(name, run.part(run.time_left() / still_to_run))


def supervise(work: Callable[[], None], board: VerifyingBoard, options: Options) -> bool:
    """Do work that is all search within the time limit. True if the user interrupted it."""
    allowance = Allowance(board.instance, options)
    allowance.begin_search()
    return _in_thread(work, board, options, allowance, lambda: board.best is not None)


def _in_thread(
    work: Callable[[], None],
    board: VerifyingBoard,
    options: Options,
    allowance: Allowance,
    may_leave: Callable[[], bool],
) -> bool:
    """Do the work in a thread, and return when it ends or overruns. True if the user interrupted it."""
    errors: list[BaseException] = []
    done = threading.Event()

    def guarded() -> None:
        try:
            work()
        except BaseException as error:
            if isinstance(error, MemoryError) and board.best is not None:
                board.warn(OUT_OF_MEMORY)
            else:
                errors.append(error)
        finally:
            done.set()

    thread = threading.Thread(target=guarded, name="schedcert", daemon=True)
    interrupted = False
    try:
        thread.start()
        while not done.wait(POLL_SECONDS):
            if allowance.is_spent() and may_leave():
                break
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
    """Give an interrupted method a moment to post what it has."""
    until = time.monotonic() + INTERRUPT_SECONDS
    while not done.is_set() and time.monotonic() < until:
        try:
            done.wait(POLL_SECONDS)
        except KeyboardInterrupt:
            # A second Ctrl-C must not lose the result.
            continue
