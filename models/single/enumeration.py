"""Every order of a few jobs, in exact arithmetic, by dynamic programming over subsets (Held and Karp).

Orders that begin with the same set of jobs can go on in the same ways, so only those beginnings that no other
beats in every criterion are carried on.
"""

from collections.abc import Callable
from typing import Final

import numpy as np

from schedcert.engine.single.sequencing import THREE_CRITERIA, Jobs, SingleRun, offer_order
from schedcert.instances.bound import Bound
from schedcert.instances.errors import InputError

MAX_JOBS = 16
MAX_JOBS_THREE_CRITERIA = 13

# The sum so far, the two maxima so far, and the jobs in order. Millions are made, and a named tuple takes
# several times as long to make.
Label = tuple[int, int, int, tuple[int, ...]]
TARDINESS: Final = 1
EARLINESS: Final = 2
ORDER: Final = 3


def _undominated(labels: list[Label]) -> list[Label]:
    kept: list[Label] = []
    for label in sorted(labels):
        for other in reversed(kept):
            if other[TARDINESS] <= label[TARDINESS] and other[EARLINESS] <= label[EARLINESS]:
                break
        else:
            kept.append(label)
    return kept


def undominated_orders(jobs: Jobs, stopped: Callable[[], bool]) -> list[Label] | None:
    """An order for each undominated score, in lexicographic order; None if stopped first."""
    count = len(jobs)
    maxima = int(jobs.objective in THREE_CRITERIA)
    p = jobs.p.tolist()
    d = jobs.d.tolist()
    w = jobs.w.tolist()
    h = jobs.h.tolist()
    labels: list[list[Label]] = [[(0, 0, 0, ())]]
    for subset in range(1, 2**count):
        if stopped():
            return None
        members = [job for job in range(count) if subset >> job & 1]
        end = sum(p[job] for job in members)
        costs = jobs.costs(np.full(count, end, dtype=jobs.p.dtype)).tolist()
        longer = []
        for job in members:
            late = maxima * w[job] * (end - d[job])
            early = maxima * h[job] * (d[job] - end)
            longer += [
                (total + costs[job], max(tardiness, late), max(earliness, early), (*order, job))
                for total, tardiness, earliness, order in labels[subset ^ (1 << job)]
            ]
        labels.append(_undominated(longer))
    return labels[-1]


def most_jobs(objective: str) -> int:
    return MAX_JOBS_THREE_CRITERIA if objective in THREE_CRITERIA else MAX_JOBS


def enumerate_orders(run: SingleRun) -> None:
    jobs = Jobs.of(run.instance, run.objective)
    most = most_jobs(run.objective)
    if len(jobs) > most:
        raise InputError(
            f"enumerate would not end: its work more than doubles with each job, and {len(jobs)} jobs are "
            f"beyond its limit of {most} for {run.objective}. The method auto proves larger instances"
        )
    labels = undominated_orders(jobs, run.stopped)
    if labels is not None:
        best = min((np.array(label[ORDER]) for label in labels), key=jobs.score)
        offer_order(run, best)
        first, *later = (term * jobs.unit for term in jobs.score(best))
        run.prove(Bound(first, "enumeration", solver="enumerate", later=tuple(later)))
