"""Replay the entries of a refutation.

An entry is a clause, and the steps that lead from its denial to a contradiction. That is reverse unit
propagation with hints, as in the LRAT proofs of SAT solvers. An entry with no literals assumes nothing, so
what its steps conclude stays.
"""

from schedcert.numeric.compiling import inner_kernel, lean_kernel
from schedcert.verify.clauses.rules import LITERAL_COLUMNS, SIDE, VALUE
from schedcert.verify.clauses.state import (
    CONTRADICTED,
    MALFORMED,
    REPLAYING,
    TOO_LONG,
    UNPROVEN,
    Replay,
    at_most,
    keep_changes,
    read_number,
    undo_changes,
)
from schedcert.verify.clauses.steps import apply_step

# Every time on the grid is below this.
MAX_TIME = 2**30
MAX_WORK = 10**10
END_OF_STEPS = 0


@inner_kernel
def _read_value(replay: Replay, side: int) -> int:
    """The value of a literal on this side. For a time, the proof gives t in x >= t or in x <= t."""
    if side >= replay.time_sides:
        return 1
    time = read_number(replay, MAX_TIME)
    is_upper_bound = side % 2 == 1
    return 1 - time if is_upper_bound else time


@inner_kernel
def _deny_literals(replay: Replay, count: int) -> int:
    """Read the literals of the next clause into their places, and assume that each is false.

    Returns the place after the last. No step can cite the clause before it has been derived.
    """
    place = replay.clause_begins[replay.clause_count]
    for _ in range(count):
        side = read_number(replay, replay.side_count)
        value = _read_value(replay, side)
        if replay.outcome == MALFORMED:
            break
        replay.literals[place + SIDE] = side
        replay.literals[place + VALUE] = value
        place += LITERAL_COLUMNS
        at_most(replay, side, value - 1)
    return place


@inner_kernel
def _follow_steps(replay: Replay) -> None:
    step_limit = replay.first_clause_step + replay.clause_count
    while replay.work < MAX_WORK:
        step = read_number(replay, step_limit)
        if step == END_OF_STEPS:
            break
        apply_step(replay, step)


@lean_kernel
def replay_proof(replay: Replay) -> int:
    """Returns CONTRADICTED if a contradiction is reached with nothing assumed, and otherwise why not."""
    while replay.position < replay.proof_size and replay.work < MAX_WORK:
        literal_count = read_number(replay, replay.side_count)
        clause_end = _deny_literals(replay, literal_count)
        if replay.outcome != MALFORMED:
            _follow_steps(replay)
        if replay.outcome == MALFORMED:
            return MALFORMED
        if literal_count == 0:
            if replay.outcome == CONTRADICTED:
                return CONTRADICTED
            keep_changes(replay)
        elif replay.outcome == CONTRADICTED:
            # The literals cannot all be false, so they are a clause.
            undo_changes(replay)
            replay.outcome = REPLAYING
            replay.clause_count += 1
            replay.clause_begins[replay.clause_count] = clause_end
        else:
            break
    return UNPROVEN if replay.work < MAX_WORK else TOO_LONG
