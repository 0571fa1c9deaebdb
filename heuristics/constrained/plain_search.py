"""A first schedule and a simple search in plain Python, which take numbers of any size."""

import random
from collections.abc import Callable, Iterator
from typing import NamedTuple

from schedcert.engine.constrained.plans import job_ends
from schedcert.engine.operations.plans import WorkshopRun, job_costs, offer_plan
from schedcert.engine.pace import Pace
from schedcert.heuristics.constrained.job_ranks import after_predecessors, by_urgency
from schedcert.heuristics.slices import SlicedSearch
from schedcert.instances.constraints.ordering import open_choices
from schedcert.instances.constraints.placing import Placing, Unplaceable
from schedcert.instances.constraints.rules import Rules
from schedcert.instances.dispatching import Plan
from schedcert.instances.operations import Goal
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Ints

SECONDS_FOR_A_TRY = 2e-4
SECONDS_FOR_A_CHOICE = 2e-5
SECONDS_FOR_A_FAILURE = 0.01
PATIENCE = 10
STALE_AFTER_TRIES = 200
SHARE_OF_NEW_CHOICES = 0.3


class WorkList(NamedTuple):
    """The jobs in order, the operations in order, and the choices that are open to each operation."""

    jobs: list[int]
    sequence: list[int]
    choices: list[list[int]]


def value_of_ends(goal: Goal, ends: Ints) -> int:
    costs = job_costs(goal, ends)
    return int(costs.max() if goal.is_max else costs.sum())


def overspent(rules: Rules, plan: Plan, ends: Ints) -> int:
    """By how much a plan with these ends of jobs passes the caps and the budgets."""
    excess = sum(max(0, value_of_ends(cap.goal, ends) - cap.most) for cap in rules.caps)
    return excess + sum(max(0, sum(each.cost[plan.choice].tolist()) - each.most) for each in rules.budgets)


class ListMaker:
    """Makes lists, and the plans that they give. The goal says which jobs are urgent."""

    def __init__(self, shop: Workshop, goal: Goal, seed: int) -> None:
        self._rules = shop.rules
        self._goal = goal
        self._random = random.Random(seed)
        self._operations = shop.operations
        self.seconds_per_plan = SECONDS_FOR_A_TRY + SECONDS_FOR_A_CHOICE * len(self._operations.pool)
        self._first = self._operations.first.tolist()
        self._allowed = open_choices(self._rules)

    def _route(self, job: int) -> range:
        return range(self._first[job], self._first[job + 1])

    def _job_by_job(self, jobs: list[int]) -> list[int]:
        return [operation for job in jobs for operation in self._route(job)]

    def _send(self, choices: list[list[int]], job: int, factory: int) -> None:
        for operation in self._route(job):
            choices[operation] = [int(self._operations.first_choice[operation]) + factory]

    def _budget_share(self, choice: int) -> float:
        return sum(int(each.cost[choice]) / (abs(each.most) + 1) for each in self._rules.budgets)

    def first_list(self) -> WorkList:
        jobs = by_urgency(self._rules, self._goal)
        choices = list(self._allowed)
        if self._rules.budgets:
            choices = [sorted(each, key=self._budget_share)[:1] for each in choices]
        if self._operations.factory_count > 1:
            for at, job in enumerate(jobs):
                self._send(choices, job, at % self._operations.factory_count)
        return WorkList(jobs, self._job_by_job(jobs), choices)

    def _with_new_choice(self, listing: WorkList) -> WorkList:
        choices = list(listing.choices)
        operation = self._random.randrange(len(choices))
        if self._operations.factory_count > 1:
            factory = self._random.randrange(self._operations.factory_count)
            self._send(choices, int(self._operations.job[operation]), factory)
        elif self._allowed[operation]:
            choices[operation] = [self._random.choice(self._allowed[operation])]
        return listing._replace(choices=choices)

    def _with_operation_moved(self, listing: WorkList) -> WorkList:
        sequence = list(listing.sequence)
        self._move_one(sequence)
        if self._operations.routing == "flow":
            routes = [iter(self._route(job)) for job in range(len(listing.jobs))]
            sequence = [next(routes[job]) for job in self._operations.job[sequence].tolist()]
        return listing._replace(sequence=sequence)

    def _move_one(self, items: list[int]) -> None:
        target = self._random.randrange(len(items))
        source = self._random.randrange(len(items))
        items.insert(target, items.pop(source))

    def changed(self, listing: WorkList) -> WorkList:
        if self._operations.is_flexible and self._random.random() < SHARE_OF_NEW_CHOICES:
            return self._with_new_choice(listing)
        if self._operations.routing != "permutation" and listing.sequence and self._random.getrandbits(1):
            return self._with_operation_moved(listing)
        jobs = list(listing.jobs)
        self._move_one(jobs)
        if self._random.getrandbits(1):
            jobs = after_predecessors(self._rules, jobs)
        return WorkList(jobs, self._job_by_job(jobs), listing.choices)

    def plan(self, listing: WorkList, stopped: Callable[[], bool]) -> Plan | None:
        """It keeps every rule but the limits on objectives and the budgets."""
        try:
            return Placing(self._rules, listing.sequence, listing.choices).plan(stopped, PATIENCE)
        except Unplaceable:
            return None


class _Tries(ListMaker):
    """Posts the plans of its lists."""

    def __init__(self, run: WorkshopRun, seed: int) -> None:
        super().__init__(run.instance, run.instance.goal(run.objective), seed)
        self._run = run

    def post(self, listing: WorkList, *, is_first: bool = False) -> tuple[int, int] | None:
        """By how much its plan passes the caps and budgets, and its value. None if it gives no plan."""
        run = self._run
        rules = self._rules
        plan = self.plan(listing, (lambda: run.interrupted) if is_first else run.stopped)
        if plan is None:
            return None
        ends = job_ends(rules, plan)
        excess = overspent(rules, plan, ends)
        value = value_of_ends(self._goal, ends)
        if not excess and (run.value is None or value * self._goal.unit < run.value):
            offer_plan(run, plan)
        return excess, value


def construct(run: WorkshopRun) -> None:
    """Post the jobs in order of urgency, if that keeps the rules."""
    tries = _Tries(run, run.seed)
    tries.post(tries.first_list(), is_first=True)


class PlainSearch(SlicedSearch):
    """Changes a list at random, and keeps the change unless it is for the worse."""

    def __init__(self, run: WorkshopRun, pace: Pace, worker: int) -> None:
        super().__init__(pace)
        self._tries = _Tries(run, run.seed * run.workers + worker)
        self._tries_in_vain = 0

    @property
    def stale(self) -> bool:
        return self._tries_in_vain >= STALE_AFTER_TRIES

    def conclude(self) -> None:
        """Nothing is held back."""

    def _work(self) -> Iterator[float]:
        held = listing = self._tries.first_list()
        held_score = None
        while True:
            score = self._tries.post(listing)
            is_better = score is not None and (held_score is None or score < held_score)
            self._tries_in_vain = 0 if is_better else self._tries_in_vain + 1
            if is_better or score == held_score:
                held = listing
                held_score = score
            yield self._tries.seconds_per_plan + (SECONDS_FOR_A_FAILURE if score is None else 0)
            listing = self._tries.changed(held)
