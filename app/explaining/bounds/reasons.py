"""Lower bounds that one sentence proves: a long job, a machine's load, jobs that are late even alone.

Each holds under every constraint, since it uses only `SimpleWindows` and `Capacity`, which do. A bound is
rounded up to the instance's unit, as some best schedule starts everything at a multiple of it.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from schedcert.explaining.bounds.capacities import Capacity, capacities
from schedcert.explaining.bounds.overloads import Overload, openings, overloads
from schedcert.explaining.bounds.time_windows import SimpleWindows
from schedcert.explaining.wording import Wording
from schedcert.instances.objectives import WITH_DUE_DATES
from schedcert.instances.workshop import Workshop


class Reason(NamedTuple):
    """No schedule is below `bound`, which is in the user's units."""

    bound: Fraction
    words: str


class Reasons:
    def __init__(self, shop: Workshop) -> None:
        self._shop = shop
        self.windows = SimpleWindows(shop)
        self.wording = Wording(shop, shop.unit)

    @cached_property
    def _capacities(self) -> list[Capacity]:
        return capacities(self.windows, self.wording)

    @cached_property
    def overloads(self) -> list[Overload]:
        """Without those that only say again that one job is late even alone."""
        found = overloads(self.windows, self._capacities)
        return [overload for overload in found if not self._is_of_one_late_job(overload)]

    def _is_of_one_late_job(self, overload: Overload) -> bool:
        job, *others = {self.windows.job[operation] for operation in overload.operations}
        return not others and job in self.late_alone

    @cached_property
    def late_alone(self) -> dict[int, int]:
        """The jobs that are late in every schedule, and by how much at least. The latest comes first."""
        data = self._shop.job_data
        dates = zip(self.windows.job_ends, data.due.tolist(), data.has_due.tolist(), strict=True)
        late = {job: end - due for job, (end, due, has_due) in enumerate(dates) if has_due and end > due}
        return dict(sorted(late.items(), key=lambda each: -each[1]))

    def of(self, objective: str) -> Iterator[Reason]:
        """The simplest come first. An objective that is not made of the jobs' ends has none."""
        if objective == "makespan":
            yield from self._of_makespan()
        elif objective == "weighted-completion":
            yield Reason(self._cost_alone(objective), self._time_alone_in_words())
        elif objective in WITH_DUE_DATES:
            if self.late_alone:
                yield Reason(self._cost_alone(objective), self.late_alone_in_words())
            for overload in self.overloads:
                if overload.is_by_due_dates:
                    yield Reason(self._cost_of(overload, objective), overload.in_words(self.wording))

    def _cost_alone(self, objective: str) -> Fraction:
        goal = self._shop.goal(objective)
        jobs = zip(self.windows.job_ends, goal.due.tolist(), goal.weights.tolist(), strict=True)
        costs = [weight * (1 if goal.counts_jobs else end - due) for end, due, weight in jobs if end > due]
        total: int = max(costs, default=0) if goal.is_max else sum(costs)
        return goal.unit * total

    def _cost_of(self, overload: Overload, objective: str) -> Fraction:
        """One of its jobs ends at `done` or later, and it may be the one that weighs least."""
        goal = self._shop.goal(objective)
        weight = int(goal.weights[self._shop.operations.job[overload.operations]].min())
        return goal.unit * weight * (1 if goal.counts_jobs else overload.done - overload.last)

    def _soonest_end_in_words(self, job: int) -> str:
        wording = self.wording
        words = f"cannot end before {wording.moment(self.windows.job_ends[job], is_end=True)}"
        before = self.windows.jobs_before(job)
        return f"must follow {wording.jobs(before)}, and {words}" if before else words

    def _time_alone_in_words(self) -> str:
        weighted = self._shop.job_data.weights.nonzero()[0].tolist()
        if len(weighted) != 1 or self._shop.job_count == 1:
            return "each job needs the time that it would take alone"
        return f"even alone, {self.wording.job(weighted[0])} {self._soonest_end_in_words(weighted[0])}"

    def late_alone_in_words(self) -> str:
        jobs = list(self.late_alone)
        due = self.wording.due_date(int(self._shop.job_data.due[jobs[0]]))
        worst = f"is due at {due}, but {self._soonest_end_in_words(jobs[0])}"
        if len(jobs) == 1:
            return f"{self.wording.job(jobs[0])} is late even alone: it {worst}"
        return f"{self.wording.jobs(jobs)} are late even alone: {self.wording.job(jobs[0])} {worst}"

    def _longest_job(self) -> Reason:
        windows = self.windows
        end = max(windows.job_ends)
        job = windows.job_ends.index(end)
        operations = windows.operations_of(job)
        work = sum(windows.least[operation] for operation in operations)
        least = "at least " if any(len(windows.choices[operation]) > 1 for operation in operations) else ""
        words = f"{self.wording.job(job)} has {least}{self.wording.amount(work)} of work"
        if work < end:
            words = f"even alone, {self.wording.job(job)} {self._soonest_end_in_words(job)}"
        return Reason(end * self._shop.unit, words)

    def _load(self, capacity: Capacity, work: int, head: int, tail: int) -> Iterator[Reason]:
        """So much work starts at `head` or later, and each piece of it has `tail` or more after it."""
        done = capacity.supply.done_at(head, work)
        if done is None or not work:
            return
        wording = self.wording
        words = capacity.work_in_words(work, wording)
        if head:
            words += f" that cannot start before {wording.moment(head)}"
        elif work < sum(capacity.work):
            # Or the figure would pass for the whole load, and contradict what `read` shows.
            words = f"besides other work, {words}"
        if capacity.machine_count != 1 or done != head + work:
            words += " and" if head else ", which"
            words += f" cannot be done before {wording.moment(done, is_end=True)}"
        if tail:
            words += f", and at least {wording.amount(tail)} must follow it"
        yield Reason((done + tail) * self._shop.unit, words)

    def _tightest_part(self, capacity: Capacity) -> tuple[int, int, int]:
        """The work, head and tail of the operations that promise the best bound, by the average supply."""
        windows = self.windows
        tasks = zip(capacity.operations, capacity.work, strict=True)
        by_tail = sorted(((windows.tails[at], windows.heads[at], work) for at, work in tasks), reverse=True)
        total = sum(capacity.work)
        span = capacity.supply.done_at(0, total) or 1
        supply = capacity.supply.until(span)
        best_estimate = -1
        best = (total, 0, 0)
        for first in openings(head for _, head, _ in by_tail):
            load = 0
            for tail, head, work in by_tail:
                if head >= first:
                    load += work
                    # The bound if the supply were even, multiplied by `supply` so that it stays whole.
                    estimate = (first + tail) * supply + load * span
                    if estimate > best_estimate:
                        best_estimate = estimate
                        best = (load, first, tail)
        return best

    def _of_makespan(self) -> Iterator[Reason]:
        for capacity in self._capacities:
            yield from self._load(capacity, sum(capacity.work), 0, 0)
        yield self._longest_job()
        for capacity in self._capacities:
            head = min(self.windows.heads[operation] for operation in capacity.operations)
            tail = min(self.windows.tails[operation] for operation in capacity.operations)
            yield from self._load(capacity, sum(capacity.work), head, tail)
        for capacity in self._capacities:
            yield from self._load(capacity, *self._tightest_part(capacity))

    def best(self, objective: str, bound: Fraction) -> Reason | None:
        """The simplest that reaches the bound, or else the one that goes furthest."""
        best = None
        for reason in self.of(objective):
            if reason.bound >= bound:
                return reason
            if reason.bound > (best.bound if best else 0):
                best = reason
        return best
