"""Which cyclic method runs when."""

import math

from schedcert.heuristics.cyclic.descent import descend
from schedcert.instances.bound import Bound
from schedcert.instances.cyclic import CyclicInstance
from schedcert.instances.penalty_outlines import Outline
from schedcert.instances.penalty_shapes import Frame
from schedcert.instances.run import Run
from schedcert.models.cyclic.flow import solve_flow
from schedcert.models.cyclic.lp import solve_lp
from schedcert.models.cyclic.proof import Proof, each_run_alone, overdue_chain
from schedcert.models.cyclic.threshold import solve_threshold
from schedcert.models.isolated import call_isolated
from schedcert.verify.checkers import derive_bound

CyclicRun = Run[CyclicInstance]

# Up to this many runs and precedences together, the exact bound is among the quick ones.
QUICK_SIZE = 10_000
QUICK_SHARE = 0.5
# Failed steps of the descent after which the MILP takes over.
PATIENCE = 8


def quick_bounds(run: CyclicRun) -> None:
    instance = run.instance
    if (chain := overdue_chain(instance)) is not None:
        run.refute(chain)
        return
    _prove(run, each_run_alone(instance, run.objective))
    if instance.run_count + len(instance.before) * (instance.cycle_count - 1) <= QUICK_SIZE:
        _prove(run, _relaxed(_share(run, QUICK_SHARE)))


def auto(run: CyclicRun) -> None:
    _search(run, PATIENCE)
    if not run.instance.convex and not run.stopped():
        call_isolated("schedcert.models.cyclic.milp:solve", run)


def search(run: CyclicRun) -> None:
    _search(run, math.inf)


def survey(run: CyclicRun) -> None:
    """The largest penalty is a bound on every objective, so list that too."""
    _prove(run, solve_threshold(run.instance, run.stopped))
    auto(run)


def _search(run: CyclicRun, patience: float) -> None:
    if run.stopped():
        return
    proof = _relaxed(run)
    _prove(run, proof)
    _offer(run, proof)
    if not run.instance.convex and run.objective != "max" and not run.stopped():
        outline = Outline.of(Frame.of(run.instance))
        descend(run, outline, lambda convex: _offer(run, _solve_convex(run, convex)), patience=patience)


def _relaxed(run: CyclicRun) -> Proof:
    """The optimum for `max` or for convex penalties, and else that of their convex envelopes."""
    if run.objective == "max":
        return solve_threshold(run.instance, run.stopped)
    return _solve_convex(run, Outline.of(Frame.of(run.instance)).envelope())


def _solve_convex(run: CyclicRun, outline: Outline) -> Proof:
    return (solve_flow if run.objective == "total" else solve_lp)(run, outline)


def _share(run: CyclicRun, share: float) -> CyclicRun:
    return run if run.iterations is not None else run.part(run.time_left() * share)


def _prove(run: CyclicRun, proof: Proof) -> None:
    for certificate in proof.certificates:
        run.prove(Bound(derive_bound(run.instance, run.objective, certificate)[0], proof.source, certificate))


def _offer(run: CyclicRun, proof: Proof) -> None:
    for schedule in proof.schedules:
        run.offer(schedule)
