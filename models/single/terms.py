"""Each of the three criteria minimised alone: the paper's lower bound, and the orders that attain it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from schedcert.engine.single.sequencing import Jobs, tie_blocks
from schedcert.instances.bound import Bound
from schedcert.numeric.numbers import Int64s, Ints

# Up to this many jobs the minima are found exactly, whatever the time limit.
ALWAYS_EXACT = 2000


@dataclass(frozen=True, eq=False)
class Minimax:
    """A bound on a largest penalty, the set of jobs that shows it, and the best order found."""

    value: int
    witness: Int64s
    order: Int64s


def _least_maximum(
    p: Ints, due: Ints, weights: Ints, block_of: Int64s, stopped: Callable[[], bool]
) -> Minimax:
    """Minimise the largest weight * (end - due) by bisection, with the blocks kept in order."""
    never = int(p.sum()) + 1
    # The witness proves `low`, and the best order attains `high`.
    low = 0
    high = None
    witness = np.arange(0)
    best = np.arange(0)
    while high is None or (low < high and (len(p) <= ALWAYS_EXACT or not stopped())):
        cap = low if high is None else (low + high) // 2
        deadlines = np.where(weights > 0, due + cap // np.maximum(weights, 1), never)
        order = np.argsort(deadlines, kind="stable")
        order = order[np.argsort(block_of[order], kind="stable")]
        ends = np.cumsum(p[order])
        penalties = weights[order] * (ends - due[order])
        last = int(np.argmax(ends - deadlines[order]))
        if high is None or penalties.max() < high:
            high = max(0, int(penalties.max()))
            best = order
        if penalties[last] > cap:
            # Each job of the block up to here would miss its deadline as the last of them.
            head = order[: last + 1]
            witness = head[block_of[head] == block_of[order[last]]]
            low = int((weights[witness] * (ends[last] - due[witness])).min())
    return Minimax(low, witness, best)


@dataclass(frozen=True, eq=False)
class LeastTerms:
    """The least weighted completion, tardiness and earliness; under lex, within Smith's order."""

    jobs: Jobs
    order: Int64s
    tardiness: Minimax
    earliness: Minimax

    @classmethod
    def of(cls, jobs: Jobs, stopped: Callable[[], bool] = lambda: False) -> "LeastTerms":
        blocks = tie_blocks(jobs)
        order = np.concatenate(blocks)
        block_of = np.zeros(len(jobs), dtype=np.int64)
        if jobs.objective == "lex":
            block_of[order] = np.repeat(np.arange(len(blocks)), [len(block) for block in blocks])
        tardiness = _least_maximum(jobs.p, jobs.d, jobs.w, block_of, stopped)
        # Earliness is tardiness with time running backwards.
        mirrored = _least_maximum(jobs.p, jobs.horizon + jobs.p - jobs.d, jobs.h, -block_of, stopped)
        return cls(jobs, order, tardiness, Minimax(mirrored.value, mirrored.witness, mirrored.order[::-1]))

    @property
    def values(self) -> tuple[int, int, int]:
        return self.jobs.criteria(self.order)[0], self.tardiness.value, self.earliness.value

    @property
    def certificate(self) -> dict[str, object]:
        sets = {"tardy": self.tardiness.witness, "early": self.earliness.witness}
        return {"kind": "terms", "order": self.order, **sets}

    def bound(self) -> Bound:
        """No schedule beats, in any one criterion, the order that is best for that criterion alone."""
        first, *later = (value * self.jobs.unit for value in self.values)
        if self.jobs.objective == "lex":
            return Bound(first, "each term alone", self.certificate, later=tuple(later))
        return Bound(first + sum(later), "each term alone", self.certificate)
