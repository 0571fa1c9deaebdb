"""Close a tiny shop: find its best schedule by branch and bound, within a cap on the work."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from schedcert.engine.operations.plans import WorkshopRun, offer_plan, plain_costing
from schedcert.instances.bound import Bound
from schedcert.instances.dispatching import Plan
from schedcert.numeric.numbers import narrow

SOURCE = "trying every order"
# Shops of up to so many operations are always closed, and those of up to so many are tried.
ALWAYS_UP_TO = 6
TRIED_UP_TO = 16
# A step looks at one choice of machine, in about a microsecond. The checker takes about as many.
STEPS_IF_ALWAYS = 3 * 10**7
STEPS_IF_TRIED = 60_000
# Up to `ALWAYS_UP_TO`, so many steps are taken even when time is up.
STEPS_PAST_THE_LIMIT = 200_000


class _GivenUpError(Exception):
    pass


class _Move(NamedTuple):
    start: int
    operation: int
    choice: int


class _Gap(NamedTuple):
    """The time between a machine's last job and the start of some operation on it."""

    # If the operation comes next.
    setup: int
    # If others come between: the least time in all, and the least from the start of the last of them.
    detour: int
    last_hop: int


class _BranchAndBound:
    """Depth first. Operations are placed in order of start, ties by number; a permutation, job by job."""

    def __init__(self, run: WorkshopRun) -> None:
        operations = run.instance.operations
        self.run = run
        self.share = run.part(run.time_left() / 3)
        self.operations = operations
        self.goal = run.instance.goal(run.objective)
        self.cost_of = plain_costing(self.goal)
        self.is_open = operations.routing == "open"
        self.is_permutation = operations.routing == "permutation"

        # Lists are quicker than arrays, one number at a time.
        self.job = operations.job.tolist()
        self.shortest = operations.shortest.tolist()
        self.pool = operations.pool.tolist()
        self.time = operations.time.tolist()
        self.choices = [self._shortlist(operation) for operation in range(len(operations))]
        # By pool, the operations that may visit it, each with its time there.
        self.visits: dict[int, list[tuple[int, int]]] = {}
        for operation, choices in enumerate(self.choices):
            for choice in choices:
                self.visits.setdefault(self.pool[choice], []).append((operation, self.time[choice]))
        self.gaps = {pool: self._gaps(pool) for pool in self.visits}
        self.earlier_twin = self._earlier_twins()

        # The partial schedule. By pool: when its machines are free, soonest first, and its last job or -1.
        self.free = {pool: [0] * operations.pools[pool].capacity for pool in self.visits}
        self.last_job = dict.fromkeys(self.visits, -1)
        # By job: when it can go on, and its operations that are not yet placed.
        self.ready = operations.release.tolist()
        self.left = [list(range(*operations.first[job : job + 2])) for job in range(operations.job_count)]
        self.placed: list[_Move] = []

        self.found: list[_Move] | None = None
        # A user's schedule may lie between two multiples of the unit, and then is not optimal.
        self.best = math.inf if run.value is None else math.ceil(run.value / self.goal.unit)
        self.steps = 0

    def _shortlist(self, operation: int) -> list[int]:
        """Of the pools without set-ups, as many of the fastest as there are operations; and all others."""
        choices = range(*self.operations.first_choice[operation : operation + 2])
        kept = []
        room = len(self.job)
        for choice in sorted(choices, key=self.time.__getitem__):
            if self.operations.pools[self.pool[choice]].setups is not None:
                kept.append(choice)
            elif room:
                kept.append(choice)
                room -= 1
        return kept

    def _gaps(self, number: int) -> dict[int, dict[int, _Gap]]:
        """Of one pool, by its last job and then by operation."""
        pool = self.operations.pools[number]
        visits = self.visits[number]
        jobs = [self.job[operation] for operation, _ in visits]
        setups = np.array([[pool.setup(before, job) for job in jobs] for before in [*jobs, -1]], dtype=object)
        # A hop leads from the start of one operation to the start of the next, which is never itself.
        hops = setups[:-1] + np.array([[time] for _, time in visits], dtype=object)
        np.fill_diagonal(hops, self.operations.horizon + 1)
        # Floyd and Warshall's shortest paths.
        paths = hops
        for via in range(len(jobs)):
            paths = np.minimum(paths, paths[:, via, None] + paths[via])
        detours = (setups[:, :, None] + paths).min(axis=1)
        last_hops = hops.min(axis=0)
        return {
            before: {
                operation: _Gap(setups[row, column], detours[row, column], last_hops[column])
                for column, (operation, _) in enumerate(visits)
            }
            for row, before in enumerate([*jobs, -1])
        }

    def _earlier_twins(self) -> dict[int, int]:
        """By pool, the one before it that is just like it. To break the symmetry, that one is used first."""
        twins: dict[object, list[int]] = {}
        for number in sorted(self.visits):
            pool = self.operations.pools[number]
            twins.setdefault((pool.station, pool.capacity, *self.visits[number]), []).append(number)
        return {later: earlier for pools in twins.values() for earlier, later in pairwise(pools)}

    def _soonest_end(self, operation: int, head: int, now: int, ready: int) -> int:
        """An operation that could have started before `now` on a lone machine must wait for another there."""
        ends = []
        for choice in self.choices[operation]:
            pool = self.pool[choice]
            free = self.free[pool]
            setup, detour, last_hop = self.gaps[pool][self.last_job[pool]][operation]
            start = max(free[0] + detour, now + last_hop)
            if len(free) > 1 or max(ready, free[0] + setup) >= now:
                start = min(start, free[0] + setup)
            ends.append(max(head, start) + self.time[choice])
        self.steps += len(ends)
        return int(min(ends))

    def _end_alone(self, job: int, now: int) -> int:
        """The job's earliest end, if no other job were left."""
        route = self.left[job]
        if not route:
            return self.ready[job]
        begin = max(self.ready[job], now)
        end = begin
        end_without_waiting = begin
        # Its job holds back any operation but the next until later.
        ready = now if self.is_open and len(route) > 1 else self.ready[job]
        for operation in route:
            end_without_waiting += self.shortest[operation]
            head = begin if self.is_open else end
            end = max(end, end_without_waiting, self._soonest_end(operation, head, now, ready))
            ready = end
        return end

    def _least_cost(self, now: int) -> int:
        self.steps += len(self.left)
        return self.cost_of([self._end_alone(job, now) for job in range(len(self.left))])

    def _routes_that_may_go_on(self) -> list[list[int]]:
        if self.is_permutation and self.placed:
            unfinished = self.left[self.job[self.placed[-1].operation]]
            if unfinished:
                return [unfinished]
        return self.left

    def _moves(self) -> list[_Move]:
        """The earliest first, and of those the shortest."""
        moves = []
        for route in self._routes_that_may_go_on():
            for operation in route if self.is_open else route[:1]:
                for choice in self.choices[operation]:
                    pool = self.pool[choice]
                    if pool in self.earlier_twin and self.last_job[self.earlier_twin[pool]] < 0:
                        continue
                    set_up = self.free[pool][0] + self.gaps[pool][self.last_job[pool]][operation].setup
                    moves.append(_Move(max(self.ready[self.job[operation]], set_up), operation, choice))
        if self.placed and not self.is_permutation:
            moves = [move for move in moves if move > self.placed[-1]]
        return sorted(moves, key=lambda move: (move.start, self.time[move.choice]))

    def _must_give_up(self) -> bool:
        if len(self.job) > ALWAYS_UP_TO:
            return self.steps > STEPS_IF_TRIED or self.share.stopped()
        is_late = self.steps > STEPS_PAST_THE_LIMIT and self.share.stopped()
        return is_late or self.steps > STEPS_IF_ALWAYS or self.run.interrupted

    def _try(self, move: _Move) -> None:
        """Make the move, search all that follows from it, and take it back."""
        job = self.job[move.operation]
        pool = self.pool[move.choice]
        end = move.start + self.time[move.choice]
        saved = (self.left[job], self.ready[job], self.free[pool], self.last_job[pool])
        self.left[job] = [operation for operation in self.left[job] if operation != move.operation]
        self.ready[job] = end
        self.free[pool] = sorted([*self.free[pool][1:], end])
        self.last_job[pool] = job
        self.placed.append(move)
        self.branch(0 if self.is_permutation else move.start)
        self.placed.pop()
        self.left[job], self.ready[job], self.free[pool], self.last_job[pool] = saved

    def branch(self, now: int) -> None:
        """Search the ways to go on in which nothing more starts before `now`."""
        if self._must_give_up():
            raise _GivenUpError
        least = self._least_cost(now)
        if least >= self.best:
            return
        if len(self.placed) == len(self.job):
            self.best = least
            self.found = self.placed.copy()
            return
        for move in self._moves():
            self._try(move)
            if least >= self.best:
                return

    def offer(self) -> None:
        if self.found is None:
            return
        sequence = np.array([move.operation for move in self.found], dtype=np.int64)
        by_operation = sorted(self.found, key=lambda move: move.operation)
        choices = np.array([move.choice for move in by_operation], dtype=np.int64)
        offer_plan(self.run, Plan(choices, narrow([move.start for move in by_operation]), sequence))


def close_if_tiny(run: WorkshopRun) -> bool:
    """Whether it has posted an optimal schedule and its proof.

    Up to six operations it may pass the time limit by a moment, though set-ups on 20 or more unequal
    machines can defeat it. Beyond that it gives up after some 50 ms, and gets further from a good schedule.
    """
    if len(run.instance.operations) > TRIED_UP_TO:
        return False
    tree = _BranchAndBound(run)
    try:
        tree.branch(0)
    except _GivenUpError:
        return False
    finally:
        tree.offer()
    value = int(tree.best)
    if value * tree.goal.unit > run.checked_bound:
        run.prove(Bound(value * tree.goal.unit, SOURCE, {"kind": "every-order", "value": value}))
    return True
