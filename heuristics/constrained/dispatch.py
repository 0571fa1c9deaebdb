"""Runs a shop by the jobs' ranks: the pool that is free first takes the best of the work that waits for it.

Operations that are tied by a longest wait form a *batch*, which is placed in one go. Under no-wait or
blocking a whole job is one. Then no pool can judge it, so the jobs share one queue and go by rank alone.
"""

import numpy as np

from schedcert.heuristics.constrained.hours import NEVER, Hours, next_open
from schedcert.heuristics.constrained.job_ranks import after_predecessors
from schedcert.heuristics.constrained.packed_rules import PackedRules, RuleArrays, starts_of
from schedcert.heuristics.constrained.profiles import Profiles
from schedcert.heuristics.constrained.serial import MAX_RAISES, begin_trial, place_next
from schedcert.heuristics.constrained.slots import find_slot, ready_time
from schedcert.heuristics.constrained.timetable import ANY_CHOICE, Timetable, setup_between, take_back
from schedcert.numeric.bundles import Bundle
from schedcert.numeric.compiling import inlined_kernel, inner_kernel
from schedcert.numeric.lanes import lowest_bit
from schedcert.numeric.numbers import Int64s

WORD_BITS = 64
# A pool looks for the true slots of so many operations before it picks one.
MAX_PROBES = 6
# So many waiting operations are looked at for one unit of work.
GLANCES_PER_WORK = 3
# A job of the one queue seeks no gap before all those that are listed about so many positions before it.
LOOK_BACK = 400
PATIENCE_PER_JOB = 1000
MAX_QUEUE_CELLS = 20_000_000


class Queues(Bundle):
    """A queue is a set of ranks, in bits. A job waits with the first operation of its next batch."""

    words: int
    is_one_queue: int
    # Idle time and set-ups cost their penalty times `ranks_per_time` for each unit.
    ranks_per_time: float
    idle_penalty: float
    setup_penalty: float

    # By operation: the end of its batch, and the batches of other jobs that wait for it.
    batch_end: Int64s
    first_follower: Int64s
    follower: Int64s
    # For how many things a batch waits: its own job, and other batches.
    awaited_at_first: Int64s
    awaited: Int64s
    # By job.
    rank: Int64s
    # By rank.
    waiting: Int64s
    ready: Int64s
    # By pool. It `wakes` no sooner than it is `free`, once something is ready.
    bits: Int64s
    free: Int64s
    wakes: Int64s
    # By machine: the end of the last operation that it took from a queue, and that operation.
    busy_until: Int64s
    last_taken: Int64s


@inner_kernel
def _join(model: RuleArrays, table: Timetable, hours: Hours, queues: Queues, operation: int) -> None:
    """One more thing that the batch waits for is placed. After the last, it joins its pools' queues."""
    queues.awaited[operation] -= 1
    if queues.awaited[operation] > 0:
        return
    rank = queues.rank[model.job[operation]]
    queues.waiting[rank] = operation
    if queues.is_one_queue:
        queues.bits[rank // WORD_BITS] |= 1 << rank % WORD_BITS
        return
    ready = min(ready_time(model, table, hours, operation, model.first_choice[operation]), model.horizon)
    queues.ready[rank] = ready
    for choice in range(model.first_choice[operation], model.first_choice[operation + 1]):
        if model.is_allowed[choice]:
            pool = model.pool[choice]
            queues.bits[pool * queues.words + rank // WORD_BITS] |= 1 << rank % WORD_BITS
            opens = min(next_open(hours, pool, max(queues.free[pool], ready)), model.horizon)
            queues.wakes[pool] = min(queues.wakes[pool], opens)


@inlined_kernel
def _choice_in(model: RuleArrays, operation: int, pool: int) -> int:
    choice: int = model.first_choice[operation]
    while model.pool[choice] != pool:
        choice += 1
    return choice


@inner_kernel
def _pick(
    model: RuleArrays, table: Timetable, hours: Hours, profiles: Profiles, queues: Queues, pool: int
) -> int:
    """The operation that the pool takes. If none is there yet, it is -1, and the pool wakes later."""
    now = queues.wakes[pool]
    has_setups = model.setups_at[pool] >= 0
    idle_cost = queues.idle_penalty * queues.ranks_per_time
    setup_cost = queues.setup_penalty * queues.ranks_per_time
    least = np.inf
    chosen = -1
    soonest = NEVER
    glances = probes = 0
    for at in range(queues.words):
        word = queues.bits[pool * queues.words + at]
        while word and not (soonest <= now and (WORD_BITS * at >= least or probes >= MAX_PROBES)):
            rank = WORD_BITS * at + lowest_bit(word)
            word &= word - 1
            glances += 1
            operation = queues.waiting[rank]
            soonest = min(soonest, queues.ready[rank])
            idle = max(queues.ready[rank] - now, 0)
            cost = rank + idle_cost * idle
            setup = 0
            if has_setups and cost < least:
                setup = setup_between(model, pool, queues.last_taken[model.first_machine[pool]], operation)
                cost += setup_cost * setup
            if cost < least and idle == 0 and model.uses[operation]:
                probes += 1
                table.wish[operation] = _choice_in(model, operation, pool)
                find_slot(model, table, hours, profiles, operation, now)
                cost += idle_cost * max(table.start[operation] - now - setup, 0)
            if cost < least:
                least = cost
                chosen = operation
    table.work += 1 + glances // GLANCES_PER_WORK
    if soonest <= now:
        return chosen
    queues.wakes[pool] = NEVER if chosen < 0 else min(next_open(hours, pool, soonest), model.horizon)
    return -1


@inner_kernel
def _note_taken(model: RuleArrays, table: Timetable, hours: Hours, queues: Queues, operation: int) -> None:
    pool = model.pool[table.choice[operation]]
    machine = table.machine[operation]
    if machine < 0:
        return
    queues.busy_until[machine] = max(queues.busy_until[machine], table.leaves[operation])
    queues.last_taken[machine] = operation
    free = NEVER
    for each in range(model.first_machine[pool], model.first_machine[pool + 1]):
        free = min(free, queues.busy_until[each])
    queues.free[pool] = free
    queues.wakes[pool] = max(queues.wakes[pool], min(next_open(hours, pool, free), model.horizon))


@inlined_kernel
def _next_by_rank(table: Timetable, queues: Queues) -> tuple[int, int]:
    """The first operation of the best job in the one queue, and the time from which it seeks gaps."""
    at = 0
    while queues.bits[at] == 0:
        at += 1
    rank = WORD_BITS * at + lowest_bit(queues.bits[at])
    queues.bits[at] &= queues.bits[at] - 1
    table.patience += PATIENCE_PER_JOB
    if table.depth < LOOK_BACK:
        return queues.waiting[rank], 0
    floor = NEVER
    for back in range(table.depth - LOOK_BACK, table.depth - LOOK_BACK // 2):
        floor = min(floor, table.start[table.order[back]])
    return queues.waiting[rank], floor


@inlined_kernel
def _next_by_pools(
    model: RuleArrays, table: Timetable, hours: Hours, profiles: Profiles, queues: Queues
) -> tuple[int, int]:
    """The operation that is picked next, and the time of that."""
    first = -1
    pool = 0
    while first < 0:
        for other in range(model.pool_count):
            pool = other if queues.wakes[other] < queues.wakes[pool] else pool
        table.work += 1 + model.pool_count // GLANCES_PER_WORK
        first = _pick(model, table, hours, profiles, queues, pool)
    rank = queues.rank[model.job[first]]
    for choice in range(model.first_choice[first], model.first_choice[first + 1]):
        queues.bits[model.pool[choice] * queues.words + rank // WORD_BITS] &= ~(1 << rank % WORD_BITS)
    # A machine that has closed for good must not hold up the others.
    return first, queues.wakes[pool] if queues.wakes[pool] < model.horizon else 0


@inlined_kernel
def _reset(model: RuleArrays, queues: Queues) -> None:
    for operation in range(model.size):
        queues.awaited[operation] = queues.awaited_at_first[operation]
    for pool in range(model.pool_count):
        queues.free[pool] = 0
        queues.wakes[pool] = NEVER
    for machine in range(model.machine_count):
        queues.busy_until[machine] = 0
        queues.last_taken[machine] = -1


@inner_kernel
def dispatch(
    model: RuleArrays, table: Timetable, hours: Hours, profiles: Profiles, queues: Queues, mean_time: float
) -> None:
    """Fill the timetable anew. A mean time that is lost costs its penalty times the jobs' number in ranks."""
    take_back(model, table, hours, profiles, 0)
    begin_trial(model, table, 0, model.size)
    _reset(model, queues)
    queues.ranks_per_time = model.job_count / mean_time
    for job in range(model.job_count):
        if model.first_operation[job] < model.first_operation[job + 1]:
            _join(model, table, hours, queues, model.first_operation[job])
    while table.depth < model.size:
        if queues.is_one_queue:
            first, floor = _next_by_rank(table, queues)
        else:
            first, floor = _next_by_pools(model, table, hours, profiles, queues)
        end = queues.batch_end[first]
        listed = table.depth
        for operation in range(first, end):
            table.order[listed] = operation
            table.position[operation] = listed
            table.wish[operation] = ANY_CHOICE
            table.floor[operation] = floor
            # A batch may have to pass many gaps.
            table.raises[operation] = -MAX_RAISES * model.job_count if end > first + 1 else 0
            listed += 1
        while table.depth < listed:
            place_next(model, table, hours, profiles, 0)
        _note_taken(model, table, hours, queues, first)
        if end < model.first_operation[model.job[first] + 1]:
            _join(model, table, hours, queues, end)
        for at in range(queues.first_follower[first], queues.first_follower[end]):
            _join(model, table, hours, queues, queues.follower[at])


def suits_dispatch(packed: PackedRules) -> bool:
    model = packed.model
    is_small = model.pool_count * max(model.size, model.job_count) <= MAX_QUEUE_CELLS
    return bool(model.fills_gaps and model.machine_count and not packed.rules.budgets and is_small)


def _batches(packed: PackedRules) -> Int64s:
    """By operation, the first of its batch."""
    model = packed.model
    operations = packed.operations
    # How many ties span each operation and the one before it.
    ties = np.zeros(packed.size + 1, dtype=np.int64)
    back = (model.later < model.earlier) & (model.earlier < packed.size)
    back[back] = model.job[model.later[back]] == model.job[model.earlier[back]]
    np.add.at(ties, model.later[back] + 1, 1)
    np.add.at(ties, model.earlier[back] + 1, -1)
    is_tied = (np.cumsum(ties)[:-1] > 0) | bool(model.no_wait or model.blocking)
    is_tied &= np.diff(operations.job, prepend=-1) == 0
    return np.maximum.accumulate(np.where(is_tied, 0, np.arange(packed.size)))


def _waits_between_jobs(packed: PackedRules) -> tuple[Int64s, Int64s]:
    """Pairs of an operation and one of another job that follows it. They form no circle."""
    model = packed.model
    operation_of = packed.operation_of_node()
    earlier = operation_of[model.earlier]
    later = operation_of[model.later]
    turn = np.argsort(after_predecessors(packed.rules, range(model.job_count)))
    is_kept = (model.length >= 0) & (model.to_end == 0) & (turn[model.job[earlier]] < turn[model.job[later]])
    by_earlier = np.argsort(earlier[is_kept], kind="stable")
    return earlier[is_kept][by_earlier], later[is_kept][by_earlier]


def queues_of(packed: PackedRules) -> Queues:
    model = packed.model
    queues = Queues()
    queues.words = -(-model.job_count // WORD_BITS)
    queues.is_one_queue = model.no_wait or model.blocking
    batch = _batches(packed)
    queues.batch_end = np.searchsorted(batch, batch, side="right")
    earlier, later = _waits_between_jobs(packed)
    queues.first_follower = starts_of(earlier, packed.size)
    queues.follower = batch[later]
    queues.awaited_at_first = 1 + np.bincount(queues.follower, minlength=packed.size)
    queues.awaited = np.zeros(packed.size, dtype=np.int64)
    queues.rank, queues.waiting, queues.ready = np.zeros((3, model.job_count), dtype=np.int64)
    queues.bits = np.zeros(model.pool_count * queues.words, dtype=np.int64)
    queues.free, queues.wakes = np.zeros((2, model.pool_count), dtype=np.int64)
    queues.busy_until, queues.last_taken = np.zeros((2, model.machine_count), dtype=np.int64)
    return queues
