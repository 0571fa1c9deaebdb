"""Random moves on a list that holds each job's operations together: a permutation's, or one without waits."""

from schedcert.heuristics.constrained.list_edits import Scratch, below, carry, random_distance, wish_for
from schedcert.heuristics.constrained.packed_rules import RuleArrays
from schedcert.heuristics.constrained.timetable import ANY_CHOICE, Timetable
from schedcert.heuristics.operations.kernels import RandomState
from schedcert.numeric.compiling import inlined_kernel, inner_kernel
from schedcert.numeric.lanes import uniform

# The shares of the moves that change an open shop's route, and that let two jobs change places.
REROUTING = 0.3
EXCHANGING = 0.25
# The chance that a job which moves may take other machines, or goes to another factory.
RECHOOSING = 0.5


@inner_kernel
def _edge(model: RuleArrays, table: Timetable, job: int, step: int) -> int:
    """The position of the job's operation that stands furthest in that direction."""
    edge: int = table.position[model.first_operation[job]]
    while 0 <= edge + step < model.size and model.job[table.order[edge + step]] == job:
        edge += step
    return edge


@inner_kernel
def _move_past(
    model: RuleArrays, table: Timetable, scratch: Scratch, job: int, other: int, step: int
) -> None:
    """The other job stands in that direction."""
    source = _edge(model, table, job, step)
    target = _edge(model, table, other, step)
    for turn in range(model.first_operation[job + 1] - model.first_operation[job]):
        carry(model, table, scratch, table.order[source - turn * step], target - turn * step)


@inlined_kernel
def _factory_of(model: RuleArrays, table: Timetable, job: int) -> int:
    first = model.first_operation[job]
    return table.choice[first] - model.first_choice[first]


@inner_kernel
def _send(model: RuleArrays, table: Timetable, job: int, factory: int) -> None:
    """Without factories, each of its operations may take any choice."""
    for operation in range(model.first_operation[job], model.first_operation[job + 1]):
        choice = model.first_choice[operation] + factory if model.factory_count > 1 else ANY_CHOICE
        wish_for(model, table, operation, choice)


@inner_kernel
def change_by_job(
    model: RuleArrays, table: Timetable, scratch: Scratch, operation: int, state: RandomState
) -> None:
    job = model.job[operation]
    first = model.first_operation[job]
    count = model.first_operation[job + 1] - first
    if model.is_open and uniform(state) < REROUTING:
        carry(model, table, scratch, operation, table.position[first + below(count, state)])
        return
    at = table.position[operation] + random_distance(model, state) * max(1, count // 2)
    if not 0 <= at < model.size:
        at = below(model.size, state)
    other = model.job[table.order[at]]
    exchanges = other != job and uniform(state) < EXCHANGING
    if other != job:
        step = 1 if at > table.position[operation] else -1
        neighbour = model.job[table.order[_edge(model, table, job, step) + step]]
        _move_past(model, table, scratch, job, other, step)
        if exchanges and neighbour != other:
            _move_past(model, table, scratch, other, neighbour, -step)
    if uniform(state) >= RECHOOSING:
        return
    if exchanges:
        _send(model, table, other, _factory_of(model, table, job))
        _send(model, table, job, _factory_of(model, table, other))
    else:
        _send(model, table, job, below(model.factory_count, state))
