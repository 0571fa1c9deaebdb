"""What is known at one point of a refutation, and the few actions that read and change it."""

from schedcert.numeric.bundles import Bundle, Int8s, Int32s
from schedcert.numeric.compiling import inner_kernel
from schedcert.numeric.numbers import Int64s

# The states of a replay. It goes on only while it is REPLAYING.
REPLAYING, CONTRADICTED, MALFORMED, UNPROVEN, TOO_LONG = range(5)

# A number of the proof has this many bits in each of its bytes, and at most five bytes.
BITS_PER_BYTE = 7
BYTE_VALUES = 2**BITS_PER_BYTE
MAX_BITS = 5 * BITS_PER_BYTE


class Replay(Bundle):
    """The tables of `Rules`, each flattened row by row, with room for the clauses that the proof adds."""

    outcome: int
    # The number of literals and costs that have been looked at.
    work: int

    proof: Int8s
    proof_size: int
    position: int

    side_count: int
    time_sides: int
    # By side: its lower bound now, and its lower bound with nothing assumed.
    lower: Int64s
    settled: Int64s
    # The sides for which those two differ.
    changed: Int64s
    change_count: int

    # Under a sum, the jobs' costs, and what they may add up to. Under a maximum there are no such rows.
    costs: Int64s
    job_count: int
    counts_jobs: int
    grid: int
    target: int

    members: Int64s
    arcs: Int64s
    literals: Int32s
    # Clause c takes the places of `literals` from clause_begins[c] up to clause_begins[c + 1].
    clause_begins: Int32s
    clause_count: int

    # The number of the first step of each rule.
    first_window_step: int
    first_arc_step: int
    first_cost_step: int
    first_clause_step: int


@inner_kernel
def read_number(replay: Replay, limit: int) -> int:
    """The proof's next number. If there is none, or it is not below the limit, the proof is malformed."""
    number = 0
    shift = 0
    while replay.position < replay.proof_size and shift < MAX_BITS:
        byte = replay.proof[replay.position]
        replay.position += 1
        number |= (byte & (BYTE_VALUES - 1)) << shift
        shift += BITS_PER_BYTE
        # The lowest bits come first. A byte's top bit, which is its sign, says that another follows.
        if byte >= 0:
            if number < limit:
                return number
            break
    replay.outcome = MALFORMED
    return 0


@inner_kernel
def opposite(side: int) -> int:
    """The other side of the same variable. The two add up to 1."""
    return side ^ 1


@inner_kernel
def upper(replay: Replay, side: int) -> int:
    """The greatest value that a side may still have."""
    return 1 - replay.lower[opposite(side)]


@inner_kernel
def is_true(replay: Replay, side: int) -> bool:
    """For a variable of 0 or 1."""
    return replay.lower[side] == 1


@inner_kernel
def at_least(replay: Replay, side: int, value: int) -> None:
    """Take it as known that the side is at least the value. This is the only place where a bound rises.

    After a contradiction nothing changes, so no bound can grow until it overflows.
    """
    if replay.outcome == REPLAYING and value > replay.lower[side]:
        if replay.lower[side] == replay.settled[side]:
            replay.changed[replay.change_count] = side
            replay.change_count += 1
        replay.lower[side] = value
        if value > upper(replay, side):
            replay.outcome = CONTRADICTED


@inner_kernel
def at_most(replay: Replay, side: int, value: int) -> None:
    at_least(replay, opposite(side), 1 - value)


@inner_kernel
def keep_changes(replay: Replay) -> None:
    for place in range(replay.change_count):
        side = replay.changed[place]
        replay.settled[side] = replay.lower[side]
    replay.change_count = 0


@inner_kernel
def undo_changes(replay: Replay) -> None:
    for place in range(replay.change_count):
        side = replay.changed[place]
        replay.lower[side] = replay.settled[side]
    replay.change_count = 0
