"""Chains of runs that each wait for the one before: as a bound, and as a proof that there is no schedule."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from schedcert.instances.base import counted
from schedcert.instances.bound import Certificate
from schedcert.instances.cyclic import CyclicInstance
from schedcert.numeric.numbers import text
from schedcert.verify.cyclic.curves import penalty
from schedcert.verify.cyclic.precedences import forwards, require_precedences
from schedcert.verify.fields import integers, require

# Of a longer chain, the explanation spells out only the two ends.
MAX_LINKS_IN_WORDS = 40


class _Penalties(NamedTuple):
    """That of a chain's first run for being early, and that of its last for being late."""

    early: int
    late: int


def _chain(instance: CyclicInstance, certificate: Certificate) -> tuple[list[int], int]:
    """The runs, and the least time from the first one's start to the last one's."""
    runs = integers(certificate, "runs", 0, instance.run_count - 1)
    require(len(runs), "the chain is empty")
    require_precedences(instance, runs[:-1], runs[1:])
    return runs.tolist(), int(instance.durations.ravel()[runs[:-1]].sum())


def chain_bound(instance: CyclicInstance, objective: str, certificate: Certificate) -> Fraction:
    """The critical path bound.

    The later the first run starts, the less early it is, and the later the last run must be. The larger of
    those two penalties is least where they meet, and no objective is below the largest penalty.
    """
    runs, length = _chain(instance, certificate)
    first = runs[0]
    last = runs[-1]
    # These four are starts of the first run.
    low = int(instance.earliest_starts.flat[first])
    high = int(instance.latest_starts.flat[last]) - length
    early_until = int(instance.window_starts.flat[first])
    late_from = int(instance.window_ends.flat[last]) - int(instance.durations.flat[last]) - length
    require(low <= high, "the instance has no schedule, and so no optimum to bound")

    def penalties(start: int) -> _Penalties:
        early = penalty(instance.early, np.array([first]), np.array([early_until - start], dtype=object))
        late = penalty(instance.late, np.array([last]), np.array([start - late_from], dtype=object))
        return _Penalties(int(early[0]), int(late[0]))

    while high - low > 1:
        middle = (low + high) // 2
        early, late = penalties(middle)
        if early > late:
            low = middle
        else:
            high = middle
    left = penalties(low)
    right = penalties(high)
    least = Fraction(min(max(left), max(right)))
    if left.early > left.late and right.early < right.late:
        # They cross in between. Over one unit both are straight.
        lead = left.early - left.late
        share = Fraction(lead, lead + right.late - right.early)
        least = left.late + share * (right.late - left.late)
    return least * instance.unit * instance.slope_unit


def chain_refutation(instance: CyclicInstance, certificate: Certificate) -> str:
    """A positive cycle in a system of difference constraints: even if the first run starts at its earliest
    and none waits, the last starts after its latest."""
    runs, length = _chain(instance, certificate)
    start = int(instance.earliest_starts.flat[runs[0]])
    latest = int(instance.latest_starts.flat[runs[-1]])
    excess = start + length - latest
    require(excess > 0, "the chain's last run can start by its latest start")

    def time(count: int) -> str:
        return text(count * instance.unit)

    def says(run: int, verb: str) -> str:
        cycle, machine = divmod(run, instance.machine_count)
        return f"machine {instance.machines[machine]} {verb} cycle {instance.cycles[cycle]}"

    lines = [f"{says(runs[0], 'cannot start')} before {time(start)}, its earliest start"]
    for link, run in enumerate(runs[:-1]):
        taken = int(instance.durations.flat[run])
        if min(link, len(runs) - 2 - link) < MAX_LINKS_IN_WORDS // 2:
            waits = f"{says(run, 'waits for that, so cannot start')} before {time(start)}"
            if link > 0:
                lines.append(waits)
            lines.append(f"it takes {time(taken)}, so {says(run, 'cannot end')} before {time(start + taken)}")
        elif link == MAX_LINKS_IN_WORDS // 2:
            skipped = counted(len(runs) - 1 - MAX_LINKS_IN_WORDS, "more run")
            lines.append(f"the certificate lists {skipped} here, each waiting for the one before")
        start += taken
    lines[-1] += f", but {says(runs[-1], 'must start')} by {time(latest)}"
    lines.append(f"that latest start would have to move by at least {time(excess)}")
    # A run's least start does not depend on any latest start, so these moves are needed and are enough.
    moves = forwards(instance, instance.earliest_starts) - instance.latest_starts
    needed = moves[moves > 0].tolist()
    if len(needed) == 1:
        lines[-1] += ", and that is enough"
    else:
        lines.append(
            f"in all, {len(needed)} latest starts would have to move, by up to {time(max(needed))} each "
            f"and {time(sum(needed))} together, and that is enough"
        )
    return "\n".join(lines)
