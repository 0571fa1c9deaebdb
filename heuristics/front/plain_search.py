"""A simple search for a front in plain Python, which takes numbers of any size."""

import random
from collections.abc import Iterator

import numpy as np

from schedcert.engine.constrained.plans import job_ends
from schedcert.engine.front.archive import Archive, Values, is_at_most
from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.pace import Pace
from schedcert.heuristics.constrained.plain_search import (
    SECONDS_FOR_A_FAILURE,
    STALE_AFTER_TRIES,
    ListMaker,
    WorkList,
    overspent,
    value_of_ends,
)
from schedcert.heuristics.slices import SlicedSearch
from schedcert.instances.dispatching import Plan
from schedcert.instances.objectives import OBJECTIVES
from schedcert.instances.operations import Operations
from schedcert.instances.workshop import Workshop

# The chance that a changed list is changed once more before it is tried.
CHANGING_AGAIN = 0.3


def _machine_time(operations: Operations, objective: str, plan: Plan) -> int:
    """Under `max-workload`, each pool must be one machine."""
    turns = plan.sequence
    if operations.routing != "permutation":
        turns = turns[np.argsort(plan.start[turns], kind="stable")]
    loads = [0] * len(operations.pools)
    last_jobs = [-1] * len(operations.pools)
    setups = 0
    for job, choice in zip(operations.job[turns].tolist(), plan.choice[turns].tolist(), strict=True):
        pool = operations.pool[choice]
        loads[pool] += int(operations.time[choice])
        setups += operations.pools[pool].setup(last_jobs[pool], job)
        last_jobs[pool] = job
    return {"total-workload": sum(loads), "max-workload": max(loads), "total-setup": setups}[objective]


class PlainFrontSearch(SlicedSearch):
    """Changes one of its lists at random, and keeps those that none of its others beats."""

    def __init__(self, run: WorkshopRun, pace: Pace, archive: Archive, shop: Workshop, worker: int) -> None:
        super().__init__(pace)
        self._run = run
        self._archive = archive
        self._shop = shop
        self._goals = {name: shop.goal(name) for name in archive.objectives if name in OBJECTIVES}
        seed = run.seed * run.workers + worker
        self._lists = ListMaker(shop, [shop.goal("makespan"), *self._goals.values()][-1], seed)
        self._random = random.Random(f"front {seed}")
        # By excess and values. All have the least excess that has been met.
        self._kept: dict[Values, WorkList] = {}
        self._tries_in_vain = 0

    @property
    def stale(self) -> bool:
        return self._tries_in_vain >= STALE_AFTER_TRIES

    def aim_at(self, values: Values) -> None:
        """It takes no hints."""

    def conclude(self) -> None:
        """Nothing is held back."""

    def _excess_and_values(self, plan: Plan) -> Values:
        rules = self._shop.rules
        ends = job_ends(rules, plan)
        excess = overspent(rules, plan, ends)
        if rules.most_setup is not None:
            excess += max(0, _machine_time(rules.operations, "total-setup", plan) - rules.most_setup)
        values = (
            value_of_ends(self._goals[name], ends)
            if name in self._goals
            else _machine_time(rules.operations, name, plan)
            for name in self._archive.objectives
        )
        return excess, *values

    def _keep(self, score: Values, listing: WorkList) -> None:
        def beats(one: Values, other: Values) -> bool:
            return one[0] < other[0] or (one != other and is_at_most(one, other))

        if not any(beats(other, score) for other in self._kept):
            self._kept = {other: each for other, each in self._kept.items() if not beats(score, other)}
            self._kept[score] = listing

    def attempt(self, listing: WorkList | None = None) -> float:
        """By default the most urgent job goes first. Returns the nominal seconds."""
        run = self._run
        stopped = run.stopped if listing else lambda: run.interrupted
        listing = listing or self._lists.first_list()
        plan = self._lists.plan(listing, stopped)
        self._tries_in_vain += 1
        if plan is None:
            return self._lists.seconds_per_plan + SECONDS_FOR_A_FAILURE
        score = self._excess_and_values(plan)
        self._keep(score, listing)
        if score[0] == 0 and not self._archive.covers(score[1:]):
            self._archive.add(score[1:], self._shop.schedule_of(plan))
            self._tries_in_vain = 0
        return self._lists.seconds_per_plan

    def _work(self) -> Iterator[float]:
        yield self.attempt()
        while True:
            listing = self._random.choice(list(self._kept.values()) or [self._lists.first_list()])
            listing = self._lists.changed(listing)
            while self._random.random() < CHANGING_AGAIN:
                listing = self._lists.changed(listing)
            yield self.attempt(listing)
