"""`auto` and `search` for lex.

Sorts settle the first two terms. What is left is to shuffle each block of jobs with equal w/p, within its
deadlines, for the least earliness; the blocks do not affect each other, and the worst one decides.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from schedcert.engine.single.job_costs import BestSequence, Costs
from schedcert.engine.single.sequencing import Jobs, Publisher, SingleRun, best_order, tie_blocks
from schedcert.instances.bound import Bound
from schedcert.models.single.branch import PathProblem
from schedcert.models.single.first_multipliers import FirstMultipliers
from schedcert.models.single.terms import LeastTerms
from schedcert.models.single.tree import BranchAndBound
from schedcert.numeric.numbers import Int64s
from schedcert.problems.single.auto import ask_a_solver
from schedcert.problems.single.branching import FIRST_ROUNDS, SOURCE, SearchAndBranch, search_alone

MAX_JOBS_FOR_CPSAT = 200


class _Blocks:
    """An order that is optimal in the first two terms, and a bound on its third."""

    def __init__(self, run: SingleRun, publish: Publisher) -> None:
        self.run = run
        self.publish = publish
        self.jobs = Jobs.of(run.instance, run.objective)
        self.terms = LeastTerms.of(self.jobs, run.stopped)
        self.blocks = tie_blocks(self.jobs)
        self.order = min(best_order(run), self.terms.tardiness.order, key=self.jobs.score).copy()
        # By block, the position of its first job, and the moment at which it starts.
        self.firsts = np.cumsum([0] + [len(block) for block in self.blocks[:-1]])
        self.starts = np.cumsum(self.jobs.p[self.order])[self.firsts] - self.jobs.p[self.order[self.firsts]]
        self.completion, self.tardiness, self.floor = self.terms.values
        self.searches = 0
        publish(self.order.copy())

    def _incumbent(self, number: int) -> BestSequence:
        block = self.blocks[number]
        first = self.firsts[number]
        places = self.order[first : first + len(block)]

        def splice(order: Int64s) -> None:
            places[:] = block[order]
            self.publish(self.order.copy())

        costs = Costs.of_block(self.jobs, block, int(self.starts[number]), self.tardiness)
        by_job = np.argsort(block)
        return BestSequence(costs, by_job[np.searchsorted(block, places, sorter=by_job)], splice, self.floor)

    def worst_first(self) -> Iterator[tuple[int, BestSequence]]:
        """The blocks that are above the floor, each after a short search."""
        jobs = self.jobs
        earliness = np.maximum.reduceat((jobs.h * (jobs.d - jobs.ends(self.order)))[self.order], self.firsts)
        for number in np.argsort(-earliness, kind="stable").tolist():
            if earliness[number] <= self.floor or self.run.stopped():
                return
            incumbent = self._incumbent(number)
            self.searches += 1
            search_alone(replace(self.run, seed=self.run.seed + self.searches), incumbent, FIRST_ROUNDS)
            if not incumbent.settled:
                yield number, incumbent

    def prove(self, number: int, incumbent: BestSequence) -> None:
        problem = None if self.run.stopped() else PathProblem.of(incumbent.costs)
        if problem is None:
            return
        unit = self.jobs.unit
        header = {"terms": self.terms.certificate, "block": number}

        def bound_of(value: int, proof: dict[str, Any]) -> Bound:
            return Bound(
                self.completion * unit, SOURCE, proof | header, later=(self.tardiness * unit, value * unit)
            )

        start = FirstMultipliers.of_prices(np.zeros(len(incumbent.costs)))
        tree = BranchAndBound(incumbent, problem, start, floors=(0, 0))
        self.floor = SearchAndBranch(self.run, tree, bound_of).carry_out()

    def keep_searching(self) -> None:
        """Lower the worst block, again and again."""
        for _ in range(self.run.iterations or 2**62):
            if next(self.worst_first(), None) is None:
                return


def auto(run: SingleRun) -> None:
    with Publisher(run) as publish:
        blocks = _Blocks(run, publish)
        for number, incumbent in sorted(blocks.worst_first(), key=lambda each: -each[1].value):
            incumbent.floor = blocks.floor
            if not incumbent.settled:
                blocks.prove(number, incumbent)
        publish.flush()
        ask_a_solver(run, MAX_JOBS_FOR_CPSAT)
        blocks.keep_searching()


def search(run: SingleRun) -> None:
    with Publisher(run) as publish:
        _Blocks(run, publish).keep_searching()
