"""The local search and the branch and bound, side by side on all workers."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from schedcert.engine.single.job_costs import BestSequence
from schedcert.engine.single.sequencing import SingleRun
from schedcert.heuristics.single.search import IteratedLocalSearch
from schedcert.instances.bound import Bound
from schedcert.models.single import proof
from schedcert.models.single.tree import BranchAndBound

SOURCE = "paths over time"
FIRST_ROUNDS = 20
# A worker gives the search one round for this much of the tree's work, for each job.
WORK_FOR_A_ROUND = 100_000
# More workers than this would only get in the tree's way by searching while they wait for a branch.
IDLE_SEARCHERS = 3
SECONDS_AFTER_INTERRUPT = 0.5


def search_alone(run: SingleRun, incumbent: BestSequence, rounds: int | None = None) -> None:
    """Search on every worker, for so many rounds or as long as the run lasts."""
    limit = min((each for each in (rounds, run.iterations) if each is not None), default=None)

    def search_on(worker: int) -> None:
        search = IteratedLocalSearch(incumbent, (run.seed, worker, rounds or 0), run.stopped)
        while not (run.stopped() or incumbent.settled or search.rounds == limit):
            search.round()

    run.together([partial(search_on, worker) for worker in range(1 if rounds else run.workers)])


@dataclass(frozen=True)
class SearchAndBranch:
    """`bound_of` says what a bound on the tree's problem, with its certificate, means for the instance."""

    run: SingleRun
    tree: BranchAndBound
    bound_of: Callable[[int, dict[str, Any]], Bound]

    def _stopped(self) -> bool:
        run = self.run
        tree = self.tree
        return (
            run.stopped() or tree.incumbent.settled or tree.finished or run.time_left() < tree.check_seconds
        )

    def _work(self, worker: int) -> None:
        run = self.run
        tree = self.tree
        search = IteratedLocalSearch(tree.incumbent, (run.seed, worker, 1), self._stopped)
        round_work = WORK_FOR_A_ROUND * len(search.costs)
        # The tree's work for which the search has not yet had its rounds.
        owed = 0
        advances = 0
        while not self._stopped() and advances != run.iterations:
            if work := tree.advance(search.polish, self._stopped):
                advances += 1
                owed += work
                run.expect(self.bound_of(tree.bound, {}).value)
            elif worker < IDLE_SEARCHERS:
                search.round()
            else:
                time.sleep(0.002)
            while owed >= round_work and not self._stopped():
                search.round()
                owed -= round_work

    def _post(self, seconds: float, posted: int) -> int:
        """Post the best bound that can be checked in this time, if it beats `posted`. Returns the better."""
        bound = proof.affordable_bound(self.tree.root, self.tree.bound, self.tree.work_in(seconds))
        if bound > posted:
            self.run.prove(self.bound_of(bound, proof.certificate(self.tree.root, bound)))
        return max(bound, posted)

    def carry_out(self) -> int:
        """Work until the proof is complete or it is time to check it. Returns the bound that was posted."""
        run = self.run
        tree = self.tree
        run.together([partial(self._work, worker) for worker in range(run.workers)])
        posted = tree.incumbent.floor
        if tree.incumbent.settled:
            return posted
        if run.interrupted:
            return self._post(SECONDS_AFTER_INTERRUPT, posted)
        if tree.check_seconds > SECONDS_AFTER_INTERRUPT:
            # A long check may be cut off, so a short one goes first.
            posted = self._post(min(tree.check_seconds / 4, SECONDS_AFTER_INTERRUPT), posted)
        return self._post(run.time_left() + 0.3, posted)
