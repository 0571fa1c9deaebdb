"""Close a tiny shop: find its best schedule by branch and bound, within a cap on the work."""

import math

import numpy as np

from schedcert.engine.operations.plans import WorkshopRun, offer_plan, plain_costing
from schedcert.instances.bound import Bound
from schedcert.instances.dispatching import Plan
from schedcert.numeric.numbers import narrow

SOURCE = "trying every order"
ALWAYS_UP_TO, TRIED_UP_TO = 6, 16
# A step looks at one choice of machine, in about a microsecond. The checker takes about as many.
STEPS_IF_ALWAYS, STEPS_IF_TRIED = 3 * 10**7, 60_000
STEPS_PAST_THE_LIMIT = 200_000


class _GivenUpError(Exception):
    pass


class _Tree:
    """Operations are placed in order of start, ties by their number. A permutation is placed job by job."""

    def __init__(self, run: WorkshopRun) -> None:
        self.run, self.operations = run, (operations := run.instance.operations)
        self.goal = run.instance.goal(run.objective)
        self.cost_of = plain_costing(self.goal)
        self.job, self.shortest = operations.job.tolist(), operations.shortest.tolist()
        self.pool, self.time = operations.pool.tolist(), operations.time.tolist()
        self.is_open, self.is_permutation = operations.routing == "open", operations.routing == "permutation"
        self.choices = [self._shortlist(operation) for operation in range(len(operations))]
        self.on_pool: dict[int, list[tuple[int, int]]] = {}
        for operation, choices in enumerate(self.choices):
            for choice in choices:
                self.on_pool.setdefault(self.pool[choice], []).append((operation, self.time[choice]))
        self.never = operations.horizon + 1
        self.gaps = {pool: self._gaps(pool) for pool in self.on_pool}
        self.alike = self._earlier_twins()
        self.free = {pool: [0] * operations.pools[pool].capacity for pool in self.on_pool}
        self.last, self.ready = dict.fromkeys(self.on_pool, -1), operations.release.tolist()
        self.left = [list(range(*operations.first[job : job + 2])) for job in range(operations.job_count)]
        self.placed: list[tuple[int, int, int]] = []
        self.found: list[tuple[int, int, int]] | None = None
        self.best = math.inf if run.value is None else math.floor(run.value / self.goal.unit)
        self.steps, self.searching = 0, run.part(run.time_left() / 3)
        # A user's schedule may lie between two multiples of the unit, and then is not optimal.
        self.best += run.value is not None and run.value != self.best * self.goal.unit

    def _shortlist(self, operation: int) -> list[int]:
        """Of the pools without set-ups, as many of the fastest as there are operations."""
        kept, room = [], len(self.job)
        for choice in sorted(
            range(*self.operations.first_choice[operation : operation + 2]), key=self.time.__getitem__
        ):
            is_plain = self.operations.pools[self.pool[choice]].setups is None
            room -= is_plain
            if room >= 0 or not is_plain:
                kept.append(choice)
        return kept

    def _gaps(self, at: int) -> dict[int, dict[int, tuple[int, int, int]]]:
        """By the machine's last job and an operation: the set-up; and if other operations come between, the
        least wait, and the least time from the start of the last of them."""
        pool, visits = self.operations.pools[at], self.on_pool[at]
        jobs = [self.job[operation] for operation, _ in visits]
        setups = np.array([[pool.setup(before, job) for job in jobs] for before in [*jobs, -1]], dtype=object)
        paths = hops = setups[:-1] + np.array([[time] for _, time in visits], dtype=object)
        np.fill_diagonal(hops, self.never)
        for via in range(len(jobs)):
            paths = np.minimum(paths, paths[:, via, None] + paths[via])
        detours, last_hops = (setups[:, :, None] + paths).min(axis=1), hops.min(axis=0)
        return {
            before: {
                operation: (setups[row, to], detours[row, to], last_hops[to])
                for to, (operation, _) in enumerate(visits)
            }
            for row, before in enumerate([*jobs, -1])
        }

    def _earlier_twins(self) -> dict[int, int]:
        """A machine is opened only after the one before it that is just like it."""
        twins: dict[object, list[int]] = {}
        for at in sorted(self.on_pool):
            pool = self.operations.pools[at]
            twins.setdefault((pool.station, pool.capacity, *self.on_pool[at]), []).append(at)
        return {later: each[at] for each in twins.values() for at, later in enumerate(each[1:])}

    def _soonest_end(self, operation: int, head: int, now: int, ready: int) -> int:
        """An operation that could have started before `now` on a lone machine must wait for another there."""
        ends = []
        for choice in self.choices[operation]:
            free = self.free[pool := self.pool[choice]]
            setup, detour, last_hop = self.gaps[pool][self.last[pool]][operation]
            start = max(free[0] + detour, now + last_hop)
            if len(free) > 1 or max(ready, free[0] + setup) >= now:
                start = min(start, free[0] + setup)
            ends.append(max(head, start) + self.time[choice])
        self.steps += len(ends)
        return int(min(ends))

    def _end_alone(self, job: int, now: int) -> int:
        route = self.left[job]
        begin = end = busy = max(self.ready[job], now) if route else self.ready[job]
        # Its job holds back any operation but the next until later.
        ready = now if self.is_open and len(route) > 1 else self.ready[job]
        for operation in route:
            busy += self.shortest[operation]
            end = ready = max(
                end, busy, self._soonest_end(operation, begin if self.is_open else end, now, ready)
            )
        return end

    def _least_cost(self, now: int) -> int:
        self.steps += len(self.left)
        return self.cost_of([self._end_alone(job, now) for job in range(len(self.left))])

    def _moves(self) -> list[tuple[int, int, int]]:
        """Each is a start, an operation and its choice."""
        latest = self.placed[-1] if self.placed else (0, -1, 0)
        unfinished = self.left[self.job[latest[1]]] if self.is_permutation and self.placed else []
        moves = []
        for route in [unfinished] if unfinished else self.left:
            for operation in route if self.is_open else route[:1]:
                for choice in self.choices[operation]:
                    pool = self.pool[choice]
                    if pool not in self.alike or self.last[self.alike[pool]] >= 0:
                        free = self.free[pool][0] + self.gaps[pool][self.last[pool]][operation][0]
                        moves.append((max(self.ready[self.job[operation]], free), operation, choice))
        moves = [move for move in moves if self.is_permutation or move > latest]
        return sorted(moves, key=lambda move: (move[0], self.time[move[2]]))

    def _must_give_up(self) -> bool:
        if len(self.job) > ALWAYS_UP_TO:
            return self.steps > STEPS_IF_TRIED or self.searching.stopped()
        is_late = self.steps > STEPS_PAST_THE_LIMIT and self.searching.stopped()
        return is_late or self.steps > STEPS_IF_ALWAYS or self.run.interrupted

    def branch(self, now: int) -> None:
        if self._must_give_up():
            raise _GivenUpError
        least = self._least_cost(now)
        if least < self.best and len(self.placed) == len(self.job):
            self.best, self.found = least, self.placed.copy()
        for start, operation, choice in self._moves() if least < self.best else ():
            job, pool, end = self.job[operation], self.pool[choice], start + self.time[choice]
            saved = self.left[job], self.ready[job], self.free[pool], self.last[pool]
            self.left[job] = [each for each in saved[0] if each != operation]
            self.ready[job], self.free[pool], self.last[pool] = end, sorted([*saved[2][1:], end]), job
            self.placed.append((start, operation, choice))
            self.branch(0 if self.is_permutation else start)
            self.placed.pop()
            self.left[job], self.ready[job], self.free[pool], self.last[pool] = saved
            if least >= self.best:
                return

    def offer(self) -> None:
        if self.found is not None:
            sequence = np.array([operation for _, operation, _ in self.found], dtype=np.int64)
            by_operation = sorted(self.found, key=lambda move: move[1])
            choices = np.array([choice for _, _, choice in by_operation], dtype=np.int64)
            offer_plan(self.run, Plan(choices, narrow([start for start, _, _ in by_operation]), sequence))


def close_if_tiny(run: WorkshopRun) -> bool:
    """Whether it has posted an optimal schedule and its proof.

    Up to six operations it may pass the time limit by a moment, though set-ups on 20 or more unequal
    machines can defeat it. Beyond that it gives up after some 50 ms, and gets further from a good schedule.
    """
    if len(run.instance.operations) > TRIED_UP_TO:
        return False
    tree = _Tree(run)
    try:
        tree.branch(0)
    except _GivenUpError:
        return False
    finally:
        tree.offer()
    if (value := int(tree.best)) * tree.goal.unit > run.checked_bound:
        run.prove(Bound(value * tree.goal.unit, SOURCE, {"kind": "every-order", "value": value}))
    return True
