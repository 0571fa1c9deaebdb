"""The chain of operations that leads to a schedule's end, each having waited for the one before."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

from schedcert.explaining.waiting.gates import NO_OPERATION
from schedcert.explaining.waiting.pieces import IN_GENERAL, Cause, Piece
from schedcert.explaining.waiting.standstill import on_clock
from schedcert.explaining.waiting.waits import Waits
from schedcert.explaining.wording import in_a_row
from schedcert.instances.base import counted

# A leg is a part of the path on one machine. A project's take fewer words, so this many count as one.
PROJECT_LEGS_PER_LEG = 3


@dataclass(frozen=True)
class CriticalPath:
    """`operations` are in the order of time, and `times` add up to the makespan."""

    operations: list[int]
    times: dict[Cause, int]


def _step_back(waits: Waits, operation: int) -> tuple[int | None, bool]:
    """The operation that was the last to let this one start, and whether it did so by leaving the machine."""
    table = waits.table
    log = waits.log(operation)
    gate = waits.gates.gate[operation]
    on_machine = log.before[operation]
    left = 0 if on_machine is None else table.end[on_machine]
    stretches = log.standstills.get(operation)
    if stretches and (resource := stretches[-1].resource):
        user = resource.last_user_by(table.start[operation])
        if user is not None and table.end[user] > max(gate.opens, left):
            return user, False
    # The machine's clock stands still while it is closed, so real time breaks a tie.
    if (log.ready[operation], left) > (on_clock(log.hours, gate.opens), gate.opens):
        return on_machine, True
    return None if gate.before == NO_OPERATION else gate.before, False


def critical_path(waits: Waits) -> CriticalPath:
    table = waits.table
    reached = max(waits.job_ends)
    times: Counter[Cause] = Counter()

    def count(pieces: Iterable[Piece]) -> None:
        for piece in pieces:
            times[piece.cause] += piece.time

    # A job with no work may end last, at its release.
    if reached not in table.end:
        return CriticalPath([], {Cause.RELEASE: reached})
    path: dict[int, None] = {}
    operation: int | None = table.end.index(reached)
    while operation is not None:
        path[operation] = None
        start = table.start[operation]
        count(waits.under_way(operation, reached))
        before, is_on_machine = _step_back(waits, operation)
        # A negative lag can lead forwards in time, or round in a circle.
        if before is not None and (before in path or table.start[before] > start):
            before = None
        reached = 0 if before is None else min(table.end[before], start)
        wait = waits.log(operation).wait if is_on_machine else waits.before_start
        count(wait(operation, reached))
        operation = before
    return CriticalPath(list(reversed(path)), {cause: time for cause, time in times.most_common() if time})


def shares_in_words(waits: Waits, path: CriticalPath) -> str:
    """'5 operations, with 40 of work and 3 of set-ups'."""
    shares = [f"{waits.wording.length(time)} {IN_GENERAL[cause]}" for cause, time in path.times.items()]
    return f"{counted(len(path.operations), 'operation')}, with {in_a_row(shares) or 'no work'}"


def course_in_words(waits: Waits, path: CriticalPath, most_legs: int) -> str:
    """'jobs A and B on machine Saw > job B on machine Oven'. A project's legs are its jobs."""
    legs = []
    for machine, operations in groupby(path.operations, lambda operation: waits.log(operation).name):
        jobs = list(dict.fromkeys(waits.table.job[operation] for operation in operations))
        if machine:
            legs.append(f"{waits.wording.jobs(jobs)} on {machine}")
        else:
            legs += map(waits.wording.job, jobs)
    if not len(waits.table.naming.stations):
        most_legs *= PROJECT_LEGS_PER_LEG
    if len(legs) > most_legs:
        legs[most_legs - 2 : -1] = ["..."]
    return " > ".join(legs)
