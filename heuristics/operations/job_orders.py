"""Kernels for annealing on a job order, however it is decoded. Row 0 stands, and row 1 is on trial."""

from schedcert.heuristics.operations.annealing import accepts, appraise
from schedcert.heuristics.operations.kernels import Indices, RandomState, Records
from schedcert.heuristics.order_moves import move_job
from schedcert.numeric.compiling import inner_kernel
from schedcert.numeric.lanes import uniform
from schedcert.numeric.numbers import Int64s


@inner_kernel
def propose(orders: Indices, is_changed: bool, state: RandomState) -> None:
    """Swap two jobs or move one, and more often near than far."""
    trial, count = orders[1], orders.shape[1]
    for at in range(count):
        trial[at] = orders[0, at]
    if not is_changed:
        return
    source, distance = int(uniform(state) * count), int(count ** uniform(state))
    target = min(max(source + (distance if uniform(state) < 0.5 else -distance), 0), count - 1)
    move_job(trial, source, target, uniform(state) < 0.4)


@inner_kernel
def judge(
    orders: Indices,
    jobs: Records,
    ends: Int64s,
    placed: Int64s,
    chain: Records,
    best: Int64s,
    state: RandomState,
) -> bool:
    """Whether the trial, decoded into `ends` and `placed`, now stands."""
    this = chain[0]
    value, energy = appraise(jobs, ends, chain)
    if value >= this.best and not accepts(chain, energy - this.energy, state):
        return False
    this.energy = energy
    for at in range(orders.shape[1]):
        orders[0, at] = orders[1, at]
    if value < this.best:
        this.best = value
        for row in range(len(best)):
            for at in range(best.shape[1]):
                best[row, at] = placed[row, at]
    return True
