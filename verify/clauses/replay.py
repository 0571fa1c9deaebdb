"""Replay a refutation. A step raises only a bound that its rule implies, so a wrong one does nothing."""

from schedcert.numeric.bundles import Bundle, Int8s, Int32s
from schedcert.numeric.compiling import inner_kernel, lean_kernel
from schedcert.numeric.numbers import Int64s

REPLAYING, CONTRADICTED, MALFORMED, UNPROVEN, TOO_LONG = range(5)
MAX_NUMBER, MAX_WORK = 2**30, 10**10


class Replay(Bundle):
    """The arrays of `Rules`, with room for the clauses that the proof adds."""

    outcome: int
    work: int
    proof: Int8s
    proof_size: int
    position: int
    # Each side's bound now, and with nothing assumed; and the sides for which the two differ.
    bound: Int64s
    settled: Int64s
    changed: Int64s
    change_count: int
    side_count: int
    time_sides: int
    arcs: Int64s
    arc_count: int
    literals: Int32s
    clause_begins: Int32s
    clause_count: int
    members: Int64s
    member_count: int


@inner_kernel
def _number(replay: Replay, limit: int) -> int:
    """The next number: seven bits a byte, lowest first. One that is not below the limit spoils the proof."""
    number = shift = 0
    while replay.position < replay.proof_size and shift < 35:
        byte = replay.proof[replay.position]
        replay.position += 1
        number |= (byte & 127) << shift
        shift += 7
        if byte >= 0:
            if number < limit:
                return number
            break
    replay.outcome = MALFORMED
    return 0


@inner_kernel
def _hold(replay: Replay, side: int, value: int) -> None:
    """After a contradiction nothing changes, so bounds stay small."""
    if replay.outcome == REPLAYING and value > replay.bound[side]:
        if replay.bound[side] == replay.settled[side]:
            replay.changed[replay.change_count] = side
            replay.change_count += 1
        replay.bound[side] = value
        if value + replay.bound[side ^ 1] > 1:
            replay.outcome = CONTRADICTED


@inner_kernel
def _arc_step(replay: Replay, arc: int) -> None:
    """If the guard holds, the head is at least the tail plus the length."""
    arcs, bound = replay.arcs, replay.bound
    guard, tail, head, length = arcs[4 * arc], arcs[4 * arc + 1], arcs[4 * arc + 2], arcs[4 * arc + 3]
    if bound[tail] + length + bound[head ^ 1] > 1:
        _hold(replay, guard ^ 1, 1)
    elif bound[guard] == 1:
        _hold(replay, head, bound[tail] + length)
        _hold(replay, tail ^ 1, bound[head ^ 1] + length)


@inner_kernel
def _clause_step(replay: Replay, clause: int) -> None:
    """If all literals but one are false, that one holds."""
    literals, last, open_count = replay.literals, replay.clause_begins[clause], 0
    for at in range(last, replay.clause_begins[clause + 1], 2):
        if replay.bound[literals[at] ^ 1] + literals[at + 1] <= 1:
            last, open_count = at, open_count + 1
        replay.work += 1
    if open_count <= 1:
        _hold(replay, literals[last], literals[last + 1])


@inner_kernel
def _window_step(replay: Replay, target: int, backwards: int) -> None:
    """The last of a set on one machine ends no sooner than the set's first start plus its work. That is the
    target, if each of the others precedes it or must end sooner."""
    members, bound = replay.members, replay.bound
    side, own, taken = members[6 * target] ^ backwards, members[6 * target + 1], members[6 * target + 2]
    first, end = members[6 * target + 4], members[6 * target + 5]
    start, latest, work, all_precede, named = 2**40, -(2**40), own, True, 0
    for member in range(first, end):
        named = named >> 1 if (member - first) % 7 else _number(replay, 128)
        if not named & 1 or member == target:
            continue
        other, length = members[6 * member] ^ backwards, members[6 * member + 1]
        pair = members[6 * min(member, target) + 3] + abs(member - target) - 1
        if bound[replay.arcs[4 * (2 * pair + ((member > target) ^ backwards))]] == 1:
            _hold(replay, taken, 1)
        elif bound[members[6 * member + 2]] == 1:
            latest, all_precede = max(latest, 1 - bound[other ^ 1] + (1 - backwards) * length), False
        else:
            continue
        start, work = min(start, bound[other] - backwards * length), work + length
    if start == 2**40 or not all_precede:
        start = min(start, bound[side] - backwards * own)
    if start + work > latest:
        value = start + work - (1 - backwards) * own
        if value + bound[side ^ 1] > 1:
            _hold(replay, taken ^ 1, 1)
        elif bound[taken] == 1:
            _hold(replay, side, value)


@lean_kernel
def replay_proof(replay: Replay) -> int:
    """An entry is a clause and the steps from its denial to a contradiction, or else steps alone, whose
    conclusions stay. Returns CONTRADICTED if those contradict each other."""
    first_arc = 1 + 2 * replay.member_count
    first_clause = first_arc + replay.arc_count
    while replay.position < replay.proof_size and replay.work < MAX_WORK:
        size, put = _number(replay, replay.side_count), replay.clause_begins[replay.clause_count]
        for _ in range(size):
            side = _number(replay, replay.side_count)
            value = _number(replay, MAX_NUMBER) if side < replay.time_sides else 1
            value = 1 - value if side < replay.time_sides and side & 1 else value
            if replay.outcome == MALFORMED:
                return MALFORMED
            replay.literals[put], replay.literals[put + 1] = side, value
            put += 2
            _hold(replay, side ^ 1, 2 - value)
        while replay.work < MAX_WORK:
            step = _number(replay, first_clause + replay.clause_count)
            if step >= first_clause:
                _clause_step(replay, step - first_clause)
            elif step >= first_arc:
                _arc_step(replay, step - first_arc)
            elif step:
                _window_step(replay, (step - 1) >> 1, (step - 1) & 1)
            else:
                break
        if replay.outcome == MALFORMED or (replay.outcome == CONTRADICTED and not size):
            return replay.outcome
        if size and replay.outcome != CONTRADICTED:
            break
        for at in range(replay.change_count):
            side = replay.changed[at]
            replay.bound[side] = replay.settled[side] = replay.settled[side] if size else replay.bound[side]
        replay.outcome, replay.change_count = REPLAYING, 0
        replay.clause_count += size > 0
        replay.clause_begins[replay.clause_count] = put
    return UNPROVEN if replay.work < MAX_WORK else TOO_LONG
