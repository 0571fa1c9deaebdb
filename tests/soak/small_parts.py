"""Long proofs whose parts are so small that even a shop of twenty operations needs many."""

import math
from contextlib import contextmanager
from dataclasses import replace
from itertools import count
from unittest.mock import patch

from schedcert.models.clauses import case_search
from schedcert.models.permutation.end_tree_stretches import StretchWork
from schedcert.proving import crew
from schedcert.proving.ordinary import OrdinaryMethods
from schedcert.proving.sites import ThreadSite

SLICE_SECONDS = 1e-6
# The first parts are too short for a conflict. The longest then double after so many, so that proofs end.
PARTS_PER_DOUBLING = 8
MOST_DOUBLINGS = 11
# The provers plan by what their parts take, which must not depend on the load.
SECONDS_OF_A_PART = 0.001


def _briefly(work, size):
    if isinstance(work, StretchWork):
        return replace(work, most_nodes=min(work.most_nodes, size), most_seconds=math.inf)(lambda: False)
    if isinstance(work, case_search.CaseSearch):
        slices = count(1)
        return replace(work, seconds=math.inf)(lambda: next(slices) >= size)
    return work(lambda: False)


@contextmanager
def in_small_parts(draw, most_parts, first_schedule):
    """A call with a folder ends after so many parts. The ordinary method gives it no help, and it starts
    from `first_schedule` only if it has none."""
    parts = count(1)
    boards = []

    def start(ordinary, _limit):
        run = ordinary._run
        boards.append(run.board)
        if run.best is None:
            run.offer(first_schedule)

    def perform(_site, work, _stopped, _seconds_left):
        part = next(parts)
        doublings = min(2 + part // PARTS_PER_DOUBLING, MOST_DOUBLINGS)
        outcome = _briefly(work, 2 ** draw.randint(doublings // 2, doublings))
        if part >= most_parts:
            boards[0].halted = True
        return replace(outcome, seconds=SECONDS_OF_A_PART) if hasattr(outcome, "seconds") else outcome

    with (
        patch.object(case_search, "SLICE_SECONDS", SLICE_SECONDS),
        patch.object(crew, "POLL_SECONDS", 0.005),
        patch.object(ThreadSite, "perform", perform),
        patch.object(OrdinaryMethods, "start", start),
        patch.object(OrdinaryMethods, "due_stint", return_value=None),
        patch.object(OrdinaryMethods, "take_the_rest", return_value=None),
    ):
        yield
