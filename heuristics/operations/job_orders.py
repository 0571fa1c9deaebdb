"""Kernels for annealing on a job order, however it is decoded.

Row 0 of `orders` is the present order, and row 1 the one on trial.
"""

from schedcert.heuristics.operations.acceptance import accepts, value_and_energy
from schedcert.heuristics.operations.kernels import Indices, RandomState, Records
from schedcert.heuristics.order_moves import move_job
from schedcert.numeric.compiling import inner_kernel
from schedcert.numeric.lanes import uniform
from schedcert.numeric.numbers import Int64s


@inner_kernel
def propose(orders: Indices, is_changed: bool, state: RandomState) -> None:
    """Swap two jobs or move one, and more often near than far."""
    trial = orders[1]
    count = orders.shape[1]
    for at in range(count):
        trial[at] = orders[0, at]
    if not is_changed:
        return
    source = int(uniform(state) * count)
    distance = int(count ** uniform(state))
    target = min(max(source + (distance if uniform(state) < 0.5 else -distance), 0), count - 1)
    move_job(trial, source, target, uniform(state) < 0.4)


@inner_kernel
def accept_or_reject(
    orders: Indices,
    jobs: Records,
    ends: Int64s,
    placed: Int64s,
    chain: Records,
    best: Int64s,
    state: RandomState,
) -> bool:
    """Take the trial order if annealing accepts it, and say so. It was decoded into `ends` and `placed`."""
    this = chain[0]
    value, energy = value_and_energy(jobs, ends, chain)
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
