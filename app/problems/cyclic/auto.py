"""Which cyclic method runs when."""

import math
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from schedcert.engine.cyclic.penalty_outlines import Outline
from schedcert.engine.cyclic.penalty_shapes import EXACT_GRID, Frame
from schedcert.engine.run import Run
from schedcert.heuristics.cyclic.descent import descend
from schedcert.instances.cyclic import CyclicInstance
from schedcert.instances.errors import InputError
from schedcert.instances.schedule import Schedule
from schedcert.models.cyclic import enumeration
from schedcert.models.cyclic.cycle_weights import weigh_cycles
from schedcert.models.cyclic.flow import solve_flow
from schedcert.models.cyclic.lp import solve_lp
from schedcert.models.cyclic.proof import Proof, each_run_alone, overdue_chain
from schedcert.models.cyclic.threshold import solve_threshold
from schedcert.solving.isolated import call_isolated

if TYPE_CHECKING:
    import schedcert.models.cyclic.milp
else:
    from schedcert.numeric.late_imports import schedcert

CyclicRun = Run[CyclicInstance]

# Up to this many runs and precedences together, the exact bound is among the quick ones.
QUICK_SIZE = 10_000
QUICK_SHARE = 0.5
# A key of `Run.kept`.
RELAXATION = "the schedules of the relaxation, if the quick bounds solved it"
# Failed steps in a row after which the descent hands over to the MILP, and after which it gives up.
PATIENCE = 8
LONG_PATIENCE = 5_000
DESCENT_SHARE = 0.3
# Beyond this many runs the MILP is no match for the descent.
MILP_RUNS = 20_000
LP_OBJECTIVES = ("cycle-max", "worst-cycle")
# Beyond this many runs an LP may not finish, so cheaper objectives first get this share of the time.
SURE_LP_RUNS = 5_000
STAND_IN_SHARE = 0.6
LP_IN_PROCESS_SIZE = 60_000
# With less time than this to spare, the LP may just have been cut short.
LP_OVERHEAD_SECONDS = 2.0
# What a lone worker spends on the weights before it starts on a large LP.
WEIGHTS_SECONDS = 10.0
CHECKING_SECONDS_PER_RUN = 1.5e-6
# A gap that rounding left is worth a second pass up to this many runs, and this much enumeration.
EXACT_RUNS = 200_000
NEAR_SECONDS = 3.0


def quick_bounds(run: CyclicRun) -> None:
    instance = run.instance
    chain = overdue_chain(instance)
    if chain is not None:
        run.refute(chain)
        return
    _prove(run, each_run_alone(instance, run.objective))
    if _size(instance) <= QUICK_SIZE:
        share = _share(run, QUICK_SHARE)
        proof = _relaxed(share)
        if not share.stopped():
            run.kept[RELAXATION] = replace(proof, certificates=())
        _prove(run, proof)


def auto(run: CyclicRun) -> None:
    """The relaxation settles convex penalties and `max`. The rest go on to the descent and the MILP."""
    _solve_relaxation(run)
    is_settled = run.instance.convex or run.objective == "max"
    if not is_settled:
        _descend_and_branch(run)
    _close_exactly(run)
    is_left_open = is_settled and run.objective in LP_OBJECTIVES
    if (is_left_open or _is_near(run)) and not _leaving_time(run).stopped():
        _close_by_enumeration(run)


def _descend_and_branch(run: CyclicRun) -> None:
    if run.instance.run_count > MILP_RUNS:
        _descend(run, math.inf)
        return
    _descend(_share(run, DESCENT_SHARE), PATIENCE)
    milp = partial(call_isolated, schedcert.models.cyclic.milp.solve, run)
    if run.workers > 1:
        run.together([milp, partial(_descend, replace(run, seed=run.seed + 1), LONG_PATIENCE)])
    else:
        milp()


def search(run: CyclicRun) -> None:
    _solve_relaxation(run)
    if run.objective != "max":
        _descend(run, LONG_PATIENCE)
    _close_exactly(run)


def survey(run: CyclicRun) -> None:
    """The largest penalty is a bound on every objective, so list that too."""
    _prove(run, solve_threshold(run.instance, replace(_leaving_time(run), blind=True).stopped))
    auto(run)


def _is_near(run: CyclicRun) -> bool:
    """Whether the gap is no more than floats and rounded grids leave."""
    return run.value is not None and run.value * (1 - run.instance.tolerance) <= run.bound


def _close_exactly(run: CyclicRun) -> None:
    """Solve once more with nothing rounded, since only equality is optimal."""
    run = _leaving_time(run)
    if run.stopped() or not _is_near(run) or run.instance.run_count > EXACT_RUNS:
        return
    if _needs_process(run):
        call_isolated(relax, run, exactly=True)
        return
    relax(run, exactly=True)
    if not run.instance.convex and run.objective != "max":
        step = partial(_solve_convex, run, exactly=True)
        descend(run, _outline(run, exactly=True), lambda outline: step(outline).schedules, patience=2)


def _close_by_enumeration(run: CyclicRun) -> None:
    """A solver ended with a gap, as it can when the numbers differ too much in size for floats."""
    try:
        enumeration.solve(run.part(NEAR_SECONDS) if _is_near(run) and run.iterations is None else run)
    except InputError:
        if _is_near(run):
            run.warn("the gap that is left is below 1e-9, and may be no more than rounding")
        elif run.time_left() > LP_OVERHEAD_SECONDS:
            run.warn("the LP left a gap, perhaps because the numbers differ too much in size")


def _solve_relaxation(run: CyclicRun) -> None:
    """Solve the convex relaxation by whatever suits its size, unless the quick bounds have."""
    if RELAXATION in run.kept:
        _offer(run, run.kept[RELAXATION])
        return
    if run.instance.run_count > SURE_LP_RUNS and run.objective in LP_OBJECTIVES:
        # An LP that is cut short gives nothing, and these two cost little beside it.
        for objective in ("max", "total"):
            if not run.stopped():
                _post(run, _relaxed(replace(_share(run, STAND_IN_SHARE), objective=objective)))
    if run.stopped():
        return
    relax_in_child = partial(call_isolated, relax, _leaving_time(run))
    if not _needs_process(run):
        relax(_leaving_time(run))
    elif run.objective != "worst-cycle" or not run.instance.convex or math.isinf(run.deadline):
        relax_in_child()
    elif run.workers > 1:
        run.together([relax_in_child, partial(_weigh_cycles, run)])
    else:
        _weigh_cycles(run.part(WEIGHTS_SECONDS))
        relax_in_child()


def _weigh_cycles(run: CyclicRun) -> None:
    for proof in weigh_cycles(_leaving_time(_leaving_time(run)), _outline(run, exactly=False)):
        if not run.board.closed:
            _post(run, proof)


def relax(run: CyclicRun, exactly: bool = False) -> None:
    _post(run, _relaxed(run, exactly))


def offer_convex(run: CyclicRun, outline: Outline) -> None:
    _offer(run, _solve_convex(run, outline))


def _needs_process(run: CyclicRun) -> bool:
    """HiGHS cannot be stopped while it presolves, which on a large LP takes seconds."""
    return run.objective in LP_OBJECTIVES and _size(run.instance) > LP_IN_PROCESS_SIZE


def _size(instance: CyclicInstance) -> int:
    return instance.run_count + len(instance.before) * (instance.cycle_count - 1)


def _descend(run: CyclicRun, patience: float) -> None:
    if not run.instance.convex and not run.stopped():
        run = _leaving_time(run)
        step = partial(_descent_step, run)
        enough = partial(_is_near, run)
        descend(run, _outline(run, exactly=False), step, patience=patience, enough=enough)


def _descent_step(run: CyclicRun, outline: Outline) -> tuple[Schedule, ...]:
    if not _needs_process(run):
        return _solve_convex(run, outline).schedules
    call_isolated(offer_convex, run, outline=outline)
    return ()


def _leaving_time(run: CyclicRun) -> CyclicRun:
    """A view that stops soon enough for what it finds to be checked."""
    return replace(run, deadline=run.deadline - run.instance.run_count * CHECKING_SECONDS_PER_RUN)


def _post(run: CyclicRun, proof: Proof) -> None:
    _offer(run, proof)
    _prove(run, proof)


def _outline(run: CyclicRun, exactly: bool) -> Outline:
    frame = Frame.of(run.instance)
    fits = exactly and frame.best_offsets(EXACT_GRID)[1] < EXACT_GRID
    return Outline.of(frame, EXACT_GRID) if fits else Outline.of(frame)


def _relaxed(run: CyclicRun, exactly: bool = False) -> Proof:
    """The optimum for `max` or for convex penalties, and else that of their convex envelopes."""
    if run.objective == "max":
        return solve_threshold(run.instance, run.stopped, exactly=exactly)
    return _solve_convex(run, _outline(run, exactly).envelope(), exactly)


def _solve_convex(run: CyclicRun, outline: Outline, exactly: bool = False) -> Proof:
    return solve_flow(run, outline) if run.objective == "total" else solve_lp(run, outline, exactly=exactly)


def _share(run: CyclicRun, share: float) -> CyclicRun:
    """A run that must repeat is never cut by the clock."""
    return run if run.iterations is not None else run.part(run.time_left() * share)


def _prove(run: CyclicRun, proof: Proof) -> None:
    for certificate in proof.certificates:
        run.derive(proof.source, certificate)


def _offer(run: CyclicRun, proof: Proof) -> None:
    for schedule in proof.schedules:
        run.offer(schedule)
