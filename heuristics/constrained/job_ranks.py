"""Orders of the jobs to begin from: the most urgent first, but each after those that it waits for."""

import heapq
from collections.abc import Iterable, Sequence

from schedcert.instances.constraints.rules import Rules
from schedcert.instances.operations import Goal


def job_precedences(rules: Rules) -> list[tuple[int, int]]:
    """The pairs of jobs of which the second follows the first by some lag."""
    return [
        (lag.earlier.job, lag.later.job)
        for lag in rules.lags
        if lag.earlier.job != lag.later.job and lag.length >= 0 and not lag.later.is_end
    ]


def job_deadlines(rules: Rules) -> dict[int, int]:
    """The soonest hard limit of each job that has one."""
    deadlines: dict[int, int] = {}
    for limit in rules.limits:
        if limit.latest is not None:
            deadlines[limit.point.job] = min(limit.latest, deadlines.get(limit.point.job, limit.latest))
    return deadlines


def after_predecessors(rules: Rules, order: Sequence[int]) -> list[int]:
    """The order, with each job held back until those that it follows have gone."""
    return in_precedence(order, job_precedences(rules))


def in_precedence(order: Sequence[int], pairs: Iterable[tuple[int, int]]) -> list[int]:
    """The order, with the second of each pair held back until the first has gone. Circles stay in order."""
    rank = {job: at for at, job in enumerate(order)}
    followers: list[list[int]] = [[] for _ in order]
    waits_for = [0] * len(order)
    for before, after in pairs:
        followers[before].append(after)
        waits_for[after] += 1
    ready = [rank[job] for job in order if not waits_for[job]]
    gone: dict[int, None] = {}
    left = (job for job in order if job not in gone)
    while len(gone) < len(order):
        job = order[heapq.heappop(ready)] if ready else next(left)
        gone[job] = None
        for follower in followers[job]:
            waits_for[follower] -= 1
            if not waits_for[follower] and follower not in gone:
                heapq.heappush(ready, rank[follower])
    return list(gone)


def by_urgency(rules: Rules, goal: Goal) -> list[int]:
    """Hard deadlines first, then by due date, then by release date."""
    deadlines = job_deadlines(rules)
    release = rules.operations.release.tolist()
    due = goal.due.tolist()
    weights = goal.weights.tolist()

    def urgency(job: int) -> tuple[bool, int, bool, int, int]:
        return job not in deadlines, deadlines.get(job, 0), not weights[job], due[job], release[job]

    return after_predecessors(rules, sorted(range(len(release)), key=urgency))
